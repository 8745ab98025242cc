import csv
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

from truss.output.toml_text import toml_keys
from truss.teaching import exercise_file, handouts
from truss.teaching.classes import issuing, submissions
from truss.teaching.classes.grading import grade_class
from truss.teaching.classes.issuing import copies_for, draws_for
from truss.teaching.classes.roster import Student, read_roster
from truss.teaching.exercises import EXERCISES, exercise_named

NAMES = ["Ann Lee", "Zoë Østby", "Bo Chen", "Cy Díaz", "Di Roy", "=Ed <b>Fox", "Flo Gill"]
SOLVED_SLOWLY = ["lower-bound", "beat-the-optimiser", "beat-the-pratt", "towards-michell"]
CLASS = "--roster class.csv --secret secret.txt"
CLASS_SIZES = [8, pytest.param(300, marks=pytest.mark.slow)]


def class_of(size):
    return [Student(str(k), "", "", frozenset()) for k in range(size)]


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return out.getvalue()


@pytest.fixture
def undrawn(monkeypatch):
    """Leaves the drawing out of the sheets, as it takes most of their time."""
    monkeypatch.setattr(exercise_file, "_figure", lambda *_: None)
    monkeypatch.setattr(issuing, "image_bytes", lambda *_: b"")
    monkeypatch.setattr(handouts, "handout_pdf", lambda *_: b"")


@pytest.fixture
def issue(cli, undrawn):
    def issue(names):
        Path("class.csv").write_text("ID number,Full name\n" + "".join(f"0{k},{n}\n" for k, n in names), "utf-8")
        assert cli(f"exercise issue method-of-joints {CLASS} --out week")[0] == 0
        return rows_of("week/solutions/answers.csv")

    return issue


def answered(row, write=str, **about):
    keys = exercise_named("method-of-joints").blanks
    lines = [f"{key} = {write(float(row[key]))}" for key in keys]
    return "\n".join([f"seed = {about.get('seed', row['seed'])}", *lines])


def moodle(name, number):
    return f"{name}_{900 + number}_assignsubmission_file/answer.txt"


def canvas(name, number):
    return f"{''.join(filter(str.isalpha, ''.join(name.lower().split()[::-1])))}_LATE_{900 + number}_77_answer.txt"


@pytest.mark.parametrize("named", [moodle, canvas])
@pytest.mark.slow
def test_a_class_from_roster_to_gradebook(cli, issue, named):
    rows = issue(enumerate(NAMES, 1001))
    handed = [
        answered(rows[0]),
        answered(rows[1], lambda force: f"{force:.2f} kN".replace(".", ",").replace("-", "−")).replace(" =", ":"),
        answered(rows[2]).replace("force_ab = ", "force_ab = 9^9^9^"),
        answered(rows[3], lambda _: "?"),
        answered(rows[0]),
        b"%PDF-1.7",
    ]
    files = {named(name, k): text for k, (name, text) in enumerate(zip(NAMES, handed))}
    Path("in.zip").write_bytes(zipped(files | {"../../stray.txt": "force_ab = 1", "__MACOSX/._a": "x"}))
    status, out, _ = cli(f"exercise grade method-of-joints in.zip {CLASS} --out marks")
    book = rows_of("marks/gradebook.csv")
    assert status == 0 and [row["status"] for row in book] == [*["graded"] * 5, "unreadable", "missing", "unmatched"]
    assert [row["percent"] for row in book[:4]] == ["100", "100", "88.9", "0"] and float(book[4]["percent"]) < 100
    assert [bool(row["flags"]) for row in book[:5]] == [False, False, True, True, True] and "is 01001's" in book[4][
        "flags"
    ]
    assert book[5]["name"].startswith("'=") and "<b>" not in Path("marks/feedback/01006.html").read_text("utf-8")
    assert "01001" not in Path("marks/feedback/01005.html").read_text("utf-8") and "01007 Flo Gill" in out
    assert len(list(Path("marks/feedback").iterdir())) == 7 and not list(Path("../..").glob("stray.txt"))


def test_a_folder_tree_and_a_students_own_zip(cli, issue):
    rows = issue([(1001, "Ann Lee"), (1002, "Bo Chen")])
    Path("in/group a/01001").mkdir(parents=True)
    Path("in/group a/01001/work.txt").write_text(answered(rows[0]))
    Path("in/mine.zip").write_bytes(zipped({"a.txt": answered(rows[1])}))
    assert cli(f"exercise grade method-of-joints in {CLASS}")[0] == 0
    assert [row["percent"] for row in rows_of("gradebook.csv")] == ["100", "100"]
    Path("secret.txt").write_text("another secret altogether")
    status, _, error = cli(f"exercise grade method-of-joints in {CLASS}")
    assert status == 2 and "secret" in error


def test_a_changed_exercise_or_secret_does_not_pass_in_silence(cli, undrawn):
    Path("class.csv").write_text("id\n1001\n1002\n")
    Path("own.toml").write_text(text := cli("exercise source method-of-joints")[1], "utf-8")
    assert cli(f"exercise issue own.toml {CLASS} --out week")[0] == 0
    rows = rows_of("week/solutions/answers.csv")
    Path("in.zip").write_bytes(zipped({f"{row['id']}.txt": answered(row) for row in rows}))
    Path("bare.zip").write_bytes(zipped({f"{row['id']}.txt": answered(row).partition("\n")[2] for row in rows}))
    Path("own.toml").write_text(text.replace("midway", "in the middle"), "utf-8")
    assert "mean of 100.0%" in cli(f"exercise grade own.toml in.zip {CLASS}")[1]
    Path("own.toml").write_text(text.replace("to = 120", "to = 140"), "utf-8")
    assert "unchanged" in cli(f"exercise grade own.toml in.zip {CLASS}")[2]
    assert "no seed and scores little" in cli(f"exercise grade own.toml bare.zip {CLASS}")[1]


