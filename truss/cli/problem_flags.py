"""The flags that state a problem, shared by the commands that solve one."""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from truss.problem.errors import ProblemError, quoted, within

if TYPE_CHECKING:
    from truss.problem.model import Problem


def option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def switch(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


Tolerance = Annotated[
    float, option("GAP", "Stop once the truss is proven to be within this fraction of the optimum. Default: 1e-4.")
]
Out = Annotated[Path, option("DIR", "Write the results to this folder. Default: truss-out.")]
NoFigures = Annotated[bool, switch("--no-figures", "Write no pictures.")]
DEFAULT_UNITS = "m,kN"
SI_QUANTITY = re.compile(r"\d\s*(?:[kMG]?(?:N|Pa)|[cm]?m)(?=x|\b)")

# The help of each flag that states a problem: what its value looks like, and what it does.
HELP = {
    "grid": ("9x9", "Lay out this many nodes along each axis, such as 9x5, or 9x5x5 in 3D. Bars may join any two."),
    "size": ("2x1", "Give the width and height of the domain, and in 3D its depth. Default: the nodes are 1 apart."),
    "support": (
        "PLACE[:KIND]",
        "Hold the truss at a place: a side such as left, a point such as 0,0, a line such as 0,0..8,0, or the rim of "
        "the hole around=1,1. Its kind is pin (the default), roller, the held axes such as x, or normal=-1,1 for a "
        "sloping roller. Repeat the flag for more supports, or write none. Default: left.",
    ),
    "load": (
        "PLACE:FORCE[:CASE]",
        "Put a force on a place, such as bottom-right or 8,0. Write the force as components (0,-10), as a direction "
        "(down, or 10@down), or as a size and an angle in degrees anticlockwise from x (10@270). With a unit such as "
        "kN/m it is a load along a line. Loads with the same "
        "case name act together. Repeat the flag for more loads. Default: bottom-right:0,-1.",
    ),
    "hole": (
        "X,Y..X,Y",
        "Cut a hole that no bar may cross. Give two opposite corners, or three or more corners in order. Repeat the "
        "flag for more holes.",
    ),
    "objective": (
        "NAME",
        "Choose what to minimise: compliance for the stiffest truss (the default), volume or weight for the lightest, "
        "or cost for the cheapest.",
    ),
    "volume": ("V", "Give the total volume of material that the stiffest truss may use. Default: 1."),
    "combine": ("HOW", "Say how the compliances of several load cases are combined: worst (the default) or sum."),
    "joint_cost": ("LENGTH", "Count every bar as this much longer, so that the lightest truss has fewer members."),
    "max_length": ("LENGTH", "Allow no bar longer than this."),
    "material": ("NAME", "Use a named material, such as steel, S275, A992, 6061-T6 or C24, with its self-weight."),
    "modulus": ("STRESS", "Give Young's modulus E of the material. Default: 1."),
    "tension": ("STRESS", "Give the highest stress allowed in tension, or 0 for struts only. Default: 1."),
    "compression": ("STRESS", "Give the highest stress allowed in compression, or 0 for ties only. Default: 1."),
    "weight": ("W", "Give the material's weight per unit volume, so that the lightest truss also carries itself."),
    "section": (
        "SHAPE",
        "Give the members a shape, so that buckling is checked: rod, or tube:0.05 for a tube whose wall is 0.05 of its "
        "diameter.",
    ),
    "units": (
        "LENGTH,FORCE",
        "Name the units of plain numbers and of the results, such as m,kN. Other values may then have units of their "
        "own, as 210GPa does. Default: m,kN if other flags have SI units or name a material, and else none.",
    ),
    "title": ("TEXT", "Put this title on the figures."),
    "without": ("KEY", "Ignore a key that the problem file has, such as weight. Repeat the flag for more keys."),
}


def _flag(name: str) -> Any:
    return option(*HELP[name], f"--{name.replace('_', '-')}")


@dataclass(frozen=True)
class ProblemFlags:
    path: Annotated[
        Path | None,
        typer.Argument(
            metavar="PROBLEM",
            help="Read the problem from this .toml file or design.json. Flags override what it says.",
            show_default=False,
        ),
    ] = None
    grid: Annotated[str | None, _flag("grid")] = None
    size: Annotated[str | None, _flag("size")] = None
    support: Annotated[list[str] | None, _flag("support")] = None
    load: Annotated[list[str] | None, _flag("load")] = None
    hole: Annotated[list[str] | None, _flag("hole")] = None
    objective: Annotated[str | None, _flag("objective")] = None
    volume: Annotated[str | None, _flag("volume")] = None
    combine: Annotated[str | None, _flag("combine")] = None
    joint_cost: Annotated[str | None, _flag("joint_cost")] = None
    max_length: Annotated[str | None, _flag("max_length")] = None
    material: Annotated[str | None, _flag("material")] = None
    modulus: Annotated[str | None, _flag("modulus")] = None
    tension: Annotated[str | None, _flag("tension")] = None
    compression: Annotated[str | None, _flag("compression")] = None
    weight: Annotated[str | None, _flag("weight")] = None
    section: Annotated[str | None, _flag("section")] = None
    units: Annotated[str | None, _flag("units")] = None
    title: Annotated[str | None, _flag("title")] = None
    without: Annotated[list[str] | None, _flag("without")] = None

    def problem(self) -> "Problem":
        """Returns the file's problem, or the default one, with the flags laid over it."""
        from truss.reading.examples import example_names
        from truss.reading.problem_file import problem_from, read_tables

        if self.path and re.fullmatch(r"[\d.,xX ]+", str(self.path)) and not self.path.exists():
            raise ProblemError(
                f"{quoted(str(self.path))} stands alone, and is no file. Write a flag's numbers without spaces, "
                "as in --grid 9x9 --size 2x1 --load 8,0:0,-1."
            )
        if self.path is None and self.grid is None:
            raise ProblemError("give a problem file or a grid, as in: truss design --grid 9x9 --load bottom-right:0,-1")
        if self.path is None:
            defaults: dict[str, Any] = {"support": [{"at": "left"}], "load": [{"at": "bottom-right", "force": "down"}]}
            defaults |= {"units": _units(DEFAULT_UNITS)} if self._assumes_units else {}
            return problem_from(self._apply_flags(defaults), "")
        if not self.path.exists() and str(self.path) in example_names():
            raise ProblemError(f"{self.path}: there is no such file. Try: truss example {self.path} > {self.path}.toml")
        tables, notes = read_tables(self.path, self._apply_flags)
        return problem_from(self._apply_flags(tables), str(self.path), notes)

    @property
    def _assumes_units(self) -> bool:
        """Whether the flags alone state a problem in a real material or in SI quantities, with no --units."""
        quantities = [self.size, self.modulus, self.tension, self.compression, *(self.load or ())]
        is_real = self.material is not None or any(SI_QUANTITY.search(text or "") for text in quantities)
        return self.path is None and self.units is None and is_real

    def _apply_flags(self, tables: dict[str, Any]) -> dict[str, Any]:
        from truss.problem.keys import path_of
        from truss.problem.materials import is_timber
        from truss.reading.design_formats import STEPS
        from truss.reading.problem_file import value_of, with_key, without_key

        for key in self._omitted_keys():
            if key not in STEPS:
                tables = without_key(tables, ".".join(path_of({"hole": "holes"}.get(key, key))))
        if self.units and "units" in tables:
            raise ProblemError("--units would change what the file's bare numbers mean. Edit its [units] instead.")
        kmod = value_of(tables, "material.kmod")
        for key, (table, parse) in FLAG_KEYS.items():
            if (text := getattr(self, key)) is not None:
                with within(f"--{key.replace('_', '-')}"):
                    tables = with_key(tables, table, parse(text))
        if self.material and kmod is not None and is_timber(self.material):  # it describes the loads, not the grade
            tables = with_key(tables, "material.kmod", kmod)
        return tables

    def _omitted_keys(self) -> list[str]:
        from truss.problem.values import key_name

        return [key_name(key.lstrip("-")) for keys in self.without or () for key in keys.split(",")]

    def steps(self, **given: Any) -> dict[str, Any]:
        """Returns the steps that flags ask for, over those that a design.json was made with."""
        from truss.reading.design_formats import stored_steps

        stored = {key: value for key, value in stored_steps(self.path).items() if key not in self._omitted_keys()}
        return stored | {key: value for key, value in given.items() if value is not None and value is not False}

    def mark_defaults(self, rows: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
        """Adds to the summary's rows where a support, a load or the units are not the user's own."""
        is_default = {} if self.path else {"Support": not self.support, "Load": not self.load}
        marked = [(label, f"{text} (the default)" if is_default.get(label) else text) for label, text in rows]
        return [*marked, *(("Caution", text) for text in self._cautions())]

    def _cautions(self) -> Iterator[str]:
        if self._assumes_units:
            yield "no --units are given, so lengths are taken in metres and forces in kilonewtons"
        for text in self.support or ():
            if match := re.fullmatch(r"(left|right):(pin|roller)", text.strip().lower()):
                side, kind = match.groups()
                yield f'"{side}" is a whole side, so every node on it is held. One {kind} is bottom-{side}:{kind}'


def with_problem_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each field of ProblemFlags as a flag, and hand them to the command's first parameter as one."""
    names = [field.name for field in fields(ProblemFlags)]

    @wraps(command)
    def wrapper(**given: Any) -> None:
        command(ProblemFlags(**{name: given.pop(name) for name in names}), **given)

    _, *own = inspect.signature(command).parameters.values()
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*inspect.signature(ProblemFlags).parameters.values(), *own)]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _grid(text: str) -> list[str]:
    counts = [count.strip() for count in re.split("(?i)[x×,*]|by", text)]
    if len(counts) > 3 or not all(count.isdecimal() for count in counts):
        raise ProblemError(f"expected the nodes along each axis, such as 9x9 or 9x5x5, not {quoted(text)}.")
    return counts * 2 if len(counts) == 1 else counts


