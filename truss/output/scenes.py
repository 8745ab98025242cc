"""A design as the plain arrays that `gallery` draws."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from gallery import markers
from gallery.scene import Scene
from truss.design.model import (
    Design,
    analysis_of,
    assessment_of,
    ground_of,
    member_arrays,
    member_names,
    model_of,
    visible_layout,
)
from truss.ground.loading import Applied
from truss.ground.structure import GroundStructure
from truss.mechanics.responses import LoadState
from truss.output.boundary_symbols import gather_pushes, pushes_of, summed_pushes, support_symbol, torque_text
from truss.problem.domain import node_name
from truss.problem.errors import ProblemError, printable, quoted
from truss.problem.loads import SELF_WEIGHT, Combination, Load, is_imposed
from truss.problem.model import is_varying
from truss.problem.result_units import Shown
from truss.problem.units import Kind, amount, number_text

REVERSAL = 0.02  # of its largest force: a member that takes more the other way is drawn as taking either
MOST_NAMED, FEW_LOADS = 600, 4


def problem_scenes(ground: GroundStructure) -> list[Scene]:
    """Return a scene of the domain, supports and loads for each case, with no members."""
    problem, space, dimension = ground.problem, ground.space, ground.points.shape[1]
    mesh = problem.domain.envelope()
    region = problem.domain.region() if mesh is None else None
    parts = [] if region is None else [orient(part) for part in shapely.get_parts(region)]
    empty = Scene(
        ends=np.empty((0, 2, dimension)),
        areas=np.empty(0),
        forces=np.empty(0),
        rings=[shapely.get_coordinates(ring) for part in parts for ring in shapely.get_rings(part)],
        depth=(space.low[2], space.high[2]) if dimension == 3 and parts else None,
        holds=[support_symbol(ground, support) for support in problem.supports],
        envelope=None if mesh is None else mesh[0][mesh[1]],
        dots=None if parts or mesh else np.array(problem.domain.nodes),
        unit=problem.units.length if problem.units else "",
        up=space.up,
        boxes=np.array(problem.domain.keep_out or ()).reshape(-1, 2, dimension).clip(space.low, space.high),
    )
    several = len(ground.patterns) > 1
    return [
        replace(
            empty,
            pushes=summed_pushes(ground, ground.loading.applied_in(pattern)),
            caption=printable(name) if several else "",
        )
        for pattern, name in zip(ground.patterns, ground.case_names)
    ]


def _as_written(ground: GroundStructure, load: Load, applied: Applied) -> str:
    if load.torque is not None:
        return torque_text(float(np.linalg.norm(load.torque)), ground.problem.units)
    along = load.per_length is not None or (load.pressure is not None and ground.points.shape[1] == 2)
    kind: Kind = "force" if load.force is not None else "line load" if along else "stress"
    vectors = load.force or load.per_length or load.per_area
    sizes = np.linalg.norm(np.atleast_2d(vectors), axis=1) if vectors else abs(np.atleast_1d(np.array(load.pressure)))
    text = "".join(f"{number_text(size, 4)} to " for size in sizes[:-1]) + amount(
        sizes[-1], ground.problem.units, kind, 4
    )
    if kind == "force" and len(applied.nodes) > 1:
        text += " in all"
    if load.on_plan:
        text += " on plan"
    if load.pattern:
        text += ", on any part"
    if load.turning:
        text += ", from any side"
    return text


def load_scenes(design: Design) -> list[Scene]:
    """Return a scene of each case's loads as they were given, over the bare truss."""
    ground, bars = ground_of(design), member_arrays(design).bars
    blank = replace(
        problem_scenes(ground)[0], ends=design.nodes[bars], areas=np.ones(len(bars)), forces=np.zeros(len(bars))
    )
    drawn = []
    for case in design.problem.cases:
        places: dict[tuple[int, ...], list[tuple[Load, Applied]]] = {}
        for load, applied in zip(design.problem.loads, ground.loading.applied):
            if load.case == case and not is_imposed(load):
                places.setdefault(tuple(applied.nodes), []).append((load, applied))
        pushes = []
        for nodes, pairs in places.items():
            label = " + ".join(_as_written(ground, *pair) for pair in pairs) if len(pairs) <= 2 else None
            pushes += pushes_of(
                ground, Applied(np.array(nodes), np.sum([each.forces for _, each in pairs], axis=0)), label
            )
        pushes = gather_pushes(pushes, design.problem.units)
        caption = printable(case) if len(design.problem.cases) > 1 else ""
        drawn.append(replace(blank, pushes=pushes, caption=caption, like=replace(blank, areas=4 * blank.areas)))
    return drawn


def restraint_marks(design: Design, with_supports: bool = False) -> dict[str, np.ndarray]:
    """Return the joints that are held out of the plane, by kind. A support's own symbol says so already."""
    model = model_of(design)
    if model.restraints is None or model.dimension == 3:
        return {}
    held = np.setdiff1d(model.held_laterally, () if with_supports else analysis_of(design).supported)
    kinds = np.where(np.isfinite(model.restraints[held]), markers.SPRING, markers.GIVEN)
    kinds = np.where(np.isin(held, model.added_restraints), markers.ADDED, kinds)
    return {kind: design.nodes[held[kinds == kind]] for kind in np.unique(kinds).tolist()}


def magnification(design: Design, displacements: np.ndarray) -> float:
    """Return a round factor that makes the largest displacement about a twelfth of the domain."""
    largest = np.linalg.norm(displacements, axis=-1).max()
    return float(f"{ground_of(design).space.scale / 12 / largest:.1g}") if largest else 1.0


def _followed(points: np.ndarray, moves: dict[tuple[float, ...], np.ndarray]) -> np.ndarray:
    return np.array([moves.get(tuple(point), point) for point in points])


