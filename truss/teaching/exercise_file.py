"""An exercise written as one TOML file: values that vary, a problem and a text that use them, and the questions."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from matplotlib.figure import Figure

from gallery.sheets import truss_figure
from truss.layout.formulations import ground_for
from truss.output.boundary_symbols import pushes_of
from truss.output.scenes import problem_scenes
from truss.problem import limits, values
from truss.problem.errors import ProblemError, printable, quoted, within
from truss.problem.model import Problem
from truss.problem.result_units import Quantity, Shown
from truss.problem.units import Kind
from truss.reading.text_files import parse_toml
from truss.teaching.answers.arithmetic import FUNCTIONS, evaluate
from truss.teaching.answers.lines import ABOUT
from truss.teaching.asking import ASKS, Answers
from truss.teaching.designing import design_sheet
from truss.teaching.marking import TOLERANCE, ExerciseSheet, Question, RandomGenerator, numeric_sheet, steps

KEYS = "title", "text", "vary", "problem", "question", "beat"
QUESTION_KEYS = "key", "ask", "member", "node", "axis", "case", "formula", "kind", "tolerance", "hint"
MOST_STEPS, MOST_QUESTIONS = 100_000, 60
_SLOT = re.compile(r"\{\{|\}\}|\{([^{}]*)\}")
Names = Mapping[str, float]


def tables_of(text: str) -> dict[str, Any]:
    tables = values.table(parse_toml(text), KEYS, ["title", "text", "problem"])
    if ("question" in tables) == ("beat" in tables):
        raise ProblemError("give [[question]] entries, or else a [beat] table with the truss to beat.")
    return tables


def _validate_name(name: Any) -> str:
    if (
        not re.fullmatch(r"[a-z][a-z0-9_]*", str(name))
        or name in (*FUNCTIONS, "pi", "lambda")
        or any(name in words for words in ABOUT.values())
    ):
        raise ProblemError(f"{quoted(name)} cannot be a name. Use small letters, digits and _, and no reserved word.")
    return str(name)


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
            names[_validate_name(name)] = (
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
    found, blanks, answers = dict[str, Question](), {}, Answers(problem)
    for number, entry in enumerate(entries, 1):
        with within(f"question {number}"):
            question = values.table(entry, QUESTION_KEYS, ["key"])
            if (key := _validate_name(question["key"])) in found or key in names:
                raise ProblemError(f"the name {quoted(key)} is used twice.")
            found[key], unit = _make_question(question, answers, names, found)
            blanks[key] = ", ".join(filter(None, [unit, printable(values.text(question.get("hint", "")))]))
    if not found:
        raise ProblemError("there is no [[question]].")
    return numeric_sheet(data, lambda: _figure(problem, None), blanks, lambda: found)


def _make_question(
    question: Mapping[str, Any], answers: Answers, names: Names, earlier: Mapping[str, Question]
) -> tuple[Question, str]:
    """Returns a question and its unit. A formula derives it from earlier answers, and must agree with `ask`."""
    formula, units = question.get("formula") and values.text(question["formula"]), answers.problem.units

    def follows(own: Mapping[str, Any]) -> float:
        return evaluate(str(formula), {"pi": np.pi, **names, **{key: float(own[key]) for key in earlier}})

    by_formula = follows({key: each.value for key, each in earlier.items()}) if formula else None
    measure: Quantity = values.choice(question.get("kind", "number"), get_args(Kind), "kind")  # type: ignore[assignment]
    value, words = by_formula, ""
    if "ask" in question:
        ask = values.choice(question["ask"], ASKS, "thing to ask")
        values.table(question, QUESTION_KEYS, ASKS[ask].needs)
        value, measure, words = answers.value(ask, question), answers.quantity(ask), ASKS[ask].words.format(**question)
    if value is None:
        raise ProblemError('give "ask", or a "formula".')
    kind: Kind = "length" if measure == "movement" or measure == "size" else measure
    alike = [abs(each.value) for each in earlier.values() if each.kind == kind and kind != "number"]
    scale = max([*alike, answers.analysis.model.scales.force] if kind == "force" and "ask" in question else [*alike, 0])
    value = 0.0 if abs(value) < 1e-9 * scale else value
    if by_formula is not None and abs(by_formula - value) > 1e-6 * (abs(value) or scale):
        raise ProblemError(f"its formula gives {by_formula:.6g}, but {words} is {value:.6g}.")
    with within("tolerance"):
        tolerance = values.positive(str(question.get("tolerance", 100 * TOLERANCE)).removesuffix("%")) / 100
    made = Question(value, printable(formula or words), [], tolerance, kind, follows if formula else None, units)
    return replace(made, nearly_zero=1e-3 * scale if value == 0 else 0.0), Shown(units, False).label(kind)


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
