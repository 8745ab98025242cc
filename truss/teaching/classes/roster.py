"""The students of a class, from a table such as Moodle and Canvas export."""

import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from truss.problem import limits
from truss.problem.errors import ProblemError, counted, printable, quoted, within
from truss.reading.tables.cells import Row
from truss.reading.tables.files import read_sheets

MOST_STUDENTS = 5000
# For each, the likeliest heading first.
ID = (
    "idnumber",
    "studentid",
    "studentnumber",
    "studentno",
    "sisuserid",
    "matrikelnummer",
    "id",
    "userid",
    "number",
    "username",
    "sisloginid",
    "login",
)
EMAIL = "email", "emailaddress", "mail"
NAME, FIRST, LAST = (
    ("name", "fullname", "studentname", "student"),
    ("firstname", "givenname", "first", "vorname"),
    ("lastname", "surname", "familyname", "last", "nachname"),
)
PARTICIPANT = ("identifier",)  # the only id in some of Moodle's grading worksheets
IDENTIFYING = *ID, *EMAIL, *PARTICIPANT, *NAME, *FIRST, *LAST
NOT_STUDENTS = "pointspossible", "studenttest", "teststudent"  # Canvas adds these rows
_UNMARKED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "ı": "i"})


class Student(NamedTuple):
    """A row of the roster. `aliases` are the cells of every column that holds an id."""

    id: str
    name: str
    email: str
    aliases: frozenset[str]

    @property
    def folder(self) -> str:
        name = re.sub(r"[^\w@.-]", "_", self.id).strip(".")[:80]
        return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)\b", name) or not name else name


class Roster(NamedTuple):
    """A class's table: its `headings`, each student's row, and Canvas's row of `points`, which is else empty."""

    headings: list[str]
    id_heading: str
    rows: dict[Student, Row]
    points: Row
    notes: list[str]  # what there is to say about the reading

    @property
    def students(self) -> list[Student]:
        return list(self.rows)


def plain(text: str) -> str:
    """Returns a text's letters and digits, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold()).translate(_UNMARKED)))


def id_key(text: str) -> str:
    """Makes an id comparable. It loses its leading zeros, as it would in a spreadsheet."""
    return plain(text).lstrip("0") or plain(text)


def read_roster(path: Path) -> Roster:
    with within(str(path)):
        sheets, notes = read_sheets(path)
        rows = next((sheet.rows for sheet in sheets if sheet.rows), [])
        if sheets and sheets[0].separator == " ":  # one column, whose cells have spaces
            rows = [Row(row.line, [" ".join(row.filled)]) for row in rows]
        top = next(
            (k for k, row in enumerate(rows[:20]) if set(map(plain, row.cells)) & {*ID, *EMAIL, *PARTICIPANT}), None
        )
        if top is None:
            raise ProblemError('found no column of ids. Head one "id", and another "name".')
        headings = list(map(plain, rows[top].cells))
        ids, emails, participants, names, firsts, lasts = (
            [headings.index(h) for h in known if h in headings] for known in (ID, EMAIL, PARTICIPANT, NAME, FIRST, LAST)
        )
        others = ids + emails + participants
        named = firsts[:1] + lasts[:1] if firsts and lasts else names[:1] or lasts[:1] or firsts[:1]
        listed = [row for row in rows[top + 1 :] if row.cells != rows[top].cells]
        kept = [row for row in listed if plain("".join(map(row.cell, named))) not in NOT_STUDENTS]
        kept = [row for row in kept if any(map(row.cell, others + named))]
        limits.at_most(len(kept), MOST_STUDENTS, "students")
        if not kept:
            raise ProblemError("it lists no students.")
        column = next((k for k in others if all(plain(row.cell(k)) for row in kept)), None)
        if column is None:
            raise ProblemError(
                f"line {next(row.line for row in kept if not plain(row.cell(others[0])))}: the id is missing."
            )
        students, lines = [], dict[str, int]()
        for row in kept:
            name = printable(" ".join(filter(None, map(row.cell, named))))
            aliases = frozenset(filter(None, (id_key(row.cell(k)) for k in others)))
            students.append(Student(printable(row.cell(column)), name, row.cell(emails[0]) if emails else "", aliases))
            if (first := lines.setdefault(id_key(students[-1].folder), row.line)) != row.line:
                raise ProblemError(f"lines {first} and {row.line} have the same id, {quoted(students[-1].id)}.")
    skipped = f"; left out {counted(len(listed) - len(kept), 'row')} with no student" if len(kept) < len(listed) else ""
    said = f"{path.name}: {counted(len(students), 'student')}, by the column {quoted(rows[top].cell(column))}{skipped}"
    points = next((row for row in listed if "pointspossible" in map(plain, row.cells)), Row(0, []))
    told = [said, *(note.text for note in notes)]
    return Roster(rows[top].cells, rows[top].cell(column), dict(zip(students, kept)), points, told)
