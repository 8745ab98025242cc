"""Time and memory from small grids to huge ones.

    python benchmarks/scale.py              every table but the last; about ten minutes
    python benchmarks/scale.py shapes       one of: shapes, sizes, solids, crossover
    python benchmarks/scale.py 341x171      one long run on that grid

Each solve runs in a process of its own, after a warm-up, and is timed from problem to checked design.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import truss
from truss import Domain, Goal, Load, Problem, Support
from truss.layout.first_order import thesis_form
from truss.layout.formulations import ground_for

LIGHTEST, WALL = Goal("volume"), [Support("left")]
PATIENCE = 30  # seconds given to a solver that is only there for comparison


def cantilever(*grid, at="right-middle"):
    return Problem(Domain(grid), WALL, [Load(at, [0, -1, 0][: len(grid)])], goal=LIGHTEST)


def several_cases(grid, goal=LIGHTEST):
    loads = [Load("right-middle", [0, -1], "a"), Load("top-right", [3.5, 0], "b"), Load("bottom-middle", [0, -1], "c")]
    return Problem(Domain(grid), WALL, loads, goal=goal)


L_SHAPE = Domain(
    (91, 91),
    outline=[[0, 0], [1, 0], [1, 0.4], [0.4, 0.4], [0.4, 1], [0, 1]],
    holes=[[[0.1, 0.5], [0.3, 0.5], [0.3, 0.7], [0.1, 0.7]]],
)
SPAN = [Support("bottom-left"), Support("bottom-right", "y")]
SHAPES = {
    "41x21, load at `right-middle` (B)": cantilever(41, 21),
    "41x21, load at `bottom-right`": cantilever(41, 21, at="bottom-right"),
    "29x29, load at `top-right`": cantilever(29, 29, at="top-right"),
    "57x15 span, load at a quarter": Problem(Domain((57, 15)), SPAN, [Load([14, 0], [0, -1])], goal=LIGHTEST),
}
SIZES = {
    **{f"{x}x{y}": (cantilever(x, y), 1e-4) for x, y in [(9, 9), (21, 11), (41, 21), (81, 41)]},
    "121x61, load at `bottom-right`": (cantilever(121, 61, at="bottom-right"), 1e-3),
    "161x81": (cantilever(161, 81), 1e-3),
    "21x10x10 box": (cantilever(21, 10, 10), 1e-4),
    "L-shape with a hole": (Problem(L_SHAPE, [Support("top")], [Load([1, 0.2], [0, -1])], goal=LIGHTEST), 1e-3),
    "41x21, three cases": (several_cases((41, 21)), 1e-3),
}
CORNERS = [Support([0, 0, 0]), Support([24, 0, 0], "y"), Support([0, 0, 20], "y"), Support([19, 0, 17], "xy")]
PUSHES = [Load([4, 40, 3], [1, -3, 0.4]), Load([11, 23, 11], [0, 0, -1])]
SOLIDS = {  # each with whether the interior point is tried too
    "21x11x11, load at (20, 2, 3)": (cantilever(21, 11, 11, at=[20, 2, 3]), True),
    "31x16x16, load at (30, 3, 4)": (cantilever(31, 16, 16, at=[30, 3, 4]), True),
    "41x21x21, load at (40, 4, 6)": (cantilever(41, 21, 21, at=[40, 4, 6]), False),
    "61x31x31, load at (60, 6, 9)": (cantilever(61, 31, 31, at=[60, 6, 9]), False),
    "25x9x21 roof on four supports": (
        Problem(Domain((25, 9, 21)), CORNERS, [Load("top", [0, -1, 0])], goal=LIGHTEST),
        False,
    ),
    "12x41x12 tower, two loads": (Problem(Domain((12, 41, 12)), [Support("bottom")], PUSHES, goal=LIGHTEST), False),
    "121x61, load at `bottom-right`": (cantilever(121, 61, at="bottom-right"), True),
}
CROSSOVER = {
    **{f"{n}x{n}": cantilever(n, n, at="bottom-right") for n in (5, 9, 11, 13)},
    "15x9, three cases, volume": several_cases((15, 9)),
    "15x9, three cases, summed compliance": several_cases((15, 9), Goal(combine="sum")),
    "15x9, three cases, worst compliance": several_cases((15, 9), Goal()),
}


def measure(problem, solver, tol, plain, time_limit):
    if plain:
        sys.modules["cvxopt"] = None
    truss.optimize(cantilever(21, 11), "interior")
    truss.optimize(cantilever(3, 3), solver)
    # This loads what the problem needs.
    truss.optimize(cantilever(15, 9, 9, at=[14, 1, 2]) if solver == "pdhg" else problem, solver, tol, time_limit=0.3)
    designs = [truss.optimize(problem, solver, tol, time_limit=time_limit)]
    if designs[0].seconds < 2:
        designs += [truss.optimize(problem, solver, tol) for _ in range(2)]
    design = sorted(designs, key=lambda design: design.seconds)[len(designs) // 2]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return design, peak


def baseline(problem):
    """The seconds that SciPy's interior-point method takes on all bars, and the volume that it finds."""
    ground = ground_for(problem)
    _, A, d = thesis_form(ground)
    A = A / ground.space.scale
    split, started = sparse.hstack([A, -A]), time.perf_counter()
    lp = linprog(np.ones(split.shape[1]), A_eq=split, b_eq=d[:, 0], method="highs-ipm")
    return time.perf_counter() - started, lp.fun


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def solve(problem, tol=1e-4, solver="interior", plain=False, time_limit=None):
    return apart(measure, problem, solver, tol, plain, time_limit)


