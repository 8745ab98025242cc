"""A design as an input deck for CalculiX or Abaqus: truss elements, and a linear step for each combination."""

from collections.abc import Iterator

import numpy as np

from truss.design.model import Design, analysis_of, assessment_of, has_modulus, member_arrays, member_names, model_of
from truss.mechanics.limit_states.second_order import SecondOrder
from truss.mechanics.model import StructuralModel
from truss.mechanics.responses import LoadState, imposed_in, loads_in
from truss.output import summary
from truss.output.options import Options
from truss.problem.errors import counted, printable
from truss.problem.loads import Combination
from truss.problem.model import is_varying

NOISE = 1e-12


def _comment(text: str) -> str:
    """Return text as a comment line, in ASCII and of limited length, as both programs require."""
    return f"** {printable(text).encode('ascii', 'backslashreplace').decode()[:120]}"


def _number(value: float) -> str:
    return f"{value + 0.0:.12E}"  # CalculiX reads twenty characters


def deck_text(design: Design, options: Options) -> str:
    """Return the input deck, whose nodes and elements are those of design.json, counted from 1."""
    analysis, layout, units = analysis_of(design), member_arrays(design), design.problem.units
    joints = np.unique(layout.bars)
    if design.stability.mechanisms or analysis.truss.kinematics.rigid_body_modes.size:
        what = counted(design.stability.mechanisms, "mechanism") if design.stability.mechanisms else "a free motion"
        options.cautions.append(f"this truss has {what}, so its stiffness is singular; brace or hold it for a checker")
    if not has_modulus(design):
        options.cautions.append("the problem gives no modulus, so the deck has 1")
    if is_varying(design.problem):
        options.cautions.append("each step has every share of a pattern, and no load turned; our envelope covers more")
    if analysis.model.members.tension_only.any():
        options.cautions.append("the deck is linear, so its tension-only members do not go slack")
    if assessment_of(design)[SecondOrder].outcomes:
        options.cautions.append("the steps are linear; add NLGEOM to each for the deformed shape that was checked")
    steps = list(_steps(design, joints, options))
    lines = [
        "*HEADING",
        "A pin-jointed truss",
        _comment(summary.title_of(design)),
        _comment(f"Units: {units.length}, {units.force}" if units else "No units were given"),
        _comment("Self-weight, if any, is in the nodal loads: half of each member's at each end."),
        *map(_comment, options.cautions),
        "*NODE, NSET=JOINTS",
        *(f"{j + 1}, {', '.join(map(_number, [*design.nodes[j], 0][:3]))}" for j in joints),
        *_elements(design),
        *_supports(design, joints),
        *steps,
    ]
    return "\n".join(lines) + "\n"


def _elements(design: Design) -> Iterator[str]:
    """Yield the materials, and a set of elements for each section and material."""
    model, names = model_of(design), member_names(design)
    moduli = np.where(np.isfinite(model.members.moduli), model.members.moduli, 1.0)
    materials: dict[tuple[float, float], str] = {}
    sets: dict[tuple[float, str, str], list[int]] = {}
    for number, (member, *material) in enumerate(zip(design.members, moduli, model.members.expansions)):
        name = materials.setdefault(tuple(material), f"MATERIAL{len(materials) + 1}" if materials else "MATERIAL")
        sets.setdefault((member.area, member.section or "", name), []).append(number)
    for (modulus, expansion), name in materials.items():
        yield from (f"*MATERIAL, NAME={name}", "*ELASTIC", f"{_number(modulus)}, 0.")
        yield from ("*EXPANSION", _number(expansion)) if _is_heated(model) else ()
    for count, ((area, section, name), numbers) in enumerate(sets.items(), 1):
        yield _comment(f"{section or 'Members'}: {', '.join(str(names[k]) for k in numbers[:30])}")
        yield f"*ELEMENT, TYPE=T3D2, ELSET=S{count}"
        yield from (f"{k + 1}, {design.members[k].nodes[0] + 1}, {design.members[k].nodes[1] + 1}" for k in numbers)
        yield from (f"*SOLID SECTION, ELSET=S{count}, MATERIAL={name}", _number(area))


