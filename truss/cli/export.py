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
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="Write this file. Its ending chooses what kind it is.", show_default=False),
    ],
    width: Annotated[str | None, option("LENGTH", "Make the figure exactly this wide, such as 85mm.")] = None,
    labels: Annotated[str, option("A,B", "Label the figure with any of nodes, members, forces and sections.")] = "",
    bare: Annotated[bool, typer.Option("--bare", help="Leave out the title, the legend and the axes.")] = False,
    style: Annotated[
        str | None,
        option(
            "NAME", "Style the figure for paper (the default) or slides, or as mine with your own matplotlib settings."
        ),
    ] = None,
    show_as: Annotated[
        str | None,
        option(
            "VIEW",
            "Show the envelope, utilisation, loads, buckling, modes, curve or drawing, or name a load case.",
        ),
    ] = None,
    title: Annotated[str | None, option("TEXT", "Use this title in place of the problem's.")] = None,
    math: Annotated[
        bool, typer.Option("--math", help="Typeset as mathematics what stands between dollar signs in the title.")
    ] = False,
    hide: Annotated[
        str,
        option(
            "A,B",
            "Leave out any of loads, supports, nodes and domain. Add thin, or thin=5%, to leave out the thinnest bars.",
        ),
    ] = "",
    camera: Annotated[
        str | None, option("AZIMUTH,ELEVATION", "View a 3D truss from these angles, in degrees. Default: 33,21.")
    ] = None,
    thickness: Annotated[
        str | None, option("LENGTH", "Write an .stl as a flat plate of this thickness, in place of round rods.")
    ] = None,
    trim: Annotated[
        bool, typer.Option("--trim", help="Cut off whatever part of an .stl sticks out of the domain.")
    ] = False,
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
