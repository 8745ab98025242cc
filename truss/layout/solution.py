"""What passes between the loop, a formulation and its solvers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from truss.layout.certificate import Certificate
from truss.mechanics.statics import Layout

Stop = Callable[[], bool]

USABLE_IMBALANCE = 1e-7  # of the largest load: an iterate further from balance is not offered as a layout
IDLE_SHARE = 1e-3  # times the tolerance: what a bar that carries nothing keeps, so that it can mend a rounding error


class WarmStart(NamedTuple):
    """A warm start holds an earlier `state`, with a row for each present bar, and a field within its limits."""

    state: np.ndarray
    field: Certificate


@dataclass(frozen=True, eq=False)
class Solution:
    """This is a solver's answer on some bars. With no `layout` they cannot carry the loads, as the certificate shows.

    `scaled_value` is the layout's, and `slack` how far above the optimum on these bars that may be, relatively.
    """

    layout: Layout | None
    certificate: Certificate
    scaled_value: float = np.inf
    slack: float = 0.0
    steps: int = 0
    state: np.ndarray | None = None  # bars x columns, for a warm start


class ConeForm(NamedTuple):
    """This is a problem on some bars as `run_clarabel` takes it, equilibrium first, and how to read its unknowns."""

    c: np.ndarray
    A: sparse.csc_array
    b: np.ndarray
    cones: list[int]
    layout: Callable[[np.ndarray], Layout]
