"""What a user may ask of a figure or an export."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from truss.problem import values
from truss.problem.errors import ProblemError, printable, quoted, within

if TYPE_CHECKING:
    from gallery.style import Look

LABELS = "nodes", "members", "forces", "sections"
INCHES = {"mm": 1 / 25.4, "cm": 1 / 2.54, "in": 1.0, "pt": 1 / 72.27, "bp": 1 / 72}
NARROWEST, WIDEST = 40, 1500  # millimetres
FIGURE_OPTIONS = "width", "labels", "bare", "style", "show_as", "title", "math", "hide", "camera"
HIDEABLE = "loads", "supports", "nodes", "domain", "thin"
THIN = 0.01  # of the largest area


class Hidden(NamedTuple):
    """These parts are left out of a figure, with the members under a share of the largest area."""

    parts: list[str]
    thinner_than: float


@dataclass(frozen=True)
class Options:
    """As the user gave them. A writer adds to `cautions` what its file could not hold or does not promise."""

    width: str | None = None
    labels: str | Sequence[str] = ()
    bare: bool = False
    style: str | None = None
    show_as: str | None = None
    title: str | None = None
    math: bool = False
    thickness: float | str | None = None
    trim: bool = False
    hide: str | Sequence[str] = ()
    camera: str | Sequence[float] | None = None
    cautions: list[str] = field(default_factory=list, init=False)

    def require_only(self, allowed: Sequence[str], target: str) -> None:
        for name in (each.name for each in fields(self) if each.init and each.name not in allowed):
            if getattr(self, name) not in (None, False, (), []):
                raise ProblemError(f"--{name.replace('_', '-')} has no effect on {target}.")

    @property
    def wanted_labels(self) -> list[str]:
        words = self.labels.split(",") if isinstance(self.labels, str) else self.labels
        with within("--labels"):
            return [values.choice(word, LABELS, "label") for word in words if word.strip()]

    @property
    def hidden(self) -> Hidden:
        parts, share = [], 0.0
        with within("--hide"):
            for word in filter(str.strip, self.hide.split(",") if isinstance(self.hide, str) else map(str, self.hide)):
                name, equals, limit = word.partition("=")
                parts.append(values.choice(name.strip(), HIDEABLE, "part"))
                if parts[-1] == "thin":
                    share = _percentage(limit) if equals else THIN
                elif equals:
                    raise ProblemError(f"only thin takes a value, and not {parts[-1]}.")
        return Hidden(parts, share)

    @property
    def angles(self) -> tuple[float, float] | None:
        """The camera's azimuth and elevation, in degrees."""
        if self.camera is None:
            return None
        try:
            azimuth, elevation = map(float, self.camera.split(",") if isinstance(self.camera, str) else self.camera)
        except (TypeError, ValueError):
            azimuth = elevation = float("nan")
        if not (abs(azimuth) <= 360 and abs(elevation) <= 90):
            raise ProblemError(
                "--camera: expected an azimuth from -360 to 360 degrees and an elevation from -90 to 90, "
                f"such as 30,20, not {quoted(self.camera)}."
            )
        return azimuth, elevation

    def title_or(self, own: str) -> str:
        title = own if self.title is None else printable(values.text(self.title))
        if self.math:
            from matplotlib.mathtext import MathTextParser

            try:
                MathTextParser("path").parse(title)
            except (ValueError, RecursionError):
                raise ProblemError(f"--math: cannot typeset {quoted(title)}. Use simple TeX between dollars.") from None
        return title

    @property
    def look(self) -> "Look":
        from gallery.style import STYLES, Look

        with within("--style"):
            style = values.choice(self.style or STYLES[0], STYLES, "style")
        with within("--width"):
            look = Look(None if self.width is None else _inches(self.width), style, bool(self.bare), bool(self.math))
            if look.width and not NARROWEST * max(look.scale, 1) <= 25.4 * look.width + 1e-9 <= WIDEST:
                raise ProblemError(f"it must be from {NARROWEST * max(look.scale, 1):g} mm to {WIDEST} mm.")
        return look


def _percentage(written: str) -> float:
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*", written)
    if not match or not 0 < float(match[1]) < 100:
        raise ProblemError(f"thin takes a percentage of the largest area, such as thin=5%, not {quoted(written)}.")
    return float(match[1]) / 100


def _inches(written: Any) -> float:
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]+)\s*", str(written).lower())
    if not match or match[2] not in INCHES:
        raise ProblemError(f"expected a length with its unit, such as 85mm or 3.5in, not {quoted(written)}.")
    return float(match[1]) * INCHES[match[2]]
