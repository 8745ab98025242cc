"""The faults of what any design states of its nodes, members, forces and value."""

from collections.abc import Iterator

import numpy as np

from truss.design.assembling import list_frequencies, list_members
from truss.design.checks.comparing import ROUNDING, are_alike, differ, member_text, took_step
from truss.design.model import (
    Design,
    assessment_of,
    grid_of,
    verdict_of,
)
from truss.design.older_rules import members_differ_today
from truss.ground.bars import bar_keys, lengths_of
from truss.ground.candidates import OwnBars
from truss.ground.structure import GroundStructure
from truss.layout.formulations import formulation_of
from truss.mechanics import statics
from truss.mechanics.model import build_model
from truss.mechanics.statics import Layout
from truss.problem.errors import ProblemError, point_text, quoted
from truss.problem.model import is_dynamic


def _may_have_moved(design: Design) -> bool:
    return took_step(design, "refine") or verdict_of(design) is not None


def node_faults(design: Design, ground: GroundStructure) -> Iterator[str]:
    count = len(grid_of(design).points)
    if len(design.nodes) < count or (len(design.nodes) > count and not _may_have_moved(design)):
        yield f"It lists {len(design.nodes)} nodes, but its problem has {count}."
        return
    moved = abs(design.nodes - ground.coordinates).max(axis=1) > ground.space.near * ground.space.scale
    for node in np.flatnonzero(moved)[:1]:
        listed, true = point_text(design.nodes[node]), point_text(ground.coordinates[node])
        yield f"Node {node} is at {listed}, but the problem puts it at {true}."
    if not design.members:
        yield "It has no members."


def member_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    lengths = lengths_of(ground.points, layout.bars)
    stated = np.array([member.length for member in design.members]) / ground.space.scale
    repeated = np.ones(len(lengths), dtype=bool)
    repeated[np.unique(bar_keys(layout.bars), return_index=True)[1]] = False
    tests = {
        "joins a node to itself": lengths == 0,
        "has an area that is not positive": ~(layout.areas > 0),
        "has a length that is not the distance between its nodes": abs(stated - lengths)
        > ROUNDING * lengths + ground.space.on_line,
        "is listed twice": repeated,
        "is longer than max_length": lengths > ground.longest + ground.space.on_line,
        "leaves the domain": ~ground.space.holds_bars(ground.points[layout.bars]),
    }
    if isinstance(ground.candidates, OwnBars) and not _may_have_moved(design):
        tests["is not one of the problem's bars"] = ~np.isin(bar_keys(layout.bars), bar_keys(ground.candidates.bars))
    if (verdict := verdict_of(design)) and not verdict.chose_members:  # a given truss is as it is
        del tests["is listed twice"], tests["is longer than max_length"]
    for fault, wrong in tests.items():
        if wrong.any():
            yield f"{member_text(design, wrong)} {fault}."


def force_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    # The stated areas give the weight, since a section that is named may be wrong, or unknown.
    loads = build_model(ground, layout.bars, layout.areas).applied_loads
    net = statics.left_over(ground, layout, loads)
    reactions = np.zeros(net.shape)
    for reaction in design.reactions:
        reactions[:, reaction.node] += np.array(reaction.forces) / ground.force
    totals = np.maximum(abs(ground.loads).sum(axis=(1, 2)), 1e-3 * abs(layout.forces).max(axis=0) + 1e-300)[:, None]
    wrong_reactions = abs(net - ground.free_part(net) + reactions).max(axis=2) / totals
    for case, unbalanced, wrong in zip(design.cases, statics.imbalance(ground, layout, loads), wrong_reactions):
        if not unbalanced.max() <= statics.BALANCED:
            node = int(unbalanced.argmax())
            yield (
                f"The members' forces in case {quoted(case)} are out of balance at node {node}, "
                f"{point_text(design.nodes[node])}, by {unbalanced[node]:.3g} of the load."
            )
        elif not wrong.max() <= statics.BALANCED:
            yield f"The reaction at node {int(wrong.argmax())} in case {quoted(case)} is not what the members need."
    if formulation_of(ground).limits_stress and not verdict_of(design):
        use = statics.plastic_areas(ground, layout.forces) / layout.areas
        if (over := use > 1 + ROUNDING).any():
            ratio = use[over][0]
            yield f"{member_text(design, over)} has too small an area: its stress is {ratio:.9g} times the limit."


def value_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    formulation, volume = formulation_of(ground), statics.volume_of(ground, layout)
    if differ(design.volume, volume):
        yield f"The members' areas and lengths give a volume of {volume:.10g}, not the stated {design.volume:.10g}."
    if (budget := formulation.volume_budget) and differ(budget, volume):
        yield f"The members' volume is {volume:.10g}, but the problem allows {budget:.10g}."
    value = formulation.value(layout)
    if differ(design.value, value):
        yield f"The members achieve a value of {value:.10g}, not the stated {design.value:.10g}."


def _frequency_faults(design: Design) -> Iterator[str]:
    """Check the frequencies that are listed. They may be absent only where the problem does not ask about them."""
    if design.frequencies or is_dynamic(design.problem):
        true = list_frequencies(assessment_of(design))
        if len(true) != len(design.frequencies) or not are_alike(design.frequencies, true, 0):
            listed = f"{', '.join(f'{each:.7g}' for each in true)} Hz" if true else "none"
            yield f"Its natural frequencies are {listed}, not those that it states."


def section_faults(design: Design) -> Iterator[str]:
    """Set what each member states of itself against an elastic analysis."""
    try:
        assessment = assessment_of(design)
    except ProblemError as error:
        yield f"Its sections are not the problem's: {error}"
        return
    yield from _frequency_faults(design)
    if members_differ_today(design):
        return
    analysis, areas = assessment.analysis, assessment.model.section_properties.areas
    true = list_members(assessment, analysis.case_forces)
    noise = 1e-6 * abs(analysis.envelope.extreme).max()
    # An optimum may have hairlines, whose forces are no more than the rounding of the others'.
    utilisation_noise = np.maximum(1e-6, 0 if verdict_of(design) else 1e-9 * areas.max() / areas)
    # Format 1 had no envelope, and took its utilisation from the listed forces.
    tolerances: dict[str, float | np.ndarray] = {"area": 0, "diameter": 0, "euler_load": 0}
    tolerances |= {"utilisation": utilisation_noise, "envelope": noise} if design.format > 1 else {}
    for name, tolerance in (tolerances | ({"forces": noise} if verdict_of(design) else {})).items():
        stated, found = ([getattr(member, name) for member in members] for members in (design.members, true))
        wrong = np.array([not are_alike(*each) for each in zip(stated, found, np.broadcast_to(tolerance, len(true)))])
        if wrong.any():
            source = "section" if name == "area" else "area"
            yield f"{member_text(design, wrong)} has the wrong {name} for its {source}."
    thrusts = np.maximum(-analysis.case_forces, -np.array([member.forces for member in design.members])).max(axis=1)
    if took_step(design, "buckling") and (over := thrusts > analysis.euler_loads * (1 + 1e-6)).any():
        yield f"{member_text(design, over)} buckles, though the design is said to be sized against that."
