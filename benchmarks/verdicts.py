"""Size and search random jobs that are prone to sway and snap, and give each truss that passes to CalculiX.

python benchmarks/verdicts.py [JOBS] [FIRST_SEED]

CalculiX follows the deformed shape, with the code's sway and under random patterns and directions of the loads. The
loads and the resistances are worked out here, and nothing but the joints and the sections' names comes from `truss`.
"""

import itertools
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

import truss
from truss import Build, Combination, Domain, Goal, Load, Material, Problem, Section, Support, Units
from truss.building.sizing import continuous, discrete
from truss.design import analysing

MODULUS, YIELD, WEIGHT = 210e6, 355e3, 77
ALLOWANCE = 1 / (1 - 1 / 10)  # the amplification that a code neglects, at a buckling factor of 10
COMBINATIONS = [Combination({"dead": 1.35, "self_weight": 1.35, "live": 1.5}), Combination({"dead": 1, "wind": 1.5})]


def arch(rng):
    """A shallow trussed arch between pins."""
    bays, span = 2 * rng.integers(2, 5), rng.uniform(10, 30)
    x = np.linspace(0, span, 2 * bays + 1)
    y = 4 * rng.uniform(0.02, 0.1) * x * (1 - x / span) + np.arange(len(x)) % 2 * span * rng.uniform(0.008, 0.03)
    bars = [(k, k + step) for step in (1, 2) for k in range(len(x) - step)]
    return np.column_stack([x, y]), bars, [0, len(x) - 1], list(range(1, len(x), 2))[:6]


def tower(rng, legs):
    """A slender tower, plane on two legs or solid on three."""
    levels, width = rng.integers(4, 9), rng.uniform(0.5, 1.2)
    plan = width * np.array([[0, 0], [1, 0], [0.5, 0.87]])[:legs]
    nodes = np.array([[x, 2.0 * level, z] for level in range(levels) for x, z in plan])[:, :legs]
    bars = []
    for level, leg in itertools.product(range(1, levels), range(legs)):
        here, beside = legs * level + leg, legs * level + (leg + 1) % legs
        bars += [(here - legs, here)] + ([(here, beside), (here - legs, beside)] if legs == 3 or leg == 0 else [])
    return nodes, bars, list(range(legs)), list(range(len(nodes) - legs, len(nodes)))


def dome(rng):
    """A shallow star dome: a crown, a ring and six supports."""
    radius, rise, turns = rng.uniform(4, 9), rng.uniform(0.1, 0.3), np.arange(6) * math.pi / 3
    ring = [[radius / 2 * math.cos(t), 0.72 * rise * radius, radius / 2 * math.sin(t)] for t in turns]
    feet = [[radius * math.cos(t), 0, radius * math.sin(t)] for t in turns + math.pi / 6]
    bars = [
        pair
        for k in range(6)
        for pair in ((0, 1 + k), (1 + k, 1 + (k + 1) % 6), (1 + k, 7 + k), (1 + k, 7 + (k - 1) % 6))
    ]
    return np.array([[0, rise * radius, 0], *ring, *feet]), bars, list(range(7, 13)), [0, 1, 2, 4]


def box(rng, dimension):
    """A domain for the search: a shallow span between pins, a slender mast, or a flat roof on its corners."""
    if rng.random() < 0.5:
        size = np.array([rng.uniform(0.6, 1.5), rng.uniform(8, 14), 1.0]).round(1)
        size[2] = size[0]
        loaded, grid = [size * [0.5, 1, 0.5]], (3, 7, 3)
    else:
        size = np.array([rng.uniform(8, 16), rng.uniform(0.5, 1.2), rng.uniform(5, 9)]).round(1)
        loaded, grid = [size * [share, 1, 0.5] for share in (0.25, 0.5, 0.75)], (5, 2, 3)
    corners = [size * [x, 0, z] for x in (0, 1) for z in (0, 1)[: dimension - 1]]
    held, loaded = ([point[:dimension].tolist() for point in points] for points in (corners, loaded))
    return Domain(grid[:dimension], size[:dimension]), held, loaded


