"""One scene of a truss on given axes."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from gallery import style
from gallery.labels import Label, place_labels
from gallery.markers import draw_marks
from gallery.scene import OBLIQUE, Scene
from gallery.style import COMPRESSION, IDLE, INK, LOAD, SOFT, TENSION, plain
from gallery.symbols import Symbols, symbols_for

Box = tuple[np.ndarray, np.ndarray]
KEEP_OUT, NODE_NAME = "#D9C9A3", "#9A3412"
LABEL_SIZE, LEAST_LABEL_SIZE = 7.5, 5.5
CORE = 0.24  # of a member's width
THINNEST_CORED = 1.6  # points: in a thinner line the two colours would blend
MOST_OBSTACLES = 4000  # the thickest members; the rest are hairlines
# Darker as a member works harder, so that the order survives in grey; only overload is red.
UTILISATION_COLOURS = {
    "under 50%": "#B7CDE3",
    "50 to 75%": "#6E9FCF",
    "75 to 90%": "#2F6AA8",
    "90 to 100%": "#12305A",
    "over 100%": "#D62728",
}
UTILISATION_STEPS = 0.5, 0.75, 0.9, 1 + 1e-6


def _view(scene: Scene, view: np.ndarray | None) -> np.ndarray:
    return np.eye(2) if scene.dimension == 2 else OBLIQUE @ scene.upright if view is None else view


def _symbol_size(scene: Scene, view: np.ndarray) -> float:
    width, height = np.ptp(scene.extent_points() @ view[:2].T, axis=0)
    return max(width / 38, height / 28) or 1.0


def frame_of(scenes: Sequence[Scene], view: np.ndarray | None = None) -> Box:
    """Returns the corners of a box that holds all these scenes with their symbols."""
    view, groups = _view(scenes[0], view)[:2], []
    unit = _symbol_size(scenes[0], view)
    for scene in scenes:
        groups += [scene.extent_points() @ view.T, *symbols_for(scene, view, unit).points(unit)]
    points = np.vstack(groups)
    margin = (2.0 if len(scenes[0].names) + len(scenes[0].joint_names) else 0.8) * unit
    return points.min(axis=0) - margin, points.max(axis=0) + margin


def signs_of(scene: Scene) -> np.ndarray:
    """Returns 1 for tension, -1 for compression, and 0 for a member that this case leaves idle."""
    stress = scene.forces / scene.areas
    return np.sign(stress) * (abs(stress) > 1e-6 * abs(stress).max(initial=0))


def utilisation_bands(scene: Scene) -> np.ndarray:
    return np.digitize(np.zeros(0) if scene.shares is None else scene.shares, UTILISATION_STEPS)


def draw_truss(
    ax: Axes, scene: Scene, *, view: np.ndarray | None = None, frame: Box | None = None, ticks: bool = True
) -> list[str]:
    """Draw a scene on ordinary axes; 3D is projected. Returns the labels for which there was no room."""
    low, high = frame or frame_of([scene], view)
    view = _view(scene, view)
    flat, unit = view[:2].T, _symbol_size(scene, view)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    pixels = np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size)
    unit_points = unit * float((72 * pixels / ax.figure.dpi / (high - low)).min())

    if scene.dimension == 2 and scene.rings:
        outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in scene.rings))
        ax.add_artist(PathPatch(outline, facecolor=style.PAPER, edgecolor=style.FAINT, linewidth=0.8, zorder=0))
    elif scene.rings:
        draw_lines(ax, [edge @ flat for edge in scene.domain_edges()], colors=style.FAINT, linewidths=0.8, zorder=0)
    # A solid obstacle is shaded, since its edges alone would pass for thin members.
    shades = [shapely.MultiPoint(corners @ flat).convex_hull for corners in scene.obstacles()]
    outlines = [shapely.get_coordinates(shade) for shade in shades]
    ax.add_collection(PolyCollection(outlines, facecolors=KEEP_OUT, alpha=0.55, lw=0, zorder=0.6), autolim=False)
    draw_lines(ax, [edge @ flat for edge in scene.box_edges()], colors=KEEP_OUT, linewidths=0.7, zorder=0.7)
    if scene.dots is not None:
        ax.scatter(
            scene.dots @ view[0], scene.dots @ view[1], s=(0.22 * unit_points) ** 2, color=IDLE, linewidths=0, zorder=1
        )
    widths = _widths(scene, unit, unit_points)
    if len(scene.ends):
        _draw_members(ax, scene, view, widths, unit_points)
    draw_marks(ax, scene.marks, flat, 0.62 * unit_points)
    symbols = symbols_for(scene, view[:2], unit)
    _draw_symbols(ax, symbols, unit_points)
    left_out = _draw_labels(ax, scene, flat, symbols, widths, unit / unit_points, np.array([low, high]), unit_points)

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


def _widths(scene: Scene, unit: float, unit_points: float) -> np.ndarray:
    """Returns the members' line widths in points. The more ink they need, the thinner, so fine layouts stay open."""
    if len(scene.ends) == 0:
        return np.empty(0)
    model = scene.like or scene
    largest, count = model.areas.max(), len(scene.areas)
    ink = float(model.areas @ np.linalg.norm(model.ends[:, 1] - model.ends[:, 0], axis=1)) / largest / unit
    widest = unit_points * min(0.55, (70 if scene.dimension == 2 else 110) / ink)
    widest *= 0.6 if len(scene.names) else 1.0  # which leaves room for them
    shares, thinnest = scene.areas / largest, 0.5 if count < 300 else 0.3 if count < 3000 else 0.15
    return np.maximum(
        widest * np.minimum(shares, 1.5), thinnest * (1 if count < 300 else np.minimum(1, (shares / 1e-3) ** 0.35))
    )


