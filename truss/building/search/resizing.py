"""The sections of a trial: the lightest of its palette that pass, evened out along runs, and raised for the joints.

A sizing group's choice is its place in the palette. Within a trial, choices only rise.
"""

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.fabrication.checks import FurtherChecks
from truss.building.fabrication.joints import describe_tube, joint_penalty
from truss.building.fabrication.pricing import Prices, SizedTruss, link_runs, list_run, pieces_in
from truss.building.quick_analysis import BARS, JOINTS, AnalysisScratch
from truss.building.search.connectivity import Connectivity, unite
from truss.building.search.state import TrussState
from truss.building.section_table import SectionTable, tabulated_utilisation
from truss.mechanics.framework import NONE
from truss.mechanics.welding.braces import BAR, MODE, UTILISATION
from truss.mechanics.welding.joint import width_flags
from truss.mechanics.welding.resistances import BRACE_FAILURE, CHORD_IN_GAP
from truss.mechanics.welding.tubes import AS_CHORD, SIZE, WALL
from truss.mechanics.welding.validity import TOO_NARROW, TOO_WIDE
from truss.mechanics.welding.welded_truss import BRACES, FIRST, SECOND

RESERVE_STEP = 1.05  # of a bar's force
LEAST_DEMAND = 0.5  # of the lightest section's strength, so that a reserve can stiffen a bar with no force too
UNCHECKED = -1.0  # in place of a joint's penalty


@inner_kernel
def raise_to_strength(
    truss: TrussState, table: SectionTable, scratch: AnalysisScratch, graph: Connectivity, sized: SizedTruss
) -> None:
    """Raise each sizing group's choice to the first section whose members pass with their reserve."""
    ends, lengths, palette, kinds = sized.frame.ends, sized.frame.lengths, truss.palette, sized.kinds
    groups, choices, slots, low, high = graph.groups, graph.choices, graph.slots, scratch.low, scratch.high
    largest = graph.keys  # force at each joint
    largest[:] = 0.0
    for bar in range(sized.frame.counts[BARS] if table.bracing else 0):
        for joint in (ends[bar, 0], ends[bar, 1]):
            largest[joint] = max(largest[joint], -low[bar], high[bar])
    # A heavier section may be the weaker strut, so a group that has been raised is gone through again.
    again = True
    while again:
        again = False
        for bar in range(sized.frame.counts[BARS]):
            steps = truss.reserves[slots[ends[bar, 0]], slots[ends[bar, 1]]] + truss.reserves[0, 0]
            reserve, kind, choice = RESERVE_STEP**steps if steps else 1.0, kinds[bar], choices[groups[bar]]
            least, most = reserve * low[bar], reserve * max(high[bar], LEAST_DEMAND * table.tension[kind, 0])
            bracing = table.bracing * min(largest[ends[bar, 0]], largest[ends[bar, 1]])
            least = -bracing if abs(least) < bracing else least
            geometry = lengths[bar], sized.buckling_lengths[bar], sized.spans[bar]
            while choice < len(palette) - 1 and (
                most > table.tension[kind, palette[choice]]
                or tabulated_utilisation(table, kind, palette[choice], geometry, least, most) > 1
            ):
                choice += 1
            again |= choice > choices[groups[bar]] and groups[bar] != bar
            choices[groups[bar]] = choice


@inner_kernel
def _cut_line(
    palette: np.ndarray, prices: Prices, price: float, graph: Connectivity, sized: SizedTruss, count: int
) -> None:
    """Find the cheapest way to cut the line in `sized.run` into runs of one section, by dynamic programming.

    For the first k bars, it leaves in `graph.cuts[k]` where their last run starts.
    """
    run, totals = sized.run, graph.totals
    totals[0] = 0.0
    for end in range(1, count + 1):
        totals[end], length, choice = np.inf, 0.0, 0
        for start in range(end - 1, -1, -1):
            length += sized.frame.lengths[run[start]]
            choice = max(choice, graph.choices[graph.groups[run[start]]])
            total = totals[start] + prices.rates[sized.kinds[run[start]], palette[choice]] * length
            total += price * pieces_in(length, prices.stock_length)
            if total < totals[end] * (1 + 1e-9):
                totals[end], graph.cuts[end] = total, start


@inner_kernel
def join_runs(palette: np.ndarray, prices: Prices, price: float, graph: Connectivity, sized: SizedTruss) -> None:
    """Put bars that are in line into one sizing group, wherever the steel costs less than a piece at this price."""
    bars, groups, choices, run = sized.frame.counts[BARS], graph.groups, graph.choices, sized.run
    for bar in range(bars):
        sized.labels[bar], graph.picks[bar] = 0, choices[groups[bar]]
    link_runs(sized.frame, sized.labels, sized.areas, sized.onward)
    for bar in range(bars):
        end = list_run(sized.onward, bar, run)
        if end < 2 or groups[run[0]] == groups[run[1]]:  # a chord of the rules
            continue
        _cut_line(palette, prices, price, graph, sized, end)
        while end > 0:
            for k in range(graph.cuts[end] + 1, end):
                unite(graph.merged, run[k - 1], run[k])
            end = graph.cuts[end]
    for bar in range(bars):
        groups[bar] = graph.merged[bar] = graph.merged[graph.merged[bar]]
        choices[groups[bar]] = max(choices[groups[bar]], graph.picks[bar])


