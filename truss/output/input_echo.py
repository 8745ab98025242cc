"""In words: what the problem was taken to say, and what the supports then take."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from truss.design.model import Design, analysis_of, assessment_of, grid_of, ground_of, verdict_of
from truss.design.older_rules import loads_differ_today
from truss.ground.loading import Applied, weight_factor
from truss.ground.sharing import nodal_forces
from truss.ground.structure import GroundStructure, node_text
from truss.ground.warnings import input_warnings
from truss.layout.formulations import formulation_of
from truss.mechanics.envelopes import Range
from truss.mechanics.magnitudes import query_materials
from truss.problem.errors import counted, point_text, printable, quoted
from truss.problem.loads import SELF_WEIGHT, Combination, Load
from truss.problem.masses import Mass, as_load
from truss.problem.model import Support, has_self_weight, place_of, strength_combinations
from truss.problem.places import place_text
from truss.problem.restraints import Restraint
from truss.problem.result_units import Shown
from truss.problem.units import Units, number_text

MOST_ROWS = 8  # of one kind; the rest are counted
MOST_REACTIONS = 4  # on one line

Rows = Iterator[tuple[str, str]]


def problem_rows(ground: GroundStructure, most: int = MOST_ROWS) -> Rows:
    problem = ground.problem
    yield from (note for note in problem.notes if note.label != "Caution")
    yield from cap_rows("Support", [_support_text(ground, support) for support in problem.supports] or ["none"], most)
    loads = [_load_text(ground, *pair) for pair in zip(problem.loads, ground.loading.applied)]
    yield from cap_rows("Load", loads or ["self-weight alone" if has_self_weight(problem) else "none"], most)
    yield from cap_rows("Combination", [_combination_text(ground, each) for each in problem.combinations], most)
    yield from cap_rows("Restraint", [_restraint_text(ground, each) for each in problem.restraints], most)
    yield from cap_rows("Added mass", [_mass_text(ground, each) for each in problem.masses], most)


def caution_rows(design: Design) -> Rows:
    ground, problem = grid_of(design), design.problem
    read = [note.text for note in ground.problem.notes if note.label == "Caution"]
    yield from (("Caution", text) for text in [*read, *([] if verdict_of(design) else _unused_by_the_optimum(ground))])
    if any(combination.deflection for combination in strength_combinations(problem) if problem.combinations):
        yield "Caution", "every combination limits movement, so strength is checked under those same loads"
    if not has_self_weight(problem) and any(c.factors.get(SELF_WEIGHT) for c in problem.combinations):
        yield "Caution", 'a combination has a factor on self_weight, but [material] gives no "weight"'
    assessment = assessment_of(design)
    # An optimum's hairlines and blocks are no slip, so only its material is queried.
    queries = assessment.queries if verdict_of(design) else query_materials(assessment.model)
    yield from cap_rows("Caution", [*input_warnings(ground), *(query.text for query in queries)])
    yield from (("Caution", text) for text in (assessment.cautions() if verdict_of(design) else ()))
    if loads_differ_today(design):
        yield "Caution", "an older release placed these loads and supports, and missed nodes; solve the problem again"


def _unused_by_the_optimum(ground: GroundStructure) -> Iterator[str]:
    problem, section = ground.problem, ground.problem.section
    yield from formulation_of(ground).assumptions()
    unused = {
        "the bars' given sizes": problem.domain.areas or problem.domain.sections,
        "the catalogue": section and section.catalogue,
        "min_area": section and section.min_area,
        "the groups": problem.groups,
    }
    if names := [name for name, given in unused.items() if given]:
        yield f"this optimum chooses its areas freely, without {' or '.join(names)}; see truss analyse and truss size"
    tables = {"[cost]": problem.cost, "[[restraint]]": problem.restraints, "[[mass]]": problem.masses}
    if names := [name for name, given in tables.items() if given]:
        yield f"this optimum does not use {' or '.join(names)}; truss analyse, truss size and --buildable do"
    if (bars := problem.domain.bars) and (count := ground.space.enters_a_box(ground.points[np.array(bars)]).sum()):
        yield f"{counted(int(count), 'bar')} of yours would enter a keep-out box, and cannot be used"


def cap_rows(label: str, texts: list[str], most: int = MOST_ROWS) -> Rows:
    shown = len(texts) if len(texts) <= most + 1 else most
    yield from ((label, text) for text in islice(texts, shown))
    if len(texts) > shown:
        yield label, f"and {len(texts) - shown:,} more"


def force_text(force: np.ndarray, units: Units | None) -> str:
    noise = 1e-9 * abs(force).max()
    return point_text(float(f"{x:.5g}") * (abs(x) > noise) for x in force) + (f" {units.force}" if units else "")


def _where(ground: GroundStructure, entry: Support | Load | Restraint) -> str:
    place = place_of(entry)
    nodes = ground.places.nodes_on(place)
    if len(ground.space.named_points(place)) != 1:
        return f"on {place_text(place)}, {counted(len(nodes), 'node')}"
    return f"at {node_text(ground, int(nodes[0]))}"


def _support_text(ground: GroundStructure, support: Support) -> str:
    held = "in all directions"
    if support.normal is not None:
        held = f"along {point_text(support.normal)}"
    elif support.fix and len(support.fix) < ground.points.shape[1]:
        held = f"along {' and '.join(support.fix)}"
    return f"held {held} {_where(ground, support)}"


def _restraint_text(ground: GroundStructure, restraint: Restraint) -> str:
    how = (
        f"by springs of {Shown(ground.problem.units).text(restraint.stiffness, 'line load')}"
        if restraint.stiffness
        else "rigidly"
    )
    if len(ground.space.named_points(place := place_of(restraint))) == 1:
        return f"held out of the plane {how.replace('springs', 'a spring')} {_where(ground, restraint)}"
    joints = counted(restraint.points, "point") if restraint.points else "every joint"
    return f"held out of the plane {how} at {joints} on {place_text(place)}"


def _mass_text(ground: GroundStructure, mass: Mass) -> str:
    load = as_load(mass, ground.points.shape[1])
    nodes, shares = nodal_forces(load, ground.places)
    total = Shown(ground.problem.units).text(float(shares[:, 0].sum()), "mass", 5)
    if len(ground.space.named_points(place := place_of(load))) == 1:
        return f"{total} {_where(ground, load)}"
    return f"{total} in all on {place_text(place)}, {counted(len(nodes), 'node')}"


def _load_text(ground: GroundStructure, load: Load, applied: Applied) -> str:
    case = f", in case {quoted(load.case)}" if len(ground.problem.cases) > 1 else ""
    if load.temperature is not None:
        bars = (
            counted(len(load.bars), "bar") if load.bars else f"the group {quoted(load.group)}" if load.group else None
        )
        return f"a temperature change of {load.temperature:+.4g} K in {bars or 'every bar'}{case}"
    if load.settlement is not None:
        shown = Shown(ground.problem.units)
        size = point_text(float(f"{x * shown.scale('movement'):.5g}") for x in load.settlement)
        return f"a settlement of {size} {shown.label('movement')}".rstrip() + f" {_where(ground, load)}{case}"
    spread = len(ground.space.named_points(place := place_of(load))) != 1
    where = f"in all on {place_text(place)}, {counted(len(applied.nodes), 'node')}" if spread else _where(ground, load)
    if load.torque is not None:
        units = ground.problem.units
        size = point_text(load.torque) if isinstance(load.torque, tuple) else f"{load.torque:.5g}"
        return f"a torque of {size}{' ' + units.label('moment') if units else ''} {where}{case}"
    varies = (", in any pattern" if load.pattern else "") + (", turning any way" if load.turning else "")
    varies += ", transmissible" if load.transmissible else ""
    return f"{force_text(applied.forces.sum(axis=0), ground.problem.units)} {where}{varies}{case}"


def _combination_text(ground: GroundStructure, combination: Combination) -> str:
    factors = {case: factor for case, factor in combination.factors.items() if case != SELF_WEIGHT}
    own = weight_factor(combination) if has_self_weight(ground.problem) else 0
    terms = [f"{factor:g} {printable(case)}" for case, factor in (factors | {"self-weight": own}).items() if factor]
    limit = ""
    if combination.deflection is not None:
        sizes = (Shown(ground.problem.units).text(size, "movement") for size in np.ravel(combination.deflection))
        limit = f", with movements within {', '.join(sizes)}"
    return f"{quoted(combination.name)}: {' + '.join(terms).replace('+ -', '- ')}{limit}"


def reaction_rows(design: Design) -> Rows:
    """List each strength combination's elastic reactions by node; or if those are many, each support's total."""
    analysis, units = analysis_of(design), design.problem.units
    sizes = abs(analysis.reactions.extreme).max(axis=(1, 2), initial=0)
    if (acting := sizes > 1e-9 * analysis.model.scales.force).sum() == 0:
        return
    parts = _reaction_parts(ground_of(design), analysis.supported[acting])
    totals, texts = analysis.total_reactions([analysis.supported[acting][chosen] for chosen in parts.values()]), []
    for index in analysis.strength:
        ranges = (_range_text(Range(low[:, index], high[:, index]), 1e-9 * sizes.max()) for low, high in zip(*totals))
        text = "; ".join(f"{each}{f' {units.force}' if units else ''} {where}" for each, where in zip(ranges, parts))
        texts.append(f"{quoted(analysis.combinations[index].name)}: {text}" if len(analysis.strength) > 1 else text)
    yield from cap_rows("Reactions", texts)


def _range_text(force: Range, noise: float) -> str:
    ends = [dict.fromkeys(number_text(x * (abs(x) > noise), 5) for x in pair) for pair in zip(*force)]
    return f"({', '.join(' to '.join(pair) for pair in ends)})"


def _reaction_parts(ground: GroundStructure, nodes: np.ndarray) -> dict[str, np.ndarray]:
    """Return the sets of nodes to add up, by the words for them. A node on two supports goes with the first."""
    if len(nodes) <= MOST_REACTIONS:
        return {f"at {node_text(ground, node)}": nodes == node for node in nodes}
    parts, left = {}, np.ones(len(nodes), dtype=bool)
    for number, support in enumerate(ground.problem.supports, 1):
        if (chosen := left & np.isin(nodes, ground.places.nodes_on(place_of(support), ground.points))).any():
            parts[f"from support {number}, over {counted(int(chosen.sum()), 'node')}"] = chosen
            left &= ~chosen
    return parts if len(parts) <= MOST_REACTIONS else {f"in all, over {len(nodes):,} nodes": ~left}
