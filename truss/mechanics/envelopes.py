"""The least and the greatest of any linear response, over every pattern and direction, with none enumerated."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from truss.ground.loading import ACROSS, ALONG, OPTIONAL, STEADY, Loading, weight_factor
from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.model import StructuralModel
from truss.problem.loads import Combination

CHUNK = 128  # optional loads solved at once, so that thousands need little memory


class Range(NamedTuple):
    """The least and the greatest of a response. The last axis runs over the combinations."""

    low: np.ndarray
    high: np.ndarray

    @property
    def extreme(self) -> np.ndarray:
        """Whichever end is further from zero."""
        return np.where(self.high >= -self.low, self.high, self.low)


class LoadFactors(NamedTuple):
    """The factors on the columns of loads by their role, each as columns x combinations; and those on self-weight.

    If r holds a response to each column, its envelope is centred on r · (steady + optional / 2) plus the response to
    self-weight, and reaches |r| · |optional| / 2 + hypot(r · along, r · across) to either side.
    """

    steady: np.ndarray
    optional: np.ndarray
    along: np.ndarray
    across: np.ndarray
    self_weight: np.ndarray


def load_factors(loading: Loading, combinations: Sequence[Combination]) -> LoadFactors:
    factors = np.array([loading.factors(combination) for combination in combinations]).T
    steady, optional, along, across = (
        factors * (loading.roles == role)[:, None] for role in (STEADY, OPTIONAL, ALONG, ACROSS)
    )
    return LoadFactors(steady, optional, along, across, np.array(list(map(weight_factor, combinations))))


def envelopes(
    model: StructuralModel, combinations: Sequence[Combination], respond: Callable[[np.ndarray], np.ndarray]
) -> Range:
    """Return the range of a response in each combination. `respond` takes columns of loads to columns of it.

    A mechanism is linear only in what it can carry, so the steady loads of a combination are added up first.
    """
    loading, factors = model.loading, load_factors(model.loading, combinations)
    columns = loading.on(len(model.points))
    middle = respond(columns @ factors.steady + np.outer(model.self_weight, factors.self_weight))
    swing = np.zeros(middle.shape)
    if ALONG in loading.roles:
        swing = np.hypot(respond(columns @ factors.along), respond(columns @ factors.across))
    for start in range(0, len(loading.optional), CHUNK):
        chunk = loading.optional[start : start + CHUNK]
        halves = respond(columns[:, chunk].toarray()) / 2
        middle += halves @ factors.optional[chunk]
        swing += abs(halves) @ abs(factors.optional[chunk])
    return Range(middle - swing, middle + swing)


def force_envelope(truss: ElasticTruss) -> Range:
    """Return each member's least and greatest force over all the strength combinations."""
    low, high = envelopes(truss.model, truss.model.loading.strength, truss.forces)
    return Range(low.min(axis=1), high.max(axis=1))
