"""The sheets of an .xlsx workbook, as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl

from truss.problem.errors import ProblemError, quoted
from truss.reading.tables.cells import Row, Sheet, plain_characters
from truss.reading.tables.numbers import StoredNumber

# Room for the most nodes with a million bars. A small zip file can unpack to far more than any memory holds.
UNPACKED_BYTES = 256 * 2**20
CELLS = 10_000_000


def read_workbook(data: bytes, wanted: str) -> list[Sheet]:
    """Reads the sheet that is `wanted`, or else all that are visible."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            if sum(part.file_size for part in archive.infolist()) > UNPACKED_BYTES:
                raise ProblemError(f"unpacked, the workbook is above the limit of {UNPACKED_BYTES // 2**20} MB.")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            sheets = _sheets(_choose_sheets(book.worksheets, wanted))
            _put_in_results(sheets, data, _awaits_calculation(archive))
    except ProblemError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML parsers raise
        raise ProblemError("this workbook is damaged, or is not one. Save it again as .xlsx or CSV.") from None
    return [sheet._replace(rows=[row for row in sheet.rows if any(row.cells)]) for sheet in sheets]


def _choose_sheets(worksheets: list[Any], wanted: str) -> list[Any]:
    if not wanted:
        return [sheet for sheet in worksheets if sheet.sheet_state == "visible"]
    if named := [sheet for sheet in worksheets if sheet.title.strip().casefold() == wanted.casefold()]:
        return named[:1]
    names = ", ".join(quoted(sheet.title) for sheet in worksheets)
    raise ProblemError(f"there is no sheet {quoted(wanted)}. The workbook has {names}.")


def _sheets(worksheets: list[Any]) -> list[Sheet]:
    sheets, count = [], 0
    for worksheet in worksheets:
        rows = []
        for line, cells in _lines(worksheet):
            if (count := count + len(cells) + 1) > CELLS:
                raise ProblemError(f"the workbook is above the limit of {CELLS:,} cells.")
            if any(texts := ["=" + _formula(cell) if cell.data_type == "f" else _text(cell.value) for cell in cells]):
                rows.append(Row(line, texts))
        sheets.append(Sheet(rows, name=worksheet.title))
    return sheets


def _lines(worksheet: Any) -> Iterator[tuple[int, Any]]:
    worksheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    return enumerate(worksheet.iter_rows(), 1)


def _formula(cell: Any) -> str:
    return str(getattr(cell.value, "text", cell.value)).removeprefix("=")


def _text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(repr(value).removesuffix(".0"))
    return "" if value is None else " ".join(plain_characters(str(value)).split())


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    name = "xl/workbook.xml"
    return name in archive.namelist() and bool(re.search(b'fullCalcOnLoad="(1|true)"', archive.read(name)))


def _put_in_results(sheets: list[Sheet], data: bytes, awaits_calculation: bool) -> None:
    """Replace each formula by its stored result. One without a result stays, and is refused if it is needed."""
    book = None
    for sheet in sheets:
        rows = {row.line: row for row in sheet.rows if any(cell.startswith("=") for cell in row.cells)}
        if not rows:
            continue
        book = book or openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False, data_only=True)
        results = [
            (rows[line], column, _text(cell.value))
            for line, cells in _lines(book[sheet.name])
            if line in rows
            for column, cell in enumerate(cells)
            if rows[line].cell(column).startswith("=") and (cell.value is not None or cell.data_type != "n")
        ]
        # Programs that cannot calculate store 0 for every formula, and leave the rest to the spreadsheet.
        if not (awaits_calculation and all(result == "0" for *_, result in results)):
            for row, column, result in results:
                row.cells[column] = result
