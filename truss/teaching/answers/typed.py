"""The number or the list that a student meant."""

import re
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from truss.problem.errors import ProblemError, quoted
from truss.problem.units import Kind, Units
from truss.teaching.answers.arithmetic import LONGEST, evaluate

_SIGNS = str.maketrans(
    {
        **dict.fromkeys("−–—‑﹣", "-"),
        **dict.fromkeys("×·⋅∙", "*"),
        "÷": "/",
        "⁄": "/",
        "π": "pi",
        **dict.fromkeys('"“”„«»‘’`', ""),
    }
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_FRACTIONS = {"½": "1/2", "⅓": "1/3", "⅔": "2/3", "¼": "1/4", "¾": "3/4"}
_POSITIVE, _NEGATIVE = r"tens(?:ion|ile)?|tie|up(?:wards?)?", r"comp(?:r|ression|ressive)?|strut|down(?:wards?)?"
_SIDEWAYS = re.compile(r"(?i)\s*(?:([←→])|\(?(?:to the )?\b(left|right)(?:wards?)?\)?)$")
SENSE = re.compile(rf"(?:\(\s*([TtCc])\s*\)|\s([TC])|([↑↓])|\(?(?:in\s+)?\b((?i:{_POSITIVE}|{_NEGATIVE}))\.?\)?)\s*$")
_PRECISION = re.compile(r"(?i)[\s,]*(?:\(|\s)(?:to )?\d ?(?:s\.? ?f|d\.? ?p|sig\.? ?figs?)\.?\)?")
_DOUBT = re.compile(r"(?i)(?<=\S)\s*(?:\?+|\(\s*(?:not sure|unsure|i think|maybe|approx\w*\.?|roughly|\?+)\s*\))$")
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[ '](?:\d{3}))+(?!\d)")
UNANSWERED = re.compile(r"(?i)[\s?_.…\"'-]*|n/?a|todo|idk|skip(ped)?|(i )?don'?t know")


def _plain(text: str) -> str:
    text = re.split("[=≈]", re.sub(r"(?<=\d)’(?=\d)", "'", text).translate(_SIGNS))[-1].strip(" '~\t").rstrip(".;, ")
    text = _DOUBT.sub("", _PRECISION.sub("", text))
    text = re.sub(r"(?i)^(about|approx\.?|approximately|ca\.?)\s+", "", text)
    text = re.sub("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: f"^{raised[0].translate(_RAISED)}", text)
    text = re.sub(r"(\d*) ?([½⅓⅔¼¾])", lambda mixed: f"({mixed[1] or 0}+{_FRACTIONS[mixed[2]]})", text)
    text = re.sub(r"(?i)(?:√|sqrt)\s*(\d+(?:[.,]\d+)?)", r"sqrt(\1)", text).replace("√", "sqrt")
    text = re.sub(r"(?<=[\d)])\s*[xX]\s*(?=[\d(])", "*", re.sub("(?i)sqrt", "sqrt", text))
    return re.sub(r"(?<=[\d)])\s*(?=sqrt|pi\b)|(?<=[\d)])(?=\()", "*", text)


def _normalise_decimals(text: str) -> list[str]:
    """Rewrites numbers with decimal points alone. Both readings of one such as 12,345 are returned."""
    text = _GROUPED.sub(lambda digits: re.sub("[ ']", "", digits[0]), text)

    def reading(number: re.Match[str], thousands: bool) -> str:
        written = number[0]
        if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", written) and (
            thousands or written.count(",") > 1 or "." in written
        ):
            return written.replace(",", "")
        if re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?", written) and (written.count(".") > 1 or "," in written):
            written = written.replace(".", "")
        return written.replace(",", ".")

    pattern = re.compile(r"\d+(?:[.,]\d+)+")
    return list(dict.fromkeys(pattern.sub(partial(reading, thousands=way), text) for way in (True, False)))


def readings(
    written: Any, kind: Kind = "number", units: Units | None = None, percent: bool = False, scale: float = 1.0
) -> list[float]:
    """Returns the values that a typed number may mean, nearly always one. With `percent`, 12% is 12 and not 0.12.

    A number with a unit is converted to the unit on the form, of which `scale` make one of `units`.
    """
    if len(text := str(written)) > LONGEST:
        raise ProblemError("it is too long.")
    text, sense = _plain(text), None
    if kind in ("force", "stress", "length") and (named := SENSE.search(text)):
        word, text = next(filter(None, named.groups())), text[: named.start()].rstrip(" ,")
        sense = -1 if re.fullmatch(f"(?i)c|↓|{_NEGATIVE}", word) else 1
    elif kind in ("force", "length") and (named := _SIDEWAYS.search(text)):
        text, sense = text[: named.start()].rstrip(" ,"), -1 if (named[1] or named[2]).lower() in ("←", "left") else 1
    parts = re.fullmatch(r"(.*?[\d)]|.*?\bpi\b)\s*[\[(]?((?!sqrt|pi\b|[eE][-+]?\d)[^\W\d][\w/^*. -]*|%)[\])]?", text)
    factor = 1.0
    if parts:
        text, unit = parts[1], parts[2].strip()
        if unit.lower() in ("%", "percent", "per cent"):
            factor = 1.0 if percent else 0.01
        elif units and kind != "number":
            factor = scale * _factor(units, unit, kind)
        elif not re.fullmatch(r"mechanisms?|units?", unit):
            raise ProblemError(f"{quoted(written)} should be a plain number.")
    found = [factor * evaluate(each) for each in _normalise_decimals(text)]
    if sense and kind == "length":  # "4 mm down" is 4 or -4, as the sheet counts it
        return found + [-each for each in found] if sense < 0 else found
    return [sense * abs(each) for each in found] if sense else found


def _factor(units: Units, unit: str, kind: Kind) -> float:
    spelt = {"kn": "kN", "n": "N", "mpa": "MPa", "gpa": "GPa", "nmm": "N*mm", "nm": "N*m", "knm": "kN*m"}
    return units.factor(spelt.get(unit.lower(), unit), kind)


def _items(text: str) -> list[list[str]]:
    """Returns the ways to cut a list: at semicolons, at a comma and a space, at spaces, or at commas."""
    text = text.translate(_SIGNS).strip(" '.").removeprefix("=").strip()
    text = text[1:-1] if re.fullmatch(r"[\[({<].*[\])}>]", text, re.DOTALL) else text
    cuts = (re.split(mark, text.strip(" ,;")) for mark in (";", r",\s+", r"\s+", ","))
    return [[item.strip(" ,") for item in items] for items in cuts]


def parse_list(written: Any, count: int) -> np.ndarray:
    for items in _items(re.split("[=≈]", str(written))[-1]):
        if len(items) == count:
            with suppress(ProblemError):
                return np.array([readings(item)[-1] for item in items])
    raise ProblemError(f"{quoted(written)} is not a list of {count} numbers, such as {[0] * count}.")


def parse_pairs(written: Any) -> list[list[float]]:
    """Parses points or bars: each in brackets, or bars as 0-2."""
    text = re.sub(r"sqrt\(([^()]*)\)", r"√\1", str(written).translate(_SIGNS))
    bracketed, dashed = r"[\[(]([^\[\]()]*)[\])]", r"(\d+) ?- ?(\d+)"
    if re.search(dashed, text) and not re.search(r"[^\s\[\]();,]", re.sub(dashed, "", text)):
        return [[float(i), float(j)] for i, j in re.findall(dashed, text)]
    if re.search(bracketed, text) and not re.search(r"[^\s\[\]();,.]", re.sub(bracketed, "", text)):
        return [parse_list(pair, 2).tolist() for pair in re.findall(bracketed, text)]
    raise ProblemError(f"{quoted(written)} is not a list of pairs, such as [[0, 0], [4, 3]].")
