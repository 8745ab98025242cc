"""What the steps of reading have to tell the user, gathered into rows of the summary."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from truss.problem.errors import counted, point_text, quoted
from truss.problem.model import Note

# More names than this would bury the message.
MAX_LISTED = 6


@dataclass
class Remarks:
    unit: str = ""  # of the coordinates as they are handed on
    facts: list[str] = field(default_factory=list)
    ignored: Counter[str] = field(default_factory=Counter)  # by a noun whose plural takes an s
    cautions: list[str] = field(default_factory=list)

    def lengths(self, *lengths: float, digits: int = 6) -> str:
        """Formats one length or the sides of a box, with the unit."""
        numbers = " × ".join(f"{float(f'{length:.{digits}g}'):.9g}" for length in lengths)
        return f"{numbers} {self.unit}".strip()

    def note_closed_gaps(self, gaps: list[float]) -> None:
        if gaps:
            width = f"{'up to ' if len(gaps) > 1 else ''}{self.lengths(max(gaps), digits=2)}"
            self.facts.append(f"{counted(len(gaps), 'gap')} of {width} closed")

    def notes(self, *headline: str) -> list[Note]:
        parts = [*headline, *self.facts]
        if ignored := [counted(count, noun) for noun, count in self.ignored.items() if count]:
            parts.append(f"{list_text(ignored, len(ignored))} ignored")
        return [Note("Drawing", ", ".join(parts)), *(Note("Caution", text) for text in self.cautions)]


def list_text(items: list[str], most: int = MAX_LISTED) -> str:
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def layers_text(layers: Iterable[str]) -> str:
    names = sorted(set(layers))
    return f"layer{'s' if len(names) > 1 else ''} {list_text([quoted(name) for name in names], 2 * MAX_LISTED)}"


def spot_text(point: Iterable[float]) -> str:
    """Formats a computed point, without its rounding noise."""
    coordinates = np.array(list(point))
    return point_text(coordinates.round(6 - int(np.log10(max(abs(coordinates).max(), 1e-6)))))
