"""What a workshop drawing says, for the sheet and for DXF alike."""

import textwrap
from collections import Counter, defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from truss.design.model import Design, analysis_of, ground_of, verdict_of
from truss.design.pieces import Piece
from truss.output import summary, verdict
from truss.output.cutting_list import Tape, cutting_notes, grades_of, mark_table
from truss.output.joint_names import end_names, joint_names, splice_names
from truss.output.joint_schedule import own_design_notes, setting_out_table, welding_notes
from truss.output.materials import material_rows
from truss.output.options import Options
from truss.output.tables import restraint_texts
from truss.problem.errors import ProblemError, counted, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gallery.blueprint import Drawing, View

SPELT = {"ft-in": "feet and inches", "": "the units given"}
MOST_MEMBERS = 400
MOST_REPEATS = 24  # of one mark, on a space frame
LONGEST_LINE = 60  # letters, in a cell of a schedule
COINCIDENT = 1e-5  # of the largest extent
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


def _marked_stretch(design: Design, piece: Piece) -> np.ndarray:
    """Return the stretch of a piece that is centred on its middle panel, so that its mark stands clear of a joint."""
    start, end = np.array(piece.points)
    panels = design.nodes[[design.members[member].nodes for member in piece.members]]
    middles = ((panels - start) @ (end - start) / piece.length**2).clip(0, 1).mean(axis=1)
    middle = middles[abs(middles - 0.5).round(6).argmin()]
    return start + (middle + min(middle, 1 - middle) * np.array([[-1], [1]])) * (end - start)


def _usual_mark(design: Design) -> str | None:
    """Return the mark that a space frame has so often that a note gives it, and its pieces go unlabelled."""
    mark, count = Counter(piece.mark for piece in design.pieces).most_common(1)[0]
    return mark if design.nodes.shape[1] == 3 and count > MOST_REPEATS else None


def _view(design: Design, name: str, axes: list[int]) -> "View":
    from gallery.blueprint import View

    names, splices, restraints = joint_names(design), splice_names(design), restraint_texts(design)
    joints, marks = list(names), np.array([piece.mark for piece in design.pieces])
    corner, extent = design.nodes[joints].min(axis=0), np.ptp(design.nodes[joints], axis=0).max()

    def flat(points: Any) -> np.ndarray:
        return (np.reshape(points, (-1, len(corner))) - corner)[:, axes]

    points, ends = flat(design.nodes), flat([piece.points for piece in design.pieces]).reshape(-1, 2, 2)
    seen = np.ptp(ends, axis=1).max(axis=1) > COINCIDENT * extent
    held = np.intersect1d(analysis_of(design).supported, joints)
    slides = np.einsum("nij->n", ground_of(design).free ** 2)[held] > 0.5
    symbols = {
        "pinned support": points[held[~slides]],
        "sliding support": points[held[slides]],
        "lateral restraint": points[[joint for joint, text in restraints.items() if text not in ("added", "support")]],
        "added lateral restraint": points[[joint for joint, text in restraints.items() if text == "added"]],
    }
    stretches = flat([_marked_stretch(design, piece) for piece in design.pieces]).reshape(-1, 2, 2)
    marked = seen & (marks != (_usual_mark(design) or ""))
    labels = [printable(str(text)) for text in (*names.values(), *splices.values())]
    view = View(
        name,
        ends[seen],
        *_joined(stretches[marked], marks[marked].tolist(), COINCIDENT * extent),
        *_joined(np.vstack([points[joints], flat(list(splices))]), labels, COINCIDENT * extent),
        joints=points[joints],
        splices=ends[seen & [piece.spliced[1] for piece in design.pieces]],
        symbols={kind: at for kind, at in symbols.items() if len(at)},
    )
    return view if view.size.max() >= END_ON * extent else replace(view, marks=[], names=[])


def _views(design: Design) -> list["View"]:
    up = design.problem.domain.vertical
    planes = {"Elevation": [0, up]}
    if design.nodes.shape[1] == 3:
        planes |= {"Side": [3 - up, up], "Plan": [0, 3 - up]}
    views = [_view(design, f"{name}, {'xyz'[a]}–{'xyz'[b]}", [a, b]) for name, (a, b) in planes.items()]
    # Where one view shows every joint apart, as a grid's plan does, labels on the others would only crowd them.
    count = len(joint_names(design)) + len(splice_names(design))
    if any(len(view.names) == count for view in views):
        views = [view if len(view.names) == count else replace(view, marks=[], names=[]) for view in views]
    return [view for view in views if len(view.ends)]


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
    if design.nodes.shape[1] == 2:
        return rows
    # Where pieces lie behind one another, only their ends tell them apart.
    between = defaultdict(list, mark=["between"])
    for piece, ends in zip(design.pieces, end_names(design)):
        between[piece.mark].append("–".join(printable(str(end)) for end in ends))
    between[_usual_mark(design) or ""] = ["all that have no mark"]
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
    if mark := _usual_mark(design):
        notes.append(f"Every piece that has no mark is {mark}.")
    notes += [*welding_notes(design), *own_design_notes(design)]
    if not any(grades_of(design)):
        notes += [f"{label}: {text}." for label, text in material_rows(design, 2)]
    return notes + [f"{label}: {text}." for label, text in verdict.assumption_rows(design)]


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
        _place_schedule(design, tape),
    ]
    return Drawing(
        title=options.title_or(summary.title_of(design)),
        views=_views(design),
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
