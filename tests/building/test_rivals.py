"""The textbook rivals, checked by plain geometry and by the rank of their equilibrium matrices."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest
import shapely

from truss import Build, Domain, Goal, Load, Material, Problem, Support, Units
from truss.building.search.rivals import rivals
from truss.building.search.search_problem import SearchProblem
from truss.building.search.symmetries import groups_to_try
from truss.design.buildable import buildable_ground
from truss.mechanics.members import StressLimits


def rivals_of(domain, supports, loads, **more):
    """Each rival as its name, joints and bars, in the user's coordinates, once it is shown to be rigid and loaded."""
    fields = {"material": Material(210e6, 355e3, 355e3), "goal": Goal("volume"), "units": Units("m", "kN")}
    ground = buildable_ground(Problem(domain, supports, loads, **fields, **more))
    problem = SearchProblem(ground, ground.problem.build, StressLimits(355e3, 355e3), domain.grid is None)
    found = []
    for name, (points, bars, *_) in rivals(problem, groups_to_try(problem)):
        assert rank_of(points, bars, np.eye(problem.dimension) - problem.free_at(points)) == points.size
        assert all(np.linalg.norm(points - ground.points[node], axis=1).min() < 1e-9 for node in problem.loaded)
        found.append((name, ground.space.world(points), bars))
    assert 0 < len(found) <= 48
    return found


def rank_of(points, bars, held):
    rows = np.zeros((len(bars) + points.size, *points.shape))
    for row, (i, j) in zip(rows, bars):
        row[j] = (points[j] - points[i]) / np.linalg.norm(points[j] - points[i])
        row[i] = -row[j]
    for joint, projector in enumerate(held):
        rows[len(bars) :].reshape(*points.shape, *points.shape)[joint, :, joint] = projector
    return np.linalg.matrix_rank(rows.reshape(len(rows), -1), 1e-7)


def least_angle(points, bars):
    cosines = []
    for joint, point in enumerate(points):
        spans = points[bars[(bars == joint).any(axis=1)].sum(axis=1) - joint] - point
        cosines += [u @ v for u, v in combinations(spans / np.linalg.norm(spans, axis=1)[:, None], 2)]
    return np.degrees(np.arccos(max(cosines)))


def members(points, bars):
    return {frozenset(map(tuple, ends)) for ends in points[bars].round(6).tolist()}


def drawn(*paths):
    return {frozenset(pair) for path in paths for pair in pairwise(path)}


def box(length, depth):
    return Domain((7, 3), (length, depth))


def shape(*corners, **more):
    return Domain((7, 3), outline=corners, **more)


def bearings(pin, roller):
    return [Support(pin), Support(roller, "y")]


def line(start, end, points, force=(0, -5)):
    return Load([start, end], per_length=force, points=points)


def gable(span, rise, points):
    rafters = [line([0, 0], [span / 2, rise], points), line([span / 2, rise], [span, 0], points)]
    return shape([0, 0], [span, 0], [span / 2, rise]), bearings([0, 0], [span, 0]), rafters


ENDS, TOP = bearings([0, 0], [12, 0]), [line([0, 2], [12, 2], 7)]
PLANE = {
    "cantilever": (box(6, 2), [Support("left")], [line([0, 2], [6, 2], 4)]),
    "tip at mid-height": (box(5, 2), [Support("left")], [Load([5, 1], [0, -30])]),
    "overhangs": (box(12, 2), bearings([1.3, 0], [9, 0]), TOP),
    "propped": (box(12, 2), [Support("left"), Support([12, 0], "y")], TOP),
    "monopitch": (shape([0, 0], [12, 0], [12, 2.5], [0, 1]), ENDS, [line([0, 1], [12, 2.5], 7)]),
    "gable": gable(16, 5, 5),
    "hung from the top": (box(12, 2), bearings([0, 2], [12, 2]), TOP),
    "held at mid-height": (box(12, 2), bearings([0, 1], [12, 1]), TOP),
    "one load": (box(12, 2), ENDS, [Load([3.7, 2], [0, -50])]),
    "uneven loads": (box(12, 2), ENDS, [Load([x, 2], [0, -9]) for x in (1.5, 2.9, 6, 8.2, 9.5)]),
    "both chords loaded": (box(12, 2), ENDS, [*TOP, Load([4.7, 0], [0, -20])]),
    "close purlins": (box(12, 3), ENDS, [line([0, 3], [12, 3], 13)]),
    "tower": (box(3, 12), [Support([0, 0]), Support([3, 0])], [line([0, 0], [0, 12], 5, (3, 0))]),
    "hole": (
        shape([0, 0], [12, 0], [12, 3], [0, 3], holes=[[[4, 0.3], [8, 0.3], [8, 1.4], [4, 1.4]]]),
        ENDS,
        [line([0, 3], [12, 3], 7)],
    ),
}


