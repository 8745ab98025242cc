"""The runs of the user's own bars that a line load follows where a chord is cambered or kinked."""

import heapq
import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from truss.ground.space import Space
from truss.problem.domain import node_label
from truss.problem.errors import ProblemError, printable

STEEPEST = math.radians(45.1)  # between a bar of a run and the line
SHALLOW = 0.2501  # of the line's length: a run that strays further from it is not evidently meant
NEARER = 4  # a run is evident if its rivals stray this many times as far
GENTLE = math.radians(12)  # a chord may bend both ways by this much at a joint; a zigzag through the web bends more
STRAIGHT = math.radians(2)
MOST_NAMED = 8

Run = tuple[int, ...]


class Route(NamedTuple):
    """These are the `nodes` that take a line load, in order, and the joints near the line that it has `passed`."""

    nodes: np.ndarray
    is_bent: bool
    passed: list[int]


class Chords:
    """This finds the way of a line load along the user's bars."""

    def __init__(self, space: Space, points: np.ndarray) -> None:
        self.space, self.points = space, points
        self._routes: dict[bytes, Route] = {}

    @cached_property
    def _joined(self) -> sparse.csr_array:
        bars, count = np.array(self.space.domain.bars), len(self.points)
        return sparse.csr_array((np.ones(bars.size), (bars.ravel(), bars[:, ::-1].ravel())), (count, count))

    @cached_property
    def _graph(self) -> "_Graph":
        return _Graph(self.points.tolist(), self._joined.indptr.tolist(), self._joined.indices.tolist())

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)

    def route(self, on_line: np.ndarray) -> Route:
        """Return the route through nodes that lie in order on a straight line, or refuse if two could be meant."""
        if (key := on_line.tobytes()) not in self._routes:
            self._routes[key] = self._find_route(on_line)
        return self._routes[key]

    def _find_route(self, on_line: np.ndarray) -> Route:
        if len(on_line) < 2 or (joined := self._joined[on_line[:-1], on_line[1:]]).all():
            return Route(on_line, False, [])
        nodes, passed = [int(on_line[0])], []
        for (start, end), is_bar in zip(pairwise(on_line.tolist()), joined):
            run: Run = (start, end)
            if not is_bar:
                gap = _Gap(self._graph, start, end)
                runs = gap.find_runs()
                if runs and gap.rise(runs[0]) <= SHALLOW * gap.length:
                    run = runs[0]
                    self._refuse_rivals(run, gap.find_rivals(run, runs[1:]))
                else:
                    passed += [node for each in runs for node in each[1:-1]] or self._find_near(gap)
            nodes += run[1:]
        if len(nodes) > len(on_line) > 2:  # the line may touch a joint of another chord by chance
            whole, between = _Gap(self._graph, nodes[0], nodes[-1]), set(on_line[1:-1].tolist())
            others = [run for run in whole.find_runs() if between.isdisjoint(run)]
            self._refuse_rivals(tuple(nodes), whole.find_rivals(tuple(nodes), others))
        return Route(np.array(nodes), len(nodes) > len(on_line), list(dict.fromkeys(passed)))

    def _find_near(self, gap: "_Gap") -> list[int]:
        """Return the joints beside a gap, the nearest to its line first."""
        middle = self.points[[gap.start, gap.end]].mean(axis=0)
        nodes = np.array(self._tree.query_ball_point(middle, 0.6 * gap.length))
        along = (self.points[nodes] - middle) @ gap.direction
        offsets = np.linalg.norm(self.points[nodes] - middle - np.outer(along, gap.direction), axis=1)
        near = (abs(along) < 0.499 * gap.length) & (offsets <= SHALLOW * gap.length)
        near &= self._joined.indptr[nodes + 1] > self._joined.indptr[nodes]
        return nodes[near][offsets[near].argsort(kind="stable")].tolist()

    def _refuse_rivals(self, run: Run, rivals: list[Run]) -> None:
        if rivals:
            raise ProblemError(
                f"no straight run of bars joins {self.name(run[:1])} to {self.name(run[-1:])}, and the load could "
                f"follow the bars through {self.name(run[1:-1])}, or those through {self.name(rivals[0][1:-1])}. "
                "Divide it at a joint of the chord that carries it, or give a load for each bar."
            )

    def name(self, nodes: Sequence[int]) -> str:
        """List joints by their ids, or else by their points. Of many, the middle ones are counted."""
        if len(nodes) > MOST_NAMED + 1:
            return f"{self.name(nodes[: MOST_NAMED - 1])}, {len(nodes) - MOST_NAMED:,} more, {self.name(nodes[-1:])}"
        domain = self.space.domain
        if domain.node_ids:
            return ", ".join(printable(domain.node_ids[node]) for node in nodes)
        return ", ".join(node_label(domain, node, (domain.nodes or ())[node]) for node in nodes)


