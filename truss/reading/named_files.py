"""The files that a problem's [domain] names, read into it."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from truss.problem import values
from truss.problem.domain import Domain
from truss.problem.errors import within
from truss.problem.model import Note
from truss.reading.dxf.domain import read_drawings
from truss.reading.findings import ReaderHints
from truss.reading.mesh_files import read_meshes
from truss.reading.models.domain import find_reader, read_models
from truss.reading.tables.domain import read_tables

# Keys that steer the reading, and are not part of the Domain that comes of it.
READING_KEYS = ("layer", "mesh_unit")


def read_named_files(written: Any, hints: ReaderHints, folder: Path) -> tuple[dict[str, Any], list[Note]]:
    """Returns the [domain] table with plain lists in place of the files' names, and the readers' notes."""
    with within("[domain]"):
        domain = values.table(written, [*(field.name for field in fields(Domain)), *READING_KEYS])
    notes = read_meshes(domain, hints, folder) + read_drawings(domain, hints, folder)
    is_whole_model = find_reader(domain.get("bars"), folder) is not None
    notes += read_models(domain, hints, folder)
    return domain, notes if is_whole_model else notes + read_tables(domain, hints, folder)
