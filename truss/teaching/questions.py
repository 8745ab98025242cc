"""A [[question]] of an exercise file: its value in the unit that the form shows, its working, and its other names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

from truss.problem import values
from truss.problem.errors import ProblemError, printable, quoted, within
from truss.problem.result_units import Quantity, Shown
from truss.problem.units import Kind
from truss.teaching.answers.arithmetic import FUNCTIONS, evaluate
from truss.teaching.answers.lines import ABOUT, force_symbols, reaction_symbols
from truss.teaching.asking import ASKS, Answers
from truss.teaching.marking import TOLERANCE, Question, value_text
from truss.teaching.working import formula_text, names_in

KEYS = "key", "ask", "member", "node", "axis", "case", "formula", "kind", "tolerance", "hint", "marks", "explain"
KINDS = (*get_args(Kind), "movement")


def validate_name(name: Any) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text := str(name)):
        raise ProblemError(f"{quoted(name)} cannot be a name. Start with a letter, and use letters, digits and _.")
    if text in (*FUNCTIONS, "pi", "lambda", "None", "True", "False") or any(text in words for words in ABOUT.values()):
        raise ProblemError(f"{quoted(name)} is a reserved word, so it cannot be a name. Choose another.")
    return text


@dataclass(frozen=True)
class Setting:
    """What a sheet's questions are made from: its analysis, and its `names` with their values.

    `derived` has the formulas of the values that the sheet does not give, until a solution has shown each.
    Formulas work in the problem's own length and force. A question holds its value in the unit that the form shows.
    """

    answers: Answers
    names: Mapping[str, float]
    derived: dict[str, str]

    def question(self, entry: Mapping[str, Any], earlier: Mapping[str, Question]) -> tuple[Question, str]:
        """Returns a question, and its hint for the form."""
        earlier, units = dict(earlier), self.answers.problem.units
        formula = values.text(entry["formula"]) if entry.get("formula") else ""

        def unscaled(own: Mapping[str, Any]) -> dict[str, float]:
            return {key: float(own[key]) / each.scale for key, each in earlier.items()}

        right = unscaled({key: each.value for key, each in earlier.items()})
        by_formula = evaluate(formula, {**self.names, **right}) if formula else None
        value, measure, words = self._asked(entry, by_formula)
        kind: Kind = "length" if measure == "movement" or measure == "size" else measure
        sizes = [abs(right[key]) for key, each in earlier.items() if each.kind == kind != "number"]
        if kind == "force" and "ask" in entry:
            sizes.append(self.answers.analysis.model.scales.force)
        size = max(sizes, default=0.0)
        value = 0.0 if abs(value) < 1e-9 * size else value
        scale, unit = Shown(units, False).scale(measure), Shown(units, False).label(measure)
        own_unit = units.label(kind) if units and scale != 1 else unit
        if by_formula is not None and abs(by_formula - value) > 1e-6 * (abs(value) or size):
            note = f" A formula works in {own_unit}, and its result is then shown in {unit}." if scale != 1 else ""
            raise ProblemError(f"its formula gives {by_formula:.6g}, but {words} is {value:.6g}.{note}")
        working = self._working(formula, right)
        if scale != 1 and formula:
            working += f" = {value_text(value)} {own_unit}"
        hint = printable(values.text(entry.get("hint", ""))) or words + self._sign_convention(entry)
        made = Question(
            value * scale,
            working,
            tolerance=_positive(entry, "tolerance", 100 * TOLERANCE) / 100,
            kind=kind,
            follows=(lambda own: scale * evaluate(formula, {**self.names, **unscaled(own)})) if formula else None,
            units=units,
            nearly_zero=1e-3 * size * scale if value == 0 else 0.0,
            unit=unit,
            scale=scale,
            worth=_positive(entry, "marks", 1),
            why=printable(values.text(entry.get("explain", ""))) or _reason(words, bool(formula)),
            first=self._first_steps(formula) if formula else [],
        )
        return made, ", ".join(filter(None, [unit, hint]))

    def _asked(self, entry: Mapping[str, Any], by_formula: float | None) -> tuple[float, Quantity, str]:
        """Returns a question's value in the problem's units, what it measures, and what it is in words."""
        measure: Quantity = values.choice(entry.get("kind", "number"), KINDS, "kind")  # type: ignore[assignment]
        if "ask" not in entry:
            if by_formula is None:
                raise ProblemError('give "ask", or a "formula".')
            return by_formula, measure, ""
        ask = values.choice(entry["ask"], ASKS, "thing to ask")
        values.table(entry, KEYS, ASKS[ask].needs)
        words = ASKS[ask].words.format(**entry) + (f" (load case: {entry['case']})" if "case" in entry else "")
        return self.answers.value(ask, entry), self.answers.quantity(ask), printable(words)

    def _sign_convention(self, entry: Mapping[str, Any]) -> str:
        """Say which way is positive, for a question about a component along an axis."""
        domain, axis = self.answers.problem.domain, str(entry.get("axis", "")).lower()
        way = {"x": "to the right", "xyz"[domain.vertical]: "upwards"}.get(axis) if "ask" in entry else None
        return f", positive {way}" if way else ""

    def _first_steps(self, formula: str) -> list[str]:
        """Works out the values that a formula is the first to use, and that the sheet does not give."""
        lines = []
        for name in sorted(names_in(formula)):
            if own := self.derived.pop(name, None):
                lines += [*self._first_steps(own), f"{formula_text(own, self.names)} = {value_text(self.names[name])}"]
        return lines

    def _working(self, formula: str, right: Mapping[str, float]) -> str:
        """Writes a formula with the names of the earlier answers, which the form defines, and then with numbers."""
        if not formula:
            return ""
        stages = formula_text(formula, self.names), formula_text(formula, {**self.names, **right})
        return " = ".join(dict.fromkeys(stages))


def symbols_for(entry: Mapping[str, Any], dimension: int) -> list[str]:
    """Returns the form's own words and the textbook symbols, which a student may write in place of a question's key."""
    ask = values.choice(entry["ask"], ASKS, "thing to ask") if "ask" in entry else None
    symbols = [ASKS[ask].words.format(**entry)] if ask else []
    if ask == "reaction":
        symbols += reaction_symbols(str(entry["node"]), str(entry["axis"]).lower(), is_plane=dimension == 2)
    return symbols + (force_symbols(str(entry["member"])) if ask == "force" else [])


def _positive(entry: Mapping[str, Any], key: str, default: float) -> float:
    with within(key):
        return values.positive(str(entry.get(key, default)).removesuffix("%" if key == "tolerance" else ""))


def _reason(words: str, has_formula: bool) -> str:
    if not words:
        return ""
    return f"{words[0].upper()}{words[1:]}{'' if has_formula else ', by analysis of the truss on your sheet'}:"
