"""The problems that the page takes, and what its form needs to know to fill one in."""

import math
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from truss.building.rules import usual_rules
from truss.design.given import with_volume_objective
from truss.ground.places import entries
from truss.layout.formulations import ground_for
from truss.problem import limits
from truss.problem.errors import ProblemError, within
from truss.problem.model import Problem
from truss.problem.parts import plain
from truss.problem.shapes.domain_keys import GOES_WITH
from truss.problem.zones import Zone
from truss.reading.design_formats import design_data
from truss.reading.examples import example, example_names, example_text
from truss.reading.problem_file import value_of
from truss.reading.text_files import decode, parse_toml

NODES, CASES = 5000, 12
IN_A_TERMINAL = "Solve this file in a terminal, with the command truss design."


def page_problem(tables: Any) -> Problem:
    """Build a problem from tables alone: nothing that a request says is ever taken for a file's name."""
    domain = next((v for k, v in tables.items() if k.lower() == "domain"), None) if isinstance(tables, dict) else None
    for key, value in domain.items() if isinstance(domain, dict) else ():
        if isinstance(value, str) and (key.lower() in ("nodes", "bars") or value.strip().lower().endswith(".dxf")):
            raise ProblemError(
                f"[domain] {key.lower()}: the page cannot read further files. Choose them with the problem."
            )
    if is_curved(tables):
        raise ProblemError(f"The page cannot draw a round grid, a surface or a solid. {IN_A_TERMINAL}")
    problem = Problem.from_dict(tables)
    if any(isinstance(entry.at, Zone) or getattr(entry, "torque", None) is not None for _, entry in entries(problem)):
        raise ProblemError(f"The page cannot draw rings, regions or torques. {IN_A_TERMINAL}")
    with within("[domain] grid"):
        limits.at_most(
            math.prod(problem.domain.grid or [len(problem.domain.nodes or ())]), NODES, "nodes, on this page,"
        )
    limits.at_most(len(problem.cases), CASES, "load cases, on this page,")
    return problem


def is_curved(tables: Any) -> bool:
    """Tell whether a problem's domain is a round grid or a mesh."""
    return any(value_of(tables, f"domain.{key}") is not None for key in GOES_WITH)


def opened(content: bytes) -> Problem:
    text = decode(content)
    return page_problem(design_data(text)["problem"] if text.lstrip().startswith("{") else parse_toml(text))


def usual_rules_of(tables: Any) -> dict[str, Any]:
    """Return the usual rules for a problem, as the keys of a [build] table."""
    return dict(plain(usual_rules(ground_for(with_volume_objective(page_problem(tables))))))


@cache
def list_examples() -> dict[str, Any]:
    """Return the examples that the page can draw, by name."""
    names = [name for name in example_names() if not is_curved(parse_toml(example_text(name)))]
    return {name: example(name).to_dict() for name in names}


def list_materials() -> dict[str, dict[str, str]]:
    """Return the named materials by family, each with its strength, or else its strength in tension."""
    families = tomllib.loads((files("truss_data") / "materials.toml").read_text("utf-8"))
    return {
        family: {name: grade.get("strength") or grade["tension"] for name, grade in table["grades"].items()}
        for family, table in families.items()
    }
