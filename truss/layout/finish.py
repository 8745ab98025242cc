"""The finish: from a solver's haze of bars to a few clean members that balance the loads by themselves."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from truss.ground.bars import directions_of, lengths_of
from truss.ground.structure import GroundStructure
from truss.ground.symmetry import Symmetry
from truss.layout.formulations import formulation_of
from truss.layout.pricing import in_play
from truss.layout.programs.linear_programs import solve_general
from truss.layout.programs.many_cases import FEW_CASES
from truss.layout.solution import Solution, Stop, WarmStart
from truss.layout.solver_choice import solve_on
from truss.layout.transmission import find_placements
from truss.layout.unknowns import Unknowns
from truss.mechanics.overlaps import merge_duplicates
from truss.mechanics.statics import Layout
from truss.problem.model import is_varying

HAIRLINE = 1e-4  # of the largest area
THINNER_CUTS = 1e-5, 1e-6, 1e-7, 1e-8, 3e-9, 1e-9, 1e-11  # tried in turn where equilibrium needs hairlines
DUST = 1e-12
EXACT = 1e-9  # the gap of an exact solve; rounding allows little less
FREE_LOSS, MOST_LOSS = 1e-7, 1e-5  # what a cleaner truss may always lose, and may lose within the tolerance
MOST_FOR_EXACT = 1e7  # the cube of the cases times the square of the nodes: past it an exact solve takes seconds
NEARLY_EXACT, FINER = 1e-6, 30  # with more, the finish is this many times nearer than the solve, down to that gap
MANY_BARS, TAUT_RATIO, FAINT_SHARE = 10_000, 0.99, 1e-5  # among so many, only the taut and the visible are tried first
THIN_CUTS, MOST_ROOM = (3.0, 1.0, 0.3), 1e-2  # of the largest area, times the share that the value may still lose
THINNED_GAP = 1e-5  # at which a bar that is not needed falls below a hairline
MOST_FOR_VERTEX = 1500  # bars times cases squared; past it a vertex costs seconds, and looks no different
# With ties only, the reactions fix the volume (Maxwell's theorem), so countless nets tie, and a vertex is far cleaner.
MOST_FOR_ONE_WAY_VERTEX = 30_000


def is_exact(ground: GroundStructure) -> bool:
    """Return whether an exact solve is worth its cost. Varying loads would repeat it for each new state."""
    cases = len(ground.loads)
    if not formulation_of(ground).has_vertex:
        return False
    return cases <= FEW_CASES or (
        cases**3 * len(ground.points) ** 2 <= MOST_FOR_EXACT and not is_varying(ground.problem)
    )


def finish(
    unknowns: Unknowns, group: list[Symmetry], rough: Solution, solver: str, allowed: float, stop: Stop
) -> Layout | None:
    """Return the optimum on the rough solution's bars, less hairline bars if the value stays within `allowed`."""
    ground = unknowns.ground
    assert rough.layout is not None
    gap = EXACT if is_exact(ground) else max((allowed / rough.certificate.work(ground) - 1) / FINER, NEARLY_EXACT)
    exact = None if formulation_of(ground).has_vertex else _solve_without_thin(unknowns, rough, solver, allowed, stop)
    if exact is None:
        exact = rough if rough.slack <= max(gap, 10 * EXACT) else _solve_tighter(unknowns, rough, solver, gap, stop)
    if exact is None or exact.layout is None or stop():
        return None
    most_loss = MOST_LOSS if gap == EXACT else np.inf
    allowed = max(exact.scaled_value * (1 + FREE_LOSS), min(allowed, exact.scaled_value * (1 + most_loss)))
    for layout in _sparse_layouts(unknowns, exact.layout, solver, gap, stop):
        clean = tidy(ground, group, layout)
        if clean is not None and formulation_of(ground).scaled_value(clean) <= allowed:
            return clean
    return None


def _solve_without_thin(
    unknowns: Unknowns, rough: Solution, solver: str, allowed: float, stop: Stop
) -> Solution | None:
    """Spend what is left of the tolerance on leaving out thin bars, where the optimum has no sparse vertex."""
    assert rough.layout is not None and rough.state is not None
    shares, room = rough.layout.areas / rough.layout.areas.max(), allowed / rough.certificate.work(unknowns.ground) - 1
    for cut in THIN_CUTS:
        kept = shares > cut * min(room, MOST_ROOM)
        if stop() or formulation_of(unknowns.ground).rebalance(rough.layout.only(kept)) is None:
            continue
        warm = WarmStart(rough.state[kept], rough.certificate.scaled(1 / (1 + rough.slack)))
        thinned = solve_on(unknowns, rough.layout.bars[kept], solver, min(room / FINER, THINNED_GAP), stop, warm)
        if thinned is not None and thinned.scaled_value <= allowed:
            return thinned
    return None


def _solve_tighter(unknowns: Unknowns, rough: Solution, solver: str, gap: float, stop: Stop) -> Solution | None:
    """Solve again, tightly. Slack bars only slow that down, so they are left out unless it then goes wrong."""
    assert rough.layout is not None
    bars, areas = rough.layout.bars, rough.layout.areas
    ratios = rough.certificate.ratios(unknowns.ground, bars)
    # The field of a cone program touches its limits, where a solver could not start.
    inside = 1.0 if formulation_of(unknowns.ground).is_linear else 1 / (1 + rough.slack)
    few = [(ratios > TAUT_RATIO) | (areas > FAINT_SHARE * areas.max())] if len(bars) > MANY_BARS else []
    for kept in (*few, in_play(ratios, areas), np.ones(len(bars), dtype=bool)):
        warm = None if rough.state is None else WarmStart(rough.state[kept], rough.certificate.scaled(inside))
        exact = solve_on(unknowns, bars[kept], solver, gap, stop, warm)
        if kept.all() or (exact is not None and exact.scaled_value <= rough.scaled_value * (1 + gap)):
            break
    return exact


