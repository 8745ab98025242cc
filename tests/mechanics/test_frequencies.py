"""Natural frequencies, against closed forms and against CalculiX, and sizing to meet them."""

import json
import math
from dataclasses import replace
from pathlib import Path

import calculix
import numpy as np
import pytest

import truss
from truss import Domain, Goal, Group, Load, Mass, Material, Problem, ProblemError, Section, Support, Units
from truss.design.given import given_truss
from truss.mechanics import vibration
from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.limit_states import frequency
from truss.mechanics.model import build_model
from truss.output.answer import summary_rows
from truss.output.summary import headline

SI, STEEL = Units("m", "N"), Material(210e9, 355e6, 355e6, density=7850)


def hertz(stiffness, mass):
    return math.sqrt(stiffness / mass) / (2 * math.pi)


def text_of(design):
    return "\n".join(f"{label}: {text}" for label, text in summary_rows(design))


def bar(material=STEEL, units=SI, length=4, area=1e-3, mass=500, **more):
    domain = Domain(nodes=[[0, 0], [length, 0]], bars=[[0, 1]], areas=[area])
    return Problem(domain, [Support(0), Support(1, "y")], [], material, units=units, masses=[Mass(1, mass)], **more)


BAR = hertz(210e9 * 1e-3 / 4, 500 + 7850 * 4e-3 / 3)


@pytest.mark.parametrize(
    "units", [SI, Units("mm", "kN"), Units("in", "kip"), Units("ft", "lbf"), Units("m", "kN", mass="t")]
)
@pytest.mark.parametrize("heavy", [{"density": "7850 kg/m^3"}, {"weight": f"{7850 * 9.80665} N/m^3"}])
def test_a_bar_with_a_mass_in_any_units(units, heavy):
    design = truss.analyse(bar(Material("210 GPa", **heavy), units, "4 m", "1000 mm^2", "500 kg"))
    assert design.frequencies == pytest.approx([BAR], rel=1e-9) and truss.check(design) == []


def test_members_without_a_density_are_said_to_be_left_out():
    design = truss.analyse(bar(Material(210e9)))
    assert design.frequencies == pytest.approx([hertz(210e9 * 1e-3 / 4, 500)])
    assert "the mass of 1 member, for want of a density" in text_of(design)


def test_a_free_body_lists_only_its_elastic_modes():
    design = truss.analyse(replace(bar(Material(210e9)), supports=[], masses=[Mass(0, 300), Mass(1, 600)]))
    assert design.frequencies == pytest.approx([hertz(210e9 * 1e-3 / 4, 200)], rel=1e-6)


def test_a_limit_decides_the_verdict_and_the_size():
    assert truss.analyse(bar(goal=Goal("volume", frequency=0.99 * BAR))).status == "passes"
    failing = truss.analyse(bar(goal=Goal("volume", frequency=1.01 * BAR)))
    assert failing.status == "fails" and "MISSED: the first frequency" in text_of(failing)
    assert truss.size(bar(area=5e-3, goal=Goal("volume", frequency=BAR))).members[0].area == pytest.approx(
        1e-3, rel=1e-5
    )


def test_a_frequency_that_no_area_reaches():
    """However thick it is, the bar stays below the frequency that it has with its own mass alone."""
    with pytest.raises(truss.InfeasibleError, match=r"first frequency is 35\d\.\d Hz, and must be at least 400 Hz"):
        truss.size(bar(goal=Goal("volume", frequency=400)))


def test_what_cannot_be_found_is_refused():
    stray = Domain(nodes=[[0, 0], [4, 0], [2, 1]], bars=[[0, 1]], areas=[1e-3])
    for job in truss.analyse, truss.size:
        with pytest.raises(ProblemError, match=r"no member reaches the mass at \(2, 1\)"):
            job(replace(bar(), domain=stray, masses=[Mass(2, 50)]))
        with pytest.raises(ProblemError, match="nothing has a mass"):
            job(replace(bar(Material(210e9), goal=Goal("volume", frequency=5)), masses=[]))
        with pytest.raises(ProblemError, match='need the "modulus"'):
            job(bar(Material(tension=1e8, compression=1e8)))


