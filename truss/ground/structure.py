"""A problem as arrays, scaled so that lengths, forces and the tension limit are of order 1."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from truss.ground.action_lines import Placement
from truss.ground.boundary import basis_of, free_projectors
from truss.ground.candidates import AllPairs, Candidates, OwnBars
from truss.ground.loading import Loading, Pattern, case_names, weight_factor
from truss.ground.nodes import build_nodes
from truss.ground.places import Places, entries
from truss.ground.pricing import Pricing
from truss.ground.space import Space
from truss.problem.domain import node_label
from truss.problem.errors import ProblemError, within
from truss.problem.model import Problem, Support, place_of


class FormulationTerms(NamedTuple):
    """A formulation chooses these terms: how bars are priced, and the user's area that counts as 1."""

    pricing: Pricing
    area_unit: float


@dataclass(frozen=True, eq=False)
class GroundStructure:
    """A ground structure holds nodes, candidates, supports and loads, in local units but for `coordinates`.

    `loads` is cases x nodes x dimension, in units of `force`. `free` holds a projector for each node.
    Its cases are the `patterns` of `loading`: each strength combination as written, then any that were found to govern.
    """

    problem: Problem
    space: Space
    places: Places
    coordinates: np.ndarray
    points: np.ndarray
    candidates: Candidates
    free: np.ndarray
    loading: Loading
    patterns: tuple[Pattern, ...]
    loads: np.ndarray
    force: float
    pricing: Pricing
    area_unit: float
    longest: float
    added_restraints: tuple[int, ...] = ()  # the nodes that a design holds out of the plane, beyond the problem's

    @cached_property
    def basis(self) -> sparse.csc_array:
        return basis_of(self.free)

    @property
    def case_names(self) -> tuple[str, ...]:
        return case_names(self.problem, self.patterns)

    @property
    def weight_factors(self) -> np.ndarray:
        """Return the load factor on the members' own weight in each case."""
        return np.array(self.pricing.weight_factors)

    def with_patterns(self, patterns: Sequence[Pattern]) -> "GroundStructure":
        """Return a copy with these patterns as its cases."""
        if (patterns := tuple(patterns)) == self.patterns:
            return self
        if any(not 0 <= share < len(self.loading.optional) for pattern in patterns for share in pattern.absent):
            raise ProblemError("a pattern leaves out a share of the loads that does not exist.")
        factors = tuple(weight_factor(self.loading.strength[pattern.combination]) for pattern in patterns)
        loads, pricing = self.loading.loads(patterns, len(self.points)), replace(self.pricing, weight_factors=factors)
        return replace(self, patterns=patterns, loads=loads, pricing=pricing)

    def with_placements(self, placements: Sequence[Placement]) -> "GroundStructure":
        """Return a copy whose transmissible loads are fixed where these placements put them."""
        if not placements:
            return self
        loading = self.loading.with_placements(placements)
        return replace(self, loading=loading, loads=loading.loads(self.patterns, len(self.points)))

    def with_joints(self, points: np.ndarray) -> "GroundStructure":
        """Return a copy with unloaded joints after the nodes. The candidates stay those of the nodes."""
        if len(points) == 0:
            return self
        return replace(
            self,
            points=np.vstack([self.points, points]),
            coordinates=np.vstack([self.coordinates, self.space.world(points)]),
            free=np.vstack([self.free, free_projectors(self.problem, self.places, points)]),
            loads=np.pad(self.loads, ((0, 0), (0, len(points)), (0, 0))),
        )

    def including(self, points: np.ndarray) -> tuple["GroundStructure", np.ndarray]:
        """Return a copy with a joint at each of the points that is not yet a node, and the node of each point."""
        distance, nodes = KDTree(self.points).query(points)
        new = distance > self.space.on_line
        nodes[new] = len(self.points) + np.arange(new.sum())
        return self.with_joints(points[new]), nodes

    def free_part(self, vectors: np.ndarray) -> np.ndarray:
        """Return nodal vectors, as cases x nodes x dimension, less their components along held directions."""
        return np.einsum("nij,knj->kni", self.free, vectors)


def build_ground(
    problem: Problem, terms: Callable[[Problem, float, float], FormulationTerms], format: int
) -> GroundStructure:
    """Build the ground structure of a problem.

    `terms` gets the problem, and the user's length and force that count as 1. Nodes and loads are placed by
    the rules of that `format` of design.json.
    """
    with within(problem.source):
        space = Space(problem)
        nodes = build_nodes(problem, space, format)
        places = Places(space, nodes.points, format)
        for name, entry in entries(problem):
            with within(name):
                if not isinstance(entry, Support) and entry.points:
                    places.spaced_nodes(entry)
                else:
                    places.require_nodes(place_of(entry))
        free = free_projectors(problem, places, nodes.points)
        loading = Loading(problem, places, free)
        pricing, area_unit = terms(problem, space.scale, loading.force)
        longest = (problem.goal.max_length or math.inf) / space.scale * (1 + 1e-12) + space.on_line
        candidates: Candidates
        if problem.domain.bars is not None:
            bars = np.array(problem.domain.bars)
            candidates = OwnBars(nodes.points, bars[~space.enters_a_box(nodes.points[bars])], longest)
        else:
            candidates = AllPairs(space, nodes, longest, overlaps=pricing.joint_cost > 0)
    unloaded = GroundStructure(
        problem=problem,
        space=space,
        places=places,
        coordinates=nodes.coordinates,
        points=nodes.points,
        candidates=candidates,
        free=free,
        loading=loading,
        patterns=(),
        loads=np.empty((0, *nodes.points.shape)),
        force=loading.force,
        pricing=pricing,
        area_unit=area_unit,
        longest=longest,
    )
    return unloaded.with_patterns(loading.as_written)


def node_text(ground: GroundStructure, node: int) -> str:
    return node_label(ground.problem.domain, node, ground.coordinates[node])
