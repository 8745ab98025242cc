"""A design as a file, of the kind that its ending names."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from truss.design.model import Design
from truss.design.storing import design_json
from truss.output.cutting_list import cutting_list_csv
from truss.output.formats.deck import deck_text
from truss.output.formats.dxf import dxf_bytes
from truss.output.formats.ifc import ifc_text
from truss.output.formats.stl import stl_bytes
from truss.output.formats.workbook import workbook_bytes
from truss.output.options import FIGURE_OPTIONS, Options
from truss.output.safe_saving import write_file
from truss.problem.errors import ProblemError, quoted


class Writer(NamedTuple):
    write: Callable[[Design, Options], bytes | str]
    options: Sequence[str] = ()


def _picture(kind: str, design: Design, options: Options) -> bytes | str:
    from gallery.style import image_bytes, use_look
    from gallery.tikz import tikz_text
    from truss.output.drawing import drawing_figure, is_drawing
    from truss.output.figures import truss_figure

    figure = drawing_figure(design, options) if is_drawing(design, options) else truss_figure(design, options=options)
    with use_look(options.look):
        return tikz_text(figure) if kind == "tex" else image_bytes(figure, kind, _dots(figure.get_figwidth(), options))


def _dots(inches: float, options: Options) -> float:
    """Return the dots per inch. An exact width gets about print's 300, and a whole number of pixels."""
    return 200 if options.width is None else (min(round(300 * inches), 6000) + 1e-6) / inches


def _report(design: Design, _: Options) -> str:
    from truss.output.formats.report import report_html

    return report_html(design)


WRITERS: dict[str, Writer] = {
    ".json": Writer(lambda design, _: design_json(design)),
    ".csv": Writer(lambda design, _: cutting_list_csv(design)),
    ".xlsx": Writer(lambda design, _: workbook_bytes(design)),
    ".dxf": Writer(dxf_bytes, ("bare", "show_as", "title")),
    ".stl": Writer(stl_bytes, ("thickness", "trim")),
    ".inp": Writer(deck_text),
    ".ifc": Writer(ifc_text),
    ".html": Writer(_report),
    **{f".{kind}": Writer(partial(_picture, kind), FIGURE_OPTIONS) for kind in ("png", "svg", "pdf", "tex")},
}


def writer_for(path: Path, options: Options) -> Writer:
    if (ending := path.suffix.lower()) not in WRITERS:
        found = f"the ending {quoted(path.suffix)} is unknown" if ending else "it has no ending"
        raise ProblemError(f"cannot write {path}: {found}. Use one of {' '.join(WRITERS)}.")
    options.require_only(WRITERS[ending].options, f"a {ending} file")
    return WRITERS[ending]


def export(design: Design, path: str | os.PathLike[str], options: Options) -> list[str]:
    """Write a design in the format that the path names, and return the cautions."""
    write_file(Path(path), writer_for(Path(path), options).write(design, options))
    return options.cautions
