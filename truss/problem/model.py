"""The problem and its parts. A Problem checks its parts, and holds them as plain numbers in its own units."""

import copy
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

from truss.problem import limits, parts, values
from truss.problem.build import WELDED, Build, validate_build
from truss.problem.domain import Domain, validate_domain
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.groups import Group, validate_groups
from truss.problem.loads import Combination, Load, validate_combinations, validate_deflection, validate_loads
from truss.problem.masses import Mass, validate_frequency, validate_masses
from truss.problem.materials import MATERIAL_KEYS, Material, own_curve, validate_material
from truss.problem.places import At, Place, PlaceReader, Rim
from truss.problem.prices import Cost, validate_cost
from truss.problem.restraints import Restraint, validate_restraints
from truss.problem.result_units import validate_result_units
from truss.problem.sections import CURVES, EULER, EUROCODE, EUROCODES, Section, validate_section
from truss.problem.units import Kind, Units, unit_name

PINS = "pin", "pinned", "hinge", "hinged", "fixed"  # a truss has no moments, so all these hold every axis
OBJECTIVES = {  # other words for them
    **dict.fromkeys(("weight", "mass", "lightest"), "volume"),
    **dict.fromkeys(("stiffness", "stiffest"), "compliance"),
}


class Note(NamedTuple):
    """A row of the summary that says how a file was understood, such as ("Drawing", "2 holes")."""

    label: str
    text: str


@dataclass(frozen=True)
class Support:
    """A support holds every node at a place. Without `fix` or `normal`, it holds them in all directions.

    Attributes:
        at: The place.
        fix: The axes that are held, such as "y" or "xz"; or "pin" for every axis, or "roller" for the vertical alone.
        normal: In place of `fix`, the one direction that is held, as a vector, for an inclined roller.
        around: In place of `at`, a point inside a hole, whose rim is then the place.
    """

    at: At | int | None = None
    fix: str | None = None
    normal: Sequence[float] | None = None
    around: Sequence[float] | None = None


def place_of(entry: Support | Load | Restraint) -> Place:
    """Return where an entry acts. It must come from a Problem, whose places are plain."""
    return cast(At, entry.at) if isinstance(entry, Restraint) or entry.around is None else Rim(tuple(entry.around))


@dataclass(frozen=True)
class Goal:
    """The [design] table says what to minimise, and within which limits.

    Attributes:
        objective: "compliance" seeks the stiffest truss of a given volume, and "volume" the lightest within the stress
            limits. `truss.size` and the buildable search also take "cost".
        volume: Under "compliance", the total volume of the members. The default is 1.
        combine: Under "compliance" with several load cases, minimise the "worst" (the default) or the "sum".
        joint_cost: Under "volume", a length that is added to every bar's, which favours fewer members.
        max_length: The greatest length of a bar.
        deflection: In a problem without combinations, the greatest movement of any joint along an axis.
        frequency: The least first natural frequency in hertz, or a list of limits on the first few.
        fail_safe: Whether the loads must still be carried when any one bar is lost.
    """

    objective: str = "compliance"
    volume: float | None = None
    combine: str | None = None
    joint_cost: float | None = None
    max_length: float | None = None
    deflection: float | Sequence[float] | None = None
    frequency: float | Sequence[float] | None = None
    fail_safe: bool = False


