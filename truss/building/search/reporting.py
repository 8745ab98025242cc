"""The progress of a buildable search, with its best truss so far for live pictures."""

import math
from functools import partial

import numpy as np

from truss.building.search.multistart import Candidate, MultistartSearch
from truss.building.search.search_problem import SearchProblem
from truss.layout.monitor import Monitor, MovedDraft, Progress
from truss.mechanics.analysis import Analysis
from truss.mechanics.model import build_model
from truss.mechanics.statics import Layout


def report(monitor: Monitor, search: MultistartSearch) -> None:
    """Report the best truss that passes so far. Until one does, the draft is the nearest."""
    best = min(search.passing, key=lambda each: each.value, default=None)
    value, members = (best.value, best.members) if best else (math.inf, 0)
    done = min(search.trials / search.planned, 1.0) if search.planned else 0.0  # textbook trusses come before the plan
    moment = Progress("search", search.trials, value, 0.0, bars=members, done=done)
    shown = best or search.nearest
    monitor.report(moment, moved_draft=partial(_draft, search.problem, shown, best is not None) if shown else None)


def _draft(problem: SearchProblem, candidate: Candidate, passes: bool) -> MovedDraft:
    """Analyse a candidate for its forces, which the search does not keep."""
    found = problem.geometry_of(candidate.truss)
    assert found.sections is not None
    ground, bars = problem.place_on_ground(found)
    sections = [problem.sections[index] for index in found.sections]
    analysis = Analysis(build_model(ground, bars, limits=problem.limits).with_sections(sections))
    layout = Layout(found.bars, np.array([section.area for section in sections]), analysis.case_forces)
    return MovedDraft(ground.space.world(found.points), layout, passes)