def braced_bay(first, second):
    """A bay whose posts and beam are all but rigid, so that its mass sways on two crossed rods."""
    bars, areas = [[0, 2], [1, 3], [2, 3], [0, 3], [1, 2]], [10, 10, 10, first, second]
    domain = Domain(nodes=[[0, 0], [4, 0], [0, 3], [4, 3]], bars=bars, areas=areas)
    more = {"units": SI, "groups": [Group([3, 4], compression=0)], "masses": [Mass(2, 1000)]}
    return Problem(domain, [Support(0), Support(1)], [], Material(210e9, 355e6, 355e6), **more)


def test_of_two_crossed_rods_one_acts_at_a_time():
    strong, weak = (hertz(210e9 * area / 5 * 0.8**2, 1000) for area in (9e-4, 1e-4))
    assert truss.analyse(braced_bay(1e-4, 1e-4)).frequencies[0] == pytest.approx(weak, rel=1e-4)
    half_a_cycle_on_each = 2 / (1 / strong + 1 / weak)
    assert weak < truss.analyse(braced_bay(9e-4, 1e-4)).frequencies[0] < half_a_cycle_on_each


def test_sensitivities_match_differences():
    problem = replace(braced_bay(9e-4, 1e-4), material=STEEL)
    given, areas = given_truss(problem, "analyse"), np.array([3, 2, 4, 1.5, 0.5]) * 1e-3
    model = build_model(given.ground, given.bars)

    def solver(areas):
        return vibration.Vibration(ElasticTruss(model.with_areas(areas / model.scales.area)))

    frequencies, shapes = solver(areas).lowest_modes(3)
    steps = [solver(areas * np.exp(1e-6 * unit)).lowest_modes(3).frequencies for unit in np.eye(5)]
    found = np.transpose([solver(areas).sensitivities(shape) for shape in shapes.T])
    assert found == pytest.approx(2e6 * np.log(steps / frequencies), abs=1e-5)


def tower(storeys, seed=None):
    """A square tower with crossed bracing. Without a seed it is symmetric, so that its frequencies come in pairs."""
    random = np.random.default_rng(seed)
    corners = [0, 0], [3, 0], [3, 3], [0, 3]
    nodes = np.array([[x, 2.5 * level, z] for level in range(storeys + 1) for x, z in corners])
    bars = []
    for base in range(0, 4 * storeys, 4):
        for here, there in zip(range(base, base + 4), base + np.array([1, 2, 3, 0])):
            bars += [[here, here + 4], [here, there + 4], [there, here + 4], [here + 4, there + 4]]
        bars += [[base + 4, base + 6], [base + 5, base + 7]]
    areas, masses = np.full(len(bars), 1e-3), dict.fromkeys(range(4 * storeys, 4 * storeys + 4), 800.0)
    if seed is not None:
        nodes, areas = nodes + random.uniform(-0.4, 0.4, nodes.shape), random.uniform(2e-4, 2e-3, len(bars))
        masses = {node: float(random.uniform(50, 900)) for node in masses}
    domain = Domain(nodes=nodes.round(3).tolist(), bars=np.array(bars).tolist(), areas=areas.tolist())
    given = [Mass(node, mass) for node, mass in masses.items()]
    return Problem(domain, list(map(Support, range(4))), [], STEEL, units=SI, masses=given)


@pytest.mark.parametrize("seed", range(3))
def test_frequencies_agree_with_calculix(seed, need, tmp_path):
    need("ccx")
    problem = tower(2 + seed, seed)
    domain = problem.domain
    masses = {domain.nodes.index(mass.at): mass.mass for mass in problem.masses}
    expected = calculix.frequencies(domain.nodes, domain.bars, domain.areas, 210e9, 7850, range(4), masses, 4, tmp_path)
    assert truss.analyse(problem).frequencies == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("supported", [True, False])