@dataclass(frozen=True)
class Problem:
    """A problem holds the same parts as a problem file, and checks them when it is made.

    It is frozen, so vary it with `dataclasses.replace`. `goal` is the file's [design] table, and the other parts are
    named after theirs. With `units`, any quantity may be text such as "2 m", and is stored as a number in those
    units. `source` names the problem's file in messages.
    """

    domain: Domain
    supports: Sequence[Support] = ()
    loads: Sequence[Load] = ()
    material: Material = Material()  # noqa: RUF009  (it is frozen)
    goal: Goal = Goal()
    units: Units | None = None
    title: str = ""
    section: Section | None = None
    combinations: Sequence[Combination] = ()
    groups: Sequence[Group] = ()
    build: Build | None = None
    restraints: Sequence[Restraint] = ()
    masses: Sequence[Mass] = ()
    cost: Cost | None = None
    source: str = field(default="", compare=False, repr=False, kw_only=True)  # names the file in messages
    notes: tuple[Note, ...] = field(default=(), compare=False, repr=False, init=False)  # on how its files were read

    def __post_init__(self) -> None:
        units = validate_units(self.units)
        domain = validate_domain(parts.part(self.domain, Domain, "[domain]"), units)
        with within("title"):
            title = values.text(self.title)
        material = validate_material(parts.part(self.material, Material, "[material]"), units)
        places, groups = PlaceReader(domain, units), validate_groups(self.groups, domain, units)
        clean = {
            "units": units,
            "domain": domain,
            "title": title,
            "supports": tuple(
                _validate_support(support, name, places) for name, support in parts.numbered(self.supports, Support)
            ),
            "loads": validate_loads(self.loads, places, groups),
            "material": material,
            "section": validate_section(self.section, units),
            "build": validate_build(self.build, places),
            "restraints": validate_restraints(self.restraints, places),
            "masses": validate_masses(self.masses, places),
            "cost": validate_cost(self.cost, domain.dimension),
            "groups": groups,
            "goal": _validate_goal(parts.part(self.goal, Goal, "[design]"), domain.dimension, units),
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        combinations = validate_combinations(
            self.combinations, self.cases if self.loads else (), domain.dimension, units
        )
        object.__setattr__(self, "combinations", combinations)
        _require_agreement(self)

    @property
    def cases(self) -> tuple[str, ...]:
        """Return the names of the load cases, in order of first use."""
        return tuple(dict.fromkeys(load.case for load in self.loads)) or (Load.case,)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], *, source: str = "") -> "Problem":
        """Build a problem from the tables of a problem file, without opening any file that they name."""
        tables = values.table(data, TABLES, required=["domain"])
        given: dict[str, Any] = {TABLES[key]: value for key, value in tables.items()}
        return cls(**given, source=source)

    def to_dict(self) -> dict[str, Any]:
        """Return the problem as the self-contained tables of a problem file."""
        tables = {key: parts.plain(getattr(self, name)) for key, name in TABLES.items()}
        return {key: value for key, value in tables.items() if value}


def with_notes(problem: Problem, notes: Sequence[Note]) -> Problem:
    noted = copy.copy(problem)
    object.__setattr__(noted, "notes", tuple(notes))
    return noted


# The file's name for each part of a Problem.
TABLES = {
    "title": "title",
    "units": "units",
    "domain": "domain",
    "support": "supports",
    "load": "loads",
    "combination": "combinations",
    "material": "material",
    "section": "section",
    "group": "groups",
    "design": "goal",
    "build": "build",
    "restraint": "restraints",
    "mass": "masses",
    "cost": "cost",
}


def validate_units(written: Any) -> Units | None:
    if written is None:
        return None
    units = parts.part(written, Units, "[units]")
    with within("[units] length"):
        length = unit_name(values.text(units.length), "length")
    with within("[units] force"):
        force = unit_name(values.text(units.force), "force")
    return Units(length, force, **validate_result_units(units))


def _validate_support(support: Support, name: str, places: PlaceReader) -> Support:
    dimension = places.dimension
    fix, normal, axes = support.fix, support.normal, "xyz"[:dimension]
    with within(name):
        at, around = places.at_or_around(support.at, support.around)
        if fix is not None and normal is not None:
            raise ProblemError('give "fix" or "normal", not both.')
        if fix is not None:
            word = str(fix).strip().lower()
            fix = axes if word in PINS else axes[places.domain.vertical] if word == "roller" else fix
            held = set(re.sub(r"[\s,]", "", "".join(map(str, fix)) if values.is_list(fix) else str(fix)).lower())
            if not held or held - set(axes):
                raise ProblemError(
                    f"cannot fix {quoted(fix)}. Write pin or roller, or name the held axes, as y or {axes}."
                )
            fix = "".join(sorted(held))
    if normal is not None:
        with within(f"{name}, normal"):
            normal = values.vector(normal, dimension, "number", None)
            if max(map(abs, normal)) < limits.SMALLEST:
                raise ProblemError("it is zero, so it has no direction.")
    return Support(at, fix, normal, around)


def _validate_goal(goal: Goal, dimension: int, units: Units | None) -> Goal:
    kinds: dict[str, Kind] = {"volume": "volume", "joint_cost": "length", "max_length": "length"}
    numbers = parts.quantities(goal, "[design]", kinds, units, zeros=["joint_cost"])
    with within("[design]"):
        objective = OBJECTIVES.get(str(goal.objective).strip().lower(), goal.objective)
        objective = values.choice(objective, ["compliance", "volume", "cost"], "objective")
        combine = None if goal.combine is None else values.choice(goal.combine, ["worst", "sum"], "combine")
        goal = replace(goal, fail_safe=parts.switch(goal.fail_safe, "fail_safe"))
    with within("[design] deflection"):
        deflection = validate_deflection(goal.deflection, dimension, units)
    with within("[design] frequency"):
        if (frequency := validate_frequency(goal.frequency)) and units is None:
            raise ProblemError("it is in hertz, so it needs [units].")
    for key in ("joint_cost",) if objective == "compliance" else ("volume", "combine"):
        if getattr(goal, key) is not None:
            raise no_effect("[design]", key, objective)
    return replace(goal, objective=objective, combine=combine, deflection=deflection, frequency=frequency, **numbers)


