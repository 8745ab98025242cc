"""Which lines of a drawing are aids to its reader, and not the structure."""

import re

from truss.reading.dxf.curves import Stroke
from truss.reading.dxf.remarks import Remarks, layers_text

# The layers of truss's own export.
MEMBER_LAYERS = {"TENSION", "COMPRESSION", "BRACING"}
DOMAIN_LAYERS = {"DOMAIN"}
_EXPORT_LAYERS = MEMBER_LAYERS | DOMAIN_LAYERS | {"SUPPORTS", "LOADS"}

_AID_WORD = re.compile(
    r"dims?|dimensions?|anno|annotations?|notes?|texts?|labels?|hatch(es|ing)?|cent(er|re)(lines?|marks?)?|axis|axes"
    r"|construction|title(block)?|bema(ss|ß)ung|schraffur|mittellinien?|hilfslinien?|cotes|cotas|cotations?"
)
_FILLER_WORD = re.compile(r"lines?|layer|marks?|block|iso|ansi|am|[a-z]")


def is_own_export(strokes: list[Stroke]) -> bool:
    layers = {stroke.layer for stroke in strokes}
    return layers <= _EXPORT_LAYERS and {"SUPPORTS"} < layers and bool(layers & MEMBER_LAYERS)


def on_layers(strokes: list[Stroke], layers: set[str], remarks: Remarks) -> list[Stroke]:
    kept = [stroke for stroke in strokes if stroke.layer in layers]
    remarks.facts.append(f"from {layers_text(stroke.layer for stroke in kept)}")
    remarks.ignored["other layer"] += len({stroke.layer for stroke in strokes} - layers)
    return kept


def without_aid_layers(strokes: list[Stroke], remarks: Remarks) -> list[Stroke]:
    """Drops the layers named for dimensions, centre lines and the like, unless there is nothing else."""
    layers = {stroke.layer for stroke in strokes}
    aids = set(filter(_names_an_aid, layers))
    if not aids or aids == layers:
        return strokes
    remarks.facts.append(f"{layers_text(aids)} skipped")
    return [stroke for stroke in strokes if stroke.layer not in aids]


def without_dashes(strokes: list[Stroke], remarks: Remarks) -> list[Stroke]:
    """Drops the centre lines, hidden edges and construction lines, unless there is nothing else."""
    solid = [stroke for stroke in strokes if not stroke.is_dashed] or strokes
    remarks.ignored["dashed line"] += len(strokes) - len(solid)
    return solid


def _names_an_aid(layer: str) -> bool:
    """Tells whether every word of a layer's name means an aid: "Centre lines" does, and "Centre hole" not."""
    words = [word for word in re.findall(r"[^\W\d_]+", layer.lower()) if not _FILLER_WORD.fullmatch(word)]
    return bool(words) and all(map(_AID_WORD.fullmatch, words))
