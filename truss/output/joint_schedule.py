"""The welded joints: their checks for the report, and their setting out for the drawing."""

from collections import defaultdict
from typing import TYPE_CHECKING

from truss.design.model import Design, assessment_of, member_names
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.output.cutting_list import Tape
from truss.output.joint_names import joint_names
from truss.output.tables import Columns, Table, utilisation_text
from truss.problem.errors import printable

if TYPE_CHECKING:
    from truss.mechanics.limit_states.joint_schedule import JointCheck

MOST_NAMED = 24
ECCENTRICITY = (
    "A gap is toe to toe on the chord's face. A positive eccentricity e puts the meeting point of the braces' axes "
    "beyond the chord's axis, and a negative one short of it."
)
WELDS = "The check assumes welds all round that are as strong as the braces, and as the chord at a mitre."
OVERLAPS = "In an overlap the narrower brace, or else the thinner or the steeper, is cut again to sit on the other."


def _checks(design: Design) -> list["JointCheck"]:
    order = {joint: place for place, joint in enumerate(joint_names(design))}
    return sorted(assessment_of(design)[WeldedJoints].schedule, key=lambda check: order[check.joint])


def _gap_texts(check: "JointCheck", tape: Tape) -> list[str]:
    return [
        f"overlap {tape.text(-gap)} ({overlap:.0%})" if gap < 0 else f"gap {tape.text(gap)}"
        for gap, overlap in zip(check.gaps, check.overlaps)
    ]


def _eccentricity_text(check: "JointCheck", tape: Tape) -> str:
    if not check.eccentricity:
        return "0" if check.gaps else ""
    return f"{'+' if check.eccentricity > 0 else '−'}{tape.text(abs(check.eccentricity))}"


def joint_check_table(design: Design) -> Table:
    """Tabulate the check of each face of each welded joint. It is empty unless the joints are welded."""
    if not (checks := _checks(design)):
        return []
    table, names, tape = Columns(design, True), member_names(design), Tape(design)
    table.add_joints("joint", [check.joint for check in checks])
    table.add("type", (check.type for check in checks))
    table.add("chord", (", ".join(str(names[member]) for member in check.chord) for check in checks))
    table.add("braces", (", ".join(str(names[member]) for member in check.braces) for check in checks))
    table.add(tape.heading("gaps"), (", ".join(_gap_texts(check, tape)) or None for check in checks))
    table.add("e", (check.eccentricity if check.gaps else None for check in checks), "size")
    table.add("member", (None if check.member is None else names[check.member] for check in checks))
    table.add("governed by", (check.combination or None for check in checks))
    table.add("mode", (check.mode or None for check in checks))
    table.add("N", (check.force if check.utilisation else None for check in checks), "force")
    table.add("R", (check.resistance for check in checks), "force")
    table.add("|N| / R", (check.utilisation and utilisation_text(check.utilisation) for check in checks))
    table.add("needs its own design", (check.reason for check in checks))
    return table.rows()


def setting_out_table(design: Design) -> list[list[str]]:
    """Tabulate the gaps and the eccentricity of each joint that has them, with alike and mirrored joints together."""
    marks = {member: piece.mark for piece in design.pieces for member in piece.members}
    names, tape = joint_names(design), Tape(design)
    alike: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for check in _checks(design):
        if check.gaps and not check.reason:
            braces, gaps = [marks[member] for member in check.braces], _gap_texts(check, tape)
            braces, gaps = min((braces, gaps), (braces[::-1], gaps[::-1]))
            key = ", ".join(braces), ", ".join(gaps), _eccentricity_text(check, tape)
            alike[key].append(printable(str(names[check.joint])))
    heading = ["welded joints", "braces", tape.heading("between them"), tape.heading("e")]
    return [heading, *([", ".join(dict.fromkeys(joints)), *key] for key, joints in alike.items())]


def welding_notes(design: Design) -> list[str]:
    """Say how the joints are set out, and what their check assumes."""
    if not (checks := _checks(design)):
        return []
    gaps = [gap for check in checks if not check.reason for gap in check.gaps]
    return [WELDS, *([ECCENTRICITY] if gaps else []), *([OVERLAPS] if min(gaps, default=0) < 0 else [])]


def own_design_notes(design: Design) -> list[str]:
    """Name the joints that need their own design, by their reasons."""
    names, by_reason = joint_names(design), defaultdict[str, dict[str, None]](dict)
    for check in _checks(design):
        if check.reason:
            by_reason["bearing plates" if check.is_bearing else check.reason][printable(str(names[check.joint]))] = None
    notes = []
    for reason, joints in by_reason.items():
        listed = ", ".join(list(joints)[:MOST_NAMED])
        if len(joints) > MOST_NAMED:
            listed += f" and {len(joints) - MOST_NAMED} more, which the report lists,"
        subject = f"Joints {listed} need their" if len(joints) > 1 else f"Joint {listed} needs its"
        notes.append(f"{subject} own design ({reason}).")
    return notes
