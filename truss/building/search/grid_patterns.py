"""Which joints the members of each regular double-layer grid join.

The deck is the layer that carries the loads. Places in plan are counted in half bays, so the deck's joints have two
even indices, and the middles of its cells two odd ones.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product

DECK, OTHER = 0, 1

Joint = tuple[int, int, int]  # its layer, and its place in plan
Bars = list[tuple[Joint, Joint]]


def grid_patterns(across: int, along: int, deck_on_top: bool) -> Iterator[tuple[str, Bars]]:
    """Yield each kind of grid on so many bays. A name gives the top layer first."""
    deck, cells = _square_layer(DECK, across, along), list(product(range(across), range(along)))
    if min(across, along) == 1:
        yield "triangular girder", deck + _pyramids(cells)
        # A single diagonal in each bay of the deck is not its own mirror image, but a cross on a post is.
        ends = [(DECK, di, dj) for di, dj in product((0, 2), repeat=2)] + [(OTHER, 1, 1)]
        crosses = [((DECK, 2 * i + 1, 2 * j + 1), (k, 2 * i + di, 2 * j + dj)) for i, j in cells for k, di, dj in ends]
        yield "triangular girder", deck + _pyramids(cells) + crosses
        yield "box girder", deck + _vertical_trusses(across, along, deck_on_top)
        return
    yield "square-on-square grid", deck + _pyramids(cells)
    yield "two-way lattice grid", deck + _vertical_trusses(across, along, deck_on_top)
    # Cells are counted from the nearer edges, which keeps a pattern symmetric and its rim whole.
    counted = {(i, j): (min(i, across - 1 - i), min(j, along - 1 - j)) for i, j in cells}
    if min(across, along) > 2:
        larger = [cell for cell, (i, j) in counted.items() if not (_is_open(i, across) and _is_open(j, along))]
        name = "square-on-larger-square grid" if deck_on_top else "larger-square-on-square grid"
        yield name, deck + _pyramids(larger)
    if min(across, along) > 4:
        central = sum(max(counted.values()))  # without a pyramid there, the middle joint would be loose
        chequered = [cell for cell, (i, j) in counted.items() if (i + j - central) % 2 == 0 or min(i, j) == 0]
        yield "square-on-diagonal grid" if deck_on_top else "diagonal-on-square grid", deck + _pyramids(chequered)


def _is_open(bay: int, count: int) -> bool:
    """Test whether a bay, counted from the edge, may lack pyramids. No two neighbours may, even in the middle."""
    return bay > 0 and bay % 2 == (1 if count % 2 else count // 2 % 2)


def spine_girders(across: int, along: int, is_line: Sequence[bool]) -> Iterator[tuple[str, Bars]]:
    """Yield a triangular girder with its apex on the deck, if that is one line with a bay to either side."""
    if is_line[0] == is_line[1] or (across if is_line[0] else along) != 2:
        return
    last = 2 * (along if is_line[0] else across)
    stations = [0, *range(1, last, 2), last]
    bars: Bars = [((DECK, 2, j), (DECK, 2, j + 2)) for j in range(0, last, 2)]
    bars += [((OTHER, 0, j), (OTHER, 4, j)) for j in stations]
    for side in (0, 4):
        bars += [((OTHER, side, j), (OTHER, side, k)) for j, k in pairwise(stations)]
        bars += [((OTHER, side, j), (DECK, 2, k)) for j in stations for k in {j - j % 2, j + j % 2}]
    yield "triangular girder", bars if is_line[0] else [((a, j, i), (b, n, m)) for (a, i, j), (b, m, n) in bars]


def _square_layer(layer: int, across: int, along: int) -> Bars:
    return [
        ((layer, i, j), (layer, i + di, j + dj))
        for i, j in product(range(0, 2 * across + 1, 2), range(0, 2 * along + 1, 2))
        for di, dj in ((2, 0), (0, 2))
        if i + di <= 2 * across and j + dj <= 2 * along
    ]


def _pyramids(cells: list[tuple[int, int]]) -> Bars:
    """Put a pyramid on each cell, and join the apexes of cells that share a side, or else only a corner."""
    middles = {(2 * i + 1, 2 * j + 1) for i, j in cells}
    bars: Bars = []
    for i, j in sorted(middles):
        bars += [((OTHER, i, j), (DECK, i + di, j + dj)) for di, dj in product((-1, 1), repeat=2)]
        beside = [(i + 2, j), (i, j + 2)]
        beside += [(i + 2, j + dj) for dj in (-2, 2) if not middles & {(i + 2, j), (i, j + dj)}]
        bars += [((OTHER, i, j), (OTHER, *other)) for other in beside if other in middles]
    return bars


def _vertical_trusses(across: int, along: int, deck_on_top: bool) -> Bars:
    """Put a Pratt truss on every line of the deck, with its diagonals falling towards the middle."""
    top, bottom = (DECK, OTHER) if deck_on_top else (OTHER, DECK)
    bars = _square_layer(OTHER, across, along)
    for (_, *start), (_, *end) in list(bars):
        is_before_middle = start[0] < across if start[0] != end[0] else start[1] < along
        outer, inner = (start, end) if is_before_middle else (end, start)
        bars.append(((top, outer[0], outer[1]), (bottom, inner[0], inner[1])))
    posts = product(range(0, 2 * across + 1, 2), range(0, 2 * along + 1, 2))
    return bars + [((DECK, i, j), (OTHER, i, j)) for i, j in posts]
