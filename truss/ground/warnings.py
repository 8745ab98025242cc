"""What a problem allows, but its author may not have meant."""

from collections.abc import Iterator

import numpy as np

from truss.ground.curved_nodes import is_thick_enough, thinness_text
from truss.ground.line_loads import chord_warnings
from truss.ground.places import entries, places_of
from truss.ground.structure import GroundStructure
from truss.problem import ids
from truss.problem.errors import point_text, quoted
from truss.problem.model import place_of
from truss.problem.places import place_text
from truss.problem.units import amount

NEAR_MISS = 10  # times the tolerance: one more digit of rounding


def input_warnings(ground: GroundStructure) -> Iterator[str]:
    yield from chord_warnings(ground.problem, ground.places)
    yield from _about_places(ground)
    yield from _about_checks(ground)
    if ground.problem.domain.solid is not None and not is_thick_enough(ground.space):
        yield f"the solid is thin for its grid, so a lighter truss may fit in it: {thinness_text(ground.space)}"
    if _looks_z_up(ground):
        yield 'this model looks as if z is up, but y is taken as the vertical; if so, write up = "z" under [domain]'


def _about_places(ground: GroundStructure) -> Iterator[str]:
    space, places, domain = ground.space, ground.places, ground.problem.domain
    known = ids.positions(domain.node_ids or ())
    reached = {id(load): applied.nodes for load, applied in zip(ground.problem.loads, ground.loading.applied)}
    for name, entry in entries(ground.problem):
        if len(places_of(entry, space)) > 1:
            continue
        place = place_of(entry)
        named, nodes = space.named_points(place), places.nodes_on(place)
        followed = reached.get(id(entry), nodes)
        if isinstance(place, str) and place in known and nodes.tolist() != [known[place]]:
            yield f"{name} takes {quoted(place)} as the name of a place; for the node with that id, give its point"
        if len(named) == 0 and len(nodes) == 1:
            alone = point_text(ground.coordinates[nodes[0]])
            yield f"{name} acts at {alone} alone, the only node on {place_text(place)}"
        if len(named) != 1 and domain.grid is None:
            distances = space.distances(place, places.points)
            for node in np.setdiff1d(places.within_tolerance(distances, NEAR_MISS), np.union1d(nodes, followed))[:1]:
                off = amount(distances[node] * space.scale, ground.problem.units, "length", 2)
                yield f"{name} leaves out the node at {point_text(ground.coordinates[node])}, which is {off} away"


def _about_checks(ground: GroundStructure) -> Iterator[str]:
    problem = ground.problem
    for case in problem.cases if problem.combinations else ():
        if not any(case in combination.factors for combination in ground.loading.strength):
            yield f"the case {quoted(case)} is only in combinations that limit movement, so no member is checked for it"
    if problem.section and (gamma := problem.section.gamma or 1) < 1:
        yield f"gamma divides the resistances, so {gamma:g} raises them; to multiply by it, write {1 / gamma:.3g}"


def _looks_z_up(ground: GroundStructure) -> bool:
    """Return whether the loads point mainly down z, or the user's nodes stand on least z with no load down y."""
    domain = ground.problem.domain
    if domain.dimension == 2 or domain.up is not None:
        return False
    _, down_y, down_z = np.maximum(-ground.loads.sum(axis=(0, 1)).round(9), 0)
    held = ground.points[np.trace(ground.free, axis1=1, axis2=2) < 2.5]
    standing = len(held) >= 3 and bool((held[:, 2] < 0.01 - ground.space.half[2]).all()) and np.ptp(held[:, 1]) > 0
    return bool(down_z > 2 * down_y or (standing and domain.grid is None and down_y <= down_z))
