"""What a truss does under every combination of its loads, in the user's units: forces, displacements and stability."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.envelopes import Range
from truss.mechanics.mechanisms import Kinematics
from truss.mechanics.model import StructuralModel
from truss.mechanics.responses import LoadState, Response
from truss.mechanics.slack import solver_for
from truss.mechanics.stability import Buckling, BucklingMode, LinearBuckling, Stability
from truss.problem.model import combinations_of

IDLE = 1e-9  # of the largest force: less is rounding, and no compression


class Displacement(NamedTuple):
    """One joint's displacement in one combination: along an `axis`, or else its whole length, which has no `limit`."""

    size: float
    joint: int
    combination: str
    axis: int | None = None
    limit: float = math.inf


class Analysis:
    """The response of a model with sections. It judges nothing; `limit_states` does.

    A `Range` has a column for each of `combinations`, and a `case_` array one for each of the model's cases.
    """

    def __init__(self, model: StructuralModel, kinematics: Kinematics | None = None) -> None:
        self.model, self.problem, self.truss = model, model.problem, ElasticTruss(model, kinematics)
        self.solver = solver_for(self.truss)
        self.combinations = combinations_of(self.problem)
        self.strength = [k for k, each in enumerate(self.combinations) if each in model.loading.strength]

    # Forces

    def _forces_of(self, response: Response) -> np.ndarray:
        return self.model.scales.force * response.forces

    @cached_property
    def _cases(self) -> Response:
        strength = self.model.loading.strength
        states = [LoadState(strength[each.combination], each.absent, each.angle) for each in self.model.patterns]
        return self.solver.respond(states, self.model.case_loads)

    @cached_property
    def case_forces(self) -> np.ndarray:
        return self._forces_of(self._cases)

    @cached_property
    def forces(self) -> Range:
        return self.solver.ranges(self.combinations, self._forces_of)

    @cached_property
    def envelope(self) -> Range:
        """Each member's least and greatest force over the strength combinations."""
        return Range(self.forces.low[:, self.strength].min(axis=1), self.forces.high[:, self.strength].max(axis=1))

    @cached_property
    def struts(self) -> np.ndarray:
        """Whether each member is ever in compression."""
        return self.envelope.low < -IDLE * abs(self.envelope.extreme).max()

    @property
    def has_lateral_frame(self) -> bool:
        """Whether this is a plane truss of which enough is known to find how it buckles between its restraints."""
        return self.model.dimension == 2 and self.model.restraints is not None and self.can_buckle

    def joints_to_hold(self) -> np.ndarray:
        """Return the joints that the checks take to be held out of the plane.

        Those are the restraints. Without a lateral frame, the struts' buckling lengths need their ends held too.
        """
        held = self.model.held_laterally
        return held if self.has_lateral_frame else np.union1d(held, self.model.bars[self.struts])

    # Reactions and displacements, as nodes x dimension x combinations

    @cached_property
    def supported(self) -> np.ndarray:
        """The supported nodes that a member or a load reaches."""
        model = self.model
        reached = np.concatenate([model.bars.ravel(), *(each.nodes for each in model.loading.applied)])
        held = np.flatnonzero(np.trace(model.free, axis1=1, axis2=2) < model.dimension - 0.5)
        return np.intersect1d(held, reached)

    @cached_property
    def reactions(self) -> Range:
        """The reactions at the `supported` nodes."""
        return self.total_reactions(self.supported[:, None])

    def total_reactions(self, parts: Iterable[np.ndarray]) -> Range:
        """Return the sum of the reactions over each set of nodes."""
        model, parts = self.model, list(parts)

        def totals_of(response: Response) -> np.ndarray:
            net = self.truss.reactions(response.loads, response.forces).reshape(*model.points.shape, -1)
            totals = [((np.eye(model.dimension) - model.free[nodes]) @ net[nodes]).sum(axis=0) for nodes in parts]
            return model.scales.force * np.reshape(totals, (-1, net.shape[2]))

        return self._by_node(self.solver.ranges(self.combinations, totals_of))

    def _displacements_of(self, response: Response) -> np.ndarray:
        return self.model.scales.displacement * response.displacements

    def _by_node(self, found: Range) -> Range:
        return Range(*(each.reshape(-1, self.model.dimension, len(self.combinations)) for each in found))

    @cached_property
    def case_displacements(self) -> np.ndarray:
        """The displacements as cases x nodes x dimension."""
        return self._displacements_of(self._cases).T.reshape(self.model.loads.shape)

    @cached_property
    def displacements(self) -> Range:
        return self._by_node(self.solver.ranges(self.combinations, self._displacements_of))

    def largest_displacement(self) -> Displacement:
        """Return the largest displacement that really occurs; in the combinations that limit it, if there are any."""
        limited = [k for k, each in enumerate(self.combinations) if each.deflection is not None]
        sizes = np.linalg.norm(self.displacements.extreme, axis=1)
        return max((self._largest_in(k, sizes[:, k]) for k in limited or range(sizes.shape[1])), key=lambda d: d.size)

    def _largest_in(self, index: int, sizes: np.ndarray) -> Displacement:
        combination, loading = self.combinations[index], self.model.loading
        (count, dimension), joint = self.model.points.shape, first_largest(sizes)
        if not loading.varies(combination):
            return Displacement(float(sizes[joint]), joint, combination.name)
        # By reciprocity, unit loads on the joint give its displacement under every column at once.
        influence = loading.on(count).T @ self.truss.displacements(
            np.eye(count * dimension, dimension, -joint * dimension)
        )
        vector = self.displacements.extreme[joint, :, index]
        for _ in range(10):
            state = LoadState(combination, *loading.worst_for(combination, influence @ vector))
            vector = self._displacements_of(self.solver.respond([state])).reshape(count, dimension)[joint]
        return Displacement(float(np.linalg.norm(vector)), joint, combination.name)

    # Stability

    @cached_property
    def euler_loads(self) -> np.ndarray:
        return self.model.members.euler_loads(self.model.section_properties.inertias)

    @property
    def can_buckle(self) -> bool:
        return bool(np.isfinite(self.euler_loads).any())

    @cached_property
    def least_forces(self) -> np.ndarray:
        """The forces in each case. Where it varies, each member has its least, which is safe for every pattern."""
        forces = self.case_forces.copy()
        forces[:, : len(self.strength)] = self.forces.low[:, self.strength]
        return forces

    @cached_property
    def buckling_modes(self) -> list[BucklingMode]:
        """The lowest mode of the whole truss in each case, under its `least_forces`."""
        return LinearBuckling(self.truss).solve_or_bound(self.least_forces / self.model.scales.force)

    @cached_property
    def stability(self) -> Stability:
        kinematics, cases = self.truss.kinematics, []
        if self.can_buckle:
            member_ratios = np.maximum(-self.least_forces.T, 0) / self.euler_loads
            for (factor, shape, _), ratios in zip(self.buckling_modes, member_ratios):
                whole = (factor, kinematics.joints_moved_by(shape, 0.5)) if factor < math.inf else (None, ())
                member = first_largest(ratios)
                first = (float(1 / ratios[member]), member) if ratios[member] > 1e-12 else (None, None)
                cases.append(Buckling(*whole, *first))
        return Stability(kinematics.mechanism_count, kinematics.loose_joints(), tuple(cases))

    @property
    def buckling_factor(self) -> float:
        """The least linear buckling factor of the whole truss in any case."""
        return min((case.factor for case in self.stability.buckling if case.factor is not None), default=math.inf)


def first_largest(values: np.ndarray) -> int:
    """Return the index of the largest value. Of several that differ only by rounding, the first is chosen."""
    return int((values / max(values.max(), 1e-300)).round(9).argmax())
