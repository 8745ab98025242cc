import math

import pytest

import truss

GOOD = {"domain": {"grid": [5, 5]}, "support": [{"at": "left"}], "load": [{"at": [4, 2], "force": [0, -1]}]}
METRES = {"units": {"length": "m", "force": "kN"}}
NODES = [[0, 0], [0, 2], [4, 2]]


def load(at=(4, 2), force=(0, -1), **more):
    return {"load": [{"at": at, "force": force, **more}]}


def domain(**keys):
    return {"domain": {"grid": [5, 5], **keys}}


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (load([7, 2]), r"load 1: \(7, 2\) is outside the domain, which spans \(0, 0\) to \(4, 4\)"),
        ({"support": [{"at": "left"}, {"at": [0, 9]}]}, "support 2: .* outside"),
        (load(force=[0, 0]), "zero"),
        (load([0, 2]), "straight into a support"),
        (load(force=[0, math.nan]), "load 1, force: NaN"),
        (load(force=[0, -1, 0]), "3 components, but a 2D domain"),
        (load(force=[0, True]), "not a number"),
        (load("botom-right"), 'Did you mean "bottom"'),
        (load("left-right"), "opposite"),
        (load("front"), "3D"),
        ({"load": []}, "no load"),
        ({"load": [{"at": "right"}]}, '"force" is missing'),
        ({"loads": []}, 'Did you mean "load"'),
        ({"material": {"modulos": 1}}, r'\[material\]: unknown key "modulos". Did you mean "modulus"'),
        ({"material": {"modulus": 1, "Modulus": 2}}, "twice"),
        ({"material": {"compression": -200}}, "compression: must be zero or positive"),
        ({"material": {"modulus": "210 GPa"}}, r"\[units\]"),
        (METRES | {"material": {"tension": "355 m"}}, "tension: needs a stress"),
        (METRES | {"material": {"tension": "9**9**9 MPa"}}, "unknown unit"),
        (METRES | load(force=[0, "-5 kg"]), "mass"),
        (METRES | load(force=[0, "1,234 kN"]), "ambiguous"),
        ({"units": {"length": "kN", "force": "m"}}, "needs a length"),
        ({"design": {"joint_cost": 1}}, '"joint_cost" has no effect'),
        ({"material": {"weight": 1}}, '"weight" has no effect'),
        ({"design": {"objective": "volume", "volume": 2}}, '"volume" has no effect'),
        ({"design": {"objective": "beauty"}}, "compliance, volume"),
        ({"support": [{"at": "left", "fix": "z"}]}, "cannot fix"),
        ({"support": [{"at": "left", "normal": [0, 0]}]}, "no direction"),
        (domain(grid=[20000, 20000]), "limit of 250,000"),
        (domain(grid=[5, 1]), "2 or more"),
        (domain(grid=[5, 4.5]), "whole"),
        (domain(outline=[[0, 0], [4, 4], [4, 0], [0, 4]]), r"outline crosses .* at \(2, 2\)"),
        (domain(outline=[[0, 0], [1, 1], [2, 2]]), "no area"),
        (domain(outline=[[0, 0], [4, 0], [0, 4]]), "outside the domain's outline"),
        (domain(outline="outline.dxf"), "WKT"),
        (domain(outline=[[math.cos(k), math.sin(k)] for k in range(10_001)]), "corners are above the limit"),
        (domain(holes=[[[1, 1], [3, 1], [3, 3], [1, 3]]]) | load([2, 2]), "in hole 1"),
        (domain(holes=[[[8, 1], [9, 1], [9, 3]]]), "hole 1 is outside"),
        (domain(depth=2), "depth"),
        (domain(nodes=NODES), '"grid" has no effect'),
        ({"domain": {"nodes": [*NODES, [0, 2]]}}, "nodes 1 and 3.* duplicates"),
        ({"domain": {"nodes": [*NODES, [1, 1, 1]]}}, "3 components"),
        ({"domain": {"nodes": NODES}} | load([3, 2]), r"nearest of your nodes is \(4, 2\)"),
        ({"domain": {"nodes": NODES, "bars": [[0, 7]]}}, "missing node"),
        ({"domain": {"nodes": NODES, "bars": [[1, 3], [2, 3]]}}, "numbered from 1"),
        ({"load": [{"at": "right", "force": [1, 0], "case": k} for k in range(101)]}, "cases are above the limit"),
    ],
)
def test_the_message_names_the_cause(change, says):
    with pytest.raises(truss.ProblemError, match=says):
        truss.optimize(truss.Problem.from_dict(GOOD | change))


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"solver": "incdek"}, 'Did you mean "incdec"'),
        ({"tol": 0}, "tol: must be positive"),
        ({"tol": math.nan}, "NaN"),
        ({"time_limit": -1}, "time limit"),
        ({"solver": "highs", "finish": False}, "first-order"),
    ],
)
def test_bad_options(options, says):
    with pytest.raises(truss.ProblemError, match=says):
        truss.optimize(truss.Problem.from_dict(GOOD), **options)


def test_incdec_refuses_a_large_grid():
    with pytest.raises(truss.ProblemError, match=r"limit of 3,000.*These do: interior"):
        truss.optimize(truss.Problem.from_dict(GOOD | domain(grid=[200, 200])), "incdec")
