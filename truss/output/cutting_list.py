"""The cutting list: a row for each piece, for programs, and a row for each mark, for the workshop."""

import math
from fractions import Fraction

import numpy as np

from truss.design.end_cuts import SQUARE
from truss.design.model import Design, analysis_of, assessment_of, fabrication_of, member_names, model_of
from truss.design.pieces import SPLICE, count_steps, cutting_step
from truss.mechanics.runs import stock_length
from truss.output.joint_names import end_names
from truss.output.safe_saving import csv_text
from truss.output.tables import Columns, Table
from truss.problem.domain import node_name
from truss.problem.errors import printable
from truss.problem.result_units import Shown


def feet_and_inches(inches: float, step: float) -> str:
    """Write a length as 9'-10 7/16", to the nearest `step` of an inch."""
    feet, rest = divmod(int(count_steps(np.array(inches), step)) * Fraction(1, round(1 / step)), 12)
    whole, part = divmod(rest, 1)
    text = " ".join(str(each) for each in ([whole] if whole or feet or not part else []) + ([part] if part else []))
    return f"{feet}'-{text}\"" if feet else f'{text}"'


class Tape:
    """Writes a design's lengths as a workshop reads them: in millimetres, in feet and inches, or as bare numbers."""

    def __init__(self, design: Design) -> None:
        units, self.step = design.problem.units, cutting_step(model_of(design))
        self.is_imperial, self.factor = bool(units and units.is_imperial), Shown(units).scale("size")
        self.label = "ft-in" if self.is_imperial else Shown(units).label("size")
        self.digits = max(math.ceil(-math.log10(self.factor * self.step) - 1e-9), 0)

    def heading(self, name: str) -> str:
        return f"{name} ({self.label})" if self.label else name

    def rounded(self, lengths: np.ndarray) -> np.ndarray:
        return self.step * np.maximum(count_steps(lengths, self.step), 1)

    def text(self, length: float) -> str:
        if self.is_imperial:
            return feet_and_inches(self.factor * length, self.factor * self.step)
        return f"{self.factor * self.step * count_steps(np.array(length), self.step):.{self.digits}f}"

    def cell(self, length: float) -> str | float | None:
        """Return a length for a table, as a number where it can be one; None if it is not known."""
        if math.isnan(length):
            return None
        text = self.text(length)
        return text if self.is_imperial else float(text) if self.digits else int(text)


def saw_lengths(design: Design) -> np.ndarray:
    """Return each piece's length over its long points, rounded up to the longest of its mark; NaN where unknown."""
    made, step = fabrication_of(design), cutting_step(model_of(design))
    lengths = np.array([piece.length for piece in made.pieces]) + made.cuts.overruns.sum(axis=1)
    longest = np.zeros(made.marks.max() + 1)
    np.maximum.at(longest, made.marks, np.nan_to_num(lengths, nan=np.inf))
    known = (longest > 0) & np.isfinite(longest)
    return np.where(known, step * np.ceil(longest / step - 1e-6), np.nan)[made.marks]


def piece_masses(design: Design) -> np.ndarray | None:
    """Return each piece's mass between its centres, so that they add up to the design's."""
    model, first = model_of(design), [piece.members[0] for piece in design.pieces]
    if not model.members.densities.all():
        return None
    per_length = model.members.densities * model.section_properties.areas
    return per_length[first] * [piece.length for piece in design.pieces]


def grades_of(design: Design) -> list[str | None]:
    members = model_of(design).members
    return [members.kinds[members.kind_of[piece.members[0]]].material.name for piece in design.pieces]


def _governing_members(design: Design) -> list[int]:
    """Return each piece's most utilised member, or without limits the one with the largest force."""
    assessment = assessment_of(design)
    used = assessment.member_utilisations
    demands = (abs(assessment.envelope.extreme) if used is None else used).tolist()
    return [max(piece.members, key=demands.__getitem__) for piece in design.pieces]


def _add_checks(table: Columns, chosen: list[int]) -> None:
    """Add the forces, sizes and utilisation of one chosen member of each piece."""
    design, analysis, assessment = table.design, analysis_of(table.design), assessment_of(table.design)
    members, sections = [design.members[k] for k in chosen], [analysis.model.sections[k] for k in chosen]
    table.add("area", (member.area for member in members), "area")
    table.add_cases("force", analysis.case_forces[chosen], "force")
    table.add("diameter", (member.diameter for member in members), "size")
    table.add("euler_load", (member.euler_load for member in members), "force")
    if assessment.member_utilisations is not None:
        table.add("utilisation", assessment.member_utilisations[chosen])
    for dimension in ("width", "wall", "height", "flange"):
        table.add(dimension, (getattr(section, dimension) for section in sections), "size")
    table.add("shape", (section.shape for section in sections))
    if analysis.can_buckle:
        table.add("compression_against_euler_load", np.maximum(-assessment.envelope.low[chosen], 0), "force")


def _add_cuts(table: Columns) -> None:
    design, made, tape = table.design, fabrication_of(table.design), Tape(table.design)
    saw = saw_lengths(design)
    table.add("saw_length", (None if math.isnan(each) else each for each in saw.tolist()), "length")
    if tape.is_imperial:
        table.add("feet_and_inches", (tape.text(piece.length) for piece in made.pieces))
        table.add("saw_feet_and_inches", map(tape.cell, saw.tolist()))
    for end, names in zip("ij", zip(*end_names(design))):
        table.add(f"joint_{end}", names)
    for side, end in enumerate("ij"):
        table.add(f"cut_{end}", (_cut_kind(design, piece, side) for piece in range(len(made.pieces))))
        table.add(f"angle_{end} (deg)", made.cuts.angles[:, side].round(1))
    table.add("twist (deg)", (None if math.isnan(twist) else round(twist) for twist in made.twists.tolist()))


