"""The text of an answer, from a text, CSV, Word, Excel or HTML file."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from html.parser import HTMLParser
from xml.etree import ElementTree

from truss.problem.errors import ProblemError
from truss.reading.text_files import decode
from truss.teaching.answers.lines import StudentAnswer, Symbols, read_answer

MOST_BYTES, MOST_TEXT = 10 * 2**20, 2**20  # of a file, which may hold pictures; and of text
ZIP_ERRORS = zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError, OSError, ValueError
_WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_MATH = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_MATH_FORMS = {"num": "({})/", "den": "({})", "rad": "sqrt({})", "sup": "^({})", "d": "({})"}
_HEADINGS = "questions?|key|quantity|variable|symbol", "(my|your)?answers?|values?|results?", "units?"
_REFUSED = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "rich text",
    b"\xd0\xcf\x11\xe0": "an old Office file",
}


def answer_in(data: bytes, name: str, blanks: Mapping[str, str], symbols: Symbols | None = None) -> StudentAnswer:
    """Reads the answer in a file. Raises ProblemError only if no question can be found in it."""
    if len(data) > MOST_BYTES:
        raise ProblemError(f"it is larger than the limit of {MOST_BYTES // 2**20} MB.")
    for start, kind in _REFUSED.items():
        if data.startswith(start):
            raise ProblemError(f"it is {kind}, which cannot be marked. Hand in plain text, CSV or a .docx file.")
    texts = _office_texts(data) if data.startswith(b"PK\x03\x04") else _plain_texts(data, name)
    best = max(
        (read_answer(text, blanks, symbols or {}) for text in texts),
        key=lambda answer: (len(answer.given), answer.knows_the_form),
    )
    if not best.knows_the_form:
        raise ProblemError(
            f"no line in it names a question. Write each as on the form, such as {next(iter(blanks))} = 12.3"
        )
    return best


def _plain_texts(data: bytes, name: str) -> list[str]:
    """Returns the ways to read a text, CSV or HTML file as lines of answers, the likeliest first."""
    if len(data) > MOST_TEXT:
        raise ProblemError(f"it is larger than the limit of {MOST_TEXT // 2**20} MB for text.")
    text, tables = decode(data), []
    if name.lower().endswith((".html", ".htm")):
        (page := _Page()).feed(text)
        text = "".join(page.parts)
    for separator in "\t;,":
        try:
            tables += _table_texts(list(csv.reader(io.StringIO(text), delimiter=separator)))
        except csv.Error:
            continue
    return [*tables, text] if name.lower().endswith((".csv", ".tsv")) else [text, *tables]


def _table_texts(rows: Sequence[Sequence[str]]) -> list[str]:
    """Returns a table as lines of answers, read with a question on each row, and with one in each column."""
    rows = [row for row in rows if any(cell.strip() for cell in row)]
    headings = [re.sub(r"\W", "", cell.lower()) for cell in rows[0]] if rows else []
    key, value, unit = ([k for k, text in enumerate(headings) if re.fullmatch(words, text)][:1] for words in _HEADINGS)
    if key and value:  # other columns hold working and remarks
        rows = [[row[k] for k in key + value + unit if k < len(row)] for row in rows[1:]]
    turned = list(zip(*rows)) if len(rows) == 2 else []
    return [
        "\n".join(_line([cell.strip() for cell in row if cell.strip()]) for row in table) for table in (rows, turned)
    ]


def _line(cells: Sequence[str]) -> str:
    """Joins a row's cells into "key = value". Further cells are a unit, or the rest of a list."""
    key, *rest = [cell for cell in cells if cell != "="] or [""]
    return f"{key} = {('; ' if rest[1:] and re.match(r'[-+.0-9]', rest[1]) else ' ').join(rest)}" if rest else key


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []

    def handle_starttag(self, tag: str, _: object) -> None:
        self.parts.append(
            "\n" if tag in ("p", "br", "div", "li", "tr", "pre") else {"sup": "^", "td": "\t"}.get(tag, "")
        )

    def handle_data(self, data: str) -> None:
        self.parts.append(data)


def _office_texts(data: bytes) -> list[str]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                from truss.reading.tables.workbook import read_workbook

                return [
                    text
                    for sheet in read_workbook(data, "")
                    for text in _table_texts([row.cells for row in sheet.rows])
                ] or [""]
            with archive.open("word/document.xml") as part:
                xml = part.read(MOST_BYTES + 1)
        if len(xml) > MOST_BYTES or b"<!DOCTYPE" in xml.replace(b"\0", b""):
            raise ValueError
        return [_word_text(ElementTree.fromstring(xml))]
    except (*ZIP_ERRORS, KeyError, ElementTree.ParseError):
        raise ProblemError("it is not a whole Word or Excel file. Save it as .docx, or as plain text.") from None


def _word_text(element: ElementTree.Element) -> str:
    """Returns Word's text with its tracked changes accepted. Raised text and equations become arithmetic."""
    tag = element.tag.rpartition("}")[2]
    if tag in ("del", "moveFrom", "pPr", "Fallback") or element.find(f"{_WORD}rPr/{_WORD}strike") is not None:
        return ""
    if tag == "tr":
        return _line([text for cell in element if (text := " ".join(_word_text(cell).split()))]) + "\n"
    text = (element.text or "" if tag == "t" else "") + "".join(map(_word_text, element))
    if (raised := element.find(f"{_WORD}rPr/{_WORD}vertAlign")) is not None and raised.get(
        f"{_WORD}val"
    ) == "superscript":
        return f"^{text}"
    if element.tag.startswith(_MATH) and tag in _MATH_FORMS:
        return _MATH_FORMS[tag].format(text)
    return text + {"p": "\n", "br": "\n", "tab": "\t", "noBreakHyphen": "-"}.get(tag, "")
