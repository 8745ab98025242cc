"""From a problem to the plain arrays that the compiled search works on, and from its truss back to bars."""

import copy
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from truss.building.quick_analysis import free_axes, tabulate_combinations, tabulate_materials
from truss.building.rules import chord_ends, chord_tolerance
from truss.building.search.chain import PackedProblem
from truss.building.search.section_table import SAFETY, SectionTable, tabulate_resistances
from truss.building.search.state import (
    LONGEST_RUN,
    NO_BAR,
    OFF_SITE,
    SAME,
    UNUSED,
    DesignSpace,
    Penalties,
    TrussState,
    new_truss,
)
from truss.building.sizing.sizes import area_ladder
from truss.ground.boundary import free_projectors
from truss.ground.candidates import OwnBars, walls_of
from truss.ground.structure import GroundStructure
from truss.ground.vectors import in_3d
from truss.mechanics.members import StressLimits
from truss.mechanics.model import StructuralModel, build_model
from truss.mechanics.sections import sections_open_to
from truss.problem.build import Build
from truss.problem.cross_sections import CrossSection
from truss.problem.model import place_of

STEPS = 300  # across the domain, at least: joints lie at round multiples of the largest round length that gives so many
LEAST_ANGLE, LEAST_CLEARANCE = 8.0, 2e-4  # without rules: members neither lie along one another nor cross
POINT_SNAP, LINE_SNAP = 0.02, 0.75  # of the domain, and of the distance to the next supported node
MOST_SITES = 3000
# Free areas are chosen from a ladder, about the area of a thick member.
LADDER_STEP, LADDER_RANGE = 1.06, (1e-3, 4.0)


