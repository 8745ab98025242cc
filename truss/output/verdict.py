"""In words: what an elastic analysis shows of a design, what governs, and what is not checked."""

from collections.abc import Sequence

import numpy as np

from truss.design.model import Design, analysis_of, formulation_in, ground_of, is_judged, member_names
from truss.ground.structure import node_text
from truss.mechanics import codes
from truss.mechanics.analysis import SLACK, Movement
from truss.mechanics.stability import Buckling
from truss.output.input_echo import Rows, cap_rows
from truss.problem.errors import counted, printable, quoted
from truss.problem.model import is_varying
from truss.problem.result_units import Shown

MOST_PLACES, MOST_CASES = 3, 3
NEVER_CHECKED = "connections, bending, fatigue and fire"


def member_text(design: Design, member: int) -> str:
    section = design.members[member].section
    return f"member {printable(str(member_names(design)[member]))}" + (f" ({printable(section)})" if section else "")


def _places(design: Design, joints: Sequence[int]) -> str:
    shown = ", ".join(node_text(ground_of(design), joint) for joint in joints[:MOST_PLACES])
    return shown + (f" and {counted(len(joints) - MOST_PLACES, 'more joint')}" if len(joints) > MOST_PLACES else "")


def _in_case(design: Design, name: str) -> str:
    several = len(analysis_of(design).combinations) > 1
    return f", in {'' if design.problem.combinations else 'case '}{quoted(name)}" if several else ""


def verdict_text(design: Design) -> str:
    analysis = analysis_of(design)
    shares = analysis.worst_shares()
    if not shares:
        return "it is rigid; the problem sets no limit to check it by"
    over = 0 if analysis.utilisation is None else int((analysis.utilisation > 1 + SLACK).sum())
    if design.status == "passes":
        return f"PASSES; {(kind := max(shares, key=lambda name: shares[name]))} governs, at {shares[kind]:.0%}"
    failing = [f"{kind} at {share:,.1%}" for kind, share in shares.items() if share > 1 + SLACK]
    return f"FAILS: {' and '.join(failing)}" + (f", with {counted(over, 'member')} over the limit" if over else "")


def strength_rows(design: Design) -> Rows:
    """A plastic optimum that is at its limits, as it should be, has nothing to tell."""
    analysis, shown = analysis_of(design), Shown(design.problem.units)
    if analysis.utilisation is None:
        return
    plastic = formulation_in(design).limits_stress and not is_judged(design)
    if plastic and (peak := yielding(design)) > 1.001:
        yield "Yielding", f"elastic stresses would reach {peak:.0%} of their limit, so the optimum relies on yielding"
    member = int((analysis.utilisation / max(analysis.utilisation.max(), 1e-300)).round(9).argmax())
    if plastic and analysis.utilisation[member] <= 1.001:
        return
    combination, force, resistance = analysis.governing(member)
    start, end = (node_text(analysis.ground, node) for node in design.members[member].nodes)
    code = codes.code_of(design.problem.section)
    rule = (
        f" by {code}"
        if code != codes.EULER
        else " by Euler" * bool(force < 0 and resistance == analysis.resistances.euler[member])
    )
    yield (
        "Utilisation",
        f"{analysis.utilisation[member]:,.1%} in {member_text(design, member)} from {start} to {end}: "
        f"{shown.text(abs(force), 'force')} of "
        f"{'tension' if force > 0 else 'compression'} against {shown.text(resistance, 'force')}{rule}"
        + _in_case(design, combination),
    )


def yielding(design: Design) -> float:
    """The largest elastic stress, as a share of its limit."""
    analysis = analysis_of(design)
    low, high = (each / analysis.areas for each in analysis.envelope)
    largest = np.maximum(high / analysis.rules.tension, -low / analysis.rules.compression).max()
    return float(largest / codes.resistance_factor(design.problem.section))


def deflection_rows(design: Design) -> Rows:
    analysis, shown = analysis_of(design), Shown(design.problem.units)

    def text(movement: Movement) -> str:
        along = "" if movement.axis is None else f" along {'xyz'[movement.axis]}"
        where = f"at {node_text(analysis.ground, movement.joint)}{_in_case(design, movement.combination)}"
        return f"{shown.text(movement.size, 'movement', 5)}{along} {where}"

    limited = sorted(analysis.deflections(), key=lambda each: -each.size / each.limit)
    if not formulation_in(design).modulus and not limited:
        return
    yield "Deflection", text(analysis.largest_movement())
    texts = []
    for movement in limited:
        missed = movement.size > movement.limit * (1 + SLACK)
        limit = f"{movement.size / movement.limit:,.0%} of its limit of {shown.text(movement.limit, 'movement')}"
        resize = "" if design.stability.mechanisms else ", or truss size on this design.json,"
        advice = "" if is_judged(design) else f"; truss design --buildable{resize} meets it"
        texts.append(f"MISSED: {text(movement)} is {limit}{advice}" if missed else f"{text(movement)} is {limit}")
    yield from cap_rows("Limit", texts)


