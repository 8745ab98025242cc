"""Quick tests that pick, from thousands of sketches of regular trusses, the few that are worth sizing."""

import numpy as np
from scipy.spatial import KDTree

from truss.building.rules import chord_tolerance, closest_pass, distances_between, sharpest_joint
from truss.building.search.connectivity import MOST_AT_A_JOINT
from truss.building.search.search_problem import LEAST_ANGLE, LEAST_CLEARANCE, SearchProblem, TrussGeometry
from truss.building.search.state import SAME
from truss.building.search.stiffening import find_mechanisms
from truss.ground.bars import bar_keys, directions_of, lengths_of
from truss.ground.candidates import OwnBars

SNAP = 0.25  # of a usual member's length: a joint moves so far to reach one of the user's own nodes
SAMPLES = np.array([0.1, 0.5, 0.9])[:, None, None]  # shares of a bar's length
LEAST_FORCE = 1.0  # of the whole load: however little a member carries, it weighs as if it carried this too
COUNT_WEIGHT = 0.2  # a tenth fewer members is worth this tenth in weight


def _signature(points: np.ndarray, bars: np.ndarray) -> np.ndarray:
    """Return a number for each bar's place and slope, in rising order. Only equal trusses have equal signatures."""
    along = points @ np.sqrt([0.2, 0.7, 1.1])[: points.shape[1]]
    starts, ends = along[bars[:, 0]], along[bars[:, 1]]
    return np.sort(starts + ends + abs(starts - ends) / np.pi)


