"""design.json, out and in."""

import json
import math
import os
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from truss.building.steps import Change
from truss.design.assembling import assemble_verdict
from truss.design.model import Design, Member, Reaction, Status, assess, grid_of, status_note
from truss.ground.action_lines import Placement
from truss.ground.loading import Pattern
from truss.ground.restraints import with_restraints
from truss.layout.certificate import Certificate
from truss.layout.damage_proof import DamageCertificate
from truss.layout.monitor import Progress
from truss.mechanics.sections import assign_sections
from truss.problem import limits
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.model import Problem, strength_combinations
from truss.reading.design_formats import design_data, validate_steps
from truss.reading.text_files import read_text


class InconsistentDesignError(ProblemError):
    """The file has the form of a design, but its parts contradict each other."""


def _given(row: object) -> dict[str, Any]:
    return {key: value for key, value in vars(row).items() if value is not None}


def _since_format_2(design: Design) -> dict[str, Any]:
    return {
        **{key: getattr(design, key) for key in ("command", "cut_short", "mass", "tradeoff")},
        "steps": dict(design.steps),
        "patterns": [vars(pattern) for pattern in design.patterns],
        "alternatives": [_in_brief(name, other) for name, other in design.alternatives.items()],
    }


def _since_format_3(design: Design) -> dict[str, Any]:
    return {
        "cost": design.cost,
        "restraints": design.restraints,
        "frequencies": design.frequencies,
        "pieces": list(map(_given, design.pieces)),
        **({"placements": list(map(vars, design.placements))} if design.placements else {}),
    }


def _in_brief(name: str, design: Design) -> dict[str, Any]:
    """An alternative is stored as its joints, bars and sizes, and analysed when it is read."""
    joints, bars = np.unique([member.nodes for member in design.members], return_inverse=True)
    return {
        "name": name,
        "volume": design.volume,
        "nodes": design.nodes[joints].tolist(),
        "bars": bars.reshape(-1, 2).tolist(),
        "areas": [member.area for member in design.members],
        "sections": [member.section for member in design.members],
        **({"restraints": np.searchsorted(joints, design.restraints).tolist()} if design.restraints else {}),
    }


def _alternative(data: dict[str, Any], design: Design) -> Design:
    grid = grid_of(design)
    ground, nodes = grid.including(grid.space.local(_array(data["nodes"], 2)))
    bars, areas = nodes[_array(data["bars"], 2).astype(int)], _array(data["areas"], 1)
    if areas.min() <= 0 or (bars[:, 0] == bars[:, 1]).any() or not len(bars) == len(areas) == len(data["sections"]):
        raise ValueError("an alternative's bars and sizes do not match")
    ground = with_restraints(ground, nodes[list(map(_whole, data.get("restraints", ())))].tolist())
    sections = assign_sections(design.problem, bars, areas.tolist(), data["sections"])
    return assemble_verdict(
        ground, assess(ground, bars, sections), None, seconds=0.0, steps=design.steps, format=design.format
    )


def design_json(design: Design) -> str:
    """Write a design as JSON: one key a line, and one line for each member, reaction and moment of the history."""
    data = {
        "format": design.format,
        "problem": design.problem.to_dict(),
        **{key: getattr(design, key) for key in ("status", "solver", "iterations", "seconds", "tol", "objective")},
        **{key: getattr(design, key) for key in ("value", "lower_bound", "gap", "grid_lower_bound")},
        "note": status_note(design),
        **{key: getattr(design, key) for key in ("volume", "candidates", "cases")},
        **(_since_format_2(design) if design.format > 1 else {}),
        **(_since_format_3(design) if design.format > 2 else {}),
        "changes": [vars(change) for change in design.changes],
        "stability": asdict(design.stability),
        "nodes": design.nodes.tolist(),
        "members": list(map(_given, design.members)),
        "reactions": [vars(reaction) for reaction in design.reactions],
        "certificate": {key: array.tolist() for key, array in _given(design.certificate).items()},
        "history": list(map(_given, design.history)),
    }
    dump = json.JSONEncoder(allow_nan=False).encode

    def text(value: Any) -> str:
        is_table = isinstance(value, list) and value and isinstance(value[0], dict)
        return "[\n  " + ",\n  ".join(map(dump, value)) + "\n ]" if is_table else dump(value)

    return "{\n" + ",\n".join(f' "{key}": {text(value)}' for key, value in data.items()) + "\n}\n"


def read_design(path: str | os.PathLike[str]) -> Design:
    """Read a design.json without verifying it. `truss.check` verifies it."""
    path = Path(path, "design.json") if os.path.isdir(path) else Path(path)
    with within(str(path)):
        if path.suffix.lower() == ".toml":
            raise ProblemError("this is a problem, not a design. truss design solves it, and writes a design.json.")
        data = design_data(read_text(path, limits.DESIGN_BYTES))
        problem = Problem.from_dict(data["problem"], source=str(path))
        try:
            design = _design(data, problem)
            if others := {str(row["name"]): _alternative(row, design) for row in data["alternatives"]}:
                design = replace(design, alternatives=others)
            stated = data["objective"], tuple(data["cases"])
        except KeyError as error:
            raise ProblemError(f"the design is incomplete: the key {quoted(error.args[0])} is missing.") from None
        except (TypeError, ValueError, OverflowError, IndexError) as error:
            raise ProblemError(f"the design is damaged: {error}.") from None
    if fault := _contradiction(design, stated):
        raise InconsistentDesignError(f"{path}: {fault}")
    return design


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError(f"{quoted(value)} is not a finite number")
    return float(value)


