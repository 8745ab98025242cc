"""From a domain to a truss that can be built: joints, members and sections that pass, under the [build] rules."""

import json
import re
from dataclasses import replace
from functools import partial

from truss.building.rules import rules_for, rules_switched_off
from truss.building.search import selection
from truss.building.search.multistart import MultistartSearch
from truss.building.search.reporting import report
from truss.building.search.search_problem import SearchProblem
from truss.building.search.selection import CheckedTruss
from truss.building.search.starts import MOST_JOINTS
from truss.design.analysing import judge, require_verdict
from truss.design.assembling import assemble_verdict
from truss.design.classics import require_searchable
from truss.design.given import GivenTruss, with_volume_objective
from truss.design.model import TEXTBOOK, Design
from truss.design.obstacles import obstacle_text
from truss.design.sizing import require_limits
from truss.ground.structure import GroundStructure
from truss.layout.feasibility import carrying_layout
from truss.layout.formulations import formulation_of, ground_for
from truss.layout.monitor import Monitor
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.mechanics.members import StressLimits
from truss.mechanics.welding.tubes import AS_BRACE
from truss.mechanics.welding.validity import reason_for
from truss.problem.build import Build
from truss.problem.errors import InfeasibleError, ProblemError, source_prefix, within
from truss.problem.model import Note, Problem, combinations_of, with_notes
from truss.problem.places import place_text

HOPELESS = 1.5  # a truss so far over a limit fails by its sections, whatever rules it also breaks
SEARCH_SHARE, CHECKING_SECONDS = 0.7, 4.0  # of a time limit: the rest, up to so long, is for the checks and the bound
MOST_OWN_NODES, MOST_LOADED = 3000, MOST_JOINTS * 3 // 4


def buildable_ground(problem: Problem) -> GroundStructure:
    """Build a ground structure whose problem states the limits and rules in use, so that `check` finds them."""
    require_searchable(problem)
    if problem.domain.solid is not None or problem.domain.spherical is not None:
        raise ProblemError(
            f"{source_prefix(problem.source)}--buildable cannot keep to a solid or a spherical grid. Give an outline "
            "with keep_out boxes, or find a simple truss with --members and then use truss size."
        )
    notes, material = list(problem.notes), problem.material
    if unused := [key for key in ("volume", "combine", "joint_cost") if getattr(problem.goal, key)]:
        notes.append(Note("Caution", f"--buildable finds the lightest truss that passes, and does not use {unused[0]}"))
    problem = with_volume_objective(problem)
    if not any(combination.deflection for combination in combinations_of(problem)):
        notes += [Note("Caution", text) for text in formulation_of(ground_for(problem)).assumptions()]
        material = replace(material, tension=material.tension or 1.0, compression=material.compression or 1.0)
    problem = replace(problem, material=material)
    ground = ground_for(problem)
    notes += [Note("Caution", text) for text in _cautions_on_rules(ground)]
    return ground_for(with_notes(replace(problem, build=rules_for(ground)), notes))


def _cautions_on_rules(ground: GroundStructure) -> list[str]:
    """Say that the usual rules hold, or which of them a [build] table has switched off."""
    if ground.problem.build is None:
        return ["the rules above are the usual ones; a [build] table that sets any of them replaces them all"]
    if not (off := rules_switched_off(ground)):
        return []
    lines = "; ".join(f"{key} = {json.dumps(value)}" for key, value in off.items())
    lines = re.sub(r"\.0\b", "", lines)
    return [f"the [build] table switches off the usual rules that it leaves out. To keep them, add: {lines}"]


