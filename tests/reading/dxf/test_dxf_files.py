"""DXF files as they are saved: terse, binary, in any unit, or damaged."""

import contextlib
import math
import random

import pytest
import shapely

import truss
from truss.reading.dxf.framework import read_framework
from truss.reading.dxf.outlines.outline import read_outline
from truss.reading.findings import ReaderHints

START, END = "0|SECTION|2|ENTITIES|", "|0|ENDSEC|0|EOF"
POLYLINE = "0|LWPOLYLINE|70|1|10|0|20|0|10|4.5|20|0|10|0|20|2"
TRIANGLE = ((0, 0), (4.5, 0), (0, 2))


def terse(text, encoding="utf-8", line_end="\n"):
    return text.replace("|", line_end).encode(encoding)


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_an_outline_with_a_round_hole(sheet, form):
    sheet.space.add_circle((2000, 1000), 500)
    sheet.box(0, 0, 4000, 2000)
    sheet.space.add_lwpolyline([(0, -500), (4000, -500)])
    sheet.drawing.saveas(sheet.path, fmt=form)
    domain = sheet.outline(content=sheet.path.read_bytes(), length="m")
    assert domain.outline == ((0, 0), (4, 0), (4, 2), (0, 2))
    assert shapely.Polygon(domain.holes[0]).area == pytest.approx(math.pi / 4, rel=0.01)
    assert sheet.said == "outline 4 × 2 m, 1 hole, converted from mm, 1 loose line ignored"


@pytest.mark.parametrize(
    "content",
    [
        terse(START + POLYLINE + END),
        terse(START + POLYLINE + "|0|ENDSEC"),
        terse(START + POLYLINE + "|0|EOF|junk"),
        terse("|999|by hand|" + (START + POLYLINE + END).lower()),
        terse(START + POLYLINE.replace(".", ",") + END),
        terse(START + POLYLINE + END, "utf-8-sig", " \r\n"),
        terse(START + POLYLINE + END, "utf-16", "\r"),
        terse(START + "0|POLYLINE|70|1|0|VERTEX|10|0|20|0|0|VERTEX|10|4.5|20|0|0|VERTEX|10|0|20|2" + END),
    ],
)
def test_terse_files(sheet, content):
    assert (sheet.outline(content=content).outline, sheet.cautions) == (TRIANGLE, "")


def test_a_terse_file_with_no_end_gets_a_caution(sheet):
    assert sheet.outline(content=terse(START + POLYLINE)).outline == TRIANGLE
    assert "cut off" in sheet.cautions


@pytest.mark.parametrize("written", ["Деталь", r"\U+0414еталь"])
def test_layer_names_in_the_files_code_page(sheet, written):
    header = "0|SECTION|2|HEADER|9|$DWGCODEPAGE|3|ANSI_1251|0|ENDSEC|"
    content = terse(f"{header}{START}{POLYLINE}|8|{written}|0|CIRCLE|40|9{END}", "cp1251")
    assert sheet.outline(content=content, layer="ДЕТАЛЬ").outline == TRIANGLE


METRES = [0.0254, 0.3048, 1609.344, 1e-3, 0.01, 1, 1e3, 2.54e-8, 2.54e-5, 0.9144, 1e-10, 1e-9, 1e-6, 0.1, 10, 100, 1e9]
METRES += [1.495978707e11, 9.46073047e15, 3.08567758e16, 0.3048006096, 0.0254000508, 0.9144018288, 1609.347219]


@pytest.mark.parametrize(("code", "metres"), list(enumerate(METRES, 1)))
def test_every_unit(sheet, code, metres):
    content = terse(f"0|SECTION|2|HEADER|9|$INSUNITS|70|{code}|0|ENDSEC|{START}{POLYLINE}{END}")
    assert sheet.outline(content=content, length="m").outline[2][1] == pytest.approx(2 * metres, rel=1e-8, abs=0)


