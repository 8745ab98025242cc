"""The pieces that a workshop cuts, and their marks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from truss.design.end_cuts import SQUARE, EndCuts, find_end_cuts
from truss.design.splices import place_splices, round_lengths
from truss.mechanics.limit_states.assessment import Assessment
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.mechanics.model import StructuralModel
from truss.mechanics.runs import Run, count_pieces, find_runs, stock_length

SPLICE = -1  # in place of a joint, or of a member's end
Point = tuple[float, ...]


@dataclass(frozen=True)
class Piece:
    """One length of stock: a straight run of members of one section, or the part of one between its splices.

    It runs between two `points`, each the centre of a joint or, where `spliced` says so, a splice. Its `members` are
    numbered as in the design, in order along it; one with a splice in it belongs to two pieces. Pieces that are cut
    alike, or as mirror images, have the same `mark`.
    """

    mark: str
    section: str | None
    members: tuple[int, ...]
    points: tuple[Point, Point]
    length: float
    spliced: tuple[bool, bool]


class Fabrication(NamedTuple):
    """The pieces, and arrays with a row for each: its mark's number, and the node and the cut at both of its ends.

    `twists` are the degrees round the piece between its two long points, or NaN if an end is square.
    """

    pieces: tuple[Piece, ...]
    marks: np.ndarray
    nodes: np.ndarray
    cuts: EndCuts
    twists: np.ndarray


class _Span(NamedTuple):
    members: tuple[int, ...]
    ends: tuple[int, int]  # rows of the end cuts
    points: tuple[Point, Point]
    length: float


def cutting_step(model: StructuralModel) -> float:
    """Return the length to which a workshop cuts: a millimetre or 1/16 in, or finer for a small truss."""
    units, extent = model.problem.units, float(np.ptp(model.coordinates[model.bars.ravel()], axis=0).max())
    if units is None:
        return 10.0 ** (math.floor(math.log10(extent)) - 4)
    if units.is_imperial:
        step = units.factor("in", "length") / 16
        return step * min(2.0 ** math.floor(math.log2(extent / step / 500)), 1)
    step = units.factor("mm", "length")
    return step * min(10.0 ** math.floor(math.log10(extent / step / 1000) + 1e-9), 1)


def count_steps(lengths: np.ndarray, step: float) -> np.ndarray:
    """Round lengths to whole steps, so that two which differ only by noise round alike."""
    return np.floor(np.asarray(lengths) / step + 0.5001)


def fabricate(assessment: Assessment) -> Fabrication:
    """Divide an assessed truss into marked pieces."""
    model = assessment.model
    runs, bars = find_runs(model), model.bars.tolist()
    run_ends, far_ends = [_ends_of(run, bars) for run in runs], np.arange(2 * len(bars))
    far_ends[np.array(run_ends)] = np.fliplr(run_ends)
    at_members = find_end_cuts(model, far_ends, assessment[WeldedJoints].schedule)
    spans = list(_divide(model, runs, run_ends, at_members.overruns))

    ends = np.array([span.ends for span in spans])
    cuts = EndCuts(*(each[ends] for each in at_members))
    for each, at_splice in zip(cuts, (SQUARE, 0, 0, False)):
        each[ends == SPLICE] = at_splice
    twists = np.degrees(np.arccos(np.einsum("ij,ij->i", cuts.leans[:, 0], cuts.leans[:, 1]).clip(-1, 1)))
    twists[np.linalg.norm(cuts.leans, axis=2).min(axis=1) == 0] = np.nan

    marks = _number_marks(model, spans, cuts, twists)
    pieces = tuple(
        Piece(f"M{mark}", model.sections[members[0]].name or None, members, points, length, (i == SPLICE, j == SPLICE))
        for mark, (members, (i, j), points, length) in zip(marks.tolist(), spans)
    )
    return Fabrication(pieces, marks, np.where(ends == SPLICE, SPLICE, model.bars.ravel()[ends]), cuts, twists)


def _ends_of(run: Run, bars: list[list[int]]) -> tuple[int, int]:
    first, last = run.members[0], run.members[-1]
    return 2 * first + bars[first].index(run.joints[0]), 2 * last + bars[last].index(run.joints[-1])


def _divide(
    model: StructuralModel, runs: Sequence[Run], run_ends: Sequence[tuple[int, int]], overruns: np.ndarray
) -> Iterator[_Span]:
    points, joints = list(map(tuple, model.coordinates.tolist())), model.coordinates[model.bars.ravel()]
    centre = (joints.min(axis=0) + joints.max(axis=0)) / 2
    for run, ends in zip(runs, run_ends):
        first, last = points[run.joints[0]], points[run.joints[-1]]
        if (count := count_pieces(run, model.problem)) == 1:
            yield _Span(run.members, ends, (first, last), run.length)
            continue
        # Where it can, the stock also covers what the saw leaves beyond the end joints.
        stock = max(stock_length(model.problem) - float(np.fmax(overruns[list(ends)], 0).max()), run.length / count)
        # Measured from their outer ends, runs that are mirror images get mirrored splices.
        if math.dist(first, centre) < math.dist(last, centre) - 1e-9 * run.length:
            yield from _splice(model, Run(run.members[::-1], run.joints[::-1], run.length), ends[::-1], count, stock)
        else:
            yield from _splice(model, run, ends, count, stock)


def _splice(model: StructuralModel, run: Run, ends: tuple[int, int], count: int, stock: float) -> Iterator[_Span]:
    members, joints = np.array(run.members), model.coordinates[list(run.joints)]
    longest = stock_length(model.problem)
    stations = np.append(0, np.cumsum(model.lengths[members] * model.scales.length))
    places = [0.0, *place_splices(stations, count, stock, round_lengths(longest, model.problem.units)), stations[-1]]
    points = map(tuple, np.transpose([np.interp(places, stations, axis) for axis in joints.T]).tolist())
    noise, rows = 1e-9 * run.length, [ends[0], *[SPLICE] * (count - 1), ends[1]]
    for (start, end), own_ends, own_points in zip(pairwise(places), pairwise(rows), pairwise(points)):
        within = members[(stations[1:] > start + noise) & (stations[:-1] < end - noise)]
        yield _Span(tuple(within.tolist()), own_ends, own_points, min(float(end - start), longest))


def _number_marks(model: StructuralModel, spans: Sequence[_Span], cuts: EndCuts, twists: np.ndarray) -> np.ndarray:
    """Return each piece's mark, from 1, thickest and longest first. Areas alike to five digits count as one."""
    grades = [kind.material.name or "" for kind in model.members.kinds]
    stock = [
        (-float(f"{section.area:.5g}"), section.name, grades[kind])
        for section, kind in zip(model.sections, model.members.kind_of.tolist())
    ]
    ranks = {each: rank for rank, each in enumerate(sorted(set(stock)))}
    step = cutting_step(model)
    # A brace is shaped to its chord, so the same angle on another chord is another cut.
    shaping = np.where(cuts.is_brace, count_steps(np.nan_to_num(cuts.overruns), step), 0)
    kinds = cuts.is_brace + 2 * (np.array([span.ends for span in spans]) == SPLICE) + 3 * shaping
    keys = np.column_stack(
        [
            [ranks[stock[span.members[0]]] for span in spans],
            -count_steps(np.array([span.length for span in spans]), step),
            np.sort(count_steps(cuts.angles, 0.1) + 1000 * kinds, axis=1),  # one number for each cut
            count_steps(np.nan_to_num(twists), 1),
        ]
    )
    order = np.lexsort(keys.T[::-1])
    marks = np.empty(len(spans), int)
    marks[order] = np.cumsum(np.append(True, np.diff(keys[order], axis=0).any(axis=1)))
    return marks
