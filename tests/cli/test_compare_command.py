import csv
from pathlib import Path

import pytest

import solvers


def curves():
    with Path("truss-out/compare.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_every_method_brackets_the_optimum(cli):
    status, out, _ = cli("compare --grid 3x3 --tol 0.05")
    assert status == 0 and Path("truss-out/compare.png").exists()
    assert [line.split()[0] for line in out.splitlines()[1:-1]] == list(solvers.METHODS)
    assert all(float(row["lower_bound"]) <= 18.000001 and float(row["value"]) >= 17.999999 for row in curves())


def test_a_time_limit_stops_a_method(cli):
    status, out, _ = cli("compare --grid 5x5 --solvers subbis,highs --tol 1e-8 --time-limit 1e-6")
    assert status == 0 and out.count("stopped") == 2


def test_other_problems_race_the_general_solvers(cli):
    assert cli("compare --grid 5x5 --objective volume --compression 0.5 --no-figures")[0] == 0
    last = {row["solver"]: float(row["value"]) for row in curves()}
    assert last == pytest.approx(dict.fromkeys(["interior", "highs", "clarabel"], last["highs"]))


@pytest.mark.parametrize(
    ("flags", "status", "says"),
    [
        ("--solvers incdek", 2, 'Did you mean "incdec"'),
        ("--solvers smoothbis --objective volume --weight 0.01", 2, "These do: interior"),
        ("--support 0,0", 3, "rotate"),
    ],
)
def test_refusals(cli, flags, status, says):
    result = cli(f"compare --grid 3x3 {flags}")
    assert result[0] == status and says in result[2]
