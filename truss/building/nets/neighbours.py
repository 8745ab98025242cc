"""The trusses that are one change away from a given one, finer or coarser, the likeliest to be good first."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, zip_longest
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from truss.building.nets.descent import Descent
from truss.building.nets.fibres import Fibre, Net
from truss.building.nets.joints import count_freedoms, join_crossings, merge_joints, without_bars
from truss.building.placed_truss import PlacedTruss, compact, on_nodes, solve_at_prices
from truss.ground.bars import bar_keys

Item = TypeVar("Item")
SOLVE_COST = 40.0, 0.004  # in `Descent.work`: for one optimum, and for each pair of its nodes, in each case
MIRRORED = 2e-3  # of the domain: how near to its image a joint must be for a truss to count as symmetric
LEAST_WORTH = 0.02  # of the best fibre's: others are not split
MOST_TO_ENRICH = 60  # joints; with more, the optimum among them and the points between them is slow


def interleave(*kinds: Iterable[Item | None]) -> Iterator[Item]:
    return (item for item in chain.from_iterable(zip_longest(*kinds)) if item is not None)


def best_on_joints(
    descent: Descent, placed: PlacedTruss, joint_cost: float = 0.0, without: Sequence[int] = ()
) -> PlacedTruss | None:
    """Return the optimum among all bars between a truss's joints, less some, at an added joint cost."""
    ground, base = placed.ground, descent.base
    if not descent.has_listed_bars:
        kept = np.delete(np.arange(len(ground.points)), list(without))
        if len(kept) < 2:
            return None
        ground = on_nodes(base, ground, kept, overlaps=joint_cost > 0 and not base.pricing.weight)
    elif len(without):
        return None
    descent.work += (SOLVE_COST[0] + SOLVE_COST[1] * len(ground.points) ** 2) * len(ground.loads)
    prices = {"joint_cost": base.pricing.joint_cost + joint_cost} if joint_cost else {}
    found = solve_at_prices(ground, descent.stop, **prices)
    return found and compact(found)