def _named(scene: Scene, design: Design, labels: Sequence[str], forces: np.ndarray) -> Scene:
    """Add the wanted labels to a scene. `forces` has a row for each member: its force, or its least and greatest."""
    if not labels:
        return scene
    if len(design.members) > MOST_NAMED:
        raise ProblemError(
            f"--labels: {len(design.members):,} members are too many to label; the limit is {MOST_NAMED}."
        )
    shown, noise = Shown(design.problem.units), 1e-9 * abs(forces).max()
    columns = {
        "members": member_names(design),
        "sections": [member.section or shown.text(member.area, "area", 3) for member in design.members],
        "forces": [
            " / ".join(dict.fromkeys(_force_text(force * (abs(force) > noise)) for force in row)) for row in forces
        ],
    }
    rows = zip(*(column for name, column in columns.items() if name in labels))
    joints = np.unique(member_arrays(design).bars).tolist() if "nodes" in labels else []
    return replace(
        scene,
        names=[": ".join(printable(str(cell)) for cell in row) for row in rows],
        joints=design.nodes[joints],
        joint_names=[printable(str(node_name(design.problem.domain, joint))) for joint in joints],
    )


def _force_text(force: float) -> str:
    return (f"{force:.0f}" if 1000 <= abs(force) < 1e7 else number_text(force, 3)).replace("-", "−")


def envelope_scene(design: Design, labels: Sequence[str] = ()) -> Scene:
    """Return a scene with each member's largest force, and with the loads of all cases if they are few."""
    layout, (low, high) = member_arrays(design), assessment_of(design).envelope
    largest = assessment_of(design).envelope.extreme
    reverse = (np.minimum(-low, high) > REVERSAL * abs(largest)) & (abs(largest) > 1e-6 * abs(largest).max())
    cases = problem_scenes(ground_of(design))
    scene, pushes = cases[0], [push for case in cases for push in case.pushes]
    lines = [push.points.tobytes() for push in pushes if len(push.points) > 1]  # bands on one line would overprint
    if len(pushes) > FEW_LOADS or len(set(lines)) < len(lines) or is_varying(design.problem):
        pushes = []
    scene = replace(scene, ends=design.nodes[layout.bars], areas=layout.areas, forces=largest, reverse=reverse)
    both = np.where(reverse[:, None], np.column_stack([low, high]), largest[:, None])
    return _named(replace(scene, pushes=pushes, caption="", marks=restraint_marks(design)), design, labels, both)


def scenes(design: Design, deflected: bool = False, labels: Sequence[str] = ()) -> list[Scene]:
    """Return a scene for each case. Members that are labelled are each drawn, even where they overlap."""
    forces = analysis_of(design).case_forces
    layout, drawn = replace(member_arrays(design), forces=forces) if labels else visible_layout(design), []
    for case, scene in enumerate(problem_scenes(ground_of(design))):
        scene = replace(scene, ends=design.nodes[layout.bars], areas=layout.areas, forces=layout.forces[:, case])
        scene = _named(replace(scene, marks=restraint_marks(design)), design, labels, forces[:, [case]])
        moves = design.displacements if deflected else None
        drawn.append(
            scene if moves is None else displace(scene, design, layout.bars, magnification(design, moves) * moves[case])
        )
    return drawn


def displace(scene: Scene, design: Design, bars: np.ndarray, moves: np.ndarray) -> Scene:
    """Return the scene with its nodes displaced. Loads, rollers and marks go along with their nodes."""
    moved = design.nodes + moves
    follow = dict(zip(map(tuple, design.nodes), moved))
    pushes = [replace(push, points=_followed(push.points, follow)) for push in scene.pushes]
    holds = [replace(hold, points=_followed(hold.points, follow)) for hold in scene.holds]
    marks = {kind: _followed(points, follow) for kind, points in scene.marks.items()}
    joints = _followed(np.array(scene.joints), follow)
    return replace(scene, moved=moved[bars], pushes=pushes, holds=holds, joints=joints, marks=marks)


def other_states(design: Design) -> dict[str, Combination]:
    """Return by name the states that the design's cases omit: combinations that limit movement, and each case alone."""
    alone = [Combination({case: 1.0, SELF_WEIGHT: 0.0}, case) for case in design.problem.cases]
    named = {each.name.casefold(): each for each in (*alone, *design.problem.combinations)}
    return {name: each for name, each in named.items() if name not in map(str.casefold, design.cases)}


def state_scene(design: Design, state: Combination, deflected: bool, labels: Sequence[str]) -> tuple[Scene, float]:
    """Return the scene of one of the `other_states`, and the magnification of its movements."""
    ground, analysis, layout = ground_of(design), analysis_of(design), member_arrays(design)
    response = analysis.solver.respond([LoadState(state)])
    local, truss = response.forces, analysis.truss
    if truss.kinematics.mechanism_count and not truss.carries(response.loads, local, 1e-6).all():
        raise ProblemError(f"this truss is a mechanism under {quoted(state.name)} alone, so it has no forces to draw.")
    scene = replace(
        problem_scenes(ground)[0],
        ends=design.nodes[layout.bars],
        areas=layout.areas,
        forces=ground.force * local[:, 0],
        pushes=summed_pushes(ground, ground.loading.applied_under(state)),
        caption=printable(state.name),
        marks=restraint_marks(design),
    )
    scene, moves = (
        _named(scene, design, labels, ground.force * local),
        truss.model.scales.displacement * response.displacements,
    )
    if not deflected or not moves.any():
        return scene, 1.0
    factor = magnification(design, moves := moves.reshape(design.nodes.shape))
    return displace(scene, design, layout.bars, factor * moves), factor
