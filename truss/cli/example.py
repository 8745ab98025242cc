"""truss example"""

import sys
from typing import Annotated

import typer

from truss.output.columns import align_columns

Name = Annotated[str | None, typer.Argument(metavar="NAME", help="Print the example of this name.", show_default=False)]


def command(name: Name = None) -> None:
    """List the shipped problems, or print one as a file that runs as it is.

    \b
    truss example bridge > bridge.toml
    truss design bridge.toml
    """
    from truss.reading.examples import example_names, example_text
    from truss.reading.text_files import parse_toml

    if name is not None:
        sys.stdout.write(example_text(name))
        return
    print(align_columns(((name, parse_toml(example_text(name))["title"]) for name in example_names()), indent=""))
    print("\nSave one with: truss example NAME > problem.toml")