def _draw_members(ax: Axes, scene: Scene, view: np.ndarray, widths: np.ndarray, unit_points: float) -> None:
    shares = scene.areas / scene.areas.max()
    unloaded = SOFT if scene.moved is None else style.MOVING
    colors = np.array([IDLE if scene.forces.any() else unloaded, TENSION, COMPRESSION])[signs_of(scene).astype(int)]
    cores = np.where(scene.forces > 0, COMPRESSION, TENSION)
    core_widths = CORE * widths * (False if scene.reverse is None or scene.shares is not None else scene.reverse)
    core_widths *= widths >= THINNEST_CORED
    if scene.shares is not None:
        colors = np.array(list(UTILISATION_COLOURS.values()))[utilisation_bands(scene)]
    ends = (scene.ends if scene.moved is None else scene.moved) @ view.T
    if scene.moved is not None:
        draw_lines(ax, scene.ends @ view[:2].T, colors=style.FAINT, linewidths=widths, zorder=1)

    if scene.dimension == 2:
        order = np.argsort(shares, kind="stable")
        draw_lines(ax, ends[order], colors=colors[order], linewidths=widths[order], zorder=2)
        cored = core_widths > 0
        draw_lines(ax, ends[cored], colors=cores[cored], linewidths=core_widths[cored], zorder=2.1)
    else:
        _draw_in_depth(ax, ends, np.array([colors, cores]), np.array([widths, core_widths]))

    visible = shares > 1e-3
    joints, owner = np.unique(ends[visible, :, :2].reshape(-1, 2), axis=0, return_inverse=True)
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


def _draw_in_depth(ax: Axes, ends: np.ndarray, colors: np.ndarray, widths: np.ndarray) -> None:
    """Draws far members first and paler, each with a white edge that shows which of two is in front.

    `colors` and `widths` have a row for the members, and one for their cores.
    """
    depth = ends[:, :, 2].mean(axis=1)
    order = np.argsort(depth, kind="stable")
    ends, (widths, core_widths) = ends[order, :, :2], widths[:, order]
    haze = (0.35 * (depth.max() - depth[order]) / (np.ptp(depth) or 1))[:, None]
    tints, cores = (to_rgba_array(each[order].tolist()) * (1 - haze) + haze for each in colors)
    middles = ends + 0.2 * (ends[:, ::-1] - ends)
    layers = (
        (middles, ends, ends),
        (np.ones_like(tints), tints, cores),
        ((widths + 1.2) * (widths > 0.8), widths, core_widths),
    )
    lines, colors, widths = (np.stack(parts, axis=1) for parts in layers)
    draw_lines(ax, lines[widths > 0], colors=colors[widths > 0], linewidths=widths[widths > 0], zorder=2)


def _draw_symbols(ax: Axes, symbols: Symbols, unit_points: float) -> None:
    thin = min(0.8, 0.07 * unit_points)
    for shapes, fill, edge, layer in (
        (symbols.faces, "#626A7530", SOFT, 0.5),
        (symbols.solids, SOFT, INK, 3),
        (symbols.hollows, "white", INK, 3),
        (symbols.bands, LOAD + "26", LOAD, 0.8),
        (symbols.arrows, LOAD, "none", 4),
    ):
        if shapes:
            ax.add_collection(
                PolyCollection(shapes, facecolors=fill, edgecolors=edge, linewidths=thin, zorder=layer), autolim=False
            )
    draw_lines(ax, symbols.strokes, colors=INK, linewidths=1.7 * thin, zorder=1.5)
    draw_lines(ax, symbols.hatches, colors=SOFT, linewidths=thin, zorder=1.5)


def _draw_labels(
    ax: Axes,
    scene: Scene,
    flat: np.ndarray,
    symbols: Symbols,
    widths: np.ndarray,
    point: float,
    frame: np.ndarray,
    unit_points: float,
) -> list[str]:
    """Draws the labels, smaller if need be, and returns those left out. `point` is 1 pt in the axes' units."""
    ends, halves = (scene.ends if scene.moved is None else scene.moved) @ flat, point * (widths / 2 + 0.3)
    joint = max(halves.max(initial=0), 0.17 * unit_points * point)
    names = [Label(name, at @ flat, None, joint) for name, at in zip(scene.joint_names, scene.joints)]
    hardest = np.argsort(-(abs(scene.forces) if scene.shares is None else scene.shares), kind="stable")
    names += [Label(scene.names[k], ends[k, 0], ends[k, 1], halves[k]) for k in hardest[: len(scene.names)]]
    if not (labels := [*symbols.labels, *names]):
        return []
    thickest, filled = (
        np.argsort(-widths)[:MOST_OBSTACLES],
        [*symbols.solids, *symbols.hollows, *symbols.arrows],
    )
    obstacles = (
        [*shapely.buffer(shapely.linestrings(ends[thickest]), halves[thickest], quad_segs=2)] if len(ends) else []
    )
    obstacles += [*map(shapely.Polygon, filled), *map(shapely.LineString, [*symbols.strokes, *symbols.hatches])]
    obstacles += map(shapely.LinearRing, symbols.bands)  # a label may stand inside one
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
