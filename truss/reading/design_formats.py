"""The released formats of design.json, as far as the problem and the steps in them go."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from truss.problem import limits, values
from truss.problem.errors import ProblemError, quoted, within
from truss.reading.text_files import parse_json, read_text

DESIGN_FORMAT = 3
_NEW_IN_FORMAT_2 = {"command": "design", "cut_short": False, "tradeoff": [], "patterns": [], "alternatives": []}
MOST_MEMBERS = 2000


def validate_members(written: Any) -> int:
    """Validate the limit on the count of members of a truss with free joints."""
    if not 1 <= (count := values.whole(written)) <= MOST_MEMBERS:
        raise ProblemError(f"it must be from 1 to {MOST_MEMBERS:,}, not {count:,}.")
    return count


# The steps that a design.json records, and how the value of each is read.
STEPS: dict[str, Callable[[Any], Any]] = {
    "simplify": lambda percent: values.positive(percent, or_zero=True),
    **dict.fromkeys(("refine", "buckling", "brace", "buildable"), bool),
    "effort": values.positive,
    "members": validate_members,
}


def design_data(text: str) -> dict[str, Any]:
    """Returns the content of a design.json of any released format, with today's keys. It keeps its `format`."""
    data = parse_json(text)
    if not isinstance(data, dict) or "format" not in data or "problem" not in data:
        raise ProblemError('this is not a design.json: it needs the keys "format" and "problem".')
    version = data["format"]
    if isinstance(version, int) and version > DESIGN_FORMAT:
        raise ProblemError(
            f"a newer release wrote this, in format {version}; this one reads {DESIGN_FORMAT}. Upgrade truss."
        )
    if version not in range(1, DESIGN_FORMAT + 1) or isinstance(version, bool):
        raise ProblemError(f"unknown format {quoted(version)}; this release reads formats 1 to {DESIGN_FORMAT}.")
    return data if version > 1 else _NEW_IN_FORMAT_2 | data | {"steps": _steps_of_format_1(data)}


def _steps_of_format_1(data: Mapping[str, Any]) -> dict[str, Any]:
    """Infers the steps asked for from those taken. The loss allowed for simplifying was at least its own."""
    try:
        taken = {change["step"]: change["value"] for change in data["changes"]}
        steps: dict[str, Any] = {step: True for step in ("refine", "buckling", "brace") if step in taken}
        if "simplify" in taken:
            loss = taken["simplify"] / data["grid_lower_bound"] - 1
            steps = {"simplify": max(math.ceil(1e4 * loss), 1) / 100} | steps
    except (KeyError, TypeError, ValueError, ArithmeticError):
        return {}  # read_design names the damage, and the problem alone can still be read
    return steps


def stored_steps(path: Path | None) -> dict[str, Any]:
    """Returns the keywords of `optimize` that a design.json was made with; none for any other file."""
    if path is None or path.suffix.lower() != ".json":
        return {}
    with within(str(path)):
        return validate_steps(design_data(read_text(path, limits.DESIGN_BYTES)).get("steps", {}))


def validate_steps(written: Any) -> dict[str, Any]:
    with within("steps"):
        steps = values.table(written, STEPS)
        return {key: STEPS[key](value) for key, value in steps.items()}
