"""The areas and moduli of a model's bars, where the problem does not give its own."""

from collections.abc import Iterator
from typing import Any

from truss.problem.errors import counted
from truss.problem.units import Kind, Units, amount
from truss.reading.findings import ReaderHints
from truss.reading.models.mesh import Element, Mesh

OTHER_MATERIAL = 1.1  # a ratio of moduli that is more than rounding, or than one code's steel against another's
MODULI = 1500, 1.2e6  # MPa, from plastics to diamond


def unit_factor(mesh: Mesh, units: Units | None, kind: Kind) -> float:
    """Return the factor from the model's numbers to the problem's, which is 1 unless both state their units."""
    if mesh.units is None or units is None:
        return 1.0
    length, force = units.factor(mesh.units.length, "length"), units.factor(mesh.units.force, "force")
    return {"length": length, "area": length**2, "stress": force / length**2}[kind]


def take_areas(domain: dict[str, Any], mesh: Mesh, bars: list[Element], hints: ReaderHints) -> Iterator[str]:
    """Put the areas into [domain] if every bar has one, and yield any caution."""
    missing = [bar for bar in bars if not (bar.area or 0) > 0]
    if "areas" in domain or "sections" in domain:
        if len(missing) < len(bars):
            mesh.others.append("areas, since the problem gives the sizes")
    elif not missing:
        factor = unit_factor(mesh, hints.units, "area")
        domain["areas"] = [factor * (bar.area or 0) for bar in bars]
        mesh.facts.insert(0, "their areas")
        if any(bar.is_beam for bar in bars):
            mesh.others.append("the shapes and inertias of sections")
    elif mesh.has_bar_ids:
        yield (
            f"no areas were taken, since none is known for {counted(len(missing), 'bar')}, such as element "
            f"{missing[0].name} on {missing[0].line.where}: its section is missing, tapers, or has a shape that is "
            "not read. To analyse it, give [domain] areas or sections"
        )


def take_moduli(domain: dict[str, Any], mesh: Mesh, bars: list[Element], hints: ReaderHints) -> Iterator[str]:
    """Put the moduli into [domain] if every bar has one and the problem has none, and yield any caution."""
    factor, units = unit_factor(mesh, hints.units, "stress"), hints.units
    # Decks that have no real modulus hold 1 in its place.
    moduli = [factor * bar.modulus for bar in bars if bar.modulus and bar.modulus > 0 and bar.modulus != 1]
    if not moduli:
        return
    low, high = min(moduli), max(moduli)
    stated = " to ".join(dict.fromkeys(amount(modulus, units, "stress", 4) for modulus in (low, high)))
    if hints.has_modulus or "moduli" in domain or "materials" in domain:
        if hints.modulus and max(high / hints.modulus, hints.modulus / low) > OTHER_MATERIAL:
            yield (
                f"the problem's modulus, {amount(hints.modulus, units, 'stress', 4)}, is used, but the model's reads "
                f"as {stated}; check that it is of the same material, and in the problem's units"
            )
    elif len(moduli) < len(bars):
        yield f"no moduli were taken, since none is known for {counted(len(bars) - len(moduli), 'bar')}"
    else:
        domain["moduli"] = moduli
        mesh.facts.append(f"{'a modulus' if low == high else 'moduli'} of {stated}, as the problem gives none")
        mesh.others = ["the rest of its materials" if other == "materials" else other for other in mesh.others]
        megapascal = units.factor("MPa", "stress") if units else None
        if megapascal and not MODULI[0] < low / megapascal <= high / megapascal < MODULI[1]:
            yield f"no building material has a modulus of {stated}; set [units] to those that the model is in"
