"""truss steps"""

from pathlib import Path
from typing import Annotated

from truss.cli.problem_flags import ProblemFlags, option, with_problem_flags
from truss.cli.terminal import compile_notice, tell
from truss.problem.errors import ProblemError, printable


@with_problem_flags
def command(
    flags: ProblemFlags,
    delta: Annotated[
        float,
        option("FRACTION", "Stop the run when its upper and lower bounds differ by this fraction. Default: 0.1."),
    ] = 0.1,
    out: Annotated[Path, option("DIR", "Write steps.html to this folder. Default: truss-out.")] = Path("truss-out"),
) -> None:
    """Write a page that shows the IncDec method one step at a time, on a small problem.

    \b
    truss steps --grid 3x2
    truss steps bracket.toml --delta 0.01
    """
    if not 1e-9 <= delta <= 1:
        raise ProblemError("--delta must be a fraction from 1e-9 to 1, such as 0.01 for 1%.")
    problem = flags.problem()
    from truss.output.safe_saving import write_file
    from truss.study.stepping import stepped_run, steps_page, unused_parts

    with compile_notice():
        run = stepped_run(problem, delta)
    for text in (*(note.text for note in problem.notes), *unused_parts(problem)):
        tell(text)
    write_file(out / "steps.html", steps_page(problem, run))
    print(run.outcome)
    print(printable(f"Wrote {out / 'steps.html'}. Open it in a browser."))
