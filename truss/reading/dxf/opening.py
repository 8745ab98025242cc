"""The first steps of reading any drawing: from its bytes to its strokes, in the problem's units."""

import numpy as np

from truss.problem import limits
from truss.problem.errors import ProblemError
from truss.problem.units import Units
from truss.reading.dxf.curves import Placement, Stroke
from truss.reading.dxf.drawing_units import scale_to
from truss.reading.dxf.model_space import visible_strokes
from truss.reading.dxf.records import read_document
from truss.reading.dxf.remarks import Remarks


def open_drawing(data: bytes, layers: list[str], units: Units | None) -> tuple[list[Stroke], Remarks]:
    document, remarks = read_document(data), Remarks()
    with np.errstate(all="ignore"):  # nested scales may overflow, which is refused below
        strokes = visible_strokes(document, layers, remarks)
        if (factor := scale_to(units, document.units_code, remarks)) != 1:
            scaling = Placement(factor * np.eye(3), np.zeros(3))
            strokes = [stroke.transform(scaling) for stroke in strokes]
        if not all(abs(stroke.rough_corners).max() <= limits.LARGEST for stroke in strokes):
            raise ProblemError(f"the drawing has coordinates above the limit of {limits.LARGEST:g}.")
    if not strokes:
        drawing, *cautions = (note.text for note in remarks.notes("the drawing shows no lines in model space"))
        raise ProblemError(" ".join([f"{drawing}.", *cautions]))
    return strokes, remarks
