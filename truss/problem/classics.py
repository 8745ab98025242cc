"""Which of the classic variants a problem asks for: transmissible loads, ties or struts only, and fail-safe design."""

from truss.problem.errors import ProblemError
from truss.problem.model import Problem, is_varying, strength_combinations


def is_transmissible(problem: Problem) -> bool:
    return any(load.transmissible for load in problem.loads)


def only_members(problem: Problem) -> str | None:
    """Return "ties" or "struts" if the material allows no others."""
    return "ties" if problem.material.compression == 0 else "struts" if problem.material.tension == 0 else None


def variants_of(problem: Problem) -> list[str]:
    """Return the keys that ask for a variant, as they are written."""
    asked = {
        "fail_safe = true": problem.goal.fail_safe,
        "transmissible = true": is_transmissible(problem),
        "compression = 0": only_members(problem) == "ties",
        "tension = 0": only_members(problem) == "struts",
    }
    return [key for key, is_asked in asked.items() if is_asked]


def require_provable(problem: Problem) -> None:
    """Refuse the combinations of variants and other keys for which no optimum is proven."""
    if not (variants := variants_of(problem)):
        return
    goal, remedy = problem.goal, 'Set objective = "volume" under [design], as --objective volume does.'
    if is_varying(problem):
        raise ProblemError(
            f"{variants[0]} cannot be combined with patterns or turning loads. Give the states that matter as cases."
        )
    if goal.fail_safe and goal.objective == "compliance":
        raise ProblemError(f"fail_safe = true rests on the stress limits, which compliance does not use. {remedy}")
    if goal.objective == "compliance" and len(strength_combinations(problem)) > 1:
        raise ProblemError(f"with {variants[0]}, the least compliance is proven for one case only. {remedy}")
    if goal.fail_safe and is_transmissible(problem):
        raise ProblemError(
            "fail_safe = true cannot be combined with transmissible loads, since whatever takes a load along its line "
            "could be lost too. Write the loads where they act."
        )
    if goal.fail_safe and goal.joint_cost:
        raise ProblemError(
            "fail_safe = true cannot be combined with a joint_cost, under which bars may lie along one another, "
            "and would each count as a spare for the other. Remove the joint_cost."
        )
