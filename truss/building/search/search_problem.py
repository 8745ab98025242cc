"""From a problem to the plain arrays that the compiled search works on, and from its truss back to bars."""

import copy
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from truss.building.fabrication.checks import (
    CheckTables,
    FurtherChecks,
    has_further_checks,
    new_checks,
    tabulate_checks,
)
from truss.building.fabrication.pricing import Prices, new_sized_truss, tabulate_prices
from truss.building.fabrication.sections import weldable
from truss.building.quick_analysis import free_axes, new_packed_truss, tabulate_combinations, tabulate_materials
from truss.building.rules import chord_ends, chord_tolerance
from truss.building.search.connectivity import new_connectivity
from truss.building.search.state import (
    LONGEST_RUN,
    MOST_LINES,
    NO_BAR,
    OFF_SITE,
    SAME,
    UNUSED,
    DesignSpace,
    Penalties,
    TrussState,
    new_truss,
)
from truss.building.search.workspace import PackedProblem, Workspace
from truss.building.section_table import SAFETY, SectionTable, tabulate_resistances
from truss.building.sizing.sizes import area_ladder
from truss.ground.boundary import free_projectors
from truss.ground.candidates import OwnBars, walls_of
from truss.ground.restraints import given_restraints, may_add_restraints, restrained_nodes, with_restraints
from truss.ground.structure import GroundStructure
from truss.ground.vectors import in_3d
from truss.mechanics.limit_states.joint_schedule import loaded_nodes
from truss.mechanics.masses import mass_scale
from truss.mechanics.members import StressLimits
from truss.mechanics.model import StructuralModel, build_model
from truss.mechanics.sections import sections_open_to
from truss.problem.build import Build
from truss.problem.cross_sections import CrossSection
from truss.problem.model import place_of
from truss.problem.restraints import Restraint

STEPS = 300  # across the domain, at least: joints lie at round multiples of the largest round length that gives so many
LEAST_ANGLE, LEAST_CLEARANCE = 8.0, 2e-4  # without rules: members neither lie along one another nor cross
POINT_SNAP, LINE_SNAP = 0.02, 0.75  # of the domain, and of the distance to the next supported node
MOST_SITES = 3000
PRICED_SECTIONS = 6  # the most that a truss is given, where each has a price and no rule limits them
# The weights on the count of pieces and on irregularity. Where pieces have a price it replaces the first, and odd ones
# are dear too. Where a rule or the user's nodes limit the members, the lightest truss within that limit is wanted.
PRICED_WEIGHTS, CAPPED_WEIGHTS, OPEN_WEIGHTS = (0.0, 6.0), (0.03, 1.0), (0.12, 3.0)
UNPRICED_RESTRAINT = 0.005  # of the objective
# Free areas are chosen from a ladder, about the area of a thick member.
LADDER_STEP, LADDER_RANGE = 1.06, (1e-3, 4.0)


