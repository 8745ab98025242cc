"""Truss topology design: the stiffest or lightest truss, with a proof of how near optimal it is.

State a Problem, give it to `optimize`, and read the Design that comes back:

    import truss

    problem = truss.Problem(
        domain=truss.Domain(grid=(9, 9)),
        supports=[truss.Support("left")],
        loads=[truss.Load("bottom-right", force=(0, -1))],
    )
    design = truss.optimize(problem)
    print(design.summary())
    print(design.compliance, design.areas, design.forces)
    design.save("cantilever.png")

`truss.read("bridge.toml")` reads a problem file, and `truss.example("bridge")` gives a shipped one. `truss.analyse`
checks a truss of your own, and `truss.size` chooses its sections.

The names in `__all__` are the public interface. They load on first use, so that `truss --help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from truss.building.steps import Change
    from truss.design.analysing import analyse
    from truss.design.checks import check
    from truss.design.model import Design, Member, Reaction
    from truss.design.optimizing import optimize
    from truss.design.sizing import size
    from truss.design.storing import read_design
    from truss.layout.monitor import Progress
    from truss.problem.build import Build
    from truss.problem.domain import Domain
    from truss.problem.errors import InfeasibleError, ProblemError, TrussError
    from truss.problem.groups import Group
    from truss.problem.loads import Combination, Load
    from truss.problem.masses import Mass
    from truss.problem.materials import Material
    from truss.problem.model import Goal, Problem, Support
    from truss.problem.prices import Cost
    from truss.problem.restraints import Restraint
    from truss.problem.sections import Section
    from truss.problem.units import Units
    from truss.reading.examples import example
    from truss.reading.problem_file import read
    from truss.study.showcase import build_gallery
    from truss.study.sweeping import sweep
    from truss.study.thesis_form import matrices

__all__ = [
    "Build",
    "Change",
    "Combination",
    "Cost",
    "Design",
    "Domain",
    "Goal",
    "Group",
    "InfeasibleError",
    "Load",
    "Mass",
    "Material",
    "Member",
    "Problem",
    "ProblemError",
    "Progress",
    "Reaction",
    "Restraint",
    "Section",
    "Support",
    "TrussError",
    "Units",
    "analyse",
    "build_gallery",
    "check",
    "example",
    "matrices",
    "optimize",
    "read",
    "read_design",
    "size",
    "sweep",
]

# The lightest first, so that a name loads no more than it needs.
_HOMES = (
    "problem.errors",
    "problem.model",
    "reading.problem_file",
    "reading.examples",
    "design.model",
    "design.checks",
    "design.storing",
    "design.optimizing",
    "design.analysing",
    "design.sizing",
    "study.thesis_form",
    "study.sweeping",
    "study.showcase",
)
_MEANT = {"optimise": "optimize", "solve": "optimize", "analyze": "analyse", "load": "read"}


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            if hasattr(module := import_module(f"truss.{home}"), name):
                return getattr(module, name)
    if name == "design":  # the package, which explains itself if it is called
        return import_module("truss.design")
    hint = f". The function is truss.{_MEANT[name]}" if name in _MEANT else ""
    raise AttributeError(f"module 'truss' has no attribute {name!r}{hint}")


def __dir__() -> list[str]:
    return list(__all__)
