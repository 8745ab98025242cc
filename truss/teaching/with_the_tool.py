"""The exercises that use the optimiser."""

from dataclasses import replace
from functools import cache

from truss.design.optimizing import optimize
from truss.problem.domain import Domain
from truss.problem.loads import Load
from truss.problem.model import Goal, Material, Problem, Support
from truss.teaching.by_hand import problem_figure
from truss.teaching.designing import design_sheet
from truss.teaching.marking import ExerciseSheet, Question, RandomGenerator, numeric_sheet, steps

MICHELL = 4.498115  # the least volume of the 3:2 cantilever, in P h / s, from Chan's formula
LIGHTEST, WALL = Goal("volume"), [Support("left")]


def _volume(problem: Problem) -> float:
    return optimize(problem, "interior").value


@cache
def _unit_cantilever(grid: tuple[int, int]) -> float:
    """Returns the least volume where the depth, the load and the stress limit are 1."""
    return _volume(Problem(Domain(grid, (1.5, 1)), WALL, [Load("right-middle", (0, -1))], goal=LIGHTEST))


def beat_the_optimiser(rng: RandomGenerator) -> ExerciseSheet:
    width, height = rng.pick([12, 16, 20], steps(12, 20, 0.2)), rng.pick([6, 8], steps(5, 8, 0.2))
    load, level = rng.pick(range(2, 10)), rng.pick([0, height // 2, height], [0, height / 2, height])
    problem = Problem(
        Domain((5, 3), (width, height)), WALL, [Load((width, level), (0, -load))], goal=LIGHTEST, title="Your domain"
    )
    plain = {"nodes": [[0, 0], [0, height], [width, level]], "bars": [[0, 2], [1, 2]]}
    data = {"width": width, "height": height, "load": load, "level": level}
    return design_sheet(
        problem, plain, "a pair of bars from the wall's ends", data, lambda: problem_figure(problem, bars=False)
    )


def towards_michell(rng: RandomGenerator) -> ExerciseSheet:
    height, load, stress = (
        rng.pick([2, 4, 6, 8]),
        rng.pick(range(10, 91, 5), range(10, 400)),
        rng.pick([3, 4, 5, 6, 8], range(3, 14)),
    )
    limit, grids = (
        MICHELL * load * height / stress,
        {"volume_7x5": (7, 5), "volume_13x9": (13, 9), "volume_25x17": (25, 17)},
    )
    loads, material = [Load("right-middle", (0, -load))], Material(tension=stress, compression=stress)

    flags = (
        f"--size {1.5 * height:g}x{height} --load right-middle:0,-{load} --objective volume "
        f"--tension {stress} --compression {stress}"
    )

    def on(grid: tuple[int, int]) -> Problem:
        return Problem(Domain(grid, (1.5 * height, height)), WALL, loads, material, LIGHTEST, title="The coarsest grid")

    def find() -> dict[str, Question]:
        found = {}
        for key, (x, y) in grids.items():
            volume = _unit_cantilever((x, y)) * limit / MICHELL
            slips = [
                (volume * stress, "You left the stress limits at 1."),
                (volume * (y - 1) / height, "You left out --size, so the spacing was 1."),
                ((volume * stress) ** 2 / 2, "That is the compliance. Pass --objective volume."),
                (_unit_cantilever((x + 1, y + 1)) * limit / MICHELL, "--grid counts nodes, not cells."),
            ]
            found[key] = Question(volume, "", slips, 2e-4, why=f"truss design --grid {x}x{y} {flags}")
        excess = 100 * (found["volume_25x17"].value / limit - 1)
        found["limit"] = Question(
            limit,
            f"{MICHELL} × {load} × {height} / {stress}",
            [(1.5 * limit, "h is the depth, not the span.")],
            2e-4,
            why="Without a grid, the least volume is:",
        )
        found["excess"] = Question(
            excess,
            f"100 × ({found['volume_25x17'].value:.7g} / {limit:.7g} - 1)",
            [(excess / 100, "Give it in percent.")],
            0.05,
            follows=lambda own: 100 * (own["volume_25x17"] / own["limit"] - 1),
            percent=True,
            unit="%",
            why="Compare the finest grid with that:",
        )
        return found

    data = {"width": f"{1.5 * height:g}", "height": height, "load": load, "stress": stress, "michell": MICHELL}
    blanks = dict.fromkeys([*grids, "limit"], "five digits") | {"excess": "percent"}
    return numeric_sheet(data, lambda: problem_figure(on((7, 5)), bars=False), blanks, find)


def fragile(rng: RandomGenerator) -> ExerciseSheet:
    width, height, load, percent = (
        rng.pick([4, 6, 8], range(4, 10)),
        rng.pick([2, 4], [2, 3, 4]),
        rng.pick(range(20, 101, 10), range(20, 201, 2)),
        rng.pick([5, 10, 15, 20], range(5, 21)),
    )
    side, main = load * percent / 100, Load("right-middle", (-load, 0), "straight")
    one = Problem(Domain((5, 5), (width, height)), WALL, [main], goal=LIGHTEST, title="A load straight at the wall")
    tilts = [Load("right-middle", (-load, sign * side), name) for sign, name in ((1, "up"), (-1, "down"))]
    command = f"truss design --grid 5x5 --size {width}x{height} --objective volume"
    cases = f"--load right-middle:-{load},{side:g}:up --load right-middle:-{load},-{side:g}:down"

    def find() -> dict[str, Question]:
        plain, robust = optimize(one, "interior"), optimize(replace(one, loads=tilts), "interior")
        assert plain.stability is not None and robust.stability is not None
        extra, tilted = 100 * (robust.value / plain.value - 1), _volume(replace(one, loads=tilts[:1]))
        slips = [
            (2 * plain.value, "Both loads acted at once. Give each its own case."),
            (tilted, "That carries only one of the two tilts."),
        ]
        return {
            "volume_one": Question(
                plain.value,
                f"{load} × {width}",
                [(load, "That is the area; multiply by the length.")],
                why=f"{command} --load right-middle:-{load},0 gives one straight strut:",
            ),
            "mechanisms_one": Question(
                plain.stability.mechanisms,
                "",
                [(0, "Push the tip sideways: which bar resists?")],
                why="Its tip can swing:",
            ),
            "volume_two": Question(robust.value, "", slips, 1e-3, why=f"{command} {cases}"),
            "mechanisms_two": Question(robust.stability.mechanisms, "", why="The same command counts its mechanisms:"),
            "extra": Question(
                extra,
                f"100 × ({robust.value:.7g} / {plain.value:.7g} - 1)",
                [(extra / 100, "Give it in percent."), (extra + 100, "Give the increase alone.")],
                0.03,
                follows=lambda own: 100 * (own["volume_two"] / own["volume_one"] - 1),
                percent=True,
                unit="%",
                why="Compare the two volumes:",
            ),
        }

    data = {"width": width, "height": height, "load": load, "side": f"{side:g}", "percent": percent}
    blanks = {
        "volume_one": "",
        "mechanisms_one": "a count",
        "volume_two": "five digits",
        "mechanisms_two": "a count",
        "extra": "percent",
    }
    return numeric_sheet(data, lambda: problem_figure(one, bars=False), blanks, find)
