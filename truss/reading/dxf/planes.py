"""The plane that a drawing lies in, and the turn that lays it flat without changing any length."""

import numpy as np
from scipy.spatial import KDTree

from truss.problem.errors import ProblemError
from truss.reading.dxf.curves import Placement, Stroke, size_of
from truss.reading.dxf.remarks import Remarks, spot_text

# Of the drawing's size: above the rounding of exported coordinates, and too little to change a length.
FLATNESS = 1e-4
# For the plane at right angles to x, y and z: the axes that become x and y. In an elevation z stays up.
_PLANE_AXES = ([1, 2], [0, 2], [0, 1])
_NORMALS = list(np.eye(3)[::-1])  # plans first, then elevations


def plane_through(points: np.ndarray) -> np.ndarray | None:
    """Returns the normal of a plane that holds all the points, if there is one."""
    normals = (*_NORMALS, _best_normal(points))
    return next((normal for normal in normals if np.ptp(points @ normal) <= FLATNESS * size_of(points)), None)


def flattening_placement(normal: np.ndarray, remarks: Remarks) -> Placement:
    """Returns the least turn onto the nearest of the planes x-y, x-z and y-z, in that plane's two axes."""
    nearest = 2 - int(abs(normal[::-1]).round(9).argmax())
    target, normal = np.eye(3)[nearest], normal * np.sign(normal[nearest])
    axes = np.eye(3)[_PLANE_AXES[nearest]]
    axes = axes - np.outer(axes @ normal, normal + target) / (1 + normal @ target)  # Rodrigues' formula
    name = "-".join("xyz"[axis] for axis in _PLANE_AXES[nearest])
    if (tilt := np.degrees(np.arccos(min(normal @ target, 1)))) > 0:
        remarks.facts.append(f"turned by {tilt:.3g}° onto the {name} plane")
    elif name != "x-y":
        remarks.facts.append(f"from the {name} plane")
    return Placement(axes.T, np.zeros(2))


def lay_flat(strokes: list[Stroke], remarks: Remarks) -> list[Stroke]:
    """Brings the strokes into 2D. They may lie in parallel planes, as holes drawn at another elevation do."""
    runs = [stroke.rough_corners for stroke in strokes]
    points, sizes = np.vstack(runs), np.array([size_of(run) for run in runs])
    starts = np.cumsum([0, *map(len, runs[:-1])])
    tolerance = FLATNESS * max(sizes.max(), size_of(np.percentile(points, [10, 90], axis=0)))

    def level_strokes(normal: np.ndarray) -> np.ndarray:
        heights = points @ normal
        return np.maximum.reduceat(heights, starts) - np.minimum.reduceat(heights, starts) <= tolerance

    normal = plane_through(points)
    if normal is None or not level_strokes(normal).all():
        normals = (*_NORMALS, _best_normal(points), _best_normal(runs[sizes.argmax()]))
        normal = max(normals, key=lambda normal: sizes[level_strokes(normal)].sum())
    is_level = level_strokes(normal)
    _refuse_bent_outline(runs, is_level, tolerance)
    remarks.ignored["out-of-plane line"] += int((~is_level).sum())
    flat = flattening_placement(normal, remarks)
    if (spread := np.ptp(points[starts[is_level]] @ normal)) > tolerance:
        remarks.facts.append(f"shapes on planes {remarks.lengths(spread, digits=3)} apart brought together")
    return [stroke.transform(flat) for stroke, level in zip(strokes, is_level) if level]


def _best_normal(points: np.ndarray) -> np.ndarray:
    centred = points - points.mean(axis=0)
    return np.linalg.eigh(centred.T @ centred)[1][:, 0]


def _refuse_bent_outline(runs: list[np.ndarray], is_level: np.ndarray, tolerance: float) -> None:
    """Refuses a line out of the plane that is joined at both ends. A stray one can be ignored."""
    ends = np.array([run[[0, -1]] for run in runs])
    tree = KDTree(ends.reshape(-1, 3))
    for run_ends in ends[~is_level]:
        if not is_level.any() or (tree.query(run_ends, k=2)[0][:, 1] <= tolerance).all():
            raise ProblemError(
                f"the outline is not in one plane: the line from {spot_text(run_ends[0])} leaves it. "
                'Export one flat view, or choose its layer with layer = "NAME" in [domain].'
            )
