"""The grid points of a Nastran deck, brought from their coordinate systems into the basic one."""

from typing import NamedTuple

import numpy as np

from truss.reading.models.mesh import Point, clean_point, to_rectangular
from truss.reading.models.nastran_cards import Card

SYSTEMS = tuple(f"CORD{way}{kind}" for way in "12" for kind in "RCS")
DEEPEST = 50


class _System(NamedTuple):
    kind: str
    origin: np.ndarray
    axes: np.ndarray


class Grids:
    """This locates each GRID. A coordinate system is resolved when a point first needs it."""

    def __init__(self, cards: list[Card]) -> None:
        self._grids = {card.whole(0): card for card in cards if card.name == "GRID"}
        self._default = next((card.whole(1, 0) for card in cards if card.name == "GRDSET"), 0)
        self._cards = {card.whole(0): card for card in cards if card.name in SYSTEMS}
        for card in cards:
            if card.name in SYSTEMS[:3] and card.text(4):  # a second system on the same card
                self._cards[card.whole(4)] = Card(card.name, card.fields[4:], card.line)
        self._systems: dict[int, _System] = {}

    def locate(self, grid: Card, depth: int = 0) -> Point:
        return self._to_basic(grid, grid.whole(1, self._default), 2, depth)

    def _to_basic(self, card: Card, number: int, first: int, depth: int) -> Point:
        """Convert the three fields from `first`, which are coordinates in the system of that number."""
        point = card.real(first), card.real(first + 1), card.real(first + 2)
        if number == 0:
            return point
        if number not in self._cards or depth > DEEPEST:
            raise card.line.fault(
                f"coordinate system {number} is not defined by a CORD1 or CORD2 card, or rests on itself. "
                "Define it, or export the model in the basic system."
            )
        if number not in self._systems:
            self._systems[number] = self._resolve(self._cards[number], depth + 1)
        kind, origin, axes = self._systems[number]
        return clean_point(origin + to_rectangular(kind, point) @ axes)

    def _resolve(self, card: Card, depth: int) -> _System:
        """Build a system from its origin, a point on its z axis, and one in its x-z plane."""
        if card.name in SYSTEMS[3:]:
            points = [self._to_basic(card, card.whole(1, 0), first, depth) for first in (2, 5, 8)]
        elif all(card.whole(k) in self._grids for k in (1, 2, 3)):
            points = [self.locate(self._grids[card.whole(k)], depth) for k in (1, 2, 3)]
        else:
            raise card.line.fault(f"{card.name} names a GRID that the deck does not have. Add it.")
        origin, on_z, in_plane = np.array(points)
        z = on_z - origin
        y = np.cross(z, in_plane - origin)
        if not np.linalg.norm(y) > 1e-12 * (z @ z) or (card.name in SYSTEMS[3:] and len(card.fields) < 9):
            raise card.line.fault(f"{card.name} needs three points that are not in one line.")
        axes = np.array([np.cross(y, z), y, z])
        return _System(card.name[-1], origin, axes / np.linalg.norm(axes, axis=1)[:, None])
