"""Least volume that carries every case with any one bar lost: a linear program with a state for each loss."""

from dataclasses import replace

import numpy as np

from truss.ground.bars import bar_keys, distinct
from truss.ground.candidates import ScanQuery
from truss.ground.symmetry import Symmetry
from truss.layout.damage_proof import DamageCertificate
from truss.layout.feasibility import fail_safe_refusal
from truss.layout.formulations.volume import RUNAWAY, LeastVolume
from truss.layout.programs.damage_states import solve_damage_states
from truss.layout.redistribution import Redistribution
from truss.layout.solution import Solution, Stop, WarmStart
from truss.layout.unknowns import Unknowns
from truss.mechanics.elastic import elastic_forces
from truss.mechanics.statics import BALANCED, Layout
from truss.problem.errors import ProblemError, counted, source_prefix

MOST_UNKNOWNS = 450  # free directions, times the cube root of the cases: memory grows as the cube of that
MENDING_ROUNDS = 60  # thicker bars weigh more, so mending repeats
STRETCHED = 1e-3  # the ratio at which a bar would stop a motion that moves a node by 1


class FailSafe(LeastVolume):
    """A layout's forces are those of the intact truss, and its areas cover every loss."""

    has_vertex = False
    bars_per_node = 2

    def unknowns(self, group: list[Symmetry]) -> Unknowns:
        """Fold nothing by symmetry, since the loss of a bar breaks it."""
        ground = self.ground
        most = round(MOST_UNKNOWNS / len(ground.loads) ** (1 / 3))
        if (count := ground.basis.shape[1]) > most:
            raise ProblemError(
                f"{source_prefix(self.problem.source)}fail_safe = true solves a truss for each lost bar, so under "
                f"{counted(len(ground.loads), 'case')} it has a limit of {most} free directions, and this problem has "
                f"{count:,}. Use a coarser grid, such as 11x7."
            )
        return Unknowns(ground, group[:1])

    def first_bars(self, bars: np.ndarray) -> np.ndarray:
        """Add bars until any one can be spared, self-weight apart; or raise the refusal if no candidates will do."""
        ground = replace(self.ground, pricing=replace(self.ground.pricing, weight=0.0))
        while True:
            states = Redistribution(ground, Layout(bars, np.zeros(len(bars)), np.empty(0)))
            losses = (loss for case in range(len(ground.loads)) for loss in states.losses(case))
            if (loss := next((each for each in losses if each.motion is not None), None)) is None:
                return bars
            assert loss.motion is not None
            motion, lost = loss.motion.reshape(ground.points.shape), bars[loss.bar]
            field = DamageCertificate(motion[None], np.ones(1), losses=np.array([[loss.case, *lost]]))
            new = field.violations(ground, ScanQuery(STRETCHED, keep=2)).bars
            if np.isin(bar_keys(new), bar_keys(bars)).all():
                raise fail_safe_refusal(ground, loss.case, lost, motion)
            bars = distinct(np.vstack([bars, new]))

    def rebalance(self, layout: Layout, keep_areas: bool = False) -> Layout | None:
        """Thicken the layout until it survives every loss; None if some loss leaves a mechanism."""
        layout, heavy = layout.only(layout.areas > 0), self.ground.pricing.weight > 0
        hopeless = RUNAWAY * layout.areas.max()
        for _ in range(MENDING_ROUNDS):
            states, means = Redistribution(self.ground, layout), []
            for case in range(len(self.ground.loads)):
                found = []
                for loss in states.losses(case):
                    if loss.motion is not None:
                        return None
                    states.areas += loss.extra
                    found.append(loss.forces)
                means.append(np.mean(found, axis=0))
            added = self.ground.pricing.weight * (states.areas - layout.areas) @ states.lengths
            layout = Layout(layout.bars, states.areas, np.column_stack(means))
            if not heavy or added * self.ground.weight_factors.max() <= BALANCED / 100 * states.totals.min():
                return self._nearest_to_elastic(layout, states)
            if layout.areas.max() > hopeless:
                break
        return None

    def _nearest_to_elastic(self, layout: Layout, states: Redistribution) -> Layout:
        """Move the intact forces towards the elastic ones, as far as the stress limits allow."""
        forces = []
        for safe, elastic in zip(layout.forces.T, elastic_forces(self.ground, layout).T):
            over = (allowed := states.within_limits(elastic)) != elastic
            share = np.clip((allowed - safe)[over] / (elastic - safe)[over], 0, 1).min(initial=1.0)
            forces.append(states.within_limits(safe + share * (elastic - safe)))
        return replace(layout, forces=np.column_stack(forces))

    def solve_interior(
        self, unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop, warm: WarmStart | None = None
    ) -> Solution | None:
        return solve_damage_states(unknowns, bars, tolerance, stop, warm)

    def solve_clarabel(self, unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop) -> None:
        """Return nothing, since a solver that factorises all the states together would take far too long."""

    def variant_obstacle(self, solver: str) -> str | None:
        return None if solver == "interior" else "it cannot take fail_safe = true"
