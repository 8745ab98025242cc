"""In words: a design beside the textbook truss and its other alternatives, in the problem's own objective."""

from truss.building.objective import objective_of
from truss.design.model import TEXTBOOK, Design, model_of
from truss.output.input_echo import Rows
from truss.output.quantities import money_text, weight_text
from truss.problem.errors import counted, printable

ALIKE = 0.005  # a difference that rounds to 0%


def is_priced(design: Design) -> bool:
    """Tell whether trusses for this design's problem are compared by their cost."""
    return design.objective == "cost" and design.cost is not None


def percent_text(after: float, before: float) -> str:
    return f"{round(after / before - 1, 4) + 0.0:+,.2%}" if before else "changed"


def figures_text(design: Design) -> str:
    """Describe a truss by the figures on which it is compared."""
    weight = weight_text(design, design.volume)
    if is_priced(design):
        return f"cost {money_text(design.cost or 0)}, {weight} in {counted(len(design.pieces), 'piece')}"
    return f"{weight} in {counted(len(design.members), 'member')}"


def _measure(design: Design) -> float:
    return (design.cost or 0.0) if is_priced(design) else objective_of(model_of(design))


def _textbook_text(design: Design, name: str, rival: Design) -> str:
    kind = printable(name.removeprefix(TEXTBOOK).strip())
    kind = f"{'an' if kind.startswith(tuple('aeiouAEIOU')) else 'a'} {kind}{'' if kind.endswith('grid') else ' truss'}"
    saving = 1 - _measure(design) / _measure(rival) if _measure(rival) else 0.0
    better, worse, same = ("cheaper", "dearer", "as cheap") if is_priced(design) else ("lighter", "heavier", "as light")
    ours = f"{abs(saving):.0%} {better if saving > 0 else worse}" if abs(saving) >= ALIKE else same
    return f"the best under the same rules is {kind}: {figures_text(rival)}; this design is {ours}"


def alternative_rows(design: Design) -> Rows:
    for name, other in design.alternatives.items():
        if name.startswith(TEXTBOOK):
            yield "Textbook", _textbook_text(design, name, other)
        else:
            change = percent_text(_measure(other), _measure(design)) + (" in cost" if is_priced(design) else "")
            yield "Alternative", f"{printable(name.rpartition(' ')[2])}: {figures_text(other)}, {change}"
    # An alternative that was saved by itself took no trials, and has no rivals of its own.
    searched = design.steps.get("buildable") and design.iterations
    if searched and not any(name.startswith(TEXTBOOK) for name in design.alternatives):
        yield "Textbook", "no textbook truss was found that fits the domain and passes the same rules"
    if design.cut_short:
        better = "cheaper" if is_priced(design) else "lighter"
        yield "Caution", f"the search was stopped early, so a {better} truss may well be found"
