"""In words: what a truss weighs, how many pieces it has, and what it costs."""

from truss.building.cost import CostItem, cost_items
from truss.design.model import Design, model_of, total_of
from truss.output.input_echo import Rows
from truss.problem.errors import counted
from truss.problem.result_units import Shown
from truss.problem.units import Kind, Units, amount, number_text

MEASURED: dict[str, tuple[Kind, str]] = {"per_mass": ("mass", "material"), "per_surface": ("area", "surface")}
COUNTED = {"per_piece": "piece", "per_section": "section", "per_restraint": "added restraint"}


def weight_texts(design: Design, volume: float) -> list[str]:
    """Describe the mass and the weight of a volume, as far as the material gives them."""
    shown, part = Shown(design.problem.units), volume / design.volume
    mass, weight = total_of(design, "densities"), total_of(design, "weights")
    texts = [f"mass {shown.text(part * mass, 'mass')}"] if mass else []
    return texts + ([f"weight {shown.text(part * weight, 'force')}"] if weight else [])


def weight_text(design: Design, volume: float) -> str:
    """Describe a volume by the measure that means most to a reader: mass, or else weight, or else volume."""
    return [*weight_texts(design, volume), f"volume {amount(volume, design.problem.units, 'volume')}"][0]


def money_text(cost: float) -> str:
    return f"{cost:,.0f}" if cost >= 1000 else f"{cost:.2f}" if cost >= 1 else number_text(cost, 3)


def piece_rows(design: Design) -> Rows:
    pieces = design.pieces
    text = f"{len(pieces):,} to cut, with {counted(len({piece.mark for piece in pieces}), 'mark')}"
    if splices := sum(sum(piece.spliced) for piece in pieces) // 2:
        text += f" and {counted(splices, 'splice')}"
    longest = Shown(design.problem.units).text(max(piece.length for piece in pieces), "length")
    yield "Pieces", f"{text}; the longest is {longest}"


def cost_rows(design: Design) -> Rows:
    """Give the cost, and then each quantity at its price."""
    if design.cost is None:
        return
    yield "Cost", f"{design.cost:,.2f} in all"
    for item in cost_items(model_of(design)):
        yield "Cost", f"{_priced_text(item, design.problem.units)} = {item.total:,.2f}"


def _priced_text(item: CostItem, units: Units | None) -> str:
    price = number_text(item.price, 7)
    if item.key in COUNTED:
        return f"{counted(round(item.quantity), COUNTED[item.key])} × {price} each"
    kind, noun = MEASURED[item.key]
    return f"{amount(item.quantity, units, kind)} of {noun} × {price}" + (f" per {units.label(kind)}" if units else "")
