"""Setting out a regular truss: its lines, its bays and its round dimensions, in local units."""

from itertools import pairwise

import numpy as np

from truss.building.search.search_problem import SearchProblem
from truss.problem.model import place_of

SAME = 1e-7  # of the domain
ROUND_STEPS = 200  # across the domain, at least


def distinct_values(values: np.ndarray) -> np.ndarray:
    """Return the values in rising order, less those that differ from the last only by rounding."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=-np.inf) > SAME]


def subdivided(lines: np.ndarray, bay: float) -> np.ndarray:
    """Divide each gap between the lines into equal bays of about this width."""
    parts = [np.linspace(a, b, max(round((b - a) / bay + SAME), 1), endpoint=False) for a, b in pairwise(lines)]
    return np.concatenate([*parts, lines[-1:]])


def halved(lines: np.ndarray) -> np.ndarray:
    """Return the lines, and between them the middle of each bay."""
    return np.interp(np.arange(2 * len(lines) - 1) / 2, np.arange(len(lines)), lines)


def round_step(problem: SearchProblem) -> float:
    """Return a small length that is round in the user's units, such as 0.1 m on a span of 24 m."""
    scale = problem.ground.space.scale
    decade = 10.0 ** np.floor(np.log10(scale / ROUND_STEPS))
    return float(5 * decade if 5 * decade <= scale / ROUND_STEPS else decade) / scale


def round_down(lengths: np.ndarray, step: float) -> np.ndarray:
    return np.floor(lengths / step + 1e-6) * step


def round_places(places: np.ndarray, kept: np.ndarray, step: float) -> np.ndarray:
    """Round places from the nearer end of those `kept`, which keeps any symmetry. Short decimals stay as they are."""
    start, end = kept.min(), kept.max()
    origins = np.where(places < (start + end) / 2, start, end)
    steps = (places - origins) / step
    stays = abs(20 * steps - (20 * steps).round()) < 1e-4
    stays |= abs(places[:, None] - np.append(kept, (start + end) / 2)).min(axis=1) < SAME
    return np.where(stays, places, origins + step * steps.round())


def support_nodes(problem: SearchProblem) -> list[np.ndarray]:
    """Return the ground's nodes on each support."""
    ground = problem.ground
    found = [ground.places.nodes_on(place_of(support), ground.points) for support in ground.problem.supports]
    return [nodes for nodes in found if len(nodes)]
