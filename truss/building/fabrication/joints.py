"""The penalty for a trial's welded joints, from the same check that gives the verdict."""

from solvers.compiled import inner_kernel
from truss.building.fabrication.checks import CheckTables, overload_penalty
from truss.building.fabrication.pricing import SizedTruss
from truss.building.section_table import SAFETY, SectionTable, strut_terms
from truss.mechanics.welding.joint import check_joint
from truss.mechanics.welding.tubes import EULER_RATIO, SAG, STRUT
from truss.mechanics.welding.validity import BEARING
from truss.mechanics.welding.welded_truss import FLAGS, WeldedTruss

UNCOVERED = 0.03  # the penalty for a joint that the tables do not cover, which would otherwise escape every check
JOINT_SHARE = 0.4  # of the penalty for an overload, since several joints tend to fail together


@inner_kernel
def describe_tube(table: SectionTable, tables: CheckTables, sized: SizedTruss, welded: WeldedTruss, bar: int) -> None:
    """Fill in a bar's row of the joints' inputs."""
    kind, section, row = sized.kinds[bar], sized.sections[bar], welded.tubes[bar]
    for column in range(STRUT):
        row[column] = tables.tubes[kind, section, column]
    row[STRUT], row[EULER_RATIO] = strut_terms(table, kind, section, sized.buckling_lengths[bar])
    row[SAG], welded.sections[bar] = table.sag[kind, section] * sized.spans[bar], tables.labels[kind, section]


@inner_kernel
def joint_penalty(welded: WeldedTruss, joint: int) -> float:
    """Check a joint, and return 0 if it passes or is a bearing."""
    penalty = JOINT_SHARE * overload_penalty(check_joint(welded, joint) * (1 + SAFETY))
    return penalty + (UNCOVERED if welded.joints[joint, FLAGS] & ~BEARING else 0.0)
