"""One object for each way of posing the optimum. This file alone chooses among them."""

from truss.ground.structure import GroundStructure, build_ground
from truss.layout.formulations.base import Formulation
from truss.layout.formulations.compliance import Compliance
from truss.layout.formulations.fail_safe import FailSafe
from truss.layout.formulations.summed_compliance import SummedCompliance
from truss.layout.formulations.volume import LeastVolume
from truss.layout.formulations.worst_compliance import WorstCompliance
from truss.problem.classics import is_transmissible, only_members, require_provable
from truss.problem.errors import ProblemError, within
from truss.problem.model import Problem, is_varying, strength_combinations
from truss.reading.design_formats import DESIGN_FORMAT


def formulation_for(problem: Problem) -> type[Formulation]:
    if problem.goal.objective != "compliance":  # a cost has no formulation, and its bound is that of the volume
        return FailSafe if problem.goal.fail_safe else LeastVolume
    if len(strength_combinations(problem)) == 1 and not is_varying(problem):
        return Compliance
    return SummedCompliance if problem.goal.combine == "sum" else WorstCompliance


def ground_for(problem: Problem, format: int = DESIGN_FORMAT) -> GroundStructure:
    """Return the problem's ground structure, in the terms of its formulation and by the rules of a format."""
    with within(problem.source):
        require_provable(problem)
    return build_ground(problem, formulation_for(problem).terms, format)


def formulation_of(ground: GroundStructure) -> Formulation:
    return formulation_for(ground.problem)(ground)


def require_adaptable(problem: Problem, stiffens: bool = False) -> None:
    """Refuse the steps that follow the optimum, where they would ignore a part of the problem.

    `stiffens` says whether they include sizing against buckling, or bracing.
    """
    steps = "--members, --simplify, --refine, --buckling and --brace"
    if problem.goal.fail_safe:
        raise ProblemError(f"{steps} do not keep a truss fail-safe. Drop them, or fail_safe.")
    if is_transmissible(problem):
        raise ProblemError(f"{steps} cannot move loads along their lines of action. Drop them, or transmissible.")
    if (members := only_members(problem)) and stiffens:
        raise ProblemError(
            f"--buckling and --brace need members that can both pull and push, and these are {members} only. "
            "Drop them, or give both stress limits."
        )
    if members and problem.material.weight and problem.goal.objective != "compliance":
        raise ProblemError(f"{steps} cannot take {members} only with self-weight. Drop them, or set weight = 0.")
