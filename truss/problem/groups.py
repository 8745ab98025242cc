"""Groups of the user's own bars, which share a section and may have a material of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from truss.problem import ids, parts, values
from truss.problem.catalogues import Catalogue, validate_catalogue
from truss.problem.domain import Domain
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.materials import grade_name, named_material, validate_numbers
from truss.problem.sections import validate_curve
from truss.problem.units import Units


@dataclass(frozen=True)
class Group:
    """A group is a set of your own bars that share one section, and may have their own material.

    Attributes:
        bars: Its bars, by id, or else by number counted from 0.
        name: Its name in the results, by which a temperature load may also refer to it.
        buckling_length: The effective length of its struts, in place of their own length.
        catalogue, curve: Its own catalogue and buckling curve, in place of those of `Section`.
        material: The name of its own material, such as "C24".
        modulus, tension, compression, weight, density, expansion, kmod: Values that override those of the `Material`.
            With a `compression` of 0 its bars take only tension, and otherwise go slack.
    """

    bars: Sequence[int | str]
    name: str = ""
    compression: float | None = None
    buckling_length: float | None = None
    catalogue: Catalogue | None = None
    material: str | None = None
    modulus: float | None = None
    tension: float | None = None
    weight: float | None = None
    density: float | None = None
    expansion: float | None = None
    kmod: float | None = None
    curve: str | None = None


def validate_groups(entries: Any, domain: Domain, units: Units | None) -> tuple[Group, ...]:
    groups, owners = [], dict[int, str]()
    for name, group in parts.numbered(entries, Group):
        with within(f"{name}, bars"):
            bars = validate_bars(group.bars, domain)
            for position, bar in zip(bar_positions(bars, domain), bars):
                if owners.setdefault(position, name) != name:
                    raise ProblemError(f"the bar {quoted(bar)} is in {owners[position]} too.")
        with within(f"{name}, catalogue"):
            catalogue = validate_catalogue(group.catalogue, units)
        with within(f"{name}, name"):
            title = values.text(group.name) or name
        with within(f"{name}, material"):
            material = None if group.material is None else named_material(grade_name(group.material), units).name
        with within(f"{name}, curve"):
            curve = validate_curve(group.curve)
        numbers = validate_numbers(group, f"{name},", units, zeros=("compression",))
        numbers |= parts.quantities(group, f"{name},", {"buckling_length": "length"}, units)
        groups.append(Group(bars, title, catalogue=catalogue, material=material, curve=curve, **numbers))
    return tuple(groups)


def validate_bars(written: Any, domain: Domain) -> tuple[int | str, ...]:
    """Return a list of the user's own bars, each once, by its id or else its number."""
    positions = bar_positions(values.listed(written, "[0, 1, 2]"), domain)
    return tuple(domain.bar_ids[k] if domain.bar_ids else k for k in positions)


def bar_positions(bars: Sequence[Any], domain: Domain) -> list[int]:
    """Return where in the domain's list these bars are."""
    if domain.bars is None:
        raise ProblemError('it needs your own "bars" under [domain].')
    if len(bars) == 0:
        raise ProblemError("it is empty.")
    count = len(domain.bars)
    known = ids.positions(domain.bar_ids) if domain.bar_ids else {str(number): number for number in range(count)}
    for bar in bars:
        if ids.id_key(bar) not in known:
            rule = "no bar has that id" if domain.bar_ids else f"the bars are numbered from 0 to {count - 1}"
            raise ProblemError(f"there is no bar {quoted(bar)}; {rule}.")
    return list(dict.fromkeys(known[ids.id_key(bar)] for bar in bars))
