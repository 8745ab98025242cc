"""An entry made into a section, once its area, inertias, radii, mass and dimensions bear each other out."""

import math
from dataclasses import replace
from typing import NamedTuple

from truss.problem.cross_sections import DIMENSIONS, TUBES, CrossSection, derive_properties, find_misfit
from truss.problem.errors import ProblemError, quoted
from truss.problem.units import Units, amount
from truss.reading.catalogue_table import columns
from truss.reading.catalogue_table.entries import Entry
from truss.reading.catalogue_table.scales import AIRIEST, STOCKIEST
from truss.reading.catalogue_table.shapes import (
    ALUMINIUM,
    STEEL,
    agree,
    draft_from_name,
    draft_section,
    find_density,
    list_drafts,
    list_shapes,
)

_MEND = "Correct the number, or the unit in its heading."
# What the reader is told of the sections that each of these applies to.
SQUARE = 'read as square tubes, since only a width and a "wall" are given'
SHAPELESS = "of unknown shape, so slender walls are not checked"
TWO_AXES = SHAPELESS + "; the lesser of two inertias is taken as the least, which for an angle it is not"
COMPUTED = "given the least inertia that their dimensions have, since the table's is about another axis"
TAPERED = "without an inertia, which sloping flanges do not allow to be computed"


class Reading(NamedTuple):
    section: CrossSection
    remark: str = ""


def make_section(entry: Entry, units: Units | None) -> Reading:
    """Return the section that an entry states, or raise a ProblemError that says why it cannot be used."""
    if entry.fault:
        raise ProblemError(entry.fault)
    area, (draft, remark) = entry.find_least("area"), _choose_draft(entry, units)
    if draft is None and area is None:
        raise ProblemError(_explain_no_section(entry))
    computed = draft and derive_properties(draft, units)
    if computed and area and not agree(area, computed.area, 1.15):
        raise ProblemError(
            f"{entry.quote('area')} does not fit {_describe(entry, computed)}, "
            f"whose area is {amount(computed.area or 0, units, 'area', 3)}. {_MEND}"
        )
    shapes, size = list_shapes(entry), area or (computed and computed.area) or 0.0
    section = draft or CrossSection(entry.name, shape=shapes[0] if len(shapes) == 1 else None)
    if not entry.family and section.shape:
        entry = replace(entry, family=section.shape)
    _check_mass(entry, section, size, units)
    inertias = _list_inertias(entry, size)
    least, inertia_remark = _choose_least(entry, inertias, computed, size, units)
    if inertia_remark == TAPERED:
        section = CrossSection(entry.name, shape=section.shape)
    section = replace(section, area=size if inertia_remark == TAPERED else area, inertia=least)
    if least and _has_both_principal(entry, inertias):
        section = replace(section, major_inertia=max(inertias.values()))
    torsion = next((number for c, number in entry.numbers.items() if c.role == "torsion" and c.unit), None)
    if not computed or agree(torsion, computed.torsion_constant, 1.5):
        section = replace(section, torsion_constant=torsion)
    is_shapeless = section.shape is None and bool(least)
    return Reading(section, inertia_remark or remark or (SHAPELESS if is_shapeless and entry.family else ""))


def _describe(entry: Entry, section: CrossSection) -> str:
    is_drawn = section.shape and draft_section(entry, section.shape)
    return f"the {section.shape} of {entry.quote(*columns.DIMENSIONS) if is_drawn else 'its name'}"


def _explain_no_section(entry: Entry) -> str:
    shapes = list_shapes(entry)
    if len(shapes) == 1:
        needed = ", ".join(map(quoted, DIMENSIONS[shapes[0]]))
        return f'as a shape {quoted(shapes[0])} it needs {needed}, or else its "area" and least "inertia".'
    return (
        f"its shape is not known, and {entry.quote(*columns.DIMENSIONS, 'mass') or 'its row'} does not tell it. "
        'Add a column "shape", with such as "angle", "flat" or "RHS", or give its "area" and least "inertia".'
    )


