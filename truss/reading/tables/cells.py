"""Rows of cells, from CSV as spreadsheets save it: any separator, empty rows and columns."""

import csv
import io
import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from truss.problem.errors import ProblemError

_SAMPLE_LETTERS = 20_000


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @property
    def is_comment(self) -> bool:
        """Whether the row is a comment. A first cell such as "#1" is an id, and "#REF!" a spreadsheet's error."""
        first = self.cell(0)
        return first.startswith(("#", "%", "//")) and not re.fullmatch(r"#\w{0,2}\d+|#[A-Z/0]+[!?]|#N/A", first)


class Sheet(NamedTuple):
    """The filled rows of a workbook's sheet, which has a name, or of a text file, which has a separator."""

    rows: list[Row]
    separator: str = ""
    name: str = ""


def plain_characters(text: str) -> str:
    """Turns typographers' spaces and minus, and the wide digits of East Asian keyboards, into ASCII."""
    text = re.sub("[\u00a0\u202f\u2009\u3000]", " ", text).replace("\u2212", "-")
    return re.sub("[－．０-９]+", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)


def split_text(text: str) -> Sheet:
    text = plain_characters(text)
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text, separator = text[declared.end() - 1 :], declared[1]
    else:
        separator = next((mark for mark in "\t;|," if _is_split_by(text[:_SAMPLE_LETTERS], mark)), " ")
    if separator == " ":
        text = text.replace("\t", " ")
    elif separator == "\t" and "\t\t" in text:
        text = _without_aligning_tabs(text)
    return Sheet(_rows(text, separator), separator)


def _rows(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, list(map(str.strip, cells))) for cells in reader]
    except csv.Error as error:
        raise ProblemError(f"line {reader.line_num}: {error}.") from None
    return [row for row in rows if any(row.cells)]


def _is_split_by(text: str, separator: str) -> bool:
    """Tells whether most rows with digits in them have several cells; titles and comments do not count."""
    rows = [row for row in _rows(text, separator) if not row.is_comment]
    with_data = [row for row in rows if re.search(r"\d|\b\w\b", " ".join(row.cells))]
    split = Counter(len(row.filled) > 1 for row in with_data or rows)
    return split[True] > 0 and split[True] >= split[False]


def _without_aligning_tabs(text: str) -> str:
    """Collapses runs of tabs, if a person typed them to line up the columns."""
    rows = [row for row in _rows(text, "\t") if len(row.filled) > 1]
    is_typed = len({len(row.filled) for row in rows}) == 1 and len({len(row.cells) for row in rows}) > 1
    return re.sub("\t+", "\t", text) if is_typed else text


def refuse_totals(last: Row, noun: str) -> None:
    if last.filled[0].lower().rstrip(":") in ("total", "totals", "sum"):
        raise ProblemError(f"line {last.line}: this looks like a row of totals, not a {noun}. Remove it.")
