"""truss analyse"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from truss.cli.problem_flags import NoFigures, Out, ProblemFlags, with_problem_flags
from truss.cli.results import Deflected, Json, Quiet, Results, TimeLimit, left_over
from truss.cli.terminal import FAILS, compile_notice, interruption, tell

if TYPE_CHECKING:
    from truss.design.given import GivenTruss


@with_problem_flags
def command(
    flags: ProblemFlags,
    time_limit: TimeLimit = None,
    out: Out = Path("truss-out"),
    no_figures: NoFigures = False,
    deflected: Deflected = False,
    quiet: Quiet = False,
    json: Json = False,
) -> None:
    """Say what your own truss, or a design.json, really does: its forces, movements and checks.

    \b
    truss example girder > girder.toml
    truss analyse girder.toml

    Exit status: 0 it passes, 1 it fails or collapses, 2 bad input.
    """
    results = Results(flags, out, no_figures, quiet, json, deflected)
    with interruption() as interrupted, compile_notice(quiet):
        given = given_by(flags, "analyse")
        from truss.design.analysing import analyse_given

        results.prepare(given.ground.problem, judged=True)
        with showing_collapse(results, FAILS):
            design = analyse_given(given, time_limit, stop=interrupted)
        results.write(design)
    results.tell(design)
    if design.status == "fails":
        if quiet:
            from truss.output.verdict import verdict_text

            tell(verdict_text(design))
        raise typer.Exit(FAILS)


def given_by(flags: ProblemFlags, job: str) -> "GivenTruss":
    from truss.design.given import given_truss
    from truss.design.storing import read_design
    from truss.problem.errors import ProblemError

    if flags.path is None:
        raise ProblemError(f"give a problem file with your own nodes and bars, as in: truss {job} girder.toml")
    if flags.path.suffix.lower() == ".json":
        return given_truss(read_design(flags.path), job, flags.problem())
    return given_truss(flags.problem(), job)


@contextmanager
def showing_collapse(results: Results, status: int) -> Iterator[None]:
    """Catch a mechanism, report and draw it, and end the command with `status`."""
    from truss.design.given import MechanismError

    try:
        yield
    except MechanismError as error:
        tell(str(error))
        if stale := left_over(results.out, ["mechanism.png"]):
            tell(f"{stale}.")
        if not results.no_figures:
            from gallery.style import image_bytes
            from truss.output.figures import mechanism_figure
            from truss.output.safe_saving import write_file

            write_file(results.out / "mechanism.png", image_bytes(mechanism_figure(error), "png"))
            tell(f"Wrote {results.out / 'mechanism.png'}")
        raise typer.Exit(status) from None
