"""The least compliance in the worst of several cases: a cone program, whose proof weighs the cases."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from solvers.interior_point.energy_path import EnergyIterate
from truss.ground.symmetry import identity
from truss.layout.formulations.compliance import Compliance
from truss.layout.programs.cone_programs import in_balance, picking, solve_cones, solve_energy
from truss.layout.programs.light_cases import top_up, worst_energy
from truss.layout.solution import ConeForm, Solution, Stop, WarmStart
from truss.layout.unknowns import Unknowns
from truss.mechanics.statics import Layout

LEAST_WEIGHT = 1e-10  # a field is divided by the root of its case's weight
RESHARING_TOLERANCE = 1e-8


class WorstCompliance(Compliance):
    is_linear = fields_mix = False

    def scaled_value(self, layout: Layout) -> float:
        return float(np.sqrt(self._energies(layout).max()))

    def resize(self, layout: Layout) -> Layout:
        """Keep the areas, since the best ones depend on the case weights and not on the forces alone."""
        return layout

    def optimise_areas(self, layout: Layout) -> Layout:
        """Solve for new areas, since moving the joints shifts the cases unequally."""
        unknowns = Unknowns(self.ground, [identity(self.ground)])
        solution = self.solve_interior(unknowns, layout.bars, RESHARING_TOLERANCE, lambda: False)
        return solution.layout if solution and solution.layout else layout

    def even_weights(self) -> np.ndarray:
        return np.full(len(self.ground.loads), 1 / len(self.ground.loads))

    def accepts_weights(self, weights: np.ndarray) -> bool:
        return bool(weights.min() >= 0) and math.isclose(weights.sum(), 1, rel_tol=1e-8)

    def cone_form(self, unknowns: Unknowns, bars: np.ndarray) -> ConeForm:
        """Pose min (sum L a + t) / 2, with force^2 <= a s and sum L s <= t in each case. Each half ends at psi."""
        m, cases, lengths = len(bars), unknowns.loads.shape[1], unknowns.costs(bars)
        c = np.concatenate([np.zeros(cases * m), lengths / 2, np.zeros(cases * m), [0.5]])
        each = np.arange(cases * m)
        force, area, energy = (picking(k, len(c)) for k in (each, cases * m + each % m, (cases + 1) * m + each))
        worst = picking(np.full(cases, len(c) - 1), len(c))
        totals = sparse.kron(sparse.eye_array(cases), lengths[None]) @ energy - worst
        cones = sparse.vstack([area + energy, area - energy, 2 * force], format="csr")
        interleaved = cones[(each[:, None] + cases * m * np.arange(3)).ravel()]
        return in_balance(unknowns, bars, c, sparse.vstack([totals, -interleaved], format="csr"), [3] * (cases * m))

    def solve_interior(
        self, unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop, warm: WarmStart | None = None
    ) -> Solution | None:
        def volumes_at(iterate: EnergyIterate) -> np.ndarray:
            return top_up(iterate.weights, iterate.v, iterate.case_weights)

        return solve_energy(unknowns, bars, tolerance, stop, warm, worst=True, volumes_at=volumes_at)

    def solve_clarabel(self, unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop) -> Solution | None:
        def case_weights(multipliers: np.ndarray) -> np.ndarray:
            weights = np.maximum(-multipliers[: unknowns.loads.shape[1]], LEAST_WEIGHT)
            return weights / weights.sum()

        solution = solve_cones(unknowns, self.cone_form(unknowns, bars), tolerance, stop, case_weights)
        if solution is None or solution.layout is None:
            return solution
        # Clarabel's own objective hides its error in a light case, so the value is taken from the layout.
        lengths, field = unknowns.costs(bars), solution.certificate
        demands = solution.layout.forces * lengths[:, None]
        volumes = top_up(solution.layout.areas * lengths, demands, field.weights)
        value = math.sqrt(worst_energy(volumes, demands))
        layout = replace(solution.layout, areas=volumes / lengths)
        return Solution(layout, field, value, abs(1 - field.work(self.ground) / value), solution.steps)

    def first_order_obstacle(self) -> str:
        return "it cannot minimise the worst of several cases"

    @property
    def name(self) -> str:
        return "Worst compliance"