def _cut_kind(design: Design, piece: int, side: int) -> str:
    made = fabrication_of(design)
    if made.nodes[piece, side] == SPLICE:
        return "splice"
    if made.cuts.is_brace[piece, side]:
        return "to chord"
    return "mitre" if round(made.cuts.angles[piece, side], 1) < SQUARE else "square"


def cutting_list(design: Design, customary: bool = False) -> Table:
    """Tabulate the pieces to cut, a row for each, in the order of their marks."""
    table, made, names = Columns(design, customary), fabrication_of(design), member_names(design)
    chosen, counts, masses = _governing_members(design), np.bincount(made.marks)[made.marks], piece_masses(design)
    table.add("mark", (piece.mark for piece in made.pieces))
    table.add("pieces_with_this_mark", counts)
    table.add("member", (names[member] for member in chosen))
    for end, nodes in zip("ij", made.nodes.T.tolist()):
        table.add(f"node_{end}", ("" if node == SPLICE else node_name(design.problem.domain, node) for node in nodes))
    table.add("length", Tape(design).rounded(np.array([piece.length for piece in made.pieces])), "length")
    _add_checks(table, chosen)
    table.add("section", (piece.section for piece in made.pieces))
    if masses is not None:
        table.add("mass", masses.round(_mass_digits(masses) + 2), "mass")
        table.add("mass_of_this_mark", np.bincount(made.marks, masses)[made.marks].round(_mass_digits(masses)), "mass")
    table.add("grade", grades_of(design))
    _add_cuts(table)
    table.add("members", (" ".join(str(names[member]) for member in piece.members) for piece in made.pieces))
    heading, *rows = table.rows()
    return [heading, *(rows[k] for k in np.argsort(made.marks, kind="stable"))]


def cutting_list_csv(design: Design) -> str:
    return csv_text(cutting_list(design))


def _mass_digits(masses: np.ndarray) -> int:
    return max(2 - math.floor(math.log10(masses.max())), 1)


def _section_text(design: Design, member: int) -> str:
    shown, own = Shown(design.problem.units), design.members[member]
    if own.section:
        return printable(own.section)
    return shown.text(own.area, "area") + (f", Ø{shown.text(own.diameter, 'size', 3)}" if own.diameter else "")


def _cut_texts(design: Design, piece: int) -> list[str]:
    """Describe a piece's two cuts, the sharper first."""
    angles, kinds = fabrication_of(design).cuts.angles[piece], [_cut_kind(design, piece, side) for side in range(2)]
    cuts = sorted(zip(angles.round(1).tolist(), kinds))
    return [kind if kind in ("square", "splice") else f"{angle:.1f}° {kind}" for angle, kind in cuts]


def mark_table(design: Design) -> Table:
    """Tabulate the pieces to cut, a row for each mark, and last their totals."""
    table, made, tape, masses = Columns(design, True), fabrication_of(design), Tape(design), piece_masses(design)
    _, first, counts = np.unique(made.marks, return_index=True, return_counts=True)
    pieces, grades = [made.pieces[k] for k in first], grades_of(design)
    table.add("mark", (piece.mark for piece in pieces))
    table.add("pieces", counts)
    named = any(piece.section for piece in pieces)
    table.add("section" if named else "area", (_section_text(design, piece.members[0]) for piece in pieces))
    table.add("grade", (grades[k] for k in first))
    table.add(tape.heading("length"), (tape.cell(max(piece.length, tape.step)) for piece in pieces))
    table.add(tape.heading("saw length"), map(tape.cell, saw_lengths(design)[first].tolist()))
    for name, texts in zip(("one end", "other end"), zip(*(_cut_texts(design, k) for k in first))):
        table.add(name, texts)
    table.add("twist", (None if math.isnan(twist) else f"{twist:.0f}°" for twist in made.twists[first].tolist()))
    totals: dict[int, object] = {0: "all", 1: len(made.pieces)}
    if masses is not None:
        digits = _mass_digits(masses)
        table.add("each", masses[first].round(digits), "mass")
        table.add("in all", np.bincount(made.marks, masses)[1:].round(digits), "mass")
        totals[len(table.columns) - 1] = round(float(masses.sum()), digits)
    return [*table.rows(), [totals.get(column, "") for column in range(len(table.columns))]]


def cutting_notes(design: Design) -> list[str]:
    """Say what the lengths and the angles of the cutting list mean."""
    made, notes = fabrication_of(design), ["A length runs between the centres of the joints, or to a splice"]
    if np.isnan(saw_lengths(design)).all():
        notes[0] += ": allow for the connections."
    else:
        notes[0] += "; so does a mass."
        notes.append(
            "A saw length is over the long points, and errs long: a brace stops at the chord's face, "
            "and a chord's square end runs on past the braces, and is capped."
        )
    if (saw_lengths(design) > stock_length(design.problem) * (1 + 1e-9)).any():
        notes.append("Some saw lengths are a little over the stock length: order those longer, or make up their ends.")
    if made.cuts.leans.any():
        notes.append(
            "A cut's angle is from the piece's axis, so 90° is square. "
            "Twist is the turn between its two long points: 0° on the same side, 180° on opposite sides."
        )
    if any(True in piece.spliced for piece in made.pieces):
        notes.append("A splice is cut square, and must develop the full strength of its section.")
    return notes
