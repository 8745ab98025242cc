"""The files for Moodle and Canvas. Ann answers everything, Bo the first of six questions, and Cy nothing."""

import csv
from pathlib import Path

import pytest

from truss.output.toml_text import toml_keys
from truss.teaching.exercises import exercise_named

CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Notes,Week 3 (812),Current Score
,,,,,,Manual Posting,
    Points Possible,,,,,,30.00,(read only)
"Lee, Ann",71,0042,alee,Statics A,,,0
"Chen, Bo",72,0043,bchen,Statics B,late,,0
"Díaz, Cy",73,0044,cdiaz,Statics B,,12,40
"Student, Test",74,,f00d,Statics A,,,0
"""
WORKSHEET = """Identifier,Full name,ID number,Status,Grade,"Maximum Grade","Last modified (grade)","Feedback comments"
"Participant 901","Ann Lee",0042,Submitted,,"12,00",-,Neat work
"Participant 902","Bo Chen",0043,Submitted,,"12,00","Monday, 5 October 2026, 9:15 AM",
"Participant 903","Cy Díaz",0044,"No submission",,"12,00",-,
"""
GRADES = """"First name","Last name","ID number",Department,"Email address","Course total (Real)"
Ann,Lee,0042,,Ann@example.org,-
Bo,Chen,0043,,bo@example.org,-
Cy,Díaz,0044,,cy@example.org,-
"""


@pytest.fixture
def grade(cli):
    def grade(roster, flags="", seeds=("42", "43"), name="class.csv"):
        Path(name).write_text(roster, "utf-8-sig")
        Path("in").mkdir(exist_ok=True)
        for who, seed, count in zip(("Ann Lee", "Bo Chen"), seeds, (6, 1)):
            answer = list(exercise_named("two-bars").sheet(seed).solution()[1].items())[:count]
            Path(f"in/{who}.txt").write_text(toml_keys({"seed": seed, **dict(answer)}))
        return cli(f"exercise grade two-bars in --roster {name}", *filter(None, flags.split("|")))

    return grade


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def test_canvas_gets_its_own_columns_and_its_assignments_points(grade):
    assert grade(CANVAS, "--assignment|week 3")[0] == 0 and not Path("moodle.csv").exists()
    assert rows_of("canvas.csv") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Week 3 (812)"],
        ["Points Possible", "", "", "", "", "30"],
        ["Lee, Ann", "71", "0042", "alee", "Statics A", "30"],
        ["Chen, Bo", "72", "0043", "bchen", "Statics B", "5"],
    ]


def test_canvas_with_two_columns_of_names_gets_a_new_assignment(grade):
    roster = "LastName,FirstName,ID,Section\nPoints Possible,,,\nLee,Ann,42,A\nChen,Bo,43,A\nStudent,Test,44,A\n"
    assert "new assignment" in grade(roster, "--points|10")[1]
    assert [row[-1] for row in rows_of("canvas.csv")] == ["Size a two-bar truss by hand", "10", "10", "1.67"]


def test_a_moodle_worksheet_is_filled_in(grade):
    assert grade(WORKSHEET)[0] == 0
    headings, ann, bo = rows_of("moodle.csv")
    assert {"Identifier", "Grade", "Last modified (grade)"} < set(headings)
    assert ann == ["Participant 901", "Ann Lee", "0042", "12", "12,00", "", "Neat work"]
    assert bo[3:6] == ["2", "12,00", "Monday, 5 October 2026, 9:15 AM"] and "volume: not answered" in bo[6]


def test_a_worksheet_may_have_no_other_id(grade):
    roster = WORKSHEET.replace("ID number", "Group")
    assert grade(roster, seeds=("participant 901", "participant 902"))[0] == 0
    assert [row[2] for row in rows_of("moodle.csv")] == ["Grade", "12", "2"]


def test_moodles_grades_keep_what_identifies_a_user(grade):
    assert '"ID number"' in grade(GRADES, "--assignment|Week 3")[1]
    assert rows_of("moodle.csv") == [
        ["First name", "Last name", "ID number", "Email address", "Week 3"],
        ["Ann", "Lee", "0042", "Ann@example.org", "100"],
        ["Bo", "Chen", "0043", "bo@example.org", "16.67"],
    ]


@pytest.mark.parametrize(
    ("roster", "flags", "says"),
    [
        (CANVAS, "--assignment|Week 3|--points|10", "out of 30"),
        (CANVAS.replace("Notes", "Week 3 (700)"), "--assignment|Week 3", "several assignments"),
        (CANVAS.replace("30.00", "#N/A"), "--assignment|Week 3", "Give a number"),
        (WORKSHEET, "--assignment|Week 3", "leave out --assignment"),
        (WORKSHEET.replace("Maximum Grade", "Scale"), "", "on a scale"),
        (GRADES, "--points|0", "above 0"),
    ],
    ids=range(6),
)
def test_marks_that_would_import_wrongly_are_refused(grade, roster, flags, says):
    status, _, error = grade(roster, flags)
    assert status == 2 and says in error and not Path("gradebook.csv").exists()


def test_the_roster_is_never_overwritten(grade):
    assert grade(CANVAS, name="canvas.csv")[0] == 2 and Path("canvas.csv").read_text("utf-8-sig") == CANVAS


def test_a_blank_form_changes_no_grade(grade):
    Path("in").mkdir()
    Path("in/Cy Díaz.txt").write_text(f"seed = 44\n{next(iter(exercise_named('two-bars').blanks))} =\n", "utf-8")
    assert "no answer was found in it" in grade(CANVAS)[1]
    assert [row[1] for row in rows_of("canvas.csv")[2:]] == ["71", "72"]
