"""A finished design, in the user's units."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from truss.design import sections, statics
from truss.design.certificate import Certificate
from truss.design.overlaps import unstacked
from truss.design.stability import Stability, analyse
from truss.ground.rigid import put_on_supports
from truss.ground.structure import Ground, build_ground
from truss.problem.model import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Member:
    """A bar between two of the design's nodes, with its force in each case; tension is positive.

    With a section it has a diameter, and as far as the material is given, an Euler load and a utilisation.
    """

    nodes: tuple[int, int]
    length: float
    area: float
    forces: tuple[float, ...]
    diameter: float | None = None
    euler_load: float | None = None
    utilisation: float | None = None


@dataclass(frozen=True)
class Reaction:
    """The force of the support on the truss at a node, in each case."""

    node: int
    forces: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Progress:
    """The bounds on the objective at one moment.

    The `stage` is a solver's name or "finish", and the steps run on through both. `bars` counts those in play.
    """

    stage: str
    step: int
    value: float
    lower_bound: float
    round: int = 0
    bars: int = 0
    draft: Callable[[], statics.Layout] | None = field(
        default=None, repr=False, compare=False
    )  # internal, for live pictures

    @property
    def gap(self) -> float:
        return max(self.value / self.lower_bound - 1, 0.0) if self.lower_bound > 0 else float("inf")


@dataclass(frozen=True)
class Change:
    """The truss after one step: "solve" first, then any of "simplify", "refine", "buckling" and "brace"."""

    step: str
    value: float
    volume: float
    members: int


Status = Literal["optimal", "stopped", "local", "adapted"]


@dataclass(frozen=True, eq=False)
class Design:
    """A truss, with the proof of how near optimal it is. The fields are those of design.json.

    Once joints have left the grid nothing is proved, so `lower_bound` and `gap` are None.
    """

    problem: Problem = field(repr=False)
    status: Status
    solver: str
    iterations: int
    seconds: float
    tol: float
    value: float
    lower_bound: float | None
    gap: float | None
    grid_lower_bound: float = field(repr=False)
    volume: float
    candidates: int
    nodes: np.ndarray = field(repr=False)
    members: tuple[Member, ...] = field(repr=False)
    reactions: tuple[Reaction, ...] = field(repr=False)
    certificate: Certificate = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)
    changes: tuple[Change, ...] = field(repr=False)

    @property
    def objective(self) -> str:
        return self.problem.goal.objective

    @property
    def cases(self) -> tuple[str, ...]:
        return self.problem.cases

    @cached_property
    def displacements(self) -> np.ndarray:
        """Elastic displacements as cases x nodes x dimension; zero at nodes that no member reaches."""
        ground = ground_of(self)
        unit = ground.force * ground.space.scale / (ground.area_unit * (self.problem.material.modulus or 1.0))
        return unit * statics.deflections(ground, local_layout(self))

    @cached_property
    def stability(self) -> Stability | None:
        """Mechanisms and, given a modulus and a section, buckling factors; None for a truss with too many joints."""
        return analyse(ground_of(self), local_layout(self))

    def plot(self, ax: "Axes | None" = None, *, case: str | None = None, deflected: bool = False) -> "Axes":
        """Draw the truss on `ax`, or in a new pyplot figure with a panel for each case. Returns the first axes."""
        from truss.design.figures import plot

        return plot(self, ax, case, deflected)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file of the kind that its ending names."""
        from truss.design.export import export

        export(self, path)

    def _repr_png_(self) -> bytes:
        """A notebook shows a design as its picture."""
        from gallery.style import image_bytes
        from truss.design.figures import truss_figure

        return image_bytes(truss_figure(self), "png", 110)

    @cached_property
    def _grid(self) -> Ground:
        return build_ground(self.problem)

    @cached_property
    def _ground(self) -> Ground:
        return self._grid.with_joints(self._grid.space.local(self.nodes[len(self._grid.points) :]))


