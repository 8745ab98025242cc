"""A design as tables, each a heading row and then rows of values. Forces are elastic unless a heading says plastic."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from truss.design.model import (
    Design,
    analysis_of,
    assessment_of,
    formulation_in,
    has_modulus,
    member_arrays,
    member_names,
    model_of,
    verdict_of,
)
from truss.mechanics.envelopes import Range
from truss.mechanics.limit_states.base import SLACK
from truss.mechanics.limit_states.lateral_buckling import LateralBuckling
from truss.mechanics.limit_states.second_order import SecondOrder
from truss.mechanics.limit_states.self_weight_bending import SelfWeightBending
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.output.joint_names import joint_names
from truss.output.safe_saving import csv_text
from truss.problem.domain import node_name
from truss.problem.model import is_varying
from truss.problem.result_units import Quantity, Shown

Table = list[list[object]]
CHECK_NAMES: dict[type, str] = {SelfWeightBending: "bending", WeldedJoints: "joint", LateralBuckling: "lateral"}


class Columns:
    """An optimum's tables are in the problem's own units, which programs may rely on, unless `[units]` names others."""

    def __init__(self, design: Design, customary: bool = False) -> None:
        self.design, self.shown = design, Shown(design.problem.units, customary or verdict_of(design) is not None)
        self.columns: list[list[object]] = []

    def add(self, name: str, values: Any, quantity: Quantity | None = None) -> None:
        """Add a column, unless all its values are None."""
        values = values.tolist() if isinstance(values, np.ndarray) else list(values)
        if values and all(value is None for value in values):
            return
        if quantity:
            name, scale = self.shown.heading(name, quantity), self.shown.scale(quantity)
            values = [None if value is None else scale * value for value in values]
        self.columns.append([name, *("" if value is None else value for value in values)])

    def add_cases(self, name: str, values: np.ndarray, quantity: Quantity) -> None:
        for case, column in zip(self.design.cases, values.T):
            self.add(name if len(self.design.cases) == 1 else f"{name} {case}", column, quantity)

    def add_nodes(self, name: str, nodes: Sequence[int] | np.ndarray) -> None:
        self.add(name, (node_name(self.design.problem.domain, int(node)) for node in nodes))

    def add_joints(self, name: str, nodes: Sequence[int] | np.ndarray) -> None:
        """Add nodes by their names on the drawing. One that no member reaches has none."""
        self.add(name, map(joint_names(self.design).get, map(int, nodes)))

    def add_points(self, nodes: np.ndarray, suffix: str = "") -> None:
        for axis, values in zip("xyz", self.design.nodes[nodes].T):
            self.add(axis + suffix, values, "length")

    def rows(self) -> Table:
        return list(map(list, zip(*self.columns)))


def utilisation_text(used: float) -> str:
    return f"{used:.3f}" + (" FAILS" if used > 1 + SLACK else "")


def other_checks(design: Design) -> list[tuple[str, float] | None]:
    """Return for each member the check that uses more of it than its force over its resistance, if there is one."""
    assessment = assessment_of(design)
    found: list[tuple[str, float] | None] = [None] * len(design.members)
    most = np.zeros(len(found)) if assessment.axial_utilisations is None else assessment.axial_utilisations
    for state in assessment.limit_states:
        if (used := state.member_utilisations) is not None:
            for member in np.flatnonzero(used > most + SLACK).tolist():
                found[member] = CHECK_NAMES.get(type(state), state.name), float(used[member])
            most = np.maximum(most, used)
    return found


def member_table(design: Design, customary: bool = False) -> Table:
    table, analysis, listed = Columns(design, customary), analysis_of(design), member_arrays(design).forces
    bars = member_arrays(design).bars
    table.add("member", member_names(design))
    for end, nodes in zip("ij", bars.T):
        table.add_nodes(f"node_{end}", nodes)
    for end, nodes in zip("ij", bars.T):
        table.add_points(nodes, f"_{end}")
    table.add("length", (member.length for member in design.members), "length")
    table.add("area", (member.area for member in design.members), "area")
    table.add_cases("force", analysis.case_forces, "force")
    table.add_cases("stress", analysis.case_forces / analysis.model.section_properties.areas[:, None], "stress")
    table.add("diameter", (member.diameter for member in design.members), "size")
    table.add("euler_load", (member.euler_load for member in design.members), "force")
    if (utilisations := assessment_of(design).member_utilisations) is not None:
        table.add("utilisation", utilisations)
    table.add("section", (member.section for member in design.members))
    if len(design.cases) > 1 or is_varying(design.problem) or assessment_of(design)[SecondOrder].outcomes:
        table.add("least force", assessment_of(design).envelope.low, "force")
        table.add("greatest force", assessment_of(design).envelope.high, "force")
    if verdict_of(design) and assessment_of(design).member_utilisations is not None:
        names, _, resistances = zip(*map(assessment_of(design).governing, range(len(listed))))
        table.add("resistance", (each if each < np.inf else None for each in resistances), "force")
        table.add("governed by", names)
    if formulation_in(design).limits_stress and abs(listed - analysis.case_forces).max() > 1e-6 * abs(listed).max():
        table.add_cases("plastic force", listed, "force")
    table.add("utilisation set by", (other and other[0] for other in other_checks(design)))
    return table.rows()


def _by_combination(design: Design, nodes: np.ndarray, found: Range, name: str, quantity: Quantity) -> Columns:
    """Tabulate a row for each combination and node. Where loads vary, each component has its least and greatest."""
    table, combinations = Columns(design, customary=True), analysis_of(design).combinations
    table.add("case", (combination.name for combination in combinations for _ in nodes))
    table.add_nodes("node", np.tile(nodes, len(combinations)))
    table.add_points(np.tile(nodes, len(combinations)))
    noise = 1e-11 * abs(found.extreme).max(initial=0)
    ends = {"least ": found.low, "greatest ": found.high} if is_varying(design.problem) else {"": found.low}
    for axis in range(design.nodes.shape[1]):
        for word, values in ends.items():
            column = values[:, axis].T.ravel()
            table.add(f"{word}{name} {'xyz'[axis]}", column * (abs(column) > noise), quantity)
    return table


def reaction_table(design: Design, by_joint: bool = False) -> Table:
    """Tabulate the reactions by their nodes, or `by_joint` as the drawing names them."""
    analysis = analysis_of(design)
    table = _by_combination(design, analysis.supported, analysis.reactions, "force", "force")
    if by_joint:
        table.add_joints("joint", np.tile(analysis.supported, len(analysis.combinations)))
        table.columns[1] = table.columns.pop()
    return table.rows()


def displacement_table(design: Design) -> Table:
    analysis, joints = analysis_of(design), np.unique(member_arrays(design).bars)
    table = _by_combination(
        design, joints, Range(*(each[joints] for each in analysis.displacements)), "movement", "movement"
    )
    if not has_modulus(design):  # then only the list of joints means anything
        del table.columns[2 + design.nodes.shape[1] :]
    if design.nodes.shape[1] == 2:
        held = np.where(np.isin(joints, analysis.joints_to_hold()), "yes", "no")
        table.add("hold out of plane", np.tile(held, len(analysis.combinations)))
    return table.rows()


def table_names(real: bool) -> tuple[str, ...]:
    """Name the tables that a run writes. A problem in real terms, with units or a section, gets them all."""
    return ("members.csv", "reactions.csv", "movements.csv") if real else ("members.csv",)


def table_csv(design: Design, name: str) -> str:
    tables = {"members.csv": member_table, "reactions.csv": reaction_table, "movements.csv": displacement_table}
    return csv_text(tables[name](design))  # type: ignore[operator]


def restraint_texts(design: Design) -> dict[int, str]:
    """Describe the lateral restraint at each joint that has one."""
    model, shown, texts = model_of(design), Shown(design.problem.units), {}
    supported = set(analysis_of(design).supported.tolist())
    for joint in model.held_laterally.tolist():
        assert model.restraints is not None
        if joint in model.added_restraints:
            texts[joint] = "added"
        elif np.isfinite(stiffness := float(model.restraints[joint])):
            texts[joint] = shown.text(stiffness, "line load")
        else:
            texts[joint] = "support" if joint in supported else "given"
    return texts


def joint_table(design: Design) -> Table:
    """Tabulate the joints by their names on the drawing, each with its node in design.json and the other tables."""
    table, analysis, names = Columns(design), analysis_of(design), joint_names(design)
    joints = np.array(list(names))
    table.add("joint", names.values())
    table.add_points(joints)
    table.add("members", np.bincount(member_arrays(design).bars.ravel())[joints])
    table.add("supported", np.where(np.isin(joints, analysis.supported), "yes", "no"))
    if design.nodes.shape[1] == 2:
        table.add("hold out of plane", np.where(np.isin(joints, analysis.joints_to_hold()), "yes", "no"))
    table.add("lateral restraint", map(restraint_texts(design).get, names))
    if not design.problem.domain.node_ids:
        table.add("node", joints)
    return table.rows()
