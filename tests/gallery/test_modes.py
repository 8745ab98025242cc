"""The figures of restraints, of the buckled shape and of the modes of vibration."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import truss
from truss import Cost, Domain, Load, Mass, Material, Problem, ProblemError, Restraint, Section, Support, Units
from truss.design.analysing import analyse_given
from truss.design.given import given_truss
from truss.ground.restraints import with_restraints
from truss.output import figures
from truss.output.mode_figures import buckled_shape, mode_scenes
from truss.output.scenes import restraint_marks

NODES = [[0, 0], [4, 0], [8, 0], [12, 0], [2, 2], [6, 2], [10, 2]]
BARS = [[0, 1], [1, 2], [2, 3], [4, 5], [5, 6], [0, 4], [4, 1], [1, 5], [5, 2], [2, 6], [6, 3]]
GIRDER = Problem(
    Domain(nodes=NODES, bars=BARS, sections=5 * ["CHS 76.1x3.2"] + 6 * ["CHS 48.3x3.2"]),
    [Support(0), Support(3, "y")],
    [Load(1, [0, -20]), Load(2, [0, -20])],
    Material(name="S355"),
    units=Units("m", "kN"),
    section=Section(catalogue="CHS", code="EN 1993", curve="a"),
    restraints=[Restraint(1), Restraint(2), Restraint(4, stiffness=5)],
    masses=[Mass(1, 900)],
    cost=Cost(per_restraint=90),
)
PLAIN = replace(GIRDER, restraints=[], masses=[], cost=None)


@pytest.fixture(scope="module")
def design():
    given = given_truss(GIRDER, "analyse")
    return analyse_given(replace(given, ground=with_restraints(given.ground, [6])))


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_each_kind_of_restraint_is_marked_and_named(design):
    expected = {"lateral restraint": [[4, 0], [8, 0]], "lateral spring": [[2, 2]], "added restraint": [[10, 2]]}
    assert {kind: points.tolist() for kind, points in restraint_marks(design).items()} == expected
    for figure in figures.truss_figure(design), figures.figure_of(design, "utilisation"):
        assert legend_of(figure)[-3:] == list(expected)
    assert not set(expected) & set(legend_of(figures.truss_figure(truss.analyse(PLAIN))))


def test_the_buckled_top_chord_is_one_smooth_curve_through_its_restraint(design):
    shape, note = buckled_shape(design)
    left, right = shape.sways[3], shape.sways[4]
    assert right[-1] == 0 and left[-1] == right[0] != 0 and shape.driving.any()
    assert abs(np.diff(np.append(left, right[1:]), 2)).max() < 0.01
    assert "out of the plane" in note


def test_the_note_on_utilisation_names_the_check_that_governs(design):
    largest = max(member.utilisation for member in design.members)
    note = figures.figure_of(design, "utilisation").texts[-1].get_text()
    assert re.fullmatch(rf"The largest is {largest:.1%} in member .*, for lateral buckling\.", note)


def test_each_mode_has_its_frequency_and_its_mass(design):
    scenes, _ = mode_scenes(design)
    assert [scene.caption for scene in scenes] == [f"mode {k}: {f:.4g} Hz" for k, f in enumerate(design.frequencies, 1)]
    assert scenes[0].marks["mass"].tolist() == [scenes[0].moved[0, 1].tolist()] != [[4, 0]]


def test_a_run_writes_the_figures_that_apply(cli, design):
    design.save("held.json")
    truss.analyse(PLAIN).save("plain.json")
    for name in "held", "plain":
        cli(f"analyse {name}.json --out {name}")
    assert {path.name for path in Path("held").iterdir()} - {path.name for path in Path("plain").iterdir()} == {
        "buckling.png",
        "modes.png",
    }
    assert cli("export held.json shape.tex --show-as buckling --width 85mm")[0] == 0
    assert cli("export plain.json modes.svg --show-as modes --bare")[0] == 0
    assert "needs a plane truss with a [[restraint]]" in cli("export plain.json shape.svg --show-as buckling")[2]
    assert "--labels has no effect" in cli("export held.json shape.svg --show-as modes --labels nodes")[2]


def test_on_your_own_axes(design):
    for view in "buckling", "modes":
        assert design.plot(Figure().add_subplot(), show_as=view).collections
        with pytest.raises(ProblemError, match="only a case can be drawn deflected"):
            design.plot(Figure().add_subplot(), show_as=view, deflected=True)