def _size(text: str) -> list[str]:
    return re.split("[xX×]", text) if re.search("[xX×]", text) else text.split(",")


def _numbers(text: str) -> list[str]:
    return text.strip("()[] ").split(",")


def _place(text: str) -> dict[str, Any]:
    if text.strip().lower().startswith("around="):
        return {"around": _numbers(text.partition("=")[2])}
    if ".." in text:
        return {"at": [_numbers(end) for end in text.split("..")]}
    if "," not in text:
        return {"at": text}
    # As text, whole numbers could be the ids of nodes; in a flag they are always a point.
    return {"at": [int(part) if re.fullmatch(r"\s*\d{1,15}\s*", part) else part for part in _numbers(text)]}


def _supports(texts: list[str]) -> list[dict[str, Any]]:
    supports = []
    for text in texts:
        at, colon, held = text.partition(":")
        if at.strip().lower() in ("pin", "roller") and re.search(r"\d|bottom|top|left|right", held):
            raise ProblemError(f"the place comes first. Write {held}:{at}.")
        how: dict[str, Any] = {"fix": held} if colon else {}
        if held.lower().startswith("normal="):
            how = {"normal": _numbers(held.partition("=")[2])}
        if text.strip().lower() != "none":
            supports.append(_place(at) | how)
    return supports