@pytest.mark.parametrize(("code", "says"), [(0, "no unit stated, so taken as m"), (99, "unknown code $INSUNITS = 99")])
def test_no_known_unit(sheet, code, says):
    content = terse(f"0|SECTION|2|HEADER|9|$INSUNITS|70|{code}|0|ENDSEC|{START}{POLYLINE}{END}")
    assert sheet.outline(content=content, length="m").outline == TRIANGLE
    assert says in sheet.said + sheet.cautions


def test_what_cannot_be_read_is_named(sheet):
    sheet.outline(content=terse(f"{START}{POLYLINE}|0|REGION|0|INSERT|2|bolt\x1b{END}"))
    assert '1 × REGION and 1 × the missing block "bolt "' in sheet.cautions


def with_block(inside, insert):
    return terse(f"0|SECTION|2|BLOCKS|0|BLOCK|2|B|{inside}|0|ENDBLK|0|ENDSEC|{START}0|INSERT|2|B{insert}{END}")


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"nonsense", 'a.dxf: this is not a readable DXF file: line 1 has "nonsense"'),
        (b"", "no ENTITIES section"),
        (b"AC1027\0\0\0\0", "DWG"),
        (b"AutoCAD Binary DXF\r\n\x1a\0\0\0SECT", "damaged or cut off"),
        (terse("0|SECTION|2|TABLES|0|ENDSEC|" + START + POLYLINE), "cut off"),
        (terse(START + POLYLINE.replace("4.5", "4.5x") + END), 'LWPOLYLINE on layer "0" is damaged: "4.5x"'),
        (terse(START + POLYLINE.replace("4.5", "nan") + END), "not a usable number"),
        (terse(START + "0|SPLINE|71|1|40|0|40|1|10|0|20|0|10|1|20|1" + END), "knots"),
        (terse(START + "0|TEXT|1|hello" + END), "no lines in model space, 1 annotation ignored"),
        (terse(START + "0|LINE|10|0|20|0|11|1|21|1" + END), "no closed shape"),
        (with_block("0|INSERT|2|b", ""), "contains itself"),
        (with_block(POLYLINE, "|70|30000|71|30000|44|9|45|9"), "above the limit of 200,000"),
        (with_block(POLYLINE, "|41|1e40"), "coordinates above the limit"),
    ],
)
def test_unreadable_files(sheet, content, says):
    with pytest.raises(truss.ProblemError, match=says):
        sheet.outline(content=content)


def test_too_many_corners(sheet):
    sheet.box(0, 0, 100, 100)
    sheet.drawing.blocks.new("hole").add_circle((0, 0), 1)
    sheet.space.add_blockref("hole", (5, 5)).grid((18, 18), (5, 5))
    with pytest.raises(truss.ProblemError, match="12,964 corners are above the limit"):
        sheet.outline()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_damage_never_gives_another_kind_of_error(seed):
    entities = (
        f"{POLYLINE}|0|LWPOLYLINE|10|0|20|9|42|0.3|10|1|20|9|0|ARC|10|1|20|0.5|40|0.2|50|0|51|180|0|LINE|10|0.8|20|0.5|30|0|11|1.2|21|0.5"
        "|0|ELLIPSE|10|2|20|0.5|11|0.2|21|0|40|0.5|230|1|0|SPLINE|70|1|11|5|21|5|11|6|21|5|11|5|21|6"
        "|0|SPLINE|70|0|71|2|40|0|40|0|40|0|40|1|40|1|40|1|10|7|20|0|10|8|20|1|10|9|20|0|0|POINT|10|0|20|0"
    )
    lines = with_block(entities, "|41|1|42|1|50|0|70|1|44|1").split(b"\n")
    dice, read = random.Random(seed), 0
    for _ in range(60):
        damaged = list(lines)
        for _ in range(dice.randint(1, 4)):
            at = 2 * dice.randrange(4, len(damaged) // 2)
            value = dice.choice([b"0", b"-1", b"1", b"2", b"1e30", b"1e-30", b"1e-300", b"9"])
            damaged[at : at + 2] = dice.choice([[], [damaged[at], value], [damaged[at], value]])
        for reader in (read_outline, read_framework):
            with contextlib.suppress(truss.ProblemError):
                read += bool(reader(b"\n".join(damaged), [], ReaderHints(points=[(0, 0)])).notes)
    assert read > 10
