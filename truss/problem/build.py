"""The rules that a buildable truss keeps to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from truss.problem import limits, parts, values
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.places import At, PlaceReader, pinned_axes

WELDED = "welded"


@dataclass(frozen=True)
class Build:
    """The [build] table holds the fabrication rules that a buildable truss must keep.

    Attributes:
        chords: Segments or named sides, each to be covered from end to end by members of one section.
        mirror: The axes along which the truss must be symmetric, such as "x" or "xz"; "" for none.
        min_angle: The least angle between members at a joint, in degrees.
        clearance: The least distance between the axes of members that share no joint.
        max_members, max_sections: The greatest number of members, and of different sections.
        joints: "welded" checks the joints of directly welded hollow sections. "pinned", the default, checks none.
        max_slenderness: The greatest ratio of a member's length to its least radius of gyration.
        max_piece: The stock length. A longer straight run of members is spliced.
    """

    chords: Sequence[At] | None = None
    mirror: str | None = None
    min_angle: float | None = None
    clearance: float | None = None
    max_members: int | None = None
    max_sections: int | None = None
    joints: str | None = None
    max_slenderness: float | None = None
    max_piece: float | None = None


def validate_build(written: Any, places: PlaceReader) -> Build | None:
    if written is None:
        return None
    build = parts.part(written, Build, "[build]")
    given: dict[str, Any] = {}
    for key, check in (("chords", _chords), ("mirror", _mirror), ("min_angle", _angle), ("clearance", _clearance)):
        if (value := getattr(build, key)) is not None:
            with within(f"[build] {key}"):
                given[key] = check(value, places)
    for key in ("max_members", "max_sections"):
        if (value := getattr(build, key)) is not None:
            with within(f"[build] {key}"):
                given[key] = values.whole(values.positive(value))
    if build.joints is not None:
        with within("[build] joints"):
            given["joints"] = values.choice(build.joints, ["pinned", WELDED], "kind of joint")
            if given["joints"] == WELDED and places.units is None:
                raise ProblemError("the rules for welded joints depend on real sizes and strengths, so give [units].")
    given |= parts.quantities(build, "[build]", {"max_slenderness": "number", "max_piece": "length"}, places.units)
    return Build(**given)


def _chords(written: Any, places: PlaceReader) -> tuple[At, ...]:
    example = '[[[0, 0], [12, 0]], "top"]'
    lines = [written] if isinstance(written, str) else values.listed(written, example)
    limits.at_most(len(lines), limits.CHORDS, "chords")
    chords = []
    for number, line in enumerate(lines, 1):
        at, _ = places.at_or_around(line, None)
        is_side = isinstance(at, str) and len(pinned_axes(at, places.domain)) == places.dimension - 1
        if at is None or not (is_side or (isinstance(at, tuple) and isinstance(at[0], tuple))):
            raise ProblemError(f"chord {number} is not a line. Give a list of segments or sides, such as {example}.")
        chords.append(at)
    return tuple(chords)


def _mirror(written: Any, places: PlaceReader) -> str:
    axes = set(
        re.sub(r"[\s,]", "", "".join(map(str, written)) if values.is_list(written) else values.text(written)).lower()
    )
    if axes - set("xyz"[: places.dimension]):
        raise ProblemError(f'cannot mirror along {quoted(written)}. Name the axes, as "x", or none as "".')
    return "".join(sorted(axes))


def _angle(written: Any, _: PlaceReader) -> float:
    degrees = values.positive(
        re.sub(r"\s*(°|deg(rees)?)$", "", written) if isinstance(written, str) else written, or_zero=True
    )
    if degrees > 90:
        raise ProblemError(f"is in degrees, up to 90, and cannot be {degrees:g}.")
    return degrees


def _clearance(written: Any, places: PlaceReader) -> float:
    return values.positive(written, "length", places.units, or_zero=True)
