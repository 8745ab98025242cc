"""In words: what an elastic analysis shows of a design, what governs, and what is not checked."""

from collections.abc import Sequence

import numpy as np

from truss.design.claims import Verdict
from truss.design.model import (
    Design,
    analysis_of,
    assessment_of,
    formulation_in,
    ground_of,
    has_modulus,
    model_of,
    verdict_of,
)
from truss.design.older_rules import assess_today, withdrawn_verdict
from truss.ground.structure import node_text
from truss.mechanics.analysis import Displacement, first_largest
from truss.mechanics.limit_states.base import SLACK
from truss.mechanics.limit_states.deflection import Deflection
from truss.mechanics.limit_states.frequency import Frequency
from truss.mechanics.limit_states.lateral_buckling import LateralBuckling
from truss.mechanics.limit_states.overall_buckling import OverallBuckling, buckling_utilisation
from truss.mechanics.limit_states.second_order import SecondOrder
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.mechanics.limit_states.yielding import Yielding
from truss.mechanics.stability import Buckling
from truss.mechanics.vibration import member_densities
from truss.output.input_echo import Rows, cap_rows
from truss.problem.classics import variants_of
from truss.problem.errors import counted, quoted
from truss.problem.model import is_dynamic, is_loaded, is_varying
from truss.problem.result_units import Shown
from truss.problem.sections import EULER

MOST_PLACES, MOST_CASES = 3, 3


def _places(design: Design, joints: Sequence[int]) -> str:
    shown = ", ".join(node_text(ground_of(design), joint) for joint in joints[:MOST_PLACES])
    return shown + (f" and {counted(len(joints) - MOST_PLACES, 'more joint')}" if len(joints) > MOST_PLACES else "")


def _in_case(design: Design, name: str) -> str:
    several = len(analysis_of(design).combinations) > 1
    return f", in {'' if design.problem.combinations else 'case '}{quoted(name)}" if several else ""


def lateral_condition(design: Design) -> str:
    """Return the words that qualify a plane truss's pass, or none if it has no strut to hold."""
    analysis = analysis_of(design)
    if design.problem.domain.dimension == 3 or not analysis.struts.any():
        return ""
    joints = analysis.joints_to_hold().tolist()
    if analysis.has_lateral_frame:
        return f", held at its {counted(len(joints), 'lateral restraint')}"
    if len(joints) == len(np.unique(model_of(design).bars)):
        return f" if held laterally at {'both' if len(joints) == 2 else f'all {len(joints):,}'} joints"
    if analysis.model.restraints is not None:
        return f" if held laterally at {len(joints):,} joints: its restraints and the ends of its struts"
    return f" if held laterally at the {len(joints):,} ends of its struts"


def _conditions(design: Design) -> str:
    lateral, count = lateral_condition(design), len(assessment_of(design)[WeldedJoints].uncovered)
    if not count:
        return lateral
    joints = "1 joint gets its" if count == 1 else f"{count:,} joints get their"
    return f"{lateral}{', and' if lateral else ''} if {joints} own design"


def verdict_text(design: Design) -> str:
    if reason := withdrawn_verdict(design):
        return f"FAILS today's checks, though an older release passed it: {reason}"
    assessment = assess_today(design)
    if not (utilisations := assessment.utilisations):
        return "it is rigid; the problem sets no limit to check it by"
    if design.status != "passes":
        return f"FAILS: {assessment.failure_text()}"
    governing = max(utilisations, key=lambda name: utilisations[name])
    return f"PASSES{_conditions(design)}; {governing} governs, at {utilisations[governing]:.0%}"


def verdict_in_brief(design: Design, stated: Verdict) -> str:
    if withdrawn_verdict(design):
        return "FAILS today's checks"
    if not (utilisations := assess_today(design).utilisations.values()):
        return "rigid"
    return f"{stated.word}{_conditions(design) if stated.passes else ''}, at {max(utilisations):,.0%} of its limits"


def finding_rows(design: Design) -> Rows:
    for state in assessment_of(design).limit_states:
        yield from state.findings()


