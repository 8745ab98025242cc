"""truss compare"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from truss.cli.problem_flags import NoFigures, Out, ProblemFlags, Tolerance, option, with_problem_flags
from truss.cli.terminal import STOPPED, compile_notice, interruption
from truss.problem.errors import counted, printable

if TYPE_CHECKING:
    from truss.study.racing import SolverRun

ROW = "{:12}{:>11}{:>9}{:>12}{:>14}{:>14}  {}"


@with_problem_flags
def command(
    flags: ProblemFlags,
    solvers: Annotated[
        str | None, option("A,B", "Run these methods, of those listed above. Default: all that apply.")
    ] = None,
    tol: Tolerance = 1e-4,
    time_limit: Annotated[float, option("SECONDS", "Stop each method after this many seconds. Default: 3.")] = 3.0,
    out: Out = Path("truss-out"),
    no_figures: NoFigures = False,
) -> None:
    """Race several methods on one problem: a table, and the gap against steps and time.

    \b
    truss compare --grid 9x9
    truss compare --grid 5x5 --solvers incdec,inc,smoothbis --tol 1e-3

    The methods: multweight, inc, incdec, subsearch, subbis, subsearchnr, subbisnr, smoothbis, subround,
    interior, highs and clarabel.
    """
    with interruption() as interrupted:
        problem = flags.problem()
        from truss.output.safe_saving import csv_text, require_writable, write_file, write_files
        from truss.study.racing import Race

        names = ["compare.csv", *([] if no_figures else [f"compare.{kind}" for kind in ("png", "svg", "pdf")])]
        require_writable(out, names)
        runs: list[SolverRun] = []
        with compile_notice():
            race = Race(problem, solvers.split(",") if solvers else None, tol, time_limit)
            for run in race.runs(interrupted):
                if not runs:
                    print(
                        ROW.format("solver", "steps", "seconds", "gap", problem.goal.objective, "lower bound", "status")
                    )
                steps, seconds, value, bound = run.history[-1]
                gap = f"{run.gaps[-1]:.1e}" if bound > 0 else "none"
                print(
                    ROW.format(
                        run.solver, f"{steps:,.0f}", f"{seconds:.3f}", gap, f"{value:.7g}", f"{bound:.7g}", run.status
                    ),
                    flush=True,
                )
                runs.append(run)

        rows = ([run.solver, *row, gap] for run in runs for row, gap in zip(run.history.tolist(), run.gaps.tolist()))
        write_file(out / "compare.csv", csv_text([["solver", "step", "seconds", "value", "lower_bound", "gap"], *rows]))
        if not no_figures:
            from gallery.pages import figure_files
            from gallery.races import race_figure

            curves = {run.solver: (run.history[:, 0], run.history[:, 1], run.gaps) for run in runs}
            subtitle = f"{counted(race.ground.candidates.count, 'candidate bar')} · at most {time_limit:g} s each"
            figure = race_figure(curves, tol, printable(problem.title) or "The methods compared", subtitle)
            write_files(out, figure_files("compare", figure))
    print(printable(f"Wrote {out}: {', '.join(names)}"))
    if interrupted():
        raise typer.Exit(STOPPED)