def _loads(texts: list[str]) -> list[dict[str, Any]]:
    from truss.problem.directions import is_directed

    loads = []
    for text in texts:
        at, *rest = text.split(":", 2)
        if not rest or not ("," in rest[0] or is_directed(rest[0])):
            place = at if rest or at[:1].isalpha() else "bottom-right"
            raise ProblemError(
                f"expected PLACE:FORCE with the force's direction, not {quoted(text)}. "
                f"A force of 10 downwards is {place}:0,-10, or {place}:10@down."
            )
        if rest[1:] and rest[0].strip().isalpha() and re.match(r"\s*[-+]?\.?\d", rest[1]):
            raise ProblemError(
                f"in {quoted(text)}, the last part would name a load case. If it is the force's size, "
                f"write {at}:{rest[1]}@{rest[0]}."
            )
        force = _numbers(rest[0]) if "," in rest[0] else rest[0]
        kind = "per_length" if re.search(r"/\s*(?:[cm]?m|ft|in)\b(?![\^*²])", rest[0]) else "force"
        loads.append({**_place(at), kind: force, **({"case": rest[1]} if rest[1:] else {})})
    return loads


def _holes(texts: list[str]) -> list[Any]:
    holes = [[_numbers(corner) for corner in text.split("..")] for text in texts]
    boxes = (len(hole) == 2 and all(len(corner) == 2 for corner in hole) for hole in holes)
    return [[h[0], [h[1][0], h[0][1]], h[1], [h[0][0], h[1][1]]] if box else h for h, box in zip(holes, boxes)]


def _units(text: str) -> dict[str, str]:
    if text.count(",") != 1:
        raise ProblemError(f"expected a length and a force, such as m,kN, not {quoted(text)}.")
    return dict(zip(("length", "force"), text.split(",")))


# Where each flag goes in the problem file, and how its text is read.
FLAG_KEYS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "grid": ("domain.grid", _grid),
    "size": ("domain.size", _size),
    "hole": ("domain.holes", _holes),
    "support": ("support", _supports),
    "load": ("load", _loads),
    "units": ("units", _units),
    "section": ("section", lambda text: dict(zip(("shape", "wall"), text.split(":", 1)))),
    "title": ("title", str),
    **{key: (f"design.{key}", str) for key in ("objective", "volume", "combine", "joint_cost", "max_length")},
    "material": ("material", lambda name: {"name": name}),  # the file's numbers were those of another
    **{key: (f"material.{key}", str) for key in ("modulus", "tension", "compression", "weight")},
}
