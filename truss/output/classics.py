"""In words: what a classic variant's optimum was allowed, and what was proven of it."""

from truss.design.model import Design, verdict_of
from truss.layout.damage_proof import DamageCertificate
from truss.output.input_echo import Rows
from truss.problem.classics import only_members
from truss.problem.errors import counted


def variant_name(design: Design) -> str:
    """Return what kind of truss the design is, as in "Lightest truss of ties"."""
    members = only_members(design.problem)
    return ("fail-safe " if design.problem.goal.fail_safe else "") + (f"truss of {members}" if members else "truss")


def variant_rows(design: Design) -> Rows:
    if verdict_of(design):
        return
    if members := only_members(design.problem):
        never = "pushes" if members == "ties" else "pulls"
        yield f"{members.capitalize()} only", f"no member ever {never}, and the bound is on trusses of {members} alone"
    if design.placements:
        shares = len({(each.load, each.origin) for each in design.placements})
        nodes = len({each.node for each in design.placements})
        yield (
            "Transmitted",
            f"{counted(shares, 'share')} of load to {counted(nodes, 'node')}; the bound holds wherever on their lines "
            "they act, and the hangers or posts that take them there are not counted",
        )
    if design.problem.goal.fail_safe:
        losses = len(design.certificate.losses) if isinstance(design.certificate, DamageCertificate) else 0
        yield (
            "Fail-safe",
            f"it carries every case with any one of its {counted(len(design.members), 'member')} lost, if the others "
            f"redistribute plastically; the bound rests on {counted(losses, 'damage state')}. Buckling, deflection and "
            "shock after a loss are not checked",
        )