def stability_rows(design: Design) -> Rows:
    stability, braced = design.stability, any(change.step == "brace" for change in design.changes)
    if stability.mechanisms:
        advice = "no bar that the problem allows holds them" if braced else "truss design --brace adds bracing"
        moves = f"{counted(stability.mechanisms, 'mechanism')} at {_places(design, stability.joints)}"
        yield "Stability", f"it carries its loads but is not rigid: {moves}; {advice}"
    else:
        yield "Stability", "rigid, with no mechanism"
    cases = sorted(zip(design.cases, stability.buckling), key=lambda pair: _lowest(pair[1]))
    shown = cases if len(cases) <= MOST_CASES + 1 else cases[:MOST_CASES]
    for case, buckling in shown:
        yield "Buckling", (f"{quoted(case)}: " if len(cases) > 1 else "") + _buckling_text(design, buckling)
    if rest := cases[len(shown) :]:
        unsafe = sum(_lowest(buckling) < 1 - SLACK for _, buckling in rest)
        yield (
            "Buckling",
            f"{len(rest)} more cases have higher factors" + (f"; {unsafe} of them NOT SAFE" if unsafe else ""),
        )


def _lowest(buckling: Buckling) -> float:
    return min((f for f in (buckling.factor, buckling.member_factor) if f is not None), default=float("inf"))


def _buckling_text(design: Design, buckling: Buckling) -> str:
    parts = []
    if buckling.member is not None:
        when = f"at {buckling.member_factor:.3g} times the load"
        parts.append(f"{member_text(design, buckling.member)} reaches its Euler load {when}")
    if buckling.factor is not None:
        least = " or more" * is_varying(design.problem)
        when = f"at {buckling.factor:.3g} times the load{least}" if buckling.factor else "under any load"
        parts.append(f"the truss sways {when}, at {_places(design, buckling.joints)}")
    return "NOT SAFE: " * (_lowest(buckling) < 1 - SLACK) + ("; ".join(parts) or "nothing is in compression")


def warnings_of(design: Design) -> list[str]:
    """For the headline of an optimum, which a figure may carry far from the summary."""
    analysis = analysis_of(design)
    pressed = -analysis.envelope.low > analysis.resistances.compression * (1 + SLACK)
    buckles = analysis.can_buckle and (
        analysis.buckling_factor < 1 - SLACK
        or (pressed & (analysis.resistances.compression < 0.999 * analysis.rules.compression * analysis.areas)).any()
    )
    yields = formulation_in(design).limits_stress and yielding(design) > 1.001
    sags = analysis.worst_shares().get("deflection", 0) > 1 + SLACK
    return ["NOT SAFE: it buckles"] * bool(buckles) + ["relies on yielding"] * yields + ["deflects too far"] * sags


def assumption_rows(design: Design) -> Rows:
    """Only for a problem in real terms, from which someone might build."""
    analysis, problem = analysis_of(design), design.problem
    if not (is_judged(design) or problem.units or problem.section):
        return
    if problem.domain.dimension == 2 and len(joints := analysis.joints_to_hold().tolist()):
        every = len(joints) == len(np.unique(analysis.truss.layout.bars))
        which = f"all {len(joints):,} joints" if every else f"the ends of its struts: {_places(design, joints)}"
        listed = "; movements.csv marks them" * (not every and len(joints) > MOST_PLACES)
        yield "Out of plane", f"the checks assume that it is held sideways at {which}{listed}"
    unchecked = [NEVER_CHECKED]
    if bare := int((analysis.struts & np.isinf(analysis.resistances.euler)).sum()):
        lacking = "a shape or an inertia under [section]" if problem.material.modulus else "a modulus"
        unchecked.append(f"the buckling of {counted(bare, 'strut')}, for want of {lacking}")
    limits = {"tension": analysis.rules.tension, "compression": analysis.rules.compression.max()}
    if missing := [name for name, limit in limits.items() if limit == np.inf]:
        unchecked.append(f"stress in {' or '.join(missing)}, which has no limit")
    if not analysis.deflections():
        unchecked.append("deflection, which has no limit")
    yield "Not checked", "; ".join(unchecked)