class TrussGeometry(NamedTuple):
    """Describes a truss by its own joints and bars, in local units. A start has no sections yet."""

    points: np.ndarray
    bars: np.ndarray
    sections: np.ndarray | None = None
    restraints: tuple[int, ...] = ()  # the joints at which they are added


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
        ladder = area_ladder(problem, self.area * least, self.area * most, LADDER_STEP)
        return weldable(self.model, sections_open_to(problem, None) or ladder)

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

    @cached_property
    def _restrained_points(self) -> list[int]:
        """The nodes that restraints name one by one. A restraint on a whole line holds whichever joints lie on it."""
        ground = self.ground
        single = (each for each in ground.problem.restraints if self._line_of(each) is None)
        return [node for each in single for node in restrained_nodes(each, ground.places, ground.points).tolist()]

    def _line_of(self, restraint: Restraint) -> np.ndarray | None:
        space, place = self.ground.space, place_of(restraint)
        return None if restraint.points or len(space.named_points(place)) == 1 else space.local(space.ends_of(place))

    def _restraints(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the segments on which joints are held, and the local stiffness on each."""
        ground, nodes = self.ground, np.unique(np.array(self._restrained_points, int))
        lines = [
            (ends, each.stiffness or np.inf)
            for each in ground.problem.restraints
            if (ends := self._line_of(each)) is not None
        ]
        lines += zip(ground.points[nodes, None].repeat(2, axis=1), given_restraints(ground)[nodes])
        segments = np.reshape([ends for ends, _ in lines], (-1, 2, self.dimension))
        return in_3d(segments), np.array(
            [stiffness for _, stiffness in lines], float
        ) * ground.space.scale / ground.force

    def _at_pinned(self, operations: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Return, for each pinned joint, the value at the node that it lies on."""
        distances, nodes = KDTree(self.ground.points).query(self.pinned(operations))
        return values[nodes] * (distances <= chord_tolerance(self.ground))

    def pinned(self, operations: np.ndarray) -> np.ndarray:
        """Return the points that must be joints, the loaded nodes first, and their images."""
        others = np.setdiff1d([*np.flatnonzero(self.model.masses), *self._restrained_points], self.held).astype(int)
        points = np.vstack(
            [self.ground.points[np.append(self.loaded, others)], self.chords.reshape(-1, self.dimension)]
        )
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
        restraints, springs = self._restraints()
        return DesignSpace(
            dimension=self.dimension,
            up=space.up,
            longest_axis=int(space.half.argmax()),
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
            is_loaded=self._at_pinned(operations, loaded_nodes(self.model)),
            masses=self._at_pinned(operations, self.model.masses * mass_scale(self.model)),
            restraints=restraints,
            springs=springs,
            may_restrain=may_add_restraints(ground.problem),
            lines=np.zeros((MOST_LINES, LONGEST_RUN + 2, 3)),
        )

    @cached_property
    def section_table(self) -> SectionTable:
        return tabulate_resistances(self.model, self.sections)

    @cached_property
    def prices(self) -> Prices:
        return tabulate_prices(self.model, self.sections)

    @property
    def palette_size(self) -> int:
        count = len(self.sections)
        return min(self.rules.max_sections or (PRICED_SECTIONS if self.prices.section else count), count)

    @cached_property
    def check_tables(self) -> CheckTables | None:
        return tabulate_checks(self.model, self.sections) if has_further_checks(self.ground.problem) else None

    def new_workspace(self, slots: int) -> tuple[Workspace, FurtherChecks | None]:
        """Make one chain's working arrays, for trusses of up to so many joints."""
        bars = (2 * self.dimension + 1) * slots
        (packed, scratch), graph = new_packed_truss(slots, bars, self.loads.shape[2] + 1), new_connectivity(slots, bars)
        sized = new_sized_truss(self.model, packed, graph.degrees, graph.incident, len(self.sections))
        checks = self.check_tables and new_checks(self.model, self.check_tables, sized, scratch)
        return Workspace(packed, scratch, graph, sized), checks

    def pack(self, operations: np.ndarray, most_members: int | None = None) -> PackedProblem:
        """Gather one chain's inputs. They are copies, as threads that share an array contend for its refcount."""
        rules, own_bars = self.rules, isinstance(self.ground.candidates, OwnBars)
        angle = max(rules.min_angle or 0, 0 if own_bars else LEAST_ANGLE)
        clearance = (rules.clearance or 0) / self.ground.space.scale
        is_capped = rules.max_members or self.on_sites
        piece_weight, tidiness = PRICED_WEIGHTS if self.prices.piece else CAPPED_WEIGHTS if is_capped else OPEN_WEIGHTS
        penalties = Penalties(
            most_cosine=math.cos(math.radians(angle)) + 1e-9,
            clearance=-1.0 if own_bars and not clearance else max(clearance * (1 - SAFETY / 10), LEAST_CLEARANCE),
            most_members=min(most_members or 10**6, rules.max_members or 10**6),
            piece_weight=piece_weight,
            restraint_weight=0.0 if self.prices.restraint else UNPRICED_RESTRAINT,
            regularity_weight=1.0,
            tidiness=tidiness,
        )
        space, combinations = self.design_space(operations), tabulate_combinations(self.model)
        return copy.deepcopy(PackedProblem(space, penalties, self.section_table, self.prices, combinations))

    def state_of(self, start: TrussGeometry, operations: np.ndarray) -> TrussState:
        """Convert a start to a state, with the pinned joints in the first slots and spare slots to grow into."""
        pinned, count = self.pinned(operations), len(self.sections)
        distance, slots = KDTree(pinned).query(start.points)
        others = distance > chord_tolerance(self.ground)
        slots[others] = len(pinned) + np.arange(others.sum())
        points = np.vstack([pinned, start.points[others]])
        most = self.palette_size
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
        if may_add_restraints(self.ground.problem):  # held everywhere it passes, and the search then takes them away
            truss.held[: len(points)] = 1
            truss.held[: len(pinned)] = self._at_pinned(operations, given_restraints(self.ground) > 0) == 0
        return truss

    def geometry_of(self, truss: TrussState) -> TrussGeometry:
        used = np.flatnonzero(truss.sites != UNUSED)
        used = used[np.lexsort(truss.points[used].round(9).T[::-1])]
        adjacency = np.triu(truss.adjacency[np.ix_(used, used)])
        bars = np.argwhere(adjacency)
        sections, held = adjacency[tuple(bars.T)].astype(int) - 1, tuple(np.flatnonzero(truss.held[used]).tolist())
        return TrussGeometry(truss.points[used, : self.dimension], bars, sections, held)

    def place_on_ground(self, geometry: TrussGeometry) -> tuple[GroundStructure, np.ndarray]:
        """Return the ground with the truss's joints added, and the truss's bars among its nodes."""
        ground, nodes = self.ground.including(geometry.points)
        return with_restraints(ground, nodes[list(geometry.restraints)].tolist()), nodes[geometry.bars]

    def free_at(self, points: np.ndarray) -> np.ndarray:
        return free_projectors(self.ground.problem, self.ground.places, points)


def _round_length(at_most: float) -> float:
    decade = 10.0 ** math.floor(math.log10(at_most))
    return max(size * decade for size in (1, 2.5, 5) if size * decade <= at_most)