class Screen:
    """Tests sketches against one problem, and remembers those that it has seen."""

    def __init__(self, problem: SearchProblem, symmetry_groups: list[np.ndarray]) -> None:
        ground = problem.ground
        self.problem = problem
        self.pinned = problem.pinned(np.eye(problem.dimension)[None])
        self.nodes = np.arange(len(ground.points)) if problem.on_sites else np.union1d(problem.held, problem.loaded)
        self.tree = KDTree(ground.points[self.nodes])
        self.fixed_points = ground.points[np.trace(ground.free, axis1=1, axis2=2) < 0.5]
        may_lose_symmetry = problem.dimension == 3 and problem.rules.mirror is None
        self.required_symmetry = symmetry_groups[0][: 1 if may_lose_symmetry else None]
        self.seen: set[bytes] = set()

    def prepare(self, sketch: TrussGeometry) -> TrussGeometry | None:
        """Move a sketch onto the user's own nodes, if there are any. Return None if it is of no use."""
        points, bars = sketch.points, sketch.bars
        if self.problem.on_sites:
            distances, nodes = self.tree.query(points)
            if distances.max() > SNAP * np.median(lengths_of(points, bars)) or len(set(nodes)) < len(nodes):
                return None
            points = self.problem.ground.points[nodes]
        signature = _signature(points, bars)
        key = signature.round(7).tobytes()
        if key in self.seen:
            return None
        self.seen.add(key)
        for matrix in self.required_symmetry[1:]:
            if abs(_signature(points @ matrix.T, bars) - signature).max() > 20 * chord_tolerance(self.problem.ground):
                return None
        # A few points of each bar are far quicker to test than the whole of it, which `admits` does.
        samples = points[bars[:, 0]] + SAMPLES * (points[bars[:, 1]] - points[bars[:, 0]])
        is_inside = self.problem.ground.space.holds(samples.reshape(-1, points.shape[1])).all()
        return self._without_idle_bars(TrussGeometry(points, bars)) if is_inside else None

    def _without_idle_bars(self, truss: TrussGeometry) -> TrussGeometry | None:
        """Drop the bars between two fixed supports, such as those along a wall."""
        if len(self.fixed_points) < 2:
            return truss
        is_fixed = (abs(truss.points[:, None] - self.fixed_points).max(axis=2) <= SAME).any(axis=1)
        idle = is_fixed[truss.bars].all(axis=1)
        if idle.any() and len(self.problem.chords):
            idle &= ~self._on_chords(truss).any(axis=0)
        used, ends = np.unique(truss.bars[~idle], return_inverse=True)
        return TrussGeometry(truss.points[used], ends.reshape(-1, 2)) if len(used) else None

    def _has_idle_joint(self, truss: TrussGeometry) -> bool:
        """Test for a joint with no load or support, and only two bars, which then carry nothing."""
        is_free = np.trace(self._free_at(truss.points), axis1=1, axis2=2) > 1.5
        is_free &= KDTree(self.pinned).query(truss.points)[0] > chord_tolerance(self.problem.ground)
        return bool((np.bincount(truss.bars.ravel())[is_free] <= 2).any())

    def _free_at(self, points: np.ndarray) -> np.ndarray:
        distances, nearest = self.tree.query(points)
        free = self.problem.ground.free[self.nodes[nearest]]
        return np.where((distances <= SAME)[:, None, None], free, np.eye(self.problem.dimension))

    def _on_chords(self, truss: TrussGeometry) -> np.ndarray:
        """Return which bars lie on each of the rules' chords."""
        distances = distances_between(truss.points[None, :, None].repeat(2, axis=2), self.problem.chords[:, None])
        is_on = distances <= chord_tolerance(self.problem.ground)
        return is_on[:, truss.bars[:, 0]] & is_on[:, truss.bars[:, 1]]

    def excess_over_rules(self, truss: TrussGeometry) -> float:
        """Return the share by which the truss misses the rule on members or on angles; 0 if it keeps to both."""
        rules, count = self.problem.rules, len(truss.bars)
        angle = sharpest_joint(truss.points, truss.bars)[0] / max(rules.min_angle or 0, LEAST_ANGLE)
        excess = max(count / (rules.max_members or count) - 1, 1 - angle)
        return excess if excess > 1e-9 else 0.0

    def is_clear(self, truss: TrussGeometry) -> bool:
        clearance = (self.problem.rules.clearance or 0) / self.problem.ground.space.scale
        return closest_pass(truss.points, truss.bars)[0] >= max(clearance, LEAST_CLEARANCE) * (1 - 1e-9)

    def admits(self, truss: TrussGeometry) -> bool:
        """Test whether the truss is in the domain, reaches the loads, covers the chords, and is rigid."""
        problem, ground, points, bars = self.problem, self.problem.ground, truss.points, truss.bars
        lengths, tolerance = lengths_of(points, bars), chord_tolerance(ground)
        own_bars = ground.candidates.bars if isinstance(ground.candidates, OwnBars) else None
        if own_bars is not None and not np.isin(bar_keys(self.tree.query(points)[1][bars]), bar_keys(own_bars)).all():
            return False
        chord_lengths = np.linalg.norm(problem.chords[:, 1] - problem.chords[:, 0], axis=1)
        return bool(
            np.bincount(bars.ravel()).max() <= MOST_AT_A_JOINT
            and not self._has_idle_joint(truss)
            and lengths.max() <= ground.longest
            and ground.space.holds_bars(points[bars]).all()
            and KDTree(points).query(self.pinned)[0].max() <= tolerance
            and (abs(self._on_chords(truss) @ lengths - chord_lengths) <= 10 * tolerance).all()
            and find_mechanisms(problem, truss).shape[1] == 0
        )

    def estimate_cost(self, truss: TrussGeometry) -> float:
        """Return a rough measure of weight and work, from the forces under all the loads. It only ranks sketches."""
        problem, points, bars = self.problem, truss.points, truss.bars
        distances, nearest = self.tree.query(points)
        loads = (problem.loads[self.nodes[nearest]] * (distances <= SAME)[:, None, None]).reshape(points.size, -1)
        free, directions, lengths = self._free_at(points), directions_of(points, bars), lengths_of(points, bars)
        equilibrium = np.zeros((len(bars), *points.shape))
        for end, sign in ((0, -1), (1, 1)):
            equilibrium[np.arange(len(bars)), bars[:, end]] = sign * np.einsum(
                "bij,bj->bi", free[bars[:, end]], directions
            )
        equilibrium = equilibrium.reshape(len(bars), -1)
        stiffness = equilibrium.T @ equilibrium + 1e-10 * np.eye(points.size)  # the small term stands for the supports
        forces = abs(equilibrium @ np.linalg.solve(stiffness, loads)).sum(axis=1)
        weight = lengths @ (forces + LEAST_FORCE * abs(loads).sum())
        return float(f"{weight * len(bars) ** COUNT_WEIGHT:.6g}")
