"""The trusses that are one change away from a given one, finer or coarser, the likeliest to be good first."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, zip_longest

import numpy as np

from truss.building.nets.descent import Descent
from truss.building.nets.fibres import Fibre, Net
from truss.building.nets.joints import count_freedoms, join_crossings, merge_joints, without_bars
from truss.building.placed_truss import PlacedTruss, compact, pairs_among, solve_at_prices
from truss.ground.bars import lengths_of

Trials = Iterator[PlacedTruss | None]  # None stands for a change that could not be made
SOLVE_COST = 60.0, 0.01  # in `Descent.work`: for one optimum, and for each pair of its nodes in each case
BULK = 24  # with more fibres to spare than this, several go at once


def interleave(*kinds: Iterable[PlacedTruss | None]) -> Trials:
    return (trial for trial in chain.from_iterable(zip_longest(*kinds)) if trial is not None)


def best_on_joints(
    descent: Descent, placed: PlacedTruss, joint_cost: float = 0.0, without: int | None = None
) -> PlacedTruss | None:
    """Return the optimum among all bars between a truss's joints, or all but one of them, at an added joint cost."""
    ground, base = placed.ground, descent.base
    if base.problem.domain.bars is None:
        kept = np.flatnonzero(np.arange(len(ground.points)) != without)
        if len(kept) < 2:
            return None
        points, overlaps = ground.points[kept], joint_cost > 0 and not base.pricing.weight
        ground = replace(
            ground,
            points=points,
            coordinates=ground.coordinates[kept],
            loads=ground.loads[:, kept],
            free=ground.free[kept],
            candidates=pairs_among(base, points, overlaps),
        )
    elif without is not None:
        return None
    descent.work += (SOLVE_COST[0] + SOLVE_COST[1] * len(ground.points) ** 2) * len(ground.loads)
    prices = {"joint_cost": base.pricing.joint_cost + joint_cost} if joint_cost else {}
    found = solve_at_prices(ground, descent.stop, **prices)
    return found and compact(found)


def finer(descent: Descent, placed: PlacedTruss, room: int) -> Trials:
    """Yield trusses with joints at the crossings, with a fibre split in two, or with other bars on the same joints."""
    if descent.base.problem.domain.bars is not None:
        return
    yield join_crossings(placed)
    net = Net(placed, descent.freedoms(placed))
    splits = (net.split(fibre) for fibre in _in_turn(net, net.fibres()) if len(fibre.bars) <= room)
    yield next(splits, None)
    yield next(splits, None)
    yield best_on_joints(descent, placed)
    yield from splits


def _in_turn(net: Net, fibres: list[Fibre]) -> list[Fibre]:
    """Take ties and struts in turn, since two fibres of one family often lead to the same net."""
    is_like_first = [net.senses[fibre.bars[0]] @ net.senses[fibres[0].bars[0]] > 0 for fibre in fibres]
    families = ([fibre for fibre, like in zip(fibres, is_like_first) if like == kind] for kind in (True, False))
    return [fibre for fibre in chain.from_iterable(zip_longest(*families)) if fibre is not None]


def coarser(descent: Descent, placed: PlacedTruss) -> Trials:
    """Yield trusses without a fibre, with two joints merged, or without a joint."""
    net = Net(placed, descent.freedoms(placed))
    volumes = placed.layout.areas * net.lengths
    fibres = sorted(net.fibres(), key=lambda fibre: float(f"{volumes[fibre.bars].sum() / len(fibre.bars):.6g}"))
    at_joints = np.bincount(net.bars.ravel(), np.repeat(volumes, 2)).round(10)
    unloaded = ~placed.ground.loads.any(axis=(0, 2))
    mean_length = float(np.mean(net.lengths))
    return interleave(
        (without_bars(placed, np.array(fibre.bars)) for fibre in fibres),
        (merge_joints(placed, ends[None], net.freedoms) for ends in _short_bars(placed, net.freedoms)),
        (
            best_on_joints(descent, placed, 0.01 * mean_length, without=joint)
            for joint in np.argsort(at_joints, kind="stable")
            if unloaded[joint]
        ),
    )


def _short_bars(placed: PlacedTruss, freedoms: np.ndarray) -> np.ndarray:
    """Return the bars with an end that may move, the shortest beside their neighbours first."""
    bars, lengths = placed.layout.bars, lengths_of(placed.ground.points, placed.layout.bars)
    around = np.bincount(bars.ravel(), np.repeat(lengths, 2)) / np.bincount(bars.ravel())
    bars = bars[np.argsort((lengths / around[bars].mean(axis=1)).round(8), kind="stable")]
    return bars[count_freedoms(freedoms)[bars].max(axis=1) > 0]
