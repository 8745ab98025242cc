"""An exercise written as one TOML file: values that vary, a problem and a text that use them, and the questions."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gallery.sheets import truss_figure
from truss.layout.formulations import ground_for
from truss.output.boundary_symbols import pushes_of
from truss.output.scenes import problem_scenes
from truss.problem import limits, values
from truss.problem.errors import ProblemError, printable, quoted, within
from truss.problem.model import Problem
from truss.reading.text_files import parse_toml
from truss.teaching import questions
from truss.teaching.answers.arithmetic import evaluate
from truss.teaching.answers.lines import ABOUT, plain_key
from truss.teaching.asking import Answers
from truss.teaching.designing import design_sheet
from truss.teaching.marking import ExerciseSheet, Question, RandomGenerator, numeric_sheet, steps
from truss.teaching.questions import Setting, symbols_for, validate_name

KEYS = "title", "text", "vary", "problem", "question", "beat"
MOST_STEPS, MOST_QUESTIONS = 100_000, 60
_SLOT = re.compile(r"\{\{|\}\}|\{([^{}]*)\}")
Names = Mapping[str, float]


def tables_of(text: str) -> dict[str, Any]:
    tables = values.table(parse_toml(text), KEYS, ["title", "text", "problem"])
    if ("question" in tables) == ("beat" in tables):
        raise ProblemError("give [[question]] entries, or else a [beat] table with the truss to beat.")
    return tables


def _draw_values(vary: Any, rng: RandomGenerator) -> dict[str, float]:
    """Draws the values of [vary]. Each is a range, a list to choose from, or a formula of those before it."""
    names: dict[str, float] = {}
    if not isinstance(vary, Mapping):
        raise ProblemError("[vary] must be a table, with lines such as span = { from = 8, to = 12, step = 0.5 }.")
    for name, written in vary.items():
        with within(f"[vary] {printable(name)}"):
            if isinstance(written, Mapping):
                bounds = values.table(written, ["from", "to", "step"], ["from", "to"])
                first, last, step = (
                    values.quantity(bounds["from"]),
                    values.quantity(bounds["to"]),
                    values.positive(bounds.get("step", 1)),
                )
                if last < first:
                    raise ProblemError('"to" is below "from".')
                limits.at_most(int((last - first) / step), MOST_STEPS, "steps")
                written = steps(first, last, step)
            chosen = rng.pick(written) if values.is_list(written) and len(written) else written
            names[validate_name(name)] = (
                evaluate(chosen, {"pi": np.pi, **names}) if isinstance(chosen, str) else values.quantity(chosen)
            )
    return names


def fill_template(template: Any, names: Names, digits: int = 15) -> Any:
    """Works out each {formula} in a template's texts. A text that is nothing else becomes a number."""
    if isinstance(template, Mapping):
        return {key: fill_template(item, names, digits) for key, item in template.items()}
    if isinstance(template, list):
        return [fill_template(item, names, digits) for item in template]
    if not isinstance(template, str):
        return template
    known = {"pi": np.pi, **names}
    if (whole := _SLOT.fullmatch(template)) and whole[1] is not None:
        return int(number) if (number := evaluate(whole[1], known)).is_integer() else number
    return _SLOT.sub(
        lambda slot: slot[0][0] if slot[1] is None else f"{evaluate(slot[1], known) + 0.0:.{digits}g}", template
    )


def sheet_of(tables: Mapping[str, Any], rng: RandomGenerator) -> ExerciseSheet:
    """Makes a sheet from an exercise file. Its data has the `task`, which is the text with its values."""
    names = _draw_values(tables.get("vary", {}), rng)
    with within("[problem]"):
        problem = Problem.from_dict(fill_template(tables["problem"], names))
    with within("text"):
        data = {**names, "task": f"{fill_template(values.text(tables['text']), names, 7)}\n"}
    if "beat" in tables:
        with within("[beat]"):
            plain = values.table(
                fill_template(tables["beat"], names), ["name", "nodes", "bars"], ["name", "nodes", "bars"]
            )
        return design_sheet(
            problem, plain, printable(values.text(plain["name"])), data, lambda: _figure(problem, plain)
        )
    entries = values.listed(tables["question"], "[[question]]")
    limits.at_most(len(entries), MOST_QUESTIONS, "questions")
    setting = Setting(Answers(problem), names, _derived(tables))
    found, blanks, symbols = dict[str, Question](), {}, {}
    for number, written in enumerate(entries, 1):
        with within(f"question {number}"):
            entry = values.table(written, questions.KEYS, ["key"])
            key = _new_key(entry["key"], names, found)
            if "explain" in entry:
                entry = {**entry, "explain": fill_template(f"{values.text(entry['explain'])} ", names, 7).strip()}
            found[key], blanks[key] = setting.question(entry, found)
            symbols[key] = symbols_for(entry, problem.domain.dimension)
    if not found:
        raise ProblemError("there is no [[question]].")
    return replace(numeric_sheet(data, lambda: _figure(problem, None), blanks, lambda: found), symbols=symbols)


def _new_key(written: Any, names: Names, earlier: Iterable[str]) -> str:
    """Returns a question's key, which must stay distinct however a student capitalises or spaces it."""
    if (key := validate_name(written)) in (*names, *earlier):
        raise ProblemError(f"the name {quoted(key)} is used twice.")
    for other in (*earlier, *(word for words in ABOUT.values() for word in words)):
        if plain_key(other) == plain_key(key):
            raise ProblemError(
                f"in an answer, {quoted(key)} would be read as {quoted(other)}, as capitals and _ do not count there. "
                "Choose another key."
            )
    return key


def _derived(tables: Mapping[str, Any]) -> dict[str, str]:
    """Returns the formulas of [vary] whose values the text does not give, so that a student must work them out."""
    given = {word for slot in _SLOT.findall(str(tables["text"])) for word in re.findall(r"\w+", slot)}
    return {name: text for name, text in tables.get("vary", {}).items() if isinstance(text, str) and name not in given}


def _figure(problem: Problem, plain: Mapping[str, Any] | None) -> Figure:
    """Draws the given truss, or the one to beat, under each of the first few cases, with an arrow for each load."""
    ground, domain = ground_for(problem), problem.domain
    nodes = np.array(plain["nodes"] if plain else domain.nodes or ground.coordinates, float)
    ends = nodes[np.array(plain["bars"] if plain else domain.bars or (), int).reshape(-1, 2)]
    drawn = [
        replace(
            scene,
            ends=ends,
            areas=np.ones(len(ends)),
            forces=np.zeros(len(ends)),
            joints=nodes,
            joint_names=list(map(printable, domain.node_ids or ())),
            pushes=[push for applied in ground.loading.applied_in(pattern) for push in pushes_of(ground, applied)],
        )
        for scene, pattern in zip(problem_scenes(ground)[:3], ground.patterns)
    ]
    thin = [replace(scene, like=replace(scene, areas=3 * scene.areas)) for scene in drawn]
    return truss_figure(thin, printable(problem.title), columns=min(len(thin), 2))