def _choose_draft(entry: Entry, units: Units | None) -> tuple[CrossSection | None, str]:
    """Return the entry's shape with its dimensions, if both are known, and a remark on how."""
    shapes, area = list_shapes(entry), entry.find_least("area")
    drawn = [draft for shape in shapes if (draft := draft_section(entry, shape))]
    named = [draft for shape in shapes if (draft := draft_from_name(entry, shape, units))]
    if len(shapes) == 1 and drawn:
        if misfit := find_misfit(drawn[0]):
            raise ProblemError(f"{_describe(entry, drawn[0])} is impossible: {misfit} {_MEND}")
        return _compare_with_name(entry, drawn[0], named), ""
    if len(shapes) == 1 and named and (shapes[0] not in ("rod", "rectangle") or not area):
        return named[0], ""
    if entry.family and not drawn:  # the name may be in either unit, or nominal, so the area must bear it out
        named = [d for shape in shapes for unit in ("mm", "in") if (d := draft_from_name(entry, shape, units, unit))]
        borne_out = {draft for draft in named if agree(derive_properties(draft, units).area, area, 1.06)}
        return (borne_out.pop() if len(borne_out) == 1 else None), ""
    fitting = {draft.shape for draft in list_drafts(entry, units) if _fits(entry, draft, units)}
    if len(fitting) == 1:
        return next(draft for draft in drawn if draft.shape in fitting), ""
    if {column.role for column in entry.numbers} == {"width", "wall"} and "rectangular tube" in shapes:
        return draft_section(entry, "rectangular tube"), SQUARE
    return None, ""


def _compare_with_name(entry: Entry, drawn: CrossSection, named: list[CrossSection]) -> CrossSection:
    """Refuse dimensions that belie a tube's or an angle's name. An HSS keeps its design wall."""
    if not named or drawn.shape not in (*TUBES, "angle"):
        return drawn
    own, said = (sorted(getattr(each, key) for key in DIMENSIONS[drawn.shape]) for each in (drawn, named[0]))
    if not all(agree(first, second, 1.15) for first, second in zip(own, said)):
        raise ProblemError(f"{entry.quote(*columns.DIMENSIONS)} are not the sizes in its name. {_MEND}")
    is_nominal = entry.name.upper().startswith("HSS") and own[0] > 1.05 * said[0]
    return replace(drawn, wall=said[0]) if is_nominal else drawn


def _fits(entry: Entry, draft: CrossSection, units: Units | None) -> bool:
    """Tell whether the stated area, or else the mass, is that of this section, and any inertias are too."""
    area, mass = entry.find_least("area"), entry.find_least("mass")
    if area:
        fits = agree(area, draft.area, 1.07)
    else:
        fits = any(agree(find_density(mass or 0, draft.area, units), metal, 1.07) for metal in (STEEL, ALUMINIUM))
    inertias = _list_inertias(entry, area or draft.area or 0) if fits else {}
    least = min(inertias.values(), default=None)
    if least and draft.shape == "angle":  # it may be about a leg, between the principal axes
        return 0.88 * (draft.inertia or 0) < least < 1.12 * (draft.major_inertia or 0)
    is_alone = len(inertias) == 1 and agree(least, draft.major_inertia, 1.12)
    return fits and (not least or is_alone or agree(least, draft.inertia, 1.12))


def _may_be_angle(entry: Entry, units: Units | None) -> bool:
    """Tell whether an entry of no known family has the area of the angle that its dimensions or its name give."""
    angle = replace(entry, family="angle")
    drafts = [draft_section(angle, "angle"), *(draft_from_name(angle, "angle", units, unit) for unit in ("mm", "in"))]
    areas = [derive_properties(draft).area for draft in drafts if draft and not find_misfit(draft)]
    return not entry.family and any(agree(entry.find_least("area"), area, 1.07) for area in areas)


def _check_mass(entry: Entry, section: CrossSection, area: float, units: Units | None) -> None:
    if not (mass := next(iter(entry.list_numbers("mass")), None)):
        return
    density = find_density(mass, area, units)
    is_timber = 300 <= density <= 1100 and section.shape in (None, "rod", "rectangle")
    is_composite = 1500 <= density <= 2100 and not entry.family.endswith("tube")
    if not (agree(density, STEEL, 1.16) or agree(density, ALUMINIUM, 1.16) or is_timber or is_composite):
        raise ProblemError(
            f"{entry.quote('mass')} does not fit {entry.quote('area') or _describe(entry, section)}: it would weigh "
            f"{density:,.0f} kg/m³. Correct the number or its unit, or for an unusual material remove the masses."
        )


