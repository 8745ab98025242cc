"""The objective of a trial truss: its members at their rates, and the prices of its pieces, sections and restraints."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.cost import perimeter_of, require_densities
from truss.building.objective import relative_densities
from truss.building.quick_analysis import BARS, JOINTS, PackedTruss
from truss.mechanics.framework import NONE, Framework, find_through_pair
from truss.mechanics.member_lengths import straightness_tolerance
from truss.mechanics.model import StructuralModel
from truss.mechanics.runs import ROUNDING, stock_length
from truss.problem.cross_sections import CrossSection
from truss.problem.prices import Cost


class Prices(NamedTuple):
    """The terms of `objective_of`, in the user's units. Under the objective "volume" there are only the `rates`."""

    rates: np.ndarray  # kinds x sections: for a local unit of length
    labels: np.ndarray  # likewise: members with one label may be cut from one piece
    piece: float
    section: float
    restraint: float
    stock_length: float  # in local units


class SizedTruss(NamedTuple):
    """Holds a trial's members and their sections. The arrays have room to spare, as those of its `PackedTruss` do."""

    frame: Framework
    kinds: np.ndarray
    sections: np.ndarray  # each bar's column of the tables
    labels: np.ndarray
    areas: np.ndarray
    buckling_lengths: np.ndarray
    spans: np.ndarray  # each bar's length times its length on plan, which its weight's moment grows with
    onward: np.ndarray  # bars x 2: the bar that runs on from each end, or NONE
    run: np.ndarray  # working space for the bars of one run
    used: np.ndarray  # and for the sections in use


def first_of_each_kind(model: StructuralModel) -> np.ndarray:
    return np.unique(model.members.kind_of, return_index=True)[1]


def section_labels(model: StructuralModel, count: int) -> np.ndarray:
    """Number the pairs of a material and a section, as kinds x sections."""
    materials = [kind.material for kind in model.members.kinds]
    return np.add.outer([count * materials.index(material) for material in materials], np.arange(count))


def tabulate_prices(model: StructuralModel, sections: Sequence[CrossSection]) -> Prices:
    problem, firsts, areas = model.problem, first_of_each_kind(model), np.array([each.area for each in sections])
    labels, stock = section_labels(model, len(sections)), stock_length(problem) / model.scales.length
    if problem.goal.objective != "cost":
        rates = model.scales.length * np.outer(relative_densities(model.members)[firsts], areas)
        # Free areas differ from bar to bar, so then only a kink ends a piece.
        return Prices(
            rates, labels if problem.section and problem.section.catalogue else 0 * labels, 0.0, 0.0, 0.0, stock
        )
    cost, rates = problem.cost or Cost(), np.zeros(labels.shape)
    if cost.per_mass:
        rates += cost.per_mass * np.outer(require_densities(model)[firsts], areas)
    if cost.per_surface:
        rates += cost.per_surface * np.array(list(map(perimeter_of, sections)))
    each = (price or 0.0 for price in (cost.per_piece, cost.per_section, cost.per_restraint))
    return Prices(model.scales.length * rates, labels, *each, stock)  # type: ignore[call-arg]


def new_sized_truss(
    model: StructuralModel, packed: PackedTruss, degrees: np.ndarray, incident: np.ndarray, sections: int
) -> SizedTruss:
    """Make the arrays for a truss that is analysed as `packed`, and has these members at its joints."""
    straight, bars = straightness_tolerance(model.problem), len(packed.lengths)
    frame = Framework(packed.counts, packed.ends, packed.directions, packed.lengths, degrees, incident, straight)
    (kinds, chosen, labels, run), (areas, lengths, spans) = np.zeros((4, bars), np.int64), np.zeros((3, bars))
    onward, used = np.zeros((bars, 2), np.int64), np.zeros(sections, np.bool_)
    return SizedTruss(frame, kinds, chosen, labels, areas, lengths, spans, onward, run, used)


@inner_kernel
def link_runs(frame: Framework, labels: np.ndarray, areas: np.ndarray, onward: np.ndarray) -> int:
    """Fill in which bar runs on from each end of each bar, and return the count of the runs."""
    runs = frame.counts[BARS]
    for bar in range(runs):
        onward[bar, 0] = onward[bar, 1] = NONE
    for joint in range(frame.counts[JOINTS]):
        one, other = find_through_pair(frame, labels, areas, joint)
        if one != NONE:
            onward[one, int(frame.ends[one, 1] == joint)], onward[other, int(frame.ends[other, 1] == joint)] = (
                other,
                one,
            )
            runs -= 1
    return runs


@inner_kernel
def list_run(onward: np.ndarray, first: int, run: np.ndarray) -> int:
    """List the run that starts with this bar, and return its count of bars; 0 if it is listed from another bar."""
    if min(onward[first, 0], onward[first, 1]) != NONE:
        return 0
    before, bar, count = NONE, first, 0
    while bar != NONE:
        run[count], count = bar, count + 1
        before, bar = bar, onward[bar, 0] + onward[bar, 1] - before
    return count if before >= first else 0


@inner_kernel
def pieces_in(length: float, stock_length: float) -> int:
    return 1 + int(max(length / stock_length - ROUNDING, 0.0))


@inner_kernel
def price_members(sized: SizedTruss, prices: Prices) -> tuple[float, int]:
    """Return the objective without the restraints, and the count of pieces."""
    frame, kinds, sections, used, total = sized.frame, sized.kinds, sized.sections, sized.used, 0.0
    bars, lengths = frame.counts[BARS], frame.lengths
    for bar in range(bars):
        total += prices.rates[kinds[bar], sections[bar]] * lengths[bar]
        sized.labels[bar], used[sections[bar]] = prices.labels[kinds[bar], sections[bar]], False
    for bar in range(bars if prices.section else 0):
        total += 0.0 if used[sections[bar]] else prices.section
        used[sections[bar]] = True
    pieces = link_runs(frame, sized.labels, sized.areas, sized.onward)
    for bar in range(bars if prices.stock_length < np.inf else 0):
        length = 0.0
        for k in range(list_run(sized.onward, bar, sized.run)):
            length += lengths[sized.run[k]]
        pieces += pieces_in(length, prices.stock_length) - 1
    return total + prices.piece * pieces, pieces
