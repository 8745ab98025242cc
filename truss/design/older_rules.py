"""A design that an older release stored, seen by today's rules, which are stricter."""

import numpy as np

from truss.design.model import Design, assess, assessment_of, grid_of, model_of, verdict_of
from truss.layout.formulations import ground_for
from truss.mechanics.limit_states.assessment import Assessment
from truss.mechanics.limit_states.flexural_buckling import FlexuralBuckling
from truss.mechanics.limit_states.local_buckling import LocalBuckling
from truss.mechanics.limit_states.second_order import SecondOrder
from truss.problem.errors import ProblemError
from truss.reading.design_formats import DESIGN_FORMAT


def members_differ_today(design: Design) -> bool:
    """Tell whether a rule that is newer than the design bears on its members, so that their stored checks differ."""
    if design.format == DESIGN_FORMAT:
        return False
    assessment = assessment_of(design)
    return bool(
        any(section.finish == "cold" for section in assessment.model.sections)
        or (assessment[LocalBuckling].effective_fractions < 1).any()
        or len(assessment[FlexuralBuckling].raised_curves())
        or assessment[SecondOrder].outcomes
    )


def loads_differ_today(design: Design) -> bool:
    """Tell whether the design's problem would now put its loads or supports on other nodes."""
    if design.format == DESIGN_FORMAT:
        return False
    try:
        old, new = grid_of(design), ground_for(design.problem)
    except ProblemError:
        return True
    loads = old.force * old.loads[: len(new.loads)], new.force * new.loads
    return not (loads[0].shape == loads[1].shape and np.allclose(*loads, atol=0) and np.allclose(new.free, old.free))


def assess_today(design: Design) -> Assessment:
    """Assess a design's members under the loads as they are placed now."""
    if not (verdict_of(design) and loads_differ_today(design)):
        return assessment_of(design)
    model, grid = model_of(design), ground_for(design.problem)
    ground, nodes = grid.including(grid.space.local(design.nodes))
    return assess(ground, nodes[model.bars], model.sections)


def withdrawn_verdict(design: Design) -> str | None:
    """Say why a truss that an older release passed does not pass now; None if it still does."""
    if design.format == DESIGN_FORMAT or design.status != "passes":
        return None
    try:
        assessment = assess_today(design)
    except ProblemError as error:
        return str(error).removesuffix(".")
    return None if assessment.passes else assessment.failure_text()
