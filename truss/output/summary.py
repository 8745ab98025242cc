"""A design in words."""

from collections import Counter
from itertools import pairwise

import numpy as np

from truss.building.rules import breaches
from truss.design.model import (
    Design,
    formulation_in,
    grid_of,
    ground_of,
    member_arrays,
    model_of,
    status_note,
    verdict_of,
)
from truss.layout.bounding import can_bound
from truss.layout.formulations import formulation_for
from truss.output import verdict
from truss.output.classics import variant_name, variant_rows
from truss.output.comparison import alternative_rows, is_priced, percent_text
from truss.output.input_echo import Rows, caution_rows, problem_rows, reaction_rows
from truss.output.materials import material_rows
from truss.output.quantities import cost_rows, money_text, piece_rows, weight_text, weight_texts
from truss.problem.build import WELDED, Build
from truss.problem.errors import counted, printable
from truss.problem.model import Problem
from truss.problem.places import place_text
from truss.problem.result_units import Shown
from truss.problem.units import Kind, amount

MOST_SECTIONS = 8
SOLVER_NAMES = {
    "incdec": "IncDec",
    "inc": "Inc",
    "multweight": "MultWeight",
    "interior": "Interior point",
    "pdhg": "Primal-dual hybrid gradient",
    "highs": "HiGHS",
    "clarabel": "Clarabel",
}


def gap_text(gap: float) -> str:
    if gap >= 0.01:
        return f"{gap:,.1%}"
    return "below 1e-9" if gap < 1e-9 else f"{gap:.1e}".replace("e-0", "e-")


def objective_name(design: Design) -> str:
    return formulation_in(design).name


def objective_kind(problem: Problem) -> Kind:
    return formulation_for(problem).kind


def objective_text(design: Design, value: float, digits: int = 7) -> str:
    return amount(value, design.problem.units, objective_kind(design.problem), digits)


def title_of(design: Design) -> str:
    problem = design.problem
    where = counted(len(design.nodes), "node")
    if grid := problem.domain.grid:
        article = "an" if grid[0] in (11, 18) or str(grid[0]).startswith("8") else "a"
        kind = "polar " if problem.domain.polar else "spherical " if problem.domain.spherical else ""
        where = f"{article} {'×'.join(map(str, grid))} {kind}grid"
    best = f"{formulation_for(problem).superlative} {variant_name(design)}" if design.status == "optimal" else "Truss"
    return printable(problem.title) or f"{best} on {where}"


def headline(design: Design) -> str:
    members = counted(len(design.members), "member")
    if stated := verdict_of(design):
        state = verdict.verdict_in_brief(design, stated)
        weight = weight_text(design, design.volume)
        if is_priced(design):
            return " · ".join(
                [f"Cost {money_text(design.cost or 0)}", weight, state, counted(len(design.pieces), "piece")]
            )
        return " · ".join([_capital(weight), state, members])
    proof = {"stopped": "stopped early", "local": "local optimum", "bounded": "safe"}.get(design.status, design.status)
    if design.gap is not None and design.status != "local":
        proof += f", gap {gap_text(design.gap)}"
    value = f"{objective_name(design)} {objective_text(design, design.value, 6)}"
    return " · ".join([value, proof, members, *verdict.warnings_of(design)])


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def record_rows(design: Design) -> Rows:
    """Summarise a design in the order of a calculation, from what was given to what was found, for the files."""
    yield from given_rows(design)
    yield from [("Verdict", verdict.verdict_text(design))] if verdict_of(design) else _optimum_rows(design)
    yield from variant_rows(design)
    yield from truss_rows(design)
    yield from check_rows(design)
    yield from bound_rows(design) if verdict_of(design) else solver_rows(design)
    yield from change_rows(design)
    yield from alternative_rows(design)
    yield from verdict.assumption_rows(design)
    yield from caution_rows(design)


def given_rows(design: Design) -> Rows:
    yield from problem_rows(grid_of(design))
    yield from material_rows(design)
    if design.steps.get("buildable"):
        yield "Rules", _rules_text(design)
    elif design.problem.build and verdict_of(design):
        model = model_of(design)
        broken = "; ".join(breaches(ground_of(design), model.bars, model.sections, design.problem.build))
        yield "Rules", _rules_text(design) + (f". Apart from the verdict, it {broken}" if broken else "")


def truss_rows(design: Design) -> Rows:
    yield from _member_rows(design)
    yield from piece_rows(design) if verdict_of(design) else ()
    yield from cost_rows(design)


def check_rows(design: Design) -> Rows:
    yield from verdict.strength_rows(design)
    yield from verdict.finding_rows(design)
    yield from verdict.deflection_rows(design)
    yield from verdict.frequency_rows(design)
    yield from reaction_rows(design)
    yield from verdict.stability_rows(design)


