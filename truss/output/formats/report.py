"""A design as a calculation, in one HTML file that prints on A4."""

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from gallery import pages, sheets
from gallery.pages import Markup, tag
from gallery.viewer import turnable_model
from truss.design.checks import check
from truss.design.model import Design, assessment_of, formulation_in, grid_of, has_modulus, verdict_of
from truss.mechanics.limit_states.assessment import NEVER_CHECKED
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.output import calculation, figures, summary, tables
from truss.output.cutting_list import cutting_notes, mark_table
from truss.output.input_echo import problem_rows
from truss.output.joint_names import joint_names
from truss.output.joint_schedule import joint_check_table, welding_notes
from truss.output.materials import material_rows
from truss.output.scenes import envelope_scene
from truss.output.toml_text import toml_text
from truss.problem.errors import printable
from truss.problem.model import is_welded

CAVEAT = (
    "This is a concept design. It assumes {}, and exactly the loads and factors given. "
    "{}, fatigue and fire are not checked. Have an engineer verify it before it is built."
)
PINNED_LIMITS = "pin joints", "Connections, bending"
WELDED_LIMITS = "welds as strong as the members", "Bearings, splices, loads between the joints"
PINNED_JOINTS = "Joints are pins, and loads act only at them. Members are straight and carry only axial force."
WELDED_JOINTS = (
    "Joints are welded, and loads act only at them. Forces are found as if they were pins; "
    "bending from a member's own weight and from a joint's eccentricity is checked besides."
)
MOST_ROWS = 2000
ASSUMPTIONS = (
    'Materials are linear and elastic. Displacements are small, unless a row says "Second order". Tension is positive.',
    "A member's envelope covers every strength combination, and every pattern and direction of its loads.",
)
LAST = ("Out of plane", "Not checked")
MOST_LABELLED = 80


def _table(rows: tables.Table) -> list[Markup]:
    if len(rows) <= 1:
        return []
    markup = [pages.table(rows[: MOST_ROWS + 1], 5)]
    if len(rows) > MOST_ROWS + 1:
        markup.append(tag("p", f"The first {MOST_ROWS:,} rows are shown; the .xlsx export has all."))
    return markup


def _list(lines: Sequence[str], kind: str = "") -> Markup:
    return tag("ul", *(tag("li", line) for line in lines), class_=kind)


def _recomputed(design: Design) -> list[Markup]:
    if faults := check(design):
        return [tag("p", "These faults were found:"), _list(faults, "faults")]
    forces = "The volume is that allowed."
    if verdict_of(design):
        forces = "The elastic forces, envelopes and utilisations are those of an analysis."
    elif formulation_in(design).limits_stress:
        forces = "Plastic forces within the stress limits exist. The elastic ones, which are shown, may differ."
    passed = [
        "Every member is in the domain, with its true length.",
        "The forces balance every case at every joint, and the reactions match.",
        forces,
    ]
    if design.grid_lower_bound > 0:
        passed.append("The lower bound holds against every candidate bar.")
    return [tag("p", "Recomputed from the design:"), _list(passed, "passed")]


def _numbered_figure(design: Design) -> Figure:
    """Draw the truss with its members' names, and with its joints named as on the drawing."""
    labelled, used = len(design.members) <= MOST_LABELLED, assessment_of(design).member_utilisations
    scene, note = replace(envelope_scene(design, ["members"] if labelled else []), shares=used), ""
    if labelled:
        names = joint_names(design)
        texts = [printable(str(name)) for name in names.values()]
        scene = replace(scene, joints=design.nodes[list(names)], joint_names=texts)
        note = "Joints are named in red, and members in black."
    return sheets.truss_figure([scene], summary.title_of(design), summary.headline(design), note)


def _welded_joints(design: Design) -> list[Markup]:
    if not (rows := joint_check_table(design)):
        return []
    return [_list([*assessment_of(design)[WeldedJoints].formulas(), *welding_notes(design)]), *_table(rows)]


def _members(design: Design) -> list[Markup]:
    limited = assessment_of(design).member_utilisations is not None
    return [
        _list(calculation.rule_lines(design) if limited else ["The problem sets no limit on a member."]),
        *_table(calculation.section_table(design)),
        *_table(calculation.check_table(design)),
    ]


def model_markup(design: Design) -> list[Markup]:
    """Return a 3D truss as a model that the reader can turn; a plane truss needs none."""
    if design.nodes.shape[1] == 2:
        return []
    return [turnable_model(figures.main_scene(design), f"{summary.title_of(design)}, as a model that can be turned")]


def _sections(design: Design) -> dict[str, list[Markup]]:
    def picture(figure: Figure, description: str) -> Markup:
        return pages.embed_figure(figure, "svg" if len(design.members) < 3000 else "png", description)

    rows, judged = list(summary.record_rows(design)), verdict_of(design) is not None
    # A summary caps its lists, but a calculation must state every input.
    inputs = list(problem_rows(grid_of(design), most=MOST_ROWS)) + [row for row in rows if row[0] == "Rules"]
    inputs += material_rows(design, MOST_ROWS)
    results = [row for row in rows if row[0] not in {*LAST, *(label for label, _ in inputs)}]
    combinations = [text for label, text in inputs if label == "Combination"]
    stated = [*calculation.input_rows(design), *(row for row in inputs if row[0] != "Combination")]
    deflections = [tag("p", "None can be found without a modulus.")]
    curve = [] if judged else [pages.embed_figure(figures.curve_figure(design), "svg", "The bounds as the solver went")]
    return {
        "Result": [picture(figures.truss_figure(design), "The truss"), *model_markup(design), pages.facts(results)],
        "Inputs": [pages.facts(stated), picture(figures.figure_of(design, "loads"), "The loads")],
        "Combinations": [_list(combinations or ["Each load case acts alone, with no factor."])],
        "Assumptions": [_list([WELDED_JOINTS if is_welded(design.problem) else PINNED_JOINTS, *ASSUMPTIONS])],
        "Joints": [picture(_numbered_figure(design), "The joints and members"), *_table(tables.joint_table(design))],
        "Members": _members(design),
        "Welded joints": _welded_joints(design),
        "Modes": [picture(figures.figure_of(design, kind), f"The {kind}") for kind in figures.mode_kinds(design)],
        "Deflections": _table(calculation.deflection_table(design)) if has_modulus(design) else deflections,
        "Reactions": _table(tables.reaction_table(design, by_joint=True)),
        "Cutting list": [_list(cutting_notes(design)), *_table(mark_table(design))] if judged else [],
        "What is not checked": [
            pages.facts([row for row in rows if row[0] in LAST] or [("Not checked", NEVER_CHECKED)])
        ],
        "Checks of this record": _recomputed(design) + curve,
        "The problem file": [tag("pre", toml_text(design.problem.to_dict()))],
    }


def report_html(design: Design) -> str:
    sections = [(name, parts) for name, parts in _sections(design).items() if parts]
    return pages.page(
        summary.title_of(design),
        tag("p", summary.headline(design), class_="lead"),
        tag("p", CAVEAT.format(*(WELDED_LIMITS if is_welded(design.problem) else PINNED_LIMITS)), class_="notice"),
        *(pages.section(f"{number}. {name}", *parts) for number, (name, parts) in enumerate(sections, 1)),
    )
