"""The names by which a drawing, a report and their schedules call the joints and the splices."""

import numpy as np

from truss.design.model import Design, fabrication_of, member_arrays
from truss.design.pieces import Point
from truss.problem.domain import node_name


def _reading_order(design: Design, points: np.ndarray) -> np.ndarray:
    """Order points along a plane truss, or up it if it is tall; and in 3D level by level, row by row."""
    extents, up = np.ptp(design.nodes[member_arrays(design).bars.ravel()], axis=0), design.problem.domain.vertical
    axes = [up, 3 - up, 0] if len(extents) == 3 else [1, 0] if extents[1] > extents[0] else [0, 1]
    return np.lexsort((points / extents.max()).round(6).T[axes[::-1]])


def joint_names(design: Design) -> dict[int, str | int]:
    """Return each joint's name by its node, in order: the user's id if there are any, or else 1, 2, 3."""
    joints, domain = np.unique(member_arrays(design).bars), design.problem.domain
    if domain.node_ids:
        return {joint: node_name(domain, joint) for joint in joints.tolist()}
    in_order = joints[_reading_order(design, design.nodes[joints])].tolist()
    return {joint: number for number, joint in enumerate(in_order, 1)}


def splice_names(design: Design) -> dict[Point, str]:
    """Return each splice's name by its point: S1, S2 and so on, unless the user's ids have taken those."""
    points = sorted({at for piece in design.pieces for at, spliced in zip(piece.points, piece.spliced) if spliced})
    if not points:
        return {}
    taken = {f"S{number}" for number in range(1, len(points) + 1)} & set(design.problem.domain.node_ids or ())
    order = _reading_order(design, np.array(points))
    return {points[k]: f"{'splice ' if taken else 'S'}{number}" for number, k in enumerate(order, 1)}


def end_names(design: Design) -> list[list[str | int]]:
    """Return the names of the joints or splices at both ends of each piece."""
    joints, splices = joint_names(design), splice_names(design)
    return [
        [joints[node] if node in joints else splices[point] for node, point in zip(nodes, piece.points)]
        for piece, nodes in zip(design.pieces, fabrication_of(design).nodes.tolist())
    ]