def random_job(seed):
    """Return a problem, and whether it is for the search. The seed's last digit chooses its kind."""
    rng, kind = np.random.default_rng(seed), seed % 10
    if searched := kind >= 7:
        domain, held, loaded = box(rng, 3 if kind == 9 else 2)
    else:
        nodes, bars, held, loaded = arch(rng) if kind < 3 else tower(rng, kind - 1) if kind < 5 else dome(rng)
        domain, held, loaded = Domain(nodes=nodes, bars=bars), nodes[held].tolist(), nodes[loaded].tolist()
    dimension, size = len(held[0]), 10 ** rng.uniform(0.7, 2.1)
    down, side = -size * np.eye(dimension)[1], size * rng.uniform(0.002, 0.05) * np.eye(dimension)[0]
    loads = [Load(at, down, "dead") for at in loaded] + [Load(at, down, "live", pattern=seed % 3 == 0) for at in loaded]
    loads += [Load(at, side, "wind", turning=dimension == 3) for at in loaded]
    code = {"code": "AISC 360"} if rng.random() < 0.3 else {"code": "EN 1993", "curve": "a"}
    section = Section(catalogue="CHS", **code) if rng.random() < 0.7 else Section("tube", 0.05, **code)
    material, build = Material(MODULUS, YIELD, YIELD, WEIGHT), Build(max_sections=4) if searched else None
    parts = {"units": Units("m", "kN"), "section": section, "combinations": COMBINATIONS, "build": build}
    return Problem(domain, list(map(Support, held)), loads, material, Goal("volume"), **parts), searched


def resistances(design):
    """Return each member's resistance in tension and in compression, from its tube's dimensions."""
    found = []
    for member in design.members:
        named = member.section and re.fullmatch(r"CHS ([\d.]+)x([\d.]+)", member.section)
        outer, wall = (
            (float(named[1]) / 1e3, float(named[2]) / 1e3) if named else (member.diameter, member.diameter / 20)
        )
        area, inertia = math.pi * wall * (outer - wall), math.pi * (outer**4 - (outer - 2 * wall) ** 4) / 64
        squared = area * YIELD * member.length**2 / (math.pi**2 * MODULUS * inertia)
        if design.problem.section.code == "AISC 360":
            found.append(0.9 * area * YIELD * np.array([1, 0.658**squared if squared <= 2.25 else 0.877 / squared]))
        else:
            phi = (1 + 0.21 * (math.sqrt(squared) - 0.2) + squared) / 2
            found.append(area * YIELD * np.array([1, min(1, 1 / (phi + math.sqrt(phi**2 - squared)))]))
    return np.transpose(found)


def node_at(design, point):
    return int(np.linalg.norm(design.nodes - point, axis=1).argmin())


def random_loads(design, combination, rng, whole):
    loads, angle = np.zeros((len(design.nodes), 3)), rng.uniform(0, 2 * math.pi)
    for load in design.problem.loads:
        force = combination.factors.get(load.case, 0) * np.array([*load.force, 0][:3])
        force = force[0] * np.array([math.cos(angle), 0, math.sin(angle)]) if load.turning else force
        loads[node_at(design, load.at)] += force if whole or not load.pattern or rng.random() < 0.5 else 0
    for member in design.members:
        loads[list(member.nodes), 1] -= (
            combination.factors.get("self_weight", 1) * WEIGHT * member.area * member.length / 2
        )
    return loads


