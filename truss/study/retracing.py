"""For the gallery: what the thesis's Figures 3.8 to 3.12 show, from our runs."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

import solvers
from gallery import sheets
from gallery.teaching import thesis_figures
from truss.layout.formulations import ground_for
from truss.output.scenes import problem_scenes
from truss.reading.examples import example
from truss.study.stepped_incdec import weights_after
from truss.study.thesis_form import matrices

THREE, LOAD = np.array([[2.0, -0.3], [1.4, 1.3], [-0.3, 1.6]]).T, np.array([2.4, 1.3])
FAINT_WEIGHT = 2e-3  # of the largest


def _three_trusses() -> Figure:
    scenes = []
    for side in (3, 5, 9):
        problem = example(f"thesis-{side}x{side}")
        (A, d, bars), ground = matrices(problem), ground_for(problem)
        result, scene = solvers.incdec(A, d, 1e-4), problem_scenes(ground)[0]
        shown, scale = result.weights > FAINT_WEIGHT * result.weights.max(), 1 / (side - 1)
        ends = scale * ground.coordinates[bars[shown]]
        scenes.append(
            replace(
                scene,
                ends=ends,
                areas=result.weights[shown] / np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1),
                forces=result.v[shown],
                rings=[scale * ring for ring in scene.rings],
                holds=[replace(h, points=scale * h.points, walls=scale * np.array(h.walls)) for h in scene.holds],
                pushes=[replace(push, points=scale * push.points) for push in scene.pushes],
                caption=f"{side}×{side} nodes: ψ = {result.upper:.5g}",
            )
        )
    note = "Each is scaled to a unit square. Bars with under 0.2% of the largest weight are not drawn."
    return sheets.truss_figure(
        scenes, "Three optimal trusses", "IncDec's own weights at δ = 0.0001, with no finish", note, columns=3
    )


def figures_of_the_thesis() -> dict[str, tuple[str, Figure]]:
    """Redraws the thesis's figures, and returns each with a sentence, by its number."""
    start, even = np.array([0.5, 0, 0.5]), np.full(3, 1 / 3)
    runs = {
        name: solvers.METHODS[name.lower()](THREE, LOAD, 1e-3, start=start, as_listed=True)
        for name in ("MultWeight", "IncDec")
    }
    first, second = solvers.inc(THREE, LOAD, 1e-9, as_listed=True, trace=True, max_steps=2).trace
    iterates = {
        "start": even,
        "step 1": weights_after(even, first),
        "step 2": weights_after(weights_after(even, first), second),
    }
    return {
        "3.8": (
            f"MultWeight as listed breaks down here: {runs['MultWeight'].breakdown}. IncDec reaches the optimum.",
            thesis_figures.stuck_figure(
                THREE, LOAD, {name: (r.weights, r.upper) for name, r in runs.items()}, start > 0
            ),
        ),
        "3.9": (
            "A step moves the weights towards one vertex of the simplex or away from it, to where ψ is least.",
            thesis_figures.chord_figure(THREE, LOAD, even, first.index, first.kappa),
        ),
        "3.10": (
            "With the data of Example 3.3.9: more weight on a₁ stretches the ellipse along it, until it is a segment.",
            thesis_figures.line_search_figure(np.sqrt(2) * np.eye(2), np.array([2.0, 0]), np.full(2, 0.5), 0),
        ),
        "3.11": (
            "The polar ellipse holds the dual's feasible set, so its tangent gives the upper bound.",
            thesis_figures.polar_figure(THREE, LOAD, iterates, solvers.highs(THREE, LOAD).z),
        ),
        "3.12": ("The trusses of Example 3.5.1.", _three_trusses()),
    }
