"""The keys of [domain] that name a drawing. The readers are imported on demand, since ezdxf is slow to load."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from truss.problem import values
from truss.problem.domain import Domain, validate_domain
from truss.problem.errors import ProblemError, within
from truss.problem.model import Note
from truss.reading.findings import ReaderHints
from truss.reading.text_files import locate, read_bytes


def _is_drawing(name: Any) -> bool:
    return isinstance(name, str) and name.strip().lower().endswith(".dxf")


def read_drawings(domain: dict[str, Any], hints: ReaderHints, folder: Path) -> list[Note]:
    """Put plain lists in place of the drawings' names, and say what was understood."""
    layer = domain.pop("layer", None)
    with within("[domain] layer"):
        layers = [] if layer is None else list(map(values.text, layer if values.is_list(layer) else [layer]))
        if layers and not any(_is_drawing(domain.get(key)) for key in ("outline", "nodes", "bars")):
            raise ProblemError("has no effect without a .dxf file.")
    notes = []
    if _is_drawing(domain.get("outline")):
        notes += _read_outline(domain, layers, hints, folder)
    if _is_drawing(domain.get("bars")) and _bars_bring_nodes(domain, folder):
        notes += _read_framework(domain, layers, hints, folder)
    if _is_drawing(domain.get("nodes")):
        notes += _read_nodes(domain, layers, hints, folder)
    if _is_drawing(domain.get("bars")):
        notes += _read_bars(domain, layers, hints, folder)
    return notes


def _bars_bring_nodes(domain: dict[str, Any], folder: Path) -> bool:
    nodes = domain.get("nodes", domain["bars"])
    return _is_drawing(nodes) and locate(nodes, folder) == locate(domain["bars"], folder)


def _read_outline(domain: dict[str, Any], layers: list[str], hints: ReaderHints, folder: Path) -> list[Note]:
    from truss.reading.dxf.outlines.outline import read_outline

    with within("[domain] holes"):
        typed_holes = values.listed(domain.get("holes", []), "[[[5, 1], [7, 1], [7, 2]]]")
    if typed_holes:  # a bolt may be in one of these, which the drawing knows nothing of
        hints = replace(hints, in_holes=[])
    with within(name := domain["outline"]):
        outline = read_outline(read_bytes(locate(name, folder)), layers, hints)
    domain["outline"], domain["holes"] = outline.corners, [*outline.holes, *typed_holes]
    return outline.notes


def _read_framework(domain: dict[str, Any], layers: list[str], hints: ReaderHints, folder: Path) -> list[Note]:
    from truss.reading.dxf.framework import read_framework

    with within(name := domain["bars"]):
        framework = read_framework(read_bytes(locate(name, folder)), layers, hints)
    domain["nodes"], domain["bars"] = framework.nodes, framework.bars
    return framework.notes


def _read_nodes(domain: dict[str, Any], layers: list[str], hints: ReaderHints, folder: Path) -> list[Note]:
    from truss.reading.dxf.framework import read_nodes

    with within(name := domain["nodes"]):
        framework = read_nodes(read_bytes(locate(name, folder)), layers, hints)
    domain["nodes"] = framework.nodes
    return framework.notes


def _read_bars(domain: dict[str, Any], layers: list[str], hints: ReaderHints, folder: Path) -> list[Note]:
    from truss.reading.dxf.framework import read_bars

    if isinstance(domain["nodes"], str):
        raise ProblemError(
            '[domain]: "bars" from a drawing cannot be joined to "nodes" from a table. '
            'Remove "nodes", since the drawing gives them too, or give the bars as a table.'
        )
    nodes = np.array(validate_domain(Domain(nodes=domain["nodes"]), hints.units).nodes)
    with within(name := domain["bars"]):
        framework = read_bars(read_bytes(locate(name, folder)), layers, hints, nodes)
    domain["bars"] = framework.bars
    return framework.notes
