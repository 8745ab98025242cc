"""truss export"""

from pathlib import Path
from typing import Annotated

import typer

from truss.cli.check import DesignPath, sound_design
from truss.cli.problem_flags import option
from truss.cli.terminal import tell
from truss.problem.errors import printable


def command(
    path: DesignPath,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Its ending chooses the kind.", show_default=False)],
    width: Annotated[str | None, option("LENGTH", "The figure's exact width, such as 85mm.")] = None,
    labels: Annotated[str, option("A,B", "Any of nodes, members, forces and sections.")] = "",
    bare: Annotated[bool, typer.Option("--bare", help="No title, legend or axes.")] = False,
    style: Annotated[str | None, option("NAME", "paper, slides, or mine for your matplotlib settings.")] = None,
    show_as: Annotated[
        str | None, option("VIEW", "envelope, utilisation, loads, buckling, modes, curve, drawing, or a case.")
    ] = None,
    title: Annotated[str | None, option("TEXT", "In place of the problem's.")] = None,
    math: Annotated[bool, typer.Option("--math", help="Typeset what stands between dollars in the title.")] = False,
    hide: Annotated[str, option("A,B", "Any of loads, supports, nodes, domain, and thin or thin=5% for bars.")] = "",
    camera: Annotated[str | None, option("AZIMUTH,ELEVATION", "For 3D, in degrees. Default: 33,21.")] = None,
    thickness: Annotated[str | None, option("LENGTH", "For .stl: a flat plate, in place of rods.")] = None,
    trim: Annotated[bool, typer.Option("--trim", help="For .stl: cut off what leaves the domain.")] = False,
) -> None:
    """Write a stored design as a figure, a drawing, schedules, a model or a report.

    \b
    .png .svg .pdf .tex  a figure, or with --show-as drawing a workshop drawing
    .csv .xlsx           a cutting list; all the schedules
    .dxf .ifc .stl       a CAD drawing; a BIM model; a solid for 3D printing
    .inp                 a deck for CalculiX or Abaqus
    .html                the calculation, in one file
    """
    from truss.output.export import export, writer_for
    from truss.output.options import Options

    options = Options(width, labels or (), bare, style, show_as, title, math, thickness, trim, hide or (), camera)
    writer_for(file, options)
    for caution in export(sound_design(path, or_withdrawn=True), file, options):
        tell(f"Caution: {caution}.")
    print(printable(f"Wrote {file}"))
