"""Seeded random problems against a plain solve of the full ground structure, and the invariances of the optimum."""

import copy
import math

import numpy as np
import pytest

import truss
from helpers import Plain, cantilever, random_tables, transformed
from solvers import cholesky


def best(tables, solver="auto"):
    try:
        design = truss.optimize(truss.Problem.from_dict(tables), solver, tol=1e-6)
    except truss.InfeasibleError:
        return None
    assert design.status == "optimal"
    return design


def value(tables):
    design = best(tables, "interior")
    return design.value if design else math.inf


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_a_plain_solve(seed):
    tables = random_tables(seed)
    plain, design = Plain(tables), best(tables, ["auto", "interior", "clarabel"][seed % 3])
    assert (design.value if design else math.inf) == pytest.approx(plain.optimum(), rel=3e-6)
    if design:
        assert (len(design.nodes), design.candidates) == (len(plain.nodes), len(plain.bars))


@pytest.mark.parametrize("seed", range(100, 112))
def test_translation_and_units_scale_the_optimum(seed):
    rng, tables = np.random.default_rng(seed), random_tables(seed)
    length, force = 10.0 ** rng.integers(-7, 8, 2)
    factor = (length * force) ** (1 if tables["design"].get("objective") == "volume" else 2)
    scaled, original = value(transformed(tables, length, 1e6 * length, force)), value(tables)
    assert scaled == pytest.approx(original * factor, rel=3e-6, abs=0)


@pytest.mark.parametrize("seed", range(200, 210))
def test_mirroring_and_the_order_of_loads_change_nothing(seed):
    tables = transformed(random_tables(seed))
    other = copy.deepcopy(tables)
    other["load"].reverse()

    def flipped(points):
        return (np.array(points) * [-1, 1, 1][: np.shape(points)[-1]]).tolist()

    for table in [other["domain"], *other["support"], *other["load"]]:
        for key in {"outline", "holes", "nodes", "at", "force", "normal"} & set(table):
            table[key] = flipped(table[key])
    assert value(other) == pytest.approx(value(tables), rel=3e-6)


@pytest.mark.parametrize("solver", ["auto", "incdec", "highs"])
@pytest.mark.parametrize("hair", [1e-3, 1e-5, 3e-7, 1e-10])
def test_a_load_a_hair_from_a_node(hair, solver):
    assert best(cantilever((5, 5), [4, hair]).to_dict(), solver).value == pytest.approx(60.5, rel=2 * hair + 1e-6)


@pytest.mark.parametrize("cases", [1, 2])
def test_superlu_gives_what_cholmod_does(monkeypatch, cases):
    tables = cantilever((21, 11)).to_dict()
    tables["load"] += [{"at": "top-right", "force": [2, 0], "case": "pull"}][: cases - 1]
    usual = value(tables)
    monkeypatch.setattr(cholesky, "has_cholmod", lambda: False)
    assert value(tables) == pytest.approx(usual, rel=1e-6)


def test_a_very_slender_beam_is_not_taken_for_a_mechanism():
    # Each of the n bays needs a diagonal of volume 2, and the chords carry the moment: n^2 + 2 n, less the last post.
    n = 300
    design = truss.optimize(cantilever((n + 1, 2), objective="volume", max_length=1.5))
    assert design.value == pytest.approx(n**2 + 2 * n, rel=1e-4)
