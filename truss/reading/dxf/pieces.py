"""Bars that do not hang together: which of them are the structure."""

import numpy as np

from truss.problem.errors import ProblemError, counted
from truss.reading.dxf.curves import size_of
from truss.reading.dxf.groups import linked_groups, members
from truss.reading.dxf.joints import TOLERANCE
from truss.reading.dxf.remarks import Remarks, list_text, spot_text
from truss.reading.findings import ReaderHints


def structural_bars(
    nodes: np.ndarray, bars: np.ndarray, hints: ReaderHints, layers: str, remarks: Remarks
) -> np.ndarray:
    """Keeps the pieces that a support or a load touches, or else the only one that is more than a chain."""
    is_pointed_at = _pointed_at(nodes, hints)
    pieces = [bars[piece] for piece in members(linked_groups(len(nodes), bars)[bars[:, 0]])]
    kept = [piece for piece in pieces if is_pointed_at[piece].any()]
    if not kept:
        kept = [piece for piece in pieces if np.bincount(piece.ravel()).max() > 2] or pieces
        if len(kept) > 1:
            spots = [f"{counted(len(piece), 'bar')} from {spot_text(nodes[piece[0, 0]])}" for piece in kept]
            raise ProblemError(
                f"the lines make {len(kept):,} separate pieces: {list_text(spots)}. "
                "Join them, give a support or a load "
                f'by its coordinates, or choose from {layers} with layer = "NAME" in [domain].'
            )
    is_kept = np.isin(bars[:, 0], np.concatenate(kept))
    if not is_kept.all():
        remarks.cautions.append(
            f"The structure is not joined to {counted(int((~is_kept).sum()), 'line')} of the drawing, such as the one "
            f"from {spot_text(nodes[bars[~is_kept][0, 0]])}. What is not joined is ignored."
        )
    bars = bars[is_kept]
    _caution_free_ends(nodes, bars, is_pointed_at, bool(hints.names), remarks)
    return bars


def _pointed_at(nodes: np.ndarray, hints: ReaderHints) -> np.ndarray:
    """Tells which nodes are at a support's or a load's point, or on its line."""
    points = [(point, point) for point in hints.points]
    found = np.zeros(len(nodes), dtype=bool)
    for start, end in [*points, *zip(hints.line_ends[::2], hints.line_ends[1::2])]:
        if len(start) == len(end) == nodes.shape[1]:
            span = np.subtract(end, start)
            along = np.clip((nodes - start) @ span / (span @ span or 1), 0, 1)
            found |= np.linalg.norm(nodes - start - along[:, None] * span, axis=1) <= TOLERANCE * size_of(nodes)
    return found


def _caution_free_ends(
    nodes: np.ndarray, bars: np.ndarray, is_pointed_at: np.ndarray, has_sides: bool, remarks: Remarks
) -> None:
    """Warns of bars with a free end, except on the rim, where a side such as "left" may hold them."""
    used = nodes[np.unique(bars)]
    is_on_side = ((nodes == used.min(axis=0)) | (nodes == used.max(axis=0))).any(axis=1)
    is_free = (np.bincount(bars.ravel(), minlength=len(nodes)) == 1) & ~is_pointed_at & ~(is_on_side & has_sides)
    if is_free.any():
        remarks.cautions.append(
            f"The drawing has {counted(int(is_free.sum()), 'line end')} that no other line meets, "
            f"such as at {spot_text(nodes[is_free][0])}."
        )
