"""From what a class handed in to a gradebook, and a page of feedback for each student."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from truss.output.safe_saving import csv_text, write_file
from truss.problem.errors import ProblemError, TrussError, quoted
from truss.teaching import handouts
from truss.teaching.answers.lines import StudentAnswer
from truss.teaching.classes.issuing import copies_for, draws_for
from truss.teaching.classes.matching import Matcher
from truss.teaching.classes.roster import Student
from truss.teaching.classes.submissions import Submission
from truss.teaching.exercises import Exercise, grade_answer, grade_by_seed, seed_text
from truss.teaching.marking import ExerciseSheet, Grade

DOUBTFUL = 0.6  # answers to another sheet score up to about this, by following from one another
LATER_DRAWS = 4  # how many more of a student's draws an earlier roster may have passed on to


@dataclass
class Entry:
    """A row of the gradebook. Without a student, it is a file that could not be matched."""

    student: Student | None
    status: str = "missing"
    file: str = ""
    grade: Grade | None = None
    flags: list[str] = field(default_factory=list)
    note: str = ""  # for the student, on which sheet it was marked against
    is_blank: bool = False  # a form with no answer in it may be the wrong file, so its zero is not uploaded


def _answer(submission: Submission, exercise: Exercise) -> StudentAnswer | str:
    """Returns the answer in a submission, or the reason why there is none."""
    try:
        return submission.fault or exercise.read(submission.data, submission.path)
    except ProblemError as error:
        return str(error)


def marks_table(exercise: Exercise, submissions: Iterable[Submission], seed: str | None) -> list[list[object]]:
    """Marks answers without a roster, and returns a row for every file, readable or not."""
    rows: list[list[object]] = [["file", "seed", "status", "percent", "feedback"]]
    exercise.sheet("0")  # a fault in the exercise is not the answers'
    for submission in submissions:
        try:
            if isinstance(answer := _answer(submission, exercise), str):
                raise ProblemError(answer)
            own, grade = grade_by_seed(exercise, answer, seed)
            rows.append([submission.path, own, "graded", round(100 * grade.score, 1), " ".join(grade.feedback)])
        except TrussError as error:
            rows.append([submission.path, "", "unreadable", "", str(error)])
    return rows


class _Sheets:
    """Which sheet each student was given. Without a secret, it is the one whose seed is their id."""

    def __init__(self, exercise: Exercise, students: Sequence[Student], secret: str | None) -> None:
        self.exercise, self.is_personal = exercise, secret is not None
        if secret is None:
            self.seeds = {seed_text(student.id): (student, seed_text(student.id)) for student in students}
            self.usual: Callable[[], dict[Student, str]] = lambda: dict(self.seeds.values())
        else:
            draws = (copy for student in students for copy in draws_for(exercise, student, secret))
            self.seeds = {copy.code: (copy.student, copy.seed) for copy in draws}
            self.usual = cache(lambda: {copy.student: copy.seed for copy in copies_for(exercise, students, secret)})

    def sheet(self, seed: str) -> ExerciseSheet:
        return self.exercise.sheet(seed, self.is_personal)

    def grade_unseeded(self, student: Student, answer: StudentAnswer) -> tuple[Grade, str]:
        """Marks an answer that does not name its sender's sheet, and returns the printed seed of the sheet used.

        Which draw a student got depends on who else was on the roster then, so another counts if it clearly fits.
        """
        draws = [(seed, code) for code, (owner, seed) in self.seeds.items() if owner == student]
        usual = [seed for seed, _ in draws].index(self.usual()[student])
        grade = grade_answer(self.sheet(draws[usual][0]), answer)
        if grade.score < 1 and answer.given:
            others = [(grade_answer(self.sheet(seed), answer), code) for seed, code in draws[: usual + LATER_DRAWS]]
            best = max(others, key=lambda other: other[0].score)
            if best[0].score > max(grade.score, DOUBTFUL):
                return best
        return grade, draws[usual][1]


def _unseeded_flag(grade: Grade, code: str, is_personal: bool) -> str:
    if grade.score > DOUBTFUL:
        return f"it has no seed, so it is marked against their sheet {code}, which its answers fit"
    doubt = "the secret or the roster had changed" if is_personal else "the sheets were issued with a --secret"
    return f"it has no seed and scores little against the sheet {code}, as it also would if {doubt}"


def _mark_student(student: Student, path: str, answer: StudentAnswer, sheets: _Sheets, matcher: Matcher) -> Entry:
    code = seed_text(answer.about["seed"]) if "seed" in answer.about else None
    owner, seed = sheets.seeds.get(code or "", (None, ""))
    if owner == student:
        grade, used = grade_answer(sheets.sheet(seed), answer), str(code)
    else:
        grade, used = sheets.grade_unseeded(student, answer)
    entry = Entry(student, "graded", path, grade, is_blank=not answer.given)
    if grade.unread:
        entry.flags.append(f"could not read the answer to {', '.join(grade.unread)}")
    if not answer.given:
        entry.flags.append("no answer was found in it")
    elif answer.has_stray_numbers and len(answer.given) < len(sheets.exercise.blanks):
        entry.flags.append("it has numbers on lines that name no question")
    if code is None and answer.given:
        entry.flags.append(_unseeded_flag(grade, used, sheets.is_personal))
        entry.note = f"Your answer has no seed line. It was marked against the sheet with the seed {used}."
    if code is not None and owner != student:
        theirs = (
            f"{owner.id}'s, and the answers would score {grade_answer(sheets.sheet(seed), answer).score:.0%} there"
            if owner
            else "nobody's"
        )
        entry.flags.append(f"wrong seed: {quoted(code)} is {theirs}")
        entry.note = "The seed in your answer is not your sheet's. It was marked against yours."
    if any(named and student not in named for named in matcher.by_content(answer.about)[:2]):
        entry.flags.append("the name or id in it is another student's")
    return entry


def grade_class(
    exercise: Exercise, submissions: Iterable[Submission], students: Sequence[Student], secret: str | None
) -> list[Entry]:
    """Returns an entry for each student, in the roster's order, and then one for each file that is nobody's."""
    exercise.sheet("0")  # a fault in the exercise is not the answers'
    sheets = _Sheets(exercise, students, secret)
    matcher = Matcher(students, {code: student for code, (student, _) in sheets.seeds.items()})
    handed: dict[Student, list[tuple[Submission, StudentAnswer | str]]] = {student: [] for student in students}
    strays, codes = [], []
    for submission in submissions:
        answer = _answer(submission, exercise)
        about = {} if isinstance(answer, str) else answer.about
        about = about | ({"seed": seed_text(about["seed"])} if "seed" in about else {})
        codes += [about["seed"]] if about.get("seed", "").startswith("c-") else []
        if student := matcher.whose(submission.path, about):
            handed[student].append((submission._replace(data=b""), answer))
        else:
            strays.append(
                Entry(
                    None,
                    "unmatched",
                    submission.path,
                    flags=[answer if isinstance(answer, str) else "no one student on the roster fits it"],
                )
            )
    if codes and not any(code in sheets.seeds for code in codes) and (secret is None or len(codes) > 1):
        raise ProblemError(
            "no answer's seed comes from this exercise, roster and secret. Pass the ones that issue was given, "
            "with the exercise's title, [vary] and [problem] unchanged."
        )
    return [*(_entry(student, _by_age(files), sheets, matcher) for student, files in handed.items()), *strays]


def _by_age(files: list[tuple[Submission, StudentAnswer | str]]) -> list[tuple[str, StudentAnswer | str]]:
    return [(file.path, answer) for file, answer in sorted(files, key=lambda pair: pair[0].saved)]


def _entry(student: Student, files: list[tuple[str, StudentAnswer | str]], sheets: _Sheets, matcher: Matcher) -> Entry:
    readable = [(path, answer) for path, answer in files if isinstance(answer, StudentAnswer)]
    if not readable:
        flags = [f"{path}: {fault}" for path, fault in files]
        return Entry(student, "unreadable", files[0][0], flags=flags) if files else Entry(student)
    path, answer = max(reversed(readable), key=lambda pair: len(pair[1].given))
    entry = _mark_student(student, path, answer, sheets, matcher)
    if others := [other for other, _ in files if other != path]:
        entry.flags.append(f"the latest of the fullest files is marked, and not {', '.join(others)}")
    return entry


def write_results(exercise: Exercise, entries: Sequence[Entry], out: Path) -> None:
    questions = list(dict.fromkeys(key for entry in entries if entry.grade for key in entry.grade.marks))
    rows: list[list[object]] = [["id", "name", "email", "status", "percent", *questions, "flags", "file"]]
    for entry in entries:
        student, grade = entry.student, entry.grade
        marks = (
            [round(100 * grade.score, 1), *(round(grade.earned(key), 3) for key in questions)]
            if grade
            else [""] * (1 + len(questions))
        )
        rows.append([*(student[:3] if student else [""] * 3), entry.status, *marks, "; ".join(entry.flags), entry.file])
        if student:
            # Flags may name other students, so the page says only what concerns this one.
            notes = {"missing": ["No answer was found."], "unreadable": entry.flags}.get(
                entry.status, [entry.note] if entry.note else []
            )
            page = handouts.feedback_html(exercise, f"{student.name} {student.id}".strip(), grade, notes)
            write_file(out / "feedback" / f"{student.folder}.html", page)
    write_file(out / "gradebook.csv", csv_text(rows))
