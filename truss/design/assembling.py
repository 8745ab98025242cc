"""From a layout and its certificate to a design in the user's units."""

import math
from typing import Any

import numpy as np

from truss.design.model import Design, Member, Reaction, Status, analysis_on
from truss.ground.rigid import put_on_supports
from truss.ground.structure import GroundStructure
from truss.layout.bounding import TOLERANCE, Bound
from truss.layout.certificate import Certificate
from truss.layout.formulations import formulation_of
from truss.mechanics import sections, statics
from truss.mechanics.analysis import Analysis
from truss.problem.model import is_varying


def members_of(analysis: Analysis, forces: np.ndarray) -> tuple[Member, ...]:
    """`forces` are those to list, in the user's units."""
    count, lengths = len(forces), analysis.truss.lengths * analysis.ground.space.scale
    shares = [None] * count if analysis.utilisation is None else analysis.utilisation.tolist()
    euler = [load if math.isfinite(load) else None for load in analysis.resistances.euler.tolist()]
    bars, envelopes = analysis.truss.layout.bars.tolist(), (np.column_stack(analysis.envelope) + 0.0).tolist()
    return tuple(
        Member(
            nodes=tuple(bars[k]),
            length=float(lengths[k]),
            area=float(analysis.areas[k]),
            forces=tuple(forces[k].tolist()),
            diameter=profile.diameter,
            euler_load=euler[k],
            utilisation=shares[k],
            envelope=tuple(envelopes[k]),
            section=profile.name or None,
        )
        for k, profile in enumerate(analysis.profiles)
    )


def reactions_of(ground: GroundStructure, layout: statics.Layout) -> tuple[Reaction, ...]:
    """The reactions at every supported node that takes some force."""
    net = statics.left_over(ground, layout)
    forces = ground.free_part(net) - net
    forces[abs(forces) < 1e-12 * abs(ground.loads).sum(axis=(1, 2), keepdims=True)] = 0.0
    return tuple(
        Reaction(node, tuple(map(tuple, (ground.force * forces[:, node]).tolist())))
        for node in np.flatnonzero(forces.any(axis=(0, 2))).tolist()
    )


def assembled(
    grid: GroundStructure,
    ground: GroundStructure,
    layout: statics.Layout,
    certificate: Certificate,
    cut_short: bool,
    **run: Any,
) -> Design:
    """A design whose value and bound are computed from its members and its certificate, never taken from a solver.

    `ground` is `grid` with any moved joints, and `run` holds the fields that describe the run.
    """
    profiles = [sections.shaped(grid.problem.section, area) for area in (layout.areas * ground.area_unit).tolist()]
    analysis = analysis_on(ground, layout.bars, profiles, judged=False)
    members = members_of(analysis, layout.forces * ground.force)
    # A case that joined after the last solve takes no part in the proof.
    late = len(grid.loads) - len(certificate.weights)
    moves = np.pad(put_on_supports(grid, certificate.displacements), ((0, late), (0, 0), (0, 0)))
    certificate = Certificate(moves / abs(moves).max() + 0.0, np.pad(certificate.weights, (0, late)))
    value, bound = formulation_of(ground).value(layout), formulation_of(grid).lower_bound(certificate)
    steps = {change.step: change for change in run["changes"]}
    moved = len(ground.points) > len(grid.points) or ("refine" in steps and value < bound * (1 - 1e-6))
    bound = bound if moved else min(bound, value)
    gap = None if moved else value / bound - 1

    status: Status = "local" if moved or "buckling" in steps else "adapted"
    short = (steps["solve"].value if steps else value) / bound - 1 > run["tol"]
    if cut_short or (short and not is_varying(grid.problem)):
        status = "stopped"
    elif short and not steps:
        status = "bounded"
    elif gap is not None and gap <= run["tol"]:
        status = "optimal"
    design = Design(
        problem=grid.problem,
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
        reactions=reactions_of(ground, layout),
        certificate=certificate,
        patterns=() if grid.patterns == grid.loading.as_written else grid.patterns,
        **run,
    )
    vars(design)["_grid"] = grid  # spares the check a second count of the candidates
    return design


def judged(analysis: Analysis, bound: Bound | None, **run: Any) -> Design:
    """A design whose status is the verdict of its analysis."""
    ground, members = analysis.ground, members_of(analysis, analysis.case_forces)
    layout = statics.Layout(
        analysis.truss.layout.bars, analysis.truss.layout.areas, analysis.case_forces / ground.force
    )
    volume = math.fsum(member.area * member.length for member in members)
    design = Design(
        problem=ground.problem,
        status="passes" if analysis.passes else "fails",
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
        reactions=reactions_of(ground, layout),
        certificate=bound.certificate if bound else Certificate(np.zeros((1, 1, ground.points.shape[1])), np.ones(1)),
        patterns=bound.patterns if bound else (),
        **{"iterations": 0, "history": (), "changes": (), **run},
    )
    vars(design).update(_ground=ground, _analysis=analysis)
    return design
