"""The [build] rules: their defaults, which members they tie together, and whether a truss keeps to them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from truss.ground.bars import bar_keys, directions_of, lengths_of
from truss.ground.structure import GroundStructure
from truss.mechanics.members import groups_of
from truss.problem.build import Build
from truss.problem.cross_sections import CrossSection
from truss.problem.model import place_of
from truss.problem.parts import plain
from truss.problem.places import place_text
from truss.problem.zones import Zone

USUAL_ANGLES = {2: 30.0, 3: 20.0}  # by dimension: below 30 degrees a weld is hard to make, but space trusses need less
USUAL_CLEARANCE = 1 / 250  # of the domain: about a tube's diameter
USUAL_SECTIONS = 4
FABRICATION_KEYS = {"joints", "max_slenderness", "max_piece"}  # a table with only these keeps the usual rules
ON_LINE = 1e-7  # of the domain


def keeps_usual_rules(build: Build | None) -> bool:
    """Test whether the usual rules hold: there is no [build] table, or it only says how the truss is made."""
    stated = {key for key, value in vars(build or Build()).items() if value is not None}
    return build is None or (bool(stated) and stated <= FABRICATION_KEYS)


def rules_for(ground: GroundStructure) -> Build:
    """Return the rules in force, written so that a problem which states them has the same."""
    build = ground.problem.build
    if build is None or keeps_usual_rules(build):
        return replace(usual_rules(ground), **{key: getattr(build, key, None) for key in FABRICATION_KEYS})
    # An empty table would not be stored, and the usual rules would come back.
    return Build(min_angle=0.0) if build == Build() else build


def rules_switched_off(ground: GroundStructure) -> dict[str, Any]:
    """Return the usual rules, with their values, that the problem's [build] table leaves out."""
    build = ground.problem.build
    usual = {} if keeps_usual_rules(build) else plain(usual_rules(ground))
    return {key: value for key, value in usual.items() if getattr(build, key) is None}


def usual_rules(ground: GroundStructure) -> Build:
    """Return the rules that hold without a [build] table. The user's own bars may meet and cross as they do."""
    problem, space = ground.problem, ground.space
    sections_are_priced = problem.goal.objective == "cost" and problem.cost and problem.cost.per_section
    sections = USUAL_SECTIONS if problem.section and problem.section.catalogue and not sections_are_priced else None
    if problem.domain.bars is not None:
        return Build(max_sections=sections)
    lines = []
    for load, applied in zip(problem.loads, ground.loading.applied):
        points = ground.points[applied.nodes]
        if load.at is not None and len(points) > 1 and np.linalg.matrix_rank(points - points[0], ON_LINE) == 1:
            is_line = len(space.named_points(place_of(load))) == 2 or points.shape[1] == 2
            is_line &= not isinstance(place_of(load), Zone)
            if is_line and space.holds_bars(space.local(space.ends_of(place_of(load)))[None])[0]:
                lines.append(place_of(load))
    return Build(
        chords=tuple(dict.fromkeys(lines)) if lines and problem.domain.grid else None,  # type: ignore[arg-type]
        min_angle=USUAL_ANGLES[ground.points.shape[1]],
        clearance=float(f"{USUAL_CLEARANCE * space.scale:.1g}"),
        max_sections=sections,
    )


def chord_ends(ground: GroundStructure, rules: Build) -> np.ndarray:
    """Return the chords' ends as chords x 2 x dimension, in local units."""
    ends = [ground.space.local(ground.space.ends_of(chord)) for chord in rules.chords or ()]
    return np.reshape(ends, (-1, 2, ground.points.shape[1]))


def mirrors(rules: Build, dimension: int) -> list[np.ndarray]:
    return [np.diag([-1.0 if name == axis else 1.0 for name in "xyz"[:dimension]]) for axis in rules.mirror or ""]


def chord_tolerance(ground: GroundStructure) -> float:
    """Return how near a chord a joint must be to lie on it. The user's own nodes are rounded; a grid's are not."""
    return (
        ON_LINE
        if ground.problem.domain.grid
        else float(ground.places.tolerances(np.arange(len(ground.places.points))).min())
    )


def on_chord(ground: GroundStructure, bars: np.ndarray, ends: np.ndarray) -> np.ndarray:
    distances = distances_between(ground.points[:, None].repeat(2, axis=1), ends[None])
    return np.flatnonzero((distances <= chord_tolerance(ground))[bars].all(axis=1))