@pytest.mark.parametrize("job", PLANE)
@pytest.mark.slow
def test_an_ordinary_plane_job_has_rivals_that_keep_the_usual_rules(job):
    room = PLANE[job][0].region().buffer(1e-6)
    for _, points, bars in rivals_of(*PLANE[job]):
        lines = shapely.linestrings(points[bars])
        assert least_angle(points, bars) > 30 - 1e-6
        assert room.covers(lines).all() and not shapely.crosses(lines[:, None], lines).any()


def test_the_names_are_those_of_the_textbooks():
    found = [(name, members(*truss)) for name, *truss in rivals_of(box(12, 2), ENDS, [line([0, 0], [12, 0], 5)])]
    deck = [(x, 0) for x in range(0, 13, 3)]
    frame = [deck, [(0, 0), (3, 2), (6, 2), (9, 2), (12, 0)], *([(x, 0), (x, 2)] for x in (3, 6, 9))]
    zigzag = [(1.5 * k, 2 * (k % 2)) for k in range(9)]
    assert ("Pratt", drawn(*frame, [(3, 2), (6, 0), (9, 2)])) in found
    assert ("Howe", drawn(*frame, [(3, 0), (6, 2), (9, 0)])) in found
    assert ("Warren", drawn(deck, zigzag, zigzag[1::2])) in found


def test_a_gable_has_a_fink_truss():
    found = [
        members(*truss) for name, *truss in rivals_of(*gable(12, 4, 3), build=Build(min_angle=25)) if name == "Fink"
    ]
    outline = [(0, 0), (3, 2), (6, 4), (9, 2), (12, 0), (8, 0), (4, 0), (0, 0)]
    assert drawn(outline, [(3, 2), (4, 0), (6, 4), (8, 0), (9, 2)]) in found


def test_where_the_eaves_are_too_sharp_the_nearest_still_come():
    angles = [least_angle(*truss) for _, *truss in rivals_of(*gable(16, 3, 5))]
    assert angles[0] == pytest.approx(np.degrees(np.arctan(3 / 8)))


def test_a_chord_is_exactly_straight_or_plainly_kinked():
    for _, points, _ in rivals_of(box(12, 2), ENDS, [line([0, 0], [12, 0], 7)]):
        chord = points[points[:, 1] > 1e-6]
        slopes = np.diff(chord[:, 1]) / np.diff(chord[:, 0])
        turns = abs(np.diff(slopes))
        assert np.count_nonzero(turns > 1e-9) == np.count_nonzero(turns > 0.01) <= 4
        assert np.allclose(chord[:, 0], chord[:, 0].round(3), rtol=0, atol=1e-9)


def test_a_mirrored_tower_is_k_braced():
    tower = box(3, 9), [Support("bottom")], [Load([1.5, 9], [10, -20])]
    for name, points, bars in rivals_of(*tower, build=Build(mirror="x", min_angle=30)):
        assert name == "K-braced" and members(points, bars) == members([3, 0] + points * [-1, 1], bars)


