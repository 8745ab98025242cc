"""What a picture of a truss shows, as plain arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, product

import numpy as np

from gallery.camera import OBLIQUE, Camera, perspective_camera, view_axes
from gallery.envelopes import feature_edges

MODE = "mode shape"


@dataclass(frozen=True, eq=False)
class SupportSymbol:
    """A support: its nodes and the held directions as rows. `walls` are its lines, `face` its polygon,
    and `rim` the corners of the hole that it fills.
    """

    points: np.ndarray
    directions: np.ndarray
    walls: np.ndarray | None = None
    face: np.ndarray | None = None
    rim: np.ndarray | None = None

    @property
    def fixed(self) -> bool:
        return len(self.directions) == self.points.shape[1]


@dataclass(frozen=True, eq=False)
class LoadSymbol:
    """A load: the nodes that share it, its total force, the text beside it, and each node's own share.

    Point loads that were given one by one are `separate`, and get no band even if they are in a line.
    """

    points: np.ndarray
    force: np.ndarray
    label: str
    shares: np.ndarray | None = None
    separate: bool = False


@dataclass(frozen=True, eq=False)
class Scene:
    """One load case of a truss. `ends` is bars x 2 x dimension.

    `rings` bound the domain in the x-y plane, holes wound the other way, and `depth` is its range in z.
    `moved` holds the ends of the deflected shape, and `dots` any nodes to mark. `up` is the vertical axis.
    With `shares`, members are coloured by their utilisation. `boxes`, each by two corners, are kept clear.
    Members that `reverse` have a core of the other colour. `names` label the members, and `joint_names` the `joints`.
    Line widths are on the scale of the scene that it is `like`, or else on its own.
    `marks` has the points of each kind in `markers`, and `motion` names a `moved` shape that has no forces.
    `envelope` has the triangles of a mesh that bounds the domain. The view is of the box with the corners `window`,
    or else of everything, and in 3D from the azimuth and elevation in `angles`.
    """

    ends: np.ndarray
    areas: np.ndarray
    forces: np.ndarray
    rings: list[np.ndarray] = field(default_factory=list)
    depth: tuple[float, float] | None = None
    holds: list[SupportSymbol] = field(default_factory=list)
    pushes: list[LoadSymbol] = field(default_factory=list)
    moved: np.ndarray | None = None
    dots: np.ndarray | None = None
    caption: str = ""
    unit: str = ""
    up: int = 1
    shares: np.ndarray | None = None
    boxes: Sequence[np.ndarray] | np.ndarray = ()
    reverse: np.ndarray | None = None
    names: Sequence[str] = ()
    joints: Sequence[np.ndarray] | np.ndarray = ()
    joint_names: Sequence[str] = ()
    like: "Scene | None" = None
    marks: Mapping[str, np.ndarray] = field(default_factory=dict)
    motion: str = "collapsing"
    envelope: np.ndarray | None = None
    window: np.ndarray | None = None
    angles: tuple[float, float] | None = None

    @property
    def dimension(self) -> int:
        return self.ends.shape[2]

    @property
    def has_scale(self) -> bool:
        """Whether ticks on the axes would mean anything, which they do not in 3D or for a mode shape."""
        return self.dimension == 2 and self.motion != MODE

    def domain_edges(self) -> list[np.ndarray]:
        """Returns the domain's outline as polylines; in 3D both faces, and the edges between sharp corners."""
        if self.envelope is not None:
            return list(feature_edges(self.envelope))
        if self.depth is None:
            return self.rings
        lines: list[np.ndarray] = []
        for ring in self.rings:
            faces = [np.column_stack([ring, np.full(len(ring), z)]) for z in self.depth]
            sides = np.diff(ring, axis=0)
            sides = sides / np.maximum(np.linalg.norm(sides, axis=1, keepdims=True), 1e-300)
            sharp = np.flatnonzero((sides * np.roll(sides, 1, axis=0)).sum(axis=1) < 0.9)
            lines += [*faces, *np.stack([faces[0][sharp], faces[1][sharp]], axis=1)]
        return lines

    def obstacles(self) -> list[np.ndarray]:
        """Returns the corners of each keep-out box, and in 3D of each hole."""
        holes = [ring for ring in self.rings if np.linalg.det(np.stack([ring[:-1], ring[1:]], axis=1)).sum() < 0]
        prisms = (
            [np.array([[*corner, z] for corner in hole for z in self.depth]) for hole in holes] if self.depth else []
        )
        return [*(np.array(list(product(*box.T))) for box in self.boxes), *prisms]

    def box_edges(self) -> list[np.ndarray]:
        pairs = (pair for box in self.boxes for pair in combinations(product(*box.T), 2))
        return [np.array(pair) for pair in pairs if np.count_nonzero(np.subtract(*pair)) == 1]

    def extent_points(self) -> np.ndarray:
        """Returns points whose bounding box holds everything but the symbols."""
        groups = [
            self.ends,
            self.moved,
            self.dots,
            self.window if self.dimension == 2 else None,
            *(self.domain_edges() if self.window is None and self.envelope is None else ()),
            self.envelope,
            *(hold.points for hold in self.holds),
            *(push.points for push in self.pushes),
        ]
        return np.vstack([group.reshape(-1, self.dimension) for group in groups if group is not None])

    @property
    def upright(self) -> np.ndarray:
        """The turn that takes the vertical axis to y, where cameras expect it."""
        return np.eye(self.dimension) if self.up == 1 else np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])

    def camera(self) -> Camera:
        if self.dimension == 2:
            return Camera(np.eye(2))
        return perspective_camera(view_axes(*self.angles or OBLIQUE) @ self.upright, self.extent_points())

    def plain_views(self) -> dict[str, Camera]:
        """Returns the cameras of an elevation, the plan and the side, by their names."""
        up, deep = ("y", "z") if self.up == 1 else ("z", "y")
        views = {f"elevation, x–{up}": (0, 0), f"plan, x–{deep}": (0, 90), f"side, {deep}–{up}": (90, 0)}
        return {name: Camera(view_axes(*angles) @ self.upright) for name, angles in views.items()}

    def bare(self) -> "Scene":
        return replace(self, holds=[], pushes=[], caption="", names=(), joint_names=(), dots=None)

    def without_domain(self) -> "Scene":
        return replace(self, rings=[], depth=None, boxes=(), envelope=None)

    def with_members(self, kept: np.ndarray) -> "Scene":
        """Returns the scene with only the members where `kept` is true."""
        arrays = {name: getattr(self, name) for name in ("ends", "areas", "forces", "moved", "shares", "reverse")}
        names = [name for name, is_kept in zip(self.names, kept) if is_kept]
        return replace(self, names=names, **{name: each[kept] for name, each in arrays.items() if each is not None})
