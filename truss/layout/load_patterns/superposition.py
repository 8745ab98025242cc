"""Forces that superpose: one set for each share of the loads. They are safe for every state, however many there are."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from solvers.highs_and_clarabel import run_clarabel
from truss.ground.bars import in_basis, lengths_of, weight_matrix
from truss.ground.loading import ACROSS, ALONG, OPTIONAL, STEADY, weight_factor
from truss.ground.structure import GroundStructure
from truss.mechanics.elastic import ElasticTruss, elastic_truss
from truss.mechanics.envelopes import force_envelope
from truss.mechanics.statics import BALANCED, Layout, plastic_areas
from truss.problem.errors import InfeasibleError

MOST_FORCES = 40_000  # in one cone program, which then takes some ten seconds
MARGIN = 1e-7  # of the largest area, on every bar: the solver's error, when it looks for the forces again
THIN = 1e-6  # of the largest area: a bar that the solver has all but removed
ELASTIC_ROUNDS = 60


def holds_elastically(ground: GroundStructure, layout: Layout) -> bool:
    """Return whether the elastic forces, which superpose and need no solver, are safe in every state."""
    truss = elastic_truss(ground, layout)
    varying = ground.loading.on(len(ground.points))[:, ground.loading.roles != STEADY]
    loads = np.column_stack([truss.model.case_loads, varying.toarray()])
    if not truss.carries(loads, truss.forces(loads), BALANCED).all():
        return False
    return bool((_elastic_need(ground, truss) <= layout.areas * (1 + 1e-6)).all())


def _elastic_need(ground: GroundStructure, truss: ElasticTruss) -> np.ndarray:
    return plastic_areas(ground, np.column_stack(force_envelope(truss)))


def holds(ground: GroundStructure, layout: Layout) -> bool:
    needed_areas = _SuperpositionProgram(ground, layout).needed_areas(fixed=True)
    return needed_areas is not None and bool((needed_areas <= layout.areas + MARGIN * layout.areas.max() / 2).all())


def size_members(ground: GroundStructure, start: Layout, least: np.ndarray) -> Layout:
    """Return the layout with the lightest areas that are each at least `least`, and the forces that it was given."""
    layout = start
    for _ in range(3):
        if (areas := _SuperpositionProgram(ground, layout, least).needed_areas(fixed=False)) is None:
            break
        kept = areas > THIN * areas.max()
        if kept.all():
            return replace(layout, areas=areas + MARGIN * areas.max())
        layout, least = layout.only(kept), least[kept]
    return _fully_stressed(ground, start)


def _fully_stressed(ground: GroundStructure, layout: Layout) -> Layout:
    """Size by the elastic envelope, where the program is too large. In the last rounds areas only grow."""
    for round in range(4 * ELASTIC_ROUNDS):
        needed_areas = _elastic_need(ground, elastic_truss(ground, layout))
        if round >= ELASTIC_ROUNDS and (needed_areas * (1 + 1e-4) <= layout.areas).all():
            return layout
        areas = np.maximum(needed_areas, 100 * THIN * needed_areas.max())
        layout = replace(layout, areas=areas if round < ELASTIC_ROUNDS else np.maximum(1.001 * areas, layout.areas))
    raise InfeasibleError("No truss was found that carries its own weight under every pattern of the loads.")


class _SuperpositionProgram:
    """This program's variables are in blocks of one for each bar: the areas, then each combination's forces.

    Those are the steady force; a pull and a push for each optional share; and two forces and their swing if it turns.
    """

    def __init__(self, ground: GroundStructure, layout: Layout, least: np.ndarray | None = None) -> None:
        self.ground, self.layout, self.least = ground, layout, least
        self.truss, self.count, self.blocks = elastic_truss(ground, layout), len(layout.bars), 1
        self.basis = self.truss.assembly.basis
        self.columns = self.basis.T @ ground.loading.on(len(ground.points))
        self.weights = ground.pricing.weight * in_basis(
            self.basis, weight_matrix(ground.points, layout.bars, ground.space.up)
        )
        # Each is a dict from a block to its matrix; an equation also has its right side.
        self.equations: list[tuple[dict[int, sparse.sparray], np.ndarray]] = []
        self.demands: list[dict[int, float]] = []
        self.positive: list[int] = []
        self.turning: list[int] = []
        for combination in ground.loading.strength:
            self._add(ground.loading.factors(combination), weight_factor(combination))

    def _new(self, count: int) -> int:
        self.blocks += count
        return self.blocks - count

    def _add(self, factors: np.ndarray, weight: float) -> None:
        roles, B, steady = self.ground.loading.roles, self.truss.assembly.equilibrium, self._new(1)
        self.equations.append(({steady: B, 0: weight * self.weights}, self.columns @ (factors * (roles == STEADY))))
        pulled, pressed = {steady: 1.0}, {steady: -1.0}
        for column in np.flatnonzero((roles == OPTIONAL) & (factors != 0)):
            pull = self._new(2)
            self.equations.append(
                ({pull: B, pull + 1: -B}, factors[column] * self.columns[:, [column]].toarray()[:, 0])
            )
            pulled[pull] = pressed[pull + 1] = 1.0
            self.positive += [pull, pull + 1]
        if factors[roles == ALONG].any():
            swing = self._new(3)
            for block, role in ((swing + 1, ALONG), (swing + 2, ACROSS)):
                self.equations.append(({block: B}, self.columns @ (factors * (roles == role))))
            pulled[swing] = pressed[swing] = 1.0
            self.turning.append(swing)
        self.demands += [pulled, {block: rate / self.ground.pricing.compression for block, rate in pressed.items()}]

    def _rows(self, terms: dict[int, sparse.sparray]) -> sparse.csr_array:
        return sparse.csr_array(sum(sparse.kron(sparse.eye_array(1, self.blocks, k=k), m) for k, m in terms.items()))

    def _sums(self, rates: dict[int, float]) -> sparse.csr_array:
        return self._rows({block: rate * sparse.eye_array(self.count) for block, rate in rates.items()})

    def needed_areas(self, fixed: bool) -> np.ndarray | None:
        """Return the areas that the forces found need, once they are in balance.

        With `fixed`, the least above the layout's.
        """
        if self.blocks * self.count > 2 * MOST_FORCES:
            return None
        count, costs = self.count, np.zeros(self.blocks * self.count)
        costs[:count] = lengths_of(self.ground.points, self.layout.bars) + self.ground.pricing.joint_cost
        least = self.layout.areas if fixed or self.least is None else self.least
        balance = sparse.vstack([self._rows(terms) for terms, _ in self.equations], format="csr")
        loads = np.concatenate([right for _, right in self.equations])
        limits = [self._sums(demand | {0: -1.0}) for demand in self.demands]
        limits += [self._sums({block: -1.0}) for block in (*self.positive, 0)]
        order = np.arange(3 * count).reshape(3, count).T.ravel()
        cones = [
            sparse.vstack([self._sums({s + k: -1.0}) for k in range(3)], format="csr")[order] for s in self.turning
        ]
        b = np.concatenate([loads, np.zeros((len(limits) - 1) * count), -least, np.zeros(3 * count * len(cones))])
        A = sparse.vstack([balance, *limits, *cones], format="csc")
        answer = run_clarabel(costs, A, b, len(loads), [3] * (count * len(cones)), tolerance=1e-10)
        if answer.status != "solved" or abs(balance @ answer.x - loads).max() > BALANCED / 10:
            return None
        x = answer.x.reshape(self.blocks, count).copy()
        x[self.positive] = np.maximum(x[self.positive], 0)
        for swing in self.turning:
            x[swing] = np.hypot(x[swing + 1], x[swing + 2])
        return np.max(
            [x[0], *(sum(rate * x[block] for block, rate in demand.items()) for demand in self.demands)], axis=0
        )