def test_rivals_keep_to_the_users_own_nodes():
    nodes = [(x, x // 2 % 2 * 2) for x in range(0, 13, 2)]
    ((name, *truss),) = rivals_of(Domain(nodes=nodes), ENDS, [Load([x, 0], [0, -9]) for x in (4, 8)])
    assert name == "Warren" and members(*truss) == drawn(nodes, nodes[::2], nodes[1::2])


def slab(xs, zs, level, supports):
    domain = Domain((len(xs), 2, 3), (xs[-1], 1.5, max(zs[-1], 2)))
    return domain, supports, [Load([x, level, z], [0, -9, 0]) for x, z in product(xs, zs)]


def columns(xs, zs, level):
    return [Support([x, level, z], fix) for (z, x), fix in zip(product(zs, xs), ("xyz", "yz", "y", "y"))]


BAYS = 0, 3, 6, 9, 12


def test_the_square_on_square_grid_is_the_regular_one():
    found = rivals_of(*slab(BAYS, BAYS, 1.5, columns((0, 12), (0, 12), 1.5)), build=Build(mirror="xz", min_angle=20))
    points, bars = next(
        truss for name, *truss in found if name == "square-on-square grid" and np.ptp(truss[0][:, 1]) > 1.49
    )
    lengths = np.linalg.norm(points[bars[:, 0]] - points[bars[:, 1]], axis=1)
    assert len(points) == 5 * 5 + 4 * 4 and len(bars) == 8 * 4 * 4
    assert np.isclose(lengths, 3).sum() == np.isclose(lengths, 1.5 * 3**0.5).sum() == 64
    for _, points, bars in found:
        assert members(points, bars) == members([12, 0, 0] + points * [-1, 1, 1], bars)


@pytest.mark.slow
def test_the_open_grids_have_fewer_pyramids():
    bays = (*BAYS, 15, 18)
    found = rivals_of(*slab(bays, bays, 1.5, columns((0, 18), (0, 18), 1.5)))
    lower_joints = {name: len(points) - 7 * 7 for name, points, _ in found}
    assert lower_joints == {
        "square-on-square grid": 36,
        "two-way lattice grid": 49,
        "square-on-larger-square grid": 36 - 4,
        "square-on-diagonal grid": 20 + 8,
    }


def test_on_three_columns_one_symmetric_pair_of_bars_stops_the_twist():
    supports = [Support([0, 1.5, 0]), Support([12, 1.5, 0], "yz"), Support([6, 1.5, 12], "y")]
    found = rivals_of(*slab(BAYS, BAYS, 1.5, supports))
    assert {len(bars) for name, _, bars in found if name == "square-on-square grid"} == {8 * 4 * 4 + 2}


SOLID = {
    "floor": slab(BAYS, (0, 2.5, 6, 8.5), 0, columns((0, 12), (0, 8.5), 0)),
    "columns below": slab(BAYS, BAYS, 1.5, columns((0, 12), (0, 12), 0)),
    "inner columns": slab(BAYS, BAYS, 1.5, columns((3, 9), (3, 9), 0)),
    "canopy": slab(BAYS[:3], BAYS, 1.5, [Support("left")]),
    "z is up": (
        Domain((3, 3, 2), (9, 9, 1.5), up="z"),
        [Support([x, y, 1.5]) for x, y in product((0, 9), repeat=2)],
        [Load([x, y, 1.5], [0, 0, -9]) for x, y in product(BAYS[:4], repeat=2)],
    ),
}


@pytest.mark.parametrize("job", SOLID)
def test_a_flat_solid_job_has_a_grid(job):
    found = rivals_of(*SOLID[job])
    assert "square-on-square grid" in {name for name, *_ in found}
    assert all(least_angle(*truss) > 20 - 1e-6 for _, *truss in found)


@pytest.mark.parametrize(("lines", "mirror"), [((0, 2), "x"), ((0, 2), "xz"), ((1,), "x")])
def test_a_narrow_span_has_a_triangular_girder(lines, mirror):
    level = 1.5 if len(lines) == 2 else 0
    found = rivals_of(*slab(BAYS, lines, 1.5, columns((0, 12), (0, 2), level)), build=Build(mirror=mirror))
    assert "triangular girder" in {name for name, *_ in found}
