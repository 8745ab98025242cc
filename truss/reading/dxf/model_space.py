"""Everything that a drawing shows, with its blocks expanded."""

import math
import re
from collections import Counter
from dataclasses import dataclass

from truss.problem import limits
from truss.problem.errors import ProblemError, counted, printable, quoted
from truss.reading.dxf.curves import IN_PLACE, Placement, Stroke
from truss.reading.dxf.entities import copies_in, curves_of, has_curves, placements_of
from truss.reading.dxf.records import Document, Record
from truss.reading.dxf.remarks import Remarks, layers_text, list_text

# A small file can multiply its blocks without end, so their expansion is counted first.
MAX_ENTITIES, MAX_VERTICES, MAX_NESTING = 200_000, 2_000_000, 32
FROZEN, EXTERNAL = 1, 4  # bits of group 70, of a layer and of a block
# Kinds that never bound a part. Any other that cannot be read gets a caution.
ANNOTATIONS = re.compile(
    r".*(TEXT|DIMENSION|LEADER|TABLE|UNDERLAY)|ATTRIB|ATTDEF|TOLERANCE|HATCH|SOLID|TRACE|XLINE|RAY|IMAGE|WIPEOUT"
    r"|VIEWPORT|SHAPE|OLE2?FRAME"
)


@dataclass(frozen=True)
class _Parent:
    """What the entities of a block take from the INSERT that places it."""

    placement: Placement = IN_PLACE
    layer: str = "0"
    is_dashed: bool = False


def visible_strokes(document: Document, chosen: list[str], remarks: Remarks) -> list[Stroke]:
    """Returns the strokes of the `chosen` layers, even if those are hidden; with no choice, of all that are shown."""
    entities, vertices = _expanded_size(document, document.entities, (), {})
    limits.at_most(entities, MAX_ENTITIES, "entities, with the blocks expanded,")
    limits.at_most(vertices, MAX_VERTICES, "vertices, with the blocks expanded,")
    walk = _Walk(document, {name.casefold() for name in chosen}, remarks)
    walk.visit(document.entities, _Parent())
    for name in chosen:
        if name.casefold() not in walk.drawn_layers:
            known = f" It has lines on {layers_text(walk.drawn_layers.values())}." if walk.drawn_layers else ""
            raise ProblemError(f"the drawing has no lines on a layer {quoted(name)}.{known}")
    if chosen:
        remarks.facts.append(f"from {layers_text(walk.drawn_layers[name.casefold()] for name in chosen)}")
        remarks.ignored["other layer"] += len(walk.drawn_layers) - len(walk.chosen)
    elif walk.hidden_layers:
        remarks.facts.append(f"{counted(len(walk.hidden_layers), 'hidden layer')} skipped")
    if walk.unread:
        unread = list_text([f"{count:,} × {what}" for what, count in walk.unread.items()])
        remarks.cautions.append(
            f"The drawing has what cannot be read: {unread}. "
            "If that belongs to the structure, explode it into lines and arcs."
        )
    if document.is_unfinished:
        remarks.cautions.append(
            "The drawing's file has no end mark, so it may be cut off. Check that nothing is missing."
        )
    return walk.strokes


def _expanded_size(
    document: Document, entities: list[Record], path: tuple[str, ...], known: dict[str, tuple[int, int]]
) -> tuple[int, int]:
    """Counts the entities and vertices that expanding the blocks would give, without copying any."""
    limits.at_most(len(path), MAX_NESTING, "levels of blocks within blocks")
    count = len(entities)
    vertices = sum(len(entity.children) + sum(code in (10, 11) for code, _ in entity.tags) for entity in entities)
    for insert in entities:
        if insert.kind == "INSERT" and (name := insert.text(2).casefold()) in document.blocks:
            if name in path:
                raise ProblemError(f"the block {quoted(insert.text(2))} contains itself. Repair the drawing.")
            if name not in known:
                known[name] = _expanded_size(document, document.blocks[name].children, (*path, name), known)
            copies = math.prod(copies_in(insert))
            count += copies * max(known[name][0], 1)
            vertices += copies * known[name][1]
    return count, vertices


class _Walk:
    def __init__(self, document: Document, chosen: set[str], remarks: Remarks) -> None:
        self.document, self.chosen, self.ignored = document, chosen, remarks.ignored
        self.strokes: list[Stroke] = []
        self.drawn_layers: dict[str, str] = {}  # as first spelt, by their case-folded names
        self.hidden_layers: set[str] = set()
        self.unread = Counter[str]()

    def visit(self, entities: list[Record], parent: _Parent) -> None:
        for entity in entities:
            layer = entity.text(8, "0")
            layer = parent.layer if layer == "0" else layer
            if entity.whole(67) == 1:
                self.ignored["paper-space object"] += entity.kind != "VIEWPORT"
            elif entity.whole(60) == 1:
                self.ignored["invisible object"] += 1
            elif entity.kind == "INSERT":
                self._expand(entity, layer, parent)
            else:
                self._draw(entity, layer, parent)

    def _expand(self, insert: Record, layer: str, parent: _Parent) -> None:
        name = insert.text(2)
        block = self.document.blocks.get(name.casefold())
        # Freezing its layer hides a whole block. Turning it off hides only what the block has on layer 0.
        if self._settings(layer).whole(70) & FROZEN and not self.chosen:
            self.hidden_layers.add(layer.casefold())
        elif re.fullmatch(r"\*D\d+", name):  # the picture of a dimension
            self.ignored["annotation"] += 1
        elif block is None or (block.whole(70) & EXTERNAL and not block.children):
            self.unread[f"the missing block {quoted(name)}"] += 1
        else:
            is_dashed = self._is_dashed(insert, layer, parent)
            for placement in placements_of(insert, block):
                self.visit(block.children, _Parent(placement.then(parent.placement), layer, is_dashed))

    def _draw(self, entity: Record, layer: str, parent: _Parent) -> None:
        key = layer.casefold()
        if is_drawn := has_curves(entity):
            layer = self.drawn_layers.setdefault(key, layer)
        if self.chosen and key not in self.chosen:
            return
        if not self.chosen and self._is_hidden(layer):
            self.hidden_layers.add(key)
        elif ANNOTATIONS.fullmatch(entity.kind):
            self.ignored["annotation"] += 1
        elif not is_drawn:
            self.unread["mesh" if entity.kind == "POLYLINE" else printable(entity.kind[:30])] += 1
        elif curves := curves_of(entity):
            stroke = Stroke(tuple(curves), layer, self._is_dashed(entity, layer, parent))
            self.strokes.append(stroke if parent.placement is IN_PLACE else stroke.transform(parent.placement))

    def _settings(self, layer: str) -> Record:
        return self.document.layers.get(layer.casefold(), Record("LAYER"))

    def _is_hidden(self, layer: str) -> bool:
        settings = self._settings(layer)
        is_off = settings.whole(62) < 0
        return is_off or bool(settings.whole(70) & FROZEN) or layer.casefold() == "defpoints"

    def _is_dashed(self, entity: Record, layer: str, parent: _Parent) -> bool:
        name = entity.text(6, "bylayer").casefold()
        if name == "byblock":
            return parent.is_dashed
        if name == "bylayer":
            name = self._settings(layer).text(6).casefold()
        if name in self.document.linetypes:
            return any(length < 0 for length in self.document.linetypes[name].numbers(49))
        return bool(re.search("cent|dash|dot|hidden|phantom", name))
