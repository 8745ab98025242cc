"""The figures of a design."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gallery import buckling, choices, curves, sheets, trusses
from gallery.framing import fit_to_truss
from gallery.scene import Scene
from gallery.style import image_bytes, use_look
from truss.building.objective import objective_of
from truss.design.given import MechanismError
from truss.design.model import Design, analysis_of, assessment_of, member_arrays, model_of, verdict_of, visible_layout
from truss.mechanics.analysis import first_largest
from truss.mechanics.limit_states.lateral_buckling import LateralBuckling
from truss.output import summary, verdict
from truss.output.comparison import figures_text, is_priced
from truss.output.mode_figures import buckled_shape, mode_scenes
from truss.output.options import FIGURE_OPTIONS, Options
from truss.output.scenes import (
    envelope_scene,
    load_scenes,
    magnification,
    other_states,
    problem_scenes,
    scenes,
    state_scene,
)
from truss.output.viewing import apply_view
from truss.problem import values
from truss.problem.errors import ProblemError, counted, printable, quoted, suggestion
from truss.problem.model import is_dynamic, is_varying
from truss.problem.result_units import Shown
from truss.problem.units import labelled

MOST_PANELS, MOST_DEFLECTED, MOST_LOAD_PANELS = 3, 6, 12
PAGE_HEIGHT = 250  # millimetres, of the text on A4
KINDS = "envelope", "utilisation", "loads", "buckling", "modes", "curve", "drawing"
OF_SCENES = "labels", "hide", "camera"  # options that mean nothing to a chart
OURS = "as:"  # before a kind that a case is named like


def area_key(design: Design) -> str:
    return "Line width shows the area" if design.nodes.shape[1] == 2 else "A tube's cross-section shows the area"


def _area_note(design: Design) -> str:
    layout = visible_layout(design)
    note = f"{area_key(design)}, up to {Shown(design.problem.units).text(layout.areas.max(), 'area', 3)}."
    if not np.array_equal(layout.bars, member_arrays(design).bars):
        note += " Members that overlap are drawn as their sum."
    return note


def has_many_cases(design: Design) -> bool:
    """Return whether the cases are too many for a panel each, or the loads vary."""
    return len(design.cases) > (MOST_PANELS if design.nodes.shape[1] == 2 else 1) or is_varying(design.problem)


def mode_kinds(design: Design) -> list[str]:
    """Name the figures of modes that a run writes. Vibration is drawn only if the problem asks about it."""
    kinds = ["buckling"] if assessment_of(design)[LateralBuckling].governing else []
    return [*kinds, "modes"] if design.frequencies and is_dynamic(design.problem) else kinds


def _shown(design: Design, show_as: str | None, deflected: bool, labels: Sequence[str]) -> tuple[list[Scene], str]:
    """Return the scenes to draw, and the note that explains them. A case's own name goes before one of ours."""
    names, note = [name.casefold() for name in design.cases], _area_note(design)
    wanted = (show_as or ("envelope" if has_many_cases(design) and not deflected else "")).strip().casefold()
    cases = [names.index(wanted)] if show_as and wanted in names else None
    if show_as and (state := other_states(design).get(wanted)):
        scene, factor = state_scene(design, state, deflected, labels)
        return [scene], note + _case_note(design, factor if deflected else None)
    if cases is None and wanted:
        if (wanted := wanted.removeprefix(OURS).replace("ization", "isation")) not in KINDS:
            kinds = [kind for kind in KINDS if kind != "curve" or not verdict_of(design)]
            known = [*kinds, *design.cases, *(each.name for each in other_states(design).values())]
            raise ProblemError(f"--show-as: unknown view {quoted(show_as)}. {suggestion(str(show_as), known)}")
        if deflected:
            raise ProblemError(f"only a case can be drawn deflected, and not the {wanted}.")
        if wanted == "modes":
            return mode_scenes(design)
        if wanted == "loads":
            drawn, more = load_scenes(design), len(design.problem.cases) - MOST_LOAD_PANELS
            note = "The loads as given, before any factor."
            if more > 0:
                note += f" {more} more cases are not drawn."
            return drawn[:MOST_LOAD_PANELS], note
        scene = envelope_scene(design, labels)
        if wanted == "envelope":
            return (
                [scene],
                f"Colour is by the largest force in any case; a thick member's core marks a reversal. {note}",
            )
        if wanted != "utilisation":
            raise ProblemError(f"the {wanted} cannot be drawn here. Save it to a file.")
        if (shares := assessment_of(design).member_utilisations) is None:
            raise ProblemError('there is no utilisation without limits. Give "tension" and "compression".')
        return [replace(scene, shares=shares)], _utilisation_note(design)
    if cases is None:
        governed = np.bincount(abs(analysis_of(design).case_forces).argmax(axis=1), minlength=len(names))
        cases = sorted(np.argsort(-governed, kind="stable")[:MOST_DEFLECTED].tolist())
        if len(cases) < len(names):
            note += f" Of {len(names)} cases, the {len(cases)} that govern most members are drawn."
    note += _case_note(design, magnification(design, design.displacements) if deflected else None)
    drawn = scenes(design, deflected, labels)
    return [drawn[case] for case in cases], note


