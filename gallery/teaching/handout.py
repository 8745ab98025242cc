"""A title, a picture and some text, on A4."""

import io
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from PIL import Image

from gallery import style
from gallery.style import SOFT, plain

WIDTH, HEIGHT, MARGIN = 8.27, 11.69, 0.8  # inches
LOWEST, TALLEST = 2.3, 3.9  # of the picture, which shrinks to keep the text on one page
SIZE, LETTERS = 9.5, 100  # the type, and what fits in a line
LEADING = 1.45 / 72  # inches for each point of type
LOOKS: dict[str, dict[str, Any]] = {
    "heading": {"weight": "bold"},
    "typed": {"family": ["DejaVu Sans Mono", "DejaVu Sans"]},
}


def _lines(kind: str, text: str) -> Iterator[str]:
    filled = re.sub(r"(?<=\d,) (?=-?\d)", "\N{NO-BREAK SPACE}", " ".join(text.split()))  # a point stays whole
    for line in [filled] if kind == "prose" else text.rstrip().splitlines():
        indent = " " * (len(line) - len(line.lstrip()) + (0 if kind == "prose" else 3))
        yield from textwrap.wrap(line, 82 if kind == "typed" else LETTERS, subsequent_indent=indent) or [""]


@style.own_settings()
def handout_pdf(title: str, lead: str, picture: bytes, blocks: Sequence[tuple[str, str]]) -> bytes:
    """Sets a handout as a PDF. Each block is a "heading", "prose" to fill, "lines" to keep, or "typed" text."""
    sheets, y = [Figure(figsize=(WIDTH, HEIGHT))], HEIGHT - MARGIN

    def write(text: str, size: float, **look: Any) -> None:
        nonlocal y
        if y < MARGIN:
            sheets.append(Figure(figsize=(WIDTH, HEIGHT)))
            y = HEIGHT - MARGIN
        sheets[-1].text(MARGIN / WIDTH, y / HEIGHT, text, **(plain(size) | look))
        y -= LEADING * size

    for line in textwrap.wrap(title, 52):
        write(line, 15, weight="bold")
    for line in textwrap.wrap(lead, LETTERS):
        write(line, SIZE, color=SOFT)
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    needed = 0.15 + sum(0.1 + LEADING * SIZE * len(list(_lines(*block))) for block in blocks)
    scale = min((WIDTH - 2 * MARGIN) / image.width, min(max(y - MARGIN - needed, LOWEST), TALLEST) / image.height)
    y -= scale * image.height
    ax = style.axes_at(sheets[0], (WIDTH - scale * image.width) / 2, y, scale * image.width, scale * image.height)
    ax.imshow(image, interpolation="none")
    ax.set_axis_off()
    y -= 0.15
    for kind, text in blocks:
        y -= 0.1
        for line in _lines(kind, text):
            write(line, SIZE, **LOOKS.get(kind, {}))
    out = io.BytesIO()
    with PdfPages(out, metadata={"CreationDate": None, "Title": title}) as document, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for sheet in sheets:
            document.savefig(sheet)
    return out.getvalue()
