"""What `gallery` and `sweep` share: where their cases run, and how they are reported."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from truss.cli.problem_flags import option
from truss.cli.terminal import STOPPED, compile_notice, orderly_termination, tell
from truss.problem.errors import InfeasibleError, ProblemError, TrussError, counted

if TYPE_CHECKING:
    from truss.study.batch import Outcome

Jobs = Annotated[int | None, option("N", "Solve this many problems at once. Default: one for each core.", "--jobs")]
Dask = Annotated[str | None, option("ADDRESS", "Send the problems to the Dask cluster at this address.", "--dask")]


@contextmanager
def workers(jobs: int | None, dask: str | None) -> Iterator[Executor | None]:
    from solvers.threads import cores
    from truss.study.batch import dask_cluster, processes

    if jobs is not None and (jobs < 1 or dask):
        raise ProblemError("give --jobs or --dask, not both." if dask else "--jobs must be 1 or more.")
    count = min(jobs or cores(), 61)  # the most that Windows allows
    try:
        if dask or count > 1:
            with orderly_termination(), dask_cluster(dask) if dask else processes(count) as executor:
                yield executor
        else:
            with compile_notice():
                yield None
    except KeyboardInterrupt:
        tell("Stopped. The finished cases are saved, and the same command goes on from there.")
        raise typer.Exit(STOPPED) from None


def report(outcome: "Outcome") -> None:
    done = "unchanged" if outcome.reused else "solved"
    tell(f"{outcome.name}: {f'failed: {outcome.error}' if outcome.error else done}")


def exit_on_failures(errors: Iterable[TrussError | None]) -> None:
    if failures := [error for error in errors if error]:
        tell(f"{counted(len(failures), 'case')} failed; the others are saved.")
        raise typer.Exit(3 if all(isinstance(error, InfeasibleError) for error in failures) else 2)
