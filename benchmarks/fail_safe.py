"""The fail-safe truss on an 11x7 grid beside its ordinary optimum, in the unit B of `scale.py`. About three minutes.

python benchmarks/fail_safe.py [GAP]
"""

import sys
from dataclasses import replace

from scale import LIGHTEST, SPAN, WALL, row, solve, took, unit_of_time
from truss import Domain, Goal, Load, Problem, Support

DOWN, PINS = [0, -1], [Support("bottom-left"), Support("bottom-right")]
JOBS = {
    "cantilever, load at the middle of its end": (WALL, [Load("right-middle", DOWN)]),
    "cantilever, load at its corner": (WALL, [Load("bottom-right", DOWN)]),
    "cantilever, two cases": (WALL, [Load("bottom-right", DOWN), Load("top-right", [1, 0.3], "wind")]),
    "pin and roller, central load": (SPAN, [Load("bottom-middle", DOWN)]),
    "two pins, uniform load on top": (PINS, [Load("top", per_length=DOWN)]),
}


if __name__ == "__main__":
    tol, unit = float(sys.argv[1]) if sys.argv[1:] else 1e-2, unit_of_time()
    print(f"B = {unit:.1f} s")
    row("11x7", "volume", "over the ordinary", "members", "damage states", f"to a gap of {tol:g}", header=True)
    for name, (supports, loads) in JOBS.items():
        ordinary = Problem(Domain((11, 7)), supports, loads, goal=LIGHTEST)
        design, _ = solve(replace(ordinary, goal=Goal("volume", fail_safe=True)), tol)
        excess, time = design.value / solve(ordinary)[0].value - 1, f"{took(design)} = {design.seconds / unit:.2g} B"
        row(name, f"{design.value:.4g}", f"{excess:.0%}", len(design.members), len(design.certificate.weights), time)
