"""The keys of a problem file by their short names, as flags give them."""

from dataclasses import fields

from truss.problem import values
from truss.problem.build import Build
from truss.problem.domain import Domain
from truss.problem.errors import ProblemError, quoted, suggestion
from truss.problem.materials import Material
from truss.problem.model import TABLES, Goal
from truss.problem.prices import Cost
from truss.problem.sections import Section

# A key's own name stands for its path.
SHORT = {
    field.name: f"{table}.{field.name}"
    for table, part in (
        ("domain", Domain),
        ("material", Material),
        ("section", Section),
        ("design", Goal),
        ("build", Build),
        ("cost", Cost),
    )
    for field in fields(part)
} | {"force": "load.force"}


def path_of(key: str) -> list[str]:
    name = values.key_name(key)
    path = SHORT.get(name, name).split(".")
    if path[0] not in TABLES:
        raise ProblemError(f"unknown key {quoted(key)}. {suggestion(name, [*SHORT, 'load', 'support'])}")
    return path
