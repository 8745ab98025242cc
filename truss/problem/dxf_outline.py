"""An outline and its holes, from the closed shapes of a DXF drawing."""

import io
import logging
from typing import Any

import numpy as np
import shapely

from truss.problem import limits
from truss.problem.errors import ProblemError, point_text
from truss.problem.units import Units

# The drawing units that a structure may be in, by their $INSUNITS code.
DXF_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 13: "micrometer", 14: "dm"}


def read_outline(data: bytes, units: Units | None) -> list[list[list[float]]]:
    """The corners of the largest closed shape, then of those inside it. Arcs become short sides."""
    from ezdxf import recover
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            drawing = Drawing.load(binary_tags_loader(data))
        else:
            drawing, _ = recover.read(io.BytesIO(data))
        shapes = drawing.modelspace().query("LWPOLYLINE POLYLINE CIRCLE ELLIPSE SPLINE")
        rings = [ring for shape in shapes if (ring := _corners(shape)) is not None]
    except Exception as error:  # ezdxf reports damaged files with errors of many kinds
        raise ProblemError(f"this is not a readable DXF file ({error}).") from None
    if not rings:
        raise ProblemError("the drawing has no closed polyline. Join the lines of the outline into one, and close it.")
    limits.at_most(sum(map(len, rings)), limits.CORNERS, "corners")
    rings.sort(key=lambda ring: -np.ptp(ring, axis=0).prod())
    outer = shapely.Polygon(rings[0])
    for ring in rings[1:]:
        if outer.is_valid and not shapely.intersects_xy(outer, *ring.T).all():
            raise ProblemError(f"the closed shape at {point_text(ring[0])} is not inside the outline. Remove it.")
    unit = DXF_UNITS.get(drawing.units)
    factor = units.factor(unit, "length") if units and unit else 1.0
    return [(factor * ring).tolist() for ring in rings]


def _corners(shape: Any) -> np.ndarray | None:
    from ezdxf.path import make_path

    if shape.dxftype() == "POLYLINE" and not (shape.is_2d_polyline or shape.is_3d_polyline):
        return None
    path = make_path(shape)
    if len(path) < 2 or not path.is_closed:
        return None
    size = np.ptp(np.array(path.control_vertices()), axis=0).max()
    corners = np.array(list(path.flattening(size / 400, segments=2)))[:-1, :2]
    return corners if len(corners) >= 3 else None
