"""The steps from an optimum to something that one can build, in their order, with what each one costs."""

from dataclasses import dataclass
from typing import Any

from truss.building import bracing, refining, simplifying, struts
from truss.building.placed_truss import PlacedTruss, embed
from truss.ground.structure import GroundStructure
from truss.layout.formulations import formulation_for, formulation_of, require_adaptable
from truss.layout.monitor import Monitor, MovedDraft
from truss.mechanics import sections
from truss.mechanics.statics import Layout, volume_of
from truss.problem import values
from truss.problem.errors import InfeasibleError, ProblemError, within
from truss.problem.model import Problem


@dataclass(frozen=True)
class Change:
    """A change records the truss after one step of adapting an optimum.

    Attributes:
        step: "solve" first, then any of "simplify", "refine", "buckling" and "brace". A limit on the members counts as
            "refine". Where the loads vary, "patterns" comes last, and makes the truss safe for every state again.
        value, volume, members: The objective's value, the volume and the number of members after that step.
    """

    step: str
    value: float
    volume: float
    members: int


@dataclass(frozen=True)
class Steps:
    """Which steps are asked for."""

    simplify: float | None = None
    refine: bool = False
    buckling: bool = False
    brace: bool = False
    effort: float = 1.0
    members: int | None = None

    def __bool__(self) -> bool:
        return self.simplify is not None or self.moves_joints or self.buckling or self.brace

    @property
    def moves_joints(self) -> bool:
        return self.refine or self.members is not None

    def as_keywords(self) -> dict[str, Any]:
        """Return the keywords of `optimize` that ask for these steps."""
        switches: dict[str, Any] = {name: True for name in ("refine", "buckling", "brace") if getattr(self, name)}
        switches |= {} if self.effort == 1 else {"effort": self.effort}
        switches |= {} if self.members is None else {"members": self.members}
        return switches if self.simplify is None else {"simplify": float(self.simplify)} | switches

    def require_possible(self, problem: Problem, finish: bool) -> None:
        if self.simplify is not None:
            with within("--simplify"):
                values.positive(self.simplify, or_zero=True)
        if self.simplify is not None and self.members is not None:
            raise ProblemError("--members limits the count of members, and --simplify the loss. Give one of them.")
        if self and not finish:
            raise ProblemError(
                "--members, --simplify, --refine, --buckling and --brace start from a finished design, "
                "so drop --no-finish."
            )
        if self.effort != 1 and not self.buckling and self.members is None:
            raise ProblemError("--effort has an effect only with --buildable, --members or --buckling.")
        if self:
            require_adaptable(problem, stiffens=self.buckling or self.brace)
        if self.buckling and problem.section and problem.section.catalogue:
            raise ProblemError("--buckling gives struts any size of one shape. With a catalogue, use --buildable.")
        if self.buckling and not sections.can_buckle(problem):
            raise ProblemError("--buckling needs a modulus and a section, as in --modulus 210GPa --section tube:0.05.")
        if self.buckling and not formulation_for(problem).limits_stress:
            raise ProblemError('--buckling adds material where struts need it, so it needs the objective "volume".')


def change_to(placed: PlacedTruss, step: str) -> Change:
    value = formulation_of(placed.ground).value(placed.layout)
    return Change(step, value, volume_of(placed.ground, placed.layout), placed.count)


def adapt(base: GroundStructure, layout: Layout, steps: Steps, monitor: Monitor) -> tuple[PlacedTruss, list[Change]]:
    """Take the steps. Return the truss on the ground's nodes and any new ones, and its state after each step."""
    placed, changes, formulation = PlacedTruss(base, layout), [], formulation_of(base)

    def note(name: str) -> None:
        changes.append(change_to(placed, name))

    def show(truss: PlacedTruss) -> None:
        moment = monitor.moment(monitor.lower, max(truss.scaled_value, monitor.lower), bars=truss.count)
        monitor.report(
            moment, moved_draft=lambda: MovedDraft(truss.ground.space.world(truss.ground.points), truss.layout)
        )

    def begins(name: str) -> bool:
        monitor.stage = name
        show(placed)
        return not monitor.stop()

    note("solve")
    if steps.simplify is not None and begins("simplify"):
        allowed = monitor.lower * (1 + formulation.scaled_gap(float(steps.simplify) / 100))
        placed = simplifying.simplify(base, placed, allowed, monitor.stop)
        note("simplify")
    if steps.moves_joints and begins("refine"):
        if steps.members is None:
            placed = refining.refine(base, placed, steps.simplify is None, monitor.stop)
        else:
            placed = refining.limit_members(base, placed, steps.members, steps.effort, monitor.stop, show)
        note("refine")
    options = [placed]
    if thickens := steps.buckling and begins("buckling"):
        is_simplified = steps.simplify is not None or steps.members is not None
        options = struts.size_against_buckling(
            base, placed, is_simplified, steps.moves_joints, steps.effort, monitor.stop
        )
        if not options:
            raise InfeasibleError(
                "No truss was found whose struts are thick enough not to buckle under their own weight."
            )
    braces = steps.brace and begins("brace")
    # The lightest before bracing need not be the lightest after it.
    pairs = [(each, bracing.brace(base, each, steps.buckling, monitor.stop) if braces else each) for each in options]
    before, placed = min(
        pairs, key=lambda pair: (braces and not bracing.is_stable(base, pair[1]), pair[1].scaled_value)
    )
    if thickens:
        changes.append(change_to(before, "buckling"))
    if braces:
        note("brace")
    return embed(base, placed), changes
