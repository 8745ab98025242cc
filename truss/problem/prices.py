"""What a fabricator charges."""

from dataclasses import dataclass, fields
from typing import Any

from truss.problem import parts
from truss.problem.errors import ProblemError


@dataclass(frozen=True)
class Cost:
    """The [cost] table: prices in any one currency, for a unit of mass, a unit of outer surface, and each of the rest.

    `per_piece` pays for cutting, fitting and welding both ends, and `per_section` for each different section.
    With `per_restraint`, the search may add lateral restraints.
    """

    per_mass: float | None = None
    per_surface: float | None = None
    per_piece: float | None = None
    per_section: float | None = None
    per_restraint: float | None = None


def validate_cost(written: Any, dimension: int) -> Cost | None:
    if written is None:
        return None
    keys = [field.name for field in fields(Cost)]
    given = parts.part(written, Cost, "[cost]")
    cost = Cost(**parts.quantities(given, "[cost]", dict.fromkeys(keys, "number"), None, zeros=keys))
    if cost == Cost():
        raise ProblemError(f"[cost]: it has no price. Give some of {', '.join(keys)}.")
    if cost.per_restraint is not None and dimension == 3:
        raise ProblemError("[cost] per_restraint: only a plane truss has lateral restraints. Remove it.")
    return cost
