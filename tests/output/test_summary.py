from dataclasses import replace

import pytest
from made_trusses import PRICES, warren

import truss
from helpers import cantilever
from truss.output import figures
from truss.output.answer import summary_rows
from truss.output.summary import headline

PRICED = {"cost": {key: price for key, price in PRICES.items() if key != "per_restraint"}}
CHEAPEST = PRICED | {"design": {"objective": "cost"}}


def texts(design, label):
    return [text for own, text in summary_rows(design) if own == label]


def as_searched(design, **alternatives):
    named = {name.replace("_", " "): other for name, other in alternatives.items()}
    return replace(design, steps={"buildable": True}, iterations=1000, alternatives=named)


def test_the_cost_is_broken_down():
    """Its tubes are 6 m at 13.477 kg/m, 3 m at 16.610 and 10 m at 4.506."""
    design = warren(2, **CHEAPEST)
    assert texts(design, "Cost") == [
        "718.02 in all",
        "175.755 kg of material × 1.5 per kg = 263.63",
        "5.36553 m² of surface × 12 per m² = 64.39",
        "6 pieces × 35 each = 210.00",
        "3 sections × 60 each = 180.00",
    ]
    assert headline(design).startswith("Cost 718.02 · mass 175.8 kg") and headline(design).endswith("6 pieces")
    assert headline(warren(2, **PRICED)).startswith("Mass")


def test_the_inputs_and_the_rules_are_echoed():
    design = warren(
        4,
        restraint=[{"at": [[0, 0], [12, 0]], "points": 5}, {"at": [4.5, 2], "stiffness": "400 kN/m"}],
        mass=[{"at": [[0, 0], [12, 0]], "per_length": 230}],
        build={"joints": "welded", "max_slenderness": 200, "max_piece": 10},
    )
    assert texts(design, "Restraint") == [
        "held out of the plane rigidly at 5 points on (0, 0) to (12, 0)",
        "held out of the plane by a spring of 400 kN/m at (4.5, 2)",
    ]
    assert texts(design, "Added mass") == ["2760 kg in all on (0, 0) to (12, 0), 5 nodes"]
    assert texts(design, "Rules") == ["welded joints, slenderness up to 200, pieces up to 10 m long"]
    assert (
        texts(design, "Pieces")[0].startswith("11 to cut")
        and "1 splice; the longest is 9 m" in texts(design, "Pieces")[0]
    )


def test_rivals_are_compared_in_the_objective():
    """The rival is the lighter, but has twice the diagonals: at 134.8 kg and 4.809 m² it costs 789.91."""
    light = "CHS 88.9x4", "CHS 114.3x4", "CHS 48.3x3.2"

    def compared(**tables):
        rival = warren(4, 1.5, 1, light, **tables)
        return as_searched(warren(2, **tables), textbook_Warren=rival, alternative_1=rival)

    by_cost, by_weight = compared(**CHEAPEST), compared(**PRICED)
    assert "a Warren truss: cost" in texts(by_cost, "Textbook")[0]
    assert texts(by_cost, "Textbook")[0].endswith("in 10 pieces; this design is 9% cheaper")
    assert texts(by_cost, "Alternative")[0].endswith("in cost") and texts(by_weight, "Textbook")[0].endswith("heavier")
    axes = figures.tradeoff_figure(replace(by_cost, tradeoff=((7, by_cost.cost),))).axes[0]
    assert axes.get_ylabel() == "cost" and axes.lines[0].get_ydata() == pytest.approx([718.02], abs=0.01)


def test_a_search_always_speaks_of_the_textbook():
    design = warren(2)
    assert texts(design, "Textbook") == []
    assert texts(as_searched(design), "Textbook")[0].startswith("no textbook truss was found")
    grid = as_searched(design, **{"textbook square-on-square grid": design})
    assert "is a square-on-square grid: mass" in texts(grid, "Textbook")[0]


def test_an_optimum_says_what_it_does_not_use():
    problem = replace(cantilever((3, 3)), cost=truss.Cost(per_piece=1), restraints=[truss.Restraint("top")])
    assert any("does not use [cost] or [[restraint]]" in text for text in texts(truss.optimize(problem), "Caution"))
