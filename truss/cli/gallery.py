"""truss gallery"""

from pathlib import Path
from typing import Annotated

import typer

from truss.cli.problem_flags import option
from truss.cli.workers import Dask, Jobs, exit_on_failures, report, workers
from truss.problem.errors import printable


def command(
    problems: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="PROBLEM...",
            help="Solve these problem files, or the examples of these names. Default: all the examples.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[Path, option("DIR", "Write the site to this folder. Default: truss-gallery.")] = Path(
        "truss-gallery"
    ),
    jobs: Jobs = None,
    dask: Dask = None,
) -> None:
    """Build a static site of solved problems, with figures for slides and papers."""
    from truss.study.showcase import build_gallery

    with workers(jobs, dask) as executor:
        outcomes = build_gallery(problems, out, executor, report=report)
    print(printable(f"Wrote {out / 'index.html'}"))
    exit_on_failures(outcome.error for outcome in outcomes)