def no_effect(table: str, key: str, objective: str) -> ProblemError:
    other = "volume" if objective == "compliance" else "compliance"
    return ProblemError(
        f'{table}: "{key}" has no effect under the objective "{objective}". '
        f'Remove it, as the flag --without {key} does, or set the objective to "{other}".'
    )


def _require_agreement(problem: Problem) -> None:
    """Raise a ProblemError if parts that are each sound contradict one another."""
    if problem.combinations and problem.goal.deflection is not None:
        raise ProblemError("[design] deflection: with combinations, give the limit in a [[combination]] of its own.")
    if problem.goal.combine == "sum" and is_varying(problem):
        raise ProblemError('[design] combine: "sum" has no meaning for patterns or turning loads. Use "worst".')
    if not problem.loads and is_dynamic(problem) and not problem.domain.bars:
        raise ProblemError("there is no load to find a layout for. Add a [[load]], or give your own nodes and bars.")
    if not problem.loads and not (problem.domain.bars and (has_self_weight(problem) or is_dynamic(problem))):
        raise ProblemError('there is no load. Add a [[load]] with, say, at = "bottom-right" and force = [0, -1].')
    if problem.goal.objective == "cost" and not (problem.cost and (problem.cost.per_mass or problem.cost.per_surface)):
        raise ProblemError('[design] objective: "cost" needs a [cost] table with a price "per_mass" or "per_surface".')
    _require_fitting_code(problem)


def _require_fitting_code(problem: Problem) -> None:
    section = problem.section or Section()
    curves = {"[section] curve": section.curve} | {
        f"group {k}, curve": g.curve for k, g in enumerate(problem.groups, 1)
    }
    for name, curve in curves.items():
        if curve and CURVES[curve].code == EUROCODE and section.code not in EUROCODES:
            raise ProblemError(f'{name}: has an effect only with code = "{EUROCODE}".')
    if section.code == EUROCODE and not (section.curve or own_curve(problem.material)):
        raise ProblemError(
            f'[section] curve: {EUROCODE} needs one: "a" for hot-finished hollow sections, or "c" for cold-formed.'
        )
    for key in ("modulus", "tension", "compression") if section.code not in (None, EULER) else ():
        if getattr(problem.material, key) is None and not problem.domain.materials:
            meaning = "" if key == "modulus" else ", as the yield stress"
            raise ProblemError(f'[material]: {section.code} needs "{key}"{meaning}.')


def has_own_materials(problem: Problem) -> bool:
    """Tell whether any bar differs from [material] by more than its limit in compression."""
    keys = [key for key in (*MATERIAL_KEYS, "material") if key != "compression"]
    groups = any(getattr(group, key) is not None for group in problem.groups for key in keys)
    return bool(groups or problem.domain.materials or problem.domain.moduli)


def has_self_weight(problem: Problem) -> bool:
    groups = any(group.weight or (group.material and group.weight is None) for group in problem.groups)
    return bool(problem.material.weight or groups or problem.domain.materials)


def is_welded(problem: Problem) -> bool:
    return problem.build is not None and problem.build.joints == WELDED


def is_loaded(problem: Problem) -> bool:
    return bool(problem.loads) or has_self_weight(problem)


def is_dynamic(problem: Problem) -> bool:
    """Tell whether the problem asks about vibration, by a mass or by a limit on frequency."""
    return bool(problem.masses or problem.goal.frequency)


def is_varying(problem: Problem) -> bool:
    return any(load.pattern or load.turning for load in problem.loads)


def combinations_of(problem: Problem) -> tuple[Combination, ...]:
    """Return the combinations that are given, or else one for each case alone."""
    alone = (Combination({case: 1.0}, case, problem.goal.deflection) for case in problem.cases)
    return tuple(problem.combinations or alone)


def strength_combinations(problem: Problem) -> tuple[Combination, ...]:
    """Return the combinations that the members must resist: all of them, if every one limits movement."""
    return tuple(c for c in problem.combinations if c.deflection is None) or combinations_of(problem)
