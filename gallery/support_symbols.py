"""Supports as symbols: a bearing for each of a few, and a hatched line, a ring or a patch for many."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from gallery.grouping import Group, covered_area, find_groups, pick_evenly, principal_axes, smooth_curve, stations
from gallery.scene import SupportSymbol
from gallery.symbols import Surroundings, Symbols, unit_vector
from gallery.tubes import make_rod

_COMPASS = np.array([[0.0, -1], [-1, 0], [1, 0], [0, 1]])
_TURN = np.linspace(0, 2 * np.pi, 16)
_WHEEL = np.column_stack([np.cos(_TURN), np.sin(_TURN)])
PIN, ROLLER = "#7C8591", "#E4E7EB"
MANY, SEVERAL = 16, 5  # supports that are always drawn as one, and that are if their bearings would touch
BEARING = 1.8  # its width
MOST_BEARINGS = 9  # on a line or a patch that slides
CROWDED = 0.62  # a member nearer than this to a bearing's axis would run through its symbol


def add_supports(out: Symbols, room: Surroundings, holds: Sequence[SupportSymbol]) -> None:
    placer, loose = _SupportPlacer(out, room), dict[bytes, list[SupportSymbol]]()
    for hold in holds:
        if hold.rim is not None:
            (out.solids if hold.fixed else out.faces).append(hold.rim)
        elif hold.face is not None:
            placer.add_face(hold.face, hold)
        elif hold.walls is not None and (hold.fixed or len(hold.points) >= MANY):
            for wall in hold.walls:
                placer.add_line(wall, hold)
        else:
            loose.setdefault(hold.directions.tobytes(), []).append(hold)
    for alike in loose.values():
        placer.add_alike(alike)


class _SupportPlacer:
    def __init__(self, out: Symbols, room: Surroundings) -> None:
        self.out, self.room, self.unit = out, room, out.unit

    def add_alike(self, holds: list[SupportSymbol]) -> None:
        """Adds supports that hold the same directions, however they were given: as one place, or one by one."""
        points, drawn = np.vstack([hold.points for hold in holds]), set[tuple[float, ...]]()
        for group in find_groups(points) if len(points) >= SEVERAL else ():
            count = len(group.points) - group.is_closed
            if count >= MANY or (count >= SEVERAL and group.spacing < BEARING * self.unit):
                hold = replace(holds[0], points=group.points)
                if group.is_curve:
                    self.add_line(smooth_curve(group.points), hold)
                else:
                    self.add_patch(group, hold)
                drawn.update(map(tuple, group.points))
        for hold in holds if points.shape[1] == 2 else [replace(holds[0], points=points)]:  # cones all point one way
            if rest := [point for point in hold.points if tuple(point) not in drawn]:
                self.add_bearings(replace(hold, points=np.array(rest)), len(rest))

    def add_line(self, curve: np.ndarray, hold: SupportSymbol) -> None:
        """Adds hatched ground along a curve. It lies beyond a row of wheels if the supports slide along it."""
        if curve.shape[1] == 3:
            self.add_line_in_space(curve, hold)
            return
        feet, along = stations(curve, 0.4 * self.unit)
        across = along[:, ::-1] * [-1, 1]
        nearest = np.linalg.norm(feet - hold.points[:, None], axis=2).argmin(axis=1)
        across *= self.room.freer_side(hold.points, across[nearest])
        if not hold.fixed:
            if abs(along @ hold.directions[0]).max() > 0.1:
                self.add_bearings(hold, MOST_BEARINGS)
                return
            radius = 0.2 * self.unit
            self.out.hollows += [centre + radius * _WHEEL for centre in (feet + radius * across)[::3]]
            self.out.hatches.append(curve)
            curve, feet = curve + 2 * radius * across[0], feet + 2 * radius * across
        reach = min(self.unit, 0.45 * float(np.ptp(curve, axis=0).max()))
        tips = feet + reach * (0.55 * across - 0.4 * along)
        if np.allclose(curve[0], curve[-1], atol=1e-3 * self.unit) and shapely.Polygon(curve).contains(
            shapely.Point(tips[1])
        ):
            self.out.faces.append(curve)
        self.out.strokes.append(curve)
        self.out.hatches += list(np.stack([feet[1:], tips[1:]], axis=1))

    def add_line_in_space(self, curve: np.ndarray, hold: SupportSymbol) -> None:
        """Adds a low hatched plinth along a curve, on the side away from the truss."""
        axes, rank = principal_axes(curve)
        ways = _COMPASS @ np.eye(3)[:2] @ self.room.upright
        if rank == 1:
            away = self.room.clearest(hold.points, ways[abs(ways @ axes[0]) < 0.8])
        else:
            away = axes[2] * self.room.freer_side(hold.points, axes[2])
        (feet, along), drop = stations(curve, 0.5 * self.unit), 0.7 * self.unit * away
        self.out.strokes.append(curve)
        if rank == 2 and np.allclose(curve[0], curve[-1], atol=1e-3 * self.unit):
            self.out.faces.append(curve)
        if hold.fixed:
            self.out.hatches += list(np.stack([feet[1:], feet[1:] + drop - 0.4 * self.unit * along[1:]], axis=1))
        else:
            self.add_bearings(hold, MOST_BEARINGS)

    def add_patch(self, group: Group, hold: SupportSymbol) -> None:
        """Adds the area that supports cover, if they are in one plane, and else a small ball at each."""
        (axes, rank), middle = principal_axes(group.points), group.points.mean(axis=0)
        if rank == 3:
            size, colour = min(0.3 * group.spacing, 0.3 * self.unit), PIN if hold.fixed else ROLLER
            picked = group.points[pick_evenly(group.points, 150)]
            self.out.rods += [make_rod(point, point, (size, size), colour) for point in picked]
            return
        area = covered_area((group.points - middle) @ axes[:2].T, group.spacing)
        for part in shapely.get_parts(area.buffer(0.3 * self.unit, join_style="mitre")):
            self.add_face(middle + shapely.get_coordinates(part.exterior) @ axes[:2], hold)

    def add_face(self, corners: np.ndarray, hold: SupportSymbol) -> None:
        self.out.faces.append(corners)
        if not hold.fixed:
            self.add_bearings(hold, MOST_BEARINGS)

    def add_outrigger(self, point: np.ndarray) -> np.ndarray:
        """Adds a level stub that holds a bearing clear of the members below its joint, and returns its offset."""
        for way in np.eye(len(point))[0] * np.array([[-1.0], [1.0]]):
            if self.room.crowding(point, way) < 0.1:
                self.out.strokes.append(np.array([point, point + 1.1 * self.unit * way]))
                return 1.1 * self.unit * way
        return 0 * point

    def add_bearings(self, hold: SupportSymbol, most: int) -> None:
        room, dimension = self.room, hold.points.shape[1]
        if hold.fixed:
            ways = np.pad(_COMPASS, ((0, 0), (0, dimension - 2))) @ room.upright
        else:
            ways = np.vstack([hold.directions, -hold.directions])
            ways = ways[np.argsort(ways[:, room.up], kind="stable")]
        points = hold.points[pick_evenly(hold.points, most)]
        if dimension == 3:
            self.add_cones(points, ways, PIN if hold.fixed else ROLLER)
            return
        # A single bearing stands underneath wherever it can, even along an edge.
        if len(points) == 1 and ways[0, room.up] < 0 and room.crowding(points[0], ways[0]) > CROWDED:
            points = points + self.add_outrigger(points[0])
        at_side = not room.low[0] < points[0, 0] < room.high[0]
        below = len(points) == 1 and ways[0, room.up] < 0 and (at_side or room.clearance(points, ways[0]) > 0.15)
        way = unit_vector(ways[0] if below else room.clearest(points, ways))
        gaps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        size = min(self.unit, max(0.55 * gaps.min(initial=np.inf), 0.35 * self.unit))
        for point in points:
            self.add_bearing(point, size * np.array([[-way[1], way[0]], way]), hold.fixed)

    def add_cones(self, points: np.ndarray, ways: np.ndarray, colour: str) -> None:
        """Adds a cone at each point: underneath if they are level and no member is there, else on the freest side."""
        crowding = [round(max(self.room.crowding(point, way) for point in points), 1) for way in ways]
        stands = np.ptp(points[:, self.room.up]) < self.unit and crowding[0] < 0.9
        way = 1.2 * self.unit * unit_vector(ways[0 if stands else np.argmin(crowding)])
        self.out.rods += [make_rod(point, point + way, (0.0, 0.55 * self.unit), colour) for point in points]

    def add_bearing(self, point: np.ndarray, frame: np.ndarray, fixed: bool) -> None:
        """Adds a triangle on hatched ground or on wheels. The frame's rows are across it and away from the node."""
        height = 1.0 if fixed else 0.75
        triangle = point + np.array([[0, 0], [-0.55, height], [0.55, height]]) @ frame
        (self.out.solids if fixed else self.out.hollows).append(triangle)
        if not fixed:
            self.out.hollows += [point + (0.15 * _WHEEL + np.array([x, 0.9])) @ frame for x in (-0.3, 0.3)]
        floor = 1.0 if fixed else 1.05
        self.out.strokes.append(point + np.array([[-0.85, floor], [0.85, floor]]) @ frame)
        self.out.hatches += [
            point + np.array([[x, floor], [x - 0.25, floor + 0.3]]) @ frame for x in np.linspace(-0.6, 0.85, 6)
        ]
