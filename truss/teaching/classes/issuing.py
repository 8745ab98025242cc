"""Personal sheets. Their data come from the lecturer's secret, which nothing that a student gets reveals."""

import base64
import hmac
import os
import secrets
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gallery import pages
from gallery.style import Look, image_bytes, use_look
from truss.output.safe_saving import csv_text, write_file, write_files
from truss.problem.errors import ProblemError, within
from truss.reading.text_files import read_text
from truss.teaching import handouts
from truss.teaching.classes.roster import Student, id_key
from truss.teaching.exercises import Exercise
from truss.teaching.marking import ExerciseSheet, value_text

SHORTEST_SECRET = 12  # characters; a shorter one could be found by trying
MOST_DRAWS = 60  # for one student, of a sheet whose answers nobody else has


class Copy(NamedTuple):
    """One student's copy of an exercise. Its `code` is printed on the sheet, and its `seed` is not."""

    student: Student
    code: str
    seed: str

    @property
    def about(self) -> dict[str, str]:
        return {
            key: text
            for key, text in (("name", self.student.name), ("student", self.student.id), ("seed", self.code))
            if text
        }


def read_secret(path: Path, make: bool) -> str:
    with within(str(path)):
        if make and not os.path.lexists(path):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
                    file.write(secrets.token_hex(16) + "\n")
            except OSError as error:
                raise ProblemError(f"cannot write it: {error.strerror}.") from None
        if len(secret := read_text(path).strip()) < SHORTEST_SECRET:
            raise ProblemError(
                f"a secret needs {SHORTEST_SECRET} characters or more. Name a new file, and issue makes one."
            )
    return secret


def draws_for(exercise: Exercise, student: Student, secret: str) -> list[Copy]:
    """Returns the copies that a student may have been given, in the order in which they are tried."""
    identity = exercise.identity

    def keyed(purpose: str, draw: int) -> str:
        return hmac.digest(
            secret.encode(), f"{purpose} {identity} {id_key(student.id)} {draw}".encode(), "sha256"
        ).hex()

    return [Copy(student, f"c-{keyed('code', draw)[:8]}", keyed("seed", draw)) for draw in range(MOST_DRAWS)]


def copies_for(
    exercise: Exercise, students: Sequence[Student], secret: str, issued: Callable[[Copy], bool] = lambda _: False
) -> list[Copy]:
    """Chooses copies of which no two share their answers. Those `issued` stay, so a late student changes none."""
    options = {student: draws_for(exercise, student, secret) for student in students}
    kept = {student: copy for student, draws in options.items() for copy in draws if issued(copy)}
    taken: list[np.ndarray] = []
    chosen = {}
    for student in sorted(students, key=lambda student: (student not in kept, id_key(student.id))):
        for copy in [kept[student]] if student in kept else options[student]:
            numbers, near = exercise.sheet(copy.seed, personal=True).fingerprint()
            if student in kept or not taken or not (abs(np.array(taken) - numbers) <= 2 * near).all(axis=1).any():
                break
        else:
            raise ProblemError(
                f"{exercise.name} varies too little: only {len(taken)} of the {len(students)} students could get "
                "answers of their own. Widen its ranges, or make their steps finer."
            )
        chosen[student] = copy
        taken.append(numbers)
    return [chosen[student] for student in students]


def _files(exercise: Exercise, copy: Copy) -> tuple[dict[str, bytes | str], str, list[object]]:
    """Makes the student's files, the page of the solution, and its answers."""
    sheet: ExerciseSheet = exercise.sheet(copy.seed, personal=True)
    with use_look(Look(width=5.2)):
        picture = image_bytes(sheet.figure(), "png")
    shown_picture = pages.tag(
        "img", src=f"data:image/png;base64,{base64.b64encode(picture).decode()}", alt="The figure for the task"
    )
    own: dict[str, bytes | str] = {
        "sheet.pdf": handouts.sheet_pdf(exercise, sheet, copy.about, picture),
        "sheet.html": handouts.sheet_html(exercise, sheet, copy.about, False, shown_picture),
        "answer.txt": handouts.answer_form(sheet, copy.about),
    }
    solution = handouts.sheet_html(exercise, sheet, copy.about, True, shown_picture)
    return (
        own,
        solution,
        [value if isinstance(value, int | float) else value_text(value) for value in sheet.solution()[1].values()],
    )


def issue(
    exercise: Exercise,
    students: Sequence[Student],
    secret: str,
    out: Path,
    executor: Executor | None,
    done: Callable[[], object],
) -> None:
    def was_issued(copy: Copy) -> bool:
        return copy.code in forms[copy.student]

    paths = {student: out / "students" / student.folder / "answer.txt" for student in students}
    forms = {student: read_text(path) if path.is_file() else "" for student, path in paths.items()}
    copies = copies_for(exercise, students, secret, was_issued)
    if stale := [copy.student.id for copy in copies if forms[copy.student] and not was_issued(copy)]:
        raise ProblemError(
            f"{out} holds a sheet for {stale[0]} from another secret or exercise. Choose another with --out."
        )
    rows: list[list[object]] = [["id", "name", "seed", *exercise.blanks, "units"]]
    units = "; ".join(f"{key} in {unit}" for key, unit in exercise.sheet("0").units().items() if unit)
    for copy, (own, solution, answers) in zip(
        copies, (executor.map if executor else map)(_files, [exercise] * len(copies), copies)
    ):
        write_files(paths[copy.student].parent, own)
        write_file(out / "solutions" / f"{copy.student.folder}.html", solution)
        rows.append([copy.student.id, copy.student.name, copy.code, *answers, units])
        done()
    write_file(out / "solutions" / "answers.csv", csv_text(rows))
