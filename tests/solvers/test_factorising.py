import numpy as np
import pytest
from scipy import sparse

from solvers.factorising import supernodal
from solvers.factorising.schur_complement import SchurComplement


def bars(rng, size, count, reach):
    """Columns with four entries, mostly near one another."""
    rows = (rng.integers(size, size=(count, 1)) + rng.integers(reach, size=(count, 4))) % size
    return sparse.csc_array((rng.normal(size=4 * count), (rows.ravel(), np.repeat(range(count), 4))), (size, count))


def lower_half(matrix):
    lower = sparse.tril(matrix, format="csc")
    lower.sort_indices()
    return lower


@pytest.mark.parametrize(("size", "count", "reach"), [(1, 1, 1), (60, 8, 3), (900, 1500, 12), (900, 3000, 900)])
def test_the_threaded_factorisation_solves_and_repeats_on_any_cores(size, count, reach, monkeypatch):
    pytest.importorskip("pymetis")
    monkeypatch.setattr(supernodal, "LEAST_TASK", 1e3)
    rng = np.random.default_rng(size)
    A, right, answers = bars(rng, size, count, reach), rng.normal(size=(size, 3)), []
    matrix = A @ A.T + sparse.eye_array(size)
    lower = lower_half(matrix)
    for cores in (1, 4):
        monkeypatch.setattr(supernodal, "cores", lambda cores=cores: cores)
        answers.append(supernodal.Supernodal(lower).factorise(lower.data)(right))
    assert answers[0] == pytest.approx(np.linalg.solve(matrix.toarray(), right), abs=1e-9)
    assert np.array_equal(*answers)
    lower.data[lower.indptr[size // 2]] = -1
    with pytest.raises(np.linalg.LinAlgError):
        supernodal.Supernodal(lower).factorise(lower.data)


def test_cases_coupled_by_areas_agree_with_the_whole_matrix():
    rng = np.random.default_rng(0)
    B, G, own = bars(rng, 30, 150, 9), bars(rng, 30, 150, 9), rng.uniform(size=5)
    (weights, multiples), e, right = (
        rng.uniform(0.1, 1, (2, 5, 150)),
        rng.uniform(0.1, 9, 150),
        rng.normal(size=(5, 30)),
    )
    C = sparse.vstack([B * row + G * factor for row, factor in zip(multiples, own)])
    whole = sparse.block_diag([B * row @ B.T for row in weights]) + C * e @ C.T
    equations = SchurComplement(B, 5, G, own)
    equations.factorise(weights, multiples, e, 0.0)
    assert equations.solve(right).ravel() == pytest.approx(np.linalg.solve(whole.toarray(), right.ravel()), abs=1e-7)
