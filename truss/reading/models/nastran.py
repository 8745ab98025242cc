"""A Nastran deck as a mesh of its rods, tubes, bars and beams."""

import math
import re
from collections.abc import Iterator

from truss.reading.models import areas
from truss.reading.models.lines import Files
from truss.reading.models.mesh import Element, Mesh
from truss.reading.models.nastran_cards import Card, read_cards
from truss.reading.models.nastran_grids import SYSTEMS, Grids

# The property cards that each element may have, and the cards that give a default.
_PROPERTIES = {"CROD": ("PROD",), "CTUBE": ("PTUBE",), "CBAR": ("PBAR", "PBARL"), "CBEAM": ("PBEAM", "PBEAML")}
_DEFAULTS = {"BAROR": "CBAR", "BEAMOR": "CBEAM"}
_ELEMENTS = ("CONROD", *_PROPERTIES)
_SECTIONS = [name for names in _PROPERTIES.values() for name in names]
_READ = frozenset(["GRID", "GRDSET", "MAT1", *SYSTEMS, *_DEFAULTS, *_ELEMENTS, *_SECTIONS])
_STRUCTURAL = re.compile(r"C(?!ONM|MASS|ORD|AERO|LOAD|SET).+|R(BE.*|BAR1?|ROD|TRPLT|SPLINE|JOINT)|MPC|GENEL|DMIG")
_KINDS = {
    "supports": "SPC.*|SUPORT1?",
    "loads": "(FORCE|MOMENT|PLOAD|TEMP|ACCEL).*|LOAD|GRAV|RFORCE|DEFORM",
    "materials": "MAT.*",
    "masses": "CONM.|CMASS.",
}


def read_nastran(files: Files) -> Mesh:
    cards, mesh = read_cards(files, _READ), Mesh()
    grids, known = Grids(cards), _by_id(cards)
    defaults = {_DEFAULTS[card.name]: card.text(1) for card in cards if card.name in _DEFAULTS}
    lines: dict[int, Card] = {}
    for card in _one_for_each(cards):
        if card.name == "GRID":
            mesh.add_node(str(card.whole(0)), grids.locate(card), card.line)
            if card.text(6):
                mesh.others.append("supports")
        elif card.name in _ELEMENTS:
            if lines.setdefault(card.whole(0), card) is not card:
                where = lines[card.whole(0)].line.where
                raise card.line.fault(f"element {card.whole(0)} is on {where} too. Give each its own number.")
            mesh.elements.append(_read_element(card, known, defaults.get(card.name, "")))
            mesh.structure += _list_end_details(card)
        elif _STRUCTURAL.fullmatch(card.name):
            mesh.structure.append(f"{card.name[:8]} cards")
        elif card.name not in _READ or card.name == "MAT1":
            kinds = (kind for kind, names in _KINDS.items() if re.fullmatch(names, card.name))
            mesh.others.append(next(kinds, card.name[:8]))
    return mesh


def _one_for_each(cards: list[Card]) -> Iterator[Card]:
    """Yield the cards, and as one of its own the second rod that older decks put on a card."""
    for card in cards:
        yield card
        if card.name in ("CROD", "CTUBE") and card.text(4):
            yield Card(card.name, card.fields[4:8], card.line)


def _by_id(cards: list[Card]) -> dict[tuple[str, int], Card]:
    known: dict[tuple[str, int], Card] = {}
    for card in cards:
        if card.name in _SECTIONS or card.name == "MAT1":
            first = known.setdefault((card.name, card.whole(0)), card)
            if first.fields != card.fields:
                raise card.line.fault(f"{card.name} {card.whole(0)} is on {first.line.where} too. Keep one of the two.")
    return known


def _read_element(card: Card, known: dict[tuple[str, int], Card], default: str) -> Element:
    first = 1 if card.name == "CONROD" else 2
    nodes = str(card.whole(first)), str(card.whole(first + 1))
    element = Element(str(card.whole(0)), nodes, card.line, card.name in ("CBAR", "CBEAM"))
    if card.name == "CONROD":
        element.area, material = card.real(4), card.whole(3, 0)
    else:
        number = card.line.whole(card.text(1) or default or card.text(0))
        if not (section := next((known[k, number] for k in _PROPERTIES[card.name] if (k, number) in known), None)):
            return element
        element.area, material = _area_of(section), section.whole(1, 0)
    if elastic := known.get(("MAT1", material)):
        element.modulus = elastic.real(1, 2 * (1 + elastic.real(3)) * elastic.real(2) if elastic.text(3) else 0.0)
    return element


def _list_end_details(card: Card) -> Iterator[str]:
    if card.name in ("CBAR", "CBEAM"):
        if "1" in card.text(8) + card.text(9):
            yield "axial releases of beams"
        if any(card.real(index) for index in range(10, 16)):
            yield "offsets of beams"


def _area_of(card: Card) -> float | None:
    """Return a section's area; None if its shape is not known, or it tapers."""
    if card.name == "PTUBE":
        diameter, wall = card.real(2), card.real(3) or card.real(2) / 2
        return math.pi * wall * (diameter - wall) if card.real(5, diameter) == diameter else None
    first, count = 2, 1
    if card.name in ("PBARL", "PBEAML"):
        first, count = 8, next((count for shape, count in areas.NASTRAN if shape == card.text(3)), 0)
        if card.text(2) not in ("", "MSCBML0", "MSCBMLO") or not count:
            return None
    sizes = [card.real(first + k) for k in range(count)]
    # Each further station of a beam has its output flag, its place along the beam, and then its sizes.
    for station in (index + 2 for index, text in enumerate(card.fields) if text in ("YES", "YESA", "NO")):
        if any(card.real(station + k, size) != size for k, size in enumerate(sizes)):
            return None
    if card.name == "PBEAML" and any(card.real(first + count + 3 + k, size) != size for k, size in enumerate(sizes)):
        return None
    return sizes[0] if first == 2 else areas.section_area(areas.NASTRAN, card.text(3), sizes)
