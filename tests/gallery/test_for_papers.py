import itertools
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgb
from matplotlib.text import Text
from PIL import Image, ImageSequence
from shapely import affinity

import truss
from gallery import style
from helpers import cantilever
from truss.design.model import member_names
from truss.output.figures import curve_figure, truss_figure
from truss.output.options import Options

NASTY = r"50% of $x_1 & #2 \input{x} ~^ é 梁"


@cache
def design_of(name):
    return (truss.analyse if name == "girder" else truss.optimize)(truss.example(name))


def drawn(name, **options):
    figure = truss_figure(design_of(name), options=(asked := Options(**options)))
    figure.draw_without_rendering()
    return figure, asked.cautions


def outline_of(text):
    """In pixels, turned as it is drawn."""
    angle = text.get_rotation()
    text.set_rotation(0)
    box = shapely.box(*text.get_window_extent().extents)
    text.set_rotation(angle)
    return affinity.rotate(box, angle)


@pytest.mark.parametrize(
    "name", ["thesis-9x9", "bridge", "arch", "crane", "girder", "ten-bar", "tower", "roof", "footbridge"]
)
@pytest.mark.parametrize("options", [{}, {"labels": "nodes,members"}, {"labels": "forces"}, {"show_as": "loads"}])
@pytest.mark.slow
def test_labels_cover_neither_members_nor_each_other(name, options):
    for ax in drawn(name, **options)[0].axes:
        members = [
            shapely.LineString(ax.transData.transform(line)).buffer(width * ax.figure.dpi / 144)
            for lines in ax.collections
            if isinstance(lines, LineCollection) and lines.zorder == 2
            for line, width, colour in zip(lines.get_segments(), lines.get_linewidths(), lines.get_colors())
            if min(colour[:3]) < 1
        ]
        members += [  # in 3D
            shapely.MultiPoint(ax.transData.transform(path.vertices)).convex_hull
            for tubes in ax.collections
            if isinstance(tubes, PathCollection) and tubes.zorder == 2
            for path in tubes.get_paths()
        ]
        boxes = [outline_of(text) for text in ax.texts] if members else []
        assert not any(shapely.intersects(box, members).any() for box in boxes)
        assert not any(one.intersects(other) for one, other in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("width", ["85mm", "170mm"])
def test_a_label_is_nearest_to_its_member_or_has_a_leader_to_it(width):
    design, ax = design_of("girder"), drawn("girder", labels="members", show_as="envelope", width=width)[0].axes[0]
    lines = shapely.linestrings(design.nodes[[member.nodes for member in design.members]])
    leaders = [line for each in ax.collections if each.zorder == 5.5 for line in each.get_segments()]
    names = list(map(str, member_names(design)))
    for text in (text for text in ax.texts if text.get_text() in names):
        own, distances = names.index(text.get_text()), shapely.distance(shapely.Point(text.get_position()), lines)
        led = any(lines[own].distance(shapely.Point(leader[0])) < 1e-9 for leader in leaders)
        assert led or distances[own] <= 1.002 * distances.min()


def test_any_combination_or_case_of_loads_can_be_shown():
    problem = truss.Problem(
        truss.Domain(nodes=[[0, 0], [0, 3], [4, 0]], bars=[[0, 2], [1, 2]], areas=[1, 1]),
        [truss.Support("left")],
        [truss.Load([4, 0], [0, -3], case="G"), truss.Load([4, 0], [0, -6], case="Q")],
        truss.Material(1000, 100, 100),
        combinations=[truss.Combination({"G": 2, "Q": 2}, "ULS"), truss.Combination({"G": 1, "Q": 1}, "SLS", 1)],
    )
    for name, forces in {"uls": {"30", "−24"}, "SLS": {"15", "−12"}, "Q": {"10", "−8"}}.items():
        figure = truss_figure(truss.analyse(problem), True, options=Options(show_as=name, labels="forces"))
        assert forces <= {text.get_text() for text in figure.axes[0].texts}
    with pytest.raises(truss.ProblemError, match="ULS, G, Q, SLS"):
        truss_figure(truss.analyse(problem), options=Options(show_as="Wind"))


def test_every_member_can_be_found_or_a_caution_says_not():
    figure, cautions = drawn("girder", labels=["members"], show_as="utilisation")
    assert len([text for text in figure.axes[0].texts if "kN" not in text.get_text()]) == len(
        design_of("girder").members
    )
    assert cautions == [] and "no room for" in drawn("bridge", labels="members,forces,sections", width="50mm")[1][0]


@pytest.mark.parametrize("name", ["thesis-9x9", "roof", "tower", "crane"])
@pytest.mark.parametrize("options", [{"style": "paper"}, {"style": "slides", "width": "170mm"}, {"show_as": "curve"}])
def test_type_reads_and_stays_on_the_page_at_an_exact_width(name, options):
    figure = drawn(name, **({"width": "85mm"} | options))[0]
    assert figure.get_figwidth() * 25.4 == pytest.approx(170 if "width" in options else 85)
    labels = [text for ax in figure.axes if ax.axison for text in (ax.xaxis.label, ax.yaxis.label, *ax.texts)]
    for text in [*figure.texts, *labels, *(text for legend in figure.legends for text in legend.findobj(Text))]:
        assert text.get_fontsize() >= 6 and all(figure.bbox.contains(*c) for c in text.get_window_extent().corners()), (
            text
        )


def test_the_files_have_that_width_and_a_bare_one_has_no_words(cli):
    design_of("bridge").save("d.json")
    for ending in ("pdf", "svg", "png"):
        assert cli(f"export d.json a.{ending} --width 85mm --bare")[0] == 0
    assert float(re.search(rb"MediaBox \[ 0 0 ([\d.]+)", Path("a.pdf").read_bytes())[1]) == pytest.approx(
        85 / 25.4 * 72
    )
    picture = Image.open("a.png")
    assert picture.width / picture.info["dpi"][0] * 25.4 == pytest.approx(85, abs=0.02)
    assert re.findall("<!-- (.*) -->", Path("a.svg").read_text()) == ["2000 kN in all"]


def test_my_own_settings_count_only_when_asked_for():
    with matplotlib.rc_context({"font.size": 20, "font.family": "monospace"}):
        titles = [drawn("thesis-9x9", style=name)[0].texts[0] for name in (None, "mine")]
    assert [(title.get_fontfamily()[0], title.get_fontsize()) for title in titles] == [
        ("DejaVu Sans", 12),
        ("monospace", 24),
    ]


def test_two_equal_line_loads_each_have_a_band_and_a_label():
    figure = drawn("roof", show_as="loads")[0]
    assert [text.get_text() for text in figure.axes[0].texts] == ["2.7 kN/m"] * 2
    assert len(drawn("roof")[0].axes) == 1 and len(drawn("roof", show_as="Drift left")[0].axes[0].texts) == 2


def test_a_finish_of_one_solve_has_no_panel_of_its_own():
    assert len(curve_figure(design_of("bridge")).axes) == 2


@pytest.mark.slow
def test_an_animation_keeps_the_colour_of_its_loads(cli):
    cli("design --grid 5x5 --animate")
    for frame in ImageSequence.Iterator(Image.open("truss-out/truss.gif")):
        assert (abs(np.array(frame.convert("RGB")) - 255 * np.array(to_rgb(style.LOAD))).max(axis=2) < 2).sum() > 50


@pytest.mark.parametrize(
    "flags", ["--labels nodes,forces", "--show-as curve --width 85mm", "--math --title $\\psi^*_1$"]
)
def test_tikz_compiles_alone_and_in_a_paper(cli, need, flags):
    need("pdflatex")
    truss.optimize(replace(cantilever(), title=NASTY)).save("d.json")
    assert cli(f"export d.json a.tex {flags}")[0] == 0
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{tikz}\begin{document}\input{a}\input{a}\end{document}"
    )
    for name in ("paper", "a"):
        run = subprocess.run(
            [shutil.which("pdflatex"), "-halt-on-error", name],
            capture_output=True,
            text=True,
            errors="replace",
            input="",
        )
        assert run.returncode == 0, run.stdout[-900:]
    assert "(1 page" in run.stdout
    assert (r"$\psi^*_1$" if "math" in flags else r"50\% of \$x\_1 \& \#2") in Path("a.tex").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("a.png --width 85", "with its unit"),
        ("a.png --width 2mm", "from 40 mm"),
        ("a.png --labels member", '"members"'),
        ("a.png --show-as snow", "unknown view"),
        ("a.png --show-as utilisation", "without limits"),
        ("a.png --math --title $\\input{x}$", "cannot typeset"),
        ("a.csv --width 85mm", "no effect on a .csv"),
        ("a.png --thickness 3", "no effect on a .png"),
    ],
)
def test_refusals(cli, words, says):
    design_of("thesis-9x9").save("d.json")
    status, _, errors = cli(f"export d.json {words}")
    assert status == 2 and says in errors and not list(Path().glob("a.*"))