def _whole(value: Any) -> int:
    if _number(value) != int(value):
        raise ValueError(f"{value} is not a whole number")
    return int(value)


def _array(value: Any, dimensions: int) -> np.ndarray:
    array = np.array(value, dtype=float)
    if array.ndim != dimensions or array.size == 0 or not np.isfinite(array).all():
        raise ValueError(f"{quoted(value)} is not a full table of finite numbers")
    return array


def _member(data: dict[str, Any]) -> Member:
    i, j = map(_whole, data["nodes"])
    sizes: dict[str, Any] = {
        key: _number(data[key]) for key in ("diameter", "euler_load", "utilisation") if key in data
    }
    if "envelope" in data:
        least, greatest = map(_number, data["envelope"])
        sizes["envelope"] = least, greatest
    if "section" in data:
        sizes["section"] = str(data["section"])
    return Member((i, j), _number(data["length"]), _number(data["area"]), tuple(map(_number, data["forces"])), **sizes)


def _pattern(data: dict[str, Any], problem: Problem) -> Pattern:
    pattern = Pattern(_whole(data["combination"]), tuple(map(_whole, data["absent"])), _number(data["angle"]))
    if not 0 <= pattern.combination < len(strength_combinations(problem)):
        raise ValueError(f"a pattern is of combination {pattern.combination}, which does not exist")
    return pattern


def _placement(data: dict[str, Any]) -> Placement:
    load, origin, node = (_whole(data[key]) for key in ("load", "origin", "node"))
    return Placement(load, origin, node, tuple(map(_number, data["force"])))


def _certificate(data: dict[str, Any], dimension: int) -> Certificate:
    nodes = None
    if "nodes" in data:
        nodes = _array(data["nodes"], 2).reshape(-1, dimension) if data["nodes"] else np.empty((0, dimension))
    fields, weights = _array(data["displacements"], 3), _array(data["weights"], 1)
    if "losses" in data:
        return DamageCertificate(fields, weights, losses=np.array([list(map(_whole, row)) for row in data["losses"]]))
    return Certificate(fields, weights, nodes)


def _progress(data: dict[str, Any]) -> Progress:
    bounds = _number(data["value"]), _number(data["lower_bound"])
    return Progress(str(data["stage"]), _whole(data["step"]), *bounds, _whole(data["round"]), _whole(data["bars"]))


def _design(data: dict[str, Any], problem: Problem) -> Design:
    if data["status"] not in get_args(Status):
        raise ValueError(f"unknown status {quoted(data['status'])}")
    numbers: dict[str, Any] = {
        key: _number(data[key]) for key in ("seconds", "tol", "value", "grid_lower_bound", "volume")
    }
    numbers |= {key: None if data[key] is None else _number(data[key]) for key in ("lower_bound", "gap")}
    return Design(
        problem=problem,
        status=data["status"],
        solver=str(data["solver"]),
        iterations=_whole(data["iterations"]),
        candidates=_whole(data["candidates"]),
        nodes=_array(data["nodes"], 2),
        members=tuple(map(_member, data["members"])),
        reactions=tuple(
            Reaction(_whole(row["node"]), tuple(map(tuple, _array(row["forces"], 2).tolist())))
            for row in data["reactions"]
        ),
        certificate=_certificate(data["certificate"], problem.domain.dimension),
        history=tuple(map(_progress, data["history"])),
        changes=tuple(
            Change(str(row["step"]), _number(row["value"]), _number(row["volume"]), _whole(row["members"]))
            for row in data["changes"]
        ),
        steps=validate_steps(data["steps"]),
        cut_short=bool(data["cut_short"]),
        tradeoff=tuple((_whole(members), _number(volume)) for members, volume in data["tradeoff"]),
        command=str(data["command"]),
        patterns=tuple(_pattern(row, problem) for row in data["patterns"]),
        format=_whole(data["format"]),
        cost=None if data.get("cost") is None else _number(data["cost"]),
        restraints=tuple(map(_whole, data.get("restraints", ()))),
        frequencies=tuple(map(_number, data.get("frequencies", ()))),
        placements=tuple(map(_placement, data.get("placements", ()))),
        **numbers,
    )


def _contradiction(design: Design, stated: tuple[Any, tuple[Any, ...]]) -> str | None:
    """Say what would keep the design from being drawn or checked at all."""
    count, dimension = design.nodes.shape
    if stated != (design.objective, design.cases) or dimension != design.problem.domain.dimension:
        return "Its objective, its cases or the dimension of its nodes are not those of its problem."
    for number, member in enumerate(design.members):
        if not all(0 <= node < count for node in member.nodes):
            return f"Member {number} joins a node that does not exist."
        if len(member.forces) != len(design.cases):
            return f"Member {number} does not have one force for each case."
    if not all(0 <= node < count for node in design.restraints):
        return "A restraint holds a node that does not exist."
    transmissible = [number for number, load in enumerate(design.problem.loads) if load.transmissible]
    for each in design.placements:
        if each.load not in transmissible or len(each.force) != dimension or not 0 <= each.node < count:
            return "A placement is not of a transmissible load, or does not fit the nodes."
    for reaction in design.reactions:
        if not 0 <= reaction.node < count or np.shape(reaction.forces) != (len(design.cases), dimension):
            return f"The reaction at node {reaction.node} does not fit the nodes and cases."
    return None
