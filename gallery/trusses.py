"""One scene of a truss on given axes."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from gallery import style
from gallery.camera import Camera
from gallery.envelopes import feature_edges, shadow_rings
from gallery.framing import Box, frame_of, symbol_size, symbols_for
from gallery.labels import Label, place_labels
from gallery.markers import draw_marks
from gallery.members import member_colours, member_rods, member_widths
from gallery.scene import Scene
from gallery.style import IDLE, INK, LOAD, SOFT, plain
from gallery.symbols import Symbols
from gallery.tubes import CORE, draw_rods, join_rods

KEEP_OUT, NODE_NAME = "#D9C9A3", "#9A3412"
GROUND, LOADED = SOFT + "26", LOAD + "26"
LABEL_SIZE, LEAST_LABEL_SIZE = 7.5, 5.5
THINNEST_CORED = 1.6  # points: in a thinner line the two colours would blend
MOST_OBSTACLES = 4000  # the thickest members; the rest are hairlines


def draw_truss(
    ax: Axes, scene: Scene, *, camera: Camera | None = None, frame: Box | None = None, ticks: bool = True
) -> list[str]:
    """Draws a scene on ordinary axes; 3D is projected. Returns the labels for which there was no room."""
    camera = camera or scene.camera()
    (low, high), unit = frame or frame_of([scene], camera), symbol_size(scene, camera)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    pixels = np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size)
    unit_points = unit * float((72 * pixels / ax.figure.dpi / (high - low)).min())
    point, widths, symbols = unit / unit_points, member_widths(scene, unit, unit_points), symbols_for(scene, unit)

    _draw_domain(ax, scene, camera, unit_points)
    if scene.moved is not None:
        draw_lines(ax, camera.project(scene.ends), colors=style.FAINT, linewidths=widths, zorder=1)
    if len(scene.ends) and scene.dimension == 2:
        _draw_members(ax, scene, widths, unit_points)
    elif rods := ([member_rods(scene, widths, point)] if len(scene.ends) else []) + symbols.rods:
        draw_rods(ax, join_rods(rods), camera, point)
    draw_marks(ax, scene.marks, camera.project, 0.62 * unit_points)
    _draw_symbols(ax, symbols, camera, unit_points)
    left_out = _draw_labels(ax, scene, camera, symbols, widths, np.array([low, high]), unit_points)

    if scene.caption and (ticks or not style.look().bare):
        inches = (high - low)[0] * unit_points / unit / 72
        ax.set_title(style.wrap_text(scene.caption, max(inches, 1.7), 9, lines=2), loc="left", pad=4, **plain(9))
    if ticks and scene.has_scale:
        style.quiet_axes(ax)
        ax.ticklabel_format(useOffset=False, scilimits=(-4, 8))
        per_inch = (1.6 if abs(high).max() < 1e4 else 1.1) / style.look().scale
        for axis, name, span in zip((ax.xaxis, ax.yaxis), "xy", (high - low) * unit_points / unit / 72):
            axis.get_major_locator().set_params(nbins=int(np.clip(span * per_inch, 2, 9)), steps=[1, 2, 5, 10])  # type: ignore[call-arg]
            axis.set_label_text(f"{name} ({scene.unit})" if scene.unit else name, **plain(9, SOFT))
    else:
        ax.set_axis_off()
    return left_out


def draw_lines(ax: Axes, lines: Sequence[np.ndarray] | np.ndarray, **options: object) -> None:
    ax.add_collection(LineCollection(lines, capstyle="round", **options), autolim=False)  # type: ignore[arg-type]


def _draw_domain(ax: Axes, scene: Scene, camera: Camera, unit_points: float) -> None:
    rings, edges, edge_colour, thin = scene.rings, [], style.FAINT, np.clip(0.08 * unit_points, 0.4, 0.8)
    if scene.envelope is not None:
        rings, edges, edge_colour = (
            shadow_rings(scene.envelope, camera),
            [*feature_edges(scene.envelope, camera)],
            "none",
        )
    elif scene.dimension == 3:
        rings, edges = [], scene.domain_edges() if scene.window is None else []
    if rings:
        outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        ax.add_artist(PathPatch(outline, facecolor=style.PAPER, edgecolor=edge_colour, linewidth=thin, zorder=0))
    draw_lines(ax, list(map(camera.project, edges)), colors=style.FAINT, linewidths=thin, zorder=0.1)
    # A solid obstacle is shaded, since its edges alone would pass for thin members.
    shades = [shapely.MultiPoint(camera.project(corners)).convex_hull for corners in scene.obstacles()]
    outlines = [shapely.get_coordinates(shade) for shade in shades]
    ax.add_collection(PolyCollection(outlines, facecolors=KEEP_OUT, alpha=0.55, lw=0, zorder=0.6), autolim=False)
    draw_lines(ax, list(map(camera.project, scene.box_edges())), colors=KEEP_OUT, linewidths=0.7, zorder=0.7)
    if scene.dots is not None and len(scene.dots):
        (x, y), size = camera.project(scene.dots).T, unit_points * np.clip(2.5 / np.sqrt(len(scene.dots)), 0.08, 0.22)
        ax.scatter(x, y, s=size**2, color=IDLE, linewidths=0, zorder=1)


def _draw_members(ax: Axes, scene: Scene, widths: np.ndarray, unit_points: float) -> None:
    """Draws a plane truss, the thickest members last."""
    ends, shares = scene.ends if scene.moved is None else scene.moved, scene.areas / scene.areas.max()
    (colours, cores), order = member_colours(scene), np.argsort(shares, kind="stable")
    draw_lines(ax, ends[order], colors=colours[order], linewidths=widths[order], zorder=2)
    cored = ~np.isnan(cores[:, 0]) & (widths >= THINNEST_CORED)
    draw_lines(ax, ends[cored], colors=cores[cored], linewidths=CORE * widths[cored], zorder=2.1)

    visible = shares > 1e-3
    joints, owner = np.unique(ends[visible].reshape(-1, 2), axis=0, return_inverse=True)
    if len(joints) <= 200:
        sizes = np.zeros(len(joints))
        np.maximum.at(sizes, owner.ravel(), np.repeat(widths[visible], 2))
        sizes = np.maximum(0.8 * sizes, unit_points * (0.26 if len(joints) <= 60 else 0.15))
        ax.scatter(
            joints[:, 0],
            joints[:, 1],
            s=sizes**2,
            facecolors="white",
            edgecolors=INK,
            linewidths=0.05 * unit_points,
            zorder=5,
        )


def _draw_symbols(ax: Axes, symbols: Symbols, camera: Camera, unit_points: float) -> None:
    thin = min(0.8, 0.07 * unit_points)
    for shapes, fill, edge, layer in (
        (symbols.faces, GROUND, SOFT, 0.5),
        (symbols.solids, SOFT, INK, 3),
        (symbols.hollows, "white", INK, 3),
        (symbols.bands, LOADED, LOAD, 0.8),
        (symbols.arrows, LOAD, "none", 4),
    ):
        if flat := list(map(camera.project, shapes)):
            ax.add_collection(
                PolyCollection(flat, facecolors=fill, edgecolors=edge, linewidths=thin, zorder=layer), autolim=False
            )
    ink = INK if len(camera.axes) == 2 else SOFT  # in 3D a black line would stand out before the far members
    draw_lines(ax, list(map(camera.project, symbols.strokes)), colors=ink, linewidths=1.7 * thin, zorder=1.5)
    draw_lines(ax, list(map(camera.project, symbols.hatches)), colors=SOFT, linewidths=thin, zorder=1.5)


def _obstacles(ends: np.ndarray, halves: np.ndarray, symbols: Symbols, camera: Camera) -> list[shapely.Geometry]:
    """Returns what a label must not cover. `ends` are the members' in the picture, and `halves` half their widths."""
    thickest = np.argsort(-halves)[:MOST_OBSTACLES]
    found = [*shapely.buffer(shapely.linestrings(ends[thickest]), halves[thickest], quad_segs=2)] if len(ends) else []
    found += [shapely.LineString(camera.project(rod.ends[0])).buffer(rod.radii.max(), 2) for rod in symbols.rods]
    found += map(shapely.Polygon, [*symbols.solids, *symbols.hollows, *symbols.arrows])
    found += [shapely.LineString(camera.project(line)) for line in (*symbols.strokes, *symbols.hatches)]
    return found + [shapely.LinearRing(camera.project(band)) for band in symbols.bands]  # a label may stand inside one


