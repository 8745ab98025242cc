"""A model's welded joints, checked and described in the user's units."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from truss.mechanics.analysis import IDLE, Analysis
from truss.mechanics.bending import euler_ratios
from truss.mechanics.envelopes import Range, load_factors
from truss.mechanics.framework import NONE, build_framework
from truss.mechanics.limit_states.flexural_buckling import FlexuralBuckling
from truss.mechanics.limit_states.self_weight_bending import moment_ratios
from truss.mechanics.member_lengths import straightness_tolerance
from truss.mechanics.members import MemberProperties
from truss.mechanics.model import StructuralModel
from truss.mechanics.welding import braces as columns
from truss.mechanics.welding import tubes
from truss.mechanics.welding.face import BALANCED
from truss.mechanics.welding.joint import check_joints
from truss.mechanics.welding.resistances import CHORD_BENDING, CHORD_IN_GAP, MODES
from truss.mechanics.welding.validity import BEARING, reason_for
from truss.mechanics.welding.welded_truss import CROSSES, LOADED, PLAIN, SUPPORTED, Forces, WeldedTruss
from truss.problem.cross_sections import CrossSection

MOST_ENTRIES = 2e7  # of members x columns of loads; past this the members' ranges count as independent


class JointCheck(NamedTuple):
    """The braces on one face of the chord at a joint, in their order along it. A joint with none has one entry.

    `chord` is two members, or one that ends there. `gaps` lie between neighbouring braces, toe to toe, and are negative
    for an overlap; `overlaps` are those as fractions of the overlapping brace, or 0. A positive `eccentricity` puts the
    braces' meeting point beyond the chord's axis. `member` is the one whose `force` governs, against its `resistance`.
    `reason` says why the joint needs its own design, if it does.
    """

    joint: int
    chord: tuple[int, ...]
    braces: tuple[int, ...]
    type: str
    reason: str | None
    gaps: tuple[float, ...] = ()
    overlaps: tuple[float, ...] = ()
    eccentricity: float = 0.0
    utilisation: float | None = None
    member: int | None = None
    combination: str = ""
    mode: str = ""
    force: float = 0.0

    @property
    def resistance(self) -> float | None:
        return abs(self.force) / self.utilisation if self.utilisation else None

    @property
    def is_bearing(self) -> bool:
        return self.type == "bearing"


def tube_rows(model: StructuralModel, members: MemberProperties, sections: list[CrossSection]) -> np.ndarray:
    units = model.problem.units
    assert units is not None
    millimetre, megapascal = units.factor("mm", "length"), units.factor("MPa", "stress")
    return tubes.tabulate_tubes(members, sections, model.scales, millimetre, megapascal)


def eccentricity_step(model: StructuralModel) -> float:
    """Return the local length to which a workshop sets out an eccentricity."""
    units = model.problem.units
    assert units is not None
    step = units.factor("in", "length") / 16 if units.is_imperial else units.factor("mm", "length")
    return step / model.scales.length


def loaded_nodes(model: StructuralModel) -> np.ndarray:
    """Tell for each node whether any load acts on it."""
    return abs(model.loading.on(len(model.points))).sum(axis=1).reshape(model.points.shape).any(axis=1)


def joint_roles(model: StructuralModel) -> np.ndarray:
    supported = np.trace(model.free, axis1=1, axis2=2) < model.dimension - 0.5
    return np.select([supported, loaded_nodes(model)], [SUPPORTED, LOADED], PLAIN).astype(np.int64)


def load_swings(model: StructuralModel) -> np.ndarray:
    """Return by how much of each column the loads of each strength combination may vary, either way."""
    _, optional, along, across, _ = load_factors(model.loading, model.loading.strength)
    return np.ascontiguousarray((abs(optional) / 2 + abs(along) + abs(across)).T)


def _local_forces(analysis: Analysis, forces: Range) -> Forces:
    model, swings = analysis.model, load_swings(analysis.model)
    low, high = (np.ascontiguousarray(each[:, analysis.strength].T) / model.scales.force for each in forces)
    noise = IDLE * max(abs(low).max(), abs(high).max())  # its sign would decide the type of a joint
    low[abs(low) < noise], high[abs(high) < noise] = 0.0, 0.0
    is_linear = np.array_equal(forces, analysis.forces) and not model.members.tension_only.any()
    varying = np.flatnonzero(swings.any(axis=0))
    if not (is_linear and 0 < len(varying) * len(model.bars) <= MOST_ENTRIES):
        return Forces(low, high, np.zeros((len(model.bars), 0)), swings)
    by_column = analysis.truss.forces(model.loading.on(len(model.points))[:, varying].toarray())
    return Forces(low, high, np.ascontiguousarray(by_column), np.ascontiguousarray(swings[:, varying]))


def _check(analysis: Analysis, forces: Range, members: MemberProperties) -> WeldedTruss:
    model, properties = analysis.model, analysis.model.section_properties
    frame = build_framework(model.points, model.bars, model.lengths, straightness_tolerance(model.problem))
    rows, struts = tube_rows(model, members, list(model.sections)), FlexuralBuckling.resistances(members, properties)[1]
    rows[:, tubes.STRUT], rows[:, tubes.SAG] = struts / model.scales.force, moment_ratios(members, properties)
    rows[:, tubes.EULER_RATIO] = euler_ratios(members, properties, struts)
    numbers: dict[object, int] = {}
    alike = zip(model.sections, (members.kinds[kind].material for kind in members.kind_of))
    truss = WeldedTruss(
        frame,
        _local_forces(analysis, forces),
        joint_roles(model),
        np.array([numbers.setdefault(each, len(numbers)) for each in alike], np.int64),
        rows,
        eccentricity_step(model),
        np.zeros((len(model.points), CROSSES + 1), np.int64),
        np.zeros((*frame.incident.shape, columns.BRACE_COLUMNS)),
    )
    check_joints(truss)
    return truss


def _type_of(face: np.ndarray, crosses: bool) -> str:
    worst, is_square_on = face[face[:, columns.UTILISATION].argmax()], abs(face[:, columns.COSINE]) < 0.1
    alone = "X" if crosses else "T" if len(face) == 1 and is_square_on[0] else "Y"
    if len(face) == 1 or worst[columns.UNBALANCED] > 1 - BALANCED:
        return alone
    together = "KT" if len(face) > 2 else "N" if is_square_on.any() else "K"
    return together if worst[columns.UNBALANCED] <= BALANCED else f"{together} and {alone}"


def _describe(analysis: Analysis, truss: WeldedTruss, node: int) -> Iterator[JointCheck]:
    scales, (first, second, count, flags, crosses) = analysis.model.scales, truss.joints[node].tolist()
    chord, rows = (first,) if second == NONE else (first, second), truss.braces[node, :count]
    if flags & BEARING or not count:
        braces = tuple(rows[:, columns.BAR].astype(int).tolist())
        yield JointCheck(node, chord, braces, "bearing" if flags & BEARING else "butt", reason_for(flags))
        return
    for _, listed in groupby(rows, lambda row: row[columns.FACE]):
        face = np.array(list(listed))
        braces = face[:, columns.BAR].astype(int).tolist()
        worst = max(face, key=lambda row: (round(row[columns.UTILISATION], 12), abs(row[columns.FORCE])))
        gaps, sizes = face[:-1, columns.GAP], truss.tubes[braces][:, [tubes.SIZE, tubes.WALL]].tolist()
        reaches = [(*size, reach) for size, reach in zip(sizes, face[:, columns.REACH].tolist())]
        known = [(k, float(gap)) for k, gap in enumerate(gaps) if not math.isnan(gap)]
        check = JointCheck(
            node,
            chord,
            tuple(braces),
            _type_of(face, crosses),
            reason_for(flags),
            tuple(scales.length * gap for _, gap in known),
            tuple(max(-gap, 0.0) / (2 * min(reaches[k : k + 2])[2]) for k, gap in known),
            scales.length * float(worst[columns.ECCENTRICITY]) + 0.0,
        )
        if worst[columns.UTILISATION] > 0:
            mode, column = int(worst[columns.MODE]), int(worst[columns.COMBINATION])
            ranges = np.array([truss.forces.low[column, chord], truss.forces.high[column, chord]])
            in_chord = chord[int(abs(ranges - worst[columns.FORCE]).min(axis=0).argmin())]
            check = check._replace(
                utilisation=float(worst[columns.UTILISATION]),
                member=in_chord if mode in (CHORD_IN_GAP, CHORD_BENDING) else int(worst[columns.BAR]),
                combination=analysis.combinations[analysis.strength[column]].name,
                mode=MODES[mode],
                force=scales.force * float(worst[columns.FORCE]),
            )
        yield check


def list_joint_checks(
    analysis: Analysis, forces: Range, members: MemberProperties
) -> tuple[list[JointCheck], np.ndarray]:
    """Check every joint under these forces. Return the schedule, and each member's utilisation by its joints."""
    truss, used = _check(analysis, forces, members), np.zeros(len(analysis.model.bars))
    schedule = [check for node in np.unique(analysis.model.bars).tolist() for check in _describe(analysis, truss, node)]
    rows = truss.braces.reshape(-1, columns.BRACE_COLUMNS)
    np.maximum.at(used, rows[:, columns.BAR].astype(int), rows[:, columns.UTILISATION])
    for check in schedule:
        if check.member in check.chord:
            np.maximum.at(used, list(check.chord), check.utilisation or 0.0)
    return schedule, used
