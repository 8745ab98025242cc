"""The figures of a design's modes: how it buckles out of its plane, and how it vibrates."""

from dataclasses import replace

import numpy as np

from gallery import markers
from gallery.buckling import BuckledShape
from gallery.scene import MODE, Scene
from truss.design.model import Design, assessment_of, ground_of, model_of
from truss.mechanics.limit_states.frequency import Frequency
from truss.mechanics.limit_states.lateral_buckling import LateralBuckling
from truss.output import verdict
from truss.output.scenes import displace, problem_scenes, restraint_marks
from truss.problem.errors import ProblemError

MOST_MODES = 6


def buckled_shape(design: Design) -> tuple[BuckledShape, str]:
    """Return the mode that governs the lateral check, and the note that explains it."""
    state, model = assessment_of(design)[LateralBuckling], model_of(design)
    if (worst := state.governing) is None:
        why = "it needs a plane truss with a [[restraint]], and sections with an inertia"
        why = "nothing buckles out of the plane" if state.analysis.has_lateral_frame else why
        raise ProblemError(f"there is no buckled shape to draw: {why}.")
    shape = BuckledShape(
        ends=design.nodes[model.bars],
        areas=model.section_properties.areas,
        sways=worst.mode.deflections(),
        driving=worst.utilisations > 0,
        marks=restraint_marks(design, with_supports=True),
    )
    finding = " ".join(text for _, text in state.findings())
    return shape, f"The mode that governs out of the plane, to no scale. {finding[0].upper()}{finding[1:]}."


def _reach(ends: np.ndarray) -> float:
    """Return a largest movement that shows a mode plainly, and leaves the truss easy to recognise."""
    extent = np.ptp(ends.reshape(-1, ends.shape[2]), axis=0)
    return float(np.clip(0.45 * extent.min(), extent.max() / 40, extent.max() / 13))


def mode_scenes(design: Design) -> tuple[list[Scene], str]:
    """Return a scene for each of the lowest modes of vibration, and the note that explains them."""
    state, model = assessment_of(design)[Frequency], model_of(design)
    frequencies, shapes = state.modes
    if not len(frequencies):
        why = next(state.refusals(), "they need a rigid truss with [units], a modulus, and a density or a [[mass]]")
        raise ProblemError(f"there are no modes to draw: {why}.")
    blank = replace(
        problem_scenes(ground_of(design))[0],
        ends=design.nodes[model.bars],
        areas=model.section_properties.areas,
        forces=np.zeros(len(model.bars)),
        rings=[],
        envelope=None,
        dots=None,
        pushes=[],
        marks={markers.MASS: design.nodes[model.masses > 0]} if model.masses.any() else {},
        motion=MODE,
    )
    blank, reach, drawn = replace(blank, like=replace(blank, areas=1.6 * blank.areas)), _reach(blank.ends), []
    for number, (frequency, shape) in enumerate(zip(frequencies[:MOST_MODES], shapes.T)):
        moves = state.vibration.displacements(shape)
        moves = moves * reach / moves.flat[abs(moves / abs(moves).max()).round(6).argmax()]
        limit = f", against at least {state.limits[number]:g} Hz" if number < len(state.limits) else ""
        caption = f"mode {number + 1}: {frequency:.4g} Hz{limit}"
        drawn.append(displace(replace(blank, caption=caption), design, model.bars, moves))
    return drawn, f"The lowest modes of vibration, to no scale, with {verdict.vibration_basis(design)}."