def _optimum_rows(design: Design) -> Rows:
    grid = grid_of(design)
    yield "Ground", f"{counted(len(grid.points), 'node')}, {counted(design.candidates, 'candidate bar')}"
    yield objective_name(design), objective_text(design, design.value)
    bound = objective_text(design, design.grid_lower_bound)
    if design.gap is None:
        yield "Proven gap", f"none: the joints have moved, so the grid's lower bound of {bound} no longer applies"
        yield "Status", status_note(design).partition(";")[0]
    else:
        yield "Proven gap", f"{gap_text(design.gap)}, to a lower bound of {bound}: {status_note(design)}"
    yield from pattern_rows(design)


def pattern_rows(design: Design) -> Rows:
    grid = grid_of(design)
    if found := len(grid.patterns) - len(grid.loading.strength):
        yield "Patterns", f"it holds under every one; {found} were found to govern, and are listed as further cases"


def _member_rows(design: Design) -> Rows:
    shown, joints = Shown(design.problem.units), len(np.unique(member_arrays(design).bars))
    parts = [f"{len(design.members):,} between {counted(joints, 'joint')}"]
    if objective_name(design) != "Volume" or verdict_of(design):
        parts.append(f"volume {amount(design.volume, design.problem.units, 'volume')}")
    yield "Members", ", ".join(parts + weight_texts(design, design.volume))
    by_area = sorted(design.members, key=lambda member: -member.area)
    if named := Counter(member.section for member in by_area if member.section):
        listed = [f"{count} of {printable(name)}" for name, count in named.items()]
        more = f" and {len(listed[MOST_SECTIONS:])} more" if len(listed) > MOST_SECTIONS else ""
        yield "Sections", ", ".join(listed[:MOST_SECTIONS]) + more
    elif design.problem.section and design.problem.section.shape:
        least, most = (shown.text(member.diameter or 0, "size", 3) for member in (by_area[-1], by_area[0]))
        yield "Sections", f"{design.problem.section.shape}s with diameters from {least} to {most}"
    elif verdict_of(design):
        yield "Areas", f"from {shown.text(by_area[-1].area, 'area')} to {shown.text(by_area[0].area, 'area')}"


def bound_rows(design: Design) -> Rows:
    if design.lower_bound is not None:
        within = "its outline" if design.problem.domain.grid is None else "the domain"
        subject, least = "yours" if design.command == "analyse" else "it", weight_text(design, design.lower_bound)
        yield (
            "Bound",
            f"{subject} weighs {design.volume / design.lower_bound:.3g} times the bound: no truss on its joints and a "
            f"grid in {within} carries these loads with less than {least.partition(' ')[2]}",
        )
    elif can_bound(grid_of(design)):
        yield "Bound", "none was sought, as the truss is too large or too heavy for its span"


def _rules_text(design: Design) -> str:
    rules, shown = design.problem.build or Build(), Shown(design.problem.units)
    parts = [
        rules.min_angle and f"members meet at {rules.min_angle:g}° or more",
        rules.clearance and f"keep {shown.text(rules.clearance, 'length')} apart",
        rules.max_members and f"at most {rules.max_members} members",
        rules.max_sections and f"at most {counted(rules.max_sections, 'section')}",
        rules.joints == WELDED and "welded joints",
        rules.max_slenderness and f"slenderness up to {rules.max_slenderness:g}",
        rules.max_piece and f"pieces up to {shown.text(rules.max_piece, 'length')} long",
        rules.mirror and f"mirrored along {' and '.join(rules.mirror)}",
        rules.chords and f"one section along {'; '.join(map(place_text, rules.chords))}",
    ]
    return ", ".join(part for part in parts if part and isinstance(part, str)) or "none"


def change_rows(design: Design) -> Rows:
    for before, after in pairwise(design.changes):
        added = after.volume - before.volume
        change = percent_text(after.value, before.value)
        text = f"{before.members:,} members to {after.members:,}, {design.objective} {change}"
        if design.problem.goal.joint_cost:
            text += " with the joint cost"
        if after.step in ("brace", "buckling") and not formulation_in(design).volume_budget:
            text += f" ({amount(abs(added), design.problem.units, 'volume', 3)} {'more' if added >= 0 else 'less'})"
        elif after.step == "brace":
            text += ", as the bracing's volume comes out of the same total"
        yield {"buckling": "Struts"}.get(after.step, printable(after.step).capitalize()), text


def solver_rows(design: Design) -> Rows:
    own = [moment for moment in design.history if moment.stage == design.solver]
    text = f"{SOLVER_NAMES.get(design.solver, printable(design.solver))}, {counted(design.iterations, 'step')}"
    if own:
        rounds = f" in {counted(own[-1].round, 'round')} of member adding" if own[-1].round else ""
        text += f"{rounds}, to a gap {'of ' if own[-1].gap >= 1e-9 else ''}{gap_text(own[-1].gap)}"
    yield "Solver", text
    if finish := [moment for moment in design.history if moment.stage == "finish"]:
        rounds = f"{counted(count, 'round')} of member adding, then " if (count := max(m.round for m in finish)) else ""
        before = f"from {counted(own[-1].bars, 'bar')} to" if own else "down to"
        solve = "an exact solve" if formulation_in(design).has_vertex else "a last solve"
        yield "Finish", f"{rounds}{solve}, {before} {finish[-1].bars:,}"