def _sparse_layouts(unknowns: Unknowns, centre: Layout, solver: str, gap: float, stop: Stop) -> Iterator[Layout]:
    """Yield layouts on ever more of the bars, the cleanest first."""
    tried, formulation = 0, formulation_of(unknowns.ground)
    most = MOST_FOR_ONE_WAY_VERTEX if unknowns.ground.pricing.sense else MOST_FOR_VERTEX
    for cut in (HAIRLINE, *THINNER_CUTS):
        layout = _above(centre, cut)
        if len(layout.bars) == tried:
            continue
        tried = len(layout.bars)
        # A cheap test first: a general solver is slow to find that too few bars are left.
        if not unknowns.may_carry(layout):
            continue
        is_large = len(layout.bars) * unknowns.loads.shape[1] ** 2 > most
        if not formulation.has_vertex or (formulation.is_linear and is_large):
            yield layout
        elif (vertex := _vertex(unknowns, layout, cut, solver, gap, stop)) is not None:
            yield vertex
        if stop():
            return
    yield centre


def _vertex(unknowns: Unknowns, layout: Layout, cut: float, solver: str, gap: float, stop: Stop) -> Layout | None:
    """Return an optimum on these bars with none thinner than the cut. Among ties, a vertex has the fewest bars."""
    for _ in range(4):
        if formulation_of(unknowns.ground).is_linear:
            solution = solve_general(unknowns, layout.bars, EXACT, stop, "vertex")
        else:
            solution = solve_on(unknowns, layout.bars, solver, gap, stop)
        if solution is None or solution.layout is None:
            break
        used = _above(solution.layout, 1e-13)
        if len((layout := _above(used, cut)).bars) == len(used.bars):
            return used
        if not unknowns.may_carry(layout):
            break
    return None


def _above(layout: Layout, cut: float) -> Layout:
    return layout.only(layout.areas > cut * layout.areas.max())


def tidy(ground: GroundStructure, group: list[Symmetry], layout: Layout) -> Layout | None:
    layout = symmetrise(group, layout)
    ground = ground.with_placements(find_placements(ground, layout))
    clean = formulation_of(ground).rebalance(join_collinear(ground, layout))
    if (
        clean is not None and clean.areas.min() < DUST * clean.areas.max()
    ):  # a cut has left some bars with nothing to do
        return formulation_of(ground).rebalance(join_collinear(ground, _above(clean, DUST))) or clean
    return clean


def symmetrise(group: list[Symmetry], layout: Layout) -> Layout:
    """Return the mean of a layout's images, which by convexity is no worse than it."""
    bars, areas, forces = [], [], []
    for symmetry in group:
        turned = np.empty(layout.forces.shape)
        turned[:, symmetry.cases] = layout.forces * symmetry.signs
        bars.append(symmetry.nodes[layout.bars])
        areas.append(layout.areas)
        forces.append(turned)
    return merge_duplicates(Layout(np.vstack(bars), np.concatenate(areas) / len(group), np.vstack(forces) / len(group)))


def join_collinear(ground: GroundStructure, layout: Layout) -> Layout:
    """Join each straight run of bars, through joints that carry nothing else, into one member."""
    if ground.pricing.weight or ground.problem.domain.bars is not None:
        return layout  # those joints carry weight, or the longer bar is not the user's
    ends = layout.bars.ravel()
    order = np.argsort(ends, kind="stable")
    pairs = order[np.bincount(ends)[ends[order]] == 2].reshape(-1, 2)
    joints, (first, second) = ends[pairs[:, 0]], pairs.T // 2
    outward = np.repeat(directions_of(ground.points, layout.bars), 2, axis=0) * np.tile(
        [[1], [-1]], (len(layout.bars), 1)
    )
    straight = np.linalg.norm(outward[pairs].sum(axis=1), axis=1) < 1e-8
    alike = abs(layout.forces[first] - layout.forces[second]).max(axis=1) <= 1e-6 * abs(layout.forces[first]).max(
        axis=1
    )
    through = straight & alike & ~ground.loads[:, joints].any(axis=(0, 2))

    count, lengths = len(layout.bars), lengths_of(ground.points, layout.bars)

    def runs_of(links: np.ndarray) -> np.ndarray:
        graph = sparse.coo_array((np.ones(links.sum()), (first[links], second[links])), (count, count))
        return connected_components(graph, directed=False)[1]

    runs = runs_of(through)
    through &= np.bincount(runs, lengths)[runs[first]] <= ground.longest
    runs = runs_of(through)
    outer = np.flatnonzero(~np.isin(ends, joints[through]))
    bars = ends[outer[np.argsort(runs[outer // 2], kind="stable")]].reshape(-1, 2)
    mean = sparse.csr_array((lengths / np.bincount(runs, lengths)[runs], (runs, np.arange(count))))
    # A joined member may coincide with one that overlapped its run.
    return merge_duplicates(Layout(bars, mean @ layout.areas, mean @ layout.forces))
