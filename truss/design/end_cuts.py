"""How the ends of the pieces are cut to meet at a joint.

Arrays have a row for each end of each member, in the order of `bars.ravel()`. One piece leads at each joint: the one
that passes through, or else the largest. Another may continue it at a mitre, and the rest are braces that land there.
A welded joint has the chord and the eccentricity with which it was checked.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from truss.ground.bars import directions_of
from truss.mechanics.model import StructuralModel
from truss.problem.cross_sections import TUBES, CrossSection, has_dimensions
from truss.problem.model import is_welded

if TYPE_CHECKING:
    from truss.mechanics.limit_states.joint_schedule import JointCheck

SQUARE = 90.0
# The sharpest turns that are mitred, in degrees: between any two sections, and within one.
KINK, KNEE = 45.0, 90.0
GRAZING = 5.0  # degrees: a brace so flat has no useful saw length
ROUNDING = 1e-6


class EndCuts(NamedTuple):
    """The cut at each end.

    `angles` are in degrees from the member's axis, so that 90 is square. `leans` are unit vectors across the member,
    towards the cut's long point, and zero where it is square. `overruns` say how far the long point lies beyond the
    joint's centre; they are known only for hollow sections that are welded.
    """

    angles: np.ndarray
    leans: np.ndarray
    overruns: np.ndarray
    is_brace: np.ndarray


def find_end_cuts(model: StructuralModel, far_ends: np.ndarray, welded: Sequence["JointCheck"]) -> EndCuts:
    """Find the cuts. Each end of a run has the other in `far_ends`, and an end inside a run has itself."""
    directions, joints = directions_of(model.points, model.bars), model.bars.ravel()
    ways = np.stack([directions, -directions], axis=1).reshape(-1, model.dimension)
    ends, unknown = np.arange(len(ways)), np.full(len(ways), np.nan)
    if model.dimension == 3 and not is_welded(model.problem):  # its members end at connectors
        return EndCuts(np.full(len(ways), SQUARE), np.zeros_like(ways), unknown, np.zeros(len(ways), bool))

    spans, passes_through = model.coordinates[joints[far_ends]] - model.coordinates[joints], far_ends == ends
    lengths = np.where(passes_through, 1.0, np.linalg.norm(spans, axis=1))
    if welded:
        lead, partner, eccentricities = _as_checked(model, welded)
    else:
        (lead, partner), eccentricities = _find_chords(model, ways, passes_through, lengths), np.zeros(len(ways))
    is_brace = (ends != lead) & (ends != partner) & ~passes_through
    is_mitred = ~is_brace & (lead != partner) & ~passes_through
    nearer = np.where(_dot(ways, ways[lead]) >= _dot(ways, ways[partner]), lead, partner)
    others = ways[met := np.where(is_brace, nearer, np.where(ends == lead, partner, lead))]

    # An eccentricity moves the point at which a brace aims, which turns it a little and changes its length.
    shifts = -eccentricities[:, None] * _across(ways, others)
    spans += shifts[far_ends] - shifts
    aimed_lengths = np.linalg.norm(spans, axis=1)
    ways[is_brace] = spans[is_brace] / aimed_lengths[is_brace, None]

    cosines = _dot(ways, others).clip(-1, 1)
    angles = np.select([is_brace, is_mitred], [np.arccos(abs(cosines)), np.arccos(cosines) / 2], np.pi / 2)
    leans = -_across(others, ways) * np.where(is_brace, np.sign(cosines), 1)[:, None]
    leans[np.degrees(angles) > SQUARE - 0.05] = 0
    if not is_welded(model.problem):
        return EndCuts(np.degrees(angles), leans, unknown, is_brace)
    overruns = _find_overruns(model.sections, met, angles, is_brace, is_mitred, cosines < 0, eccentricities)
    overruns += (aimed_lengths - lengths) / 2 - eccentricities / np.maximum(np.sin(angles), ROUNDING)
    return EndCuts(np.degrees(angles), leans, overruns, is_brace)


def _across(ways: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """Return the unit vectors square to the axes, on the side of the ways."""
    parts = ways - _dot(ways, axes)[:, None] * axes
    return parts / np.maximum(np.linalg.norm(parts, axis=1, keepdims=True), ROUNDING)


def _as_checked(model: StructuralModel, welded: Sequence["JointCheck"]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return, for each end, the two ends of the chord at its joint, and its own eccentricity."""
    chords, eccentricities = np.zeros((len(model.points), 2), int), np.zeros(model.bars.size)

    def end_of(member: int, joint: int) -> int:
        return 2 * member + int(model.bars[member, 1] == joint)

    for check in welded:
        chords[check.joint] = end_of(check.chord[0], check.joint), end_of(check.chord[-1], check.joint)
        eccentricities[[end_of(brace, check.joint) for brace in check.braces]] = check.eccentricity
    lead, partner = chords[model.bars.ravel()].T
    return lead, partner, eccentricities


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", first, second)


