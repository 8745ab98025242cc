"""No bar leaves a solid, and none that stays inside is lost."""

import io
import math
from fractions import Fraction
from itertools import combinations, pairwise, product

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

import truss
from meshes import l_block, voxel_mesh
from truss import Domain, Goal, Load, Problem, ProblemError, Support
from truss.ground.space import Space
from truss.ground.symmetry import symmetries
from truss.layout.coarse_grids import coarser
from truss.layout.formulations import ground_for

L_OUTLINE = [[0, 0], [4, 0], [4, 2], [2, 2], [2, 4], [0, 4]]


def hung(domain, at=(4, 2, 1)):
    return Problem(domain, [Support("top")], [Load(at, [0, -1, 0])], goal=Goal("volume"))


def space_of(mesh, grid=(5, 5, 5)):
    return Space(hung(Domain(grid, solid=mesh)))


def stays_in_voxels(filled, start, end):
    """Decide in exact arithmetic, by cutting the bar wherever it passes from one cube to the next."""
    cuts = {Fraction(k, abs(b - a)) for a, b in zip(start, end) if a != b for k in range(abs(b - a) + 1)}
    for low, high in pairwise(sorted(cuts)):
        point = [a + (b - a) * (low + high) / 2 for a, b in zip(start, end)]
        if not any(filled.get(cell) for cell in product(*({math.floor(x), math.ceil(x) - 1} for x in point))):
            return False
    return True


@pytest.mark.parametrize("seed", range(3))
def test_bars_along_faces_and_through_edges_of_random_cubes(seed):
    filled = np.random.default_rng(seed).random((3, 3, 3)) < 0.55
    mesh, cubes = voxel_mesh(filled), dict(np.ndenumerate(filled))
    pairs = list(combinations(product(range(4), repeat=3), 2))
    truth = [stays_in_voxels(cubes, *pair) for pair in pairs]
    assert 0.1 < np.mean(truth) < 0.9
    for turn in (np.eye(3), Rotation.random(random_state=seed).as_matrix()):
        rounded = (np.array(mesh["vertices"]) @ turn).astype(np.float32)
        space = space_of(mesh | {"vertices": rounded})
        assert space.holds_bars(space.local(np.array(pairs) @ turn)).tolist() == truth


@pytest.mark.parametrize("solver", ["incdec", "interior", "pdhg", "highs"])
def test_a_solid_gives_what_the_same_extruded_outline_does(solver):
    solid, prism = hung(Domain((5, 5, 3), solid=l_block())), hung(Domain((5, 5, 3), outline=L_OUTLINE, depth=2))
    assert ground_for(solid).candidates.every().tolist() == ground_for(prism).candidates.every().tolist()
    design = truss.optimize(solid, solver=solver)
    assert design.value == pytest.approx(truss.optimize(prism, solver="highs").value, rel=2e-4)


def test_a_coarser_grid_fills_the_same_solid():
    coarse = coarser(ground_for(hung(Domain((9, 9, 5), solid=l_block()))), 2)
    assert len(coarse.points) == 21 * 3


def test_a_slit_between_the_nodes_breaks_a_symmetry():
    filled = np.ones((8, 8, 8), bool)

    def count():
        return len(symmetries(ground_for(hung(Domain((3, 3, 3), solid=voxel_mesh(filled)), (4, 0, 4)))))

    assert count() == 8
    filled[1, 1, 2] = False
    assert count() == 1


def test_a_curved_solid_gets_nodes_on_its_surface_and_keeps_its_bars():
    torus = trimesh.creation.torus(2, 1, 24, 12)
    ground = ground_for(Problem(Domain((9, 9, 4), solid=torus), [Support([-3, 0, 0])], [Load([3, 0, 0], [1, 0, 0])]))

    def depths(points):
        return 1 - np.hypot(np.hypot(points[..., 0], points[..., 1]) - 2, points[..., 2])

    assert (depths(ground.coordinates) < 0.06).sum() > 100
    ends = ground.coordinates[ground.candidates.every()]
    along = ends[:, :1] + np.linspace(0, 1, 21)[:, None] * np.diff(ends, axis=1)
    assert depths(along).min() > -0.02  # the facets cut into the hole by this much


def test_the_nearest_point_and_the_inward_normal():
    space = space_of(l_block())
    feet, normals = space.nearest_surface(space.local([[3, 2.5, 1], [3, 1.9, 1], [3, 2, 1], [1.9, 1.9, 1], [5, 1, 3]]))
    assert space.world(feet) == pytest.approx(np.array([[3, 2, 1]] * 3 + [[2, 2, 1], [4, 1, 2]]))
    root = math.sqrt(0.5)
    assert normals == pytest.approx(np.array([[0, -1, 0]] * 3 + [[-root, -root, 0], [-root, 0, -root]]))


