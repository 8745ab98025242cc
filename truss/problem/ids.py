"""The names that users give their own nodes and bars."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from truss.problem import values
from truss.problem.errors import ProblemError, quoted


def id_key(written: object) -> str:
    """Return the key by which ids match: letter case is ignored, and 7, 07, 7.0 and 7.000e+00 are one id."""
    text = str(written).strip()
    if re.fullmatch(r"\+?\d{1,15}([.,]0{1,2}|\.0{4,}|(\.\d+)?[eE]\+\d\d)?", text):
        number = float(text.replace(",", "."))
        return str(int(number)) if number.is_integer() else text
    return text.casefold()


def positions(ids: Iterable[str]) -> dict[str, int]:
    return {id_key(name): position for position, name in enumerate(ids)}


def one_for_each(written: Any, count: int, noun: str, example: str) -> Sequence[Any]:
    given = values.listed(written, example)
    if len(given) != count:
        raise ProblemError(f"gives {len(given):,} for {count:,} {noun}s. Give one for each {noun}, in their order.")
    return given


def validate_ids(written: Any, count: int, noun: str) -> tuple[str, ...]:
    ids, seen = tuple(map(values.text, one_for_each(written, count, noun, '["A", "B", "C"]'))), set()
    for name in ids:
        if not name or id_key(name) in seen:
            raise ProblemError(f"the id {quoted(name)} is {'repeated' if name else 'empty'}.")
        seen.add(id_key(name))
    return ids
