"""Loads as symbols: an arrow, a band along a line, a few arrows that stand for many, or a torque's curved arrows."""

from collections.abc import Sequence

import numpy as np

from gallery.grouping import Circle, fit_circle, pick_evenly, principal_axes
from gallery.scene import LoadSymbol
from gallery.symbols import Surroundings, Symbols, unit_vector

BAND = 1.6  # the height of the heaviest line load
MOST_ARROWS = 13
TORQUE_ARCS, TORQUE_SWEEP = 3, np.radians(84)


def add_loads(out: Symbols, room: Surroundings, pushes: Sequence[LoadSymbol]) -> None:
    single = [float(np.linalg.norm(push.force)) for push in pushes if len(push.points) == 1]
    lines = [push for push in pushes if _is_line(push)]
    heaviest = max((np.linalg.norm(_along_line(push)[1], axis=1).max() for push in lines), default=1.0)
    for push in pushes:
        if push in lines:
            _add_band(out, room, push, float(heaviest))
        elif len(push.points) == 1:
            _add_point_load(out, room, push, max(single))
        elif circle := torque_circle(push.points, _shares(push)):
            _add_torque(out, room, push, circle)
        else:
            _add_spread_load(out, room, push)


def torque_circle(points: np.ndarray, forces: np.ndarray) -> Circle | None:
    """Returns the circle along which forces act, if they make a couple. They turn the way that its angles grow."""
    sizes = np.linalg.norm(forces, axis=1)
    if len(points) < 3 or np.linalg.norm(forces.sum(axis=0)) > 0.01 * sizes.sum():
        return None
    if (circle := fit_circle(points)) is None:
        return None
    tangents = (circle.at(circle.angles_of(points) + np.pi / 2) - circle.centre) / circle.radius
    turning = float((forces * tangents).sum() / sizes.sum())
    return circle._replace(plane=circle.plane * [[1], [np.sign(turning)]]) if abs(turning) > 0.99 else None


def _shares(push: LoadSymbol) -> np.ndarray:
    return np.tile(push.force / len(push.points), (len(push.points), 1)) if push.shares is None else push.shares


def _is_line(push: LoadSymbol) -> bool:
    return len(push.points) > 1 and not push.separate and principal_axes(push.points)[1] == 1


def _along_line(push: LoadSymbol) -> tuple[np.ndarray, np.ndarray]:
    """Returns the order of a line load's nodes, and the load per unit length at each."""
    order = np.argsort(push.points[:, np.ptp(push.points, axis=0).argmax()])
    gaps = np.linalg.norm(np.diff(push.points[order], axis=0), axis=1)
    lengths = (np.append(gaps, 0) + np.append(0, gaps))[:, None] / 2
    return order, (push.force * lengths / gaps.sum() if push.shares is None else push.shares[order]) / lengths


