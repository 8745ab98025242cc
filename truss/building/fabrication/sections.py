"""Which sections of a catalogue are worth trying, where the joints are welded."""

from itertools import compress

from truss.building.section_table import members_of_kinds
from truss.mechanics.limit_states.joint_schedule import tube_rows
from truss.mechanics.model import StructuralModel
from truss.mechanics.welding.tubes import AS_BRACE
from truss.problem.cross_sections import CrossSection


def weldable(model: StructuralModel, sections: tuple[CrossSection, ...], kind: int = 0) -> tuple[CrossSection, ...]:
    """Leave out the sections that the tables of welded joints never cover, unless that leaves none."""
    if not model.members.are_welded:
        return sections
    rows = tube_rows(model, members_of_kinds(model)[kind], list(sections))
    return tuple(compress(sections, rows[:, AS_BRACE] == 0)) or sections
