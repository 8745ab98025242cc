"""The steps from an optimum to something that one can build, in their order, with what each one costs."""

from dataclasses import dataclass, replace

from truss.design import sections
from truss.design.model import Change
from truss.design.statics import Layout
from truss.ground.bars import lengths_of
from truss.ground.candidates import OwnBars
from truss.ground.structure import Ground
from truss.layout import bracing, refining, simplifying, struts
from truss.layout.sketch import Sketch, compact, embedded, pairs_among
from truss.layout.watch import Watch
from truss.problem import values
from truss.problem.errors import InfeasibleError, ProblemError, within
from truss.problem.model import Problem


@dataclass(frozen=True)
class Wishes:
    simplify: float | None = None
    refine: bool = False
    buckling: bool = False
    brace: bool = False

    def __bool__(self) -> bool:
        return self.simplify is not None or self.refine or self.buckling or self.brace

    def require_possible(self, problem: Problem, finish: bool) -> None:
        if self.simplify is not None:
            with within("--simplify"):
                values.positive(self.simplify, or_zero=True)
        if self and not finish:
            raise ProblemError(
                "--simplify, --refine, --buckling and --brace start from a finished design, so drop --no-finish."
            )
        if self.buckling and not sections.can_buckle(problem):
            raise ProblemError("--buckling needs a modulus and a section, as in --modulus 210GPa --section tube:0.05.")
        if self.buckling and problem.goal.objective != "volume":
            raise ProblemError('--buckling adds material where struts need it, so it needs the objective "volume".')


def adapt(base: Ground, layout: Layout, wishes: Wishes, watch: Watch) -> tuple[Sketch, list[Change]]:
    """The adapted truss on the ground's nodes and any new ones, and its state after each step, the optimum first."""
    sketch, changes = Sketch(base, layout), []

    def note(name: str) -> None:
        lengths, areas = lengths_of(sketch.ground.points, sketch.layout.bars), sketch.layout.areas
        volume = float(areas @ lengths) * base.area_unit * base.space.scale
        changes.append(Change(name, base.objective(sketch.level), volume, sketch.count))

    def begins(name: str) -> bool:
        watch.stage = name
        watch.report(watch.moment(watch.lower, max(sketch.level, watch.lower), bars=sketch.count))
        return not watch.stop()

    note("solve")
    if wishes.simplify is not None and begins("simplify"):
        allowed = watch.lower * (1 + base.level_gap(float(wishes.simplify) / 100))
        sketch = simplifying.simplify(base, sketch, allowed, watch.stop)
        note("simplify")
    if wishes.refine and begins("refine"):
        sketch = refining.refine(base, sketch, wishes.simplify is None, watch.stop)
        note("refine")
    if wishes.buckling and begins("buckling"):
        ground = base
        if sketch.ground is not base:  # keep to the joints that the earlier steps chose
            sketch = compact(sketch)
            own = base.problem.domain.bars is not None or wishes.simplify is not None
            points, bars = sketch.ground.points, sketch.layout.bars
            ground = replace(
                sketch.ground, candidates=OwnBars(points, bars, base.longest) if own else pairs_among(base, points)
            )
        if (safe := struts.without_buckling(ground, sketch.layout, watch.stop)) is None:
            raise InfeasibleError(
                "No truss was found whose struts are thick enough not to buckle under their own weight."
            )
        sketch = safe
        note("buckling")
    if wishes.brace and begins("brace"):
        sketch = bracing.brace(base, sketch, wishes.buckling, watch.stop)
        note("brace")
    return embedded(base, sketch), changes
