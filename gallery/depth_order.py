"""An order in which to paint rods so that the nearer hides the farther, wherever two of them overlap.

No order of whole rods need exist: three can each hide the next. So each overlap sets a level between the two rods'
depths there. The nearer must be painted after that level and the farther before it, and a rod is cut wherever
its levels contradict each other.
"""

from typing import NamedTuple

import numpy as np
import shapely

MOST_RODS, MOST_OVERLAPS = 6000, 400_000  # beyond these, the thinnest rods are ordered by their middles alone
BATCH = 500


class Pieces(NamedTuple):
    """Pieces of rods, the farthest first. `spans` has the shares of its rod's length at which each starts and ends."""

    rods: np.ndarray
    spans: np.ndarray


class _Overlaps(NamedTuple):
    """Each array is overlaps x 2: the rods, the shares of their lengths, how far that extends, and their nearness."""

    rods: np.ndarray
    at: np.ndarray
    reach: np.ndarray
    nearness: np.ndarray


def painting_order(ends: np.ndarray, nearness: np.ndarray, radii: np.ndarray) -> Pieces:
    """Cuts and sorts rods that are given by their projected ends, the nearness of each end, and their radii.

    A ball is a rod whose ends coincide.
    """
    overlaps = _measure(_overlapping(ends, radii), ends, nearness, radii)
    levels = np.repeat(overlaps.nearness.mean(axis=1), 2)
    first_in_front = overlaps.nearness[:, 0] > overlaps.nearness[:, 1]
    in_front = np.column_stack([first_in_front, ~first_in_front]).ravel()
    rods, at, reach = overlaps.rods.ravel(), overlaps.at.ravel(), overlaps.reach.ravel()
    order = np.lexsort((at, rods))
    floors, ceilings = np.where(in_front, levels, -np.inf), np.where(in_front, np.inf, levels)
    events = np.column_stack([at, reach, floors, ceilings])[order].tolist()
    starts = np.searchsorted(rods[order], np.arange(len(ends) + 1))
    table = np.array(
        [(rod, *piece) for rod in range(len(ends)) for piece in _cut(events[starts[rod] : starts[rod + 1]])]
    )
    rods, spans, floors, ceilings = table[:, 0].astype(int), table[:, 1:3], table[:, 3], table[:, 4]
    middles = nearness[rods, 0] + spans.mean(axis=1) * (nearness[rods, 1] - nearness[rods, 0])
    margin = np.minimum((ceilings - floors) / 3, 1e-3 * radii.max())
    order = np.argsort(np.clip(middles, floors + margin, ceilings - margin), kind="stable")
    return Pieces(rods[order], spans[order])


def _cut(events: list[list[float]]) -> list[tuple[float, float, float, float]]:
    """Cuts one rod into the fewest pieces. Each has its start, its end, and the levels between which it is painted."""
    pieces, start, last, covered, floor, ceiling = [], 0.0, 0.0, 0.0, -np.inf, np.inf
    for at, reach, above, below in events:
        if above >= ceiling or below <= floor:
            cut = min(max((covered + at - reach) / 2, last), at)
            if cut > start:
                pieces.append((start, cut, floor, ceiling))
            start, floor, ceiling = cut, -np.inf, np.inf
        last, covered, floor, ceiling = at, max(covered, at + reach), max(floor, above), min(ceiling, below)
    return [*pieces, (start, 1.0, floor, ceiling)] if start < 1 else pieces


def _overlapping(ends: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Returns the pairs of rods whose outlines may overlap, for as many of the thickest as the limits allow."""
    ranked, pairs = np.argsort(-radii, kind="stable")[:MOST_RODS], []
    lines = shapely.linestrings(ends[ranked])
    outlines = shapely.buffer(lines, radii[ranked], quad_segs=2)
    for start in range(0, len(ranked), BATCH):
        tree = shapely.STRtree(outlines[: start + BATCH])
        later, earlier = tree.query(outlines[start : start + BATCH], "intersects")
        pairs.append(np.column_stack([earlier, later + start])[earlier < later + start])
        if sum(map(len, pairs)) > MOST_OVERLAPS:
            break
    return ranked[np.vstack(pairs)]


def _measure(pairs: np.ndarray, ends: np.ndarray, nearness: np.ndarray, radii: np.ndarray) -> _Overlaps:
    starts, spans, tiny = ends[pairs, 0], (ends[:, 1] - ends[:, 0])[pairs], 1e-6 * radii.max()
    lengths, widths = np.maximum(np.linalg.norm(spans, axis=2), tiny), radii[pairs].sum(axis=1, keepdims=True)
    at = _closest_shares(starts, spans, lengths)
    sines = abs(_cross(spans[:, 0], spans[:, 1])) / lengths.prod(axis=1)
    sines[(lengths <= tiny).any(axis=1)] = 1.0
    reach = np.minimum(widths / np.maximum(sines, 0.1)[:, None] / lengths, 1.0)
    rise = (nearness[:, 1] - nearness[:, 0])[pairs]
    axes = nearness[pairs, 0] + at * rise
    # Rods that meet are equally near at their joint, so the one that leaves it towards the viewer is in front.
    gaps = np.linalg.norm(np.diff(starts + at[..., None] * spans, axis=1)[:, 0], axis=1)
    meet = (gaps < tiny) & (abs(axes[:, 0] - axes[:, 1]) < tiny) & (abs(at - 0.5) > 0.5 - 1e-6).all(axis=1)
    leaving = np.where(at < 0.5, rise, -rise) / np.hypot(lengths, rise)
    surfaces = axes + np.where(meet[:, None], 0.1 * radii.max() * leaving, radii[pairs])
    return _Overlaps(pairs, at, reach, surfaces)


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _closest_shares(starts: np.ndarray, spans: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Returns where each of two segments in the plane comes closest to the other, as shares of their lengths."""

    def foot(points: np.ndarray, side: int) -> np.ndarray:
        return np.clip(((points - starts[:, side]) * spans[:, side]).sum(axis=1) / lengths[:, side] ** 2, 0, 1)

    turn = _cross(spans[:, 0], spans[:, 1])
    crossing = abs(turn) > 1e-9 * lengths.prod(axis=1)
    first = np.divide(_cross(starts[:, 1] - starts[:, 0], spans[:, 1]), turn, np.full(len(turn), 0.5), where=crossing)
    second = foot(starts[:, 0] + first.clip(0, 1)[:, None] * spans[:, 0], 1)
    return np.column_stack([foot(starts[:, 1] + second[:, None] * spans[:, 1], 0), second])
