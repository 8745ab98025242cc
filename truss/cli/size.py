"""truss size"""

from pathlib import Path

from truss.cli.analyse import given_by, showing_collapse
from truss.cli.problem_flags import NoFigures, Out, ProblemFlags, with_problem_flags
from truss.cli.results import Deflected, Json, Quiet, Results, TimeLimit
from truss.cli.terminal import NO_TRUSS, compile_notice, interruption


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
    """Find the lightest areas or sections that pass, for your own bars or those of a design.json.

    \b
    truss example girder > girder.toml
    truss size girder.toml

    Exit status: 0 done, 2 bad input, 3 no sections pass, 4 stopped early, with the lightest so far saved.
    """
    results = Results(flags, out, no_figures, quiet, json, deflected)
    with interruption() as interrupted, compile_notice(quiet):
        given = given_by(flags, "size")
        from truss.design.sizing import size_given

        results.prepare(given.ground.problem, judged=True)
        with showing_collapse(results, NO_TRUSS):
            design = size_given(given, time_limit, stop=interrupted)
        results.write(design)
    results.tell(design)