def grid_of(design: Design) -> Ground:
    """The problem's ground structure."""
    return design._grid


def ground_of(design: Design) -> Ground:
    """The ground structure with the design's moved joints."""
    return design._ground


def member_arrays(design: Design) -> statics.Layout:
    """The members as arrays, in the user's units."""
    members = design.members
    return statics.Layout(
        np.array([member.nodes for member in members], dtype=np.int64).reshape(-1, 2),
        np.array([member.area for member in members]),
        np.array([member.forces for member in members]).reshape(-1, len(design.cases)),
    )


def visible_layout(design: Design) -> statics.Layout:
    """The members as material: where a joint cost has laid several along one line, their sum."""
    layout = member_arrays(design)
    return unstacked(ground_of(design).points, layout) if design.problem.goal.joint_cost else layout


def local_layout(design: Design) -> statics.Layout:
    ground, layout = ground_of(design), member_arrays(design)
    return statics.Layout(layout.bars, layout.areas / ground.area_unit, layout.forces / ground.force)


def members_of(ground: Ground, layout: statics.Layout) -> tuple[Member, ...]:
    """A local layout in the user's units."""
    spans = ground.points[layout.bars[:, 1]] - ground.points[layout.bars[:, 0]]
    lengths = np.linalg.norm(spans, axis=1) * ground.space.scale
    columns = layout.bars, lengths, layout.areas * ground.area_unit, layout.forces * ground.force
    rows, sizes = zip(*(column.tolist() for column in columns)), sections.member_sizes(ground, layout)
    return tuple(
        Member((i, j), length, area, tuple(forces), **{name: float(column[k]) for name, column in sizes.items()})
        for k, ((i, j), length, area, forces) in enumerate(rows)
    )


def reactions_of(ground: Ground, layout: statics.Layout) -> tuple[Reaction, ...]:
    """The reactions at every supported node that takes some force."""
    net = statics.left_over(ground, layout)
    forces = ground.free_part(net) - net
    forces[abs(forces) < 1e-12 * abs(ground.loads).sum(axis=(1, 2), keepdims=True)] = 0.0
    return tuple(
        Reaction(node, tuple(map(tuple, (ground.force * forces[:, node]).tolist())))
        for node in np.flatnonzero(forces.any(axis=(0, 2))).tolist()
    )


def assembled(
    grid: Ground, ground: Ground, layout: statics.Layout, certificate: Certificate, cut_short: bool, **run: Any
) -> Design:
    """A design whose value and bound are computed from its members and its certificate, never taken from a solver.

    `ground` is `grid` with any moved joints, and `run` holds the fields that describe the run.
    """
    members = members_of(ground, layout)
    moves = put_on_supports(grid, certificate.displacements)
    certificate = Certificate(moves / abs(moves).max() + 0.0, certificate.weights)
    value, bound = ground.objective(statics.level(ground, layout)), grid.objective(certificate.level(grid))
    steps = {change.step: change for change in run["changes"]}
    moved = ground is not grid or ("refine" in steps and value < bound * (1 - 1e-6))
    bound = bound if moved else min(bound, value)
    gap = None if moved else value / bound - 1

    status: Status = "local" if moved or "buckling" in steps else "adapted"
    if cut_short or (steps["solve"].value if steps else value) / bound - 1 > run["tol"]:
        status = "stopped"
    elif gap is not None and gap <= run["tol"]:
        status = "optimal"
    design = Design(
        problem=grid.problem,
        status=status,
        seconds=0.0,
        value=value,
        lower_bound=None if moved else bound,
        gap=gap,
        grid_lower_bound=bound,
        volume=math.fsum(member.area * member.length for member in members),
        candidates=grid.candidates.count,
        nodes=ground.coordinates,
        members=members,
        reactions=reactions_of(ground, layout),
        certificate=certificate,
        **run,
    )
    vars(design)["_grid"] = grid  # spares the check a second count of the candidates
    return design
