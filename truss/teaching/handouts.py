"""A sheet as text, as a page and as a PDF; its answer form; and a page of feedback."""

from collections.abc import Mapping
from typing import Any

from gallery import pages
from gallery.pages import tag
from gallery.style import can_print
from gallery.teaching.handout import handout_pdf
from truss.output.toml_text import toml_keys
from truss.teaching.exercises import Exercise
from truss.teaching.marking import ExerciseSheet, Grade, value_text

HOW_TO_ANSWER = (
    "Write each answer after its = sign, in the unit shown beside it or with a unit of your own. Keep the seed "
    "line. Decimal commas, fractions and sqrt are fine."
)


def answer_form(sheet: ExerciseSheet, about: Mapping[str, str], answer: Mapping[str, Any] | None = None) -> str:
    """Writes the form that a student fills in, blank or with an `answer`. `about` has its seed, and perhaps a name."""
    width = max(map(len, sheet.blanks)) + 15
    filled = {key: f"{key} = {value_text(answer[key], 6) if answer else ''}" for key in sheet.blanks}
    lines = (f"{filled[key]:{width}} # {hint}\n" if hint else f"{filled[key]}\n" for key, hint in sheet.blanks.items())
    return toml_keys(about) + "".join(lines)


def sheet_parts(
    exercise: Exercise, sheet: ExerciseSheet, about: Mapping[str, str], solved: bool
) -> list[tuple[str, str]]:
    """Returns headed blocks of text: the task, its marking, and the answer form or else the worked solution."""
    parts = [("Task", exercise.task(sheet)), ("Marking", f"{sheet.marking()} {HOW_TO_ANSWER}\n")]
    if not solved:
        return [*parts, ("Your answer", answer_form(sheet, about))]
    working, answer = sheet.solution()
    return [
        *parts,
        ("Worked solution", "\n".join(working) + "\n"),
        ("A full answer", answer_form(sheet, about, answer)),
    ]


def _lead(exercise: Exercise, about: Mapping[str, str]) -> str:
    return " · ".join(
        [f"Exercise {exercise.name}", *(text if key == "name" else f"{key} {text}" for key, text in about.items())]
    )


def _blocks(task: str) -> list[tuple[bool, str]]:
    """Splits a task into paragraphs, each with whether it is indented and so keeps its lines."""
    return [(block.startswith("  "), block) for block in task.rstrip().split("\n\n")]


def sheet_html(
    exercise: Exercise, sheet: ExerciseSheet, about: Mapping[str, str], solved: bool, picture: pages.Markup
) -> str:
    (_, task), (_, marking), *rest = sheet_parts(exercise, sheet, about, solved)
    return pages.page(
        exercise.title,
        tag("p", _lead(exercise, about), class_="lead"),
        picture,
        *(tag("pre" if kept else "p", block) for kept, block in _blocks(task)),
        pages.section("Marking", tag("p", marking)),
        *(pages.section(heading, tag("pre", text)) for heading, text in rest),
    )


def sheet_pdf(exercise: Exercise, sheet: ExerciseSheet, about: Mapping[str, str], picture: bytes) -> bytes:
    """Sets a sheet as a PDF. A name that no installed font can print is left to the id."""
    (_, task), (_, marking), (_, form) = sheet_parts(exercise, sheet, {"seed": about["seed"]}, solved=False)
    about = {key: text for key, text in about.items() if key != "name" or can_print(text)}
    blocks = [("lines" if kept else "prose", block) for kept, block in _blocks(task)]
    blocks += [("heading", "Marking"), ("prose", marking), ("heading", "Your answer, in answer.txt"), ("typed", form)]
    return handout_pdf(exercise.title, _lead(exercise, about), picture, blocks)


def feedback_html(exercise: Exercise, who: str, grade: Grade | None, notes: list[str]) -> str:
    """Writes a page of feedback, which says what is off but not the right values."""
    parts = [tag("p", who, class_="lead"), *(tag("p", note, class_="notice") for note in notes)]
    if grade:
        parts += [tag("h2", f"Score: {grade.score:.1%}"), tag("ul", *(tag("li", line) for line in grade.feedback))]
        parts += [pages.embed_figure(grade.figure(), "svg", "Your truss")] if grade.figure else []
    return pages.page(exercise.title, *parts)
