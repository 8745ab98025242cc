"""The kind of section that a designation, a type, a title or a file's name announces, and the sizes in a name."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from truss.problem.designations import read_size

# Beside the shapes there are "hollow" for any tube, "square tube" and "square bar"; "zed"; "other" for a known shape
# that cannot be computed; and "tapered" before a shape whose flanges slope.
_CODES = {
    "other": "ehs|dbl|ohs|asb",
    "zed": "zed",
    "round tube": "(?:[ch]f)?chs|ro|khp",
    "square tube": "(?:[ch]f)?shs|qro?|qhp",
    "rectangular tube": "(?:[ch]f)?rhs|rro|rhp",
    "hollow": "hss",
    "angle": "ea|ua|rsa|uka|isa|cae|cai|lnp",
    "tapered channel": "upn|unp|is[mlj]c|mc|tfc|rsc",
    "channel": "upe|uap|(?:uk)?pfc",
    "tapered tee": "st",
    "tee": "wt|mt|bt|ct|ukt",
    "tapered I": "ipn|inp|is[mlwhj]b|tfb|rsj",
    "I": "ipe(?:a|aa|o|v)?|he(?:a|aa|b|c|m)?|ipb[lv]?|h[dlpwmn]|u[bc]|ubp|uk[bc]|w[bc]|[nw]pb",
    "rod": "rd|rb",
    "rectangle": "fl|fla|fb|pl|kvh|bsh",
}
_WORDS = {
    "other": r"ellip\w*|oval\w*|double|back to back|lipped|hex\w*|sigma|omega|cables?|ropes?|strands?",
    "zed": "zeds?|z (?:sections?|purlins?)",
    "tee": "tees?|t (?:sections?|profile?s?|stahl)",
    "round tube": r"(?:circular|round) (?:hollow|tub\w+|hss)|hss round|pipes?|rundrohre?|tubes? ronds?|kreishohl\w*",
    "square tube": r"square (?:hollow|tub\w+|hss|box)|quadratrohre?|tubes? carres?|quadrat\w* hohl\w*",
    "rectangular tube": r"rect(?:angular)? (?:hollow|tub\w+|hss)|box|rechteckrohre?|rechteck\w* hohl\w*"
    "|tubes? rectangulaires?",
    "angle": r"angles?|winkel\w*|cornieres?|l (?:shapes?|sections?|profile?s?)",
    "channel": "channels?|u (?:sections?|profile?s?)",
    "I": "universal (?:beams?|columns?|bearing)|wide flange|[ih] (?:beams?|sections?|profile?s?)",
    "rod": "rods?|round bars?|solid rounds?|rebars?|rundstahl",
    "square bar": "square bars?|vierkantstahl",
    "rectangle": r"flats?|plates?|flach(?:stahl)?|plats?|rectangle|timber|lumber|glulam|kantholz",
}
_HOLLOW = r"tub(?:es?|ing|os?)|hollow|rohre?|hohlprofile?"
# One letter is a family only before sizes, since "L1" and "T16" are as likely marks.
_LETTERS = {
    "other": r"2 ?l ?\d",
    "zed": r"z ?\d+ ?x",
    "angle": r"[l∟∠] ?(?:[\d./_-]+ ?x|[2-9]\d|\d{3})",
    "tapered channel": r"c ?\d+ ?x ?[\d._]+$|u ?(?:[3-9]\d|\d{3})$",
    "channel": r"u ?\d+ ?x",
    "tee": r"t ?\d+ ?x ?\d+ ?x",
    "tapered I": r"s ?\d+ ?x ?[\d._]+$|i ?(?:[89]\d|\d{3})$",
    "I": r"[wm] ?[\d._]+ ?x ?[\d._]+$|[ih] ?\d+ ?x",
}
_TYPE_LETTERS = {"l": "angle", "2l": "other", "z": "zed", "c": "tapered channel", "u": "channel", "t": "tee"}
_TYPE_LETTERS |= {"s": "tapered I", "w": "I", "m": "I", "i": "I", "h": "I"}
_SIZE = r"(?:\d{1,3}[- ])?\d{1,3}/[1-9]\d?|\d{1,5}(?:\.\d{1,9})?"


class NamedSizes(NamedTuple):
    sizes: tuple[float, ...] = ()
    unit: str = ""  # "" unless the name leaves no doubt


def _normalise(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text[:300].replace("×", "x").replace("*", "x")).lower()
    return "".join(letter for letter in plain if not unicodedata.combining(letter)).strip()


def _spell_out(text: str) -> str:
    """Return a text's words with single spaces, so that "EqualLegAngles_2017" becomes "equal leg angles"."""
    parted = re.sub("(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    return " ".join(re.findall(r"[^\W\d_]+", _normalise(parted)))


@lru_cache(maxsize=256)
def find_family(text: str) -> str:
    """Return the one family that words or codes name, or "" if they name none or several."""
    words = _spell_out(text)
    found = [family for family, known in _WORDS.items() if re.search(rf"\b(?:{known})\b", words)]
    found += [family for family, known in _CODES.items() if re.search(rf"\b(?:{known})\b", words)]
    if first := next((family for family in ("other", "zed", "tee") if family in found), None):
        return first  # tees are named after the beams that they are cut from, and double angles after angles
    shapes = {family.removeprefix("tapered ") for family in found} - {"hollow"}
    is_hollow = "hollow" in found or bool(re.search(rf"\b(?:{_HOLLOW})\b", words))
    if len(shapes) > 1 or (is_hollow and shapes and not shapes.pop().endswith("tube")):
        return ""
    return max(found, key=len) if set(found) - {"hollow"} else "hollow" if is_hollow else ""


@lru_cache(maxsize=256)
def find_family_of_title(text: str) -> str:
    """Return the family that a title or a file's name gives. There most codes of two letters mean something else."""
    return find_family(re.sub(r"(?<![^\W\d_])(?!u[bc])[a-z]{2}(?![^\W\d_])", " ", text, flags=re.IGNORECASE))


def find_family_of_type(cell: str) -> str:
    return _TYPE_LETTERS.get(cell.lower()) or find_family(cell)


def find_family_of_name(name: str) -> str:
    """Return the family of a designation, which must have a number if it has no word such as "angle"."""
    plain = _normalise(name)
    lettered = next((family for family, known in _LETTERS.items() if re.match(known, plain)), "")
    worded = find_family(re.sub(r"(?<=\d)\s*[xX×]|[\d.]+", " ", name))
    return worded if worded in ("other", "zed", "tee") else lettered or worded


@lru_cache(maxsize=256)
def find_finish(text: str) -> Literal["hot", "cold"] | None:
    words = _spell_out(text)
    cold = bool(re.search(r"\b(?:cold|kalt\w*|froid|cf(?:[csr]hs)?|hss)\b", words)) or "10219" in text
    hot = bool(re.search(r"\b(?:hot(?! dip)|warm\w*|chaud|hf(?:[csr]hs)?)\b", words)) or "10210" in text
    return None if hot == cold else "hot" if hot else "cold"


def read_named_sizes(name: str) -> NamedSizes:
    """Return the first run of sizes in a name, such as 100, 50 and 4 in "RHS 100 x 50 x 4,0"."""
    plain = _normalise(name).replace(",", ".")
    match = re.search(rf"(?:{_SIZE})(?: ?x ?(?:{_SIZE}))*", plain)
    if not match or re.search(r"\d_\d", plain):
        return NamedSizes()
    sizes = tuple(read_size(size.strip().replace(" ", "-")) for size in match[0].split("x"))
    if not all(sizes) or re.search("pipe|dn|nps|nb|sch", plain):  # a pipe's size is nominal
        return NamedSizes()
    if "/" in match[0]:
        return NamedSizes(sizes, "in" if "x" in match[0] and sizes[0] <= 36 and sizes[-1] < 2 else "")
    if plain.startswith("hss") and sizes[0] <= 36 and sizes[-1] <= 1:
        return NamedSizes(sizes, "in")
    is_metric = re.search("[csr]hs", plain) or sizes[0] >= 50 or (sizes[0] >= 20 and 1.5 <= sizes[-1] <= sizes[0] / 4)
    return NamedSizes(sizes, "mm" if is_metric else "")


def read_named_mass(name: str) -> float | None:
    """Return the mass per length in an American designation: 20 for "W8X20"."""
    match = re.fullmatch(r"(?:[wms]t?|hp|m?c) ?[\d.]+ ?x ?(\d+(?:\.\d+)?)", _normalise(name))
    return float(match[1]) if match else None
