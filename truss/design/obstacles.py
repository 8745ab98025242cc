"""Why the nearest thing to a passing truss still fails."""

from truss.mechanics.limit_states.assessment import Assessment
from truss.mechanics.magnitudes import query_materials


def obstacle_text(assessment: Assessment) -> str:
    queries = [query.text for query in query_materials(assessment.model) if not query.is_impossible]
    return assessment.obstacle() + (f" (check the material: {queries[0]})" if queries else "")
