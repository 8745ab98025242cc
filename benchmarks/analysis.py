"""The cost of `truss.analyse` as the members grow tenfold, under 50 combinations, beside one bare sparse solve.

python benchmarks/analysis.py
"""

import time
from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import splu

import truss
from scale import unit_of_time
from truss import Combination, Domain, Goal, Load, Material, Problem, Section, Support
from truss.design.model import analysis_of

STEEL = Material(210e6, 355e3, 355e3, weight=77)
COMBINATIONS, CASES = 50, 10


def space_frame(side):
    """A double-layer roof on its edges: squares above, offset squares below, and four diagonals to each lower node."""
    top = np.arange((side + 1) ** 2).reshape(side + 1, side + 1)
    low = top.size + np.arange(side**2).reshape(side, side)
    nodes = [[2 * i, 2, 2 * k] for i, k in np.ndindex(top.shape)]
    nodes += [[2 * i + 1, 0, 2 * k + 1] for i, k in np.ndindex(low.shape)]
    pairs = [pair for layer in (top, low) for pair in ((layer[:-1], layer[1:]), (layer[:, :-1], layer[:, 1:]))]
    pairs += [(low, top[i : i + side, k : k + side]) for i, k in np.ndindex(2, 2)]
    bars = np.vstack([np.column_stack([one.ravel(), other.ravel()]) for one, other in pairs])
    rng = np.random.default_rng(0)
    loads = [Load("top", per_area=[0, -0.5, 0], case="0")]
    loads += [
        Load(nodes[node], rng.normal(size=3) * 50, str(case))
        for case, node in enumerate(rng.choice(low.ravel(), CASES - 1), 1)
    ]
    factors = [
        {str(case): factor for case, factor in enumerate(rng.uniform(0, 1.5, CASES))} for _ in range(COMBINATIONS)
    ]
    return Problem(
        Domain(nodes=nodes, bars=bars, areas=[0.004] * len(bars)),
        [Support(side) for side in ("left", "right", "front", "back")],
        loads,
        STEEL,
        Goal("volume"),
        section=Section("tube", 0.05, code="EN 1993", curve="a"),
        combinations=list(map(Combination, factors)),
    )


def bare_solve(design):
    """Factorise the same stiffness matrix with SciPy, and solve for as many loads as there are combinations."""
    springs = analysis_of(design).truss.springs
    started = time.perf_counter()
    stiffness = ((springs.matrix * springs.stiffness) @ springs.matrix.T).tocsc()
    factor = splu(stiffness, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    factor.solve(np.ones((stiffness.shape[0], COMBINATIONS)))
    return time.perf_counter() - started


if __name__ == "__main__":
    unit = unit_of_time()
    print("| members | analysis | one bare solve | ratio | with 50 buckling factors |\n" + "|---" * 5 + "|")
    for side in (30, 50, 158):
        problem, times = space_frame(side), []
        for each in (replace(problem, section=None), problem):  # a section brings the buckling factors
            started = time.perf_counter()
            design = truss.analyse(each, time_limit=1e-9)
            assert design.stability.mechanisms == 0  # which also finds them
            times.append(time.perf_counter() - started)
        if side != 30:  # the first run loads the compiled code
            bare, buckling = bare_solve(design), f"{times[1]:.2g} s = {times[1] / unit:.2g} B"
            print(f"| {len(design.members):,} | {times[0]:.2g} s | {bare:.2g} s | {times[0] / bare:.0f} | {buckling} |")
