"""Which of the classic variants a problem asks for: transmissible loads, ties or struts only, and fail-safe design."""

from truss.problem.model import Problem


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
