"""Which of a drawing's parts the problem is about."""

from truss.problem.errors import ProblemError, counted
from truss.reading.dxf.outlines.borders import border_signs
from truss.reading.dxf.outlines.joining import OutlineEdge
from truss.reading.dxf.outlines.parts import Part
from truss.reading.dxf.remarks import Remarks, layers_text, list_text, spot_text
from truss.reading.findings import ReaderHints

# Of the largest part's area. Shapes below this are arrowheads, symbols and letters.
SPECK = 0.02


def choose_part(parts: list[Part], hints: ReaderHints, edges: list[OutlineEdge], remarks: Remarks) -> Part:
    suited = [part for part in parts if part.suits(hints)]
    largest = max(part.rim.shape.area for part in suited or parts)
    rivals = [part for part in suited or parts if part.rim.shape.area >= SPECK * largest]
    if len(rivals) > 1:
        doubt = "the supports and loads do not say which is meant" if suited else "none holds all supports and loads"
        raise ProblemError(
            f"the drawing has {counted(len(rivals), 'part')}, and {doubt}: "
            f"{list_text([part.text(remarks) for part in rivals])}. {_remedy(rivals)}"
        )
    [part] = rivals
    for other in parts:
        if other is not part:
            _check_overlap(part, other, remarks)
    if border_signs(part, hints, edges):
        doubt = f"If the rectangle of {part.text(remarks)} is the sheet's border, and not the part, remove it"
        doubt += ' or choose the part with layer = "NAME" in [domain].'
        if not suited:
            raise ProblemError(f"a support or a load is in a hole. {doubt}")
        remarks.cautions.append(doubt)
    return part


def _check_overlap(part: Part, other: Part, remarks: Remarks) -> None:
    """Refuses a shape across or against the outline, which may be a notch or a lug, unless on another layer."""
    overlap, size = part.region & other.rim.shape, min(other.rim.size, part.rim.size)
    if overlap.length <= 0.1 * size:  # an arrowhead touches at a point
        return
    spot = spot_text(overlap.representative_point().coords[0])
    if other.rim.layers & part.rim.layers:
        raise ProblemError(
            f"the closed shape at {spot} is not inside the outline, but across or against it. "
            "Trim them into one, or remove it."
        )
    remarks.cautions.append(
        f"The shape at {spot}, on {layers_text(other.rim.layers)}, meets the outline and is ignored."
    )


def _remedy(parts: list[Part]) -> str:
    if len({frozenset(part.rim.layers) for part in parts}) > 1:
        return 'Choose one with layer = "NAME" in [domain].'
    return (
        "Give a support or a load by its coordinates, or put the part on its own layer "
        'and set layer = "NAME" in [domain].'
    )