def test_what_a_student_is_given(cli):
    Path("class.csv").write_text("id\n01001\n")
    assert cli(f"exercise issue method-of-joints {CLASS} --out week")[0] == 0
    own = Path("week/students/01001")
    assert {path.name for path in own.iterdir()} == {"sheet.pdf", "sheet.html", "answer.txt"}
    assert (own / "sheet.pdf").read_bytes().startswith(b"%PDF")
    assert "Worked" not in (own / "sheet.html").read_text("utf-8")
    assert "Worked solution" in Path("week/solutions/01001.html").read_text("utf-8")


def test_an_answer_without_a_seed_finds_its_sheet_after_the_roster_changes():
    """Of two students whose first draws agree, the second gets another, which a roster without the first forgets."""
    exercise, secret = exercise_named("two-bars"), "a fixed secret"
    copies = copies_for(exercise, class_of(300), secret)
    moved = next(copy for copy in copies if copy != draws_for(exercise, copy.student, secret)[0])
    student = moved.student._replace(aliases=frozenset([moved.student.id]))
    text = toml_keys(exercise.sheet(moved.seed, True).solution()[1])
    (entry,) = grade_class(exercise, [submissions.Submission(f"{student.id}.txt", text.encode())], [student], secret)
    assert entry.grade.score == 1 and "no seed" in entry.flags[0] and moved.code in entry.flags[0]


def test_an_answer_without_a_seed_is_never_marked_in_silence(cli, issue):
    (row,) = issue([(1001, "Ann Lee")])
    Path("in").mkdir()
    Path("in/01001.txt").write_text(answered(row).partition("\n")[2])
    for how in ("in --roster class.csv", f"in {CLASS}", "in --seed 4", "in/01001.txt --seed 4", "in", "in/01001.txt"):
        said = " ".join(cli(f"exercise grade method-of-joints {how} --out marks")[1:])
        assert any(words in said for words in ("no seed", "want of a seed", "unreadable", "not say which sheet")), how


def test_a_late_student_changes_nobodys_sheet(issue):
    first = issue([(1002, "Bo Chen")])
    assert issue([(1001, "Ann Lee"), (1002, "Bo Chen")])[1:] == first


def test_the_printed_seed_does_not_give_the_solution(issue):
    (row,) = issue([(1001, "Ann Lee")])
    for guess in (row["seed"], row["id"]):
        answer = exercise_named("method-of-joints").sheet(guess, True).solution()[1]
        assert answer["force_ab"] != pytest.approx(float(row["force_ab"]), 1e-4)


@pytest.mark.parametrize("size", CLASS_SIZES)
@pytest.mark.parametrize("name", [name for name in EXERCISES if name not in SOLVED_SLOWLY])
def test_no_two_students_share_their_answers(name, size):
    exercise, students = exercise_named(name), class_of(size)
    sheets = [exercise.sheet(copy.seed, personal=True) for copy in copies_for(exercise, students, "a fixed secret")]
    answers = np.array([np.hstack(list(sheet.solution()[1].values())) for sheet in sheets])
    assert np.isclose(answers[:, None], answers, rtol=1e-3, atol=0).all(axis=2).sum() == size


@pytest.mark.parametrize("size", CLASS_SIZES)
@pytest.mark.parametrize("name", SOLVED_SLOWLY)
def test_each_student_gets_a_problem_of_their_own_to_solve(name, size):
    exercise, students = exercise_named(name), class_of(size)
    assert len({str(exercise.sheet(copy.seed, True).data) for copy in copies_for(exercise, students, "secret")}) == size


def test_a_zip_has_limits(cli, monkeypatch):
    Path("in.zip").write_bytes(zipped({"big.txt": " " * 11 * 2**20, "a.zip": zipped({"b.zip": zipped({"c": ""})})}))
    assert cli("exercise grade two-bars in.zip --seed 1")[0] == 0
    assert ["too many zips" in row["feedback"] or "10 MB" in row["feedback"] for row in rows_of("marks.csv")] == [
        True
    ] * 2
    monkeypatch.setattr(submissions, "MOST_IN_ALL", 2**20)
    assert "unpacks to more" in cli("exercise grade two-bars in.zip --seed 1")[2]


@pytest.mark.parametrize(
    "text",
    [
        "Vorname;Nachname;Matrikelnummer\nAnn;Lee;0042\n",
        'Student,ID,SIS User ID,Section\n    Points Possible,,,\nAnn Lee,7,0042,A\n"Student, Test",8,,A\n',
        '"First name","Last name","ID number","Email address"\nAnn,Lee,0042,ann@example.org\n',
    ],
)
def test_rosters_as_they_are_exported(tmp_path, text):
    (tmp_path / "r.csv").write_text(text, "utf-8-sig")
    assert [student[:2] for student in read_roster(tmp_path / "r.csv").students] == [("0042", "Ann Lee")]


@pytest.mark.parametrize(("text", "says"), [("id,name\n1,A\n01,B", "same id"), ("a,b\n1,2", "no column of ids")])
def test_a_bad_roster_is_named(cli, text, says):
    Path("class.csv").write_text(text)
    status, _, error = cli(f"exercise issue two-bars {CLASS}")
    assert status == 2 and says in error and not Path("truss-class").exists()
