import json
import re
from pathlib import Path

import pytest

import truss


def states_of(cli, flags):
    status, _, error = cli(f"steps {flags}")
    assert status == 0, error
    return json.loads(
        re.search(r'application/json">(.*?)</script>', Path("truss-out/steps.html").read_text("utf-8"))[1]
    )


@pytest.mark.parametrize(
    "flags",
    [
        "--grid 3x2 --size 4x2 --units m,kN --load bottom-right:0,-10 --modulus 200GPa --volume 0.01",
        "--grid 3x3 --objective volume --tension 5 --compression 5 --joint-cost 0.5",
        "--grid 3x2 --load top-right:1,0:a --load bottom-right:0,-1:b --combine sum",
        "--grid 2x2x2",
        "--grid 2x2 --load bottom-right:1,0",  # one bar alone is optimal
        "--grid 3x2 --support 0,0 --support 2,0:y --load 1,1:0,-1",
    ],
)
def test_every_step_brackets_the_optimum_of_another_solver(cli, flags):
    states = states_of(cli, f"{flags} --delta 0.05")
    assert cli(f"design {flags} --solver interior --no-figures")[0] == 0
    best = truss.read_design("truss-out/design.json").value
    bounds = [[float(x) for x in re.findall(r"(?:^|is )(\d[\d.e+-]*)", state["facts"][-1])] for state in states]
    assert all(lower <= best * 1.0002 and best <= upper * 1.0002 for upper, lower in bounds)
    assert bounds[-1][0] <= 1.05**2 * bounds[-1][1] and "so it ends" in states[-1]["facts"][2]
    assert all(sum(state["weights"]) == pytest.approx(1, abs=1e-3) for state in states)


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--grid 9x9", "the page can show 400"),
        ("--grid 3x2 --objective volume --tension 2", "equal limits"),
        ("--grid 3x2 --load top-right:1,0:a --load bottom-right:0,-1:b", "worst of several"),
        ("--grid 3x2 --objective volume --compression 0", "compression = 0"),
        ("--grid 3x2 --support 0,0", "support"),
        ("--grid 3x2 --delta 0", "--delta"),
    ],
)
def test_what_incdec_cannot_show_is_refused(cli, flags, says):
    status, _, error = cli(f"steps {flags}")
    assert status in (2, 3) and says in error and not Path("truss-out").exists()