def deformed_forces(design, nodes, loads):
    """Return the members' forces by CalculiX with geometric nonlinearity; None if it finds no equilibrium."""
    ends = np.array([member.nodes for member in design.members])
    joints, lengths = np.unique(ends), np.linalg.norm(np.diff(nodes[ends], axis=1)[:, 0], axis=1)
    springs = MODULUS * np.array([member.area for member in design.members]) / lengths
    held = np.intersect1d([node_at(design, support.at) for support in design.problem.supports], joints)
    lines = ["*NODE, NSET=ALL", *(f"{j + 1}, " + ", ".join(f"{x:.12e}" for x in nodes[j]) for j in joints)]
    for k, (i, j) in enumerate(ends + 1):
        lines += [
            f"*ELEMENT, TYPE=SPRINGA, ELSET=E{k}",
            f"{k + 1}, {i}, {j}",
            f"*SPRING, ELSET=E{k}",
            "",
            f"{springs[k]:.12e}",
        ]
    lines += ["*BOUNDARY", *(f"{j + 1}, 1, 3" for j in held), *(["ALL, 3, 3"] if design.nodes.shape[1] == 2 else [])]
    lines += [
        "*STEP, NLGEOM, INC=200",
        "*CONTROLS, PARAMETERS=FIELD",
        "1e-7, 1e-7",
        "*STATIC",
        "0.1, 1, 1e-3, 0.1",
        "*CLOAD",
    ]
    lines += [f"{j + 1}, {axis + 1}, {loads[j, axis]:.12e}" for j in joints for axis in range(3) if loads[j, axis]]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text("\n".join([*lines, "*NODE PRINT, NSET=ALL", "U", "*END STEP", ""]))
        subprocess.run(["ccx", "job"], cwd=folder, capture_output=True, check=False)
        *_, last = Path(folder, "job.dat").read_text().split("displacements")
    if "0.1000000E+01" not in last.partition("\n")[0]:
        return None
    moved = nodes.copy()
    moved[joints] += np.array(last.partition("\n")[2].split(), float).reshape(-1, 4)[:, 1:]
    return springs * (np.linalg.norm(np.diff(moved[ends], axis=1)[:, 0], axis=1) - lengths)


def true_utilisation(design, seed=0, tries=4):
    """Return the greatest utilisation that CalculiX finds in several states of each combination."""
    rng, (tension, compression), worst = np.random.default_rng(seed), resistances(design), 0.0
    slope = 1 / 500 if design.problem.section.code == "AISC 360" else 1 / 200
    for combination, attempt in itertools.product(design.problem.combinations, range(tries)):
        nodes = np.pad(design.nodes, ((0, 0), (0, 3 - design.nodes.shape[1])))
        lean = attempt * math.pi if design.nodes.shape[1] == 2 else rng.uniform(0, 2 * math.pi)
        nodes += slope * np.outer(nodes[:, 1], [math.cos(lean), 0, round(math.sin(lean), 12)])
        forces = deformed_forces(design, nodes, random_loads(design, combination, rng, attempt < 2))
        if forces is None:
            return math.inf
        # CalculiX prints seven digits of a displacement, which a force of less than this does not reach.
        forces[abs(forces) < 1e-5 * abs(forces).max()] = 0
        worst = max(worst, (forces / tension).max(), (-forces / compression).max())
    return worst


def design_for(seed):
    """Return the design of a random job, or None if nothing passes."""
    problem, searched = random_job(seed)
    try:
        # Fewer starts than usual and no lower bound, since the lightest truss is not what is asked here.
        with (
            mock.patch.object(discrete, "CHAINS", 2),
            mock.patch.object(discrete, "WORK", 2e5),
            mock.patch.object(continuous, "STARTS", 1),
            mock.patch.object(analysing, "lower_bound", lambda *_: None),
        ):
            return truss.optimize(problem, buildable=True, effort=0.02) if searched else truss.size(problem)
    except truss.InfeasibleError:
        return None


if __name__ == "__main__":
    count, first = (int(word) for word in [*sys.argv[1:], *("300", "0")[len(sys.argv) - 1 :]])
    results = []
    for seed in range(first, first + count):
        if design := design_for(seed):
            factor = min(case.factor or math.inf for case in design.stability.buckling)
            results.append((factor, true_utilisation(design, seed)))
            print(
                f"seed {seed}: buckling factor {factor:.3g}, utilisation by CalculiX {results[-1][1]:.3f}", flush=True
            )
    factors, used = np.transpose(results)
    print(f"{len(used)} of {count} jobs pass, {(factors < 10).sum()} of them with a buckling factor below 10.")
    print(f"The greatest utilisation is {used.max():.3f}, and {(used > ALLOWANCE).sum()} are over {ALLOWANCE:.3f}.")