def strength_rows(design: Design) -> Rows:
    """Describe the most utilised member. A plastic optimum that is at its limits, as it should be, has none."""
    assessment, shown = assessment_of(design), Shown(design.problem.units)
    if (utilisations := assessment.axial_utilisations) is None or not is_loaded(design.problem):
        return
    plastic, member = formulation_in(design).limits_stress and not verdict_of(design), first_largest(utilisations)
    if plastic and (peak := assessment[Yielding].utilisation or 0) > 1.001:
        yield "Yielding", f"elastic stresses would reach {peak:.0%} of their limit, so the optimum relies on yielding"
    if plastic and utilisations[member] <= 1.001:
        return
    combination, force, resistance = assessment.governing(member)
    start, end = map(assessment.model.joint_text, design.members[member].nodes)
    code = assessment.model.members.families[member] or assessment.model.members.code.name
    rule = f" by {code}" if code != EULER else ""
    if not rule and force < 0 and np.isclose(resistance, assessment.analysis.euler_loads[member], 1e-9, 0):
        rule = " by Euler"
    yield (
        "Utilisation",
        f"{utilisations[member]:,.1%} in {model_of(design).member_text(member)} from {start} to {end}: "
        f"{shown.text(abs(force), 'force')} of "
        f"{'tension' if force > 0 else 'compression'} against {shown.text(resistance, 'force')}{rule}"
        + _in_case(design, combination),
    )


def deflection_rows(design: Design) -> Rows:
    assessment, shown = assessment_of(design), Shown(design.problem.units)

    def text(found: Displacement) -> str:
        along = "" if found.axis is None else f" along {'xyz'[found.axis]}"
        where = f"at {assessment.model.joint_text(found.joint)}{_in_case(design, found.combination)}"
        return f"{shown.text(found.size, 'movement', 5)}{along} {where}"

    limited = sorted(assessment[Deflection].nearest_to_limit, key=lambda each: -each.size / each.limit)
    if not (has_modulus(design) or limited) or not is_loaded(design.problem):
        return
    yield "Deflection", text(assessment.analysis.largest_displacement())
    texts = []
    for found in limited:
        missed = found.size > found.limit * (1 + SLACK)
        limit = f"{found.size / found.limit:,.0%} of its limit of {shown.text(found.limit, 'movement')}"
        resize = "" if design.stability.mechanisms else ", or truss size on this design.json,"
        advice = "" if verdict_of(design) else f"; truss design --buildable{resize} meets it"
        texts.append(f"MISSED: {text(found)} is {limit}{advice}" if missed else f"{text(found)} is {limit}")
    yield from cap_rows("Limit", texts)


def vibration_basis(design: Design) -> str:
    """Say which masses the frequencies count, and that a plane truss's are in its plane alone."""
    model = model_of(design)
    given = Shown(design.problem.units).text(model.masses.sum(), "mass")
    own = "and" if member_densities(model).any() else "but not"
    mass = f"{given} {own} the members' own mass" if model.masses.any() else "only the members' own mass"
    return mass + ("; these are in its plane, and sway out of it is not checked" if model.dimension == 2 else "")


def frequency_rows(design: Design) -> Rows:
    """List the natural frequencies, and set them against their limits. An optimum has them only if it is asked."""
    state, is_optimum = assessment_of(design)[Frequency], not verdict_of(design)
    if is_optimum and not is_dynamic(design.problem):
        return
    if len(frequencies := state.modes.frequencies):
        yield "Frequencies", f"{', '.join(f'{each:.4g}' for each in frequencies)} Hz, with {vibration_basis(design)}"
    elif is_dynamic(design.problem):
        why = next(state.refusals(), "it is a mechanism" if state.is_mechanism else "no mass is free to move")
        yield "Frequencies", f"{'MISSED: ' if state.fails else ''}there are none to give: {why}"
    advice = "; the optimum does not use this limit, and truss design --buildable meets it" if is_optimum else ""
    texts = [
        f"MISSED: {state.limit_text(number)}{advice}" if ratio > 1 + SLACK else state.limit_text(number)
        for number, ratio in sorted(enumerate(state.ratios), key=lambda pair: pair[1] <= 1 + SLACK)
    ]
    yield from cap_rows("Limit", texts or ([advice[2:]] if advice and len(state.limits) else []))


def stability_rows(design: Design) -> Rows:
    stability, braced = design.stability, any(change.step == "brace" for change in design.changes)
    if stability.mechanisms:
        advice = "no bar that the problem allows holds them" if braced else "truss design --brace adds bracing"
        moves = f"{counted(stability.mechanisms, 'mechanism')} at {_places(design, stability.joints)}"
        remedy = "" if variants_of(design.problem) else f"; {advice}"  # --brace takes none of them
        yield "Stability", f"it carries its loads but is not rigid: {moves}{remedy}"
    else:
        yield "Stability", "rigid, with no mechanism"
    cases = sorted(zip(design.cases, stability.buckling), key=lambda pair: _lowest(pair[1]))
    shown = cases if len(cases) <= MOST_CASES + 1 else cases[:MOST_CASES]
    for case, buckling in shown:
        yield "Buckling", (f"{quoted(case)}: " if len(cases) > 1 else "") + _buckling_text(design, buckling)
    if rest := cases[len(shown) :]:
        unsafe = sum(_is_unsafe(buckling) for _, buckling in rest)
        yield (
            "Buckling",
            f"{len(rest)} more cases have higher factors" + (f"; {unsafe} of them NOT SAFE" if unsafe else ""),
        )