def _list_inertias(entry: Entry, area: float) -> dict[str, float]:
    """Return the least that is stated about each axis, as an inertia or by a radius, if the two agree."""
    stated: dict[str, dict[str, float]] = {"inertia": {}, "radius": {}}
    for column, number in entry.numbers.items():
        if column.role in stated:
            inertia = number if column.role == "inertia" else area * number**2
            stated[column.role][column.axis] = min(inertia, stated[column.role].get(column.axis, math.inf))
    direct, indirect = stated["inertia"], stated["radius"]
    if any(not agree(direct[axis], indirect[axis], 1.25) for axis in direct.keys() & indirect.keys()):
        cells = entry.quote("area", "inertia", "radius")
        raise ProblemError(f"an inertia is not the area times the square of its radius, in {cells}. {_MEND}")
    inertias = {axis: min(direct.get(axis, math.inf), indirect.get(axis, math.inf)) for axis in direct | indirect}
    products = [number for column, number in entry.numbers.items() if column.role == "product"]
    if products and len(inertias) == 2 and _share_unit(entry, "inertia", "product"):
        first, second = inertias.values()
        mean, spread = (first + second) / 2, math.hypot((first - second) / 2, products[0])
        inertias |= {"least": mean - spread, "greatest": mean + spread}
    return inertias


def _share_unit(entry: Entry, *roles: str) -> bool:
    return all(column.unit for column in entry.numbers if column.role in roles)


def _is_skew(entry: Entry) -> bool:
    """Tell whether the section's principal axes lie askew to its legs."""
    return entry.family in ("angle", "zed") or bool(entry.list_numbers("product"))


def _has_both_principal(entry: Entry, inertias: dict[str, float]) -> bool:
    return "greatest" in inertias or (len(inertias) > 1 and bool(entry.family) and not _is_skew(entry))


def _states_least(entry: Entry, inertias: dict[str, float]) -> bool:
    """Tell whether the headings show that the least principal inertia is among those stated."""
    axes = inertias.keys() - {"greatest", ""}
    if _is_skew(entry):
        return "least" in axes or len(axes) == 3
    is_even = entry.family in ("round tube", "square tube", "rod", "square bar")
    return "least" in axes or len(axes) > 1 or is_even


def _choose_least(
    entry: Entry, inertias: dict[str, float], computed: CrossSection | None, area: float, units: Units | None
) -> tuple[float | None, str]:
    """Return the least inertia, or None if the dimensions are to give it or nothing does, and a remark."""
    least, cells = min(inertias.values(), default=None), entry.quote("inertia", "radius", "product")
    is_stated, is_tapered = _states_least(entry, inertias), entry.family.startswith("tapered")
    if least is None:
        return None, TAPERED if computed and is_tapered else ""
    if computed and computed.inertia and computed.major_inertia:
        highest = computed.inertia if is_stated else computed.major_inertia
        if not 0.6 * computed.inertia <= least <= 1.2 * highest:
            raise ProblemError(
                f"the least inertia in {cells} does not fit {_describe(entry, computed)}, "
                f"which has {amount(computed.inertia, units, 'inertia', 3)}. {_MEND}"
            )
        if is_stated or least <= 1.05 * computed.inertia:
            return least, ""
        return None, TAPERED if is_tapered else COMPUTED
    is_doubtful = _may_be_angle(entry, units) and not _states_least(replace(entry, family="angle"), inertias)
    if is_doubtful or (not is_stated and (_is_skew(entry) or not inertias.keys() & {"", "z"})):
        raise ProblemError(
            f'{cells} may not be about its weakest axis. Add its dimensions, or its least principal inertia as "I min".'
        )
    if not STOCKIEST <= least / area**2 <= AIRIEST:
        raise ProblemError(f"the least inertia in {cells} is impossible beside {entry.quote('area')}. {_MEND}")
    if entry.family:
        return least, ""
    return least, TWO_AXES if len(inertias) == 2 and "least" not in inertias else ""
