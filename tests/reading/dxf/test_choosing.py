"""Which of the things in a drawing is the part."""

import pytest

import truss
from truss.reading.dxf.outlines.outline import read_outline
from truss.reading.findings import ReaderHints

BOX = (0, 0, 80, 40)


@pytest.mark.parametrize("how", ["off", "freeze", "Defpoints", "invisible"])
def test_what_is_hidden_is_skipped_and_counted(sheet, how):
    sheet.box(*BOX)
    if how in ("off", "freeze"):
        getattr(sheet.drawing.layers.add("Old"), how)()
    sheet.box(10, 10, 20, 20, layer=how if how == "Defpoints" else "OLD", invisible=how == "invisible")
    assert sheet.outline().holes is None
    assert ("1 invisible object ignored" if how == "invisible" else "1 hidden layer skipped") in sheet.said


@pytest.mark.parametrize(("how", "area"), [("on", 3095), ("off", 3196), ("freeze", 3200)])
def test_layer_0_in_a_block_follows_its_insert(sheet, how, area):
    block = sheet.drawing.blocks.new("holes")
    sheet.box(10, 10, 20, 20.1, into=block)
    sheet.box(30, 10, 32, 12, into=block, layer="own")
    sheet.space.add_blockref("holes", (0, 0), {"layer": "placed"})
    getattr(sheet.drawing.layers.add("placed"), how)()
    sheet.box(*BOX)
    assert sheet.outline().region().area == pytest.approx(area)


def test_aids_to_the_reader_are_no_part_of_it(sheet):
    sheet.box(*BOX)
    sheet.space.add_circle((40, 20), 12, {"linetype": "CENTER"})
    sheet.space.add_circle((52, 20), 2, {"layer": "Centre hole"})
    sheet.box(70, 30, 99, 45, layer="Title block")
    sheet.space.add_linear_dim((0, -10), (0, 0), (80, 0)).render()
    sheet.space.add_hatch().paths.add_polyline_path([(5, 5), (9, 5), (9, 9)])
    sheet.space.add_xline((0, 20), (1, 0))
    domain = sheet.outline()
    assert (domain.region().bounds, [hole[0] for hole in domain.holes]) == (BOX, [(54, 20)])
    assert sheet.said.endswith('layer "Title block" skipped, 3 annotations and 1 dashed line ignored')


def test_a_dashed_outline_counts_when_the_loads_are_on_it(sheet):
    sheet.box(*BOX, linetype="DASHED")
    sheet.box(10, 10, 20, 20)
    assert sheet.outline(load=[80, 0]).region().area == 3100


@pytest.mark.parametrize(
    ("frame", "layer", "places"),
    [
        ((-20, -20, 100, 60), "0", {"support": [[0, 0], [0, 40]], "load": [80, 0]}),
        ((-20, -20, 100, 60), "Border", {}),
        ((-50, -50, 247, 160), "0", {"load": [80, 0]}),
        ((-50, -50, 227, 140), "1", {}),
    ],
)
def test_a_border_does_not_make_the_part_a_hole(sheet, frame, layer, places):
    sheet.box(*frame, layer=layer)
    sheet.box(*BOX)
    assert sheet.outline(**places).region().bounds == BOX
    assert "1 sheet border ignored" in sheet.said


@pytest.mark.parametrize("boxed", [False, True])
def test_a_whole_sheet_on_one_layer(sheet, boxed):
    sheet.box(-100, -100, 320, 197)
    sheet.box(-80, -90, 310, 187)
    if boxed:
        sheet.box(130, -90, 310, -50)
    else:
        sheet.lines((130, -90), (130, -50), (310, -50))
    sheet.box(*BOX)
    domain = sheet.outline()
    assert (domain.region().bounds, domain.holes) == (BOX, None)


@pytest.mark.parametrize("load", ["right", [50, 20]])
def test_a_plate_with_a_counterbore_is_no_border(sheet, load):
    sheet.box(*BOX)
    sheet.space.add_circle((40, 20), 10)
    sheet.space.add_circle((40, 20), 5)
    domain = sheet.outline(load=load)
    assert (domain.region().bounds, [hole[0] for hole in domain.holes]) == (BOX, [(50, 20)])
    assert "1 island ignored" in sheet.said


def test_one_sign_of_a_border_gives_a_caution(sheet):
    sheet.box(0, 0, 297, 210)
    sheet.box(10, 10, 20, 20)
    assert sheet.outline().region().area == 297 * 210 - 100
    assert "border" in sheet.cautions


def test_a_load_in_a_hole_does_not_make_the_hole_the_part(sheet):
    sheet.box(*BOX)
    sheet.box(10, 10, 30, 30)
    with pytest.raises(truss.ProblemError, match="a support or a load is in a hole"):
        sheet.outline(load=[20, 20])


@pytest.fixture
def two_parts(sheet):
    sheet.box(*BOX, layer="Front")
    sheet.box(100, 0, 130, 40, layer="Side")
    sheet.box(110, 10, 120, 20, layer="Bolts")
    return sheet