def _utilisation_note(design: Design) -> str:
    """Describe the most utilised member, and name its check unless that is its own axial resistance."""
    assessment = assessment_of(design)
    checks = [(used, state) for state in assessment.limit_states if (used := state.member_utilisations) is not None]
    (used, state), axial = max(checks, key=lambda check: check[0].max()), assessment.axial_utilisations
    if axial is None or used.max() > axial.max() + 5e-4:
        member = model_of(design).member_text(first_largest(used))
        return f"The largest is {used.max():,.1%} in {member}, for {state.name}."
    return " ".join(
        f"The largest is {text}." for label, text in verdict.strength_rows(design) if label == "Utilisation"
    )


def _case_note(design: Design, factor: float | None) -> str:
    note = f" Displacements are drawn {factor:g} times their size." if factor else ""
    if is_varying(design.problem):
        note += " The forces are those of the loads drawn, and not the envelope."
    return note


def _lost_labels(options: Options, lost: list[str]) -> None:
    some = ", ".join(map(quoted, lost[:3])) + (", …" if len(lost) > 3 else "")
    options.cautions.append(f"there is no room for {counted(len(lost), 'label')} ({some}); a wider figure takes more")


def _mode_asked_for(design: Design, options: Options, deflected: bool) -> str | None:
    """Return "buckling" or "modes" if that is the view wanted, and refuse the options that it has no use for."""
    wanted = (options.show_as or "").strip().casefold()
    is_a_case = wanted in map(str.casefold, design.cases) or wanted in other_states(design)
    if is_a_case or (kind := wanted.removeprefix(OURS)) not in ("buckling", "modes"):
        return None
    unused = ["labels"] if kind == "modes" else OF_SCENES
    options.require_only([name for name in FIGURE_OPTIONS if name not in unused], f"the {kind}")
    if deflected:
        raise ProblemError(f"only a case can be drawn deflected, and not the {kind}.")
    return kind


def buckling_figure(design: Design, new_figure: Callable[..., Figure] = Figure, title: str | None = None) -> Figure:
    shape, note = buckled_shape(design)
    title = summary.title_of(design) if title is None else title
    return buckling.buckling_figure(shape, title, summary.headline(design), note, new_figure)


def truss_figure(
    design: Design, deflected: bool = False, new_figure: Callable[..., Figure] = Figure, options: Options | None = None
) -> Figure:
    options = options or Options()
    title, labels = options.title_or(summary.title_of(design)), options.wanted_labels
    with use_look(options.look):
        if (options.show_as or "").strip().lower() == "curve" and "curve" not in map(str.lower, design.cases):
            options.require_only([name for name in FIGURE_OPTIONS if name not in OF_SCENES], "the curve")
            if verdict_of(design):
                raise ProblemError("only an optimum has a curve, and this design was analysed or searched for.")
            return curve_figure(design, new_figure, title)
        if _mode_asked_for(design, options, deflected) == "buckling":
            return buckling_figure(design, new_figure, title)
        drawn, note = _shown(design, options.show_as, deflected, labels)
        (drawn, left_out), units = apply_view(drawn, options), design.problem.units
        note += left_out
        if "forces" in labels:
            note += f" Forces are{f' in {units.force},' if units else ''} positive in tension."
        lost = partial(_lost_labels, options)
        figure = sheets.truss_figure(drawn, title, summary.headline(design), note, new_figure=new_figure, no_room=lost)
    if (
        options.width
        and len(drawn) > 1
        and (tall := 25.4 * figure.get_figheight()) > max(PAGE_HEIGHT, 40 * figure.get_figwidth())
    ):
        options.cautions.append(
            f"its {len(drawn)} panels are {tall:.0f} mm tall; widen it, or name one case with --show-as"
        )
    return figure


def main_scene(design: Design) -> Scene:
    """Return the one scene that stands for a design: its only case, or the envelope of several."""
    scene = envelope_scene(design) if len(design.cases) > 1 or is_varying(design.problem) else scenes(design)[0]
    return fit_to_truss([scene])[0]


def figure_of(design: Design, kind: str, labels: Sequence[str] = ()) -> Figure:
    """Draw the figure of one of `KINDS`, whatever the cases are called."""
    if kind == "buckling":
        return buckling_figure(design)
    drawn, note = _shown(design, OURS + kind, False, labels)
    drawn, left_out = apply_view(drawn, Options())
    return sheets.truss_figure(drawn, summary.title_of(design), summary.headline(design), note + left_out)


