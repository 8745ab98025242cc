"""Decks for CalculiX that are written without the project's own exporter, and what it finds from them."""

import re
import subprocess

import numpy as np

BEAMS = 16  # quadratic beam elements in a member


def run(lines, folder):
    (folder / "job.inp").write_text("\n".join(lines) + "\n")
    subprocess.run(["ccx", "job"], capture_output=True, check=True, cwd=folder, timeout=120)
    return (folder / "job.dat").read_text()


def _row(*numbers):
    return ", ".join(f"{number:.12g}" for number in numbers)


def lateral_factor(nodes, bars, tubes, modulus, supports, restraints, loads, folder):
    """Return the lowest factor at which a plane frame of round tubes buckles along z.

    `tubes` has each bar's diameter and wall, `supports` each node's held axes, and `restraints` each node's stiffness.
    """
    points, lines = [(*node, 0.0) for node in nodes], ["*MATERIAL, NAME=M", "*ELASTIC", _row(modulus, 0.3)]
    for number, ((start, end), (diameter, wall)) in enumerate(zip(bars, tubes)):
        chain = [start + 1, *range(len(points) + 1, len(points) + 2 * BEAMS), end + 1]
        points += np.linspace(points[start], points[end], 2 * BEAMS + 1)[1:-1].tolist()
        lines += [f"*ELEMENT, TYPE=B32R, ELSET=B{number}"]
        lines += [_row(BEAMS * number + k + 1, *chain[2 * k : 2 * k + 3]) for k in range(BEAMS)]
        lines += [f"*BEAM SECTION, ELSET=B{number}, MATERIAL=M, SECTION=PIPE", _row(diameter / 2, wall), "0., 0., 1."]
    for node, stiffness in restraints.items():
        if stiffness:
            lines += [f"*ELEMENT, TYPE=SPRING1, ELSET=S{node}", _row(10_000 + node, node + 1)]
            # A buckling step of CalculiX counts a spring twice, as the closed form of a column on a spring shows.
            lines += [f"*SPRING, ELSET=S{node}", "3", f"{stiffness / 2:.6e}"]
    lines += ["*BOUNDARY", *(_row(node + 1, axis, axis) for node, axes in supports.items() for axis in (*axes, 3))]
    lines += [_row(node + 1, 3, 3) for node, stiffness in restraints.items() if not stiffness]
    lines += ["*STEP", "*BUCKLE", "6, 1e-6", "*CLOAD"]
    # CalculiX finds the factors nearest to 1, so the loads are made small enough to put them all above it.
    lines += [_row(node + 1, axis + 1, force[axis] / 100) for node, force in loads.items() for axis in (0, 1)]
    lines += ["*NODE PRINT, NSET=ALL", "U", "*END STEP"]
    text = run(["*NODE, NSET=ALL", *(_row(k, *point) for k, point in enumerate(points, 1)), *lines], folder)
    head, *modes = text.split("E I G E N V A L U E    N U M B E R")
    factors = map(float, re.findall(r"^ +\d+ +(\S+)\s*$", head, re.MULTILINE))
    for factor, mode in zip(factors, modes):
        moves = abs(np.array(re.findall(r"^ +\d+ +(\S+) +(\S+) +(\S+)\s*$", mode, re.MULTILINE), float))
        if factor > 0 and moves[:, 2].max() > moves[:, :2].max():
            return factor / 100
    raise AssertionError("CalculiX found no mode out of the plane")


def frequencies(nodes, bars, areas, modulus, density, held, masses, count, folder):
    """Return the lowest frequencies of a space truss, in SI units, whose `held` nodes are pinned.

    CalculiX makes its own bars into solids, which bend. So each is a spring here, with a sixth of its mass at each
    end and the rest at a middle that follows them: by Simpson's rule, that is the kinetic energy of a straight bar.
    """
    points, lines = np.vstack([nodes, np.array(nodes)[np.array(bars)].mean(axis=1)]), []
    lumps = np.array([masses.get(node, 0.0) for node in range(len(points))])
    for number, ((start, end), area) in enumerate(zip(bars, areas)):
        length, middle = np.linalg.norm(points[end] - points[start]), len(nodes) + number
        lumps[[start, middle, end]] += density * area * length * np.array([1, 4, 1]) / 6
        lines += [f"*ELEMENT, TYPE=SPRINGA, ELSET=B{number}", _row(number + 1, start + 1, end + 1)]
        lines += [f"*SPRING, ELSET=B{number}", "", f"{modulus * area / length:.9e}", "*EQUATION"]
        for axis in 1, 2, 3:
            lines += ["3", _row(middle + 1, axis, 2, start + 1, axis, -1, end + 1, axis, -1)]
    for node, mass in enumerate(lumps):
        lines += [f"*ELEMENT, TYPE=MASS, ELSET=M{node}", _row(10_000 + node, node + 1)]
        lines += [f"*MASS, ELSET=M{node}", f"{mass:.9e}"]
    lines += ["*BOUNDARY", *(_row(node + 1, 1, 3) for node in held), "*STEP", "*FREQUENCY", f"{count}", "*END STEP"]
    text = run(["*NODE, NSET=ALL", *(_row(k, *point) for k, point in enumerate(points, 1)), *lines], folder)
    table = text.split("P A R T I C I P A T I O N")[0]
    return [float(each) for each in re.findall(r"^ +\d+ +\S+ +\S+ +(\S+) +\S+\s*$", table, re.MULTILINE)]
