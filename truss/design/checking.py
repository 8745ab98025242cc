"""The check of a design from scratch: geometry, statics, limits and the lower bound. No optimiser takes part."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from truss.building.rules import breaches, size_classes
from truss.design.assembling import members_of
from truss.design.given import given_truss
from truss.design.model import Design, analysis_of, grid_of, ground_of, is_judged, local_layout
from truss.ground.bars import bar_keys, lengths_of
from truss.ground.candidates import OwnBars
from truss.ground.structure import GroundStructure
from truss.layout.bounding import bounding_ground
from truss.layout.formulations import formulation_of
from truss.mechanics import statics
from truss.mechanics.sections import catalogue_for, groups_of
from truss.mechanics.statics import Layout
from truss.problem.build import Build
from truss.problem.errors import ProblemError, point_text, quoted
from truss.problem.model import is_varying

ROUNDING = 1e-8


def check(design: Design) -> list[str]:
    """The faults of a design, as sentences. With none, its members achieve its value and its bound holds."""
    if not isinstance(design, Design):
        raise ProblemError(f"check needs a truss.Design, not {type(design).__name__}. See truss.read_design.")
    ground = ground_of(design)
    if faults := list(_node_faults(design, ground)):
        return faults
    layout = local_layout(design)
    if faults := list(_member_faults(design, ground, layout)):
        return faults
    with np.errstate(all="ignore"):  # an altered file may hold any number, and NaN fails every test below
        return [
            *_force_faults(design, ground, layout),
            *_value_faults(design, ground, layout),
            *_section_faults(design),
            *(_verdict_faults(design, ground, layout) if is_judged(design) else _proof_faults(design, ground, layout)),
        ]


def _differ(stated: float, found: float, tolerance: float = ROUNDING) -> bool:
    return not math.isclose(stated, found, rel_tol=tolerance)


def _took(design: Design, step: str) -> bool:
    return any(change.step == step for change in design.changes)


def _may_have_moved(design: Design) -> bool:
    return _took(design, "refine") or is_judged(design)


def _named(design: Design, wrong: np.ndarray) -> str:
    first, others = int(np.flatnonzero(wrong)[0]), int(wrong.sum()) - 1
    i, j = design.members[first].nodes
    return f"Member {first} (nodes {i} and {j}{f'; {others} more are alike' if others else ''})"


def _node_faults(design: Design, ground: GroundStructure) -> Iterator[str]:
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


def _member_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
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
    if is_judged(design) and design.command != "design":  # a given truss is as it is
        del tests["is listed twice"], tests["is longer than max_length"]
    for fault, wrong in tests.items():
        if wrong.any():
            yield f"{_named(design, wrong)} {fault}."


def _force_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    net = statics.left_over(ground, layout)
    reactions = np.zeros(net.shape)
    for reaction in design.reactions:
        reactions[:, reaction.node] += np.array(reaction.forces) / ground.force
    totals = abs(ground.loads).sum(axis=(1, 2))[:, None]
    wrong_reactions = abs(net - ground.free_part(net) + reactions).max(axis=2) / totals
    for case, unbalanced, wrong in zip(design.cases, statics.imbalance(ground, layout), wrong_reactions):
        if not unbalanced.max() <= statics.BALANCED:
            node = int(unbalanced.argmax())
            yield (
                f"The members' forces in case {quoted(case)} are out of balance at node {node}, "
                f"{point_text(design.nodes[node])}, by {unbalanced[node]:.3g} of the load."
            )
        elif not wrong.max() <= statics.BALANCED:
            yield f"The reaction at node {int(wrong.argmax())} in case {quoted(case)} is not what the members need."
    if formulation_of(ground).limits_stress and not is_judged(design):
        use = statics.plastic_areas(ground, layout.forces) / layout.areas
        if (over := use > 1 + ROUNDING).any():
            yield f"{_named(design, over)} has too small an area: its stress is {use[over][0]:.9g} times the limit."


def _value_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    formulation, volume = formulation_of(ground), statics.volume_of(ground, layout)
    if _differ(design.volume, volume):
        yield f"The members' areas and lengths give a volume of {volume:.10g}, not the stated {design.volume:.10g}."
    if (budget := formulation.volume_budget) and _differ(budget, volume):
        yield f"The members' volume is {volume:.10g}, but the problem allows {budget:.10g}."
    value = formulation.value(layout)
    if _differ(design.value, value):
        yield f"The members achieve a value of {value:.10g}, not the stated {design.value:.10g}."


def _section_faults(design: Design) -> Iterator[str]:
    """What each member states of itself, against an elastic analysis."""
    try:
        analysis = analysis_of(design)
    except ProblemError as error:
        yield f"Its sections are not the problem's: {error}"
        return
    true = members_of(analysis, analysis.case_forces)
    noise = 1e-6 * abs(analysis.envelope.extreme).max()
    # An optimum may have hairlines, whose forces are no more than the rounding of the others'.
    share_noise = np.maximum(1e-6, 0 if is_judged(design) else 1e-9 * analysis.areas.max() / analysis.areas)
    # Format 1 had no envelope, and took its utilisation from the listed forces.
    tolerances: dict[str, float | np.ndarray] = {"area": 0, "diameter": 0, "euler_load": 0}
    tolerances |= {"utilisation": share_noise, "envelope": noise} if design.format > 1 else {}
    for name, tolerance in (tolerances | ({"forces": noise} if is_judged(design) else {})).items():
        stated, found = ([getattr(member, name) for member in members] for members in (design.members, true))
        wrong = np.array([not _alike(*each) for each in zip(stated, found, np.broadcast_to(tolerance, len(true)))])
        if wrong.any():
            yield f"{_named(design, wrong)} has the wrong {name} for its {'section' if name == 'area' else 'area'}."
    thrusts = np.maximum(-analysis.case_forces, -np.array([member.forces for member in design.members])).max(axis=1)
    if _took(design, "buckling") and (over := thrusts > analysis.resistances.euler * (1 + 1e-6)).any():
        yield f"{_named(design, over)} buckles, though the design is said to be sized against that."


def _alike(stated: Any, found: Any, tolerance: float) -> bool:
    if stated is None or found is None:
        return stated is found
    pairs = zip(stated, found) if isinstance(found, tuple) else [(stated, found)]
    return all(math.isclose(one, other, rel_tol=1e-6, abs_tol=tolerance) for one, other in pairs)


def _proof_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    if ground.patterns[: len(ground.loading.strength)] != ground.loading.as_written:
        yield "Its cases do not start with the problem's own."
    elif is_varying(design.problem) and not formulation_of(ground).pattern_check(layout).is_safe():
        yield "It does not hold under every pattern and direction of its loads."
    yield from _bound_faults(design, grid_of(design))
    yield from _claim_faults(design, moved=len(design.nodes) > len(grid_of(design).points))


def _verdict_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    try:
        verdict = "passes" if analysis_of(design).passes else "fails"
    except ProblemError:
        return  # its sections, which are a fault already
    if verdict != design.status:
        yield f'The status is "{design.status}", but an elastic analysis shows that it {verdict}.'
    domain = design.problem.domain
    if design.command == "analyse" and (domain.areas or domain.sections):
        given = given_truss(design.problem, "analyse")
        areas = [profile.area for profile in given.profiles or ()]
        if not np.array_equal(given.bars, layout.bars) or not _alike(
            tuple(m.area for m in design.members), tuple(areas), 0
        ):
            yield "Its members are not the problem's bars with their sizes."
    if design.command != "analyse":
        yield from _rule_faults(design, ground, layout)
    if design.lower_bound is None and design.gap is None:
        return
    if design.certificate.nodes is None or not design.patterns:
        yield "It states a lower bound, but has no certificate."
        return
    yield from _bound_faults(
        design, bounding_ground(ground, layout.bars, design.certificate.nodes).with_patterns(design.patterns)
    )
    yield from _claim_faults(design, moved=False)


def _rule_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    """Of a design whose sections were chosen. A truss that was only sized keeps its own shape, whatever the rules."""
    problem, profiles, rules = design.problem, analysis_of(design).profiles, design.problem.build or Build()
    classes = size_classes(ground, layout.bars, rules)
    if len(set(zip(classes.tolist(), profiles))) > classes.max() + 1:
        yield "Members that must share a section, by their group, chord or mirror, do not."
    listed = np.array([catalogue_for(problem, group) is not None for group in groups_of(problem, layout.bars)])
    if (unnamed := listed & [not profile.name for profile in profiles]).any():
        yield f"{_named(design, unnamed)} is not from the catalogue."
    least = (problem.section and problem.section.min_area) or 0
    if (thin := ~listed & (layout.areas * ground.area_unit < least * (1 - ROUNDING))).any():
        yield f"{_named(design, thin)} is thinner than min_area."
    if design.command == "size":
        rules = Build(max_sections=rules.max_sections)
    elif (
        isinstance(ground.candidates, OwnBars)
        and not np.isin(bar_keys(layout.bars), bar_keys(ground.candidates.bars)).all()
    ):
        yield "It has a member that is not one of the problem's bars."
    yield from (f"It {breach}." for breach in breaches(ground, layout.bars, profiles, rules))
    for name, other in design.alternatives.items():
        faults = check(other) if other.status == "passes" else ["It fails."]
        yield from (f"The alternative {quoted(name)}: {fault}" for fault in faults[:1])


def _bound_faults(design: Design, ground: GroundStructure) -> Iterator[str]:
    if design.candidates != ground.candidates.count:
        yield f"The problem has {ground.candidates.count:,} candidate bars, not the stated {design.candidates:,}."
    moves, weights = design.certificate.displacements, design.certificate.weights
    if moves.shape != ground.loads.shape or weights.shape != (len(moves),):
        yield "The certificate does not have a displacement for each node and a weight for each case."
    elif abs(moves - ground.free_part(moves)).max() > 1e-12 * abs(moves).max():
        yield "The certificate moves a node in a direction that a support holds, so it proves no lower bound."
    elif not formulation_of(ground).accepts_weights(weights):
        yield "The certificate's case weights are not valid, so it proves no lower bound."
    else:
        proved = formulation_of(ground).lower_bound(design.certificate)
        stated = design.grid_lower_bound
        if _differ(stated, proved, 1e-7) and not proved > stated == design.value:
            yield f"The certificate proves a lower bound of {proved:.10g}, not the stated {stated:.10g}."


def _claim_faults(design: Design, moved: bool) -> Iterator[str]:
    gap = math.inf
    if design.lower_bound is None or design.gap is None:
        if design.lower_bound is not design.gap or not _took(design, "refine"):
            yield "Only a design whose joints have moved may lack a lower bound and a gap."
    elif moved:
        yield "It states a lower bound, but its joints have left the grid, for which alone that holds."
    elif design.lower_bound != design.grid_lower_bound:
        yield f"The stated lower bound, {design.lower_bound:.10g}, is not the one that the certificate proves."
    else:
        gap = design.value / design.lower_bound - 1 if design.lower_bound > 0 else math.inf
        if not abs(design.gap - gap) <= 1e-12 * (1 + abs(gap)):
            yield f"The value and the lower bound give a gap of {gap:.3g}, not the stated {design.gap:.3g}."
    if design.status == "optimal" and not gap <= design.tol:
        yield f'The status is "optimal", but the proven gap, {gap:.3g}, is above the tolerance of {design.tol:.3g}.'
