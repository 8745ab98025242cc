"""A design as an input deck for CalculiX or Abaqus: truss elements, and a linear step for each combination."""

from collections.abc import Iterator

import numpy as np

from truss.design.model import Design, analysis_of, formulation_in, member_arrays, member_names
from truss.ground.loading import weight_factor
from truss.output import summary
from truss.output.options import Options
from truss.problem.errors import counted, printable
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
    modulus, joints = formulation_in(design).modulus, np.unique(layout.bars)
    if design.stability.mechanisms or analysis.truss.kinematics.rigid_body_modes.size:
        what = counted(design.stability.mechanisms, "mechanism") if design.stability.mechanisms else "a free motion"
        options.cautions.append(f"this truss has {what}, so its stiffness is singular; brace or hold it for a checker")
    if modulus is None:
        options.cautions.append("the problem gives no modulus, so the deck has 1")
    if is_varying(design.problem):
        options.cautions.append("each step has every share of a pattern, and no load turned; our envelope covers more")
    lines = [
        "*HEADING",
        "A pin-jointed truss",
        _comment(summary.title_of(design)),
        _comment(f"Units: {units.length}, {units.force}" if units else "No units were given"),
        _comment("Self-weight, if any, is in the nodal loads: half of each member's at each end."),
        *map(_comment, options.cautions),
        "*NODE, NSET=JOINTS",
        *(f"{j + 1}, {', '.join(map(_number, [*design.nodes[j], 0][:3]))}" for j in joints),
        "*MATERIAL, NAME=MATERIAL",
        "*ELASTIC",
        f"{_number(modulus or 1.0)}, 0.",
        *_elements(design),
        *_supports(design, joints),
        *_steps(design, joints),
    ]
    return "\n".join(lines) + "\n"


def _elements(design: Design) -> Iterator[str]:
    sets: dict[tuple[float, str], list[int]] = {}
    for number, member in enumerate(design.members):
        sets.setdefault((member.area, member.section or ""), []).append(number)
    names = member_names(design)
    for count, ((area, section), numbers) in enumerate(sets.items(), 1):
        yield _comment(f"{section or 'Members'}: {', '.join(str(names[k]) for k in numbers[:30])}")
        yield f"*ELEMENT, TYPE=T3D2, ELSET=S{count}"
        yield from (f"{k + 1}, {design.members[k].nodes[0] + 1}, {design.members[k].nodes[1] + 1}" for k in numbers)
        yield from (f"*SOLID SECTION, ELSET=S{count}, MATERIAL=MATERIAL", _number(area))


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


def _steps(design: Design, joints: np.ndarray) -> Iterator[str]:
    analysis = analysis_of(design)
    model, weight = analysis.model, analysis.model.self_weight.reshape(analysis.model.points.shape)
    for combination in analysis.combinations:
        loads = (model.loading.on(len(model.points)) @ model.loading.amounts(combination)).reshape(weight.shape)
        loads = model.scales.force * (loads + weight_factor(combination) * weight)[joints]
        yield from (_comment(f"Combination: {combination.name}"), "*STEP", "*STATIC", "*CLOAD, OP=NEW")
        for row, axis in np.argwhere(abs(loads) > NOISE * model.scales.force):
            yield f"{joints[row] + 1}, {axis + 1}, {_number(loads[row, axis])}"
        yield from ("*NODE PRINT, NSET=JOINTS", "U", "*NODE FILE", "U, RF", "*EL FILE", "S", "*END STEP")
