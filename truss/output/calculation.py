"""The checks of a design with all their numbers, so that someone else can repeat them by hand."""

import numpy as np

from truss.design.model import Design, analysis_of, assessment_of, member_names, model_of
from truss.mechanics.limit_states.deflection import Deflection
from truss.mechanics.limit_states.flexural_buckling import solve_struts
from truss.mechanics.limit_states.second_order import SecondOrder
from truss.mechanics.limit_states.self_weight_bending import moment_ratios
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.output.joint_names import joint_names
from truss.output.tables import Columns, Table, other_checks, utilisation_text
from truss.problem.errors import printable
from truss.problem.result_units import Shown


def input_rows(design: Design) -> list[tuple[str, str]]:
    """List what the checks rest on besides the materials and the loads."""
    problem, model, shown = design.problem, model_of(design), Shown(design.problem.units)
    rows = [("Self-weight", "half of a member's at each of its ends" if model.unit_weight else "not included")]
    for group in problem.groups:
        own = [f"buckling length {shown.text(group.buckling_length, 'length')}"] if group.buckling_length else []
        own += [f"curve {group.curve}"] if group.curve else []
        if own:
            rows.append((printable(group.name), ", ".join(own)))
    if section := problem.section:
        curve = f", curve {section.curve}" if section.curve else ""
        rows.append(("Code", model.members.code.name.replace("euler", "Euler") + curve))
    return rows


def rule_lines(design: Design) -> list[str]:
    """List the rules by which members are checked. Those of the welded joints stand with their own schedule."""
    states = (state for state in assessment_of(design).limit_states if not isinstance(state, WeldedJoints))
    return [line for state in states for line in state.formulas()]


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
    analysis, model, utilisations = assessment.analysis, assessment.model, assessment.axial_utilisations
    table.add("member", member_names(design))
    for name, nodes in zip(("from", "to"), model.bars.T):
        table.add_joints(name, nodes)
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
    strut = solve_struts(assessment[SecondOrder].members, model.section_properties)
    buckles = (np.array(forces) < 0) & np.isfinite(strut.critical_load)
    limited = buckles & np.isfinite(model.members.compression_limits)
    table.add("A_eff", _only(strut.area, limited & (strut.area < model.section_properties.areas)), "area")
    factors = model.members.buckling_lengths / (model.lengths * model.scales.length)
    if (abs(factors - 1) > 1e-9).any():
        table.add("L_b / L", _only(factors.round(3), buckles))
    table.add("N_cr", _only(strut.critical_load, buckles), "force")
    table.add("λ", _only(strut.slenderness.round(4), limited))
    table.add("χ", _only(strut.reduction.round(4), limited))
    if model.members.are_welded and model.members.weight_moments.any():
        table.add("m", moment_ratios(model.members, model.section_properties).round(4))
    table.add("R", (each if each < np.inf else None for each in resistances), "force")
    table.add("|N| / R", map(utilisation_text, utilisations.tolist()))
    table.add("greater check", (each and f"{utilisation_text(each[1])} {each[0]}" for each in other_checks(design)))
    return table.rows()


def _only(values: np.ndarray, shown: np.ndarray) -> list[float | None]:
    return [value if is_shown else None for value, is_shown in zip(values.tolist(), shown)]


def deflection_table(design: Design) -> Table:
    """Tabulate, for each combination, the joint that moves most along an axis; under a limit, the one nearest to it."""
    table, analysis, rows = Columns(design, True), analysis_of(design), []
    named = joint_names(design)
    limited = {each.combination: each for each in assessment_of(design)[Deflection].nearest_to_limit}
    for combination, sizes in zip(analysis.combinations, np.moveaxis(abs(analysis.displacements.extreme), 2, 0)):
        joint, axis = divmod(int(sizes.argmax()), sizes.shape[1])
        if own := limited.get(combination.name):
            joint, axis = own.joint, own.axis or 0
        size = float(sizes[joint, axis])
        rows.append(
            (
                combination.name,
                named.get(joint, ""),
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
