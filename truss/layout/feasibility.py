"""Whether any truss can carry the loads and, if none can, how the structure gives way."""

from itertools import chain, islice

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from truss.ground.bars import distinct, lengths_of
from truss.ground.candidates import OwnBars, ScanQuery
from truss.ground.pricing import StrainNorm
from truss.ground.rigid import rigid_motions, turning_axes, unresisted_motions
from truss.ground.structure import GroundStructure
from truss.ground.warnings import input_warnings
from truss.layout.certificate import Certificate
from truss.mechanics.magnitudes import query_material
from truss.mechanics.statics import Layout, Springs, by_column
from truss.problem.classics import only_members
from truss.problem.errors import InfeasibleError, point_text, quoted

CARRIED = 2e-8  # the share of a load left over that is only rounding: a tenth of what the check allows
MOST_HINTS = 2
SHORT_FIRST = 1e-3  # a reach so small that the shortest bars which stop a mechanism are chosen


def _source(ground: GroundStructure) -> str:
    return f"{ground.problem.source}: " if ground.problem.source else ""


def _refusal(ground: GroundStructure, case: int, reason: str, motion: np.ndarray) -> InfeasibleError:
    cases, noun = ground.case_names, "combination" if ground.problem.combinations else "case"
    what = f"{noun} {quoted(cases[case])}" if len(cases) > 1 or cases[0] != "main" else "the loads"
    queries = (query.text for query in query_material(ground.problem.material, ground.problem.units))
    hints = "".join(f" Note that {doubt}." for doubt in islice(chain(input_warnings(ground), queries), MOST_HINTS))
    return InfeasibleError(f"{_source(ground)}No truss can carry {what}: {reason}{hints}", reason, motion)


def too_heavy(ground: GroundStructure) -> InfeasibleError:
    return InfeasibleError(
        f"{_source(ground)}No truss can carry its own weight over this span. Shorten the span, deepen the domain, "
        "or use a lighter or stronger material."
    )


def one_way_refusal(ground: GroundStructure, certificate: Certificate | None) -> InfeasibleError:
    """Say why ties alone, or struts alone, fail, given the motion that the loads drive and no such bar resists."""
    members, fields = only_members(ground.problem), certificate.displacements if certificate else ground.loads
    works = np.einsum("knd,knd->kn", ground.free_part(ground.loads), fields)
    case = int(works.sum(axis=1).argmax())
    node, motion = int(works[case].argmax()), fields[case] / abs(fields[case]).max()
    strain, act, limit = (
        ("stretching", "hang from", "compression") if members == "ties" else ("shortening", "stand on", "tension")
    )
    reason = (
        f"with {members} only, the load at {point_text(ground.coordinates[node])} can give way without {strain} any "
        f"bar{', or their own weight is too much' if ground.pricing.weight else ''}. Add supports that it can {act}, "
        f'and that hold sideways too; or give "{limit}" a limit above 0.'
    )
    return _refusal(ground, case, reason, motion)


def fail_safe_refusal(ground: GroundStructure, case: int, lost: np.ndarray, motion: np.ndarray) -> InfeasibleError:
    """Name a bar that nothing can stand in for, given the motion that the loads drive without it."""
    if ground.pricing.sense and ground.pricing.ratios(ground.points, lost[None], motion[None])[0] <= CARRIED:
        return one_way_refusal(ground, Certificate(np.eye(len(ground.loads))[case, :, None, None] * motion, np.ones(1)))
    start, end = (point_text(ground.coordinates[node]) for node in lost)
    members = f"with {only_members(ground.problem)} only, " if ground.pricing.sense else ""
    reason = (
        f"{members}no other bars can stand in for the one from {start} to {end}, so none is fail-safe. "
        f"{_more_bars(ground)} there, or add a support; or drop fail_safe."
    )
    return _refusal(ground, case, reason, motion / abs(motion).max())


def _more_bars(ground: GroundStructure) -> str:
    if isinstance(ground.candidates, OwnBars):
        return "Add bars"
    if ground.longest < np.inf:
        return "Raise max_length"
    return "Add nodes" if ground.problem.domain.solid is None else "Give the solid a finer grid"


