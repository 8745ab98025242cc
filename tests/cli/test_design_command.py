import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from truss.reading.examples import example_names


def stored(folder="truss-out"):
    return json.loads(Path(folder, "design.json").read_text())


def test_the_main_job(cli):
    status, out, _ = cli("design --grid 9x9")
    assert status == 0
    assert all(text in out for text in ("238.7517", "optimal", "508.5 at (8, 0)", "(0, -1) at (8, 0) (the default)"))
    with Path("truss-out/members.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert sum(
        float(row["force"]) ** 2 * float(row["length"]) / float(row["area"]) for row in rows
    ) / 2 == pytest.approx(238.7517147)
    for name in ("truss.png", "compliance.png"):
        assert len(Image.open(f"truss-out/{name}").getcolors(10**6)) > 100


def test_json_is_alone_on_standard_output(cli):
    status, out, _ = cli("design --grid 3x3 --json --no-figures")
    assert status == 0 and json.loads(out) == stored()
    assert sorted(os.listdir("truss-out")) == ["design.json", "members.csv"]


def test_flags_state_the_same_problem_as_a_file(cli):
    flags = "--grid 7x3 --size 6mx200cm --units m,kN --support 0,0 --support 6,0:normal=-1,1 --hole 2,1..3,1.5"
    cli(f"design {flags} --load 1,0..5,0:0,-2MN:deck --objective volume --tension 355MPa --no-figures")
    assert stored()["problem"] == {
        "units": {"length": "m", "force": "kN"},
        "domain": {"grid": [7, 3], "size": [6, 2], "holes": [[[2, 1], [3, 1], [3, 1.5], [2, 1.5]]]},
        "support": [{"at": [0, 0]}, {"at": [6, 0], "normal": [-1, 1]}],
        "load": [{"at": [[1, 0], [5, 0]], "force": [0, -2000], "case": "deck"}],
        "material": {"tension": 355000},
        "design": {"objective": "volume"},
    }
    assert "area (m²)" in Path("truss-out/members.csv").read_text("utf-8")


def test_flags_override_the_file(cli):
    Path("p.toml").write_text(cli("example thesis-9x9")[1].upper())
    assert cli("design p.toml --grid 3x3 --volume 2 --no-figures --quiet") == (0, "", "")
    assert stored()["value"] == pytest.approx(9)


@pytest.mark.parametrize("name", example_names())
@pytest.mark.slow
def test_every_example_runs_and_its_design_repeats(cli, name):
    assert name in cli("example")[1]
    Path("p.toml").write_text(cli("example", name)[1])
    flags = "--no-figures" + " --tol 0.05" * (name == "mast")  # each further digit needs more directions of its wind
    assert cli(f"design p.toml {flags} --out a")[0] == cli(f"design a/design.json {flags} --out b")[0] == 0
    assert stored("a") | {"seconds": 0} == stored("b") | {"seconds": 0}


@pytest.mark.parametrize(
    ("words", "status", "says"),
    [
        ("design", 2, "--grid 9x9"),
        ("design none.toml", 2, "none.toml: there is no such file"),
        ("design --grid nine", 2, "--grid: expected"),
        ("design --grid 5x5 --load right", 2, "PLACE:FORCE"),
        ("design --grid 5x5 --load right:0,nan", 2, "NaN"),
        ("design --grid 5x5 --objective volme", 2, 'Did you mean "volume"'),
        ("design --grid 5x5 --tol much", 2, "--tol"),
        ("design --grid 5x5 --support 0,0", 3, "rotate about (0, 0)"),
        ("design --grid 5x5 --support none", 3, "slide"),
        ("example brige", 2, 'Did you mean "bridge"'),
    ],
)
def test_refusals_write_nothing(cli, words, status, says):
    result = cli(words)
    assert result[:2] == (status, "") and says in result[2]
    assert os.listdir() == []


def test_an_unwritable_folder_is_found_before_solving(cli, monkeypatch):
    monkeypatch.setattr("truss.design.optimizing.optimize", lambda *_, **__: pytest.fail("it solved first"))
    Path("taken").write_text("mine")
    status, _, errors = cli("design --grid 3x3 --out taken/out")
    assert status == 2 and "taken is a file" in errors


def test_a_time_limit_saves_the_best_design(cli):
    status, _, errors = cli("design --grid 9x9 --time-limit 1e-9")
    assert status == 4 and "Stopped" in errors
    assert stored()["status"] == "stopped" and cli("check truss-out")[0] == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_saves_the_best_design(cli, monkeypatch):
    monkeypatch.setattr(
        "truss.cli.terminal.GapBar.__call__", lambda _, moment: moment.round == 2 and signal.raise_signal(signal.SIGINT)
    )
    assert cli("design --grid 21x11 --no-figures")[0] == 4
    assert stored()["history"][-1]["round"] == 2 and cli("check truss-out")[0] == 0


def test_users_text_stays_text(cli):
    title = "[red]$x_1^$ \\frac 橋\x1b[2J"
    status, out, _ = cli("design --grid 3x3 --deflected --load right:0,-1:=$a_$ --load top:1,0:[b]", "--title", title)
    assert status == 0 and "[red]$x_1^$" in out and "\x1b" not in out
    with Path("truss-out/members.csv").open() as file:
        assert "force =$a_$" in next(csv.reader(file))


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--units m,kN --volume 2", "no modulus is given"),
        ("--objective volume --tension 3", "no compression limit"),
        ("--load top:0,-1 --hole -1,2..8,3..-1,4", 'the only node on "top"'),
    ],
)
def test_likely_mistakes_get_a_caution(cli, flags, says):
    assert says in cli(f"design --grid 9x4 --no-figures {flags}")[1]
    assert "Caution" not in cli("design --grid 9x4 --no-figures --load 0,1..8,1:0,-1")[1]


def test_help_loads_no_numerics():
    code = "import sys, truss.cli\ntry: truss.cli.main(['--help'])\nfinally: print('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.endswith("False\n")