def _lowest(buckling: Buckling) -> float:
    return min((f for f in (buckling.factor, buckling.member_factor) if f is not None), default=float("inf"))


def _is_unsafe(buckling: Buckling) -> bool:
    return buckling_utilisation(_lowest(buckling)) > 1 + SLACK


def _buckling_text(design: Design, buckling: Buckling) -> str:
    parts = []
    if buckling.member is not None:
        when = f"at {buckling.member_factor:.3g} times the load"
        parts.append(f"{model_of(design).member_text(buckling.member)} reaches its Euler load {when}")
    if buckling.factor is not None:
        modes = analysis_of(design).buckling_modes
        is_bound = any(mode.is_bound and mode.factor == buckling.factor for mode in modes)
        least = " or more" if is_varying(design.problem) or is_bound else ""
        when = f"at {buckling.factor:.3g} times the load{least}" if buckling.factor else "under any load"
        parts.append(f"the truss sways {when}, at {_places(design, buckling.joints)}")
    text = "; ".join(parts) or "nothing is in compression"
    return f"NOT SAFE: {text}" if _is_unsafe(buckling) else text


def warnings_of(design: Design) -> list[str]:
    """Return the warnings for an optimum's headline, which a figure may carry far from the summary."""
    assessment = assessment_of(design)
    resists, squash = assessment.resistances.compression, assessment[Yielding].own_resistances.compression
    overloaded = -assessment.envelope.low > resists * (1 + SLACK)
    buckles = assessment[OverallBuckling].fails or (overloaded & (resists < 0.999 * squash)).any()
    warnings = {
        "NOT SAFE: it buckles": buckles,
        "NOT SAFE: it buckles out of its plane": assessment[LateralBuckling].fails and not buckles,
        "NOT SAFE on its deformed shape": assessment[SecondOrder].fails and not buckles,
        "relies on yielding": formulation_in(design).limits_stress and (assessment[Yielding].utilisation or 0) > 1.001,
        "deflects too far": assessment[Deflection].fails,
        "misses its frequency": assessment[Frequency].fails,
    }
    return [text for text, applies in warnings.items() if applies]


def assumption_rows(design: Design) -> Rows:
    """Say what is assumed and what is not checked, if the problem is in real terms, so that someone might build it."""
    assessment, problem = assessment_of(design), design.problem
    if not (verdict_of(design) or problem.units or problem.section):
        return
    if assessment.analysis.has_lateral_frame:
        yield "Out of plane", _restraints_text(design)
    elif problem.domain.dimension == 2 and len(joints := assessment.analysis.joints_to_hold().tolist()):
        every = len(joints) == len(np.unique(assessment.model.bars))
        ends = (
            "the ends of its struts" if assessment.model.restraints is None else "its restraints and its struts' ends"
        )
        which = f"all {len(joints):,} joints" if every else f"{ends}: {_places(design, joints)}"
        listed = "; movements.csv marks them" if not every and len(joints) > MOST_PLACES else ""
        yield "Out of plane", f"the checks assume that it is held sideways at {which}{listed}"
    yield "Not checked", "; ".join(assessment.unchecked())


def _restraints_text(design: Design) -> str:
    """Say where the truss is held. Each added restraint is named, since someone must provide it."""
    model = model_of(design)
    assert model.restraints is not None
    held, added = model.held_laterally, np.intersect1d(model.held_laterally, model.added_restraints)
    supports = len(np.intersect1d(held, analysis_of(design).supported))
    springs = int(np.isfinite(model.restraints[held]).sum())
    counts = {"support": supports, "given restraint": len(held) - supports - springs - len(added), "spring": springs}
    parts = [counted(count, name) for name, count in counts.items() if count]
    if len(added):
        places = ", ".join(map(model.joint_text, added.tolist()))
        parts.append(f"{counted(len(added), 'added restraint')}, which must be provided at {places}")
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
    return f"it is held sideways by {listed or 'nothing'}"
