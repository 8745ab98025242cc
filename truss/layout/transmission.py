"""Where a layout takes its transmissible loads. Its forces tell that, so a layout need not say."""

import numpy as np
from scipy import sparse

from solvers.highs_and_clarabel import run_highs
from truss.ground.action_lines import Placement
from truss.ground.structure import GroundStructure
from truss.mechanics import statics
from truss.mechanics.statics import Layout, by_column
from truss.problem.errors import ProblemError, TrussError

NEARNESS = 1e-5  # the price of distance, which only chooses among stations that balance the forces equally well
CRUMB = 1e-9  # of a share: less at a station is rounding


def find_placements(ground: GroundStructure, layout: Layout) -> tuple[Placement, ...]:
    """Return the division of the transmissible loads that the layout's forces come nearest to balancing."""
    if (lines := ground.loading.lines) is None:
        return ()
    # In units of a mean share, so that the solver's tolerances suit many small ones.
    unit, moves = lines.sizes.mean(), lines.moves(ground.basis).tocsr()
    unbalanced = (ground.basis.T @ by_column(statics.left_over(ground, layout))).T.ravel()
    reached = np.flatnonzero(np.diff(moves.indptr))
    loose = sparse.eye_array(len(reached))
    A = sparse.block_array([[moves[reached], loose, -loose], [lines.totals, None, None]], format="csc")
    b = np.concatenate([-unbalanced[reached], lines.sizes]) / unit
    costs = np.concatenate([NEARNESS * lines.distances, np.ones(2 * len(reached))])
    answer = run_highs(costs, A, b, len(b), method="vertex")
    if answer.status != "solved":
        raise TrussError("The solver lost too much precision to place the transmissible loads. Try another --solver.")
    fractions = unit * answer.x[: len(lines.nodes)] / lines.sizes[lines.owners]
    fractions[fractions < CRUMB] = 0.0
    is_lost = (lines.totals @ fractions == 0)[lines.owners]  # a share that is itself no more than rounding
    return lines.placements(np.where(is_lost, lines.distances == 0, fractions))


def require_something_to_carry(ground: GroundStructure) -> None:
    """Refuse transmissible loads that need no bar at all."""
    if ground.loading.lines is None:
        return
    nothing = Layout(np.empty((0, 2), int), np.empty(0), np.empty((0, len(ground.loads))))
    placed = ground.with_placements(find_placements(ground, nothing))
    if abs(placed.free_part(placed.loads)).max() <= CRUMB:
        raise ProblemError(
            "the transmissible loads can slide along their lines of action into a support, or cancel there, so no "
            "bar is needed. Move the supports off those lines, or drop transmissible."
        )
