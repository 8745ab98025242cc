"""A finished design, in the user's units."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from truss.design import statics
from truss.design.certificate import Certificate
from truss.ground.rigid import put_on_supports
from truss.ground.structure import Ground, build_ground
from truss.problem.model import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Member:
    """A bar between two of the design's nodes, with its force in each case; tension is positive."""

    nodes: tuple[int, int]
    length: float
    area: float
    forces: tuple[float, ...]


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

    @property
    def gap(self) -> float:
        return max(self.value / self.lower_bound - 1, 0.0) if self.lower_bound > 0 else float("inf")


@dataclass(frozen=True, eq=False)
class Design:
    """A truss, with the proof of how near optimal it is. The fields are those of design.json."""

    problem: Problem = field(repr=False)
    status: Literal["optimal", "stopped"]
    solver: str
    iterations: int
    seconds: float
    tol: float
    value: float
    lower_bound: float
    gap: float
    volume: float
    candidates: int
    nodes: np.ndarray = field(repr=False)
    members: tuple[Member, ...] = field(repr=False)
    reactions: tuple[Reaction, ...] = field(repr=False)
    certificate: Certificate = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)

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

    def plot(self, ax: "Axes | None" = None, *, case: str | None = None, deflected: bool = False) -> "Axes":
        """Draw the truss on `ax`, or in a new pyplot figure with a panel for each case. Returns the first axes."""
        from truss.design.figures import plot

        return plot(self, ax, case, deflected)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file of the kind that its ending names."""
        from truss.design.export import export

        export(self, path)

    @cached_property
    def _ground(self) -> Ground:
        return build_ground(self.problem)


def ground_of(design: Design) -> Ground:
    return design._ground


def member_arrays(design: Design) -> statics.Layout:
    """The members as arrays, in the user's units."""
    members = design.members
    return statics.Layout(
        np.array([member.nodes for member in members], dtype=np.int64).reshape(-1, 2),
        np.array([member.area for member in members]),
        np.array([member.forces for member in members]).reshape(-1, len(design.cases)),
    )


def local_layout(design: Design) -> statics.Layout:
    ground, layout = ground_of(design), member_arrays(design)
    return statics.Layout(layout.bars, layout.areas / ground.area_unit, layout.forces / ground.force)


def members_of(ground: Ground, layout: statics.Layout) -> tuple[Member, ...]:
    """A local layout in the user's units."""
    spans = ground.points[layout.bars[:, 1]] - ground.points[layout.bars[:, 0]]
    lengths = np.linalg.norm(spans, axis=1) * ground.space.scale
    columns = layout.bars, lengths, layout.areas * ground.area_unit, layout.forces * ground.force
    rows = zip(*(column.tolist() for column in columns))
    return tuple(Member((i, j), length, area, tuple(forces)) for (i, j), length, area, forces in rows)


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
    ground: Ground,
    layout: statics.Layout,
    certificate: Certificate,
    tol: float,
    solver: str,
    iterations: int,
    history: Sequence[Progress],
) -> Design:
    """A design whose value and bound are computed from its members and its certificate, never taken from a solver."""
    members = members_of(ground, layout)
    moves = put_on_supports(ground, certificate.displacements)
    certificate = Certificate(moves / abs(moves).max() + 0.0, certificate.weights)
    value = ground.objective(statics.level(ground, layout))
    lower_bound = min(ground.objective(certificate.level(ground)), value)
    gap = value / lower_bound - 1
    design = Design(
        problem=ground.problem,
        status="optimal" if gap <= tol else "stopped",
        solver=solver,
        iterations=iterations,
        seconds=0.0,
        tol=tol,
        value=value,
        lower_bound=lower_bound,
        gap=gap,
        volume=math.fsum(member.area * member.length for member in members),
        candidates=ground.candidates.count,
        nodes=ground.coordinates,
        members=members,
        reactions=reactions_of(ground, layout),
        certificate=certificate,
        history=tuple(history),
    )
    vars(design)["_ground"] = ground  # spares the check a second count of the candidates
    return design
