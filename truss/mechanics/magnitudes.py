"""Numbers that no real material or member has, as when they are typed in other units than the problem's."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from truss.mechanics.masses import member_densities
from truss.mechanics.model import StructuralModel
from truss.problem.cross_sections import CrossSection
from truss.problem.errors import printable, quoted
from truss.problem.materials import MATERIAL_KEYS, Material
from truss.problem.result_units import Shown
from truss.problem.units import Units
from truss.reading.catalogue_table.families import find_family_of_name


class Plausible(NamedTuple):
    """The range of a property among building materials, in a `unit`, and the value above which nothing exists."""

    unit: str
    least: float
    most: float
    impossible: float
    example: str


PLAUSIBLE = {
    "modulus": Plausible("MPa", 1500, 5e5, 1.3e6, "210 GPa"),  # from plastics to carbon fibre; diamond
    "tension": Plausible("MPa", 2, 2500, 1e4, "355 MPa"),
    "compression": Plausible("MPa", 2, 2500, 1e4, "355 MPa"),
    "density": Plausible("kg/m^3", 100, 12_000, 23_000, "7850 kg/m^3"),
    "weight": Plausible("kN/m^3", 1, 250, math.inf, "77 kN/m^3"),  # it may be raised, to allow for fittings
}
MOST_EXPANSION = 3e-4
STOCKY, IMPOSSIBLY_STOCKY = 0.5, 2.0  # a section's size over its member's length
SHORT_BUCKLING = 0.1  # of a member's length
LARGE_MOVEMENT = 0.1  # of the truss's extent
SLIGHT_MASS = 0.05  # of the members' own
NO_TUBES = {
    "angle": "an angle",
    "rectangle": "a solid bar",
    "channel": "a channel",
    "tee": "a tee",
    "I": "an I-section",
}


class Query(NamedTuple):
    text: str
    is_impossible: bool = False


def list_queries(model: StructuralModel) -> list[Query]:
    finders = (
        query_materials,
        query_shapes,
        query_sections,
        query_buckling_lengths,
        query_movements,
        query_masses,
        query_springs,
    )
    return [query for find in finders for query in find(model)]


def query_material(material: Material, units: Units | None, owner: str = "") -> Iterator[Query]:
    """Yield a query for each number that is out of the ordinary. Without units, none has a meaning."""
    if (material.expansion or 0) > MOST_EXPANSION:
        yield Query(f"the expansion{owner} is read as {material.expansion:g} per kelvin, where steel's is 1.2e-5")
    for key, usual in PLAUSIBLE.items() if units else ():
        assert units is not None
        value, kind = getattr(material, key), MATERIAL_KEYS[key]
        size = (value or 0) / units.factor(usual.unit, kind)
        if value and not usual.least <= size <= usual.most:
            noun = f"the limit in {key}" if key in ("tension", "compression") else f"the {key}"
            yield Query(
                f"{noun}{owner} is read as {Shown(units).text(value, kind)}, which no "
                f"{'' if size > usual.impossible else 'usual '}material has. A bare number is in {units.label(kind)}; "
                f'units may be written, as in "{usual.example}"',
                size > usual.impossible,
            )


def query_materials(model: StructuralModel) -> list[Query]:
    own, units = model.problem.material, model.problem.units
    found: dict[tuple[Query, ...], list[Query]] = {}
    for group, material, _ in model.members.kinds:
        owner = f" of {printable(group.name)}" if group else ""
        queries = tuple(query_material(material, units))
        same = queries == tuple(query_material(own, units))
        found.setdefault(queries, list(queries if same else query_material(material, units, owner)))
    return [query for queries in found.values() for query in queries]


def query_shapes(model: StructuralModel) -> Iterator[Query]:
    """Yield a query for a row that is taken as a tube for want of a shape, though its name says that it is none."""
    problem, used = model.problem, {section.name for section in model.sections}
    catalogues = (holder.catalogue for holder in (problem.section, *problem.groups) if holder)
    for row in (row for rows in catalogues for row in rows or () if isinstance(row, CrossSection)):
        if row.name in used and row.wall and not row.shape and (shape := NO_TUBES.get(find_family_of_name(row.name))):
            yield Query(
                f'{quoted(row.name)} is {shape} by its name, but has the sizes of a tube. Give its "shape"', True
            )


def query_sections(model: StructuralModel) -> Iterator[Query]:
    """Yield a query if the sections are as large as the members are long. One short stub among them is no cause."""
    if (units := model.problem.units) is None:
        return
    properties, lengths = model.section_properties, model.lengths * model.scales.length
    # The side of a solid square with that area, or with that radius of gyration.
    gyration = np.where(np.isfinite(properties.inertias), properties.inertias / properties.areas, 0)
    sizes = np.sqrt(np.maximum(properties.areas, 12 * gyration))
    ratios = sizes / np.maximum(lengths, np.median(lengths))
    if ratios[member := int(ratios.argmax())] > STOCKY:
        own = Shown(units, customary=False)
        yield Query(
            f"{model.member_text(member)} is {own.text(lengths[member], 'length')} long, and its section is read as "
            f"{properties.areas[member]:.4g} {units.label('area')}, about {own.text(sizes[member], 'length', 2)} "
            f'across. A bare area is in {units.label("area")}; units may be written, as in "150 mm^2"',
            bool(ratios[member] > IMPOSSIBLY_STOCKY),
        )


def query_buckling_lengths(model: StructuralModel) -> Iterator[Query]:
    """Yield a query for a buckling length far below its member's. Under the radius of gyration, no bracing gives it."""
    if (units := model.problem.units) is None:
        return
    properties, lengths, given = (
        model.section_properties,
        model.lengths * model.scales.length,
        model.members.buckling_lengths,
    )
    ratios = np.where(np.isfinite(properties.inertias), given / lengths, 1)
    if ratios[member := int(ratios.argmin())] < SHORT_BUCKLING:
        own = Shown(units, customary=False)
        yield Query(
            f"{model.member_text(member)} is {own.text(lengths[member], 'length')} long, and its buckling_length is "
            f'read as {own.text(given[member], "length")}. Units may be written, as in "2.5 m"',
            bool(given[member] ** 2 < properties.inertias[member] / properties.areas[member]),
        )


