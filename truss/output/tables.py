"""A design as tables, each a heading row and then rows of values. Forces are elastic unless a heading says plastic."""

from collections import Counter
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
from truss.mechanics.limit_states.second_order import SecondOrder
from truss.output.safe_saving import csv_text
from truss.problem.domain import node_name
from truss.problem.model import is_varying
from truss.problem.result_units import Quantity, Shown

Table = list[list[object]]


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

    def add_points(self, nodes: np.ndarray, suffix: str = "") -> None:
        for axis, values in zip("xyz", self.design.nodes[nodes].T):
            self.add(axis + suffix, values, "length")

    def rows(self) -> Table:
        return list(map(list, zip(*self.columns)))


def _add_members(table: Columns, with_points: bool) -> None:
    design, layout = table.design, member_arrays(table.design)
    table.add("member", member_names(design))
    for end, nodes in zip("ij", layout.bars.T):
        table.add_nodes(f"node_{end}", nodes)
    for end, nodes in zip("ij", layout.bars.T) if with_points else ():
        table.add_points(nodes, f"_{end}")
    table.add("length", (member.length for member in design.members), "length")
    table.add("area", layout.areas, "area")
    table.add_cases("force", analysis_of(design).case_forces, "force")


def _add_sizes(table: Columns) -> None:
    design = table.design
    table.add("diameter", (member.diameter for member in design.members), "size")
    table.add("euler_load", (member.euler_load for member in design.members), "force")
    if (utilisations := assessment_of(design).member_utilisations) is not None:
        table.add("utilisation", utilisations)


def member_table(design: Design, customary: bool = False) -> Table:
    table, analysis, listed = Columns(design, customary), analysis_of(design), member_arrays(design).forces
    _add_members(table, with_points=True)
    table.add_cases("stress", analysis.case_forces / analysis.model.section_properties.areas[:, None], "stress")
    _add_sizes(table)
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


def reaction_table(design: Design) -> Table:
    analysis = analysis_of(design)
    return _by_combination(design, analysis.supported, analysis.reactions, "force", "force").rows()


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


def marks_of(design: Design) -> list[int]:
    """Return each member's mark, from 1, thickest and longest first. Pieces alike to five digits share one."""
    members = model_of(design).members
    grades = [members.kinds[kind].material.name or "" for kind in members.kind_of]
    kinds = [
        (-float(f"{member.area:.5g}"), member.section or "", grade, -float(f"{member.length:.5g}"))
        for member, grade in zip(design.members, grades)
    ]
    numbers = {kind: number for number, kind in enumerate(sorted(set(kinds)), 1)}
    return [numbers[kind] for kind in kinds]


def joint_table(design: Design) -> Table:
    table, analysis, bars = Columns(design), analysis_of(design), member_arrays(design).bars
    joints, counts = np.unique(bars, return_counts=True)
    table.add_nodes("joint", joints)
    table.add_points(joints)
    table.add("members", counts)
    table.add("supported", np.where(np.isin(joints, analysis.supported), "yes", "no"))
    if design.nodes.shape[1] == 2:
        table.add("hold out of plane", np.where(np.isin(joints, analysis.joints_to_hold()), "yes", "no"))
    return table.rows()


def cutting_list_csv(design: Design) -> str:
    return csv_text(cutting_list(design))


def cutting_list(design: Design, customary: bool = False) -> Table:
    """Tabulate the pieces to cut, a row for each, in the order of their marks."""
    table, analysis, kinds = Columns(design, customary), analysis_of(design), marks_of(design)
    alike = Counter(kinds)
    table.add("mark", (f"M{kind}" for kind in kinds))
    table.add("pieces_with_this_mark", (alike[kind] for kind in kinds))
    _add_members(table, with_points=False)
    _add_sizes(table)
    for dimension in ("width", "wall", "height", "flange"):
        table.add(dimension, (getattr(section, dimension) for section in analysis.model.sections), "size")
    table.add("shape", (section.shape for section in analysis.model.sections))
    if analysis.can_buckle:
        table.add("compression_against_euler_load", np.maximum(-assessment_of(design).envelope.low, 0), "force")
    table.add("section", (member.section for member in design.members))
    if (densities := analysis.model.members.densities).all():
        table.add("mass", (rho * m.area * m.length for rho, m in zip(densities.tolist(), design.members)), "mass")
    heading, *rows = table.rows()
    return [heading, *(rows[k] for k in sorted(range(len(rows)), key=lambda k: kinds[k]))]