def test_the_sparse_solver_finds_repeated_frequencies(supported, monkeypatch):
    problem = tower(6) if supported else replace(tower(6), supports=[])
    dense = truss.analyse(problem).frequencies
    monkeypatch.setattr(vibration, "MOST_DENSE", 0)
    assert truss.analyse(problem).frequencies == pytest.approx(dense, rel=1e-7)
    assert len(dense) == 4 and np.isclose(dense[1:], dense[:-1], rtol=1e-7).any()


def test_a_large_truss_is_skipped_only_if_nothing_asks(monkeypatch):
    unasked = replace(tower(2), masses=[], loads=[Load(8, [1000, 0, 0])])
    assert "Hz, with only the members' own mass" in text_of(truss.analyse(unasked))
    monkeypatch.setattr(frequency, "MOST_UNASKED", 10)
    skipped = truss.analyse(unasked)
    assert skipped.frequencies == () and "natural frequencies, which a truss this large" in text_of(skipped)
    assert len(truss.analyse(tower(2)).frequencies) == 4


def ten_bars(section):
    nodes = [[18.288, 9.144], [18.288, 0], [9.144, 9.144], [9.144, 0], [0, 9.144], [0, 0]]
    bars = [[4, 2], [2, 0], [5, 3], [3, 1], [2, 3], [0, 1], [4, 3], [5, 2], [2, 1], [3, 0]]
    parts = {"units": SI, "section": section, "masses": [Mass(node, 454) for node in range(4)]}
    goal, material = Goal("volume", frequency=[7, 15, 20]), Material(6.98e10, density=2770)
    return Problem(Domain(nodes=nodes, bars=bars), [Support(4), Support(5)], [], material, goal, **parts)


@pytest.mark.slow
def test_the_ten_bar_benchmark_reaches_its_best_known_mass():
    design = truss.size(ten_bars(Section(min_area=6.45e-5)))
    assert design.mass == pytest.approx(524.45, abs=0.02) and truss.check(design) == []
    assert (np.array(design.frequencies[:3]) > np.array([7, 15, 20]) * (1 - 1e-6)).all()


@pytest.mark.slow
def test_a_catalogue_meets_the_limits():
    design = truss.size(ten_bars(Section(catalogue="CHS")))
    assert design.status == "passes" and design.mass < 1.2 * 524.45
    assert (np.array(design.frequencies[:3]) >= [7, 15, 20]).all()


def test_check_catches_a_wrong_frequency(tmp_path):
    truss.analyse(bar()).save(path := tmp_path / "design.json")
    data = json.loads(path.read_text())
    assert data["frequencies"] == pytest.approx([BAR])
    for stated in [1.01 * BAR], []:
        path.write_text(json.dumps(data | {"frequencies": stated}))
        assert "natural frequencies are" in truss.check(truss.read_design(path))[0]


def test_an_optimum_says_that_it_misses_the_limit():
    parts = {"units": SI, "masses": [Mass([2, 0], 5000)], "goal": Goal("volume", frequency=50)}
    problem = Problem(Domain((2, 2), (2, 2)), [Support("left")], [Load([2, 0], [0, -5e4])], STEEL, **parts)
    design = truss.optimize(problem)
    assert "misses its frequency" in headline(design) and "MISSED: the first frequency" in text_of(design)
    assert 0 < design.frequencies[0] < 50 and truss.check(design) == []
    stray = truss.optimize(replace(problem, masses=[Mass([2, 2], 5000)]))
    assert "no member reaches the mass at (2, 2)" in text_of(stray) and truss.check(stray) == []


def test_every_export_takes_a_problem_without_a_load(cli):
    truss.analyse(bar(goal=Goal("volume", frequency=5))).save("d.json")
    for ending in ("csv", "xlsx", "dxf", "svg", "html", "stl", "ifc", "inp"):
        assert cli("export d.json", f"job.{ending}")[0] == 0
    for view in ("loads", "envelope", "utilisation", "drawing"):
        assert cli("export d.json view.pdf --show-as", view)[0] == 0
    assert cli("size d.json --out sized")[0] == 0 and cli("check sized")[0] == 0
    assert "K φ = (2π f)² M φ" in Path("job.html").read_text("utf-8")
