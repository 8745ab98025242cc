"""The user's own nodes and bars, in place of a grid."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from truss.problem import ids, limits, values
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.materials import grade_name, named_material
from truss.problem.units import Units

if TYPE_CHECKING:
    from truss.problem.domain import Domain

OF_BARS = ("bar_ids", "areas", "sections", "moduli", "materials")
OF_OWN_NODES = ("bars", "node_ids", *OF_BARS)


def validate_own_nodes(domain: "Domain", units: Units | None) -> dict[str, Any]:
    """Return the keys of the user's own nodes and bars, as plain values."""
    for key in vars(domain):
        if key not in ("nodes", "up", "keep_out", *OF_OWN_NODES) and getattr(domain, key) is not None:
            raise ProblemError(f'[domain]: "{key}" has no effect with your own "nodes". Remove one of them.')
    with within("[domain] nodes"):
        rows = values.listed(domain.nodes, "[[0, 0], [4, 0], [4, 2]]")
        limits.at_most(len(rows), limits.NODES, "nodes")
        if len(rows) < 2 or len(values.listed(rows[0], "[0, 0]")) not in (2, 3):
            raise ProblemError("give 2 or more nodes, each [x, y] or [x, y, z].")
        nodes = tuple(values.vector(row, len(rows[0]), "length", units) for row in rows)
    with within("[domain] node_ids"):
        node_ids = None if domain.node_ids is None else ids.validate_ids(domain.node_ids, len(nodes), "node")
    if domain.bars is None:
        if given := [key for key in OF_BARS if getattr(domain, key) is not None]:
            raise ProblemError(f'[domain]: "{given[0]}" needs your own "bars".')
        return {"nodes": nodes, "node_ids": node_ids}
    with within("[domain] bars"):
        bars = _own_bars(_by_position(values.listed(domain.bars, "[[0, 1], [1, 2]]"), node_ids), len(nodes))
    return {"nodes": nodes, "bars": bars, "node_ids": node_ids, **_of_bars(domain, len(bars), units)}


def _of_bars(domain: "Domain", count: int, units: Units | None) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if domain.bar_ids is not None:
        with within("[domain] bar_ids"):
            found["bar_ids"] = ids.validate_ids(domain.bar_ids, count, "bar")
    readers: dict[str, tuple[Callable[[Any], Any], str]] = {
        "areas": (lambda area: values.positive(area, "area", units), "[0.002, 0.001]"),
        "sections": (values.text, '["CHS 60.3x4"]'),
        "moduli": (lambda modulus: values.positive(modulus, "stress", units), '["210 GPa", "11 GPa"]'),
        "materials": (lambda name: named_material(grade_name(name), units).name, '["S355", "C24"]'),
    }
    for key, (read, example) in readers.items():
        if (written := getattr(domain, key)) is not None:
            with within(f"[domain] {key}"):
                each = (
                    ids.one_for_each(written, count, "bar", example) if values.is_list(written) else [written] * count
                )
                found[key] = tuple(map(read, each))
    return found


def _by_position(rows: Sequence[Any], node_ids: Sequence[str] | None) -> Sequence[Any]:
    """Replace each end that is text, and so a node's id, by that node's position."""
    if not node_ids:
        return rows
    known = ids.positions(node_ids)

    def position(end: Any) -> Any:
        if isinstance(end, str) and ids.id_key(end) not in known:
            raise ProblemError(f"no node has the id {quoted(end)}.")
        return known[ids.id_key(end)] if isinstance(end, str) else end

    return [list(map(position, row)) if values.is_list(row) else row for row in rows]


def _own_bars(rows: Sequence[Any], nodes: int) -> Sequence[Sequence[int]]:
    limits.at_most(len(rows), limits.OWN_BARS, "bars")
    if len(rows) == 0 or not all(values.is_list(row) and len(row) == 2 for row in rows):
        raise ProblemError("give one or more bars, each a pair of node numbers such as [0, 1].")
    bars = tuple((values.whole(i), values.whole(j)) for i, j in rows)
    for i, j in bars:
        if not (0 <= i < nodes and 0 <= j < nodes):
            from_one = min(map(min, bars)) >= 1 and max(map(max, bars)) == nodes
            raise ProblemError(
                f"the bar [{i}, {j}] joins a missing node; the nodes are numbered from 0 to {nodes - 1}."
                + (" These bars seem to be numbered from 1: subtract 1 from each number." if from_one else "")
            )
        if i == j:
            raise ProblemError(f"the bar [{i}, {j}] joins a node to itself.")
    return bars
