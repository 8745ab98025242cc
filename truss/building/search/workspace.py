"""What one chain of the search reads, and the arrays that it works in."""

from typing import NamedTuple

from truss.building.fabrication.pricing import Prices, SizedTruss
from truss.building.quick_analysis import AnalysisScratch, CombinationTable, PackedTruss
from truss.building.search.connectivity import Connectivity
from truss.building.search.state import DesignSpace, Penalties
from truss.building.section_table import SectionTable


class PackedProblem(NamedTuple):
    """Holds all that a chain reads and never changes."""

    space: DesignSpace
    penalties: Penalties
    table: SectionTable
    prices: Prices
    combinations: CombinationTable


class Workspace(NamedTuple):
    """Holds the arrays that a chain overwrites in each trial."""

    packed: PackedTruss
    scratch: AnalysisScratch
    graph: Connectivity
    sized: SizedTruss
