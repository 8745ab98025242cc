"""A table's file, opened as sheets whatever its format."""

import re
from pathlib import Path

from truss.problem.errors import ProblemError
from truss.problem.model import Note
from truss.reading.tables.cells import Sheet, split_text
from truss.reading.text_files import decode_with_notes, locate, read_bytes

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def file_and_sheet(name: str, folder: Path) -> tuple[Path, str]:
    """Splits a name such as "roof.xlsx#Nodes" into the file's path and the sheet's name."""
    match = re.fullmatch(r"(.*?\.xls[xm])\s*[#!](.*)", name, re.IGNORECASE)
    return (locate(match[1], folder), match[2].strip()) if match else (locate(name, folder), "")


def read_sheets(path: Path, sheet: str = "") -> tuple[list[Sheet], list[Note]]:
    """Reads a file's sheets. Its content decides the format, since programs give text the ending .xls."""
    data, ending = read_bytes(path), path.suffix.lower()
    if data.startswith(_OLD_OFFICE):
        raise ProblemError("this is an old .xls workbook, or one with a password. Save it as a plain .xlsx, or as CSV.")
    if data.startswith(_ZIP) and ending in (".ods", ".xlsb", ".numbers"):
        raise ProblemError(f"{ending} workbooks cannot be read. Save it as .xlsx or CSV.")
    if data.startswith(_ZIP):
        from truss.reading.tables.workbook import read_workbook

        return read_workbook(data, sheet), []
    text, notes = decode_with_notes(data, path.name)
    return [split_text(text)], notes
