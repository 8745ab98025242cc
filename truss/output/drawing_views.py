"""The flat views of a workshop drawing, and what is labelled on each."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from truss.design.model import Design, analysis_of, ground_of
from truss.design.pieces import Piece
from truss.output.cutting_list import Tape
from truss.output.joint_names import joint_names, splice_names
from truss.output.tables import restraint_texts
from truss.problem.errors import printable

if TYPE_CHECKING:
    from gallery.blueprint import View

COINCIDENT = 1e-5  # of the largest extent
END_ON = 0.3  # of the largest extent: a view so small has everything behind everything, and gets no labels
MOST_REPEATS = 24  # of one mark, on a space frame
MOST_WITH_ELEVATION = 50  # joints: the plans of a larger grid need the whole sheet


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


def usual_mark(design: Design) -> str | None:
    """Return the mark that a space frame has so often that a note gives it, and its pieces go unlabelled."""
    mark, count = Counter(piece.mark for piece in design.pieces).most_common(1)[0]
    return mark if design.nodes.shape[1] == 3 and count > MOST_REPEATS else None


def _symbols(design: Design, joints: list[int]) -> dict[str, list[int]]:
    """Return which of these joints get each symbol."""
    restraints, held = restraint_texts(design), np.intersect1d(analysis_of(design).supported, joints)
    slides = np.einsum("nij->n", ground_of(design).free ** 2)[held] > 0.5
    return {
        "pinned support": held[~slides].tolist(),
        "sliding support": held[slides].tolist(),
        "lateral restraint": [joint for joint, text in restraints.items() if text not in ("added", "support")],
        "added lateral restraint": [joint for joint, text in restraints.items() if text == "added"],
    }


def _view(design: Design, name: str, axes: list[int], pieces: list[Piece], level: float | None = None) -> "View":
    """Project these pieces. With a `level`, only the joints at that height are shown."""
    from gallery.blueprint import View

    names, up = joint_names(design), design.problem.domain.vertical
    corner, extents = design.nodes[list(names)].min(axis=0), np.ptp(design.nodes[list(names)], axis=0)
    step = COINCIDENT * extents.max()

    def flat(points: Any) -> np.ndarray:
        return (np.reshape(points, (-1, len(corner))) - corner)[:, axes]

    joints = [joint for joint in names if level is None or abs(design.nodes[joint, up] - level) <= step]
    points, ends = flat(design.nodes), flat([piece.points for piece in pieces]).reshape(-1, 2, 2)
    seen, marks = np.ptp(ends, axis=1).max(axis=1) > step, np.array([piece.mark for piece in pieces])
    marked = seen & (marks != (usual_mark(design) or ""))
    stretches = flat([_marked_stretch(design, piece) for piece in pieces]).reshape(-1, 2, 2)
    own_ends = {piece.points[1] for piece in pieces}
    splices = {point: text for point, text in splice_names(design).items() if point in own_ends}
    labels = [*(printable(str(names[joint])) for joint in joints), *splices.values()]
    view = View(
        name,
        ends[seen],
        *_joined(stretches[marked], marks[marked].tolist(), step),
        *_joined(np.vstack([points[joints], flat(list(splices))]), labels, step),
        joints=points[joints],
        splices=ends[seen & [piece.spliced[1] for piece in pieces]],
        symbols={kind: points[own] for kind, own in _symbols(design, joints).items() if own},
        size=extents[axes],
    )
    return view if view.size.max() >= END_ON * extents.max() else _unlabelled(view)


def _unlabelled(view: "View") -> "View":
    return replace(view, marks=[], names=[])


def grid_levels(design: Design) -> tuple[float, float] | None:
    """Return the heights of a flat double-layer grid's layers, if plans of those show every joint and piece."""
    joints, up = design.nodes[list(joint_names(design))], design.problem.domain.vertical
    if joints.shape[1] == 2:
        return None
    extent, low, high = np.ptp(joints, axis=0).max(), float(joints[:, up].min()), float(joints[:, up].max())
    ends, step = np.array([piece.points for piece in design.pieces]), COINCIDENT * extent
    is_flat = step < high - low < END_ON * extent
    is_layered = np.minimum(joints[:, up] - low, high - joints[:, up]).max() <= step
    has_upper_chords = (ends[:, :, up].min(axis=1) >= high - step).any()
    has_posts = np.delete(np.ptp(ends, axis=1), up, axis=1).max(axis=1).min() <= step
    return (low, high) if is_flat and is_layered and has_upper_chords and not has_posts else None


def _grid_views(design: Design, low: float, high: float) -> list["View"]:
    up, tape = design.problem.domain.vertical, Tape(design)
    layers: dict[bool, list[Piece]] = {True: [], False: []}
    for piece in design.pieces:
        layers[min(point[up] for point in piece.points) > (low + high) / 2].append(piece)
    views = [
        _view(design, "Upper layer", [0, 3 - up], layers[True], high),
        _view(design, f"Diagonals, and lower layer {tape.text(high - low)} below", [0, 3 - up], layers[False], low),
    ]
    if len(joint_names(design)) <= MOST_WITH_ELEVATION:
        views.insert(1, _unlabelled(_view(design, "Elevation", [0, up], list(design.pieces))))
    return views


def views_of(design: Design) -> list["View"]:
    if levels := grid_levels(design):
        return _grid_views(design, *levels)
    up, pieces = design.problem.domain.vertical, list(design.pieces)
    planes = {"Elevation": [0, up]}
    if design.nodes.shape[1] == 3:
        planes |= {"Side": [3 - up, up], "Plan": [0, 3 - up]}
    views = [_view(design, f"{name}, {'xyz'[a]}–{'xyz'[b]}", [a, b], pieces) for name, (a, b) in planes.items()]
    # Where one view shows every joint apart, labels on the others would only crowd them.
    count = len(joint_names(design)) + len(splice_names(design))
    if any(len(view.names) == count for view in views):
        views = [view if len(view.names) == count else _unlabelled(view) for view in views]
    return [view for view in views if len(view.ends)]
