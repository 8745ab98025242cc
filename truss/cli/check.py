"""truss check"""

from pathlib import Path
from typing import Annotated

import typer

from truss.cli.terminal import aligned, compile_notice, tell
from truss.problem.errors import printable

DesignPath = Annotated[Path, typer.Argument(metavar="DESIGN", help="A design.json, or its folder.", show_default=False)]


def command(path: DesignPath) -> None:
    """Verify a stored design from scratch, without a solver.

    It checks the members' places, their balance and stresses, the value, and the lower bound against
    every candidate bar. Exit status: 0 sound, 1 a fault, 2 not a readable design.
    """
    from truss.design import summary
    from truss.design.checking import check
    from truss.design.storing import InconsistentDesignError, read_design

    try:
        design = read_design(path)
        with compile_notice():
            faults = [f"{path}: {fault}" for fault in check(design)]
    except InconsistentDesignError as error:
        faults = [str(error)]
    for fault in faults:
        tell(f"Fault in {fault}")
    if faults:
        raise typer.Exit(1)
    limits = "within the stress limits" if design.objective == "volume" else "within the volume allowed"
    candidates = summary.counted(design.candidates, "candidate bar")
    rows = [
        (
            "Statics",
            f"{summary.counted(len(design.members), 'member')} in the domain, {limits}, and in balance with the loads",
        ),
        (summary.objective_name(design), summary.objective_text(design, design.value)),
        (
            "Lower bound",
            f"{summary.objective_text(design, design.lower_bound)}, against {candidates}",
        ),
        ("Gap", f"{summary.gap_text(design.gap)}: {design.status}"),
    ]
    print(printable(f"{path} is sound."), aligned(rows), sep="\n")
