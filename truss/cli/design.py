"""truss design"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from truss.cli.problem_flags import NoFigures, Out, ProblemFlags, Tolerance, option, switch, with_problem_flags
from truss.cli.results import Deflected, Json, Quiet, Results, TimeLimit, Verbose
from truss.cli.terminal import STOPPED, GapBar, compile_notice, interruption, tell
from truss.problem.errors import ProblemError

if TYPE_CHECKING:
    from truss.design.model import Design
    from truss.layout.monitor import Progress
    from truss.problem.model import Problem

Solver = Annotated[
    str,
    option(
        "NAME", "Choose the method: auto (the default), incdec, inc, multweight, interior, pdhg, highs or clarabel."
    ),
]
NoFinish = Annotated[
    bool, switch("--no-finish", "Keep the solver's last iterate, thin bars and all, in place of an exact clean truss.")
]
Members = Annotated[int | None, option("N", "Find the best truss with at most N members, its joints free to move.")]
Simplify = Annotated[
    float | None, option("PERCENT", "Use as few members as can be found within this percentage of the optimum.")
]
Refine = Annotated[bool, switch("--refine", "Move the joints off the grid, to where they make a better truss.")]
Buckling = Annotated[
    bool, switch("--buckling", "Thicken and arrange the struts so that none buckles. It needs --section.")
]
Brace = Annotated[bool, switch("--brace", "Add bracing until the truss is stable.")]
Buildable = Annotated[
    bool, switch("--buildable", "Search for a truss to fabricate, with joints and real sections that pass the checks.")
]
Effort = Annotated[
    float | None,
    option("FACTOR", "Search this many times as long with --buildable, --members or --buckling. Default: 1."),
]
Animate = Annotated[bool, switch("--animate", "Also write truss.gif, which shows the truss emerge as the solver runs.")]
Trace = Annotated[bool, switch("--trace", "Also write trace.csv, with a row for each step of the IncDec method.")]
Show = Annotated[bool, switch("--show", "Open the figures in windows.")]


@with_problem_flags
def command(
    flags: ProblemFlags,
    solver: Solver = "auto",
    tol: Tolerance = 1e-4,
    no_finish: NoFinish = False,
    members: Members = None,
    simplify: Simplify = None,
    refine: Refine = False,
    buckling: Buckling = False,
    brace: Brace = False,
    buildable: Buildable = False,
    effort: Effort = None,
    time_limit: TimeLimit = None,
    out: Out = Path("truss-out"),
    no_figures: NoFigures = False,
    deflected: Deflected = False,
    animate: Animate = False,
    trace: Trace = False,
    show: Show = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
    json: Json = False,
) -> None:
    """Find the optimal truss for a problem file or for flags.

    \b
    truss design --grid 9x9 --load bottom-right:0,-1
    truss design --grid 25x9 --size 12x4 --support 0,0:pin --support 12,0:roller --load bottom:60@down
    truss design bridge.toml --grid 41x11 --out bridge/
    truss design --grid 31x21 --load right-middle:0,-1 --members 32
    truss design roof.toml --buildable

    Exit status: 0 done, 2 bad input, 3 no truss can carry the loads, 4 stopped before --tol.
    """
    with interruption() as interrupted:
        problem = flags.problem()
        switches = {"refine": refine, "buckling": buckling, "brace": brace, "buildable": buildable}
        steps = flags.steps(members=members, simplify=simplify, effort=effort, **switches)
        solver = _choose_solver(solver, "buildable" in steps, animate, trace)
        results = Results(flags, out, no_figures, quiet, json, deflected)
        results.prepare(problem, judged="buildable" in steps)
        options = {"solver": solver, "finish": not no_finish, "time_limit": time_limit, "stop": interrupted, **steps}
        design, extra_files = _solve(problem, tol, options, quiet, animate, trace)
        results.write(design, lambda: {name: write(design) for name, write in extra_files.items()})
    results.tell(design, verbose)
    if show:
        _show(design, deflected)
    if design.status == "stopped":
        _exit_stopped(design)


def _choose_solver(solver: str, buildable: bool, animate: bool, trace: bool) -> str:
    """Returns the solver to run, and refuses --animate or --trace where they would have nothing to record."""
    if animate and buildable:
        raise ProblemError("--animate shows a solver at work, and --buildable runs none. Drop one of them.")
    if trace:
        solver = "incdec" if solver.lower() == "auto" else solver
        if buildable or solver.lower() not in ("incdec", "inc", "multweight"):
            raise ProblemError("--trace lists the steps of incdec, inc or multweight, and of no other search.")
    return solver


def _solve(
    problem: "Problem", tol: float, options: dict[str, Any], quiet: bool, animate: bool, trace: bool
) -> "tuple[Design, dict[str, Callable[[Design], bytes | str]]]":
    """Optimises under a progress bar. Returns the design, and a writer for each record of the run that is wanted."""
    from truss.design.optimizing import optimize
    from truss.output.animation import Recorder
    from truss.study.thesis_form import trace_csv

    recorder = Recorder()
    measure = "cost" if problem.goal.objective == "cost" else "volume"
    with compile_notice(quiet), GapBar(tol, quiet, measure) as bar:

        def progress(moment: "Progress") -> None:
            bar(moment)
            if animate:
                recorder(moment)

        design = optimize(problem, tol=tol, progress=progress, **options)
    writers: dict[str, Callable[[Design], bytes | str]] = {"truss.gif": recorder.gif} if animate else {}
    if trace:
        writers["trace.csv"] = partial(trace_csv, finish=options["finish"])
    return design, writers


def _exit_stopped(design: "Design") -> None:
    from truss.output.summary import gap_text

    gap = "" if design.gap is None else f", at a gap of {gap_text(design.gap)}"
    tell(f"Stopped early{gap}. The best design so far is saved.")
    raise typer.Exit(STOPPED)


def _show(design: "Design", deflected: bool) -> None:
    from matplotlib import pyplot

    from truss.output.figures import curve_figure, truss_figure

    figure = truss_figure(design, deflected, pyplot.figure)
    if figure.canvas.required_interactive_framework is None:
        tell("--show found no display to open a window on. Open the saved pictures instead.")
        return
    if design.history:
        curve_figure(design, pyplot.figure)
    pyplot.show()
