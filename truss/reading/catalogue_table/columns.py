"""What each column of a section table holds, by its heading."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from truss.problem.errors import ProblemError, quoted


class Column(NamedTuple):
    """A column and its role, which is "" if it is not used. Its numbers are in `scale` times its `unit`."""

    position: int
    label: str
    role: str = ""
    axis: str = ""  # of an inertia or a radius of gyration
    unit: str = ""  # of length, whose power follows from the role; or of mass per length
    scale: float = 1.0


OUTER = "height", "width", "d", "diameter"
DIMENSIONS = *OUTER, "bore", "wall", "t", "T", "s", "e", "web", "flange", "root", "corner"
POWERS = dict.fromkeys((*DIMENSIONS, "radius"), 1) | {"area": 2, "inertia": 4, "product": 4, "torsion": 4}
NUMERIC = *POWERS, "mass"

_LENGTHS = {"mm": "mm|millimet(?:er|re)s?|мм", "cm": "cm|centimet(?:er|re)s?|см", "dm": "dm", "m": "m|met(?:er|re)s?|м"}
_LENGTHS |= {"in": 'in|inch(?:es)?|"', "ft": "ft|feet|foot"}
_MASSES = {"kg/m": r"kgf?(?:\s*/\s*|[_ ](?:per[_ ])?)m|kgm|кг/м", "lb/ft": r"lbs?\.?(?:\s*/\s*|[_ ](?:per[_ ])?)ft|plf"}
_SCALE = r"[x×*·]?\s*(?:10\s*(?:\^|\*\*)?|1e\+?)(-?\d{1,2})"
_UNIT = (
    rf"(?:in\s+)?(?:{_SCALE}\s*[x×*·_]?\s*)?(sq(?:uare)?\.?\s*)?({'|'.join([*_MASSES.values(), *_LENGTHS.values()])})"
    rf"\.?(?:\^|\*\*)?([2346])?\.?(?:\s*{_SCALE})?"
)
_INERTIA = (
    "(?:area)?(?:inertia|momentofinertia|second(?:area)?moment(?:ofarea)?)|(?:flachen)?tragheitsmoment|(?:momentd)?inertie"
    "|momentquadratique|(?:momento(?:de|di))?iner[cz]ia"
)
_RADIUS = "radi(?:us|i)ofgyration|gyrationradius|gyradius|tragheitsradius|rayondegiration|radiodegiro"
_AXIS = "min|max|xx?|yy?|zz?|uu?|vv?|11?|22?|eta|xi|η|ξ|ζ"
_AXES = {"min": "least", "v": "least", "2": "least", "eta": "least", "η": "least", "ζ": "least"}
_AXES |= {"max": "greatest", "u": "greatest", "1": "greatest", "xi": "greatest", "ξ": "greatest"}
_THICKNESS = "thickness|thick|thk|dicke|starke|epaisseur|espesor|spessore"
# Headings in lower case, without accents, spaces or units. The first that fits decides.
_ROLES = {
    "label": "aiscmanuallabel|full(?:section)?(?:designation|name)",
    "name": "(?:section|profile?|shape)?(?:name|designation|label|size)|sections?|profile?|serialsize|id|nps"
    "|description|edistdnomenclature"
    "|(?:profil|kurz)?bezeichnung|kurzzeichen|(?:nenn)?gro(?:ss|ß)e|querschnitt|nom|nome|nombre|perfil|profilo|profiel",
    "type": "(?:sec|section|profile?|shape)?(?:type?|shape|family|series)|form|forme|famille|reihe|tipo|kind",
    "finish": "finish|manufacture|process|forming|herstellung",
    "slope": "(?:flange)?(?:slope|taper)(?:deg)?",
    "mass": "(?:nominal|unit|linear)?(?:mass|weight|wt)(?:per(?:unit)?(?:met(?:er|re)|m|foot|ft|length))?|[wgm]|masse"
    "|(?:meter)?gewicht|poids|masselineique|peso",
    "area": "(?:gross)?(?:cross)?(?:section(?:al)?)?area(?:of(?:cross)?section)?|a[gx]?|csa|(?:querschnitts)?flache"
    "|aire(?:delasection)?",
    "torsion": "it|jt?|torsion(?:al)?constant(?:it|j)?",
    "product": "[ij](?:xy|yz|zy)|productofinertia",
    "diameter": "(?:outer|outside|external)?dia(?:meter)?|od|do|ø|φ|(?:au(?:ss|ß)en)?durchmesser"
    "|diametre(?:exterieur)?",
    "bore": "(?:inner|inside|internal)dia(?:meter)?|di|innendurchmesser",
    "height": "(?:overall|section)?(?:height|depth)(?:ofsection)?|ht?|hohe|hoehe|hauteur|altura|leg(?:length|a|1)?",
    "width": "(?:overall|section|flange)?width(?:ofsection)?|side|bf?|breite|largeur|ancho|leg[b2]",
    "d": "d",
    "wall": f"(?:design|nominal)?(?:wall|wand)(?:{_THICKNESS})?",
    "web": f"tw|ts|(?:web|steg)(?:{_THICKNESS})?|thickness(?:of)?web|epaisseur(?:del|d)?ame",
    "flange": f"tf|tg|(?:flange|flansch)(?:{_THICKNESS})?|thickness(?:of)?flange|epaisseur(?:del|des|d)?ailes?",
    "t": f"t(?:des|nom)?|(?:leg|design|nominal)?(?:{_THICKNESS})",
    "s": "s",
    "e": "e",
    "root": "r1?|(?:root|fillet)radius",
    "corner": "ro|(?:outer|outside|external)(?:corner)?radius",
}


class _Unit(NamedTuple):
    name: str = ""
    power: int = 0
    scale: float = 1.0


def _read_unit(text: str) -> _Unit | None:
    if not (match := re.fullmatch(_UNIT, text.strip("()[] "), re.IGNORECASE)):
        return None
    name = next(name for name, spelt in (_MASSES | _LENGTHS).items() if re.fullmatch(spelt, match[3], re.IGNORECASE))
    return _Unit(name, int(match[4] or (2 if match[2] else 1)), 10.0 ** int(match[1] or match[5] or 0))


def _split_unit(cell: str) -> tuple[str, _Unit | None]:
    """Part a heading such as "Iz (10^6 mm4)", "iz_cm4" or "Depth [h] (mm)" into its words and its unit."""
    cell = " ".join(unicodedata.normalize("NFKC", cell[:200]).replace("−", "-").split())
    for start in (0, *(gap.end() for gap in re.finditer(r"[\s_,/(\[]+", cell))):
        if (start or cell not in ("m", "M")) and (
            unit := _read_unit(re.sub(r"[)\]]\s*[(\[]?|[(\[]", " ", cell[start:]))
        ):
            return cell[:start].rstrip(" _,/(["), unit
    if joined := re.fullmatch(r"(.+?)([mc]m[24]|in[24])", cell):
        return joined[1], _read_unit(joined[2])
    return cell, None


def _keep_letters(text: str) -> str:
    return re.sub(r"[^\w/]|_", "", unicodedata.normalize("NFKD", text))


def _find_axis(word: str) -> tuple[str, str] | None:
    """Return the role and the axis of a heading for an inertia or a radius of gyration."""
    fillers = "axis|about|the|principal|centroidal|achse|axe"
    least, greatest = "least|minimum|minor|weak", "greatest|maximum|major|strong"
    plain = re.sub(f"{fillers}|{least}|{greatest}", "", word.lower())
    plain = re.sub("^j(?=[xyzuv]|min|max)", "i", re.sub("^k(?=[xyzuv]|min|max)", "r", plain))  # older symbols
    match = re.fullmatch(f"(min|max)?(?:({_INERTIA})i?|({_RADIUS})[ir]?|([ir]))({_AXIS})?", plain)
    if not match or plain in ("r", "r1", "r2"):
        return None
    axis = match[5] or match[1] or ""
    axis = axis[0] if len(axis) == 2 and axis[0] == axis[1] else axis
    if not axis and re.search(least, word.lower()):
        axis = "min"
    if not axis and re.search(greatest, word.lower()):
        axis = "max"
    role = "radius" if match[3] or match[4] == "r" else "i" if word[0] == "i" and match[4] else "inertia"
    return role, _AXES.get(axis, axis)


def _find_role(text: str, unit: _Unit | None) -> tuple[str, str]:
    """Return the role and the axis that some words give. The unit tells an area from a length of the same letter."""
    word, power = _keep_letters(text), unit.power if unit else 0
    if unit and unit.name in _MASSES:
        return ("" if re.search(r"\d", word) else "mass"), ""
    if found := _find_axis(word):
        return found
    if power == 2 and word.lower() in ("s", "f", "section", "querschnitt"):
        return "area", ""
    special = {
        "T": "T",
        "TF": "",
        "ID": "bore" if unit else "ID",
        "S": "",
        "E": "",
        "a": "height" if power == 1 else "area",
    }
    if word in special:
        return special[word], ""
    role = next((role for role, known in _ROLES.items() if re.fullmatch(known, word.lower())), "")
    return ("" if role == "mass" and unit else role), ""


def read_column(position: int, cells: Sequence[str], above: str = "") -> Column:
    """Read a heading from its cells, top down. `above` is a heading to its left that may span it."""
    label = " ".join(" ".join(cells).split())
    parts = [_split_unit(cell) for cell in cells if _keep_letters(cell)]
    if len(parts) > 1 and parts[0][0] == "" and cells[0] in ("m", "M"):
        parts[0] = cells[0], None
    if len(parts) > 1 and parts[-1] == ("m", None):
        parts[-1] = "", _Unit("m", 1)
    if len(parts) > 1 and re.fullmatch(_SCALE, parts[-1][0]):  # a scale in a row of its own, under the unit
        parts[-2:] = [_split_unit(" ".join(cells[-2:]))]
    unit = next((unit for _, unit in reversed(parts) if unit), None)
    texts = [text for text, _ in parts if text]
    joined = " ".join(texts)
    bracketed = re.findall(r"[(\[]([^)\]]*)[)\]]", joined)
    tries = [joined, " ".join(texts[1:]), f"{above} {joined}" if texts else "", *texts[-1:], *texts[:1]]
    if any(re.search(r"\w ?/ ?[td]", text) for text in texts):  # a ratio, such as "Flange" over "c / t"
        return Column(position, label)
    if bracketed and (unit or len(bracketed[-1]) <= 2):  # a symbol after its words, as in "Depth [h] (mm)"
        tries.append(re.sub(r"[(\[][^)\]]*[)\]]", "", joined))
    if " " in joined and len((words := joined.rsplit(" ", 1))[1]) <= 2 and len(words[0]) > 3:
        tries.append(words[0] if _find_role(words[1], unit)[0] else "")
    role, axis = next((found for text in tries if text and (found := _find_role(text, unit))[0]), ("", ""))
    if not role and bracketed and _find_role(re.split(r"[(\[]", joined)[0], None)[0] in ("area", "inertia", "radius"):
        role = "unknown unit" if unit is None else ""
    return _fit_unit(Column(position, label, role, axis), unit)


def _fit_unit(column: Column, unit: _Unit | None) -> Column:
    """Give a column its unit, whose power tells an inertia from a radius. A wrong power counts as no unit."""
    if unit is None:
        return column
    role = column.role
    if role == "i" or (role == "inertia" and unit.power == 1 and _keep_letters(column.label)[:2].isupper()):
        role = "inertia" if unit.power == 4 else "radius"
    if role in POWERS and POWERS[role] != unit.power:
        return column._replace(role=role if role in ("area", "inertia") and unit.power != 6 else "")
    return column._replace(role=role, unit=unit.name, scale=unit.scale)


def settle_roles(columns: Sequence[Column]) -> list[Column]:
    """Decide the roles that depend on the other headings, and pass over a second half in other units."""
    labels = [column.label for column in columns]
    repeats = [c.position for c in columns if c.role in ("label", "name", "area") and c.label in labels[: c.position]]
    end = min(repeats, default=len(columns))
    roles = {column.role for column in columns[:end]}
    settled = [_settle_role(column, columns[:end], roles) for column in columns[:end]]
    return [*settled, *(Column(column.position, column.label) for column in columns[end:])]


def _settle_role(column: Column, columns: Sequence[Column], roles: set[str]) -> Column:
    role, label = column.role, column.label
    if role == "unknown unit":
        raise ProblemError(f'the unit in {quoted(label)} is not known. Write it as in "A (cm2)" or "Iz (10^6 mm4)".')
    if role == "ID":
        role = "bore" if column.position and roles & {"diameter", "d"} else "name"
    elif role == "i" and not any(other.label[:1].isupper() for other in columns if other.role in NUMERIC):
        if "radius" not in roles:
            raise ProblemError(
                f"{quoted(label)} may be an inertia or a radius of gyration. Give its unit, as cm4 or cm."
            )
        role = "inertia"
    elif role == "i" or (
        role == "root"
        and not re.match("r1|root|fillet", label.lower())
        and not roles & {"height", "width", "web", "flange"}
    ):
        role = "radius"
    elif role == "inertia" and label[0] == "i" and any(other.label == "I" + label[1:] for other in columns):
        return column._replace(role="radius", unit="")  # a radius that was given its inertia's unit
    elif label == "a" and sum(other.role == "area" for other in columns) > 1:
        role = "height"
    return column._replace(role=role)
