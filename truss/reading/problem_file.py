"""Problems from files: TOML, the files that it names, and the problem inside a design.json."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from truss.problem import limits, values
from truss.problem.errors import within
from truss.problem.model import TABLES, Note, Problem, validate_units, with_notes
from truss.reading.catalogue_table import read_catalogues
from truss.reading.design_formats import design_data
from truss.reading.findings import find_hints
from truss.reading.named_files import read_named_files
from truss.reading.text_files import decode_with_notes, parse_toml, read_bytes, read_text

Tables = dict[str, Any]


def read(path: str | os.PathLike[str]) -> Problem:
    """Read a .toml problem file, or the problem inside a design.json."""
    tables, notes = read_tables(Path(path))
    return problem_from(tables, str(path), notes)


def problem_from(tables: Mapping[str, Any], source: str, notes: Sequence[Note] = ()) -> Problem:
    with within(source):
        problem = Problem.from_dict(tables, source=source)
    return with_notes(problem, notes)


def read_tables(path: Path, overridden: Callable[[Tables], Tables] = dict) -> tuple[Tables, list[Note]]:
    """Returns a problem's unchecked tables, with the files that they name read in, and the readers' notes.

    The readers take their hints from the tables as they will be once they are `overridden`.
    """
    with within(str(path)):
        if path.suffix.lower() == ".json":
            return values.table(design_data(read_text(path, limits.DESIGN_BYTES))["problem"], TABLES), []
        text, notes = decode_with_notes(read_bytes(path), path.name)
        tables = values.table(parse_toml(text), TABLES)
        units = validate_units(tables.get("units"))
    hints = find_hints(overridden(tables), units)
    if "domain" in tables:
        with within(str(path)):
            tables["domain"], read_notes = read_named_files(tables["domain"], hints, path.parent)
        notes += read_notes
    with within(str(path)):
        notes += read_catalogues(tables, units, path.parent)
    return tables, notes


def with_key(tables: Mapping[str, Any], path: str, value: Any) -> dict[str, Any]:
    """Returns a copy of the tables with a key such as "domain.grid" set, whatever letter case the file gave it."""
    name, _, rest = path.partition(".")
    others = {key: item for key, item in tables.items() if values.key_name(key) != name}
    if rest:
        inner: Any = next((item for key, item in tables.items() if key not in others), {})
        value = with_key(inner, rest, value) if isinstance(inner, Mapping) else inner
    return others | {name: value}


def value_of(tables: Any, path: str) -> Any:
    """Returns the value of a key such as "material.kmod", or None."""
    for name in path.split("."):
        items = tables.items() if isinstance(tables, Mapping) else ()
        tables = next((item for key, item in items if values.key_name(key) == name), None)
    return tables


def without_key(tables: Mapping[str, Any], path: str) -> dict[str, Any]:
    """Returns a copy of the tables that lacks a key such as "material.weight"."""
    name, _, rest = path.partition(".")
    kept = {key: item for key, item in tables.items() if rest or values.key_name(key) != name}
    inner = [key for key, item in kept.items() if values.key_name(key) == name and isinstance(item, Mapping)]
    return kept | {key: without_key(kept[key], rest) for key in inner}
