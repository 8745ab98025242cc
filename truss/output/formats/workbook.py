"""The schedules of a design as one workbook."""

import io
from collections.abc import Sequence
from typing import Any

from truss.design.model import Design
from truss.output import summary, tables
from truss.output.cutting_list import cutting_list, cutting_notes, mark_table
from truss.output.joint_schedule import joint_check_table, welding_notes
from truss.problem.errors import ProblemError, printable

MOST_ROWS = 1_048_576  # of a sheet


def workbook_bytes(design: Design) -> bytes:
    from openpyxl import Workbook

    notes = [("Cutting", note) for note in cutting_notes(design)]
    notes += [("Welding", note) for note in welding_notes(design)]
    sheets: dict[str, Sequence[Sequence[object]]] = {
        "Summary": [["Title", summary.title_of(design)], *summary.record_rows(design), *notes],
        "Joints": tables.joint_table(design),
        "Members": tables.member_table(design, customary=True),
        "Cutting list": cutting_list(design, customary=True),
        "Reactions": tables.reaction_table(design),
        "Movements": tables.displacement_table(design),
        "Marks": mark_table(design),
    }
    if checks := joint_check_table(design):
        sheets["Welded joints"] = checks
    book, out = Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        if len(rows) > MOST_ROWS:
            raise ProblemError(f"the {name.lower()} need {len(rows):,} rows, which no sheet holds. Use the .csv files.")
        _fill(book.create_sheet(name), rows)
    book.save(out)
    return out.getvalue()


def _fill(sheet: Any, rows: Sequence[Sequence[object]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: object, heading: bool) -> object:
        if not isinstance(value, str):
            return float(f"{value + 0.0:.9g}") if isinstance(value, float) else value
        text = WriteOnlyCell(sheet, printable(value) or None)
        if value:
            text.data_type, text.font = "s", Font(bold=heading)  # or one that starts with = would be a formula
            text.quotePrefix = value.lstrip().startswith(tuple("=+-@"))
        return text

    for number, column in enumerate(zip(*rows[:200]), 1):
        widest = max(len(value) if isinstance(value, str) else 9 for value in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(widest + 2, 140)
    sheet.freeze_panes = "A2"
    for number, row in enumerate(rows):
        sheet.append([cell(value, number == 0) for value in row])
