"""A mesh as the joints and straight bars of a truss, in the plane or in space."""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from truss.problem import limits
from truss.problem.errors import ProblemError, counted, point_text
from truss.reading.models.mesh import Element, Mesh

ROUNDING = 1e-6  # of the model's size: decks keep about seven digits
BOWED = 1e-3  # of an element's length, at its middle node


def straighten(mesh: Mesh) -> list[Element]:
    """Return two-node bars. A three-node element is one, or two if another element meets its middle node."""
    uses, bars = Counter(node for element in mesh.elements for node in element.nodes), []
    for element in mesh.elements:
        name, nodes, line = element.name, element.nodes, element.line
        if missing := [node for node in nodes if node not in mesh.nodes]:
            raise line.fault(f"element {name} joins node {missing[0]}, which the model does not have. Add that node.")
        if len(set(nodes)) < len(nodes):
            raise line.fault(f"element {name} joins a node to itself. Remove it.")
        if len(nodes) == 2:
            bars.append(element)
            continue
        start, middle, end = (np.array(mesh.nodes[node][0]) for node in nodes)
        span, half = end - start, middle - start
        if not 0 < half @ span < span @ span or np.linalg.norm(np.cross(half, span)) > BOWED * (span @ span):
            raise line.fault(
                f"element {name} is curved, or its second node is not between the other two. Bars are straight, "
                "so mesh it with two-node elements."
            )
        if uses[nodes[1]] == 1:
            bars.append(replace(element, nodes=nodes[::2]))
        else:
            bars += [replace(element, name=f"{name}{k}", nodes=ends) for k, ends in zip("ab", (nodes[:2], nodes[1:]))]
    if count := sum(len(element.nodes) == 3 for element in mesh.elements):
        mesh.facts.append(f"{counted(count, 'three-node element')} taken as straight")
    return bars


def gather_points(mesh: Mesh, names: list[str], dimension: int | None) -> np.ndarray:
    """Return the points of these nodes. Unless the forces are 3D, a coordinate that never changes is dropped."""
    limits.at_most(len(names), limits.NODES, "nodes")
    points = np.array([mesh.nodes[name][0] for name in names])
    sizes = np.ptp(points, axis=0)
    _refuse_twins(mesh, names, points, ROUNDING * sizes.max())
    flat = np.flatnonzero(sizes <= ROUNDING * sizes.max())
    if dimension == 3 or (dimension is None and len(flat) == 0):
        return points
    if len(flat) == 0:
        raise ProblemError(
            "the forces have two components, but the model is not in a plane of two axes. "
            "Give three, as in force = [0, -1, 0], and three coordinates for each place."
        )
    if (axis := int(flat[-1])) != 2 or points[0, 2]:
        plane = "-".join("xyz".replace("xyz"[axis], ""))
        mesh.facts.append(
            f"from the {plane} plane" + (f" at {'xyz'[axis]} = {at:g}" if (at := points[0, axis]) else "")
        )
    return np.delete(points, axis, axis=1)


def _refuse_twins(mesh: Mesh, names: list[str], points: np.ndarray, reach: float) -> None:
    first: dict[tuple[float, ...], int] = {}
    twins = [(k, j) for j, name in enumerate(names) if (k := first.setdefault(mesh.nodes[name][0], j)) != j]
    if not twins:  # many exact copies would make this search quadratic
        distances, nearest = KDTree(points).query(points, 2)
        twins = [tuple(sorted(pair)) for pair in nearest[distances[:, 1] <= reach].tolist()]
    for one, other in twins[:1]:
        raise mesh.nodes[names[other]][1].fault(
            f"nodes {names[one]} and {names[other]} are both at {point_text(points[one])}, and may or may not be "
            "joined. Merge them into one node, as a pre-processor does with coincident nodes."
        )


def count_inner_nodes(points: np.ndarray, pairs: np.ndarray) -> int:
    """Count the nodes at which just two bars meet, in one line, as where a member is meshed into several elements."""
    spans = points[pairs[:, 1]] - points[pairs[:, 0]]
    spans /= np.linalg.norm(spans, axis=1)[:, None]
    pulls = np.zeros(points.shape)
    np.add.at(pulls, pairs[:, 0], spans)
    np.add.at(pulls, pairs[:, 1], -spans)
    return int(((np.bincount(pairs.ravel()) == 2) & (np.linalg.norm(pulls, axis=1) < BOWED)).sum())
