"""The gallery's page on the method."""

import json
import time
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

import solvers
from gallery import pages
from gallery.ellipsoids import ellipsoid_figure
from gallery.pages import Markup, tag
from gallery.sheets import ground_figure
from gallery.style import image_bytes
from truss.design.optimizing import optimize
from truss.layout.first_order import thesis_form
from truss.layout.formulations import ground_for
from truss.output.animation import Recorder
from truss.output.scenes import problem_scenes
from truss.problem.domain import Domain
from truss.problem.loads import Load
from truss.problem.model import Problem, Support
from truss.reading.examples import example
from truss.study.batch import Files
from truss.study.retracing import figures_of_the_thesis
from truss.study.stepping import HOW_TO_READ, stepped_run

# Figure 3.13 of the thesis: IncDec's steps to a delta of 0.1 and of 0.0001.
THESIS_STEPS = {3: (413, 435), 5: (676, 7850), 9: (4450, 158601)}
MOST_LISTED = 20_000  # steps, which take a few seconds
PLANE = np.array([[2.0, 0.3], [1.3, 1.2], [0.1, 1.5], [-0.9, 1.0], [-0.6, 0.2], [0.4, 0.5], [-0.3, 0.6]]).T
PLANE_LOAD = np.array([3.0, 1.4])
SMALL = Problem(Domain(grid=(3, 2)), [Support("left")], [Load("bottom-right", (0, -1))])  # it takes every kind of step


def _performance_table() -> list[list[object]]:
    rows: list[list[object]] = [
        ["truss", "n", "m", "δ", "steps in the thesis", "steps as listed", "our steps", "our milliseconds"]
    ]
    for side, published in THESIS_STEPS.items():
        ground = ground_for(example(f"thesis-{side}x{side}"))
        _, A, d = thesis_form(ground)
        for delta, steps in zip((1e-1, 1e-4), published):
            started, result = time.perf_counter(), solvers.incdec(A, d, delta)
            took, listed = (
                time.perf_counter() - started,
                solvers.incdec(A, d, delta, as_listed=True, max_steps=MOST_LISTED),
            )
            ending = "broke down after " if listed.breakdown else "" if listed.status == "optimal" else "over "
            cells = f"{steps:,}", f"{ending}{listed.iterations:,}", f"{result.iterations:,}", round(1000 * took)
            rows.append([f"{side}×{side}", A.shape[0], ground.candidates.count, delta, *cells])
    return rows


def _ground_structure_figure() -> Figure:
    ground = ground_for(example("thesis-5x5"))
    ends = ground.coordinates[ground.candidates.every()]
    scene = replace(problem_scenes(ground)[0], dots=ground.coordinates)
    return ground_figure(scene, ends, "The ground structure", f"25 nodes and {len(ends)} candidate bars")


def _growing_ellipsoid_figure() -> Figure:
    iterates: dict[int, np.ndarray] = {}

    def keep(bounds: solvers.Bounds) -> None:
        assert bounds.weights is not None
        iterates[bounds.step] = (PLANE * bounds.weights) @ PLANE.T

    solvers.incdec(PLANE, PLANE_LOAD, 1e-2, callback=keep)
    steps = sorted(iterates)
    return ellipsoid_figure(PLANE, PLANE_LOAD, {step: iterates[step] for step in {*steps[:7:2], steps[-1]}})


def _section(heading: str, text: str, illustration: Markup) -> Markup:
    return pages.section(heading, tag("p", text), illustration)


def _introduction() -> list[Markup]:
    return [
        _section(
            "Every bar is a candidate",
            "Join each pair of nodes, unless the bar would pass through a third. "
            "The task is to share the material among them.",
            pages.linked_figure("ground", "All candidate bars on a 5 by 5 grid"),
        ),
        _section(
            "The weights turn into a truss",
            "IncDec starts with equal shares. "
            "Each step feeds the most strained bar or starves the least strained, by the best amount.",
            tag("img", src="weights.gif", alt="The shares of 2,040 bars, from equal to a truss of ten members"),
        ),
        _section(
            "Step through a run",
            f"This is IncDec on 3 by 2 nodes. {HOW_TO_READ} Here it is 8.",
            stepped_run(SMALL).markup,
        ),
        _section(
            "An ellipsoid grows towards the load",
            "Each bar is a vector aᵢ, and each set of shares an ellipsoid inside the hull of the ±aᵢ. "
            "The further the ellipsoid reaches along the line of the load d, the stiffer the truss. "
            "At the optimum it touches the hull there.",
            pages.linked_figure("ellipsoid", "Ellipses inside a polygon, reaching ever further along a line"),
        ),
    ]


def explain() -> Files:
    """Makes the page on the method, with its figures and its card for the gallery's index."""
    made = pages.figure_files("ground", _ground_structure_figure())
    recorder = Recorder()
    made["weights.gif"] = recorder.gif(optimize(example("thesis-9x9"), progress=recorder))
    ellipses = _growing_ellipsoid_figure()
    made |= pages.figure_files("ellipsoid", ellipses)
    redrawn = []
    for number, (sentence, figure) in figures_of_the_thesis().items():
        made |= pages.figure_files(stem := f"figure-{number.replace('.', '-')}", figure)
        redrawn.append(_section(f"After the thesis's Figure {number}", sentence, pages.linked_figure(stem, sentence)))
    performance = _section(
        "After the thesis's Figure 3.13",
        "IncDec's steps, beside those in Richtárik's thesis (2007). It does not give its scaling, "
        "so the counts are only comparable.",
        pages.table(_performance_table()),
    )
    title = "How the method works"
    page = pages.page(title, *_introduction(), *redrawn, performance, above=pages.HOME)
    card = json.dumps([title, "The ground structure, the weights, the ellipsoid, and the thesis's table"]).encode()
    return made | {"index.html": page.encode(), "card.json": card, "thumbnail.png": image_bytes(ellipses, "png", 80)}