def images_of(ground: GroundStructure, bars: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Return, for each bar, the index of its image, or -1."""
    joints = np.unique(bars)
    distance, nearest = KDTree(ground.points[joints]).query(ground.points[bars] @ matrix.T)
    known = dict(zip(bar_keys(bars).tolist(), range(len(bars))))
    found = np.array([known.get(key, -1) for key in bar_keys(joints[nearest]).tolist()])
    return np.where(distance.max(axis=1) <= chord_tolerance(ground), found, -1)


def find_sizing_groups(
    ground: GroundStructure, bars: np.ndarray, rules: Build | None, symmetries: Sequence[np.ndarray] = ()
) -> np.ndarray:
    """Number the sizing groups: the bars that share a section, by their [[group]], their chord or their images."""
    sets: dict[object, list[int]] = {}
    for bar, group in enumerate(groups_of(ground.problem, bars)):
        sets.setdefault(id(group) if group else ("alone", bar), []).append(bar)
    together = [
        *sets.values(),
        *(on_chord(ground, bars, ends).tolist() for ends in chord_ends(ground, rules or Build())),
    ]
    pairs = [(members[0], other) for members in together for other in members]
    for matrix in (*mirrors(rules or Build(), ground.points.shape[1]), *symmetries):
        pairs += [(bar, image) for bar, image in enumerate(images_of(ground, bars, matrix).tolist()) if image >= 0]
    graph = sparse.coo_array((np.ones(len(pairs)), tuple(np.array(pairs).T)), (len(bars), len(bars)))
    return connected_components(graph, directed=False)[1]


def distances_between(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return the distances between segments, each given by its two ends; the arrays broadcast."""
    (a, u), (c, v) = ((ends[..., 0, :], ends[..., 1, :] - ends[..., 0, :]) for ends in (one, other))

    def dot(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (x * y).sum(axis=-1)

    uu, uv, vv, uw, vw = dot(u, u), dot(u, v), dot(v, v), dot(u, a - c), dot(v, a - c)
    s = np.clip((uv * vw - vv * uw) / np.maximum(uu * vv - uv**2, 1e-14 * uu * vv + 1e-300), 0, 1)
    t = np.clip((uv * s + vw) / np.maximum(vv, 1e-300), 0, 1)
    s = np.clip((uv * t - uw) / np.maximum(uu, 1e-300), 0, 1)
    return np.linalg.norm(a + s[..., None] * u - c - t[..., None] * v, axis=-1)


def breaches(
    ground: GroundStructure, bars: np.ndarray, sections: Sequence[CrossSection], rules: Build
) -> Iterator[str]:
    """Yield each rule that the truss does not keep to, as the end of a sentence that starts "it"."""
    space = ground.space
    if rules.max_members and len(bars) > rules.max_members:
        yield f"has {len(bars)} members, where max_members is {rules.max_members}"
    if rules.max_sections and (count := len(set(sections))) > rules.max_sections:
        yield f"has {count} sections, where max_sections is {rules.max_sections}"
    if rules.min_angle and (sharpest := sharpest_joint(ground.points, bars))[0] < rules.min_angle - 1e-4:
        where = space.point_text(ground.points[sharpest[1]])
        yield f"has members that meet at {sharpest[0]:.1f}° at {where}, where min_angle is {rules.min_angle:g}"
    if rules.clearance and (closest := closest_pass(ground.points, bars))[0] * space.scale < rules.clearance * (
        1 - 1e-6
    ):
        where, gap = space.point_text(ground.points[bars[closest[1]]].mean(axis=0)), closest[0] * space.scale
        yield f"has members that pass within {gap:.3g} near {where}, where clearance is {rules.clearance:g}"
    for chord, ends in zip(rules.chords or (), chord_ends(ground, rules)):
        along = on_chord(ground, bars, ends)
        covered = lengths_of(ground.points, bars[along]).sum() / np.linalg.norm(ends[1] - ends[0])
        if abs(covered - 1) > 10 * chord_tolerance(ground) or len({sections[bar] for bar in along}) > 1:
            yield f"does not cover the chord {place_text(chord)} with members of one section"
    for axis, matrix in zip(rules.mirror or "", mirrors(rules, ground.points.shape[1])):
        images = images_of(ground, bars, matrix)
        if images.min() < 0 or any(sections[image] != section for image, section in zip(images, sections)):
            yield f"is not its own mirror image along {axis}"


def sharpest_joint(points: np.ndarray, bars: np.ndarray) -> tuple[float, int]:
    """Return the least angle between two members, in degrees, and its joint."""
    ends = np.vstack([bars, bars[:, ::-1]])
    ends = ends[np.argsort(ends[:, 0], kind="stable")]
    joints, directions, sharpest = ends[:, 0], directions_of(points, ends), (180.0, 0)
    for apart in range(1, np.bincount(joints).max()):  # sorted so, the bars at a joint are next to each other
        cosines = np.where(
            joints[apart:] == joints[:-apart], (directions[apart:] * directions[:-apart]).sum(axis=1), -1
        )
        first = cosines.argmax()
        sharpest = min(sharpest, (math.degrees(math.acos(max(min(cosines[first], 1), -1))), int(joints[first])))
    return sharpest


def closest_pass(points: np.ndarray, bars: np.ndarray) -> tuple[float, int]:
    """Return the least distance between two members that share no joint, and one of them."""
    closest = (np.inf, 0)
    for bar, ends in enumerate(bars):
        apart = bars[bar + 1 :][~np.isin(bars[bar + 1 :], ends).any(axis=1)]
        closest = min(closest, (float(distances_between(points[ends], points[apart]).min(initial=np.inf)), bar))
    return closest
