"""Many supports and loads as a few symbols, and the options that hide parts of a figure."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from matplotlib.collections import LineCollection

import truss
from gallery.framing import symbol_size, symbols_for
from helpers import cantilever
from truss.layout.formulations import ground_for
from truss.output.figures import truss_figure
from truss.output.options import Options
from truss.output.scenes import problem_scenes


def ring(count, radius=1.0, height=None, sweep=2 * np.pi):
    x, y = radius * np.array([np.cos(angles := np.arange(count) * sweep / count), np.sin(angles)])
    return np.column_stack([x, y] if height is None else [x, np.full(count, height), y])


def symbols_of(held, loaded, forces, **more):
    tables = {
        "domain": {"nodes": np.vstack([held, loaded]).tolist()},
        "support": [{"at": point} for point in np.array(held).tolist()],
        "load": [{"at": at, "force": force} for at, force in zip(np.array(loaded).tolist(), np.array(forces).tolist())],
    }
    scene = problem_scenes(ground_for(truss.Problem.from_dict(tables | more)))[0]
    return symbols_for(scene, symbol_size(scene, scene.camera()))


def texts(symbols):
    return sorted(label.text for label in symbols.labels)


@pytest.mark.parametrize("sweep", [2 * np.pi, np.pi])
def test_many_supports_on_a_circle_are_one_hatched_arc(sweep):
    symbols = symbols_of(np.random.default_rng(0).permutation(ring(48, sweep=sweep)), [[5, 0]], [[0, -1]])
    (arc,) = symbols.strokes
    assert symbols.solids == [] and np.linalg.norm(arc, axis=1) == pytest.approx(1)
    assert np.linalg.norm(np.diff(arc, axis=0), axis=1).sum() == pytest.approx(sweep, rel=0.03)


def test_supports_that_stand_apart_keep_their_bearings():
    piers = [[4 * k, 0] for k in range(6)]
    assert len(symbols_of(piers, [[2, 1]], [[0, -1]]).solids) == 6
    both = symbols_of([*ring(24, 0.5), [9, -1]], [[5, 2]], [[0, -1]])
    assert len(both.solids) == 1 and both.solids[0][0].tolist() == [9, -1]


def test_a_patch_of_supports_keeps_its_notch():
    held = [[x, 0, z] for x in range(9) for z in range(9) if x < 3 or z < 3]
    (face,) = symbols_of(held, [[0, 9, 0]], [[1, 0, 0]]).faces
    assert face[:, 1] == pytest.approx(0) and face[:, [0, 2]].min(axis=1).max() < 3.5 < face[:, [0, 2]].max()


def test_many_loads_are_a_few_arrows_and_a_large_one_keeps_its_own():
    loaded = np.vstack([*(ring(24, np.cos(k / 6), np.sin(k / 6)) for k in range(1, 8)), [[0, 1, 0]]])
    forces = np.tile([0, -2.0, 0], (169, 1))
    symbols = symbols_of(ring(24, 1, 0), loaded, forces, units={"length": "m", "force": "kN"})
    heads = np.array([rod.ends[0] for rod in symbols.rods if rod.radii[0, 1] == 0])
    assert texts(symbols) == ["169 loads of 2 kN"] and 7 <= len(heads) <= 19 and len(symbols.strokes) == 1
    assert (heads[:, 1, 1] < heads[:, 0, 1]).all()
    assert np.sort(np.linalg.norm(heads[:, 1] - heads[:, 1:2], axis=2), axis=1)[:, 1].min() > 0.3
    forces[-1] *= 10
    assert texts(symbols_of(ring(24, 1, 0), loaded, forces)) == ["168 loads of 2", "20"]


@pytest.mark.parametrize("sense", [1, -1])
def test_forces_round_a_ring_are_a_torque_that_turns_their_way(sense):
    loaded = ring(12, 2, 3)
    symbols = symbols_of(ring(24, 2, 0), loaded, sense * np.cross([0, 1, 0], loaded) / 2)
    heads = np.array([rod.ends[0] for rod in symbols.rods if rod.radii[0, 1] == 0])
    assert texts(symbols) == ["torque 24"] and (np.sign(np.cross(heads[:, 0], heads[:, 1])[:, 1]) == [sense] * 3).all()
    assert texts(symbols_of(ring(24, 2, 0), loaded, loaded * [0.5, 0, 0.5])) == ["12 loads of 1"]


@cache
def design_of(name):
    return truss.optimize(truss.example(name))


def axes_of(design, **options):
    return truss_figure(design, options=Options(**options)).axes[0]


def test_the_view_closes_in_only_on_a_truss_that_leaves_the_domain_empty():
    short = cantilever((21, 5)).to_dict() | {"load": [{"at": [4, 0], "force": [0, -1]}]}
    assert 4 < axes_of(truss.optimize(truss.Problem.from_dict(short))).get_xlim()[1] < 6
    assert axes_of(design_of("thesis-9x9")).get_ylim()[1] > 8


def test_each_part_can_be_hidden():
    def layers(hide):
        ax = axes_of(design_of("thesis-9x9"), hide=hide)
        return {each.zorder for each in (*ax.patches, *ax.texts, *(c for c in ax.collections if c.get_paths()))}

    hidden = {part: layers("") - layers(part) for part in ("loads", "supports", "domain")}
    assert hidden == {"loads": {4, 6}, "supports": {1.5}, "domain": {0}}


def test_hiding_thin_bars_is_said(cli):
    design = design_of("thesis-9x9")
    areas = np.array([member.area for member in design.members])
    thin = int((areas < 0.3 * areas.max()).sum())
    ax = axes_of(design, hide=["thin=30%"], labels="members")
    (lines,) = [each for each in ax.collections if isinstance(each, LineCollection) and each.zorder == 2]
    assert thin > 1 and len(lines.get_segments()) == len(areas) - thin
    design.save("d.json")
    status, _, errors = cli("export d.json a.tex --hide thin=30%,nodes")
    assert status == 0 and f"hides {thin} members under 30%" in errors and "Not drawn" in Path("a.tex").read_text()
    assert cli("export d.json a.tex --hide thin")[2] == ""


def test_the_camera_chooses_the_view():
    def aspect(camera):
        ax = axes_of(design_of("tower"), camera=camera, bare=True, hide="loads")
        return np.ptp(ax.get_ylim()) / np.ptp(ax.get_xlim())

    assert aspect("0,90") == pytest.approx(1) and aspect((0, 0)) == pytest.approx(10 / 4, rel=0.1)


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--hide load", '"loads"'),
        ("--hide thin=5", "such as thin=5%"),
        ("--hide loads=5%", "only thin"),
        ("--camera 30", "such as 30,20"),
        ("--camera 30,nan", "such as 30,20"),
        ("--camera 30,20", "no effect on a plane truss"),
        ("--hide loads --show-as curve", "no effect on the curve"),
    ],
)
def test_refusals(cli, flags, says):
    design_of("thesis-9x9").save("d.json")
    status, _, errors = cli(f"export d.json a.png {flags}")
    assert status == 2 and says in errors and not Path("a.png").exists()


def test_a_torque_on_a_sphere_is_labelled_as_it_was_given():
    tables = truss.example("torsion-sphere").to_dict() | {"units": {"length": "m", "force": "kN"}}
    tables["domain"]["grid"], tables["material"] = [5, 16], {"tension": 1, "compression": 1}
    design = truss.optimize(truss.Problem.from_dict(tables))
    for view in (None, "loads"):
        ax = axes_of(design, show_as=view, bare=True, camera="0,90")
        assert [text.get_text() for text in ax.texts] == ["torque 1 kN·m"]
    (shade,) = ax.patches  # of the sphere, and not of its bounding box
    assert np.linalg.norm(shade.get_path().vertices, axis=1).max() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("camera", ["10,50", "0,0"])
def test_a_dome_keeps_its_one_label_from_any_side(camera):
    ax = axes_of(design_of("dome"), show_as="loads", camera=camera, bare=True)
    assert [text.get_text() for text in ax.texts] == ["1.5 kN/m² on plan"]


def test_python_takes_the_same_options(tmp_path):
    with pytest.warns(UserWarning, match="the figure hides"):
        design_of("thesis-9x9").save(tmp_path / "a.svg", hide="thin=30%")
    ax = design_of("tower").plot(hide=["loads"], camera=(0, 90), bare=True)
    assert not ax.texts and np.ptp(ax.get_ylim()) == pytest.approx(np.ptp(ax.get_xlim()))