def _is_heated(model: StructuralModel) -> bool:
    return any(load.temperature is not None for load in model.problem.loads)


def _supports(design: Design, joints: np.ndarray) -> Iterator[str]:
    free, dimension = analysis_of(design).model.free, design.nodes.shape[1]
    held = ["JOINTS, 3, 3"] if dimension == 2 else []
    equations = []
    for joint in joints:
        # Elimination leaves each held direction with an axis of its own, which is the one that a solver removes.
        rows = np.eye(dimension) - free[joint]
        pivots: list[tuple[int, int]] = []
        for _ in range(round(np.trace(rows))):
            waiting = abs(rows) * ~np.isin(np.arange(dimension), [row for row, _ in pivots])[:, None]
            row, axis = divmod(int(waiting.argmax()), dimension)
            pivots.append((row, axis))
            own = rows[row] / rows[row, axis]
            rows -= np.outer(rows[:, axis], own)
            rows[row] = own
        for row, axis in pivots:
            terms = sorted(np.flatnonzero(abs(rows[row]) > NOISE), key=lambda k, first=axis: k != first)  # type: ignore[misc]
            if len(terms) == 1:
                held.append(f"{joint + 1}, {axis + 1}, {axis + 1}")
            else:
                equations += [
                    str(len(terms)),
                    ", ".join(f"{joint + 1}, {k + 1}, {_number(rows[row, k])}" for k in terms),
                ]
    if held:
        yield from ["*BOUNDARY", *held]
    if equations:
        yield from ["*EQUATION", *equations]


def _steps(design: Design, joints: np.ndarray, options: Options) -> Iterator[str]:
    model = model_of(design)
    if _is_heated(model):
        yield from ("*INITIAL CONDITIONS, TYPE=TEMPERATURE", "JOINTS, 0.")
    if any(load.bars or load.group for load in model.problem.loads):
        options.cautions.append("a deck heats nodes, and not bars, so a temperature of only some bars is left out")
    for combination in analysis_of(design).combinations:
        loads = model.scales.force * loads_in(model, [LoadState(combination)]).reshape(model.points.shape)[joints]
        yield from (_comment(f"Combination: {combination.name}"), "*STEP", "*STATIC", "*CLOAD, OP=NEW")
        for row, axis in np.argwhere(abs(loads) > NOISE * model.scales.force):
            yield f"{joints[row] + 1}, {axis + 1}, {_number(loads[row, axis])}"
        yield from _imposed(model, combination, joints, options)
        yield from ("*NODE PRINT, NSET=JOINTS", "U", "*NODE FILE", "U, RF", "*EL FILE", "S", "*END STEP")


def _imposed(model: StructuralModel, combination: Combination, joints: np.ndarray, options: Options) -> Iterator[str]:
    """Yield a step's temperature and settlements. Each is given in every step, since a step inherits the last one's."""
    if model.imposed is None or (imposed := imposed_in(model, [combination])) is None:
        return
    if _is_heated(model):
        whole = (load for load in model.problem.loads if load.temperature and not (load.bars or load.group))
        change = sum((load.temperature or 0) * combination.factors.get(load.case, 0.0) for load in whole)
        yield from ("*TEMPERATURE", f"JOINTS, {_number(change)}")
    settles = abs(model.imposed.settlements).sum(axis=1).reshape(model.points.shape)[joints] > 0
    sizes = model.scales.displacement * imposed.settlements.reshape(model.points.shape)[joints]
    for row, axis in np.argwhere(settles):
        if model.free[joints[row], axis, axis] < NOISE:
            yield from ("*BOUNDARY", f"{joints[row] + 1}, {axis + 1}, {axis + 1}, {_number(sizes[row, axis])}")
        elif (caution := "the settlement of an inclined roller is left out") not in options.cautions:
            options.cautions.append(caution)
