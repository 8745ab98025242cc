"""What a new student types and reads."""

import json
import math
import pydoc
import re
import textwrap

import numpy as np
import pytest
import typer

import truss
from truss import Domain, Goal, Load, Material, Problem, ProblemError, Support
from truss.cli import app
from truss.output.columns import align_columns

PLAIN = "design --grid 3x3 --support left --load bottom-right:0,-1"


def stated(cli, words):
    """Return the problem that a command states, as it is stored."""
    status, out, errors = cli(f"{words} --json --no-figures")
    assert status == 0, errors
    return json.loads(out)["problem"]


@pytest.mark.parametrize(
    ("natural", "plain"),
    [
        *(
            (f"design --grid 3x3 --load {load}", PLAIN)
            for load in (
                "bottom-right:down",
                "lower-right:Downwards",
                "bottomright:1@270",
                "right_bottom:1@-90deg",
                "LowerRight:1∠270°",
                "bottom-right:1down",
                "bottom-right:1@down",
            )
        ),
        ("design --grid 3", PLAIN),
        ("solve --grid 3by3", PLAIN),
        ("--grid 3*3", PLAIN),
        ("design --grid 3x3 --objective stiffest", PLAIN),
        ("design --grid 3x3 --objective weight", f"{PLAIN} --objective volume"),
        (
            "design --grid 3x3 --support 0,0:pin --support 2,0:roller --load upper-mid:2@left",
            "design --grid 3x3 --support 0,0:xy --support 2,0:y --load top-middle:-2,0",
        ),
        (
            "design --grid 3x2x2 --support left:fixed --load right:5@up:lift",
            "design --grid 3x2x2 --support left:xyz --load right:0,5,0:lift",
        ),
        ("design --grid 3x3 --load right:500N@down", "design --grid 3x3 --units m,kN --load right:0,-0.5"),
        (
            "design --grid 3x3 --load right:2@down-left",
            "design --grid 3x3 --load right:2@225",
        ),
        ("design --grid 3x3 --material steel", f"{PLAIN} --units m,kN --material S355"),
    ],
)
def test_natural_spellings_state_the_same_problem(cli, natural, plain):
    assert stated(cli, natural) == stated(cli, plain)


def test_a_force_by_size_and_angle_follows_the_vertical():
    domain = Domain([2, 2, 2], up="z")
    problem = Problem(
        domain, [Support("bottom", "roller")], [Load("top", {"size": 2, "angle": 30}), Load("top", "down")]
    )
    assert problem.loads[0].force == pytest.approx((math.sqrt(3), 0, 1))
    assert (problem.loads[1].force, problem.supports[0].fix) == ((0, 0, -1), "z")


def test_a_nodes_id_goes_before_a_synonym():
    domain = Domain(nodes=[[0, 0], [4, 0], [1, 1]], node_ids=["lower", "b", "mid"])
    problem = Problem(domain, [Support("lower"), Support("b")], [Load("mid", [0, -1])])
    assert (problem.supports[0].at, problem.loads[0].at) == ((0, 0), (1, 1))


@pytest.mark.parametrize(
    ("load", "words"),
    [
        ("right:-10", "right:0,-10, or right:10@down"),
        ("right:-10@down", "both a minus sign and a direction"),
        ("right:down:10", "write right:10@down"),
        ("right:10@steep", '"steep" is not a number'),
    ],
)
def test_an_ambiguous_force_is_refused(cli, load, words):
    status, _, errors = cli(f"design --grid 3x3 --load {load}")
    assert status == 2 and words in errors


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("--force 10", "Write --load bottom-right:10@down"),
        ("--span=6", "Write --size 6x2"),
        ("--support pin:0,0", "Write 0,0:pin"),
        ("--load tip:down", "may also be a point"),
        ("--modulus steel", "is a name"),
        ("--support left:pin --support right:roller --load 3,2:down", "One roller is bottom-right:roller"),
        ("--load top:5kN/m@down", '(0, -30) kN in all on "top"'),
        ("--material steel", "finds the lightest truss instead"),
        (
            "--material steel --objective weight --support 0,0 --support 6,0:y --load 2,2:10@-60",
            "--weight 0 leaves it out",
        ),
    ],
)
def test_a_guess_is_answered(cli, words, says):
    assert says in "".join(cli(f"design --grid 7x3 --no-figures {words}")[1:])


