"""A force as students write it: by a word such as "down", or by its size and angle, as "10@270"."""

import math
import re
from collections.abc import Mapping
from typing import Any

from truss.problem import values
from truss.problem.domain import Domain
from truss.problem.errors import ProblemError, quoted
from truss.problem.units import Kind, Units
from truss.problem.values import Vector

# Anticlockwise from the x axis, in degrees.
ANGLES = {"up-right": 45, "up-left": 135, "down-left": 225, "down-right": 315}
ANGLES |= {"right": 0, "up": 90, "left": 180, "down": 270}
_WORD = rf"({'|'.join(ANGLES)})(?:wards?)?"
_WITH_WORD = re.compile(rf"(.*?)\s*[@∠]?\s*{_WORD}", re.IGNORECASE | re.DOTALL)
_WITH_ANGLE = re.compile(r"(.*?)\s*[@∠]\s*(.*?)\s*(?:°|deg(?:rees?)?)?", re.IGNORECASE | re.DOTALL)


def is_directed(written: Any) -> bool:
    """Tell whether a force is written by its direction, and not by its components."""
    if isinstance(written, str):
        return bool(_WITH_WORD.fullmatch(written.strip()) or _WITH_ANGLE.fullmatch(written.strip()))
    return isinstance(written, Mapping)


def directed_vector(written: Any, domain: Domain, kind: Kind, units: Units | None) -> Vector:
    """Return the components of a force that `is_directed`. In 3D its angle lies in the upright plane through x."""
    angle: Any
    if isinstance(written, Mapping):
        table = values.table(written, ["size", "angle"], required=["size", "angle"])
        size, angle = table["size"], table["angle"]
    elif match := _WITH_WORD.fullmatch(written.strip()):
        size, angle = match[1] or 1, ANGLES[match[2].lower()]
    else:
        match = _WITH_ANGLE.fullmatch(written.strip())
        assert match is not None
        size, angle = match[1] or 1, match[2]
    if (size := values.quantity(size, kind, units)) < 0:
        raise ProblemError(f"{quoted(written)} has both a minus sign and a direction. Give its size without the sign.")
    radians, parts = math.radians(values.quantity(angle)), [0.0] * domain.dimension
    # Rounding makes a right angle exact, on which a problem's symmetry depends.
    parts[0], parts[domain.vertical] = (size * round(share(radians), 15) + 0.0 for share in (math.cos, math.sin))
    return tuple(parts)
