"""Units as engineers spell them, in pint's terms. Letter case is forgiven wherever it cannot change a prefix."""

import re
from functools import cache
from typing import Any

from truss.problem.errors import ProblemError, quoted

_DEFINITIONS = {
    "Msi": "1e6 * psi",
    "psf": "force_pound / foot ** 2",
    "ksf": "kip / foot ** 2",
    "pli": "force_pound / inch",
    "kli": "kip / inch",
    "plf": "force_pound / foot",
    "klf": "kip / foot",
    "pci": "force_pound / inch ** 3",
    "kci": "kip / inch ** 3",
    "pcf": "force_pound / foot ** 3",
    "kcf": "kip / foot ** 3",
    "kp": "force_kilogram",
    "ksc": "force_kilogram / centimeter ** 2",
}
_PREFIXED = ["m", "N", "Pa", "J", "psi", "lbf", "gf", "tf", "bar", "g"]
# Neither m nor M is here, since letter case alone tells milli from mega.
_PREFIXES = ["", "k", "G", "T", "da", "h", "d", "c", "u", "n"]
# What each means to a structural engineer in any letter case, whatever SI makes of it: "KN" is no kelvin-newton.
_ANY_CASE = {
    name.lower(): name
    for name in [
        *(prefix + symbol for prefix in _PREFIXES for symbol in _PREFIXED),
        *["mm", "MPa", "in", "ft", "yd", "ksi", "kip", "kips", "lb", "lbs", "t"],
        *_DEFINITIONS,
    ]
}
# By SI these are a billion times off what a structural engineer is likely to mean.
_LIKELY_SLIPS = {"mPa": "MPa", "mpsi": "Mpsi", "Mm": "mm"}
# pint reads "mil" as an angle, and "k" as Boltzmann's constant.
_OTHER_NAMES = {"k": "kip", "mil": "thou", "mils": "thou", "Mp": "tf", "tonnef": "tf"}
_CYRILLIC = {"мм": "mm", "см": "cm", "м": "m", "Н": "N", "кН": "kN", "МПа": "MPa", "ГПа": "GPa"}

# Names and small powers only: pint would evaluate any arithmetic that it is given.
_FACTOR = r"[A-Za-zµμ_]+(?:\s*(?:\^|\*\*)\s*-?[1-9]|⁻?[¹²³⁴]|-?[1-4])?"
_UNIT = re.compile(rf"{_FACTOR}(?:(?:\s*[*/·]\s*|\s+){_FACTOR}){{0,3}}")
_LONGEST = 60


@cache
def registry() -> Any:
    import pint

    units: Any = pint.UnitRegistry()
    for name, meaning in _DEFINITIONS.items():
        units.define(f"{name} = {meaning}")
    return units


def parsed_unit(unit: str) -> Any:
    """Return pint's unit, or None for one that is unknown."""
    import pint

    if len(unit) > _LONGEST or not _UNIT.fullmatch(spelt := respelt(unit)):
        return None
    try:
        parsed = registry().parse_units(re.sub(r"(?<=[A-Za-z])(-?\d)", r"^\1", spelt))
        (1.0 * parsed).to_base_units()  # fails for a product with decibels
    except (pint.PintError, ValueError, TypeError):
        return None
    return parsed


def respelt(unit: str) -> str:
    """Return a unit's usual spelling, such as "kN/m^2" for "KN/sq m"."""
    unit = re.sub(r"(?i)\b(?:square\s+|sq\.?\s*)([a-z]+)\b\.?", r"\1^2", unit.strip())
    unit = re.sub(r"(?i)\b(?:cubic\s+|cu\.\s*|cu\s+)([a-z]+)\b\.?", r"\1^3", unit)
    unit = re.sub(r"(?<=[A-Za-z])[-.⋅](?=[A-Za-z])", "*", unit).removesuffix(".")
    unit = re.sub("[А-я]+", lambda word: _CYRILLIC.get(word[0], word[0]), unit)
    return re.sub("[A-Za-z_]+", lambda word: _word(word[0]), unit)


def _word(word: str) -> str:
    if word in _LIKELY_SLIPS:
        size = "milli" if word[0] == "m" else "mega"
        raise ProblemError(f'{quoted(word)} has the prefix {size}. Did you mean "{_LIKELY_SLIPS[word]}"?')
    if moment := re.fullmatch("([kKM]?N)([mc]?m)", word):
        return f"{_word(moment[1])}*{moment[2]}"
    if usual := _OTHER_NAMES.get(word) or _ANY_CASE.get(word.lower()):
        return usual
    if word.lower() == "mpsi":
        return "Mpsi"
    if _is_known(word):
        return word
    if word[0] in "mM" and (symbol := _ANY_CASE.get(word[1:].lower())):
        raise ProblemError(f"{quoted(word)} could be M{symbol} or m{symbol}. Write the one that you mean.")
    # A name in full, such as "Metres", may lose its capitals. A symbol may not, where its prefix has a twin.
    has_twin = word[0] in "MPYZRQ" and _is_known(word[1:].lower())
    return word if has_twin else _OTHER_NAMES.get(word.lower(), word.lower())


def _is_known(word: str) -> bool:
    return bool(registry().parse_unit_name(word))
