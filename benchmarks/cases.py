"""Time and memory against the count of load cases, in the unit B of `scale.py`. About four minutes."""

import numpy as np

from scale import LIGHTEST, SPAN, row, solve, took, unit_of_time
from truss import Combination, Domain, Goal, Load, Problem, Support

OBJECTIVES = {"volume": LIGHTEST, "worst compliance": Goal(), "summed compliance": Goal(combine="sum")}


def rolling(goal):
    """A unit load at each bottom node in turn."""
    return Problem(Domain((25, 7)), SPAN, [Load([x, 0], [0, -1], f"at {x}") for x in range(1, 24)], goal=goal)


def scattered(grid, supports, count, goal):
    """Each case is one slanting load on a node."""
    rng = np.random.default_rng(0)
    places = [rng.integers([1, *[0] * (len(grid) - 1)], [grid[0] - 1, *grid[1:]]) for _ in range(count)]
    forces = rng.normal(size=(count, len(grid))) * 0.3 - np.eye(len(grid))[1]
    return Problem(
        Domain(grid), supports, [Load(*pair, f"case {k}") for k, pair in enumerate(zip(places, forces))], goal=goal
    )


def patterned(count):
    """So many combinations, of which one has a load that may be on any of four nodes."""
    plain = scattered((25, 7), SPAN, count - 1, LIGHTEST)
    crowd = Load([[6, 0], [18, 0]], [0, -2], "crowd", points=4, pattern=True)
    combinations = [Combination({case: 1}) for case in (*plain.cases, "crowd")]
    return Problem(plain.domain, SPAN, [*plain.loads, crowd], goal=LIGHTEST, combinations=combinations)


def sixteen_patterns():
    loads = [Load([x, 4], [0, -size], pattern=size > 1) for x in (6, 8, 10, 12) for size in (0.204, 3.546)]
    return Problem(Domain((19, 5)), [Support([0, 0]), Support([18, 0])], loads, goal=LIGHTEST)


if __name__ == "__main__":
    unit = unit_of_time()

    def cell(problem, tol):
        design, peak = solve(problem, tol)
        return f"{took(design)} = {design.seconds / unit:.2g} B, {peak:,.0f} MB"

    print(f"B = {unit:.1f} s")
    row("problem", "gap asked", "time and memory", header=True)
    for name, goal in OBJECTIVES.items():
        row(f"25x7 span, 23 cases, {name}", 0.001, cell(rolling(goal), 1e-3))
    row("19x5 span, 16 patterns", 0.0001, cell(sixteen_patterns(), 1e-4))
    families = {
        "25x7, volume": lambda count: scattered((25, 7), SPAN, count, LIGHTEST),
        "25x7, worst compliance": lambda count: scattered((25, 7), SPAN, count, Goal()),
        "8x4x4, volume": lambda count: scattered((8, 4, 4), [Support("left")], count, LIGHTEST),
        "25x7, volume, with a pattern": patterned,
    }
    row("to a gap of 0.01", "10 cases", "30 cases", "100 cases", header=True)
    for name, family in families.items():
        row(name, *(cell(family(count), 1e-2) for count in (10, 30, 100)))