def test_several_parts_are_listed(two_parts):
    listing = r'2 parts.*80 × 40 mm at \(0, 0\) on layer "Front" and 30 × 40 mm at \(100, 0\) on layer "Side".*layer ='
    with pytest.raises(truss.ProblemError, match=listing):
        two_parts.outline()
    with pytest.raises(truss.ProblemError, match="none holds all"):
        two_parts.outline(support=[0, 0], load=[130, 0])


@pytest.mark.parametrize(
    ("keys", "area"),
    [
        ({"layer": "side"}, 1200),
        ({"layer": ["Side", "Bolts"]}, 1100),
        ({"load": [130, 0]}, 1100),
        ({"load": [9, 9]}, 3200),
    ],
)
def test_a_layer_or_a_load_picks_the_part(two_parts, keys, area):
    assert two_parts.outline(**keys).region().area == area
    assert "ignored" in two_parts.said


def test_a_bolt_picks_the_part(two_parts):
    two_parts.drawing.saveas(two_parts.path)
    outline = read_outline(two_parts.path.read_bytes(), [], ReaderHints(in_holes=[(115, 15)]))
    assert outline.corners == [[100, 0], [130, 0], [130, 40], [100, 40]]


def test_an_unknown_layer_lists_the_known_ones(two_parts):
    with pytest.raises(truss.ProblemError, match=r'no lines on a layer "Top".*"Bolts", "Front" and "Side"'):
        two_parts.outline(layer="Top")


def test_a_shape_across_the_outline(sheet):
    sheet.box(*BOX)
    stamp = sheet.box(70, 30, 85, 45)
    with pytest.raises(truss.ProblemError, match="across"):
        sheet.outline(load=[80, 0])
    stamp.dxf.layer = "Stamp"
    assert sheet.outline(load=[80, 0]).region().area == 3200
    assert '"Stamp", meets the outline' in sheet.cautions


def test_a_shape_against_the_outline_is_not_left_out(sheet):
    sheet.box(*BOX)
    sheet.box(80, 0, 120, 20)
    with pytest.raises(truss.ProblemError, match="against"):
        sheet.outline(load=[120, 0])


def test_a_margin_with_a_stamp_on_its_side(sheet):
    sheet.box(-100, -100, 320, 197)
    sheet.lines((-80, -95), (315, -95), (315, 192), (-80, 192), (-80, 50), (-80, -95), (-92, -95), (-92, 50), (-80, 50))
    sheet.box(*BOX)
    assert sheet.outline().region().bounds == BOX
    assert sheet.said.startswith("outline 80 × 40 mm, no holes, 2 sheet borders")


def drill(sheet, *centres, radius=2, **attributes):
    for centre in centres:
        sheet.space.add_circle(centre, radius, attributes)


@pytest.mark.parametrize("has_bolts", [True, False])
def test_a_panel_with_fold_lines_is_not_taken_for_a_sheet(sheet, has_bolts):
    for box in [(0, 0, 40, 130), (1, 1, 39, 129), (1.5, 12, 38.5, 118)]:
        sheet.box(*box)
    drill(sheet, (20, 40), (20, 90), *([(8, 5), (32, 125)] if has_bolts else []))
    with pytest.raises(truss.ProblemError, match=r"40 × 130 mm .* border, or the edge of a panel.*layer ="):
        sheet.outline()


@pytest.mark.parametrize(("size", "layer"), [((297, 210), "Edge"), ((300, 200), "Sheet metal"), ((300, 200), "Frame")])
@pytest.mark.parametrize("holes", ["window and bolts", "window and slots", "one round"])
def test_a_panel_s_cut_out_is_not_taken_for_the_part(sheet, size, layer, holes):
    sheet.box(0, 0, *size, layer=layer)
    if holes == "one round":
        drill(sheet, (150, 100), radius=40)
    else:
        sheet.box(60, 50, 240, 150)
    for x in (10, 280):
        if holes == "window and bolts":
            drill(sheet, (x, 10))
        elif holes == "window and slots":
            sheet.box(x, 10, x + 8, 13)
    with pytest.raises(truss.ProblemError, match="edge of a panel"):
        sheet.outline()
    domain = sheet.outline(load=[size[0], 0])
    assert (domain.region().bounds, len(domain.holes)) == ((0, 0, *size), 1 if holes == "one round" else 3)


@pytest.mark.parametrize("has_title", [True, False])
def test_a_border_with_no_title_block_gets_a_caution(sheet, has_title):
    sheet.box(-100, -100, 320, 197)
    sheet.box(-80, -90, 310, 187)
    if has_title:
        sheet.lines((130, -90), (130, -50), (310, -50))
        drill(sheet, (150, -70))  # the symbol of the projection
    sheet.box(*BOX)
    drill(sheet, (10, 10), (70, 10), (40, 30))
    domain = sheet.outline()
    assert (domain.region().bounds, len(domain.holes)) == (BOX, 3)
    assert ("420 × 297 mm" in sheet.cautions) != has_title
