"""The summary that a run prints: the answer and what it means, then the checks, then the problem as it was read."""

from collections.abc import Iterable

from truss.design.model import Design, formulation_in, grid_of, has_modulus, status_note, verdict_of
from truss.output import summary, verdict
from truss.output.classics import variant_rows
from truss.output.columns import align_columns
from truss.output.comparison import alternative_rows
from truss.output.input_echo import Rows, caution_rows
from truss.problem.errors import counted, printable

HAIRLINE = 2e-3  # of the largest area
MEANINGS = {
    "Compliance": "half the work that the load does as the truss deflects, so less is stiffer",
    "Summed compliance": "half the work that the loads do as the truss deflects, added over the cases",
    "Worst compliance": "half the work that the loads do as the truss deflects, in the case where that is most",
    "Volume": "the material that the members need to keep within the stress limits",
    "Volume with joint cost": "the material that the members need, with each counted longer by the joint cost",
}


def summary_rows(design: Design, verbose: bool = False) -> Rows:
    """Summarise a design as labels and sentences, for the terminal and for pages. `verbose` adds the solver's work."""
    is_judged = verdict_of(design) is not None
    yield from [("Verdict", verdict.verdict_text(design))] if is_judged else _answer_rows(design)
    yield from variant_rows(design)
    yield from summary.truss_rows(design)
    yield from summary.change_rows(design)
    yield from _assumed_rows(design)
    for label, text in summary.check_rows(design):
        yield label, text + (_scale_note(design) if label == "Deflection" else "")
    yield from summary.bound_rows(design) if is_judged else ()
    yield from alternative_rows(design)
    yield from summary.given_rows(design)
    yield from summary.solver_rows(design) if verbose and not is_judged else ()
    yield from verdict.assumption_rows(design)
    yield from caution_rows(design)
    yield from () if is_judged else _hairline_rows(design)


def summary_text(design: Design, rows: Iterable[tuple[str, str]], width: int | None = None) -> str:
    """Set the rows under the design's title, wrapping them if a `width` is given."""
    return f"{printable(summary.title_of(design))}\n{align_columns(rows, width=width)}"


def _answer_rows(design: Design) -> Rows:
    name, value = summary.objective_name(design), summary.objective_text(design, design.value)
    yield name, f"{value}: {MEANINGS[name]}" if name in MEANINGS else value
    yield "Proof", _proof_text(design)
    yield from summary.pattern_rows(design)


def _proof_text(design: Design) -> str:
    bars = f"the {counted(design.candidates, 'candidate bar')} between {counted(len(grid_of(design).points), 'node')}"
    bound, status = summary.objective_text(design, design.grid_lower_bound), status_note(design).partition(";")[0]
    if design.gap is None:
        return f"{status}: its joints have moved, so the lower bound of {bound} for {bars} no longer applies"
    if design.status == "optimal" and design.gap < 1e-9:
        return f"optimal: no truss made from {bars} does better"
    gap = f"{100 * design.gap:,.2g}%" if 1e-6 <= design.gap < 0.1 else summary.gap_text(design.gap)
    return f"{status}, with a gap of {gap} to the lower bound: no truss made from {bars} gets below {bound}"


def _defaults(design: Design) -> list[str]:
    """Return the values of 1 that an optimum in bare numbers has taken. With units, each gets a caution instead."""
    problem, material = design.problem, design.problem.material
    if verdict_of(design) or problem.units:
        return []
    if formulation_in(design).limits_stress:
        is_unlimited = material.tension is None and material.compression is None
        return ["the same stress limit of 1 in tension and in compression"] if is_unlimited else []
    missing = {"Young's modulus E = 1": material.modulus, "a total volume of 1": problem.goal.volume}
    return [text for text, given in missing.items() if given is None]


def _assumed_rows(design: Design) -> Rows:
    if defaults := _defaults(design):
        which = "Another common limit scales" if formulation_in(design).limits_stress else "Other values scale"
        only_scale = not (design.problem.material.weight or design.problem.section)
        effect = f". {which} the numbers, and the layout stays as it is" if only_scale else ""
        yield "Assumed", " and ".join(defaults) + effect


def _hairline_rows(design: Design) -> Rows:
    """Explain the very thin members of an optimum that carries its own weight, which look like a fault."""
    thin = int((design.areas < HAIRLINE * design.areas.max()).sum())
    if thin and grid_of(design).pricing.weight:
        yield (
            "Self-weight",
            f"it is included, and {counted(thin, 'very thin member')} may be there only to hold up the others. "
            "--weight 0 leaves it out, for a plainer truss",
        )


def _scale_note(design: Design) -> str:
    if not (_defaults(design) and has_modulus(design) and formulation_in(design).volume_budget):
        return ""
    return ", for what was assumed. It falls in proportion as E or the volume rises"
