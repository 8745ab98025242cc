"""The look that all figures share, and their way to a file."""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Light orange against dark blue: apart in grey, and under every common colour blindness.
TENSION, COMPRESSION, IDLE = "#EE7F2D", "#173F73", "#C3C7CD"
INK, SOFT, FAINT, PAPER = "#1E2329", "#626A75", "#D5D9DF", "#F4F5F7"
LOAD, MOVING = "#0A7A5A", "#2F6AA8"
SERIES = (
    COMPRESSION,
    TENSION,
    LOAD,
    "#56B4E9",
    "#CC79A7",
    "#8C6D1F",
    "#626A75",
    "#B2182B",
    "#7B52AB",
    "#000000",
    "#9BBB3C",
)

_FALLBACK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "PingFang SC", "Microsoft YaHei", "Arial Unicode MS")

# No random ids, text that stays text, and the size that was asked for.
_FILE_SETTINGS: dict[Any, Any] = {"svg.hashsalt": "truss", "pdf.fonttype": 42, "savefig.bbox": None}
_settings_lock = threading.RLock()


@dataclass(frozen=True)
class Look:
    """The options of a figure's appearance.

    `width` is in inches. `bare` leaves out the title, legend and axes, and `math` typesets a title's $...$.
    """

    width: float | None = None
    style: str = "default"
    bare: bool = False
    math: bool = False

    @property
    def scale(self) -> float:
        """The factor on the size of all type, and of the margins that hold it."""
        if self.style == "mine":
            return float(matplotlib.rcParams["font.size"]) / 10
        narrow = self.width is not None and self.width < 4.5
        return {"paper": 0.9, "slides": 1.6}.get(self.style, 0.9 if narrow else 1.0)


STYLES = "default", "paper", "slides", "mine"
_look = ContextVar("look", default=Look())  # noqa: B039  (it is frozen)
look = _look.get


@contextmanager
def use_look(wanted: Look) -> Iterator[None]:
    """Applies a look to the figures that this thread makes and saves meanwhile."""
    token = _look.set(wanted)
    try:
        yield
    finally:
        _look.reset(token)


@contextmanager
def own_settings() -> Iterator[None]:
    """Puts matplotlib's defaults in place of the user's settings, while a whole figure is made or saved.

    The settings belong to the whole process, so threads take turns.
    """
    with _settings_lock:
        with matplotlib.rc_context():
            if look().style != "mine":
                matplotlib.rcdefaults()
                matplotlib.rcParams["font.family"] = _families()
                matplotlib.rcParams["mathtext.fontset"] = "dejavuserif" if look().style == "paper" else "dejavusans"
            matplotlib.rcParams.update(_FILE_SETTINGS)
            yield
            interactive = matplotlib.is_interactive()
        # A notebook turns this on with its first figure, and shows no figure if that is undone.
        matplotlib.interactive(interactive)


@cache
def _fallbacks() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]


def can_print(text: str) -> bool:
    fonts = [
        font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[name]))) for name in _families()
    ]
    return all(any(font.get_char_index(ord(letter)) for font in fonts) for letter in text)


def _families() -> list[str]:
    first = {"paper": ["DejaVu Serif"], "mine": list(matplotlib.rcParams["font.family"])}.get(look().style, [])
    return first + _fallbacks()


def plain(size: float, color: str = INK, **more: Any) -> dict[str, Any]:
    """Returns options for text that may be the user's: `$` and `_` stay as they are."""
    return {
        "fontsize": size * look().scale,
        "color": color,
        "parse_math": False,
        "usetex": False,
        "family": _families(),
        **more,
    }


def wrap_text(text: str, inches: float, size: float, lines: int = 3) -> str:
    """Breaks text into lines that fit a width."""
    width = max(8, int(inches * 72 / (0.6 * size * look().scale)))
    return "\n".join(textwrap.wrap(text, width, max_lines=lines, placeholder="…"))


def _wrap_at_dots(text: str, inches: float, size: float) -> str:
    """Breaks a list such as "a · b · c" between its items, so that no number is parted from its noun."""
    lines: list[str] = []
    for item in text.split(" · "):
        if lines and "\n" not in wrap_text(f"{lines[-1]} · {item}", inches, size):
            lines[-1] += f" · {item}"
        else:
            lines.append(item)
    return "\n".join(wrap_text(line, inches, size) for line in lines)


class FigureHeading:
    """A title and a subtitle at the top left of a figure; `height` is the room that they need, in inches."""

    def __init__(self, title: str, subtitle: str, width: float) -> None:
        self.size, scale = 12 if width / look().scale > 4.5 else 10, look().scale
        self.title = title if look().math else wrap_text(title, width - 0.5, 1.12 * self.size)
        self.subtitle = _wrap_at_dots(subtitle, width - 0.3, 8.5)
        self._title_height = 0.23 * scale * len(self.title.splitlines())
        self.height = 0.0 if look().bare else 0.2 + self._title_height + 0.16 * scale * len(self.subtitle.splitlines())

    def draw(self, figure: Figure) -> None:
        if look().bare:
            return
        width, height = figure.get_size_inches()
        left, top = 0.2 / width, height - 0.15
        figure.text(left, top / height, self.title, **plain(self.size, weight="bold", va="top", parse_math=look().math))
        figure.text(left, (top - self._title_height) / height, self.subtitle, **plain(9, SOFT, va="top"))


def axes_at(figure: Figure, left: float, bottom: float, width: float, height: float, **options: Any) -> Axes:
    """Adds axes at a place that is given in inches."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up), **options)


def quiet_axes(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set(color=SOFT, linewidth=0.6)
    ax.tick_params(which="both", colors=SOFT, labelsize=8 * look().scale, width=0.6)
    ax.tick_params(which="major", length=3)


def image_bytes(figure: Figure, kind: str, dpi: float = 200) -> bytes:
    """Saves a figure as png, svg or pdf without dates or random ids, so the same figure gives the same file."""
    undated: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    options: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {"metadata": undated[kind]}
    out = io.BytesIO()
    with own_settings(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(out, format=kind, dpi=dpi, facecolor="white", **options)
    return out.getvalue()
