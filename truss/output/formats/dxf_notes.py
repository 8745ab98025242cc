"""Dimensions, marks and schedules on a DXF drawing, each on a layer of its own."""

import re
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from truss.output.cutting_list import Tape

if TYPE_CHECKING:
    from gallery.blueprint import Drawing, View

LAYERS = {"VIEWS": 7, "DIMENSIONS": 1, "MARKS": 7, "JOINTS": 6, "SPLICES": 7, "RESTRAINTS": 3, "SCHEDULE": 7}
LETTERS_ACROSS = 140  # of the largest extent
RESTRAINTS = {  # each with its note and its strokes
    "lateral restraint": ("A cross marks a lateral restraint.", [[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]]),
    "added lateral restraint": (
        "A diamond marks an added lateral restraint.",
        [[[1, 0], [0, 1], [-1, 0], [0, -1], [1, 0]]],
    ),
}
CAPITALS = 0.72  # CAD measures text by these, and we by the size of its type


def _literal(text: str) -> str:
    """Escape the sequences that CAD would take for codes."""
    text = re.sub(r"%%+", lambda signs: "%%%" * len(signs[0]), text.replace("^", "^ "))
    return re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text)


def _write(
    space: Any, layer: str, text: str, at: Any, height: float, align: str = "LEFT", degrees: float = 0.0
) -> None:
    from ezdxf.enums import TextEntityAlignment

    entity = space.add_text(_literal(text), height=CAPITALS * height, rotation=degrees, dxfattribs={"layer": layer})
    entity.set_placement(tuple(map(float, at)), align=TextEntityAlignment[align])


def annotate(document: Any, drawing: "Drawing", joints: np.ndarray, tape: Tape) -> int:
    """Add dimensions, marks and schedules: on a plane truss where it lies, and for a 3D one on views beside it.

    Return the count of marks that found no clear place.
    """
    for name, colour in LAYERS.items():
        document.layers.add(name, color=colour)
    space, height, flat = document.modelspace(), np.ptp(joints, axis=0).max() / LETTERS_ACROSS, joints.shape[1] == 2
    style = document.dimstyles.new("TRUSS")
    sizes = {"dimtxt": CAPITALS, "dimtsz": 0.3, "dimasz": 0.3, "dimexo": 0.3, "dimexe": 0.5, "dimgap": 0.3}
    style.update_dxf_attribs({name: share * height for name, share in sizes.items()})
    style.update_dxf_attribs(
        {"dimlfac": tape.factor, "dimdec": tape.digits, "dimtad": 1, "dimdsep": ord("."), "dimzin": 0}
    )
    first = joints.min(axis=0)[:2] + np.array([0 if flat else np.ptp(joints[:, 0]) + 30 * height, 0])
    corner, crowded = first, 0
    for view in drawing.views:
        for start, end in () if flat else corner + view.ends:
            space.add_line(start.tolist(), end.tolist(), dxfattribs={"layer": "VIEWS"})
        crowded += _mark(space, view, corner, height)
        _draw_symbols(space, view, corner, height)
        _dimension(space, tape, view, corner, height)
        corner = corner + np.array([view.size[0] + 26 * height, 0])

    _write_schedules(space, drawing, first - np.array([0, 18 * height]), height)
    return crowded


def _write_schedules(space: Any, drawing: "Drawing", corner: np.ndarray, height: float) -> None:
    x, y = corner
    keys = [text for kind, (text, _) in RESTRAINTS.items() if kind in drawing.views[0].symbols]
    _write(space, "SCHEDULE", drawing.title, (x, y), 1.8 * height)
    for line in (line for note in [*drawing.notes, *keys] for line in textwrap.wrap(note, 200)):
        y -= 1.7 * height
        _write(space, "SCHEDULE", line, (x, y), height)
    for table in drawing.tables:
        for column in zip(*table):
            x += (0.7 * max(map(len, column)) + 1.5) * height
            for row, cell in enumerate(column, 2):
                _write(space, "SCHEDULE", cell, (x, y - 1.7 * row * height), height, "RIGHT")
        x += 5 * height


def _draw_symbols(space: Any, view: "View", corner: np.ndarray, height: float) -> None:
    lines = {"SPLICES": list(view.splice_ticks(height)), "RESTRAINTS": []}
    for kind, (_, strokes) in RESTRAINTS.items():
        lines["RESTRAINTS"] += [
            at + 0.6 * height * np.array(each) for at in view.symbols.get(kind, ()) for each in strokes
        ]
    for layer, own in lines.items():
        for line in own:
            space.add_lwpolyline((corner + line).tolist(), dxfattribs={"layer": layer})


def _mark(space: Any, view: "View", corner: np.ndarray, height: float) -> int:
    labels, homes = view.labels(height), [*view.places[: len(view.names)], *view.marked.mean(axis=1)]
    for number, ((text, spot), home) in enumerate(zip(labels, homes)):
        layer, at = "JOINTS" if number < len(view.names) else "MARKS", corner + (spot.centre if spot else home)
        _write(space, layer, text, at, height, "MIDDLE_CENTER", spot.degrees if spot else 0.0)
        if spot and spot.leader is not None:
            space.add_lwpolyline((corner + spot.leader).tolist(), dxfattribs={"layer": layer})
    _write(space, "MARKS", view.name, corner + np.array([0, view.size[1] + 9 * height]), 1.4 * height)
    return sum(spot is None for _, spot in labels)


def _dimension(space: Any, tape: Tape, view: "View", corner: np.ndarray, height: float) -> None:
    def text(length: float) -> str:
        return tape.text(length) if tape.is_imperial else "<>"  # which stands for CAD's own measurement

    common = {"dimstyle": "TRUSS", "dxfattribs": {"layer": "DIMENSIONS"}}
    for axis, add in enumerate((space.add_ordinate_x_dim, space.add_ordinate_y_dim)):
        swap = slice(None, None, 1 - 2 * axis)
        for each in view.ordinates(axis, height, tape.text):
            feature, offset = [each.at, -3 * height][swap], [each.shifted - each.at, -4 * height][swap]
            add(feature, offset, origin=corner.tolist(), text=text(each.at), **common).render()
        if view.size[axis] > 0:
            start, base = corner + view.size * (np.arange(2) != axis), corner + view.size + 5 * height
            space.add_linear_dim(
                base.tolist(),
                start.tolist(),
                (corner + view.size).tolist(),
                angle=90 * axis,
                text=text(view.size[axis]),
                **common,
            ).render()
