"""The least sum of the compliances of several cases: a cone program."""

import numpy as np

from solvers.interior_point.energy_path import EnergyIterate
from truss.layout.formulations.compliance import Compliance
from truss.layout.programs.cone_programs import in_balance, picking, solve_cones, solve_energy
from truss.layout.solution import IDLE_SHARE, ConeForm, Solution, Stop, WarmStart
from truss.layout.unknowns import Unknowns


class SummedCompliance(Compliance):
    is_linear = False

    def cone_form(self, unknowns: Unknowns, bars: np.ndarray) -> ConeForm:
        """Pose min sum L a, with each area a at least the 2-norm of its bar's forces."""
        m, cases = len(bars), unknowns.loads.shape[1]
        c = np.concatenate([np.zeros(cases * m), unknowns.costs(bars)])
        area_then_forces = np.roll(np.arange(cases + 1), 1) * m + np.arange(m)[:, None]
        return in_balance(unknowns, bars, c, -picking(area_then_forces, len(c)), [cases + 1] * m)

    def solve_interior(
        self, unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop, warm: WarmStart | None = None
    ) -> Solution | None:
        def volumes_at(iterate: EnergyIterate) -> np.ndarray:
            return self.needed_areas(iterate.v) + IDLE_SHARE * tolerance * iterate.weights

        return solve_energy(unknowns, bars, tolerance, stop, warm, worst=False, volumes_at=volumes_at)

    def solve_clarabel(self, unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop) -> Solution | None:
        return solve_cones(unknowns, self.cone_form(unknowns, bars), tolerance, stop)

    @property
    def name(self) -> str:
        return "Summed compliance"