def row(*cells, header=False):
    print(
        "\n" * header + "| " + " | ".join(map(str, cells)) + " |" + header * ("\n" + "|---" * len(cells) + "|"),
        flush=True,
    )


def took(design):
    return (
        f"{design.seconds:.3g} s" if design.status == "optimal" else f"gap {design.gap:.0e} at {design.seconds:.0f} s"
    )


def shapes():
    row("problem", "candidates", "linprog", "`fast`", "times faster", "plain", "times faster", header=True)
    times = []
    for name, problem in SHAPES.items():
        seconds, volume = apart(baseline, problem)
        designs = [solve(problem, plain=plain)[0] for plain in (False, True)]
        assert all(design.lower_bound <= volume * (1 + 1e-7) and design.value <= volume * 1.0001 for design in designs)
        cells = (cell for design in designs for cell in (took(design), f"{seconds / design.seconds:.0f}"))
        row(name, f"{designs[0].candidates:,}", f"{seconds:.1f} s", *cells)
        times.append(seconds)
    return times[0]


def unit_of_time():
    """B: the seconds that the baseline takes on the 41x21 cantilever."""
    return apart(baseline, cantilever(41, 21))[0]


def sizes(unit=None):
    unit = unit or unit_of_time()
    row("problem", "nodes", "candidates", "gap asked", "volume", "`fast`", "plain", header=True)
    for name, (problem, tol) in SIZES.items():
        runs = [solve(problem, tol, plain=plain) for plain in (False, True)]
        cells = (f"{took(design)} = {design.seconds / unit:.2g} B, {peak:,.0f} MB" for design, peak in runs)
        design = runs[0][0]
        row(
            name,
            f"{len(design.nodes):,}",
            f"{design.candidates:,}",
            f"{tol:g}",
            f"{design.value:.6g}",
            *cells,
        )


def solids(unit=None):
    """Fine grids, with and without factorising. The interior point is given up after 4 B."""
    unit = unit or unit_of_time()
    print(f"B is {unit:.1f} s.")
    row("problem", "candidates", "volume", "`pdhg`", "`interior`", header=True)
    for name, (problem, compares) in SOLIDS.items():
        runs = [solve(problem, 1e-3, "pdhg")] + [solve(problem, 1e-3, time_limit=4 * unit) for _ in range(compares)]
        cells = [f"{took(design)} = {design.seconds / unit:.2g} B, {peak:,.0f} MB" for design, peak in runs]
        row(name, f"{runs[0][0].candidates:,}", f"{runs[0][0].value:.6g}", *(*cells, "")[:2])


def crossover():
    names = ("incdec", "interior", "highs", "clarabel")
    row("problem", "candidates", *names, header=True)
    for name, problem in CROSSOVER.items():
        designs = []
        for solver in names:
            try:
                designs.append(solve(problem, solver=solver, time_limit=PATIENCE)[0])
            except truss.ProblemError:
                designs.append(None)
        row(name, f"{designs[1].candidates:,}", *(took(design) if design else "n/a" for design in designs))


def long_run(grid):
    design, peak = solve(cantilever(*grid), 1e-3, time_limit=1200)
    print(f"{design.candidates:,} candidates: {took(design)}, {peak:,.0f} MB, gap {design.gap:.1e}")
    print(f"volume {design.value / (grid[1] - 1):.5f} P h, {len(design.members):,} members, {design.history[-2]}")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        unit = shapes()
        sizes(unit)
        solids(unit)
        crossover()
    elif sys.argv[1][0].isdigit():
        long_run([int(count) for count in sys.argv[1].split("x")])
    else:
        {"shapes": shapes, "sizes": sizes, "solids": solids, "crossover": crossover}[sys.argv[1]]()
