"""The unit of a drawing, which its header gives as the code $INSUNITS."""

from truss.problem.units import Units
from truss.reading.dxf.remarks import Remarks

# The codes that every CAD program knows, and so the only ones that an export states.
DXF_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 13: "micrometer", 14: "dm"}

_SURVEY_FOOT = 1200 / 3937
# The other codes, each with its name and its length in metres.
_RARE_UNITS = {
    3: ("miles", 1609.344),
    8: ("microinches", 2.54e-8),
    9: ("mils", 2.54e-5),
    11: ("ångströms", 1e-10),
    12: ("nm", 1e-9),
    15: ("dam", 10.0),
    16: ("hm", 100.0),
    17: ("Gm", 1e9),
    18: ("astronomical units", 149_597_870_700.0),
    19: ("light years", 9_460_730_472_580_800.0),
    20: ("parsecs", 3.085677581491367e16),
    21: ("US survey feet", _SURVEY_FOOT),
    22: ("US survey inches", _SURVEY_FOOT / 12),
    23: ("US survey yards", _SURVEY_FOOT * 3),
    24: ("US survey miles", _SURVEY_FOOT * 5280),
}


def scale_to(units: Units | None, code: int, remarks: Remarks) -> float:
    """Returns the factor from the drawing's coordinates to the problem's. It is 1 unless both state a unit."""
    if code in DXF_UNITS:
        name = DXF_UNITS[code]
        factor = units.factor(name, "length") if units else 1.0
    elif code in _RARE_UNITS:
        name, metres = _RARE_UNITS[code]
        factor = metres * units.factor("m", "length") if units else 1.0
    else:
        name, factor = "", 1.0
        if code:
            remarks.cautions.append(
                f"The drawing's unit has the unknown code $INSUNITS = {code}, so its coordinates are not converted."
            )
        elif units:
            remarks.facts.append(f"no unit stated, so taken as {units.length}")
    remarks.unit = units.length if units else name
    if factor != 1:
        remarks.facts.append(f"converted from {name}")
    return factor
