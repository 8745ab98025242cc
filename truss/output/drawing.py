"""What a workshop drawing says, for the sheet and for DXF alike."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from truss.design.model import Design, analysis_of, ground_of, member_arrays, model_of, verdict_of
from truss.output import summary, verdict
from truss.output.options import Options
from truss.output.tables import marks_of
from truss.problem.domain import node_name
from truss.problem.errors import ProblemError, counted, printable
from truss.problem.result_units import Shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gallery.blueprint import Drawing, View

SPELT = {"in": "inches", "": "the units given"}
MOST_MEMBERS = 400
END_ON = 0.3  # of the largest extent: a view so small has everything behind everything, and gets no labels


def is_drawing(design: Design, options: Options) -> bool:
    wanted = (options.show_as or "").strip().lower()
    return wanted == "as:drawing" or (wanted == "drawing" and wanted not in map(str.lower, design.cases))


def _joined(things: np.ndarray, names: list[str], step: float) -> tuple[np.ndarray, list[str]]:
    """Merge the points or lines that coincide, and join their names."""
    alike: dict[bytes, list[int]] = defaultdict(list)
    for number, thing in enumerate(np.round(things / step).astype(np.int64)):
        alike[np.array(sorted(thing.reshape(-1, 2).tolist())).tobytes()].append(number)
    joined = [",".join(dict.fromkeys(names[number] for number in numbers)) for numbers in alike.values()]
    return things[[numbers[0] for numbers in alike.values()]], joined


def _view(design: Design, name: str, axes: list[int]) -> "View":
    from gallery.blueprint import View

    bars, marks = member_arrays(design).bars, np.array([f"M{mark}" for mark in marks_of(design)])
    joints = np.unique(bars)
    points = (design.nodes - design.nodes[joints].min(axis=0))[:, axes]
    step = 1e-5 * np.ptp(design.nodes[joints], axis=0).max()
    seen = np.ptp(points[bars], axis=1).max(axis=1) > step
    names = [printable(str(node_name(design.problem.domain, joint))) for joint in joints.tolist()]
    supports = points[held := np.intersect1d(analysis_of(design).supported, joints)]
    slides = np.einsum("nij->n", ground_of(design).free ** 2)[held] > 0.5
    if np.ptp(points[joints], axis=0).max() < END_ON * np.ptp(design.nodes[joints], axis=0).max():
        return View(name, points[bars[seen]], [], points[joints], [], supports, slides)
    return View(
        name,
        *_joined(points[bars[seen]], marks[seen].tolist(), step),
        *_joined(points[joints], names, step),
        supports,
        slides,
    )


def drawing_of(design: Design, options: Options) -> "Drawing":
    from gallery.blueprint import Drawing

    if len(design.members) > MOST_MEMBERS:
        raise ProblemError(
            f"a drawing takes up to {MOST_MEMBERS} members, and this has {len(design.members):,}. Try --simplify."
        )
    units, shown, up = design.problem.units, Shown(design.problem.units), design.problem.domain.vertical
    joints, factor = np.unique(member_arrays(design).bars), shown.scale("size")
    corner, extent = design.nodes[joints].min(axis=0), factor * np.ptp(design.nodes[joints], axis=0).max()
    digits = max(3 - math.floor(math.log10(extent)), 2 if units and units.is_imperial else 0)
    planes = {"Elevation": [0, up]} | (
        {"Side": [3 - up, up], "Plan": [0, 3 - up]} if design.nodes.shape[1] == 3 else {}
    )
    views = [_view(design, f"{name}, {'xyz'[a]}–{'xyz'[b]}", [a, b]) for name, (a, b) in planes.items()]

    marks, pieces = (
        marks_of(design),
        [["mark", "pieces", "section" if any(m.section for m in design.members) else "area", "length"]],
    )
    members = model_of(design).members
    grades = {mark: members.kinds[kind].material.name for mark, kind in zip(marks, members.kind_of)}
    for mark, member in sorted(dict(zip(marks, design.members)).items()):
        section = printable(member.section or "") or shown.text(member.area, "area")
        if member.diameter and not member.section:
            section += f", Ø{shown.text(member.diameter, 'size', 3)}"
        section += f", {grades[mark]}" if len(set(grades.values())) > 1 and grades[mark] else ""
        pieces.append([f"M{mark}", str(marks.count(mark)), section, f"{factor * member.length:.{digits}f}"])
    if len(corner) == 3:  # where members lie behind one another, only their joints tell them apart
        pairs = ["–".join(printable(str(node_name(design.problem.domain, k))) for k in m.nodes) for m in design.members]
        between = [" ".join(pair for pair, own in zip(pairs, marks) if own == mark) for mark in sorted(set(marks))]
        pieces = [[*row, text] for row, text in zip(pieces, ["between", *between])]
    places = [["joint", *"xyz"[: len(corner)]]]
    for joint in joints.tolist():
        place = (f"{x:.{digits}f}" for x in factor * (design.nodes[joint] - corner))
        places.append([printable(str(node_name(design.problem.domain, joint))), *place])
    notes = [
        f"{summary.headline(design)}.",
        f"Dimensions are in {SPELT.get(size := shown.label('size'), size)}, from the lowest corner.",
        "Lengths run from centre to centre of the joints: allow for the connections.",
    ]
    if len(set(grades.values())) == 1 and grades[marks[0]]:
        notes.append(f"All members are of {grades[marks[0]]}.")
    if not verdict_of(design):
        notes.append("No elastic check has passed this design.")
    notes += [f"{label}: {text}." for label, text in verdict.assumption_rows(design)]
    millimetres = 1 / units.factor("mm", "length") if units else None
    title = options.title_or(summary.title_of(design))
    return Drawing(
        title, [view for view in views if len(view.ends)], [pieces, places], notes, factor, digits, millimetres
    )


def drawing_figure(design: Design, options: Options) -> "Figure":
    from gallery.blueprint import blueprint

    options.require_only(["show_as", "title"], "a drawing, which is an A3 sheet")
    figure, lost = blueprint(drawing_of(design, options))
    if lost:
        options.cautions.append(f"the sheet has no room for {counted(lost, 'label')} or rows; the .xlsx has them all")
    return figure
