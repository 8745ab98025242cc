"""A design as a calculation, in one HTML file that prints on A4."""

from collections.abc import Sequence

from gallery import pages
from gallery.pages import Markup, tag
from truss.design.checks import check
from truss.design.model import Design, assessment_of, formulation_in, grid_of, has_modulus, verdict_of
from truss.mechanics.limit_states.assessment import NEVER_CHECKED
from truss.output import calculation, figures, summary, tables
from truss.output.input_echo import problem_rows
from truss.output.materials import material_rows
from truss.output.toml_text import toml_text

CAVEAT = (
    "This is a concept design. It assumes pin joints, and exactly the loads and factors given. "
    "Connections, bending, fatigue and fire are not checked. Have an engineer verify it before it is built."
)
MOST_ROWS = 2000
ASSUMPTIONS = (
    "Joints are pins, and loads act only at them. Members are straight and carry only axial force.",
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


def report_html(design: Design) -> str:
    rows, limited = list(summary.summary_rows(design)), assessment_of(design).member_utilisations is not None
    kind, labels = (
        "svg" if len(design.members) < 3000 else "png",
        ["nodes", "members"] if len(design.members) <= MOST_LABELLED else [],
    )
    # A summary caps its lists, but a calculation must state every input.
    inputs = list(problem_rows(grid_of(design), most=MOST_ROWS)) + [row for row in rows if row[0] == "Rules"]
    inputs += material_rows(design, MOST_ROWS)
    results = [row for row in rows if row[0] not in {*LAST, *(label for label, _ in inputs)}]
    combinations = [text for label, text in inputs if label == "Combination"]
    loads = pages.embed_figure(figures.figure_of(design, "loads"), kind, "The loads")
    sections = {
        "Result": [pages.embed_figure(figures.truss_figure(design), kind, "The truss"), pages.facts(results)],
        "Inputs": [
            pages.facts([*calculation.input_rows(design), *(row for row in inputs if row[0] != "Combination")]),
            loads,
        ],
        "Combinations": [_list(combinations or ["Each load case acts alone, with no factor."])],
        "Assumptions": [_list(ASSUMPTIONS)],
        "Joints": [
            pages.embed_figure(
                figures.figure_of(design, "utilisation" if limited else "envelope", labels),
                kind,
                "The joints and members",
            ),
            *_table(tables.joint_table(design)),
        ],
        "Members": [
            _list(calculation.rule_lines(design) if limited else ["The problem sets no limit on a member."]),
            *_table(calculation.section_table(design)),
            *_table(calculation.check_table(design)),
        ],
        "Deflections": _table(calculation.deflection_table(design))
        if has_modulus(design)
        else [tag("p", "None can be found without a modulus.")],
        "Reactions": _table(tables.reaction_table(design)),
        "What is not checked": [
            pages.facts([row for row in rows if row[0] in LAST] or [("Not checked", NEVER_CHECKED)])
        ],
        "Checks of this record": _recomputed(design)
        + (
            []
            if verdict_of(design)
            else [pages.embed_figure(figures.curve_figure(design), "svg", "The bounds as the solver went")]
        ),
        "The problem file": [tag("pre", toml_text(design.problem.to_dict()))],
    }
    return pages.page(
        summary.title_of(design),
        tag("p", summary.headline(design), class_="lead"),
        tag("p", CAVEAT, class_="notice"),
        *(pages.section(f"{number}. {name}", *parts) for number, (name, parts) in enumerate(sections.items(), 1)),
    )
