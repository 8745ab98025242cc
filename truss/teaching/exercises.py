"""The exercises, by name or from a lecturer's file, and the marking of one answer."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from truss.problem import values
from truss.problem.errors import ProblemError, printable, quoted, within
from truss.reading.text_files import read_bytes, read_text
from truss.teaching import by_hand, exercise_file, incdec_step, with_the_tool
from truss.teaching.answers.files import MOST_BYTES, answer_in
from truss.teaching.answers.lines import StudentAnswer
from truss.teaching.marking import ExerciseSheet, Grade, RandomGenerator

NO_SEED = "It has no seed line"
# Easiest first. Those without a function are exercise files, as a lecturer would write them.
EXERCISES: dict[str, Callable[[RandomGenerator], ExerciseSheet] | None] = {
    "two-bars": by_hand.two_bars,
    "method-of-joints": None,
    "virtual-work": None,
    "strut-buckling": None,
    "moving-load": None,
    "incdec-step": incdec_step.incdec_step,
    "lower-bound": by_hand.lower_bound,
    "beat-the-optimiser": with_the_tool.beat_the_optimiser,
    "beat-the-pratt": None,
    "towards-michell": with_the_tool.towards_michell,
    "fragile": with_the_tool.fragile,
}


@dataclass(frozen=True)
class Exercise:
    """A source of sheets. `text` is an exercise file, or else the title and the task of the function of this name."""

    name: str
    text: str
    is_file: bool

    @cached_property
    def _tables(self) -> dict[str, Any]:
        with within(self.name):
            return exercise_file.tables_of(self.text)

    @property
    def title(self) -> str:
        return printable(values.text(self._tables["title"])) if self.is_file else self.text.partition("\n")[0]

    @lru_cache(maxsize=1024)  # noqa: B019  (an exercise is small, and a class's sheets are each needed twice)
    def sheet(self, seed: str, personal: bool = False) -> ExerciseSheet:
        rng = RandomGenerator("" if self.is_file else self.name, seed, personal)  # a file may be renamed
        if self.is_file:
            tables = self._tables
            with within(self.name):
                return exercise_file.sheet_of(tables, rng)
        make = EXERCISES[self.name]
        assert make is not None
        return make(rng)

    def task(self, sheet: ExerciseSheet) -> str:
        return str(sheet.data["task"]) if self.is_file else self.text.partition("\n\n")[2].format(**sheet.data)

    @property
    def blanks(self) -> dict[str, str]:
        return self.sheet("0").blanks

    def read(self, data: bytes, name: str) -> StudentAnswer:
        """Reads a student's answer from the content of a file."""
        return answer_in(data, name, self.blanks, self.sheet("0").symbols)

    @property
    def identity(self) -> str:
        """What its sheets depend on. Its text and its questions may be mended after they are issued."""
        return f"{self.title} {self._tables.get('vary')} {self._tables['problem']}" if self.is_file else self.name


def exercise_named(name: str) -> Exercise:
    if name.lower().endswith(".toml") or (name.lower() not in EXERCISES and Path(name).is_file()):
        with within(name):
            return Exercise(printable(Path(name).stem), read_text(Path(name)), is_file=True)
    name = values.choice(name, EXERCISES, "exercise")
    is_file = EXERCISES[name] is None
    path = files("truss_data") / "exercises" / f"{name}.{'toml' if is_file else 'txt'}"
    return Exercise(name, path.read_text("utf-8"), is_file)


def seed_text(seed: object) -> str:
    """Normalises a seed: 0042, 42 and "42" are one, and letters may be in any case."""
    with within("seed"):
        text = printable(values.text(seed)).casefold()
    return (text.lstrip("0") or "0") if text.isdecimal() else text


def grade_answer(sheet: ExerciseSheet, answer: StudentAnswer) -> Grade:
    grade = sheet.grade(answer.given)
    return replace(grade, feedback=[*grade.feedback, *answer.remarks])


def seed_for(answer: StudentAnswer, seed: str | None) -> str:
    """Returns the seed of an answer that is marked without a roster."""
    own = seed_text(answer.about["seed"]) if "seed" in answer.about else None
    if own is not None and re.fullmatch(r"c-[0-9a-f]{8}", own):
        raise ProblemError("it answers a sheet that was issued to a class, so pass --roster and --secret.")
    if own is not None and seed is not None and own != seed:
        raise ProblemError(f"it answers seed {quoted(own)}, but --seed is {quoted(seed)}.")
    if (seed := own or seed) is None:
        raise ProblemError("it does not say which sheet it answers. Add a line such as seed = 42, or pass --seed.")
    return seed


def grade_by_seed(exercise: Exercise, answer: StudentAnswer, seed: str | None) -> tuple[str, Grade]:
    """Marks an answer without a roster, and returns the seed of its sheet too."""
    seed = seed_for(answer, seed)
    if "seed" not in answer.about:
        note = f"{NO_SEED}, so it is marked against the sheet of seed {seed}, as --seed says."
        answer = replace(answer, remarks=[note, *answer.remarks])
    return seed, grade_answer(exercise.sheet(seed), answer)


def grade_file(exercise: Exercise, path: Path, seed: str | None) -> Grade:
    exercise.sheet("0")  # a fault in the exercise is not the answer's
    with within(str(path)):
        return grade_by_seed(exercise, exercise.read(read_bytes(path, MOST_BYTES), path.name), seed)[1]
