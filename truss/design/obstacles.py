"""Why the nearest thing to a passing truss still fails."""

from truss.ground.warnings import unit_hint
from truss.mechanics.limit_states.assessment import Assessment


def obstacle_text(assessment: Assessment) -> str:
    hint = unit_hint(assessment.model.problem)
    return assessment.obstacle() + (f" (check the material: {hint})" if hint else "")
