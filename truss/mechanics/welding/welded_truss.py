"""The arrays that the check of welded joints reads and fills."""

from typing import NamedTuple

import numpy as np

from truss.mechanics.framework import Framework

PLAIN, LOADED, SUPPORTED = range(3)  # the roles of joints
FIRST, SECOND, BRACES, FLAGS, CROSSES = range(5)  # the columns of `WeldedTruss.joints`


class Forces(NamedTuple):
    """The members' forces in each strength combination, in local units."""

    low: np.ndarray  # combinations x members
    high: np.ndarray
    columns: np.ndarray  # members x columns of loads; with no columns, the members' ranges count as independent
    swings: np.ndarray  # combinations x columns: by how much of each column the loads may vary either way


class WeldedTruss(NamedTuple):
    """Holds the inputs of the check, and its results in `joints` and `braces`."""

    frame: Framework
    forces: Forces
    roles: np.ndarray
    sections: np.ndarray  # a number for each distinct section and material
    tubes: np.ndarray
    step: float  # an eccentricity is a multiple of it
    joints: np.ndarray
    braces: np.ndarray  # joints x the greatest degree x BRACE_COLUMNS