class _Graph(NamedTuple):
    """These are the joints and their neighbours as plain lists, which are quicker than arrays to walk."""

    points: list[list[float]]
    starts: list[int]
    ends: list[int]

    def neighbours(self, node: int) -> list[int]:
        return self.ends[self.starts[node] : self.starts[node + 1]]

    def angle(self, first: Sequence[int], second: Sequence[int]) -> float:
        """Return the angle between two directions, each from one node to another."""
        a, b, c, d = self.points[first[0]], self.points[first[1]], self.points[second[0]], self.points[second[1]]
        cosine = sum([(q - p) * (s - r) for p, q, r, s in zip(a, b, c, d)]) / (math.dist(a, b) * math.dist(c, d))
        return math.acos(max(-1.0, min(1.0, cosine)))

    def turn(self, before: int, node: int, after: int) -> float:
        return self.angle((before, node), (node, after))

    def is_smooth(self, run: Run) -> bool:
        """Tell whether a run bends to one side only, or else gently and without branching."""
        turns = list(map(self.turn, run, run[1:], run[2:]))
        if (undone := sum(turns) - self.angle(run[:2], run[-2:])) <= STRAIGHT:
            return True
        return min(undone, max(turns)) <= GENTLE and not self.branches(run)

    def branches(self, run: Run) -> bool:
        """Tell whether a run turns off where another bar goes on much straighter, as a web leaves a chord."""
        for way in (run, run[::-1]):
            for before, node, after in zip(way, way[1:], way[2:]):
                turn = self.turn(before, node, after)
                if turn > STRAIGHT and any(self.turn(before, node, k) < turn / 2 for k in self.neighbours(node)):
                    return True
        return False


class _Gap:
    """This is the straight line between two joints that no bar joins."""

    def __init__(self, graph: _Graph, start: int, end: int) -> None:
        self.graph, self.start, self.end = graph, start, end
        self.length = math.dist(graph.points[start], graph.points[end])
        self.direction = [(q - p) / self.length for p, q in zip(graph.points[start], graph.points[end])]
        self._located: dict[int, tuple[float, float]] = {}

    def _locate(self, node: int) -> tuple[float, float]:
        """Return how far a joint is along the line, and how far from it."""
        if node not in self._located:
            point, origin = self.graph.points[node], self.graph.points[self.start]
            along = sum([(p - o) * d for p, o, d in zip(point, origin, self.direction)])
            self._located[node] = along, math.dist(point, [o + along * d for o, d in zip(origin, self.direction)])
        return self._located[node]

    def rise(self, run: Run) -> float:
        return max(self._locate(node)[1] for node in run)

    def _steps(self, node: int, sense: int = 1) -> list[int]:
        """Return the neighbours that lie ahead, towards the end or with a `sense` of -1 towards the start."""
        points, here, least = self.graph.points, self._locate(node)[0], math.cos(STEEPEST)
        return [
            other
            for other in self.graph.neighbours(node)
            if sense * ((along := self._locate(other)[0]) - here) >= least * math.dist(points[node], points[other])
            and (0 < along < self.length or other in (self.start, self.end))
        ]

    def find_runs(self) -> list[Run]:
        """Return the runs of bars from end to end that could be a chord, the nearest to the line first."""
        if not (nearest := self._find_nearest()):
            return []
        runs = [nearest, *(self._walk(self.start, step, 1) for step in self._steps(self.start))]
        runs += [self._walk(self.end, step, -1)[::-1] for step in self._steps(self.end, -1)]
        whole = dict.fromkeys(run for run in runs if (run[0], run[-1]) == (self.start, self.end))
        return sorted(filter(self.graph.is_smooth, whole), key=self.rise)

    def find_rivals(self, run: Run, others: list[Run]) -> list[Run]:
        """Return those of the other runs that could as well be meant."""
        reach = NEARER * self.rise(run)
        close = [other for other in others if self.rise(other) < reach]
        if close and not self.graph.branches(run):
            return [other for other in close if not self.graph.branches(other)]
        return close

    def _walk(self, first: int, second: int, sense: int) -> Run:
        """Go on from a bar, as straight as the bars allow."""
        run = [first, second]
        while steps := self._steps(run[-1], sense):
            run.append(steps[0] if len(steps) == 1 else min(steps, key=lambda k: self.graph.turn(run[-2], run[-1], k)))
        return tuple(run)

    def _find_nearest(self) -> Run:
        """Return the run that encloses the least area with the line, by Dijkstra's algorithm; empty if none exists."""
        queue, before = [(0.0, self.start, self.start)], dict[int, int]()
        while queue and self.end not in before:
            area, node, previous = heapq.heappop(queue)
            if node not in before:
                before[node], (along, offset) = previous, self._locate(node)
                for step in self._steps(node):
                    further, height = self._locate(step)
                    heapq.heappush(queue, (area + (further - along) * (offset + height), step, node))
        run = [self.end] if self.end in before else []
        while run and run[-1] != self.start:
            run.append(before[run[-1]])
        return tuple(reversed(run))