def test_a_file_in_bare_numbers_is_given_no_units(cli):
    with open("p.toml", "w") as file:
        file.write(cli("example thesis-3x3")[1])
    assert "needs [units]" in cli("design p.toml --material steel")[2]
    with pytest.raises(ProblemError, match="needs"):
        Problem(Domain([3, 3]), [Support("left")], [Load("right", "down")], Material(name="steel"))


def test_the_summary_leads_with_the_answer_and_keeps_the_solver_for_verbose(cli):
    brief, verbose = (cli(f"design --grid 5x5 --no-figures {flag}")[1] for flag in ("", "--verbose"))
    assert [line.split()[0] for line in brief.splitlines()[1:5]] == ["Compliance", "Proof", "Members", "Assumed"]
    assert "E = 1 and a total volume of 1" in brief and not re.search("gap|Ground|IncDec|member adding", brief)
    assert "IncDec" in verbose and set(brief.splitlines()[:-2]) < set(verbose.splitlines())
    assert "Assumed" not in cli("design --grid 5x5 --no-figures --modulus 2 --volume 3")[1]


def test_long_rows_wrap_under_their_own_column():
    assert align_columns([("Label", "word " * 9 + "end")], width=44).splitlines() == [
        "  Label  " + "word " * 6 + "word",
        "         word word end",
    ]


def every_parameter(command):
    yield from command.params
    for sub in getattr(command, "commands", {}).values():
        yield from every_parameter(sub)


def test_every_flag_has_a_sentence_of_help():
    texts = {getattr(each, "help", None) or each.name for each in every_parameter(typer.main.get_command(app))}
    assert [text for text in texts if not re.fullmatch(r"[A-Z]\w* \S+ .*\.", text) or text.startswith("As in")] == []


def two_bars(**parts):
    """Two bars at 45 degrees, each √2 long, which carry a unit load with forces of ±1/√2."""
    return Problem(Domain(nodes=[[0, 1], [0, -1], [1, 0]]), [Support("left")], [Load([1, 0], "down")], **parts)


def test_a_designs_numbers_in_python():
    design = truss.optimize(two_bars(goal=Goal("volume"), material=Material(modulus=10, tension=2, compression=1)))
    order = np.argsort(design.forces)
    assert design.forces[order] == pytest.approx(np.array([-1, 1]) / math.sqrt(2))
    assert design.areas[order] == pytest.approx(np.array([1, 0.5]) / math.sqrt(2))
    assert design.areas.tolist() == [member.area for member in design.members]
    assert design.compliance == pytest.approx((1 + 2) / (2 * 10))  # the sum of force × stress × length, over 2 E
    assert truss.optimize(two_bars()).compliance == pytest.approx(2)
    assert truss.optimize(two_bars(goal=Goal("volume"))).compliance == pytest.approx(1)


def test_the_summary_in_python_is_the_printed_one(cli):
    printed = cli(f"{PLAIN} --no-figures")[1]
    assert printed.startswith(truss.read_design("truss-out").summary())


def test_the_example_in_help_runs(monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    code = textwrap.dedent("\n".join(re.findall(r"^    .*", truss.__doc__, re.MULTILINE)))
    exec(code)
    assert "238.7517" in capsys.readouterr().out and "truss.optimize(problem)" in pydoc.render_doc(truss)


def test_calling_the_commands_name_points_to_the_function():
    with pytest.raises(TypeError, match=r"truss\.optimize\(problem\)"):
        truss.design(grid=(9, 9))
    with pytest.raises(AttributeError, match=r"The function is truss\.optimize"):
        _ = truss.solve
