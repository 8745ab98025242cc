"""The regular trusses that an engineer would try first. They are the search's rivals, and its best starts."""

from collections.abc import Iterator
from itertools import islice, zip_longest

import numpy as np

from truss.building.search.grids import double_layer_grids
from truss.building.search.lattices import lattices
from truss.building.search.screening import Screen
from truss.building.search.search_problem import SearchProblem, TrussGeometry
from truss.building.search.textbook import textbook_trusses

MOST_RIVALS, MOST_BREAKING = 48, 12


def rivals(problem: SearchProblem, symmetry_groups: list[np.ndarray]) -> Iterator[tuple[str, TrussGeometry]]:
    """Yield named regular trusses, the likeliest of each kind first. Each fits, is rigid, and has a symmetry group.

    They keep to the rules on angles, clearance and members. If none does, the few nearest come instead, as starts.
    """
    if len(problem.held) == 0 or len(problem.pinned(symmetry_groups[0])) == 0:
        return
    screen = Screen(problem, symmetry_groups)
    families: dict[tuple[str, str], list[TrussGeometry]] = {}
    breaking = []
    for name, kind, sketch in _sketches(problem, symmetry_groups):
        if (truss := screen.prepare(sketch)) is None:
            continue
        if excess := screen.excess_over_rules(truss):
            breaking.append((round(excess, 6), name, truss))
        else:
            families.setdefault((name, kind), []).append(truss)
    straight_first = sorted(families, key=lambda family: family[1] != "straight")
    ranked = [_rank(screen, name, families[name, kind]) for name, kind in straight_first]
    in_turn = (each for row in zip_longest(*ranked) for each in row if each)
    if chosen := list(islice(in_turn, MOST_RIVALS)):
        yield from chosen
    else:
        nearest = sorted(breaking, key=lambda each: each[0])
        yield from islice(((name, truss) for _, name, truss in nearest if screen.admits(truss)), MOST_BREAKING)


def _sketches(problem: SearchProblem, groups: list[np.ndarray]) -> Iterator[tuple[str, str, TrussGeometry]]:
    unsymmetric = [groups[0][:1]] if problem.rules.mirror is None else []
    yield from textbook_trusses(problem)
    for name, truss in (*lattices(problem, groups), *double_layer_grids(problem, groups + unsymmetric)):
        yield name, "straight", truss


def _rank(screen: Screen, name: str, family: list[TrussGeometry]) -> Iterator[tuple[str, TrussGeometry]]:
    """Yield a family's trusses, the likeliest first. The costly tests wait until a truss is wanted."""
    for truss in sorted(family, key=screen.estimate_cost):
        if screen.admits(truss) and screen.is_clear(truss):
            yield name, truss
