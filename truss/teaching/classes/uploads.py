"""A class's marks as a file that Moodle or Canvas imports. It names students by the roster's own columns."""

import re
from collections.abc import Mapping
from html import escape
from typing import NamedTuple

from truss.problem.errors import ProblemError, printable, quoted
from truss.teaching.answers.typed import readings
from truss.teaching.classes.roster import IDENTIFYING, Roster, Student, plain
from truss.teaching.marking import Grade

USUAL_POINTS = 100.0
CANVAS_NAMES = ("student",), ("lastname", "firstname")
CANVAS_IDS = "id", "sisuserid", "sisloginid", "integrationid", "rootaccount", "section"  # in the order that it wants
# Moodle refuses a grading worksheet that lacks any of these.
WORKSHEET_COLUMNS = "identifier", "grade", "lastmodifiedgrade"
FILE_NAMES = "canvas.csv", "moodle.csv"
Grades = Mapping[Student, Grade]


class Upload(NamedTuple):
    """A file to import: its name, its rows, and a sentence on what to do with it."""

    name: str
    rows: list[list[object]]
    advice: str


def upload_for(roster: Roster, grades: Grades, title: str, assignment: str | None, points: float | None) -> Upload:
    """Returns the file for the system that exported the roster.

    A student without a mark has no row, as an empty cell would erase any mark that the system already has.
    """
    headings = list(map(plain, roster.headings))
    if any({*names, "id", "section"} <= set(headings) for names in CANVAS_NAMES):
        return _for_canvas(roster, grades, assignment or title, points)
    if set(WORKSHEET_COLUMNS) <= set(headings):
        if assignment:
            raise ProblemError("the roster is the grading worksheet of one assignment, so leave out --assignment.")
        return _for_worksheet(roster, grades, points)
    return _for_moodle(roster, grades, assignment or title, points or USUAL_POINTS)


def _mark(grade: Grade, points: float) -> float:
    return round(grade.score * points, 2)


def _most_points(cell: str, wanted: float | None, whose: str) -> float:
    """Returns what full marks are worth: what the roster's `cell` says, or else what was asked for."""
    try:
        stated = readings(cell)[-1] if cell else 0.0
    except ProblemError:
        stated = -1.0
    if stated < 0 and not wanted:
        raise ProblemError(f"the roster says that {whose} is out of {quoted(cell)}. Give a number with --points.")
    if stated > 0 and wanted and stated != wanted:
        raise ProblemError(
            f"the roster says that {whose} is out of {stated:g}, but --points is {wanted:g}. Leave out --points, "
            "or change the assignment and export the roster again."
        )
    return wanted or stated or USUAL_POINTS


def _for_canvas(roster: Roster, grades: Grades, assignment: str, wanted: float | None) -> Upload:
    """Canvas wants its identifying columns in order, with Section last, and heads an assignment "Name (number)"."""
    headings = list(map(plain, roster.headings))
    names = next(names for names in CANVAS_NAMES if set(names) <= set(headings))
    kept = [headings.index(each) for each in (*names, *CANVAS_IDS) if each in headings]
    found = [
        k
        for k, heading in enumerate(roster.headings)
        if (named := re.fullmatch(r"(.*) \(\d+\)", heading)) and plain(assignment) in (plain(named[1]), headings[k])
    ]
    if len(found) > 1:
        raise ProblemError(
            f"the roster has several assignments called {quoted(assignment)}. "
            f"Give one with its number, as in --assignment {quoted(roster.headings[found[0]])}."
        )
    heading = roster.headings[found[0]] if found else assignment
    points = _most_points(roster.points.cell(found[0]) if found else "", wanted, quoted(heading))
    rows: list[list[object]] = [
        [*(roster.headings[k] for k in kept), heading],
        ["Points Possible", *[""] * (len(kept) - 1), points],
        *([*map(roster.rows[student].cell, kept), _mark(grade, points)] for student, grade in grades.items()),
    ]
    into = f"the {'' if found else 'new '}assignment {quoted(heading)}, out of {points:g}"
    return Upload("canvas.csv", rows, f"In Canvas, choose Grades, then Import. It fills {into}.")


def _for_worksheet(roster: Roster, grades: Grades, wanted: float | None) -> Upload:
    headings = list(map(plain, roster.headings))
    known = *IDENTIFYING, *WORKSHEET_COLUMNS, "maximumgrade", "feedbackcomments"
    kept = [k for k, heading in enumerate(headings) if heading in known]
    if "scale" in headings:
        raise ProblemError("the roster's assignment is graded on a scale. Grade it in points, and download it again.")
    rows: list[list[object]] = [[roster.headings[k] for k in kept]]
    for student, grade in grades.items():
        # Moodle's "-" for no date would be guarded like a formula, and it reads an empty cell alike.
        cells = {headings[k]: "" if (cell := roster.rows[student].cell(k)) == "-" else cell for k in kept}
        points = _most_points(cells.get("maximumgrade", ""), wanted, "the assignment")
        filled = {
            "grade": _mark(grade, points),
            "feedbackcomments": cells.get("feedbackcomments") or _comment(grade),
        }
        rows.append([filled.get(headings[k], cells[headings[k]]) for k in kept])
    return Upload("moodle.csv", rows, "In the Moodle assignment, choose Upload grading worksheet.")


def _comment(grade: Grade) -> str:
    """Returns the feedback on one line. Moodle takes a comment as HTML, and it may quote what the student typed."""
    return escape(printable(" ".join(grade.feedback)), quote=False)


def _for_moodle(roster: Roster, grades: Grades, assignment: str, points: float) -> Upload:
    kept = [k for k, heading in enumerate(roster.headings) if plain(heading) in IDENTIFYING]
    rows: list[list[object]] = [
        [*(roster.headings[k] for k in kept), assignment],
        *([*map(roster.rows[student].cell, kept), _mark(grade, points)] for student, grade in grades.items()),
    ]
    return Upload(
        "moodle.csv",
        rows,
        f"In Moodle, choose Grades, then Import. Identify users by {quoted(roster.id_heading)}, "
        f"and map {quoted(assignment)} to a grade item out of {points:g}.",
    )
