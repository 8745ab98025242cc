"""Any of our figures as TikZ. Its text is set by TeX, in the font of the document that it goes into."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.path import Path

from gallery import style

NAMES = {
    getattr(style, name.upper()).lower(): f"truss{name}"
    for name in ("tension", "compression", "idle", "load", "ink", "soft", "faint", "paper")
}
SIGNS = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "`": r"\textasciigrave{}", "–": "--", "…": r"\dots{}"},
    **{"−": "$-$", "×": r"$\times$", "·": r"$\cdot$", "°": r"$^\circ$", "²": "$^2$", "³": "$^3$", "⁴": "$^4$"},
    '"': r"\texttt{\char34}",
    "-": "{-}",  # or two would be a dash
}
TEMPLATE = r"""% \input this in a document that loads tikz, or compile it by itself.
\ifdefined\tikzpicture\def\trussbegin{}\def\trussend{}\else
\def\trussbegin{\documentclass{article}\usepackage[papersize={SIZE},margin=0pt]{geometry}\usepackage{tikz}%
\pagestyle{empty}\setlength{\topskip}{0pt}\begin{document}\noindent}\def\trussend{\end{document}}\fi
\trussbegin
% pdfTeX has few scripts, so it prints the code of a letter that XeTeX and LuaTeX would set.
\ifdefined\Umathchar\def\trussletter#1#2{#1}\else\def\trussletter#1#2{[U+#2]}\fi
\begin{tikzpicture}[x=1bp, y=1bp, line join=round, every node/.style={inner sep=0pt}]
BODY
\end{tikzpicture}%
\trussend
"""


def _letter(letter: str) -> str:
    is_latin = (
        letter.isascii()
        or letter in "ßæÆøØłŁœŒ"
        or re.fullmatch("[a-zA-Z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]", unicodedata.normalize("NFD", letter))
    )
    return SIGNS.get(letter) or (
        letter if is_latin and ord(letter) < 0x17F else rf"\trussletter{{{letter}}}{{{ord(letter):04X}}}"
    )


def escape_tex(text: str, math: bool = False) -> str:
    """Escapes text for TeX. With `math`, what stands between dollars is kept."""
    parts = re.split(r"((?<!\\)\$.*?(?<!\\)\$)", text) if math else [text]
    return "".join(part if number % 2 else "".join(map(_letter, part)) for number, part in enumerate(parts))


class _Renderer(RendererBase):
    def __init__(self, width: float, height: float) -> None:
        super().__init__()
        self.width, self.height, self.lines = width, height, list[str]()
        self.colours: dict[str, str] = {}

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def _colour(self, rgb: Any) -> str:
        code = to_hex(tuple(rgb[:3]))
        return self.colours.setdefault(code, NAMES.get(code, f"truss{code[1:]}"))

    def draw_path(self, gc: GraphicsContextBase, path: Path, transform: Any, rgbFace: Any = None) -> None:
        options, dashes, clip = [], gc.get_dashes()[1], gc.get_clip_rectangle()
        if gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0:
            cap = gc.get_capstyle().replace("projecting", "rect")
            options += [
                f"draw={self._colour(gc.get_rgb())}",
                f"line width={gc.get_linewidth():.2f}bp",
                f"line cap={cap}",
            ]
            if dashes is not None:
                options.append(
                    "dash pattern="
                    + " ".join(f"{('on', 'off')[k % 2]} {d:.1f}bp" for k, d in enumerate(np.array(dashes)))
                )
        if rgbFace is not None and (opacity := rgbFace[3] if len(rgbFace) > 3 else 1) > 0:
            options.append(f"fill={self._colour(rgbFace)}")
            if opacity < 1:
                options.append(f"fill opacity={opacity:.2f}")
        if options and (route := _route(path, transform)):
            line, reach = rf"\path[{', '.join(options)}] {route};", transform.transform(path.vertices)
            if clip is not None and ((reach < clip.min) | (reach > clip.max)).any():
                line = (
                    rf"{{\pgfscope\clip {_points(clip.min)[0]} rectangle {_points(clip.max)[0]}; {line}\endpgfscope}}"
                )
            self.lines.append(line)

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False, mtext: Any = None
    ) -> None:
        # TeX's letters are narrower than ours, so a text is held by the point at which it was aligned.
        share = {"center": 0.5, "right": 1.0}.get(mtext.get_horizontalalignment() if mtext else "left", 0.0)
        share = 0.5 if angle else share
        along = share * self.get_text_width_height_descent(s, prop, ismath)[0]
        at = np.array([x, y]) + along * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
        size, anchor = prop.get_size_in_points(), {0.0: "base west", 0.5: "base", 1.0: "base east"}[share]
        bold = r"\bfseries" if prop.get_weight() == "bold" else ""
        font = rf"\fontsize{{{size:.1f}}}{{{size:.1f}}}\selectfont{bold}"
        options = f"anchor={anchor}, text={self._colour(gc.get_rgb())}, font={font}"
        if angle:
            options += f", rotate={angle:.1f}"
        self.lines.append(rf"\node[{options}] at {_points(at)[0]} {{{escape_tex(s, bool(ismath))}}};")


def _points(numbers: Sequence[float] | np.ndarray) -> list[str]:
    return [f"({x:.2f},{y:.2f})" for x, y in np.clip(np.reshape(numbers, (-1, 2)), -4000, 4000)]  # within TeX's range


def _route(path: Path, transform: Any) -> str:
    words = []
    for numbers, code in path.iter_segments(transform):
        points = _points(numbers)
        if code in (Path.CURVE3, Path.CURVE4):
            words.append(f".. controls {' and '.join(points[:-1])} .. {points[-1]}")
        else:
            words.append(
                "-- cycle" if code == Path.CLOSEPOLY else f"-- {points[0]}" if code == Path.LINETO else points[0]
            )
    return "\n  ".join(" ".join(words[k : k + 8]) for k in range(0, len(words), 8))


@style.own_settings()
def tikz_text(figure: Figure) -> str:
    figure.set_dpi(72)
    figure.patch.set_visible(False)
    width, height = figure.bbox.size
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the font is TeX's affair
        figure.draw(renderer := _Renderer(width, height))
    colours = [rf"\definecolor{{{name}}}{{HTML}}{{{code[1:].upper()}}}" for code, name in renderer.colours.items()]
    body = [*colours, rf"\useasboundingbox (0,0) rectangle ({width:.2f},{height:.2f});", *renderer.lines]
    return TEMPLATE.replace("SIZE", f"{width:.2f}bp,{height + 0.1:.2f}bp").replace("BODY", "\n".join(body))
