"""The flags that state a problem, shared by the commands that solve one."""

import inspect
import re
from collections.abc import Callable, Iterable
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


Tolerance = Annotated[float, option("GAP", "The largest relative gap accepted. Default: 1e-4.")]
Out = Annotated[Path, option("DIR", "The folder for the results. Default: truss-out.")]
NoFigures = Annotated[bool, typer.Option("--no-figures", help="Write no pictures.")]


@dataclass(frozen=True)
class ProblemFlags:
    path: Annotated[
        Path | None,
        typer.Argument(
            metavar="PROBLEM", help="A .toml problem or a design.json. Flags override it.", show_default=False
        ),
    ] = None
    grid: Annotated[str | None, option("9x9", "Nodes along each axis; 9x5x5 in 3D.")] = None
    size: Annotated[str | None, option("2x1", "Extent of the box. Default: unit spacing.")] = None
    support: Annotated[
        list[str] | None,
        option(
            "PLACE[:AXES]",
            "Repeatable: left, 0,0, 12,0:y, 0,0..8,0, 8,0:normal=-1,1, around=1,1 or none. Default: left.",
        ),
    ] = None
    load: Annotated[list[str] | None, option("PLACE:FORCE[:CASE]", "Repeatable. Default: bottom-right:0,-1.")] = None
    hole: Annotated[
        list[str] | None, option("X,Y..X,Y", "Repeatable: two opposite corners, or three or more in order.")
    ] = None
    objective: Annotated[str | None, option("NAME", "compliance (the default), volume or cost.")] = None
    volume: Annotated[str | None, option("V", "Under compliance: the material to spend. Default: 1.", "--volume")] = (
        None
    )
    combine: Annotated[str | None, option("HOW", "Compliance of several cases: worst (the default) or sum.")] = None
    joint_cost: Annotated[str | None, option("LENGTH", "Under volume: a length added to every bar.")] = None
    max_length: Annotated[str | None, option("LENGTH", "The longest bar.")] = None
    material: Annotated[str | None, option("NAME", "A named material, such as S355, A992, 6061-T6 or C24.")] = None
    modulus: Annotated[str | None, option("STRESS", "Young's modulus. Default: 1.")] = None
    tension: Annotated[str | None, option("STRESS", "The limit in tension. Default: 1.")] = None
    compression: Annotated[str | None, option("STRESS", "The limit in compression. Default: 1.")] = None
    weight: Annotated[str | None, option("W", "Under volume: the material's weight per unit volume.")] = None
    section: Annotated[str | None, option("SHAPE", "rod, or tube:0.05 with its wall over its diameter.")] = None
    units: Annotated[str | None, option("LENGTH,FORCE", "Such as m,kN. Quantities may then be like 210GPa.")] = None
    title: Annotated[str | None, option("TEXT", "The title on the figures.")] = None
    without: Annotated[list[str] | None, option("KEY", "Repeatable: leave out a key or a step that the file has.")] = (
        None
    )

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
            down = ["0", "-1", "0"][: max(2, len(_counts(self.grid or "")))]
            defaults = {"support": [{"at": "left"}], "load": [{"at": "bottom-right", "force": down}]}
            return problem_from(self._apply_flags(defaults), "")
        if not self.path.exists() and str(self.path) in example_names():
            raise ProblemError(f"{self.path}: there is no such file. Try: truss example {self.path} > {self.path}.toml")
        tables, notes = read_tables(self.path, self._apply_flags)
        return problem_from(self._apply_flags(tables), str(self.path), notes)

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
        """Adds a word to the summary's row for a support or a load that no flag gave."""
        is_default = {} if self.path else {"Support": not self.support, "Load": not self.load}
        return [(label, f"{text} (the default)" if is_default.get(label) else text) for label, text in rows]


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


def _counts(text: str) -> list[str]:
    return re.split("[xX×,]", text)


def _grid(text: str) -> list[str]:
    if not re.fullmatch(r"\s*\d+\s*([xX×,]\s*\d+\s*){1,2}", text):
        raise ProblemError(f"expected the nodes along each axis, such as 9x9 or 9x5x5, not {quoted(text)}.")
    return _counts(text)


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
        how: dict[str, Any] = {"fix": held} if colon else {}
        if held.lower().startswith("normal="):
            how = {"normal": _numbers(held.partition("=")[2])}
        if text.strip().lower() != "none":
            supports.append(_place(at) | how)
    return supports


def _loads(texts: list[str]) -> list[dict[str, Any]]:
    loads = []
    for text in texts:
        at, *rest = text.split(":", 2)
        if not rest or "," not in rest[0]:
            raise ProblemError(
                f"expected PLACE:FORCE with a part of the force for each axis, not {quoted(text)}. "
                f"A force of 1 downwards is {at if rest else 'bottom-right'}:0,-1."
            )
        loads.append({**_place(at), "force": _numbers(rest[0]), **({"case": rest[1]} if rest[1:] else {})})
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
