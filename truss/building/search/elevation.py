"""A plane problem seen as a beam: places along it, heights across it, and the points that each chord must reach."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from truss.building.search.search_problem import SearchProblem
from truss.building.search.setting_out import SAME, round_step, support_nodes

BESIDE = 1e-6  # of the domain: a cut this far from a corner sees the step in the edge there


@dataclass(frozen=True, eq=False)
class Elevation:
    """Holds a problem turned by `frame`, so that the truss runs along x with its loaded chord, the deck, on top.

    `deck` and `free` are the points, in order, that the deck and the other chord must reach.
    """

    frame: np.ndarray
    region: shapely.Geometry
    deck: np.ndarray
    free: np.ndarray
    bearings: np.ndarray
    step: float

    @cached_property
    def fixed(self) -> np.ndarray:
        return np.vstack([self.deck, self.free])

    @cached_property
    def ends(self) -> np.ndarray:
        return np.array([self.fixed[:, 0].min(), self.fixed[:, 0].max()])

    @cached_property
    def is_triangle(self) -> bool:
        """Whether the deck is two rafters that rise from the ends of a level tie."""
        heights = self.deck[:, 1]
        return abs(heights[0] - heights[-1]) < SAME < heights.max() - heights[0] and len(self.free) == 0

    @cached_property
    def corners(self) -> np.ndarray:
        """The places between which the domain's edges are straight."""
        corners = shapely.get_coordinates(self.region)[:, 0]
        return np.unique(np.clip(np.concatenate([corners - BESIDE, corners, corners + BESIDE]), *self.ends))

    @cached_property
    def _edges(self) -> np.ndarray:
        return edges_at(self.region, self.corners)

    def bottom(self, places: np.ndarray) -> np.ndarray:
        return np.interp(places, self.corners, self._edges[0])

    def top(self, places: np.ndarray) -> np.ndarray:
        return np.interp(places, self.corners, self._edges[1])

    def clear_level(self, deck: np.ndarray) -> float:
        """Return the lowest level with no hole or edge between it and a deck, which is given at the `corners`."""
        parts, cuts = shapely.get_parts(_cuts(self.region, self.corners), return_index=True)
        low, high = shapely.bounds(parts)[:, 1::2].T
        return float(low[(low < deck[cuts] - SAME) & (high > deck[cuts] - SAME)].max(initial=-np.inf))


def elevations(problem: SearchProblem) -> Iterator[Elevation]:
    """Yield the ways to see a plane problem as a beam: lying or standing, with its deck on either side."""
    space, points = problem.ground.space, problem.ground.points
    region = shapely.MultiPoint(points).convex_hull if space.region is None else space.region
    for low, high in problem.ground.space.boxes:
        region = region.difference(shapely.box(*low, *high))
    pinned = problem.pinned(np.eye(2)[None])
    bearings = np.vstack([_ends_of(points[nodes]) for nodes in support_nodes(problem)])
    extent = np.ptp(np.vstack([pinned, bearings]), axis=0)
    for along in np.flatnonzero(extent >= extent.max() / 1.5):
        for side in (1, -1):
            frame = np.array([np.eye(2)[along], side * np.eye(2)[1 - along]])
            turned = shapely.transform(region, lambda corners, frame=frame: corners @ frame.T)
            if turned.area and (chords := _share_out(turned, pinned @ frame.T, bearings @ frame.T, side)):
                yield Elevation(frame, turned, *chords, bearings @ frame.T, round_step(problem))


def edges_at(region: shapely.Geometry, places: np.ndarray) -> np.ndarray:
    """Return the heights of the lower and of the upper edge at each place."""
    return shapely.bounds(_cuts(region, places))[:, 1::2].T


def _cuts(region: shapely.Geometry, places: np.ndarray) -> np.ndarray:
    inside = np.clip(places, region.bounds[0], region.bounds[2])
    return shapely.intersection(region, shapely.linestrings([[[x, -1], [x, 1]] for x in inside]))


def _ends_of(points: np.ndarray) -> np.ndarray:
    """Return the ends of a supported line, which are all that a textbook truss uses of it."""
    along = points[:, np.ptp(points, axis=0).argmax()]
    return points[np.unique([along.argmin(), along.argmax()])]


def _share_out(
    region: shapely.Geometry, pinned: np.ndarray, bearings: np.ndarray, side: int
) -> tuple[np.ndarray, np.ndarray] | None:
    """Divide the points between the deck and the free chord. Return None if the deck is on the other side."""
    points = np.vstack([pinned, bearings])
    kept = np.unique(points.round(9), axis=0, return_index=True)[1]
    points, is_pinned = points[kept], kept < len(pinned)
    places, heights = points.T
    bottom, top = edges_at(region, places)
    on_bottom, on_top = heights < bottom + SAME, heights > top - SAME
    lead = np.count_nonzero(is_pinned & on_top) - np.count_nonzero(is_pinned & on_bottom)
    if lead < 0 or (lead == 0 and side < 0 and (on_top | on_bottom)[is_pinned].all()):
        return None
    shares_place = np.diff(places) < SAME
    is_lower, is_upper = np.append(shares_place, False), np.append(False, shares_place)
    if (is_lower & is_upper).any():
        return None
    on_deck = ~is_lower & (on_top | is_upper | (is_pinned & ~on_bottom))
    if not on_deck.any():
        return None
    on_deck |= ~is_lower & (heights > np.interp(places, *points[on_deck].T) - SAME)
    return points[on_deck], points[~on_deck]