def alternatives_figure(design: Design) -> Figure:
    """Draw the design beside the others that pass."""
    drawn = []
    for name, each in {"this design": design, **design.alternatives}.items():
        caption = f"{printable(name)}: {figures_text(each)}"
        drawn.append(replace(envelope_scene(each), caption=caption))
    note = f"Each passes every check. {area_key(design)}."
    return sheets.truss_figure(
        drawn, summary.title_of(design), "The design, and other trusses under the same rules", note
    )


def tradeoff_figure(design: Design) -> Figure:
    shown, members = Shown(design.problem.units), model_of(design).members
    scale, label = 1.0, shown.heading("volume", "volume")
    if is_priced(design):
        label = "cost"
    elif members.densities.all():
        scale, label = members.densities.max(), shown.heading("mass", "mass")
    elif members.weights.all():
        scale, label = members.weights.max(), shown.heading("weight", "force")
    trusses = {"this design": design, **design.alternatives}
    marked = {
        printable(name): (len(each.members), scale * objective_of(model_of(each))) for name, each in trusses.items()
    }
    front = np.array(design.tradeoff) * [1, scale]
    subtitle = f"The {'cheapest' if is_priced(design) else 'lightest'} truss found for each count of members"
    return choices.tradeoff_figure(front, marked, label, summary.title_of(design), subtitle)


def mechanism_figure(error: MechanismError) -> Figure:
    ground, bars = error.given.ground, error.given.bars
    moved = ground.coordinates + ground.space.scale / 14 * error.motion / (abs(error.motion).max() or 1)
    scene = replace(
        problem_scenes(ground)[0],
        ends=ground.coordinates[bars],
        areas=np.ones(len(bars)),
        forces=np.zeros(len(bars)),
        moved=moved[bars],
        caption="",
    )
    title = printable(ground.problem.title) or "Your truss"
    return sheets.truss_figure([scene], title, "It collapses", f"{error.reason[0].upper()}{error.reason[1:]}")


def notebook_picture(design: Design) -> bytes:
    return image_bytes(truss_figure(design), "png", 110)


def curve_figure(design: Design, new_figure: Callable[..., Figure] = Figure, title: str | None = None) -> Figure:
    subtitle = summary.headline(design)
    if design.changes:
        subtitle = "The optimum on the grid, before: " + ", ".join(
            printable(change.step) for change in design.changes[1:]
        )
    own = [moment for moment in design.history if moment.stage == design.solver]
    later = [moment for moment in design.history if moment.stage != design.solver]
    name = summary.SOLVER_NAMES.get(design.solver, printable(design.solver))
    stages = []
    if own:
        table = np.array([(moment.step, moment.value, moment.lower_bound) for moment in own])
        stages.append(curves.Stage(f"{name}, with member adding" if own[-1].round else name, "steps", *table.T))
    if len(later) == 1 and stages:
        stages[0] = replace(stages[0], finish=(later[0].value, later[0].lower_bound))
    elif later:
        bounds = np.array([(moment.value, moment.lower_bound) for moment in own[-1:] + later])
        stages.append(curves.Stage("Finish", "rounds", np.arange(len(bounds)), *bounds.T))
    if not stages:
        stages.append(curves.Stage(name, "steps", *np.array([[0], [design.value], [design.grid_lower_bound]])))
    kind = summary.objective_kind(design.problem)
    quantity = labelled(summary.objective_name(design).lower(), design.problem.units, kind)
    return curves.curve_figure(stages, quantity, design.tol, title or summary.title_of(design), subtitle, new_figure)


def _draw_on(ax: Axes, design: Design, deflected: bool, options: Options) -> None:
    if _mode_asked_for(design, options, deflected) == "buckling":
        buckling.draw_buckled(ax, buckled_shape(design)[0])
        return
    scene = _shown(design, options.show_as or design.cases[0], deflected, options.wanted_labels)[0][0]
    if lost := trusses.draw_truss(ax, apply_view([scene], options)[0][0], ticks=not options.bare):
        _lost_labels(options, lost)


def plot(design: Design, ax: Axes | None, case: str | None, deflected: bool, options: Options) -> Axes:
    if case is not None:
        options.require_only([name for name in FIGURE_OPTIONS if name != "show_as"], "a figure of one case")
        options = replace(
            options, show_as=values.choice(case, [*map(str.lower, design.cases), *other_states(design)], "case")
        )
    if ax is None:
        from matplotlib import pyplot

        ax = truss_figure(design, deflected, pyplot.figure, options).axes[0]
    elif ax.name != "rectilinear":
        raise ProblemError("plot needs ordinary axes. It projects a 3D truss onto them by itself.")
    else:
        options.require_only(["labels", "bare", "style", "show_as", "hide", "camera"], "your own axes")
        with use_look(options.look):
            _draw_on(ax, design, deflected, options)
    for caution in options.cautions:
        warnings.warn(caution, stacklevel=3)
    return ax
