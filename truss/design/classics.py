"""What the commands that give a verdict make of the classic variants, which belong to the proven optimum."""

from dataclasses import replace

from truss.design.model import Design, ground_of
from truss.problem.classics import is_transmissible, only_members, variants_of
from truss.problem.errors import ProblemError, within
from truss.problem.loads import Load
from truss.problem.model import Note, Problem, with_notes


def require_searchable(problem: Problem) -> None:
    """Refuse every variant for the buildable search, which knows none of them."""
    for variant in variants_of(problem)[:1]:
        with within(problem.source):
            raise ProblemError(f"--buildable cannot take {variant}. Drop one or the other; truss design proves it.")


def for_a_given_truss(problem: Problem, job: str, design: Design | None = None) -> Problem:
    """Return the problem that analysis or sizing can honour, with a caution on each variant that it leaves out.

    Transmissible loads act where the `design` took them, if it is for the same loads.
    """
    with within(problem.source):
        if only_members(problem) == "struts":
            raise ProblemError(
                f"truss {job} cannot take tension = 0, since it does not check joints that open. "
                'Give "tension" a limit above 0.'
            )
        if problem.goal.fail_safe and job != "analyse":
            raise ProblemError(
                f"truss {job} does not keep a truss fail-safe. Drop that key, as --without fail_safe does; or use "
                "truss design, which finds fail-safe areas for your own bars too."
            )
    notes = list(problem.notes)
    if problem.goal.fail_safe:
        notes.append(Note("Caution", "this verdict is on the intact truss, and does not check the loss of a bar"))
        problem = replace(problem, goal=replace(problem.goal, fail_safe=False))
    if is_transmissible(problem):
        if design and (design.problem.loads, design.problem.domain) == (problem.loads, problem.domain):
            loads, where = _as_placed(design), "where the optimum took them"
        else:
            loads, where = [replace(load, transmissible=False) for load in problem.loads], "where they are written"
        notes.append(Note("Caution", f"the transmissible loads act {where}; only truss design moves them"))
        problem = replace(problem, loads=loads)
    return with_notes(problem, notes)


def _as_placed(design: Design) -> list[Load]:
    """Return the design's loads, with a point load at each node where a transmissible one acts."""
    loads = []
    for load, (nodes, forces) in zip(design.problem.loads, ground_of(design).loading.applied):
        if load.transmissible and len(nodes):
            loads += [Load(at, force, load.case) for at, force in zip(design.nodes[nodes].tolist(), forces.tolist())]
        else:
            loads.append(replace(load, transmissible=False))
    return loads
