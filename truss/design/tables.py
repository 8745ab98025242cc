"""A design as tables, each a heading row and then rows of values."""

from truss.design.model import Design
from truss.design.writing import csv_text
from truss.problem.units import labelled


def _for_each_case(design: Design, name: str) -> list[str]:
    return [name] if len(design.cases) == 1 else [f"{name} {case}" for case in design.cases]


def member_table(design: Design) -> list[list[object]]:
    units, axes = design.problem.units, "xyz"[: design.nodes.shape[1]]
    rows: list[list[object]] = [
        [
            "member",
            "node_i",
            "node_j",
            *(labelled(f"{axis}_{end}", units, "length") for end in "ij" for axis in axes),
            labelled("length", units, "length"),
            labelled("area", units, "area"),
            *(labelled(name, units, "force") for name in _for_each_case(design, "force")),
            *(labelled(name, units, "stress") for name in _for_each_case(design, "stress")),
        ]
    ]
    for number, member in enumerate(design.members):
        ends = design.nodes[list(member.nodes)].ravel().tolist()
        stresses = [force / member.area for force in member.forces]
        rows.append([number, *member.nodes, *ends, member.length, member.area, *member.forces, *stresses])
    return rows


def members_csv(design: Design) -> str:
    return csv_text(member_table(design))