def query_movements(model: StructuralModel) -> Iterator[Query]:
    """Yield a query for a limit on deflection or a settlement that is large beside the truss."""
    problem = model.problem
    if problem.units is None:
        return
    extent, own = np.ptp(model.coordinates, axis=0).max(), Shown(problem.units, customary=False)
    sizes = {
        f"the deflection limit of {quoted(each.name)}": np.min(each.deflection or 0) for each in problem.combinations
    }
    sizes |= {
        f"the settlement in load {k}": np.linalg.norm(load.settlement or 0) for k, load in enumerate(problem.loads, 1)
    }
    for name, size in sizes.items():
        if size > LARGE_MOVEMENT * extent:
            yield Query(
                f"{name} is read as {own.text(size, 'length')}, on a truss of {own.text(extent, 'length')}. "
                'Units may be written, as in "20 mm"'
            )


def query_masses(model: StructuralModel) -> Iterator[Query]:
    """Yield a query if the added mass is next to nothing, as tonnes are when they are read as kilograms."""
    if not (added := model.masses.sum()):
        return
    own = member_densities(model) * model.section_properties.areas @ model.lengths * model.scales.length
    if added < SLIGHT_MASS * own:
        shown = Shown(model.problem.units, customary=False)
        yield Query(
            f"the added mass is read as {shown.text(added, 'mass')} in all, beside the members' own "
            f'{shown.text(own, "mass")}. Units may be written, as in "0.4 t/m"'
        )


def query_springs(model: StructuralModel) -> Iterator[Query]:
    """Yield a query for a restraint's spring that is stiffer than the members are along their length."""
    axial = model.members.moduli * model.section_properties.areas / (model.lengths * model.scales.length)
    for number, restraint in enumerate(model.problem.restraints, 1):
        if restraint.stiffness and restraint.stiffness > np.median(axial):
            stiffness = Shown(model.problem.units, customary=False).text(restraint.stiffness, "line load")
            yield Query(
                f"the spring of restraint {number} is read as {stiffness}, which is stiffer than most members. "
                'Units may be written, as in "400 kN/m"'
            )
