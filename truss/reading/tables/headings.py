"""What the heading of a column, or the title of a table, says that it holds."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

Content = Literal["nodes", "bars", "other"]

# Words are in lower case and without accents, the longer before the shorter.
_NODE = (
    "nodes?|nodal|joints?|points?|pts?|vertex|vertices|knoten|punkte?|noeuds?|nœuds?|nodos?|nudos?|nodi|pontos?|puntos?"
    "|knoop|knopen|wezeł|wezły|uzel|dugum|узел|узлы|узла|节点|節点|節點"
)
_BAR = (
    "bars?|members?|mem|elements?|elementos?|elementi|elemente|elems?|ele|links?|edges?|lines?|rods?|beams?|frames?"
    "|stabe?|barras?|barres?|aste|asta|prety?|prut|стержень|стержни|стержня|элементы?|杆件|单元|部材"
)
_NUMBER = "ids?|numbers?|numero|nummer|num|nos?|nr|index|idx|tag|s[lr]?no|sn|lp|номер|编号|番号|号"
_LABEL = "names?|labels?|mark|nombre|nome?"
_COORDINATE = "co?ordinates?|coordenadas?|coordonnees?|koordinaten?|координат[аы]|[ck]oords?|position|pos|坐标|座標"
_OTHER = (
    "loads?|loading|forces?|supports?|restraints?|constraints?|boundary|bcs?|reactions?|displacements?|results?"
    "|materials?|sections?|ends|lasten|auflager|lager|cargas?|apoyos|apoios|charges|appuis|f[xyz]"
)
_AREA = "a|areas?|flache|querschnittsflache|aire|площадь|面积|截面积|断面積|csa"
_SECTION = "sections?|profile?|perfil|querschnitt|seccion|secao|sezione|сечение|截面|断面"
_ENDS = [
    ("from", "to"),
    ("start", "end"),
    ("starting", "ending"),
    ("begin", "end"),
    ("source", "target"),
    ("first", "second"),
    ("near", "far"),
    ("von", "nach"),
    ("von", "bis"),
    ("anfang", "ende"),
    ("anfangs", "end"),
    ("inicio", "fin"),
    ("inicial", "final"),
    ("initial", "final"),
    ("debut", "fin"),
    ("начало", "конец"),
    ("起点", "终点"),
    ("i", "j"),
    ("1", "2"),
    ("0", "1"),
    ("a", "b"),
]
_LENGTH = r"[mcdkunµ]?m|in|ft|yd|inch(?:es)?|feet|(?:milli|centi)?met(?:er|re)s?|[мс]?м"
_BARE_UNIT = rf"(?:sq\.?\s*)?(?:{_LENGTH})(?:\^?2|²)?"
_LOOKALIKES = str.maketrans("ху", "xy")  # typed on a Cyrillic keyboard


class ColumnHeading(NamedTuple):
    name: str  # its letters and digits only
    unit: str


@lru_cache(maxsize=1024)
def heading(cell: str) -> ColumnHeading:
    """Finds the name and the unit in a heading such as "X (mm)", "x [mm]", "x/mm" or "area_mm2"."""
    bracketed = re.fullmatch(r"([^(\[]*)[(\[](.*)[)\]]", cell.replace("（", "(").replace("）", ")"))
    if bracketed:
        name, unit = bracketed[1], re.sub(r"^in\s+(?=[^\W\d])", "", bracketed[2].strip())
    elif bare := re.fullmatch(rf"(.{{1,40}}?)(?:\sin\s|[/_, ]{{1,3}})({_BARE_UNIT})", cell, re.IGNORECASE):
        name, unit = bare.groups()
    else:
        name, unit = cell, ""
    return ColumnHeading(re.sub(r"[\W_]", "", _plain(name)), "" if unit == "-" else unit)


def _plain(text: str) -> str:
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)
    ).lower()


def is_unit(cell: str) -> bool:
    """Tells whether a cell could be in a row of units under the header."""
    return bool(re.fullmatch(rf"[(\[]?(?:{_BARE_UNIT})[)\]]?", cell, re.IGNORECASE))


def is_area_unit(unit: str) -> bool:
    return is_unit(unit) and bool(re.search("[2²]|sq", unit.lower()))


def is_placeholder(cell: str) -> bool:
    """Tells whether a heading is one that pandas, R or a spreadsheet gives a column without a name."""
    return bool(re.fullmatch(r"(unnamed|column|col|var|v)\d+|", heading(cell).name)) and cell != "#"


def _axis_name(cell: str) -> str:
    return re.sub(f"{_COORDINATE}|{_NODE}|global|location|axis|value", "", heading(cell).name).translate(_LOOKALIKES)


def axis_columns(cells: Sequence[str]) -> dict[str, list[int]]:
    """Finds the columns headed x, y and z, if two of them are there."""
    names = [_axis_name(cell) for cell in cells]
    found = {axis: [column for column, name in enumerate(names) if name == axis] for axis in "xyz" if axis in names}
    return found if len(found) >= 2 else {}


def end_columns(cells: Sequence[str]) -> tuple[int, int] | None:
    """Finds the two columns that name a bar's nodes, such as "from" and "to", or "Node i" and "Node j"."""
    whole = [heading(cell).name for cell in cells]
    names = [re.sub(rf"{_NODE}|^no(?=\w)|(?<=.)(?:{_NUMBER}|{_LABEL})$", "", name) for name in whole]
    names = [re.sub(r"^(?:end|[npj])(?=[ij12ab]$)|(?<=^[ij])end$", "", name) for name in names]
    # A bare "A" is as likely an area, and a bare number is no heading.
    for shortest in (2, 1):
        columns = {name: k for k, name in reversed(list(enumerate(names))) if len(whole[k]) >= shortest}
        for first, second in _ENDS:
            if first in columns and second in columns and not whole[columns[first]].isdigit():
                return columns[first], columns[second]
    return None


