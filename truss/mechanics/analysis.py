"""What a truss really does under every combination, and how near its limits that is, in the user's units."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from truss.ground.loading import weight_factor
from truss.ground.structure import GroundStructure
from truss.mechanics import codes
from truss.mechanics.elastic import ElasticTruss, displacement_unit
from truss.mechanics.envelopes import Range, envelopes
from truss.mechanics.sections import MemberRules, StressLimits, is_slender, properties
from truss.mechanics.stability import Buckling, LinearBuckling, Stability
from truss.mechanics.statics import Layout, own_weight
from truss.problem.catalogues import CrossSection
from truss.problem.model import combinations_of

SLACK = 1e-6  # a limit passed by less than this share is met, since an optimum sits on its limits up to rounding
IDLE = 1e-9  # of the largest force: less is rounding, and no compression


class Movement(NamedTuple):
    """Of one joint in one combination; `axis` is None for the whole movement, whose `limit` is then infinite."""

    size: float
    joint: int
    combination: str
    axis: int | None = None
    limit: float = math.inf


class Analysis:
    """The ranges have a column for each of `combinations`, and the `case_` arrays one for each case of the ground."""

    def __init__(
        self, ground: GroundStructure, bars: np.ndarray, profiles: Sequence[CrossSection], limits: StressLimits
    ) -> None:
        self.ground, self.problem, self.profiles = ground, ground.problem, profiles
        self.areas, inertias = properties(profiles)
        self.truss = ElasticTruss(ground, Layout(bars, self.areas / ground.area_unit, np.empty((len(bars), 0))))
        self.rules = MemberRules.of(self.problem, bars, self.truss.lengths * ground.space.scale, limits)
        self.resistances = self.rules.resistances(self.areas, inertias)
        self.combinations = combinations_of(self.problem)
        self.strength = [k for k, each in enumerate(self.combinations) if each in ground.loading.strength]

    # Forces

    @cached_property
    def case_forces(self) -> np.ndarray:
        return self.ground.force * self.truss.forces(self.truss.case_loads)

    @cached_property
    def forces(self) -> Range:
        return envelopes(self.truss, self.combinations, lambda loads: self.ground.force * self.truss.forces(loads))

    @cached_property
    def envelope(self) -> Range:
        """Over the strength combinations."""
        return Range(self.forces.low[:, self.strength].min(axis=1), self.forces.high[:, self.strength].max(axis=1))

    @cached_property
    def utilisation(self) -> np.ndarray | None:
        """None if the problem sets no limit on any member."""
        limited = np.isfinite([self.resistances.tension, self.resistances.compression]).any()
        return np.maximum(self.resistances.shares(*self.envelope), 0) if limited else None

    def governing(self, member: int) -> tuple[str, float, float]:
        """The combination that uses most of a member, its force then, and the resistance to that force."""
        low, high = (each[member, self.strength] for each in self.forces)
        pulled, pressed = high / self.resistances.tension[member], -low / self.resistances.compression[member]
        if pulled.max() >= pressed.max():
            name = self.combinations[self.strength[int(pulled.argmax())]].name
            return name, float(high.max()), float(self.resistances.tension[member])
        name = self.combinations[self.strength[int(pressed.argmax())]].name
        return name, float(low.min()), float(self.resistances.compression[member])

    @cached_property
    def struts(self) -> np.ndarray:
        """Which members are ever in compression."""
        return self.envelope.low < -IDLE * abs(self.envelope.extreme).max()

    def slender_struts(self) -> list[int]:
        limits = codes.width_to_thickness_limits(self.problem)
        return [k for k in np.flatnonzero(self.struts).tolist() if is_slender(self.profiles[k], limits)]

    def joints_to_hold(self) -> np.ndarray:
        """Out of a plane truss's plane: the ends of its struts, whose buckling lengths assume it."""
        return np.unique(self.truss.layout.bars[self.struts])

    # Reactions and movements, as nodes x dimension x combinations

    @cached_property
    def supported(self) -> np.ndarray:
        """The held nodes that a member or a load reaches."""
        ground = self.ground
        reached = np.concatenate([self.truss.layout.bars.ravel(), *(each.nodes for each in ground.loading.applied)])
        held = np.flatnonzero(np.trace(ground.free, axis1=1, axis2=2) < ground.points.shape[1] - 0.5)
        return np.intersect1d(held, reached)

    @cached_property
    def reactions(self) -> Range:
        """At the `supported` nodes."""
        return self.reactions_of(self.supported[:, None])

    def reactions_of(self, parts: Iterable[np.ndarray]) -> Range:
        """The total over each set of nodes."""
        ground, dimension, parts = self.ground, self.ground.points.shape[1], list(parts)

        def respond(loads: np.ndarray) -> np.ndarray:
            net = self.truss.reactions(loads, self.truss.forces(loads)).reshape(len(ground.points), dimension, -1)
            totals = [((np.eye(dimension) - ground.free[nodes]) @ net[nodes]).sum(axis=0) for nodes in parts]
            return ground.force * np.reshape(totals, (-1, loads.shape[1]))

        return self._by_node(envelopes(self.truss, self.combinations, respond))

    def _moved_by(self, loads: np.ndarray) -> np.ndarray:
        return displacement_unit(self.ground) * self.truss.movements(loads)

    def _by_node(self, found: Range) -> Range:
        return Range(*(each.reshape(-1, self.ground.points.shape[1], len(self.combinations)) for each in found))

    @cached_property
    def case_movements(self) -> np.ndarray:
        """cases x nodes x dimension."""
        return self._moved_by(self.truss.case_loads).T.reshape(self.ground.loads.shape)

    @cached_property
    def movements(self) -> Range:
        return self._by_node(envelopes(self.truss, self.combinations, self._moved_by))

    def largest_movement(self) -> Movement:
        """In the combinations that limit movement, if there are any. Under a pattern it is one that really occurs."""
        limited = [k for k, each in enumerate(self.combinations) if each.deflection is not None]
        sizes = np.linalg.norm(self.movements.extreme, axis=1)
        return max((self._largest_in(k, sizes[:, k]) for k in limited or range(sizes.shape[1])), key=lambda m: m.size)

    def _largest_in(self, index: int, sizes: np.ndarray) -> Movement:
        combination, loading, (count, dimension) = (
            self.combinations[index],
            self.ground.loading,
            self.ground.points.shape,
        )
        joint = int((sizes / max(sizes.max(), 1e-300)).round(9).argmax())
        if not loading.varies(combination):
            return Movement(float(sizes[joint]), joint, combination.name)
        # By reciprocity, unit loads on the joint give its movement under every column at once.
        influence = self._moved_by(np.eye(count * dimension, dimension, -joint * dimension))
        under, weight = loading.on(count).T @ influence, own_weight(self.ground, self.truss.layout).ravel() @ influence
        move = self.movements.extreme[joint, :, index]
        for _ in range(10):
            amounts = loading.amounts(combination, *loading.worst_for(combination, under @ move))
            move = amounts @ under + weight_factor(combination) * weight
        return Movement(float(np.linalg.norm(move)), joint, combination.name)

    def deflections(self) -> list[Movement]:
        """For each combination with a limit, the joint and the axis that come nearest to it."""
        found = []
        for index, combination in enumerate(self.combinations):
            if combination.deflection is not None:
                sizes = abs(self.movements.extreme[:, :, index])
                limits = np.broadcast_to(combination.deflection, sizes.shape[1])
                joint, axis = divmod(int((sizes / limits).round(9).argmax()), sizes.shape[1])
                found.append(Movement(float(sizes[joint, axis]), joint, combination.name, axis, float(limits[axis])))
        return found

    # Stability

    @property
    def can_buckle(self) -> bool:
        return bool(np.isfinite(self.resistances.euler).any())

    @cached_property
    def least_forces(self) -> np.ndarray:
        """In each case. Where it varies, each member has its least force, which is safe for every pattern at once."""
        forces = self.case_forces.copy()
        forces[:, : len(self.strength)] = self.forces.low[:, self.strength]
        return forces

    @cached_property
    def stability(self) -> Stability:
        joints, cases = self.truss.joints, []
        if self.can_buckle:
            shares = np.maximum(-self.least_forces, 0) / self.resistances.euler[:, None]
            for (factor, mode), share in zip(
                LinearBuckling(self.truss).buckling(self.least_forces / self.ground.force), shares.T
            ):
                whole = (factor, joints.moved(mode, 0.5)) if factor < math.inf else (None, ())
                member = int((share / max(share.max(), 1e-300)).round(9).argmax())
                first = (float(1 / share[member]), member) if share[member] > 1e-12 else (None, None)
                cases.append(Buckling(*whole, *first))
        return Stability(joints.mechanism_count, joints.loose_joints(), tuple(cases))

    @property
    def buckling_factor(self) -> float:
        return min((case.factor for case in self.stability.buckling if case.factor is not None), default=math.inf)

    # The verdict

    def worst_shares(self) -> dict[str, float]:
        """Of each kind of limit that the problem sets, the largest share that is used."""
        shares = {} if self.utilisation is None else {"strength": float(self.utilisation.max())}
        if deflections := self.deflections():
            shares["deflection"] = max(each.size / each.limit for each in deflections)
        if self.can_buckle:
            shares["sway"] = 1 / self.buckling_factor if self.buckling_factor else math.inf
        return shares

    @property
    def passes(self) -> bool:
        within_limits = all(share <= 1 + SLACK for share in self.worst_shares().values())
        return within_limits and self.truss.joints.mechanism_count == 0 and not self.slender_struts()
