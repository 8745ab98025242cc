"""From a layout and its certificate to a design in the user's units."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from truss.building.cost import cost_of
from truss.building.steps import Change
from truss.design.model import Design, Member, Reaction, Status, assess
from truss.ground.rigid import put_on_supports
from truss.ground.structure import GroundStructure
from truss.layout.bounding import TOLERANCE, Bound
from truss.layout.certificate import Certificate
from truss.layout.formulations import formulation_of
from truss.layout.transmission import find_placements
from truss.mechanics import statics
from truss.mechanics.limit_states.assessment import Assessment
from truss.mechanics.limit_states.frequency import Frequency
from truss.mechanics.sections import section_of_area
from truss.problem.errors import within
from truss.problem.model import Problem, is_dynamic, is_varying
from truss.reading.design_formats import DESIGN_FORMAT


def list_members(assessment: Assessment, forces: np.ndarray) -> tuple[Member, ...]:
    """Describe each member of an assessed truss, with these `forces` in the user's units."""
    model, analysis, used = assessment.model, assessment.analysis, assessment.member_utilisations
    lengths = model.lengths * model.scales.length
    utilisations = [None] * len(forces) if used is None else used.tolist()
    euler = [load if math.isfinite(load) else None for load in analysis.euler_loads.tolist()]
    bars, envelopes = model.bars.tolist(), (np.column_stack(assessment.envelope) + 0.0).tolist()
    return tuple(
        Member(
            nodes=tuple(bars[k]),
            length=float(lengths[k]),
            area=float(model.section_properties.areas[k]),
            forces=tuple(forces[k].tolist()),
            diameter=section.diameter,
            euler_load=euler[k],
            utilisation=utilisations[k],
            envelope=tuple(envelopes[k]),
            section=section.name or None,
        )
        for k, section in enumerate(model.sections)
    )


def list_frequencies(assessment: Assessment) -> tuple[float, ...]:
    return tuple(assessment[Frequency].modes.frequencies.tolist())


def reactions_of(ground: GroundStructure, layout: statics.Layout, loads: np.ndarray) -> tuple[Reaction, ...]:
    """Return the reactions at every supported node that takes some force."""
    net = statics.left_over(ground, layout, loads)
    forces = ground.free_part(net) - net
    forces[abs(forces) < 1e-12 * abs(loads).sum(axis=(1, 2), keepdims=True)] = 0.0
    return tuple(
        Reaction(node, tuple(map(tuple, (ground.force * forces[:, node]).tolist())))
        for node in np.flatnonzero(forces.any(axis=(0, 2))).tolist()
    )


def assemble_optimum(
    grid: GroundStructure,
    ground: GroundStructure,
    layout: statics.Layout,
    certificate: Certificate,
    cut_short: bool,
    **run: Any,
) -> Design:
    """Make a design whose value and bound are computed from its members and its certificate, never taken from a solver.

    `ground` is `grid` with any moved joints, and `run` holds the fields that describe the run.
    """
    placements = find_placements(ground, layout)
    ground = ground.with_placements(placements)
    sections = [section_of_area(grid.problem.section, area) for area in (layout.areas * ground.area_unit).tolist()]
    assessment = assess(ground, layout.bars, sections, formulation_of(ground).stress_limits)
    members = list_members(assessment, layout.forces * ground.force)
    moves = put_on_supports(grid, certificate.displacements)
    certificate = replace(certificate, displacements=moves / abs(moves).max() + 0.0).final_for(grid)
    value, bound = formulation_of(ground).value(layout), formulation_of(grid).lower_bound(certificate)
    steps = {change.step: change for change in run["changes"]}
    moved = len(ground.points) > len(grid.points) or ("refine" in steps and value < bound * (1 - 1e-6))
    bound = bound if moved else min(bound, value)
    gap = None if moved else value / bound - 1

    status = _status(grid.problem, steps, value, bound, moved, cut_short, run["tol"])
    design = Design(
        problem=grid.problem,
        format=DESIGN_FORMAT,
        status=status,
        seconds=0.0,
        value=value,
        lower_bound=None if moved else bound,
        gap=gap,
        grid_lower_bound=bound,
        volume=math.fsum(member.area * member.length for member in members),
        candidates=grid.candidates.count,
        nodes=ground.coordinates,
        members=members,
        reactions=reactions_of(ground, layout, assessment.model.applied_loads),
        certificate=certificate,
        patterns=() if grid.patterns == grid.loading.as_written else grid.patterns,
        frequencies=list_frequencies(assessment) if is_dynamic(grid.problem) else (),
        placements=placements,
        **run,
    )
    vars(design)["_grid"] = grid  # spares the check a second count of the candidates
    return design


def _status(
    problem: Problem, steps: dict[str, Change], value: float, bound: float, moved: bool, cut_short: bool, tol: float
) -> Status:
    short = (steps["solve"].value if steps else value) / bound - 1 > tol
    if cut_short or (short and not is_varying(problem)):
        return "stopped"
    if short and not steps:
        return "bounded"
    if not moved and value / bound - 1 <= tol:
        return "optimal"
    return "local" if moved or "buckling" in steps else "adapted"


def assemble_verdict(ground: GroundStructure, assessment: Assessment, bound: Bound | None, **run: Any) -> Design:
    """Make a design whose status is the verdict of its assessment."""
    model, forces = assessment.model, assessment.analysis.case_forces
    members, layout = list_members(assessment, forces), statics.Layout(model.bars, model.areas, forces / ground.force)
    volume = math.fsum(member.area * member.length for member in members)
    with within(ground.problem.source):
        cost = cost_of(model) if ground.problem.cost else None
    design = Design(
        problem=ground.problem,
        status="passes" if assessment.passes else "fails",
        solver="elastic",
        tol=TOLERANCE,
        value=volume,
        volume=volume,
        lower_bound=bound and bound.volume,
        gap=bound and volume / bound.volume - 1,
        grid_lower_bound=bound.volume if bound else 0.0,
        candidates=bound.candidates if bound else 0,
        nodes=ground.coordinates,
        members=members,
        reactions=reactions_of(ground, layout, assessment.model.applied_loads),
        certificate=bound.certificate if bound else Certificate(np.zeros((1, 1, ground.points.shape[1])), np.ones(1)),
        patterns=bound.patterns if bound else (),
        cost=cost,
        restraints=tuple(model.held_laterally.tolist()),
        frequencies=list_frequencies(assessment),
        **{"format": DESIGN_FORMAT, "iterations": 0, "history": (), "changes": (), **run},
    )
    vars(design).update(_ground=ground, _assessment=assessment)
    return design
