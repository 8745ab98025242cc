"""A problem as arrays, scaled so that lengths, forces and the tension limit are of order 1."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from truss.ground.bars import Pricing
from truss.ground.boundary import basis_of, free_projectors, nodal_loads, require_nodes
from truss.ground.candidates import AllPairs, Candidates, OwnBars
from truss.ground.nodes import Space, build_nodes, entries
from truss.problem.errors import within
from truss.problem.model import Problem


@dataclass(frozen=True, eq=False)
class Ground:
    """The ground structure. Everything is in local units but `coordinates`.

    `loads` is cases x nodes x dimension, in units of `force`. `free` holds a projector for each node.
    Under compliance the local volume and modulus are 1; under volume the local tension limit is.
    """

    problem: Problem
    space: Space
    coordinates: np.ndarray
    points: np.ndarray
    candidates: Candidates
    free: np.ndarray
    loads: np.ndarray
    force: float
    pricing: Pricing
    longest: float

    @cached_property
    def basis(self) -> sparse.csc_array:
        return basis_of(self.free)

    @property
    def worst_case(self) -> bool:
        """Whether the objective is the largest compliance among several cases."""
        return not self.pricing.plastic and len(self.loads) > 1 and self.problem.goal.combine != "sum"

    @property
    def area_unit(self) -> float:
        if self.pricing.plastic:
            return self.force / (self.problem.material.tension or 1.0)
        return (self.problem.goal.volume or 1.0) / self.space.scale

    def objective(self, level: float) -> float:
        """The user's objective from its local level: the cost under volume, and the thesis's psi under compliance."""
        if self.pricing.plastic:
            return level * self.area_unit * self.space.scale
        modulus, volume = self.problem.material.modulus or 1.0, self.problem.goal.volume or 1.0
        return (level * self.force * self.space.scale) ** 2 / (2 * modulus * volume)

    def level_gap(self, gap: float) -> float:
        """The relative gap in level that makes this gap in the objective."""
        return gap if self.pricing.plastic else gap / (1 + math.sqrt(1 + gap))

    def with_joints(self, points: np.ndarray) -> "Ground":
        """With unloaded joints after the nodes. The candidates stay those of the nodes."""
        if len(points) == 0:
            return self
        return replace(
            self,
            points=np.vstack([self.points, points]),
            coordinates=np.vstack([self.coordinates, self.space.world(points)]),
            free=np.vstack([self.free, free_projectors(self.problem, self.space, points)]),
            loads=np.pad(self.loads, ((0, 0), (0, len(points)), (0, 0))),
        )

    def free_part(self, vectors: np.ndarray) -> np.ndarray:
        """Nodal vectors, as cases x nodes x dimension, less their components along held directions."""
        return np.einsum("nij,knj->kni", self.free, vectors)


def build_ground(problem: Problem) -> Ground:
    with within(problem.source):
        space = Space(problem)
        nodes = build_nodes(problem, space)
        for name, entry in entries(problem):
            with within(name):
                require_nodes(entry.at, space, nodes.points)
        free = free_projectors(problem, space, nodes.points)
        loads = nodal_loads(problem, space, nodes.points, free)
    force = float(np.linalg.norm(np.einsum("nij,knj->kni", free, loads), axis=2).sum(axis=1).max())

    goal, material = problem.goal, problem.material
    pricing = Pricing()
    if goal.objective == "volume":
        tension = material.tension or 1.0
        pricing = Pricing(
            plastic=True,
            compression=(material.compression or 1.0) / tension,
            joint_cost=(goal.joint_cost or 0.0) / space.scale,
            weight=(material.weight or 0.0) * space.scale / tension,
        )
    longest = (goal.max_length or math.inf) / space.scale * (1 + 1e-12) + space.on_line
    candidates: Candidates
    if problem.domain.bars is not None:
        candidates = OwnBars(nodes.points, np.array(problem.domain.bars), longest)
    else:
        candidates = AllPairs(space, nodes, longest, overlaps=pricing.joint_cost > 0)
    return Ground(
        problem, space, nodes.coordinates, nodes.points, candidates, free, loads / force, force, pricing, longest
    )