def _best_at_joint(joints: np.ndarray, *merits: np.ndarray) -> np.ndarray:
    """Return, for each end, the end at its joint with the greatest merits, of which the first counts most."""
    order = np.lexsort((*reversed(merits), joints))
    return order[np.searchsorted(joints[order], joints, side="right") - 1]


def _find_chords(
    model: StructuralModel, ways: np.ndarray, passes_through: np.ndarray, run_lengths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each end, the end that leads at its joint, and the one that continues that, or else itself."""
    joints, ends = model.bars.ravel(), np.arange(len(ways))
    # Rounded, so that mirror images choose alike.
    sizes, lengths = np.log(np.repeat(model.areas, 2)).round(5), np.log(run_lengths).round(5)
    flatness = -abs(ways[:, model.problem.domain.vertical]).round(5)
    lead = _best_at_joint(joints, passes_through, sizes, lengths, flatness)
    turns = np.degrees(np.arccos(-_dot(ways, ways[lead]).clip(-1, 1))).round(3)
    is_knee = (sizes == sizes[lead]) & ((turns <= KNEE) | (lengths == lengths[lead]))
    continues = np.where(passes_through[lead], passes_through, (turns < KINK) | is_knee) & (ends != lead)
    partner = _best_at_joint(joints, continues, sizes, -turns)
    return lead, np.where(continues[partner], partner, lead)


def _half_depths(section: CrossSection) -> tuple[float, float]:
    """Return half of a tube's least and greatest depth, or NaN for any other section."""
    if section.shape not in TUBES or not has_dimensions(section):
        return np.nan, np.nan
    depths = [size / 2 for size in (section.diameter, section.width, section.height) if size]
    return min(depths), max(depths)


def _find_overruns(
    sections: Sequence[CrossSection],
    met: np.ndarray,
    angles: np.ndarray,
    is_brace: np.ndarray,
    is_mitred: np.ndarray,
    leans_away: np.ndarray,
    eccentricities: np.ndarray,
) -> np.ndarray:
    """Return how far each long point lies beyond its joint. A rectangular tube is turned whichever way is longer."""
    least, own = np.repeat([_half_depths(section) for section in sections], 2, axis=0).T
    is_round = np.repeat([section.shape == "round tube" for section in sections], 2)
    chord = least[met]
    angles = np.where(np.degrees(angles) < GRAZING, np.nan, angles)
    sines, cosines = np.sin(angles), np.cos(angles)

    # On a flat face the toe is longest. A saddle's flanks reach further round a tube, if the brace is steep or wide.
    wrapping = np.where(is_round, own, np.sqrt(2) * own)
    flank = np.sqrt(np.maximum(chord**2 - wrapping**2, 0))
    on_saddle = np.where(flank * cosines <= wrapping * sines, flank, (chord - wrapping * cosines) / sines)
    setbacks = np.where(is_round[met], on_saddle, (chord - own * cosines) / sines)

    # A chord that stops at a joint runs on half its depth past the braces' toes, and in all by no less than its depth.
    run_on, toes = 2 * own, (own + np.where(leans_away, 1, -1) * (own[met] + eccentricities) * cosines) / sines
    np.fmax.at(run_on, met[is_brace], (toes + own[met])[is_brace])
    return np.select([np.isnan(own), is_brace, is_mitred], [np.nan, -setbacks, own * cosines / sines], run_on)