def buildable_design(ground: GroundStructure, effort: float, monitor: Monitor) -> Design:
    problem, rules = ground.problem, ground.problem.build or Build()
    search_problem = SearchProblem(
        ground, rules, StressLimits(problem.material.tension, problem.material.compression), problem.domain.grid is None
    )
    require_limits(search_problem.model, has_members=False)
    with within(problem.source):
        ground.loading.require_loads()
    if isinstance(refusal := carrying_layout(ground), InfeasibleError):
        raise refusal

    with within(problem.source):
        _require_possible(search_problem)
        allowed = monitor.deadline - monitor.started
        deadline = monitor.started + max(SEARCH_SHARE * allowed, allowed - CHECKING_SECONDS)
        search = MultistartSearch(search_problem, effort, monitor.is_late, partial(report, monitor), deadline).run()
        search.is_hurried |= monitor.halted
        search.planned = search.trials
        report(monitor, search)
        rival = selection.choose_rival(search)
        candidate, best = selection.choose_best(search, rival) or (None, None)
    if candidate is None or best is None:
        raise InfeasibleError(f"{source_prefix(problem.source)}{_refusal(search)}")

    others = [] if search.is_hurried else selection.choose_alternatives(search, candidate, rival and rival[0])
    named = {f"alternative {number}": truss for number, truss in enumerate(others, 1)}
    if rival:
        named[f"{TEXTBOOK} {rival[0].name}"] = rival[1]
    run = {"command": "design", "steps": {"buildable": True} | ({} if effort == 1 else {"effort": effort})}
    return judge(
        GivenTruss(best.ground, best.model.bars, best.model.sections),
        monitor,
        iterations=search.trials,
        cut_short=search.is_hurried,
        alternatives={
            name: assemble_verdict(truss.ground, truss.assessment, None, seconds=0.0, **run)
            for name, truss in named.items()
        },
        tradeoff=selection.tradeoff(search, [best, *others]),
        **run,
    )


def _require_possible(search_problem: SearchProblem) -> None:
    ground, rules = search_problem.ground, search_problem.rules
    if len(search_problem.loaded) > MOST_LOADED or (search_problem.on_sites and len(ground.points) > MOST_OWN_NODES):
        raise ProblemError(
            f"--buildable takes loads on up to {MOST_LOADED} joints, and up to {MOST_OWN_NODES:,} nodes of your own. "
            f'Here {len(search_problem.loaded):,} are loaded: put each line load on a few "points", as purlins do.'
        )
    for chord, ends in zip(rules.chords or (), search_problem.chords):
        if not ground.space.holds_bars(ends[None])[0]:
            raise ProblemError(f"[build] chords: {place_text(chord)} leaves the domain.")
    if search_problem.check_tables and len(tubes := search_problem.check_tables.tubes) and tubes[..., AS_BRACE].all():
        reason = reason_for(int(tubes[..., AS_BRACE].max()))
        raise ProblemError(
            f"[build] joints: the rules for welded joints cover no joint of these sections, since {reason}. "
            'Give a catalogue such as "CHS" or "SHS", or leave the joints pinned.'
        )
    needed = round(float(search_problem.ground.free[search_problem.loaded].trace(axis1=1, axis2=2).sum()))
    if rules.max_members and rules.max_members < needed:
        raise InfeasibleError(
            f"No truss can pass: max_members is {rules.max_members}, but {needed} members or more are needed to hold "
            f'the {len(search_problem.loaded)} loaded joints. Raise it, or put the loads on fewer "points".'
        )


def _refusal(search: MultistartSearch) -> str:
    if not search.results:
        return (
            "No rigid truss was found in this domain, under these supports"
            + (" and max_length" if search.problem.ground.problem.goal.max_length else "")
            + ". Check that the supports stop every motion of the whole, and that the domain is not too narrow."
        )
    nearest: CheckedTruss = selection.check_candidate(
        search, min(search.results, key=lambda each: (each.violation, each.rank))
    )
    require_verdict(nearest.assessment)
    if not nearest.assessment.passes and (
        not nearest.breaches or max(nearest.assessment.utilisations.values(), default=0) > HOPELESS
    ):
        first = next((state for state in nearest.assessment.limit_states if state.fails), None)
        advice = "" if first and first.names_remedy else " Give it larger sections, a deeper domain or looser rules."
        return f"No truss was found that passes. In the nearest, {obstacle_text(nearest.assessment)}.{advice}"
    if not nearest.breaches and (joints := nearest.assessment[WeldedJoints]).uncovered:
        return (
            f"No truss was found whose welded joints the tables all cover. In the nearest: {joints.uncovered_text()}. "
            "Give it a catalogue of round or of square tubes with more sizes, a deeper domain, or more sections."
        )
    broken = "; and ".join(f"it {breach}" for breach in nearest.breaches) or "members cross"
    kept = [key for key, value in vars(search.problem.rules).items() if value and key not in broken]
    others = f", or one that it conflicts with ({', '.join(kept)})" if kept else ""
    return f"No truss was found that passes. In the nearest, {broken}. Relax that rule{others}, or try --effort 3."
