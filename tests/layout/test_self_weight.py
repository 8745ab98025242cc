import numpy as np

import truss
from truss.layout.formulations import formulation_of, ground_for
from truss.mechanics.statics import Layout


def test_bars_that_outweigh_their_strength_are_refused_without_an_overflow():
    """Two bars that are all but level need huge forces to hold their own weight, and then weigh far more."""
    tables = {
        "domain": {"nodes": [[0, 0], [1, 1e-5], [2, 0], [1, 1]], "bars": [[0, 1], [1, 2]]},
        "support": [{"at": [0, 0]}, {"at": [2, 0]}],
        "load": [{"at": [1, 1e-5], "force": [1, 0]}],
        "material": {"weight": 1e12},
        "design": {"objective": "volume"},
    }
    formulation = formulation_of(ground_for(truss.Problem.from_dict(tables)))
    with np.errstate(all="raise"):
        assert formulation.rebalance(Layout(np.array([[0, 1], [1, 2]]), np.ones(2), np.zeros((2, 1)))) is None
