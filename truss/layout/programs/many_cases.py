"""When many cases are solved by a Schur complement on the areas, and the normal equations in that form."""

import numpy as np
from scipy import sparse

from solvers.cholesky import FIRST_SHIFT, NormalEquations
from truss.layout.unknowns import Unknowns

FEW_CASES = 3
FINEST = 1e-6  # the gap below which inverses lose too many digits
MOST_TOGETHER = 3e11  # multiplications in a step: some ten seconds
# Factorising all cases together takes about this times the cube of the cases times the square of the unknowns.
COUPLED_COST = {2: 40.0, 3: 150.0}


def _cost_together(unknowns: Unknowns) -> float:
    size, cases = unknowns.loads.shape
    return COUPLED_COST[unknowns.ground.points.shape[1]] * float(cases) ** 3 * size**2


def fits_together(unknowns: Unknowns) -> bool:
    """Return whether a solver that factorises all cases at once would end in reasonable time."""
    return unknowns.loads.shape[1] <= FEW_CASES or _cost_together(unknowns) < MOST_TOGETHER


def uses_schur_complement(unknowns: Unknowns, bars: int, tolerance: float) -> bool:
    size, cases = unknowns.loads.shape
    if cases <= FEW_CASES or unknowns.ground.loading.lines or (tolerance < FINEST and fits_together(unknowns)):
        return False
    from solvers.factorising import schur_complement

    return schur_complement.cost(size, bars, cases) < _cost_together(unknowns)


class SplitEquations(NormalEquations):
    """These are the normal equations of a `Split` by case. The rows that equate areas are eliminated bar by bar.

    The weights of a case's three parts give its stress a mean and a variance. The variance is the bar's stiffness in
    that case alone, and the mean couples it to the area.
    """

    def __init__(
        self, A: sparse.csc_array, unknowns: Unknowns, bars: np.ndarray, standing: np.ndarray | None = None
    ) -> None:
        from solvers.factorising.schur_complement import SchurComplement

        ground, (self.size, self.cases) = unknowns.ground, unknowns.loads.shape
        acts = 1.0 if standing is None else standing
        self.A, self.transposed, self.limits = (
            A,
            A.T,
            [limit * acts for limit in (ground.pricing.tension, ground.pricing.compression)],
        )
        heavy = (unknowns.weights(bars), ground.weight_factors) if ground.pricing.weight else ()
        self.schur = SchurComplement(unknowns.equilibrium(bars), self.cases, *heavy)

    def factorise(self, weights: np.ndarray, shift: float = FIRST_SHIFT) -> None:
        pulled, pressed, spare = weights.reshape(self.cases, 3, -1).swapaxes(0, 1)
        self.weights, self.totals, (pull, push) = weights, pulled + pressed + spare, self.limits
        variances = pulled * pressed * (pull + push) ** 2 + spare * (pulled * pull**2 + pressed * push**2)
        self.shared = 1 / (1 / self.totals).sum(axis=0)
        self.schur.factorise(
            variances / self.totals, (pull * pulled - push * pressed) / self.totals, self.shared, shift
        )

    def rough_solve(self, right: np.ndarray) -> np.ndarray:
        loads, apart = np.split(right, [self.size * self.cases])
        apart = np.vstack([0 * self.shared, apart.reshape(self.cases - 1, -1)])
        apart -= self.shared * (apart / self.totals).sum(axis=0)
        y = self.schur.solve(loads.reshape(self.cases, -1) - self.schur.pulls(apart))
        stretches = self.schur.stretches(y)
        agreement = (self.shared * stretches.sum(axis=0) + apart) / self.totals - stretches
        return np.concatenate([y.ravel(), agreement[1:].ravel()])