def end_point_columns(cells: Sequence[str]) -> tuple[list[int], list[int]] | None:
    """Finds the coordinates of a bar's two ends, headed such as x1, y1, x2, y2 or "Start X"."""
    columns = {_axis_name(cell): column for column, cell in enumerate(cells)}

    def of_end(end: str) -> dict[str, int]:
        return {axis: columns[name] for axis in "xyz" for name in (axis + end, end + axis) if name in columns}

    for first, second in _ENDS:
        start, end = of_end(first), of_end(second)
        if len(start) >= 2 and start.keys() == end.keys():
            return list(start.values()), list(end.values())
    return None


def id_rank(cell: str, content: Content) -> int | None:
    """Returns 0 for a heading of ids such as "Node No.", 1 for one of names, 2 for a serial number, or None."""
    name, thing = heading(cell).name, _NODE if content == "nodes" else _BAR
    if re.fullmatch(f"id|[ne]id|(?:{_NUMBER}|n)?(?:{thing})(?:{_NUMBER}|n)?", name):
        return 0
    if re.fullmatch(f"(?:{thing})?(?:{_LABEL})", name):
        return 1
    return 2 if cell == "#" or re.fullmatch(f"{_NUMBER}|n", name) else None


def is_area(cell: str) -> bool:
    name, unit = heading(cell)
    name = re.sub(f"^(?:{_BAR})|(?:cross|x)(?:sectional|section|sec)?(?=area)|section(?:al)?(?=area)", "", name)
    return bool(re.fullmatch(_AREA, name) or (is_section(cell) and is_area_unit(unit)))


def is_section(cell: str) -> bool:
    return bool(re.fullmatch(f"(?:{_BAR})?(?:cross)?(?:{_SECTION})(?:{_LABEL}|size)?", heading(cell).name))


def is_usual_heading(cell: str) -> bool:
    """Tells whether a cell could head a table of nodes, bars, supports or the like."""
    return bool(re.fullmatch(f"id|(?:{_NODE}|{_BAR}|{_OTHER})(?:{_NUMBER}|{_LABEL})?", heading(cell).name))


def content_of(title: str) -> Content | None:
    """Tells what a title or a sheet's name announces. "Nodal loads" are not nodes, nor are "Element nodes"."""
    words = re.findall(r"[^\W\d_]+", _plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", title)))
    vocabularies: dict[Content, str] = {
        "other": _OTHER,
        "bars": f"{_BAR}|connectivity|connections?|incidences?|topology",
        "nodes": f"{_NODE}|{_COORDINATE}",
    }
    return next((name for name, known in vocabularies.items() if any(re.fullmatch(known, w) for w in words)), None)