@inner_kernel
def assign_sections(palette: np.ndarray, table: SectionTable, graph: Connectivity, sized: SizedTruss) -> None:
    for bar in range(sized.frame.counts[BARS]):
        graph.picks[bar] = graph.choices[graph.groups[bar]]
        sized.sections[bar] = palette[graph.picks[bar]]
        sized.areas[bar] = table.areas[sized.sections[bar]]


@inner_kernel
def _raise_within(
    palette: np.ndarray, rows: np.ndarray, graph: Connectivity, bar: int, size: float, widest: float, wall: float
) -> bool:
    """Raise a bar to the next section that is from `size` to `widest` across, with this wall or more, if any is."""
    for choice in range(graph.picks[bar] + 1, len(palette)):
        section = palette[choice]
        is_new = section != palette[graph.picks[bar]]
        if is_new and size <= rows[section, SIZE] <= widest and rows[section, WALL] >= wall:
            graph.choices[graph.groups[bar]] = max(graph.choices[graph.groups[bar]], choice)
            return True
    return False


@inner_kernel
def _strengthen(palette: np.ndarray, checks: FurtherChecks, graph: Connectivity, kinds: np.ndarray, joint: int) -> bool:
    """Raise the braces that fail at a joint, or else its chord. Return whether anything was raised."""
    welded, rows, tubes, raised, more = checks.welded, checks.tables.tubes, checks.welded.tubes, False, 1 + 1e-6
    first, second = welded.joints[joint, FIRST], welded.joints[joint, SECOND]
    smaller = second if second != NONE and tubes[second, SIZE] < tubes[first, SIZE] else first
    chord, widest, needs_wall, needs_size = tubes[smaller], 0.0, False, tubes[smaller, AS_CHORD] > 0
    for k in range(welded.joints[joint, BRACES]):
        row = welded.braces[joint, k]
        bar, fails = int(row[BAR]), row[UTILISATION] > 1 - 1e-6
        flags, size, wall = width_flags(chord, tubes[bar]), tubes[bar, SIZE], tubes[bar, WALL]
        widest, needs_size = max(widest, size), needs_size or flags == TOO_WIDE or (fails and row[MODE] >= CHORD_IN_GAP)
        if flags == TOO_NARROW or (fails and row[MODE] < CHORD_IN_GAP):
            size, wall = (size, more * wall) if fails and row[MODE] == BRACE_FAILURE else (more * size, 0.0)
            found = _raise_within(palette, rows[kinds[bar]], graph, bar, size, chord[SIZE], wall)
            raised, needs_wall = raised or found, needs_wall or (fails and not found)
    larger = max(tubes[first, SIZE], tubes[second, SIZE] if second != NONE else 0.0)
    if larger > chord[SIZE]:  # the chord has a step
        raised |= _raise_within(palette, rows[kinds[smaller]], graph, smaller, larger, larger, 0.0)
    elif needs_wall or needs_size:
        wall = more * chord[WALL] if needs_wall else 0.0
        raised |= _raise_within(palette, rows[kinds[smaller]], graph, smaller, widest, np.inf, wall)
    return raised


@inner_kernel
def check_joints(
    palette: np.ndarray,
    table: SectionTable,
    checks: FurtherChecks,
    graph: Connectivity,
    sized: SizedTruss,
    afresh: bool,
    mends: bool,
) -> tuple[float, bool]:
    """Check the joints whose members have changed, or all `afresh`. Return the penalty, and whether choices rose."""
    frame, welded, penalties, total, raised = sized.frame, checks.welded, checks.penalties, 0.0, False
    for bar in range(frame.counts[BARS]):
        if afresh or welded.sections[bar] != checks.tables.labels[sized.kinds[bar], sized.sections[bar]]:
            describe_tube(table, checks.tables, sized, welded, bar)
            penalties[frame.ends[bar, 0]] = penalties[frame.ends[bar, 1]] = UNCHECKED
    for joint in range(frame.counts[JOINTS]):
        if frame.degrees[joint] == 0:
            continue
        if penalties[joint] == UNCHECKED:
            penalties[joint] = joint_penalty(welded, joint)
            if mends and penalties[joint] > 0:
                raised |= _strengthen(palette, checks, graph, sized.kinds, joint)
        total += penalties[joint]
    return total, raised
