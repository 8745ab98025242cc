"""Single values as users write them, made into clean numbers and words or refused."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from truss.problem import limits
from truss.problem.errors import ProblemError, quoted, suggestion
from truss.problem.units import Kind, Units

Vector = tuple[float, ...]

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[-+]?(?i:nan|infinity|inf)\b)\s*(.*)", re.DOTALL)
_UNDECODED = re.compile("[\ud800-\udfff]")


def quantity(value: Any, kind: Kind = "number", units: Units | None = None) -> float:
    """Read a finite number, or convert text such as "355 MPa" to the problem's units."""
    if isinstance(value, str):
        match = _QUANTITY.fullmatch(value.strip().replace("\u2212", "-"))
        if not match or (match[2] and kind == "number"):
            raise ProblemError(f"{quoted(value)} is not a number.")
        if re.match(r"[,.'\d]", match[2]):
            raise ProblemError(f"{quoted(value)} is ambiguous. Use a decimal point and no thousands separator.")
        if re.match(r"/\s*\d", match[2]):
            raise ProblemError(f"{quoted(value)} is a fraction. Write it with a decimal point, as 0.5 for 1/2.")
        number = float(match[1])
        if match[2]:
            if units is None:
                raise ProblemError(
                    f"{quoted(value)} is not a plain number. To use units, first set those of the results: "
                    '[units] with length = "m" and force = "kN" in a file, or --units m,kN.'
                )
            number *= units.factor(match[2], kind)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = math.inf if isinstance(value, int) and abs(value) > 1e308 else float(value)
    else:
        raise ProblemError(f"{quoted(value)} is not a number.")
    if not math.isfinite(number):
        raise ProblemError(f"{'NaN' if math.isnan(number) else 'infinity'} is not a finite number.")
    if abs(number) > limits.LARGEST:
        raise ProblemError(f"{number:g} is above the limit of {limits.LARGEST:g}. Use larger units.")
    return number


def positive(value: Any, kind: Kind = "number", units: Units | None = None, *, or_zero: bool = False) -> float:
    number = quantity(value, kind, units)
    if number < 0 or (number == 0 and not or_zero):
        raise ProblemError(f"must be {'zero or ' if or_zero else ''}positive, not {quoted(value)}.")
    if 0 < number < limits.SMALLEST:
        raise ProblemError(f"{number:g} is below the limit of {limits.SMALLEST:g}. Use smaller units.")
    return number


def whole(value: Any) -> int:
    number = quantity(value)
    if number != int(number):
        raise ProblemError(f"{quoted(value)} is not a whole number.")
    return int(number)


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def listed(value: Any, example: str) -> Sequence[Any]:
    if not is_list(value):
        raise ProblemError(f"expected a list such as {example}, not {quoted(value)}.")
    return value


def vector(value: Any, dimension: int, kind: Kind, units: Units | None) -> Vector:
    parts = listed(value, str([0, -1, 0][:dimension]))
    if len(parts) != dimension:
        count = f"{len(parts)} component{'' if len(parts) == 1 else 's'}"
        raise ProblemError(
            f"[{quoted(', '.join(map(str, parts)))[1:-1]}] has {count}, but a {dimension}D domain needs {dimension}."
        )
    return tuple(quantity(part, kind, units) for part in parts)


def text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ProblemError(f"expected text in quotes, not {quoted(value)}.")
    return _UNDECODED.sub(_as_windows_1252, str(value)).strip()


def _as_windows_1252(match: re.Match[str]) -> str:
    """Decode a lone surrogate as the Windows-1252 byte that it stands for.

    Python passes on an argument's bytes that are not UTF-8 as lone surrogates, which no file can hold.
    """
    byte = ord(match[0]) - 0xDC00
    return bytes([byte]).decode("cp1252", "replace") if 0x80 <= byte <= 0xFF else "\ufffd"


def choice(value: Any, known: Iterable[str], what: str) -> str:
    word, known = text(value).lower(), list(known)
    if word not in known:
        raise ProblemError(f"unknown {what} {quoted(value)}. {suggestion(word, known)}")
    return word


def key_name(written: object) -> str:
    return re.sub(r"[-\s]", "_", str(written).strip().lower())


def table(value: Any, keys: Iterable[str], required: Iterable[str] = ()) -> dict[str, Any]:
    """Return a mapping with its keys in their usual spelling; refuse unknown, repeated and missing ones."""
    keys = list(keys)
    if not isinstance(value, Mapping):
        raise ProblemError(f"expected a table of keys such as {keys[0]}, not {quoted(value)}.")
    clean: dict[str, Any] = {}
    for written, item in value.items():
        key = key_name(written)
        if key not in keys:
            raise ProblemError(f"unknown key {quoted(written)}. {suggestion(key, keys)}")
        if key in clean:
            raise ProblemError(f'the key "{key}" is given twice.')
        clean[key] = item
    for key in required:
        if key not in clean:
            raise ProblemError(f'the key "{key}" is missing.')
    return clean
