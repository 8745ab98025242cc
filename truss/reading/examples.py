"""The shipped example problems."""

from importlib.resources import files

from truss.problem import values
from truss.problem.model import Problem
from truss.reading.problem_file import problem_from
from truss.reading.text_files import parse_toml


def example_names() -> list[str]:
    folder = files("truss_data") / "examples"
    return sorted(file.name.removesuffix(".toml") for file in folder.iterdir() if file.name.endswith(".toml"))


def example_text(name: str) -> str:
    name = values.choice(name.lower().removesuffix(".toml"), example_names(), "example")
    return (files("truss_data") / "examples" / f"{name}.toml").read_text("utf-8")


def example(name: str) -> Problem:
    """Return the shipped problem of that name, such as "bridge". The command `truss example` lists the names."""
    return problem_from(parse_toml(example_text(name)), name)