class TrussGeometry(NamedTuple):
    """Describes a truss by its own joints and bars, in local units. A start has no sections yet."""

    points: np.ndarray
    bars: np.ndarray
    sections: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """States what is searched for, and converts it to the arrays of the compiled search.

    With `on_sites` the joints keep to the ground's nodes. `area` is that of a thick member, where areas are free.
    """

    ground: GroundStructure
    rules: Build
    limits: StressLimits
    on_sites: bool
    area: float = 1.0

    @property
    def dimension(self) -> int:
        return self.ground.points.shape[1]

    @cached_property
    def model(self) -> StructuralModel:
        """The supports, loads and limits, with the user's own bars; without those, with one that stands for any."""
        candidates = self.ground.candidates
        bars = candidates.bars if isinstance(candidates, OwnBars) else np.array([[0, 1]])
        return build_model(self.ground, bars, limits=self.limits)

    @cached_property
    def sections(self) -> tuple[CrossSection, ...]:
        problem, (least, most) = self.ground.problem, LADDER_RANGE
        return sections_open_to(problem, None) or area_ladder(problem, self.area * least, self.area * most, LADDER_STEP)

    @cached_property
    def held(self) -> np.ndarray:
        return np.flatnonzero(np.trace(self.ground.free, axis1=1, axis2=2) < self.dimension - 0.5)

    @cached_property
    def loads(self) -> np.ndarray:
        """The loads are nodes x dimension x columns, less what goes straight into the supports."""
        ground = self.ground
        return ground.free @ ground.loading.on(len(ground.points)).toarray().reshape(*ground.points.shape, -1)

    @cached_property
    def loaded(self) -> np.ndarray:
        return np.flatnonzero(abs(self.loads).max(axis=(1, 2)) > 1e-13)

    @cached_property
    def chords(self) -> np.ndarray:
        return chord_ends(self.ground, self.rules)

    def pinned(self, operations: np.ndarray) -> np.ndarray:
        """Return the points that must be joints: the loaded nodes, then the ends of the chords, and their images."""
        points = np.vstack([self.ground.points[self.loaded], self.chords.reshape(-1, self.dimension)])
        points = np.vstack([points @ operation.T for operation in operations])
        first = [min(close) for close in KDTree(points).query_ball_point(points, chord_tolerance(self.ground))]
        return points[np.unique(first)]

    @cached_property
    def sites(self) -> np.ndarray:
        """The sites are the nodes of the ground to which joints snap. A very fine ground is thinned."""
        nodes = np.arange(len(self.ground.points)) if self.on_sites else self.held
        if len(nodes) <= MOST_SITES or isinstance(self.ground.candidates, OwnBars):
            return nodes
        kept = np.random.default_rng(0).choice(nodes, MOST_SITES // 2, replace=False)
        return np.unique(
            np.concatenate([kept, np.intersect1d(self.loaded, nodes), self.held[:: len(self.held) // 500 + 1]])
        )

    def _snap_radii(self) -> np.ndarray:
        """Return each site's snap radius. Any point of a supported line or face is within that of some node."""
        if self.on_sites:
            return np.full(len(self.sites), 1e9)
        ground, snap_radii = self.ground, np.full(len(self.sites), POINT_SNAP)
        for support in ground.problem.supports:
            if len(nodes := np.flatnonzero(np.isin(self.sites, ground.places.nodes_on(place_of(support))))) > 1:
                points = ground.points[self.sites[nodes]]
                spacing = KDTree(points).query(points, min(len(nodes), 2 * self.dimension - 1))[0][:, -1]
                snap_radii[nodes] = np.minimum(LINE_SNAP * spacing, LINE_SNAP * np.linalg.norm(ground.space.spacing))
        return snap_radii

    def _kinds(self) -> np.ndarray:
        """Return the kind of the user's own bar between each two sites; empty if any bar may be used."""
        if not isinstance(self.ground.candidates, OwnBars):
            return np.zeros((0, 0), np.int32)
        bars = self.model.bars
        kinds = np.full((len(self.sites),) * 2, NO_BAR, np.int32)
        kinds[tuple(bars.T)] = kinds[tuple(bars.T[::-1])] = self.model.members.kind_of
        return kinds

    def design_space(self, operations: np.ndarray) -> DesignSpace:
        ground, space = self.ground, self.ground.space
        axes, dof_counts = free_axes(np.vstack([ground.free[self.sites], np.eye(self.dimension)[None]]))
        rings = [] if space.region is None else shapely.get_rings(shapely.get_parts(space.region))
        edges = [np.hstack([corners[:-1], corners[1:]]) for corners in map(shapely.get_coordinates, rings)]
        boxes, matrices = in_3d(space.boxes), np.tile(np.eye(3), (len(operations), 1, 1))
        if self.dimension == 2:
            boxes[:, :, 2] = -1, 1
        matrices[:, : self.dimension, : self.dimension] = operations
        loads = np.zeros((len(self.pinned(operations)), 3, self.loads.shape[2] + 1))
        loads[: len(self.loaded), : self.dimension, :-1] = self.loads[self.loaded]
        members, groups = self.model.members, [None, *ground.problem.groups]
        return DesignSpace(
            dimension=self.dimension,
            half=in_3d(space.half),
            step=_round_length(space.scale / STEPS) / space.scale,
            edges=np.vstack([np.empty((0, 4)), *edges]),
            walls=walls_of(space),
            boxes=boxes,
            longest=float(ground.longest),
            operations=matrices,
            chords=in_3d(self.chords),
            on_chord=chord_tolerance(ground),
            sites=in_3d(ground.points[self.sites]),
            snap_radii=self._snap_radii(),
            axes=np.ascontiguousarray(axes),
            dof_counts=dof_counts.astype(np.int64),
            on_sites=self.on_sites,
            kinds=self._kinds(),
            group_of_kind=np.array([groups.index(kind.group) for kind in members.kinds], np.int64),
            materials=np.ascontiguousarray(tabulate_materials(self.model)[:, np.unique(members.kind_of, True)[1]]),
            loads=loads,
            run=np.zeros((LONGEST_RUN + 1, 3)),
        )

    @cached_property
    def section_table(self) -> SectionTable:
        return tabulate_resistances(self.model, self.sections)

    def pack(self, operations: np.ndarray, count_weight: float, most_members: int | None = None) -> PackedProblem:
        """Gather one chain's inputs. They are copies, as threads that share an array contend for its refcount."""
        rules, own_bars = self.rules, isinstance(self.ground.candidates, OwnBars)
        angle = max(rules.min_angle or 0, 0 if own_bars else LEAST_ANGLE)
        clearance = (rules.clearance or 0) / self.ground.space.scale
        penalties = Penalties(
            most_cosine=math.cos(math.radians(angle)) + 1e-9,
            clearance=-1.0 if own_bars and not clearance else max(clearance * (1 - SAFETY / 10), LEAST_CLEARANCE),
            most_members=min(most_members or 10**6, rules.max_members or 10**6),
            count_weight=count_weight,
            regularity_weight=1.0,
        )
        space, combinations = self.design_space(operations), tabulate_combinations(self.model)
        return copy.deepcopy(PackedProblem(space, penalties, self.section_table, combinations))

    def state_of(self, start: TrussGeometry, operations: np.ndarray) -> TrussState:
        """Convert a start to a state, with the pinned joints in the first slots and spare slots to grow into."""
        pinned, count = self.pinned(operations), len(self.sections)
        distance, slots = KDTree(pinned).query(start.points)
        others = distance > chord_tolerance(self.ground)
        slots[others] = len(pinned) + np.arange(others.sum())
        points = np.vstack([pinned, start.points[others]])
        most = min(self.rules.max_sections or count, count)
        palette = np.arange(count) if most == count else np.linspace(count // 8, count * 3 // 4, most + 1)[1:]
        truss = new_truss(len(points) + max(len(points) // 2, 6 + 2 * len(operations)), palette)
        distance, sites = (
            KDTree(self.ground.points[self.sites]).query(points)
            if len(self.sites)
            else (np.ones(len(points)), OFF_SITE)
        )
        truss.points[: len(points)], truss.sites[: len(points)] = (
            in_3d(points),
            np.where(distance <= SAME, sites, OFF_SITE),
        )
        ends = slots[start.bars]
        truss.adjacency[ends[:, 0], ends[:, 1]] = truss.adjacency[ends[:, 1], ends[:, 0]] = count // 2 + 1
        return truss

    def geometry_of(self, truss: TrussState) -> TrussGeometry:
        used = np.flatnonzero(truss.sites != UNUSED)
        used = used[np.lexsort(truss.points[used].round(9).T[::-1])]
        adjacency = np.triu(truss.adjacency[np.ix_(used, used)])
        bars = np.argwhere(adjacency)
        return TrussGeometry(truss.points[used, : self.dimension], bars, adjacency[tuple(bars.T)].astype(int) - 1)

    def place_on_ground(self, geometry: TrussGeometry) -> tuple[GroundStructure, np.ndarray]:
        """Return the ground with the truss's joints added, and the truss's bars among its nodes."""
        ground, nodes = self.ground.including(geometry.points)
        return ground, nodes[geometry.bars]

    def free_at(self, points: np.ndarray) -> np.ndarray:
        return free_projectors(self.ground.problem, self.ground.places, points)


def _round_length(at_most: float) -> float:
    decade = 10.0 ** math.floor(math.log10(at_most))
    return max(size * decade for size in (1, 2.5, 5) if size * decade <= at_most)
