import csv
from pathlib import Path

import pytest

import truss
from helpers import cantilever


def table():
    with Path("truss-sweep/sweep.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def results():
    return [float(row["value"]) for row in table()]


@pytest.mark.slow
def test_every_combination_with_its_figures(cli):
    status, out, errors = cli("sweep --vary grid=3x3,5x5 --vary volume=1,2 --jobs 2")
    assert status == 0 and "60.5" in out and "grows with the grid" in errors
    assert results() == pytest.approx([18, 9, 60.5, 30.25])
    assert Path("truss-sweep/curve.png").exists() and Path("truss-sweep/trusses.png").exists()
    assert cli("check", Path("truss-sweep", table()[2]["design"]))[0] == 0


@pytest.mark.parametrize(
    ("vary", "expected"),
    [
        ("load=1,-2", [18, 72]),
        ("load.1.force.y=-1,3", [18, 162]),
        ("force=[0,-1],[1,0]", [18, 2]),
        ("load=bottom-right:0,-1,top-right:1,0", [18, 2]),
        ("load=2,0:0,-1;1,2:1,0", [18, 0.5]),
        ("load.at=2,0;top-right", [18, 18]),
        ("Size=2x2,4x4", [18, 72]),
        ("material.modulus=1,4", [18, 4.5]),
        ("objective=compliance,volume", [18, 6]),
    ],
)
def test_any_key(cli, vary, expected):
    assert cli("sweep --grid 3x3 --jobs 1 --no-figures --vary", vary)[0] == 0
    assert results() == pytest.approx(expected)


def test_a_failure_gets_its_row_and_labels_stay_text(cli):
    status, _, _ = cli("sweep --grid 3x3 --jobs 1 --vary support=left;0,0 --vary title==SUM(A1),$x^$")
    assert status == 3 and [row["status"] for row in table()] == ["optimal"] * 2 + ["failed"] * 2
    assert table()[0]["title"] == "'=SUM(A1)" and "rotate" in table()[2]["error"]


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("", "at least one key"),
        ("--vary volume", "KEY=A,B,C"),
        ("--vary volme=1,2", 'Did you mean "volume"'),
        ("--vary volume=1,-2", "volume=-2, [design] volume: must be positive"),
        ("--vary load.3.force.y=1", "entries 1 to 1"),
        ("--vary volume=1 --vary volume=2", "twice"),
        ("--vary volume=1 --solver fast", "unknown solver"),
    ],
)
def test_bad_input_is_refused_before_solving(cli, flags, says):
    status, _, errors = cli(f"sweep --grid 3x3 --jobs 1 {flags}")
    assert status == 2 and says in errors and not Path("truss-sweep/designs").exists()


def test_an_interrupted_sweep_resumes(tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    seen, vary = [], {"volume": [1, 2, 3]}
    with pytest.raises(KeyboardInterrupt):
        truss.sweep(cantilever((3, 3)), vary, tmp_path, report=interrupt)
    variants = truss.sweep(cantilever((3, 3)), vary, tmp_path, figures=False, report=seen.append)
    assert [outcome.reused for outcome in seen] == [True, False, False]
    assert [variant.design.value for variant in variants] == pytest.approx([18, 9, 6])


@pytest.mark.slow
def test_on_a_dask_cluster(cli):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert cli("sweep --grid 3x3 --vary volume=1,2 --no-figures --dask", cluster.scheduler_address)[0] == 0
    assert results() == pytest.approx([18, 9])
