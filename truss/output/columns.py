"""Rows of text, lined up in columns."""

import textwrap
from collections.abc import Iterable

from truss.problem.errors import printable

NARROWEST = 30  # characters; a last column with less room is left to the terminal to break


def align_columns(rows: Iterable[Iterable[object]], indent: str = "  ", width: int | None = None) -> str:
    """Line up the cells. With a `width`, the last column wraps within itself."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    lines = [indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    hanging = indent + " " * sum(each + 2 for each in widths[:-1])
    if width is not None and width - len(hanging) >= NARROWEST:
        wrapper = textwrap.TextWrapper(width, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False)
        lines = list(map(wrapper.fill, lines))
    return "\n".join(lines)