def _draw_labels(
    ax: Axes, scene: Scene, camera: Camera, symbols: Symbols, widths: np.ndarray, frame: np.ndarray, unit_points: float
) -> list[str]:
    """Draws the labels, smaller if need be, and returns those left out."""
    ends, point = scene.ends if scene.moved is None else scene.moved, symbols.unit / unit_points
    ends, halves = camera.project(ends), point * (widths / 2 * camera.magnification(ends).max(axis=1) + 0.3)
    joint = max(halves.max(initial=0), 0.17 * unit_points * point)
    names = [Label(name, camera.project(at), None, joint) for name, at in zip(scene.joint_names, scene.joints)]
    hardest = np.argsort(-(abs(scene.forces) if scene.shares is None else scene.shares), kind="stable")
    names += [Label(scene.names[k], ends[k, 0], ends[k, 1], halves[k]) for k in hardest[: len(scene.names)]]
    if not (labels := [*symbols.flat_labels(camera), *names]):
        return []
    obstacles = _obstacles(ends, halves, symbols, camera)
    usual = LABEL_SIZE if names else float(np.clip(0.72 * unit_points / style.look().scale, 7, 9.5))
    for size in (usual, (usual + LEAST_LABEL_SIZE) / 2, LEAST_LABEL_SIZE):
        spots = place_labels(labels, size * style.look().scale * point, np.array(obstacles), frame)
        if all(spots):
            break
    colours = [LOAD] * len(symbols.labels) + [NODE_NAME] * len(scene.joint_names) + [INK] * len(scene.names)
    for label, spot, colour in zip(labels, spots, colours):
        if spot:
            ax.text(
                spot.centre[0],
                spot.centre[1],
                label.text,
                zorder=6,
                **plain(size, colour, ha="center", va="center", rotation=spot.degrees),
            )
    leaders = np.array([spot.leader for spot in spots if spot and spot.leader is not None]).reshape(-1, 2, 2)
    draw_lines(ax, leaders, colors=INK, linewidths=0.35, zorder=5.5)
    if len(leaders):  # a leader may cross other members, so a dot shows where it ends
        ax.scatter(leaders[:, 0, 0], leaders[:, 0, 1], s=4.5, c=INK, edgecolors="white", linewidths=0.3, zorder=5.6)
    return [label.text for label, spot in zip(labels, spots) if spot is None]
