"""The regular trusses that an engineer would try first. They are the search's rivals, and its best starts."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from truss.building.rules import chord_tolerance, closest_pass, sharpest_joint
from truss.building.search.connectivity import MOST_AT_A_JOINT
from truss.building.search.grids import double_layer_grids
from truss.building.search.lattices import lattices
from truss.building.search.search_problem import LEAST_ANGLE, LEAST_CLEARANCE, SearchProblem, TrussGeometry
from truss.building.search.stiffening import find_mechanisms
from truss.building.search.symmetries import group_of
from truss.building.search.textbook import textbook_trusses
from truss.ground.bars import lengths_of

MOST_BREAKING = 12


def rivals(problem: SearchProblem, symmetry_groups: list[np.ndarray]) -> Iterator[tuple[str, TrussGeometry]]:
    """Yield the named regular trusses that fit: each is rigid, has one of the symmetries, and is unlike the others.

    They keep to the rules on angles, clearance and members. If none does, the few nearest come instead, as starts.
    """
    if problem.on_sites or len(problem.held) == 0:
        return
    unsymmetric = [symmetry_groups[0][:1]] if problem.rules.mirror is None else []
    seen, breaking, any_kept = set(), [], False
    for name, truss in chain(
        textbook_trusses(problem),
        lattices(problem, symmetry_groups),
        double_layer_grids(problem, symmetry_groups + unsymmetric),
    ):
        key = frozenset(map(tuple, truss.points[truss.bars].mean(axis=1).round(7).tolist()))
        if key in seen:
            continue
        seen.add(key)
        if _fits(problem, truss) and group_of(problem, truss, symmetry_groups) is not None:
            if excess := _excess_over_rules(problem, truss):
                breaking.append((excess, name, truss))
            elif _is_rigid(problem, truss):
                any_kept = True
                yield name, truss
    if not any_kept:
        nearest = sorted(breaking, key=lambda each: each[0])[:MOST_BREAKING]
        yield from ((name, truss) for _, name, truss in nearest if _is_rigid(problem, truss))


def _fits(problem: SearchProblem, truss: TrussGeometry) -> bool:
    """Test whether the truss stays in the domain, has a joint at every load, and is one that the search can hold."""
    ground, points, bars = problem.ground, truss.points, truss.bars
    return bool(
        KDTree(points).query(problem.pinned(np.eye(problem.dimension)[None]))[0].max() <= chord_tolerance(ground)
        and np.bincount(bars.ravel()).max() <= MOST_AT_A_JOINT
        and lengths_of(points, bars).max() <= ground.longest
        and ground.space.holds_bars(points[bars]).all()
    )


def _is_rigid(problem: SearchProblem, truss: TrussGeometry) -> bool:
    return find_mechanisms(problem, truss).shape[1] == 0


def _excess_over_rules(problem: SearchProblem, truss: TrussGeometry) -> float:
    """Return the share by which the truss misses a rule on members, angles or clearance; 0 if it keeps them all."""
    rules, points, bars = problem.rules, truss.points, truss.bars
    angle = max(rules.min_angle or 0, LEAST_ANGLE)
    clearance = max((rules.clearance or 0) / problem.ground.space.scale, LEAST_CLEARANCE)
    excess = max(len(bars) / (rules.max_members or len(bars)) - 1, 1 - sharpest_joint(points, bars)[0] / angle)
    if excess <= 1e-9:
        excess = 1 - closest_pass(points, bars)[0] / clearance
    return excess if excess > 1e-9 else 0.0
