"""Sizes past which input is refused at once, before anything is allocated."""

from truss.problem.errors import ProblemError

NODES = 250_000
OWN_BARS = 2_000_000
CASES = 100
CORNERS = 10_000
FACES, FACE_CORNERS = 500_000, 1_000
SECTIONS = 5_000
BOXES = CHORDS = 100
ENTRIES = 10_000
# The evenly spaced `points` of all loads together, and the different ones on a grid, where each becomes a node.
LOAD_POINTS, GRID_LOAD_POINTS = 200_000, 20_000
PROBLEM_BYTES = 32 * 2**20
DESIGN_BYTES = 512 * 2**20
# Compliance multiplies six quantities, which must stay within floating point.
LARGEST, SMALLEST = 1e40, 1e-40


def at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise ProblemError(f"{count:,} {what} are above the limit of {limit:,}.")
