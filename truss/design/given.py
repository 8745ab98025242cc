"""A truss that is given: the user's own bars, or the members of a design."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from truss.design.classics import for_a_given_truss
from truss.design.model import Design, formulation_in, ground_of, member_arrays, verdict_of
from truss.ground.bars import bar_keys
from truss.ground.restraints import may_add_restraints, with_restraints
from truss.ground.structure import GroundStructure, node_text
from truss.layout.formulations import ground_for
from truss.mechanics.assembly import Assembly
from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.mechanisms import Kinematics
from truss.mechanics.members import groups_of
from truss.mechanics.model import build_model
from truss.mechanics.sections import assign_sections, catalogue_for, section_named, section_of_area, sections_open_to
from truss.mechanics.slack import SlackSolver
from truss.mechanics.statics import BALANCED
from truss.problem.cross_sections import CrossSection
from truss.problem.errors import InfeasibleError, ProblemError, counted, point_text, quoted, source_prefix, within
from truss.problem.model import Note, Problem, combinations_of, with_notes

AGREEMENT = 0.02  # a table's area and its section's differ by rounding, and by the corners' radii


@dataclass(frozen=True, eq=False)
class GivenTruss:
    """Bars on the nodes of a ground structure. `sections` is None where the bars have no sizes."""

    ground: GroundStructure
    bars: np.ndarray
    sections: Sequence[CrossSection] | None

    @cached_property
    def kinematics(self) -> Kinematics:
        return Kinematics(Assembly(self.ground.points, self.ground.free, self.bars))


class MechanismError(InfeasibleError):
    """The `given` truss collapses, and `motion` is the way that it moves."""

    def __init__(self, reason: str, given: GivenTruss, motion: np.ndarray) -> None:
        source = given.ground.problem.source
        super().__init__(f"{source_prefix(source)}The truss collapses: {reason}", reason, motion)
        self.given = given


def given_truss(source: Problem | Design, job: str, problem: Problem | None = None) -> GivenTruss:
    """Take a problem's own bars, or a design's members. With `problem`, those members stand in that one."""
    if isinstance(source, Design):
        return _of_design(source, for_a_given_truss(problem or source.problem, job, source))
    if not isinstance(source, Problem):
        raise ProblemError(
            f"{job} needs a truss.Problem or a truss.Design, not {type(source).__name__}. See truss.read."
        )
    with within(source.source):
        if source.domain.bars is None:
            raise ProblemError(
                f'truss {job} needs your own "nodes" and "bars" under [domain], or a design.json. '
                "To find the bars for a domain, use truss design."
            )
    bars, source = np.array(source.domain.bars), for_a_given_truss(source, job)
    twice = np.setdiff1d(np.arange(len(bars)), np.unique(bar_keys(bars), return_index=True)[1]).tolist()
    notes = [Note("Caution", f"{bar_text(source, k)} repeats an earlier one, and both carry load") for k in twice[:3]]
    ground = ground_for(with_volume_objective(with_notes(source, [*source.notes, *notes])))
    with within(source.source):
        for bar in np.flatnonzero(ground.space.enters_a_box(ground.points[bars]))[:1]:
            raise ProblemError(f"[domain] bars: {bar_text(source, int(bar))} enters a keep-out box.")
        return GivenTruss(ground, bars, _given_sections(source, bars) if job == "analyse" else None)


def with_volume_objective(problem: Problem) -> Problem:
    """Set the objective to volume, by which a real truss is measured, unless it is cost."""
    objective = "cost" if problem.goal.objective == "cost" else "volume"
    goal = replace(problem.goal, objective=objective, volume=None, combine=None, joint_cost=None)
    return with_notes(replace(problem, goal=goal), problem.notes)


def bar_text(problem: Problem, bar: int) -> str:
    return f"bar {quoted(problem.domain.bar_ids[bar])}" if problem.domain.bar_ids else f"bar {bar}"


def _of_design(design: Design, problem: Problem) -> GivenTruss:
    notes, material = list(problem.notes), problem.material
    if not verdict_of(design):  # the limits that its optimum assumed are the ones to check it by
        tension, compression = formulation_in(design).stress_limits
        assumed = formulation_in(design).assumptions() if problem == design.problem else ()
        notes += [Note("Caution", text) for text in assumed if "self-weight" not in text]
        material = replace(
            material,
            tension=material.tension or tension or None,
            compression=(compression or None) if material.compression is None else material.compression,
        )
    domain = replace(problem.domain, areas=None, sections=None)
    base = ground_for(with_volume_objective(with_notes(replace(problem, domain=domain, material=material), notes)))
    layout = member_arrays(design)
    joints, bars = np.unique(layout.bars, return_inverse=True)
    ground, nodes = base.including(base.space.local(design.nodes[joints]))
    bars = nodes[bars.reshape(-1, 2)]
    if may_add_restraints(problem):
        added = nodes[np.isin(joints, ground_of(design).added_restraints)]
        ground = with_restraints(ground, added.tolist())
    with within(problem.source):
        if not ground.space.holds_bars(ground.points[bars]).all():
            raise ProblemError("the design's members leave this domain.")
        names = [None if problem.section and problem.section.shape else m.section for m in design.members]
        return GivenTruss(ground, bars, assign_sections(problem, bars, layout.areas.tolist(), names))


def _given_sections(problem: Problem, bars: np.ndarray) -> list[CrossSection] | None:
    areas, names = problem.domain.areas, problem.domain.sections
    if areas is None and names is None:
        return None
    sections, of_area = [], cache(partial(section_of_area, problem.section))
    for bar, group in enumerate(groups_of(problem, bars)):
        with within(f"[domain] {'sections' if names else 'areas'}"), within(bar_text(problem, bar)):
            catalogue, area = catalogue_for(problem, group), areas[bar] if areas else None
            if names and (catalogue is not None or area is None):
                section = section_named(problem, group, names[bar])
                if area and abs(area / (section.area or area) - 1) > AGREEMENT:
                    raise ProblemError(f"its area is {area:.4g}, but {quoted(section.name)} has {section.area:.4g}.")
                sections.append(section)
                continue
            assert area is not None
            listed = sections_open_to(problem, group)
            same = (section for section in listed if abs((section.area or 0) / area - 1) < 1e-9)
            sections.append(next(same, None) or of_area(area))
    return sections


def require_rigid(given: GivenTruss) -> None:
    """Raise an error that describes a mechanism. A free body is none, if its loads balance."""
    ground, truss = given.ground, ElasticTruss(build_model(given.ground, given.bars), given.kinematics)
    kinematics, basis, shape = truss.kinematics, truss.assembly.basis, ground.points.shape
    loaded = abs(ground.basis @ (ground.basis.T @ ground.loading.on(shape[0]))).sum(axis=1).reshape(shape).any(axis=1)
    for node in np.setdiff1d(np.flatnonzero(loaded), given.bars)[:1]:
        where = node_text(ground, int(node))
        raise MechanismError(f"no bar reaches the loaded node at {where}. Add bars.", given, np.zeros(shape))
    modes = np.column_stack([kinematics.mechanisms(), kinematics.rigid_body_modes])
    loads = ground.loading.on(shape[0]).toarray() if ground.problem.supports else truss.model.case_loads
    works = modes.T @ (basis.T @ loads)
    unbalanced = abs(works).max(initial=0) > BALANCED
    if not (kinematics.mechanism_count or unbalanced or (ground.problem.supports and modes.size)):
        return _require_taut(given, truss)
    # The way that the loads would drive it, or else any way.
    mode = modes @ works[:, abs(works).max(axis=0).argmax()] if unbalanced else modes[:, 0]
    motion = (basis @ mode).reshape(shape)
    joint = int(np.linalg.norm(motion, axis=1).round(9).argmax())
    way = point_text(np.round(motion[joint] / np.linalg.norm(motion[joint]), 2))
    moves = f"the joint at {node_text(ground, joint)} can move along {way} without stretching any bar"
    if not kinematics.mechanism_count:
        raise MechanismError(f"its supports let it move as a whole: {moves}. Add a support.", given, motion)
    flat = shape[1] == 3 and np.linalg.matrix_rank(np.diff(ground.points[np.unique(given.bars)], axis=0), 1e-6) < 3
    remedy = "It lies in one plane, so give it two coordinates, or hold it" if flat else "Add bars, or a support"
    raise MechanismError(
        f"it has {counted(kinematics.mechanism_count, 'mechanism')}; {moves}. {remedy}.", given, motion
    )


def _require_taut(given: GivenTruss, truss: ElasticTruss) -> None:
    """Raise an error if, in some state of the loads, a tension-only member would have to push."""
    if not truss.model.members.tension_only.any() or (truss.model.unit_weight and not given.sections):
        return  # until the bars are sized, their weight may yet keep a member taut
    model = truss.model.with_sections(given.sections) if given.sections else truss.model
    solver = SlackSolver(ElasticTruss(model, truss.kinematics))
    for combination in combinations_of(model.problem):
        for response in map(solver.solve, solver.states_of(combination)):
            pushes = -solver.senses * response.forces[:, 0]
            if pushes.max() > 0:
                name = quoted(model.member_names[int(pushes.argmax())])
                raise MechanismError(
                    f"in {quoted(combination.name)} the tension-only member {name} goes slack, and nothing else can "
                    "take its push. Add a crossing member, or let it take compression.",
                    given,
                    response.displacements.reshape(model.points.shape),
                )