def test_cavities_overlapping_bodies_and_faces_turned_over():
    hollow = np.ones((3, 3, 3), bool)
    hollow[1, 1, 1] = False
    mesh = voxel_mesh(hollow)
    for faces in (
        [f[::-1] for f in mesh["faces"]],
        [f[::-1] if k % 7 == 0 else f for k, f in enumerate(mesh["faces"])],
    ):
        space = space_of(mesh | {"faces": faces})
        assert space.holds(space.local([[0.5, 1.5, 1.5], [1.5, 1.5, 1.5]])).tolist() == [True, False]
    space = space_of(trimesh.creation.box([2, 1, 1]) + trimesh.creation.box([1, 3, 0.5]))
    bars = [[[-1, 0, 0], [1, 0, 0]], [[0, -1.5, 0], [0, 1.5, 0]], [[1, 0, 0], [0, 1.5, 0]]]
    assert space.holds_bars(space.local(bars)).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("load", "total"),
    [
        (Load("front", pressure=2), [0, 0, 24]),
        (Load("top", per_area=[0, -1, 0]), [0, -4, 0]),
        (Load("surface", per_area=[1, 0, 0]), [56, 0, 0]),
        (Load("surface", per_area=[0, -1, 0], on_plan=True), [0, -8, 0]),
        (Load({"box": [[2.5, 2, 0], [4, 2, 2]]}, pressure=1), [0, -3, 0]),
        (Load({"sphere": [1, 1, 0], "radius": 0.8}, pressure=1), [0, 0, 0.64 * math.pi]),
    ],
)
def test_area_loads_on_a_solid(load, total):
    ground = ground_for(Problem(Domain((5, 5, 3), solid=l_block()), [], [load]))
    assert ground.loading.applied[0].forces.sum(axis=0) == pytest.approx(total, rel=3e-3, abs=1e-9)


def test_a_stored_design_holds_its_mesh_and_is_trimmed_to_it(cli, tmp_path):
    pytest.importorskip("manifold3d")
    problem = hung(Domain((5, 5, 3), solid=l_block()))
    problem = Problem.from_dict(problem.to_dict() | {"material": {"tension": 20, "compression": 20}})
    truss.optimize(problem).save(tmp_path / "design.json")
    assert truss.read(tmp_path / "design.json") == problem
    assert cli("check design.json")[0] == 0
    for flag, fits in (("", False), ("--trim", True)):
        assert cli(f"export design.json part.stl {flag}")[0] == 0
        part = trimesh.load(io.BytesIO((tmp_path / "part.stl").read_bytes()), "stl")
        points = np.vstack([part.vertices, part.triangles_center])
        outside = max((abs(points - [2, 2, 1]) - [2, 2, 1]).max(), (points[:, :2] - 2).min(axis=1).max())
        assert (outside < 1e-4) == fits


def test_a_solid_too_thin_for_its_grid_names_one_that_serves():
    filled = np.zeros((20, 20, 4), bool)
    filled[:1], filled[:, :1] = True, True
    with pytest.raises(ProblemError, match=r"too thin for its grid.*grid = \[\d+, \d+, \d+\]"):
        ground_for(hung(Domain((3, 3, 2), solid=voxel_mesh(filled)), (20, 0, 0)))


def test_a_load_outside_the_solid_is_told_the_nearest_point():
    with pytest.raises(ProblemError, match=r"outside the solid, whose nearest point is \(3.5, 2, 1\)"):
        ground_for(hung(Domain((5, 5, 3), solid=l_block()), (3.5, 2.5, 1)))


def test_a_neck_that_no_bar_fits_through():
    filled = np.ones((8, 8, 4), bool)
    filled[:, 3:5] = False
    filled[0, 3, 1] = filled[:, 4, 1] = True
    filled[:7, 5] = False
    with pytest.raises(ProblemError, match=r"no bar leads through it.*too thin for its grid"):
        ground_for(hung(Domain((3, 5, 2), solid=voxel_mesh(filled)), (0, 0, 0)))


def test_the_buildable_search_refuses_a_solid():
    with pytest.raises(ProblemError, match="--buildable cannot keep to a solid"):
        truss.optimize(hung(Domain((5, 5, 3), solid=l_block())), buildable=True)
