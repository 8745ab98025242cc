"""truss exercise"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from truss.cli.problem_flags import option
from truss.cli.terminal import compile_notice, tell
from truss.cli.workers import workers
from truss.output.columns import align_columns
from truss.problem.errors import ProblemError, counted, printable

if TYPE_CHECKING:
    from truss.teaching.classes.grading import Entry
    from truss.teaching.classes.roster import Roster

FEW_STUDENTS = 12  # whose sheets take less time than starting workers
app = typer.Typer(
    help="Set exercises with different numbers for each student, and mark the answers.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
Name = Annotated[
    str,
    typer.Argument(
        metavar="NAME",
        help="Name one of the exercises in truss exercise list, or your own .toml file.",
        show_default=False,
    ),
]
ROSTER = "Read the students from this table of ids and names, such as an export from Moodle or Canvas."
SECRET = "Draw each student's numbers from the secret in this file, which is made if it does not exist."
ANSWER = "Mark this answer file, or all the answers in this folder or zip."
JOBS = "Write this many sheets at once. Default: one for each core."
ASSIGNMENT = (
    "Put the marks under this assignment's name in the file for Moodle or Canvas. Default: the exercise's title."
)
POINTS = "Scale the marks in the file for Moodle or Canvas to this maximum. Default: the roster's maximum, or else 100."


@app.command("list")
def list_them() -> None:
    """List the exercises, easiest first."""
    from truss.teaching.exercises import EXERCISES, exercise_named

    print(align_columns(((name, exercise_named(name).title) for name in EXERCISES), indent=""))


@app.command()
def show(
    name: Name,
    seed: Annotated[
        str, option("N", "Choose the sheet's numbers by this seed, such as a student number. Default: 0.", "--seed")
    ] = "0",
    solution: Annotated[bool, typer.Option("--solution", help="Add the worked solution to the sheet.")] = False,
    out: Annotated[
        Path, option("DIR", "Write the sheet and its figure to this folder. Default: the current one.")
    ] = Path(),
) -> None:
    """Print a sheet, and write it with its figure as a page."""
    from gallery.pages import embed_figure
    from gallery.style import image_bytes
    from truss.output.safe_saving import write_file
    from truss.teaching import exercises, handouts

    exercise, seed = exercises.exercise_named(name), exercises.seed_text(seed)
    stem = f"{exercise.name}-{re.sub(r'[^a-z0-9]+', '-', seed)[:40]}"
    page, figure = out / f"{stem}{'-solution' if solution else ''}.html", out / f"{stem}.png"
    with compile_notice():
        sheet, about = exercise.sheet(seed), {"seed": seed}
        parts, drawn = handouts.sheet_parts(exercise, sheet, about, solution), sheet.figure()
        write_file(
            page,
            handouts.sheet_html(
                exercise, sheet, about, solution, embed_figure(drawn, "svg", "The figure for the task")
            ),
        )
        write_file(figure, image_bytes(drawn, "png"))
    blocks = ("\n".join(map(printable, f"{heading}:\n\n{text}".split("\n"))) for heading, text in parts)
    print(f"{exercise.title} (seed {seed})\n", *blocks, printable(f"Wrote {page} and {figure}"), sep="\n")


@app.command()
def source(name: Name) -> None:
    """Print a shipped exercise file, as a start for your own."""
    from truss.teaching.exercises import EXERCISES, exercise_named

    if not (exercise := exercise_named(name)).is_file:
        raise ProblemError(
            f"{exercise.name} is not a file. These are: {', '.join(n for n, code in EXERCISES.items() if not code)}."
        )
    print(exercise.text, end="")


@app.command()
def issue(
    name: Name,
    roster: Annotated[Path, option("FILE", ROSTER)],
    secret: Annotated[Path, option("FILE", SECRET)],
    out: Annotated[
        Path, option("DIR", "Write the sheets and the solutions to this folder. Default: truss-class.")
    ] = Path("truss-class"),
    jobs: Annotated[int | None, option("N", JOBS, "--jobs")] = None,
) -> None:
    """Write a personal sheet and answer form for each student, and their solutions for you."""
    from rich.console import Console
    from rich.progress import Progress

    from truss.output.safe_saving import require_writable
    from truss.teaching.classes import issuing
    from truss.teaching.exercises import exercise_named

    exercise, students = exercise_named(name), _roster(roster).students
    require_writable(out)
    if secret.resolve().is_relative_to((out / "students").resolve()):
        raise ProblemError(f"{secret} would be handed out with the sheets. Keep it elsewhere.")
    key, console = issuing.read_secret(secret, make=True), Console(stderr=True)
    with (
        workers(jobs if len(students) > FEW_STUDENTS else 1, None) as executor,
        Progress(console=console, transient=True, disable=not console.is_terminal) as bar,
    ):
        task = bar.add_task("Sheets", total=len(students))
        issuing.issue(exercise, students, key, out, executor, lambda: bar.advance(task))
    print(
        printable(
            f"Wrote {counted(len(students), 'sheet')} to {out / 'students'}, and the solutions to {out / 'solutions'}."
        )
    )
    print(printable(f"Keep {secret} and the solutions to yourself. Grading needs the same secret."))


def _roster(path: Path) -> "Roster":
    from truss.teaching.classes.roster import read_roster

    roster = read_roster(path)
    for note in roster.notes:
        tell(note)
    return roster


@app.command()
def grade(
    name: Name,
    answer: Annotated[Path, typer.Argument(metavar="ANSWER", help=ANSWER, show_default=False)],
    seed: Annotated[
        str | None, option("N", "Mark answers that have no seed line against the sheet with this seed.", "--seed")
    ] = None,
    out: Annotated[
        Path, option("DIR", "Write the marks and the feedback to this folder. Default: the current one.")
    ] = Path(),
    roster: Annotated[Path | None, option("FILE", ROSTER)] = None,
    secret: Annotated[
        Path | None, option("FILE", "Find each student's sheet from this secret file, the one that issue was given.")
    ] = None,
    assignment: Annotated[str | None, option("NAME", ASSIGNMENT, "--assignment")] = None,
    points: Annotated[float | None, option("N", POINTS, "--points")] = None,
) -> None:
    """Mark an answer and say what is off; or mark a class, and write its gradebook and feedback."""
    from gallery.style import image_bytes
    from truss.output.safe_saving import csv_text, write_file
    from truss.teaching import exercises
    from truss.teaching.classes import grading, issuing, uploads
    from truss.teaching.classes.submissions import is_archive, submissions_in

    exercise, seed = exercises.exercise_named(name), None if seed is None else exercises.seed_text(seed)
    if (secret and not roster) or (roster and seed):
        raise ProblemError(
            "a class is marked with --roster and its --secret, and any other answer with --seed or neither."
        )
    if not roster and (assignment is not None or points is not None):
        raise ProblemError("--assignment and --points shape the file for Moodle or Canvas, which needs a --roster.")
    if points is not None and not 0 < points <= 1e6:
        raise ProblemError("--points must be a number above 0, such as 10.")
    written = "marks.csv", "gradebook.csv", "feedback", *uploads.FILE_NAMES
    ours = [*(out / each for each in written), *filter(None, (roster, secret))]
    with compile_notice():
        if roster:
            key = issuing.read_secret(secret, make=False) if secret else None
            listed = _roster(roster)
            entries = grading.grade_class(exercise, submissions_in(answer, ours), listed.students, key)
            grades = {each.student: each.grade for each in entries if each.student and each.grade and not each.is_blank}
            upload = uploads.upload_for(listed, grades, exercise.title, assignment, points)
            if roster.resolve() in ((out / each).resolve() for each in (upload.name, "gradebook.csv")):
                raise ProblemError(f"the marks would overwrite the roster, {roster}. Choose another folder with --out.")
            grading.write_results(exercise, entries, out)
            write_file(out / upload.name, csv_text(upload.rows))
            _tell_class(entries)
            print(printable(f"Wrote {out / 'gradebook.csv'}, and a page for each student to {out / 'feedback'}"))
            print(printable(f"Wrote {out / upload.name}. {upload.advice}"))
        elif answer.is_dir() or is_archive(answer):
            rows = grading.marks_table(exercise, submissions_in(answer, ours), seed)
            if len(rows) == 1:
                raise ProblemError(f"{answer}: it has no answers in it.")
            write_file(out / "marks.csv", csv_text(rows))
            print(align_columns(row[:4] for row in rows))
            if unseeded := sum(exercises.NO_SEED in str(row[4]) for row in rows):
                print(printable(f"Marked against seed {seed}, for want of a seed line: {counted(unseeded, 'answer')}"))
            print(printable(f"Wrote {out / 'marks.csv'}: {counted(len(rows) - 1, 'answer')}"))
        else:
            result = exercises.grade_file(exercise, answer, seed)
            print(f"Score: {result.score:.1%}", *(f"  {printable(line)}" for line in result.feedback), sep="\n")
            if result.figure:
                write_file(out / "feedback.png", image_bytes(result.figure(), "png"))
                print(printable(f"Wrote {out / 'feedback.png'}"))


def _tell_class(entries: "list[Entry]") -> None:
    scores = [entry.grade.score for entry in entries if entry.grade]
    rows = [
        (
            "Graded",
            f"{len(scores)} of {sum(bool(entry.student) for entry in entries)}"
            + (f", with a mean of {sum(scores) / len(scores):.1%}" if scores else ""),
        )
    ]
    for entry in sorted(entries, key=lambda entry: (entry.status != "missing", entry.status)):
        if entry.flags or not entry.grade:
            who = f"{entry.student.id} {entry.student.name}".strip() if entry.student else entry.file
            rows.append(("Check" if entry.grade else entry.status.capitalize(), ": ".join([who, *entry.flags])))
    print(align_columns(rows))
