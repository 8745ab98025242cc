"""The `truss` command. Each command imports what it needs when it runs, so that --help is quick."""

import atexit
import gc
import sys
from typing import Annotated

import typer

from truss.cli import analyse, check, compare, design, example, exercise, export, gallery, serve, size, steps, sweep
from truss.cli.guesses import SOLVING, complete, refuse_guessed_flags
from truss.cli.terminal import prepare_streams, tell
from truss.problem.errors import InfeasibleError, ProblemError, TrussError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _first_line(docstring: str | None) -> str:
    """Return it whole, since typer would cut it short in the list of commands."""
    return (docstring or "").partition("\n")[0]


for module in (design, analyse, size, example, check, export, compare, steps, sweep, gallery, serve):
    app.command(module.__name__.rpartition(".")[2], short_help=_first_line(module.command.__doc__))(module.command)
app.command("analyze", hidden=True)(analyse.command)
for synonym in SOLVING[1:]:
    app.command(synonym, hidden=True)(design.command)
app.add_typer(exercise.app, name="exercise")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"truss {version('truss-design')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Find the stiffest or lightest truss, and prove how near optimal it is.

    Start with:  truss design --grid 9x9 --load bottom-right:0,-1
    """


def main(arguments: list[str] | None = None) -> None:
    prepare_streams()
    # Importing numba and matplotlib makes millions of objects that live to the end; sweeping them is wasted time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        words = complete(sys.argv[1:] if arguments is None else arguments)
        refuse_guessed_flags(words)
        app(words, prog_name="truss")
    except TrussError as error:
        tell(f"Error: {error}")
        sys.exit(2 if isinstance(error, ProblemError) else 3 if isinstance(error, InfeasibleError) else 1)
    except MemoryError:
        tell("Error: this problem needs more memory than there is. Use a coarser grid or fewer cases.")
        sys.exit(2)
