"""Where to splice a run that is longer than the stock."""

import math
from collections.abc import Sequence

import numpy as np

from truss.problem.units import Units

# Of a panel, from its nearer joint: clear of the joint's welds, and near where a continuous chord has no moment.
NEAREST, FARTHEST = 1 / 5, 1 / 3
CROWDING = 4  # how much worse it is to be too near to a joint than too far from one
ROUNDING = 1e-9


def round_lengths(stock: float, units: Units | None) -> tuple[float, float]:
    """Return the steps of which a spliced piece's length is best a multiple, the rounder first."""
    if units and units.is_imperial and stock >= 10 * units.factor("ft", "length"):
        return 6 * units.factor("in", "length"), units.factor("in", "length")
    unit = units.factor("in" if units.is_imperial else "mm", "length") if units else 1.0
    step = unit * 10.0 ** math.floor(math.log10(stock / unit / 20))
    return step, step / 10


def place_splices(stations: np.ndarray, count: int, stock: float, steps: Sequence[float]) -> list[float]:
    """Return the distances along a run that cut it into `count` pieces, given the `stations` of its joints.

    Pieces are taken off both ends at once, and so symmetrically, unless one alone is spliced in a better place.
    """
    start, end, splices = 0.0, float(stations[-1]), []
    while count > 1:
        share, spare = (end - start) / count, count * stock - (end - start)
        lengths = _candidates(stock - spare, min(stock, 1.5 * share), share, steps)
        alone = _misfit(stations, start + lengths, stock)
        paired = np.maximum(alone, _misfit(stations, end - lengths, stock))
        paired[(lengths < (stock - spare / 2) * (1 - ROUNDING)) | (lengths > 1.25 * share)] = np.inf
        if count > 2 and paired.min() <= alone.min():
            length = float(lengths[paired.argmin()])
            start, end, count = start + length, end - length, count - 2
            splices += [start, end]
        else:
            start, count = start + float(lengths[alone.argmin()]), count - 1
            splices.append(start)
    return sorted(splices)


def _candidates(shortest: float, longest: float, share: float, steps: Sequence[float]) -> np.ndarray:
    """Return lengths for a piece, best first: the rounder, and then the nearer to an equal share, which comes last."""
    shortest, found = max(shortest, share / 2), []
    for step in steps:
        lengths = step * np.arange(math.ceil(shortest / step - ROUNDING), math.floor(longest / step + ROUNDING) + 1)
        found.append(lengths[np.argsort(abs(lengths / share - 1).round(9), kind="stable")])
    return np.concatenate([*found, [share]])


def _misfit(stations: np.ndarray, places: np.ndarray, stock: float) -> np.ndarray:
    """Return how far each place is from the part of its panel that suits a splice, in steps too small to matter."""
    along = np.interp(places, stations, np.arange(len(stations)))
    from_joint = abs(along - along.round())
    panels = np.diff(stations)[np.minimum(along.astype(int), len(stations) - 2)]
    too_far = np.where(panels <= stock, np.maximum(from_joint - FARTHEST, 0), 0)  # a longer one has no such choice
    misfit = CROWDING * np.maximum(NEAREST - from_joint, 0) + too_far
    return np.ceil(50 * misfit - 1e-6)
