"""The checks of a design with all their numbers, so that someone else can repeat them by hand."""

import numpy as np

from truss.design.model import Design, analysis_of, assessment_of, formulation_in, member_names, model_of
from truss.mechanics.limit_states.base import SLACK
from truss.mechanics.limit_states.deflection import Deflection
from truss.mechanics.limit_states.flexural_buckling import relative_slenderness
from truss.output.tables import Columns, Table
from truss.problem.errors import printable
from truss.problem.result_units import Shown
from truss.problem.units import amount


def material_rows(design: Design) -> list[tuple[str, str]]:
    problem, shown, formulation = design.problem, Shown(design.problem.units), formulation_in(design)
    members, section = model_of(design).members, problem.section
    stresses = {
        "Modulus, E": formulation.modulus,
        "Limit in tension, f_t": members.tension.max(),
        "Limit in compression, f_c": problem.material.compression or members.compression.max(),
    }
    rows = [(name, shown.text(value, "stress", 6)) for name, value in stresses.items() if value and value < np.inf]
    if weight := problem.material.weight:
        rows.append(
            ("Self-weight", f"{amount(weight, problem.units, 'weight')}, half of a member's at each of its ends")
        )
    else:
        rows.append(("Self-weight", "not included"))
    for group in problem.groups:
        own = [f"f_c = {shown.text(group.compression, 'stress')}"] if group.compression else []
        own += [f"buckling length {shown.text(group.buckling_length, 'length')}"] if group.buckling_length else []
        if own:
            rows.append((printable(group.name), ", ".join(own)))
    if section:
        curve = f", curve {section.curve}" if section.curve else ""
        rows.append(("Code", members.code.name.replace("euler", "Euler") + curve))
    return rows


def rule_lines(design: Design) -> list[str]:
    return [line for state in assessment_of(design).limit_states for line in state.formulas()]


def section_table(design: Design) -> Table:
    table, sections = (
        Columns(design, True),
        sorted({p for p in model_of(design).sections if p.name}, key=lambda p: -(p.area or 0)),
    )
    table.add("section", (section.name for section in sections))
    table.add("A", (section.area for section in sections), "area")
    size, scale = table.shown.label("size"), table.shown.scale("size")
    table.add(f"I ({size}⁴)" if size else "I", (p.inertia and scale**4 * p.inertia for p in sections))
    return table.rows()


def check_table(design: Design) -> Table:
    """Tabulate, for each member, the combination that uses most of it. Without limits, its largest force counts."""
    table, assessment, count = Columns(design, True), assessment_of(design), len(design.members)
    analysis, model, utilisations = assessment.analysis, assessment.model, assessment.member_utilisations
    table.add("member", member_names(design))
    for name, nodes in zip(("from", "to"), model.bars.T):
        table.add_nodes(name, nodes)
    table.add("section", (member.section for member in design.members))
    table.add("A", model.section_properties.areas, "area")
    table.add("L", (member.length for member in design.members), "length")
    if utilisations is None:
        table.add("case", (design.cases[k] for k in abs(analysis.case_forces).argmax(axis=1)))
        table.add("N", analysis.envelope.extreme, "force")
        return table.rows()
    names, forces, resistances = zip(*map(assessment.governing, range(count)))
    table.add("governed by", names)
    table.add("N", np.multiply(forces, np.abs(forces) > 1e-9 * np.abs(forces).max()), "force")
    euler, slenderness = analysis.euler_loads, relative_slenderness(model.members, model.section_properties)
    struts = (np.array(forces) < 0) & np.isfinite(euler)
    limited = struts & np.isfinite(model.members.compression)
    table.add("N_cr", (load if strut else None for load, strut in zip(euler.tolist(), struts)), "force")
    for name, column in (("λ", slenderness), ("χ", model.members.code.reduction(slenderness))):
        table.add(name, (value if used else None for value, used in zip(column.tolist(), limited)))
    table.add("R", (each if each < np.inf else None for each in resistances), "force")
    table.add("|N| / R", (f"{used:.3f}" + (" FAILS" if used > 1 + SLACK else "") for used in utilisations.tolist()))
    return table.rows()


def deflection_table(design: Design) -> Table:
    """Tabulate, for each combination, the joint that moves most along an axis; under a limit, the one nearest to it."""
    table, analysis, rows = Columns(design, True), analysis_of(design), []
    limited = {each.combination: each for each in assessment_of(design)[Deflection].nearest_to_limit}
    for combination, sizes in zip(analysis.combinations, np.moveaxis(abs(analysis.displacements.extreme), 2, 0)):
        joint, axis = divmod(int(sizes.argmax()), sizes.shape[1])
        if own := limited.get(combination.name):
            joint, axis = own.joint, own.axis or 0
        size = float(sizes[joint, axis])
        rows.append(
            (
                combination.name,
                analysis.model.joint_text(joint),
                "xyz"[axis],
                size,
                own and own.limit,
                own and f"{size / own.limit:.3f}",
            )
        )
    names, joints, axes, moves, limits, shares = zip(*rows)
    for name, column in (("combination", names), ("joint", joints), ("along", axes)):
        table.add(name, column)
    table.add("movement", moves, "movement")
    table.add("limit", limits, "movement")
    table.add("share", shares)
    return table.rows()
