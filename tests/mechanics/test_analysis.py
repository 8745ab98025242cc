"""The elastic analysis against another program, against enumeration, and against the codes' worked examples."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import Delaunay

import truss
from truss import Combination, Domain, Goal, Group, Load, Material, Problem, Section, Support, Units
from truss.design.given import given_truss
from truss.design.model import assess
from truss.mechanics import stability

E, WEIGHT = 200e6, 77


def random_truss(seed, count=9, **kinds):
    """Rigid, and mostly redundant. Its second case has the given `kinds`."""
    rng = np.random.default_rng(seed)
    dimension = 3 if seed % 2 or kinds.get("turning") else 2
    nodes = rng.uniform(0, 6, (count, dimension))
    bars = sorted(
        {tuple(sorted(pair)) for cell in Delaunay(nodes).simplices.tolist() for pair in itertools.combinations(cell, 2)}
    )
    supports = [Support(0), Support(1), Support(2, "xz" if dimension == 3 else "y"), Support(3, "y")]
    loads = [Load(int(node), rng.normal(size=dimension) * 20, "dead") for node in rng.choice(count, 3)]
    loads += [Load(node, rng.normal(size=dimension) * 20, "live", **kinds) for node in range(count - 4, count)]
    combinations = [
        Combination({"dead": 1.35, "live": 1.5, "self_weight": 1.35}, "strength"),
        Combination({"dead": 0.9, "live": -1.1}, "reversed"),
        Combination({"live": 1, "self_weight": 0}, "service", 0.01),
    ]
    domain = Domain(nodes=nodes, bars=bars, areas=rng.uniform(2e-4, 3e-3, len(bars)))
    material = Material(E, 355e3, 355e3, WEIGHT)
    return Problem(domain, supports, loads, material, Goal("volume"), section=Section("rod"), combinations=combinations)


def assessment(problem):
    given = given_truss(problem, "analyse")
    return assess(given.ground, given.bars, given.sections)


def analysis(problem):
    return assessment(problem).analysis


def by_pynite(problem, combination):
    from Pynite import FEModel3D

    model, domain = FEModel3D(), problem.domain
    nodes = np.pad(domain.nodes, ((0, 0), (0, 3 - domain.dimension)))
    held = {support.at: support.fix or "xyz" for support in problem.supports}
    model.add_material("steel", E, E / 2.6, 0.3, 0)
    for k, point in enumerate(nodes):
        axes = held.get(domain.nodes[k], "") + "z" * (domain.dimension == 2)
        model.add_node(f"N{k}", *point)
        model.def_support(f"N{k}", *(axis in axes for axis in "xyz"), True, True, True)
    for k, ((i, j), area) in enumerate(zip(domain.bars, domain.areas)):
        model.add_section(f"S{k}", area, 1e-8, 1e-8, 1e-8)
        model.add_member(f"M{k}", f"N{i}", f"N{j}", "steel", f"S{k}")
        model.def_releases(f"M{k}", Ryi=True, Rzi=True, Ryj=True, Rzj=True)
        for end in (i, j):
            model.add_node_load(f"N{end}", "FY", -WEIGHT * area * math.dist(nodes[i], nodes[j]) / 2, "self_weight")
    for load in problem.loads:
        for axis, force in zip("XYZ", load.force):
            model.add_node_load(f"N{domain.nodes.index(load.at)}", f"F{axis}", force, load.case)
    model.add_load_combo("c", {"self_weight": 1, **combination.factors})
    model.analyze_linear(check_stability=False)
    forces = [-model.members[f"M{k}"].axial(0, "c") for k in range(len(domain.bars))]
    read = [
        [
            [getattr(model.nodes[f"N{k}"], name + axis)["c"] for axis in "XYZ"[: domain.dimension]]
            for k in range(len(nodes))
        ]
        for name in ("RxnF", "D")
    ]
    return np.array(forces), *map(np.array, read)


@pytest.mark.parametrize("seed", range(12))
def test_forces_reactions_and_movements_agree_with_pynite(seed):
    ours = analysis(problem := random_truss(seed))
    for k, combination in enumerate(problem.combinations):
        forces, reactions, movements = by_pynite(problem, combination)
        assert ours.forces.low[:, k] == pytest.approx(forces, abs=1e-7 * abs(forces).max())
        assert ours.reactions.high[:, :, k] == pytest.approx(reactions[:4], abs=1e-7 * abs(reactions).max())
        assert ours.displacements.low[:, :, k] == pytest.approx(movements, abs=1e-7 * abs(movements).max())


def extremes(analyses):
    """The least and greatest of each result over several steady problems."""
    return {
        name: [pick([getattr(each, name).low for each in analyses], axis=0) for pick in (np.min, np.max)]
        for name in ("forces", "reactions", "displacements")
    }


@pytest.mark.parametrize("seed", range(4))
def test_envelopes_agree_with_every_pattern_enumerated(seed):
    problem = random_truss(seed, pattern=True)
    steady, optional = problem.loads[:3], [replace(load, pattern=False) for load in problem.loads[3:]]
    states = [
        analysis(
            replace(
                problem, loads=[*steady, *(replace(q, force=on * np.array(q.force)) for q, on in zip(optional, ons))]
            )
        )
        for ons in itertools.product((0, 1), repeat=4)
    ]
    ours = analysis(problem)
    for name, (low, high) in extremes(states).items():
        assert np.array(getattr(ours, name)) == pytest.approx(np.array([low, high]), abs=1e-9 * abs(high).max())
    real = [state.largest_displacement().size for state in states]
    assert ours.largest_displacement().size == pytest.approx(max(real))
    assert ours.buckling_factor <= min(state.buckling_factor for state in states)


@pytest.mark.parametrize("up", ["y", "z"])
def test_envelopes_agree_with_sampled_directions(up):
    problem = random_truss(5, turning=True)
    problem, plan = replace(problem, domain=replace(problem.domain, up=up)), [0, "xyz".index("z" if up == "y" else "y")]

    def turned(load, angle):
        force = np.array(load.force)
        force[plan] = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]) @ force[plan]
        return replace(load, force=force, turning=False) if load.turning else load

    angles = np.linspace(0, math.tau, 60, endpoint=False)
    states = [analysis(replace(problem, loads=[turned(load, angle) for load in problem.loads])) for angle in angles]
    ours = analysis(problem)
    for name, (low, high) in extremes(states).items():
        assert np.array(getattr(ours, name)) == pytest.approx(np.array([low, high]), abs=2e-3 * abs(high - low).max())
        assert (getattr(ours, name).high >= high - 1e-9 * abs(high).max()).all()


def strut(units, length, material, section, name="", **more):
    domain = Domain(nodes=[[0, 0], [0, length]], bars=[[0, 1]], sections=[name] if name else None, **more)
    supports = [Support(0), Support(1, "x")]
    return Problem(domain, supports, [Load(1, [0, -1])], Material(*material), units=Units(*units), section=section)


S355, A992 = ("210 GPa", "355 MPa", "355 MPa"), ("29000 ksi", "50 ksi", "50 ksi")


def test_the_worked_example_of_en_1993():
    problem = strut(("m", "kN"), 4, S355, Section(code="EN 1993", curve="a"), "CHS 244.5x10")
    assert assessment(problem).resistances.compression == pytest.approx(2296, abs=1)
    factored = replace(problem, section=Section(code="ec3", curve="a", gamma=1.1))
    assert assessment(factored).resistances.compression == pytest.approx(2296 / 1.1, abs=1)


def test_the_worked_example_of_aisc_360():
    shape = {"name": "W12x50", "area": "14.6 in^2", "inertia": f"{14.6 * 4.01**2} in^4"}
    found = assessment(
        strut(("ft", "kip"), 16, A992, Section(catalogue=[shape], code="AISC 360"), "W12X50")
    ).resistances
    assert (found.compression, found.tension) == (pytest.approx(556, abs=0.5), pytest.approx(0.9 * 14.6 * 50))


def test_a_long_strut_by_aisc_is_elastic():
    shape = {"name": "a", "area": 14.6, "inertia": 56.3}
    found = assessment(strut(("in", "kip"), 400, A992, Section(catalogue=[shape], code="AISC 360"), "a")).resistances
    assert found.compression == pytest.approx(0.9 * 0.877 * math.pi**2 * 29000 * 56.3 / 400**2)


def test_a_group_has_its_own_limit_and_buckling_length():
    problem = strut(("m", "kN"), 4, S355, Section("rod"), areas=[1e-3])
    euler = assessment(problem).resistances.compression
    assert assessment(
        replace(problem, groups=[Group([0], buckling_length=2)])
    ).resistances.compression == pytest.approx(4 * euler)
    assert assessment(
        replace(problem, groups=[Group([0], compression="1 MPa")])
    ).resistances.compression == pytest.approx(1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("loose", [False, True])
def test_the_sparse_buckling_factor_is_the_dense_one(seed, loose, monkeypatch):
    problem = random_truss(seed, count=40)
    if loose:  # a hanger, which is a mechanism that its own tension steadies
        domain, hook = problem.domain, np.array(problem.domain.nodes[9]) - np.eye(problem.domain.dimension)[1]
        domain = Domain(nodes=[*domain.nodes, hook], bars=[*domain.bars, [9, 40]], areas=[*domain.areas, 1e-3])
        problem = replace(problem, domain=domain)
    monkeypatch.setattr(stability, "AMPLE", math.inf)
    dense = analysis(problem).stability
    monkeypatch.setattr(stability, "MOST_DENSE", 0)
    sparse = analysis(problem).stability
    assert (dense.mechanisms > 0) == loose
    assert [case.factor for case in sparse.buckling] == pytest.approx(
        [case.factor for case in dense.buckling], rel=1e-4
    )


@pytest.mark.parametrize("seed", range(10))
def test_mechanisms_are_counted_as_the_rank_says(seed):
    problem = random_truss(seed, count=30)
    nodes, dimension = np.array(problem.domain.nodes), problem.domain.dimension
    bars = np.array(problem.domain.bars)[np.random.default_rng(seed).random(len(problem.domain.bars)) < 0.55]
    rows = np.zeros((len(bars), *nodes.shape))
    for row, (i, j) in zip(rows, bars):
        row[i], row[j] = nodes[i] - nodes[j], nodes[j] - nodes[i]
    held = [0, 1, 2, 3]
    free = np.setdiff1d(bars, held)
    expected = len(free) * dimension - np.linalg.matrix_rank(rows[:, free].reshape(len(bars), -1))
    problem = replace(
        problem, domain=Domain(nodes=nodes, bars=bars, areas=[1e-3] * len(bars)), supports=list(map(Support, held))
    )
    assert analysis(problem).truss.kinematics.mechanism_count == expected


def test_a_long_girder_is_analysed_past_any_dense_limit():
    panels = 600
    nodes = [[x, y] for x in range(panels + 1) for y in (0, 3)]
    bars = [[k, k + step] for k in range(len(nodes)) for step in (1, 2) if k + step < len(nodes)]
    domain = Domain(nodes=nodes, bars=bars, areas=[1.0] * len(bars))
    supports = [Support([0, 0]), Support([panels, 0], "y")]
    design = truss.analyse(
        Problem(domain, supports, [Load([panels / 2, 0], [0, -1])], Material(1e6), section=Section("rod"))
    )
    assert design.stability.mechanisms == 0 and design.stability.buckling[0].factor > 0
    assert -design.displacements[0, panels, 1] == pytest.approx(panels**3 / (48 * 1e6 * 2 * 1.5**2), rel=0.01)
