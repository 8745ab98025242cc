"""The faults of a verdict, and of the sections and members that were chosen to earn it."""

from collections.abc import Iterator

import numpy as np

from truss.building.cost import cost_of
from truss.building.rules import breaches, find_sizing_groups
from truss.design.checks.comparing import ROUNDING, are_alike, member_text
from truss.design.claims import Verdict
from truss.design.given import given_truss
from truss.design.model import Design, assessment_of, ground_of, local_layout, model_of
from truss.design.older_rules import members_differ_today, withdrawn_verdict
from truss.ground.bars import bar_keys
from truss.ground.candidates import OwnBars
from truss.ground.restraints import may_add_restraints
from truss.ground.structure import GroundStructure
from truss.mechanics.members import groups_of
from truss.mechanics.sections import catalogue_for
from truss.mechanics.statics import Layout
from truss.problem.build import Build
from truss.problem.errors import ProblemError

WITHDRAWN = "An older release passed this truss, but it does not pass today's checks"


def faults(design: Design, verdict: Verdict) -> Iterator[str]:
    try:
        passes = assessment_of(design).passes
    except ProblemError:
        return  # its sections, which are a fault already
    if reason := withdrawn_verdict(design):
        yield f"{WITHDRAWN}: {reason}. Do not build from it; analyse it again."
    elif passes != verdict.passes:
        found = "passes" if passes else f"fails: {assessment_of(design).failure_text()}"
        yield f'The status is "{design.status}", but an elastic analysis shows that it {found}.'
    yield from _cost_faults(design)
    if verdict.chose_sections:
        yield from _rule_faults(design, verdict, ground_of(design), local_layout(design))
    elif (design.problem.domain.areas or design.problem.domain.sections) and not members_differ_today(design):
        given = given_truss(design.problem, "analyse")
        stated, areas = (tuple(each.area for each in listed or ()) for listed in (design.members, given.sections))
        if not np.array_equal(given.bars, model_of(design).bars) or not are_alike(stated, areas, 0):
            yield "Its members are not the problem's bars with their sizes."


def _cost_faults(design: Design) -> Iterator[str]:
    model = model_of(design)
    if design.restraints != tuple(model.held_laterally.tolist()):
        yield "Its restraints are not the joints that its problem holds, with any that it adds."
    if model.added_restraints and not may_add_restraints(design.problem):
        yield "It adds restraints, which its problem has no price for."
    cost = cost_of(model) if design.problem.cost else None
    if not are_alike(design.cost, cost, 0):
        yield f"Its members and restraints cost {cost or 0:.10g}, not the stated {design.cost or 0:.10g}."


def _rule_faults(design: Design, verdict: Verdict, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    """Check chosen sections against the rules. A truss that was only sized keeps its own shape, whatever they are."""
    problem, sections, rules = design.problem, model_of(design).sections, design.problem.build or Build()
    groups = find_sizing_groups(ground, layout.bars, rules)
    if len(set(zip(groups.tolist(), sections))) > groups.max() + 1:
        yield "Members that must share a section, by their group, chord or mirror, do not."
    listed = np.array([catalogue_for(problem, group) is not None for group in groups_of(problem, layout.bars)])
    if (unnamed := listed & [not section.name for section in sections]).any():
        yield f"{member_text(design, unnamed)} is not from the catalogue."
    least = (problem.section and problem.section.min_area) or 0
    if (thin := ~listed & (layout.areas * ground.area_unit < least * (1 - ROUNDING))).any():
        yield f"{member_text(design, thin)} is thinner than min_area."
    if not verdict.chose_members:
        rules = Build(max_sections=rules.max_sections)
    elif (
        isinstance(ground.candidates, OwnBars)
        and not np.isin(bar_keys(layout.bars), bar_keys(ground.candidates.bars)).all()
    ):
        yield "It has a member that is not one of the problem's bars."
    yield from (f"It {breach}." for breach in breaches(ground, layout.bars, sections, rules))
