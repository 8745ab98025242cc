"""What a fabricator charges."""

from dataclasses import dataclass, fields
from typing import Any

from truss.problem import parts
from truss.problem.errors import ProblemError


@dataclass(frozen=True)
class Cost:
    """The [cost] table holds a fabricator's prices, in any one currency. Leave out those that do not apply.

    Attributes:
        per_mass: The price of a kilogram; of a pound in a problem in feet or inches; or of the `mass` of `Units`.
        per_surface: The price of painting the outer surface, per length squared.
        per_piece: The price of cutting one piece, and of fitting and welding both of its ends.
        per_section: The price of each different section that is used.
        per_restraint: The price of one added lateral restraint. With it, the buildable search may add them.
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