class Neighbours:
    """Makes the changes to one truss. If `keep_symmetry`, each is made at its mirror images too."""

    def __init__(self, descent: Descent, placed: PlacedTruss, keep_symmetry: bool) -> None:
        self.descent, self.placed, self.net = descent, placed, Net(placed, descent.freedoms(placed))
        self.images = _node_images(placed, descent.matrices if keep_symmetry else descent.matrices[:1])

    def finer(self, room: int) -> Iterator[PlacedTruss | None]:
        """Yield trusses with joints at the crossings, with a fibre split in two, or with other bars."""
        if self.descent.has_listed_bars:
            return
        yield join_crossings(self.placed)
        fibres = [fibre for fibre in self._one_of_each(self.net.fibres()) if len(fibre.bars) <= room]
        # Fibres of one length and sense often lead to the same net, so each kind has a turn before any has two.
        kinds: dict[tuple[int, bool], list[Fibre]] = {}
        for fibre in (fibre for fibre in fibres if fibre.worth > LEAST_WORTH * fibres[0].worth):
            kinds.setdefault((len(fibre.bars), self.net.senses[fibre.bars[0], 0] > 0), []).append(fibre)
        splits = map(self._split, interleave(*kinds.values()))
        yield from islice(splits, 3)
        yield self._enriched() if len(self.net.points) <= MOST_TO_ENRICH else None
        yield from splits

    def coarser(self) -> Iterator[PlacedTruss]:
        """Yield trusses without a fibre, with two joints merged, or without a joint."""
        placed, net = self.placed, self.net
        volumes = placed.layout.areas * net.lengths
        fibres = sorted(net.fibres(), key=lambda fibre: float(f"{volumes[fibre.bars].mean():.6g}"))
        at_joints = np.bincount(net.bars.ravel(), np.repeat(volumes, 2)).round(10)
        joints = np.argsort(at_joints, kind="stable")
        is_first_image = self.images.min(axis=0)[joints] == joints
        joints = joints[is_first_image & ~placed.ground.loads[:, joints].any(axis=(0, 2))]
        cost = 0.01 * float(np.mean(net.lengths))
        return interleave(
            (without_bars(placed, self._with_images(fibre.bars)) for fibre in self._one_of_each(fibres)),
            (merge_joints(placed, self.images[:, ends], net.freedoms) for ends in self._short_bars()),
            (best_on_joints(self.descent, placed, cost, self.images[:, joint].tolist()) for joint in joints),
        )

    def _with_images(self, bars: list[int]) -> np.ndarray:
        images = self.images[:, self.net.bars[bars]].reshape(-1, 2)
        return np.flatnonzero(np.isin(bar_keys(self.net.bars), bar_keys(images)))

    def _one_of_each(self, fibres: list[Fibre]) -> list[Fibre]:
        """Leave out the fibres that are images of earlier ones."""
        return list({self._with_images(fibre.bars).min(): fibre for fibre in reversed(fibres)}.values())[::-1]

    def _split(self, fibre: Fibre) -> PlacedTruss | None:
        """Split a fibre, and then each of its images."""
        split, points = self.net.split(fibre), self.net.points
        done = {frozenset(fibre.joints)}
        for nodes in self.images:
            if split is None or frozenset(image := nodes[fibre.joints].tolist()) in done:
                continue
            done.add(frozenset(image))
            # A split moves the joints along it a little, so the image is found again by its place.
            net = Net(split, self.descent.freedoms(split))
            middles = KDTree(net.points[net.bars].mean(axis=1))
            nearest = set(middles.query((points[image[1:]] + points[image[:-1]]) / 2)[1].tolist())
            split = net.split(max(net.fibres(), key=lambda other: len(nearest.intersection(other.bars))))
        return split

    def _short_bars(self) -> np.ndarray:
        """Return the bars with an end that may move, the shortest beside their neighbours first."""
        bars, lengths = self.net.bars, self.net.lengths
        around = np.bincount(bars.ravel(), np.repeat(lengths, 2)) / np.bincount(bars.ravel())
        bars = bars[np.argsort((lengths / around[bars].mean(axis=1)).round(8), kind="stable")]
        return bars[count_freedoms(self.net.freedoms)[bars].max(axis=1) > 0]

    def _enriched(self) -> PlacedTruss | None:
        """Return the optimum on the joints and on points between them, which may start a fibre where there is none."""
        ground, net = self.placed.ground, self.net
        pairs = [pair for joint in range(len(net.points)) for pair in _adjacent_pairs(net, joint)]
        between = net.points[net.bars[np.array(pairs, dtype=int).reshape(-1, 2)]].mean(axis=(1, 2))
        between = np.unique(between.round(12), axis=0)
        ground, _ = ground.including(between[ground.space.holds(between)])
        found = best_on_joints(self.descent, replace(self.placed, ground=ground))
        return found and (join_crossings(found) or found)


def _adjacent_pairs(net: Net, joint: int) -> list[tuple[int, int]]:
    """Pair each bar at a joint with the two that make the least angle with it."""
    bars = net.at_joint[joint]
    outward = np.array([net.outward(joint, bar) for bar in bars])
    order = np.argsort(-(outward @ outward.T).round(6), axis=1, kind="stable")[:, 1:3]
    return [(bars[a], bars[b]) for a, row in enumerate(order) for b in row]


def _node_images(placed: PlacedTruss, matrices: list[np.ndarray]) -> np.ndarray:
    """Return, for each of the matrices that maps the truss nearly onto itself, the image of each joint."""
    points, bars, images = placed.ground.points, placed.layout.bars, []
    for matrix in matrices:
        distances, nodes = KDTree(points).query(points @ matrix.T)
        if distances.max() < MIRRORED and np.isin(bar_keys(nodes[bars]), bar_keys(bars)).all():
            images.append(nodes)
    return np.array(images)
