"""Scoring a truss that someone drew: it is sized optimally and set against the proven bound, or shown to collapse."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from gallery.scene import Scene
from truss.design.model import Design, grid_of
from truss.ground.bars import distinct, lengths_of
from truss.ground.candidates import OwnBars
from truss.ground.structure import GroundStructure
from truss.layout.formulations import formulation_of
from truss.layout.monitor import Monitor
from truss.layout.optimum import best_layout
from truss.mechanics.elastic import elastic_forces
from truss.mechanics.overlaps import pieces_of
from truss.output.scenes import problem_scenes
from truss.problem import limits
from truss.problem.domain import Domain, validate_domain
from truss.problem.errors import InfeasibleError, ProblemError, counted, point_text

MOST_BARS = 2000


@dataclass(frozen=True)
class Score:
    """How a drawn truss did. `ratio` is the bound over its value: 0 for a collapse, above 1 if it beats the grid."""

    ratio: float
    lines: list[str]
    scene: Scene


def score_truss(optimum: Design, nodes: Any, bars: Any, stop: Callable[[], bool] | None = None) -> Score:
    """Sizes a drawn truss and scores it. Joints may be anywhere in the domain, and those on a support are held."""
    ground, drawn = ground_with(grid_of(optimum), nodes, bars)
    name, bound = optimum.objective, optimum.grid_lower_bound
    scene = replace(problem_scenes(grid_of(optimum))[0], ends=ground.coordinates[drawn])
    try:
        layout, _ = best_layout(ground, "interior", 1e-6, True, Monitor(ground, stop=stop))
    except InfeasibleError as error:
        scene = replace(scene, areas=np.ones(len(drawn)), forces=np.zeros(len(drawn)))
        if error.motion is not None and (largest := abs(error.motion[drawn]).max()) > 0:
            scene = replace(scene, moved=(ground.coordinates + ground.space.scale / 10 * error.motion / largest)[drawn])
        return Score(0.0, [f"Your truss collapses: {error.reason.replace(', or add a support', '')}"], scene)

    value = formulation_of(ground).value(layout)
    lines = [
        f"Sized as well as it can be, your truss has a {name} of {value:.6g}. "
        f"No truss on the grid is below {bound:.6g}."
    ]
    if value < bound * (1 - 1e-6):
        lines.append(f"You beat the optimiser by {1 - value / bound:.2%}, with joints off its grid.")
    else:
        lines.append(
            "You match the optimum." if value < bound * 1.0002 else f"Yours is {value / bound - 1:.1%} above that."
        )
    if lengths_of(ground.points, layout.bars).sum() < 0.999 * lengths_of(ground.points, drawn).sum():
        lines.append(f"Some of your {counted(len(drawn), 'bar')} carry nothing, and got no material.")
    areas, forces = layout.areas * ground.area_unit, elastic_forces(ground, layout)[:, 0] * ground.force
    return Score(bound / value, lines, replace(scene, ends=ground.coordinates[layout.bars], areas=areas, forces=forces))


def ground_with(grid: GroundStructure, nodes: Any, bars: Any) -> tuple[GroundStructure, np.ndarray]:
    """Returns the ground structure with the drawn bars as its only candidates, and those bars."""
    try:
        own = validate_domain(Domain(nodes=nodes, bars=bars), grid.problem.units)
    except ProblemError as error:
        raise ProblemError(str(error).removeprefix("[domain] ")) from None
    limits.at_most(max(len(nodes), len(bars)), MOST_BARS, "nodes or bars")
    if own.dimension != grid.points.shape[1]:
        raise ProblemError(f"your nodes need {grid.points.shape[1]} coordinates each.")
    points = grid.space.local(own.nodes)
    # Someone who types 0.333 means the node at a third.
    distance, index = KDTree(grid.points).query(points)
    new = np.flatnonzero(distance > 5e-4)
    twins = np.array([min(close) for close in KDTree(points[new]).query_ball_point(points[new], 1e-6)], dtype=int)
    index[new] = len(grid.points) + twins
    ground, drawn = grid.with_joints(points[new]), index[np.array(own.bars)]
    drawn = drawn[drawn[:, 0] != drawn[:, 1]]
    if len(drawn) == 0:
        raise ProblemError("none of your bars has a length.")
    # A bar is pinned to every joint or loaded node that it passes through.
    stations = np.union1d(drawn, np.flatnonzero(ground.loads.any(axis=(0, 2))))
    drawn = distinct(pieces_of(ground.points, drawn, stations)[0])
    faults = {
        "leaves the domain": ~ground.space.holds_bars(ground.points[drawn]),
        "is longer than max_length": lengths_of(ground.points, drawn) > ground.longest,
    }
    for fault, wrong in faults.items():
        for start, end in ground.coordinates[drawn[wrong][:1]]:
            raise ProblemError(f"the bar from {point_text(start)} to {point_text(end)} {fault}.")
    return replace(ground, candidates=OwnBars(ground.points, drawn, np.inf)), drawn