def _direction_text(direction: np.ndarray) -> str:
    direction = np.round(direction / direction[abs(direction).argmax()], 4)
    return "xyz"[int(direction.argmax())] if np.count_nonzero(direction) == 1 else point_text(direction)


def rigid_motion_refusal(ground: GroundStructure) -> InfeasibleError | None:
    """Return the refusal, if the loads do work on a motion of the whole body that the supports allow."""
    dimension = ground.points.shape[1]
    motions, axes = rigid_motions(ground.points), turning_axes(dimension)
    advice = "Add a support." if ground.problem.supports else "Add a support, or balance the loads."
    for kinds in (dimension, len(motions)):
        allowed = unresisted_motions(ground.free, motions[:kinds])
        for case, loads in enumerate(ground.free_part(ground.loads)):
            motion = allowed.T @ (allowed @ np.einsum("knd,nd->k", motions[:kinds], loads))
            if np.linalg.norm(motion) <= 1e-8 * abs(loads).sum():
                continue
            displacements = np.tensordot(motion, motions[:kinds], 1)
            if kinds == dimension:
                return _refusal(
                    ground, case, f"the structure can slide along {_direction_text(motion)}. {advice}", displacements
                )
            slide, turn = np.pad(motion[:dimension], (0, 3 - dimension)), motion[dimension:] @ axes
            centre = ground.space.point_text((np.cross(turn, slide) / (turn @ turn))[:dimension])
            about = centre if dimension == 2 else f"the axis along {_direction_text(turn)} through {centre}"
            return _refusal(ground, case, f"the structure can rotate about {about}. {advice}", displacements)
    return None


def carrying_layout(ground: GroundStructure) -> Layout | InfeasibleError:
    """Return short bars of equal area that carry the loads, self-weight apart; or the refusal if none can.

    While the bars have a mechanism that the loads drive, the candidates that it would stretch are added.
    """
    if refusal := rigid_motion_refusal(ground):
        return refusal
    bars, loads = ground.candidates.nearest(), ground.basis.T @ by_column(ground.loads)
    while True:
        if len(bars):
            springs = Springs.along(ground.points, ground.basis, bars, np.ones(len(bars)))
            forces = springs.carry(loads)
            residual = loads - springs.matrix @ forces
        else:
            forces, residual = np.empty((0, loads.shape[1])), loads
        errors = abs(residual).max(axis=0) / abs(loads).sum(axis=0)
        case = int(errors.argmax())
        if errors[case] <= CARRIED:
            return Layout(bars, np.ones(len(bars)), forces)
        motion = ground.basis @ (springs.equations.rough_solve(residual) if len(bars) else residual)[:, case]
        motion = motion.reshape(1, *ground.points.shape) / abs(motion).max()
        noise = 10 * StrainNorm().ratios(ground.points, bars, motion).max(initial=0) + 1e-7
        stretched = ground.candidates.violations(StrainNorm(), motion, ScanQuery(noise, keep=2, reach=SHORT_FIRST)).bars
        if len(stretched) == 0:
            return _refusal(ground, case, _describe(ground, bars, case, motion[0]), motion[0])
        bars = distinct(np.vstack([bars, stretched]))


def _describe(ground: GroundStructure, bars: np.ndarray, case: int, motion: np.ndarray) -> str:
    node = int(np.einsum("nd,nd->n", ground.loads[case], motion).argmax())
    where, count = point_text(ground.coordinates[node]), len(ground.points)
    graph = sparse.coo_array((lengths_of(ground.points, bars), tuple(bars.T)), (count, count))
    parts = connected_components(graph, directed=False)[1]
    held = np.trace(ground.free, axis1=1, axis2=2) < ground.points.shape[1] - 0.5
    remedy = _more_bars(ground)
    if node not in bars:
        return f"no bar reaches the loaded node at {where}. {remedy}."
    if parts.max() > 0 and not held[parts == parts[node]].any():
        return f"no bar reaches from a support to the loaded part around {where}. Join it up, or support it."
    return (
        f"it is a mechanism, in which the node at {where} can move along {_direction_text(motion[node])} "
        f"without stretching any bar. {remedy}, or add a support."
    )
