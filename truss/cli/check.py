"""truss check"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from truss.cli.terminal import compile_notice, tell
from truss.output.columns import align_columns
from truss.problem.errors import printable

if TYPE_CHECKING:
    from truss.design.model import Design

DesignPath = Annotated[
    Path, typer.Argument(metavar="DESIGN", help="Read this design.json, or the one in this folder.", show_default=False)
]


def sound_design(path: Path, or_withdrawn: bool = False) -> "Design":
    """Load a stored design that passes the check; otherwise report its faults and end the command with status 1.

    With `or_withdrawn`, a verdict that only newer checks overturn is told as a caution.
    """
    from truss.design.checks import check
    from truss.design.checks.verdict import WITHDRAWN
    from truss.design.storing import InconsistentDesignError, read_design

    try:
        design = read_design(path)
        with compile_notice():
            found = check(design)
        withdrawn = [fault for fault in found if or_withdrawn and WITHDRAWN in fault]
        for fault in withdrawn:
            tell(f"Caution: {fault}")
        faults = [f"{path}: {fault}" for fault in found if fault not in withdrawn]
    except InconsistentDesignError as error:
        faults = [str(error)]
    for fault in faults:
        tell(f"Fault in {fault}")
    if faults:
        raise typer.Exit(1)
    return design


def command(path: DesignPath) -> None:
    """Verify a stored design from scratch, without a solver.

    It checks the members' places, their balance and stresses, the value, and the lower bound against
    every candidate bar. Exit status: 0 sound, 1 a fault, 2 not a readable design.
    """
    from truss.output.answer import summary_rows

    design = sound_design(path)
    print(printable(f"{path} is a sound record: its members balance the loads, and what it states is true."))
    print(align_columns(summary_rows(design)))