def _add_band(out: Symbols, room: Surroundings, push: LoadSymbol, heaviest: float) -> None:
    """Adds a line load as a band, as high as the load per length, on the side away from the domain."""
    order, intensities = _along_line(push)
    feet, sizes = push.points[order], np.linalg.norm(intensities, axis=1)
    reach = intensities / sizes.max() * out.unit * BAND * max(sizes.max() / heaviest, 0.5)
    way = unit_vector(intensities[sizes.argmax()])
    pushing = room.clearance(feet, -way) >= room.clearance(feet, way)
    if pushing and room.clearance(feet, -way) < 0.5 and way[room.up] < 0:
        pushing = False  # within the domain, a weight hangs from its line
    tops = feet + (-reach if pushing else reach)
    out.bands.append(np.vstack([feet, tops[::-1]]))
    shafts = np.stack([tops, feet] if pushing else [feet, tops], axis=1)
    for shaft in _thin_out(shafts, np.linalg.norm(feet - feet[0], axis=1), out.unit):
        out.add_arrow(shaft, small=True)
    out.add_label(push.label, (tops[len(tops) // 2] + tops[(len(tops) - 1) // 2]) / 2, -way if pushing else way)


def _thin_out(shafts: np.ndarray, along: np.ndarray, unit: float) -> np.ndarray:
    """Returns a band's arrows: one at each node if there is room, and else a few at even steps."""
    count = int(np.clip(along[-1] / (1.4 * unit), 2, MOST_ARROWS))
    if len(shafts) <= count + 4:
        return shafts
    steps = np.linspace(0, along[-1], count)
    columns = [np.interp(steps, along, column) for column in shafts.reshape(len(shafts), -1).T]
    return np.transpose(columns).reshape(count, 2, -1)


def _add_point_load(out: Symbols, room: Surroundings, push: LoadSymbol, strongest: float) -> None:
    if not push.force.any():
        return
    way, point = unit_vector(push.force), push.points[0]
    length = out.unit * (1.8 + 1.8 * np.linalg.norm(push.force) / strongest)
    behind, ahead = room.clearance(push.points, -way), room.clearance(push.points, way)
    pushing = room.crowding(point, -way) < room.crowding(point, way) if behind == ahead else behind > ahead
    tail = point - (length + 0.1 * out.unit) * way if pushing else point
    out.add_arrow(np.array([tail, tail + length * way]), small=False)
    outward = -way if pushing else way
    anchor = point + (length + 0.15 * out.unit) * outward
    if max(behind, ahead) < 0.95:
        # The arrow runs along an edge or through the domain, so the label goes beside it, on the outer side.
        offset = point - room.middle
        beside = np.array([-way[1], way[0]]) if len(way) == 2 else unit_vector(offset - (offset @ way) * way)
        beside *= 1 if beside @ offset >= 0 else -1
        anchor, outward = point + 0.55 * length * outward + 0.35 * out.unit * beside, beside
    out.add_label(push.label, anchor, outward)


def _hangs(room: Surroundings, points: np.ndarray, ways: np.ndarray) -> bool:
    """Tells whether arrows should leave their nodes, as they do on the far side of the truss, and not end at them."""
    if room.rings and abs(lead := room.clearance(points, ways) - room.clearance(points, -ways)) > 0.5:
        return lead > 0
    middle = room.ends.mean(axis=(0, 1)) if len(room.ends) else room.middle
    return bool(((points - middle) * ways).sum(axis=1).min() > 0)


def _add_spread_load(out: Symbols, room: Surroundings, push: LoadSymbol) -> None:
    """Adds a few evenly spaced arrows, each along its own node's share, and one label beside the outermost."""
    free = np.flatnonzero([tuple(point) not in room.held for point in push.points.tolist()])
    free = free if len(free) > 1 else np.arange(len(push.points))
    picked = free[pick_evenly(push.points[free], MOST_ARROWS)]
    points, shares = push.points[picked], _shares(push)[picked]
    sizes = np.linalg.norm(shares, axis=1, keepdims=True)
    ways, side = shares / sizes, 1 if _hangs(room, points, shares / sizes) else -1
    # A share of an area load grows with its node's area, which says nothing of the load.
    lengths = out.unit * 2.6 * (np.maximum(sizes / sizes.max(), 0.4) if push.separate else 1.0)
    near, far = points + side * 0.15 * out.unit * ways, points + side * (0.15 * out.unit + lengths) * ways
    for shaft in np.stack([near, far] if side > 0 else [far, near], axis=1):
        out.add_arrow(shaft, small=False)
    mean = side * ways.mean(axis=0)
    outward = unit_vector(mean) if np.linalg.norm(mean) > 0.3 else np.eye(len(mean))[room.up]
    out.add_label(push.label, far + 0.15 * out.unit * outward, outward)


def _add_torque(out: Symbols, room: Surroundings, push: LoadSymbol, circle: Circle) -> None:
    """Adds arrows that chase each other round the ring, clear of the truss."""
    up = np.eye(len(circle.centre))[room.up]
    if len(circle.centre) == 3:
        out.bands.append(circle.at(np.radians(np.arange(0, 360, 5))))
        axis = np.cross(*circle.plane)
        outward = axis * room.freer_side(push.points, axis)
        circle = circle._replace(
            centre=circle.centre + 1.9 * out.unit * outward, radius=max(circle.radius, 2 * out.unit)
        )
    else:
        side = room.freer_side(push.points, (push.points - circle.centre) / circle.radius)
        side = side if circle.radius > 2.2 * out.unit else 1
        circle, outward = circle._replace(radius=circle.radius + side * 0.8 * out.unit), up
    for start in np.arange(TORQUE_ARCS) * 2 * np.pi / TORQUE_ARCS:
        out.add_arrow(circle.at(start + np.linspace(0, TORQUE_SWEEP, 15)), small=False)
    out.add_label(push.label, circle.at(np.radians(np.arange(0, 360, 2))) + 0.4 * out.unit * outward, outward)
