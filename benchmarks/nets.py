"""The best trusses with at most N members, beside Prager's nets, in the unit B of `scale.py`. About three minutes.

python benchmarks/nets.py
"""

import truss
from scale import LIGHTEST, SPAN, WALL, row, unit_of_time
from truss import Domain, Load, Problem

MICHELL = 4.498115
PRAGER = {18: 0.558, 32: 0.287, 72: 0.117, 200: 0.039}  # percent above Michell's limit
DOWN = [0, -1]
OTHERS = {
    "3:1 cantilever, 37x13": (Problem(Domain((37, 13)), WALL, [Load("right-middle", DOWN)], goal=LIGHTEST), 200),
    "2:1, load at a corner, 31x16": (Problem(Domain((31, 16)), WALL, [Load("bottom-right", DOWN)], goal=LIGHTEST), 150),
    "4:1 span, 37x10": (Problem(Domain((37, 10)), SPAN, [Load("top-middle", DOWN)], goal=LIGHTEST), 70),
    "13x7x7 cantilever": (Problem(Domain((13, 7, 7)), WALL, [Load([12, 2, 3], [0, -1, 0.3])], goal=LIGHTEST), 40),
    "17x9, two cases": (
        Problem(Domain((17, 9)), WALL, [Load([16, 0], DOWN, "a"), Load([8, 0], [0, -2], "b")], goal=LIGHTEST),
        30,
    ),
}


if __name__ == "__main__":
    unit = unit_of_time()
    print(f"B = {unit:.1f} s")
    row("N", "members", "above Michell's limit", "Prager's net", "time", header=True)
    for most, excess in PRAGER.items():
        design = truss.optimize(truss.example("prager-net"), members=most)
        time = f"{design.seconds:.1f} s = {design.seconds / unit:.2g} B"
        row(most, len(design.members), f"{design.value / MICHELL - 1:.3%}", f"{excess}%", time)
    row("problem", "N", "members", "the grid's members", "against the grid's volume", "time", header=True)
    for name, (problem, most) in OTHERS.items():
        design = truss.optimize(problem, members=most)
        grid, time = design.changes[0], f"{design.seconds:.1f} s = {design.seconds / unit:.2g} B"
        row(name, most, len(design.members), grid.members, f"{design.value / grid.value - 1:+.2%}", time)
