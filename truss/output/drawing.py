"""What a workshop drawing says, for the sheet and for DXF alike."""

import textwrap
from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from truss.design.model import Design, assessment_of, verdict_of
from truss.output import summary, verdict
from truss.output.cutting_list import Tape, cutting_notes, grades_of, mark_table
from truss.output.drawing_views import grid_levels, usual_mark, views_of
from truss.output.joint_names import end_names, joint_names, splice_names
from truss.output.joint_schedule import own_design_notes, setting_out_table, welding_notes
from truss.output.materials import material_rows
from truss.output.options import Options
from truss.output.tables import restraint_texts
from truss.problem.errors import ProblemError, counted, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gallery.blueprint import Drawing

SPELT = {"ft-in": "feet and inches", "": "the units given"}
MOST_MEMBERS = 400
LONGEST_LINE = 60  # letters, in a cell of a schedule


def is_drawing(design: Design, options: Options) -> bool:
    wanted = (options.show_as or "").strip().lower()
    return wanted == "as:drawing" or (wanted == "drawing" and wanted not in map(str.lower, design.cases))


def _wrapped(rows: list[list[str]], column: int, letters: int) -> list[list[str]]:
    """Return the rows with the long cells of one column run on to further lines."""
    lines = []
    for row in rows:
        for number, text in enumerate(textwrap.wrap(row[column], letters, break_on_hyphens=False) or [""]):
            lines.append([""] * len(row) if number else list(row))
            lines[-1][column] = text
    return lines


def _piece_schedule(design: Design) -> list[list[str]]:
    rows = [[str(cell) for cell in row] for row in mark_table(design)]
    if design.nodes.shape[1] == 2 or grid_levels(design):
        return rows
    # Where pieces lie behind one another, only their ends tell them apart.
    between = defaultdict(list, mark=["between"])
    for piece, ends in zip(design.pieces, end_names(design)):
        between[piece.mark].append("–".join(printable(str(end)) for end in ends))
    between[usual_mark(design) or ""] = ["all the rest"]
    return _wrapped([[*row, " ".join(between[row[0]])] for row in rows], -1, LONGEST_LINE)


def _place_schedule(design: Design, tape: Tape) -> list[list[str]]:
    names, restraints = joint_names(design), restraint_texts(design)
    corner = design.nodes[list(names)].min(axis=0)
    places = [(name, design.nodes[joint], restraints.get(joint, "")) for joint, name in names.items()]
    places += [(name, np.array(point), "") for point, name in splice_names(design).items()]
    rows = [["joint", *"xyz"[: len(corner)], "restraint"]]
    rows += [[printable(str(name)), *map(tape.text, point - corner), held] for name, point, held in places]
    return rows if restraints else [row[:-1] for row in rows]


def _notes(design: Design, tape: Tape) -> list[str]:
    unproved = "" if verdict_of(design) else " No elastic check has passed this design."
    unit = f"Dimensions are in {SPELT.get(tape.label, tape.label)}, from the lowest corner."
    notes = [f"{summary.headline(design)}.{unproved} {unit}", *cutting_notes(design)]
    if mark := usual_mark(design):
        notes.append(f"{mark}, the commonest piece, is not labelled.")
    notes += [*welding_notes(design), *own_design_notes(design)]
    if not any(grades_of(design)) and len(materials := list(material_rows(design))) == 1:
        notes += [f"{label}: {text}." for label, text in materials]
    notes += [f"{label}: {text}." for label, text in verdict.assumption_rows(design)]
    return notes + [f"Caution: {text}." for text in (assessment_of(design).cautions() if verdict_of(design) else ())]


def drawing_of(design: Design, options: Options) -> "Drawing":
    from gallery.blueprint import Drawing

    if len(design.members) > MOST_MEMBERS:
        raise ProblemError(
            f"a drawing takes up to {MOST_MEMBERS} members, and this has {len(design.members):,}. Try --simplify."
        )
    units, tape = design.problem.units, Tape(design)
    tables = [
        _piece_schedule(design),
        _wrapped(setting_out_table(design), 0, LONGEST_LINE // 2),
        [] if grid_levels(design) else _place_schedule(design, tape),  # a grid's plans dimension every joint
    ]
    return Drawing(
        title=options.title_or(summary.title_of(design)),
        views=views_of(design),
        tables=[table for table in tables if len(table) > 1],
        notes=_notes(design, tape),
        dimension=tape.text,
        millimetres=1 / units.factor("mm", "length") if units else None,
    )


def drawing_figure(design: Design, options: Options) -> "Figure":
    from gallery.blueprint import blueprint

    options.require_only(["show_as", "title"], "a drawing, which is an A3 sheet")
    figure, lost = blueprint(drawing_of(design, options))
    if lost:
        options.cautions.append(f"the sheet has no room for {counted(lost, 'label')} or rows; the .xlsx has them all")
    return figure
