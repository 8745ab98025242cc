"""In words: the materials that the members were taken to have."""

from collections.abc import Iterator

import numpy as np

from truss.design.model import Design, model_of, verdict_of
from truss.mechanics.members import MemberKind
from truss.mechanics.model import StructuralModel
from truss.output.input_echo import Rows, cap_rows
from truss.problem.errors import counted, printable
from truss.problem.materials import Material, strength_factor
from truss.problem.model import has_own_materials
from truss.problem.result_units import Shown
from truss.problem.units import Units


def material_rows(design: Design, most: int = 8) -> Rows:
    """Echo each material, so that a number typed in the wrong unit shows. A problem in bare numbers has no need."""
    problem, model = design.problem, model_of(design)
    if not (problem.units or verdict_of(design)):
        return
    users: dict[str, list[int]] = {}
    for number, kind in enumerate(model.members.kinds):
        if text := ", ".join(_describe(kind, problem.units)):
            users.setdefault(text, []).append(number)
    if len(users) == 1 and not has_own_materials(problem):
        yield "Material", next(iter(users))
    else:
        yield from cap_rows("Material", [f"{_users(model, kinds)}: {text}" for text, kinds in users.items()], most)


def _users(model: StructuralModel, kinds: list[int]) -> str:
    groups = [model.members.kinds[kind].group for kind in kinds]
    members = np.flatnonzero(np.isin(model.members.kind_of, kinds))
    if all(groups) and len(groups) <= 3:
        return ", ".join(dict.fromkeys(printable(group.name) for group in groups if group))
    return (
        f"member {printable(str(model.member_names[members[0]]))}"
        if len(members) == 1
        else counted(len(members), "member")
    )


def _describe(kind: MemberKind, units: Units | None) -> Iterator[str]:
    material, shown = kind.material, Shown(units)
    if material.name:
        yield material.name
    if material.modulus:
        yield f"modulus {_modulus_text(material.modulus, shown)}"
    yield from _strengths(material, shown)
    if material.density:
        yield shown.text(material.density, "density") if units else f"density {material.density:.4g}"
    if material.weight:
        yield f"self-weight {shown.text(material.weight, 'weight')}"


def _modulus_text(modulus: float, shown: Shown) -> str:
    size = modulus * shown.scale("stress")
    return (
        f"{size / 1000:,.6g} GPa"
        if shown.label("stress") == "MPa" and size >= 1000
        else shown.text(modulus, "stress", 6)
    )


def _strengths(material: Material, shown: Shown) -> Iterator[str]:
    tension, compression = material.tension, material.compression
    if tension and tension == compression:
        yield f"strength {shown.text(tension, 'stress')}"
    elif tension:
        yield f"{shown.text(tension, 'stress')} in tension"
    elif tension == 0:
        yield "no tension"
    if compression == 0:
        yield "slack in compression"
    elif compression and compression != tension:
        yield f"{shown.text(compression, 'stress')} in compression"
    if (factor := strength_factor(material)) != 1:
        duration = f"kmod {material.kmod:g} and " if material.kmod else ""
        yield f"times {factor:.3g} for {duration}the partial factor"
