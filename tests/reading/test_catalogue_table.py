"""Section tables in the layouts in which they are published. The rows are invented, with properties worked by hand."""

import pytest

from truss.problem.catalogues import list_sections, validate_catalogue
from truss.problem.errors import ProblemError
from truss.problem.units import Units
from truss.reading.catalogue_table import read_catalogue

INCH = 25.4
# Area in mm² and least inertia in mm⁴, with sharp corners.
TUBE, ANGLE, FLAT, BOX, BEAM = (1386, 2.111e6), (1900, 7.34e5), (1000, 8333), (2176, 3.737e6), (3080, 1.670e6)
AISC = "Type,EDI_Std_Nomenclature,AISC_Manual_Label,T_F,W,A,d,Ht,h,OD,bf,B,b,tw,tf,t,tnom,tdes,Ix,rx,Iy,ry,Iz,rz,H,T"


@pytest.fixture
def read(tmp_path):
    def read(text, name="sections.csv", length="m", cold=False):
        units = Units(length, "kN")
        (tmp_path / name).write_text(text, "utf-8")
        rows, notes = read_catalogue(name, units, tmp_path)
        sections = list_sections(validate_catalogue(rows, units), units, cold)
        mm = units.factor("mm", "length")
        sizes = {s.name: (s.area / mm**2, s.inertia and s.inertia / mm**4) for s in sections}
        return sizes, {s.name: s for s in sections}, "\n".join(f"{kind}: {words}" for kind, words in notes)

    return read


@pytest.mark.parametrize(
    ("text", "name", "shape", "sizes"),
    [
        ("Profil,diameter (mm),wall (mm)\nRohr 114,114.3,4", "Rohr 114", "round tube", TUBE),
        ("Désignation;Diamètre (mm);Épaisseur (mm)\nT 114;114,3;4", "T 114", "round tube", TUBE),
        ("name,OD,ID\n,mm,mm\nP,114.3,106.3", "P", "round tube", TUBE),
        ("name,D,t\nP,114.3 mm,0.4 cm", "P", "round tube", TUBE),
        ("name,D,t\nCHS 114.3x4,114.3,4", "CHS 114.3x4", "round tube", TUBE),
        ("name,D,t,mass\nP,114.3,4,10.9", "P", "round tube", TUBE),
        ("name,D,t,A,I,i\nP,114.3,4,13.86,211.1,3.90", "P", "round tube", TUBE),
        (",D,t,A,I_y\n,[mm],[mm],[mm2],[10⁶ mm⁴]\nP,114.3,4,1386,2.111", "P", "round tube", TUBE),
        ("name,A (mm2),Ix (x10^6 mm4),Iy (x10^3 mm4)\nP,3080,21.0,1670", "P", None, BEAM),
        ("name,A,Iy,iy,Iz,iz\n,mm2 x102,mm4 x104,mm x10,mm4 x104,mm x10\nP,30.8,2098,8.25,167,2.33", "P", None, BEAM),
        ("section,area_cm2,iy_cm4,iz_cm4\nP,30.8,2098,167", "P", None, BEAM),
        ("name,A [cm²],iy [cm],iz [cm]\nP,30.8,8.25,2.3285", "P", None, BEAM),
        ("name,A (cm2),Jx (cm4),Jy (cm4)\nP,30.8,2098,167", "P", None, BEAM),
        ("Typ;Größe;h;b;s;t;A;G\n;;mm;mm;mm;mm;cm²;kg/m\nIPE;200;200;100;6;10;30,8;24,2", "IPE 200", "I", BEAM),
        ("Profil;;h;b;s;t\n;;mm;mm;mm;mm\nIPE;200;200;100;6;10", "IPE 200", "I", BEAM),
        (
            "Family,Size,h (mm),b (mm),tw (mm),tf (mm)\nIPE,200,200,100,6,10\nHEA,200,190,200,6.5,10",
            "IPE 200",
            "I",
            BEAM,
        ),
        ("Section,D (mm),B (mm),t (mm),T (mm)\n200x100 UB,200,100,6,10", "200x100 UB", "I", BEAM),
        ("name,h (mm),b (mm),tw (mm),tf (mm),I (cm4)\nIPE 200,200,100,6,10,2098", "IPE 200", "I", BEAM),
        ("name,A (cm2),Iy (cm4),Iz (cm4),I1 (cm4),I2 (cm4)\nP,19,180,180,286.6,73.4", "P", None, ANGLE),
        ("name,A (cm2),Iy (cm4),Iz (cm4),iv (cm)\nP,19,180,180,1.9655", "P", None, ANGLE),
        ("name,A (cm2),Ix (cm4),Iy (cm4),Ixy (cm4)\nP,19,180,180,-106.6", "P", None, ANGLE),
        ("name,A (cm2),Iy (cm4),Iz (cm4)\nL 100x10,19,180,180", "L 100x10", "angle", ANGLE),
        ("name,A (cm2),I (cm4)\nL100x100x10,19,180", "L100x100x10", "angle", ANGLE),
        ("name,b (mm),t (mm),A (cm2),Iy=Iz (cm4),Iv (cm4)\nL 100,100,10,19,180,73.4", "L 100", "angle", ANGLE),
        ("name,h (mm),b (mm),t (mm),A (cm2),Iy (cm4),Iz (cm4)\nP,100,100,10,19,180,180", "P", "angle", ANGLE),
        ("name,h (mm),b (mm),t (mm)\nL 100x10 St37,100,100,10", "L 100x10 St37", "angle", ANGLE),
        ("name,b (mm),t (mm),A (cm2),I (cm4)\nP,100,10,19,180", "P", "angle", ANGLE),
        ("name,Root radius (mm),A (cm2),Iy (cm4),Iz (cm4),Iv (cm4)\nP,12,19,180,180,73.4", "P", None, ANGLE),
        (
            'name,Area (cm2),"Second moment of area Axis y-y, z-z (cm4)",Second moment of area Axis v-v (cm4)\n'
            "L 100x100x10,19,180,73.4",
            "L 100x100x10",
            "angle",
            ANGLE,
        ),
        ("Winkel;a (mm);s (mm)\nL 100x10;100;10", "L 100x10", "angle", ANGLE),
        ("name,shape,width (mm),wall (mm)\nP,angle,100,10", "P", "angle", ANGLE),
        ("name,width (mm),wall (mm)\nFlat 100x10,100,10", "Flat 100x10", "rectangle", FLAT),
        ("name,width (mm),thickness (mm),mass (kg/m)\nP,100,10,7.85", "P", "rectangle", FLAT),
        ("name,width (mm),wall (mm),area (mm2)\nP,100,10,1000", "P", "rectangle", FLAT),
        ("name,h (mm),b (mm),t (mm),A (mm2),Iz (mm4)\nP,180,100,4,2176,3737000", "P", "rectangular tube", BOX),
        ("name,A (mm2),Iz (mm4)\nRHS 180x100x4,2176,3737000", "RHS 180x100x4", "rectangular tube", BOX),
        ("name,d (mm)\nRod 20,20", "Rod 20", "rod", (314.2, 7854)),
        ("name,b (mm),h (mm)\nC24 timber 50x150,50,150", "C24 timber 50x150", "rectangle", (7500, 1.5625e6)),
        ("name,type,b (in),t (in)\nP,flat,2 1/2,1/2", "P", "rectangle", (1.25 * INCH**2, 0.02604 * INCH**4)),
    ],
)
def test_a_row_is_read_as_published(read, text, name, shape, sizes):
    found, sections, _ = read(text)
    assert found[name] == pytest.approx(sizes, rel=0.005) and sections[name].shape == shape


def test_the_aisc_database_proves_its_inches_and_keeps_the_design_wall(read):
    found, sections, notes = read(
        f"{AISC},AISC_Manual_Label,W,A,d,Ix\n"
        "W,W8X16,W8X16,F,16,4.85,8,–,–,–,4,–,–,0.25,0.4,–,–,–,54,3.34,4.28,0.939,–,–,–,6 1/2,W200X24,24,3130,203,22\n"
        "L,L4X4X3/8,L4X4X3/8,F,9.8,2.86,4,–,–,–,–,–,4,–,–,0.375,–,–,4.36,1.23,4.36,1.23,1.77,0.787,0.63,–,L102,1,1,1,1\n"
        "HSS,HSS6X4X.250,HSS6X4X1/4,F,15.6,4.3,–,6,5.3,–,–,4,3.3,–,–,–,0.25,0.233,20.9,2.2,11.1,1.61,–,–,–,–,H,1,1,1,1\n"
        "2L,2L4X4X3/8,2L4X4X3/8,F,19.6,5.72,4,–,–,–,–,–,4,–,–,0.375,–,–,8.72,1.23,16,1.67,–,–,0.83,–,2L,1,1,1,1\n",
        length="ft",
    )
    inches = {name: (area / INCH**2, inertia / INCH**4) for name, (area, inertia) in found.items()}
    stated = {"W8X16": (4.85, 4.28), "L4X4X3/8": (2.86, 1.77), "HSS6X4X1/4": (4.3, 11.1), "2L4X4X3/8": (5.72, 8.72)}
    assert inches == {name: pytest.approx(sizes, rel=0.01) for name, sizes in stated.items()}
    box = sections["HSS6X4X1/4"]
    assert (12 * box.height, 12 * box.width, 12 * box.wall, box.finish) == pytest.approx((6, 4, 0.233, "cold"))
    assert "units to be in, in², in⁴" in notes and '"2L4X4X3/8": of unknown shape' in notes


def test_a_british_table_with_stacked_headings_and_sizes_printed_once(read):
    found, sections, notes = read(
        "Cold formed square hollow sections,,,,,,,\n"
        "Section designation,,Mass per metre,Area of section,Ratio for local buckling,Second moment of area,"
        "Radius of gyration,Torsional constant\n"
        "Size,Thickness,,,,,,\nh x h,t,,A,c / t,I,i,IT\nmm,mm,kg/m,cm2,,cm4,cm,cm4\n"
        "110 x 110,4.0,13.0,16.5,24.5,306,4.30,486\n,5.0 #,16.0,20.4,19.0,368,4.25,594\n"
        "# Check availability,,,,,,,\nDownloaded today,,,,,,,\n"
    )
    assert found["110 x 110 x 5.0"] == pytest.approx((2040, 3.68e6), rel=0.005)
    assert [(s.width, s.wall, s.finish) for s in sections.values()] == [(0.11, 0.004, "cold"), (0.11, 0.005, "cold")]
    assert "Caution" not in notes and "no section on line 9" in notes


def test_the_files_name_and_subheadings_give_the_shape(read):
    assert read("h (mm),b (mm),t (mm)\n100,100,10", "EqualAngles.csv")[0] == {
        "100 x 100 x 10": pytest.approx(ANGLE, 1e-3)
    }
    found = read("name,b (mm),t (mm)\nAngles,,\nP,100,10\nFlats,,\nQ,100,10")[0]
    assert found == {"P": pytest.approx(ANGLE, 1e-3), "Q": pytest.approx(FLAT, 1e-3)}


def test_a_language_code_in_the_files_name_is_no_shape(read):
    with pytest.raises(ProblemError, match="shape is not known"):
        read("name,b (mm),t (mm)\nP,100,10", "sections_pl.csv")


def test_a_tube_by_dimensions_alone_can_be_cold_formed(read):
    text = "name,b (mm),t (mm)\nSHS 180x12.5,180,12.5"
    assert read(text, cold=True)[0]["SHS 180x12.5"] == pytest.approx((7700, 3.41e7), rel=0.005)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("name,d (mm),t (mm),A (mm2),Ix (mm4),rx (mm)\nP,114.3,4,1386,2.111,39.0", TUBE),
        ("name,A (mm2),Ix (mm4),Iy (mm4),rx (mm),ry (mm)\nP,3080,2098,167,82.5,23.3", BEAM),
        ("name,D (mm),t (mm),A (cm2),mass (kg/m)\nP,114.3,4,1386,10.9", TUBE),
        ("name,D (mm),t (mm),A (mm2),r (cm)\nP,114.3,4,1386,39.0", TUBE),
    ],
)
def test_a_scale_that_the_other_columns_prove_is_corrected_with_a_caution(read, text, sizes):
    found, _, notes = read(text)
    assert found["P"] == pytest.approx(sizes, rel=0.005) and "Caution: sections.csv: the " in notes


@pytest.mark.parametrize(
    ("text", "length", "words"),
    [
        ("shape,OD,t\nPipe 1/2,0.84,0.109", "ft", r'"OD" has no unit.*"OD \(in\)"'),
        ("name,D,t\nP,60.3,4", "m", "has no unit"),
        ("name,D,t\nP,60.3,4", "in", "has no unit"),
        ("name,A,I\nP,2.2,3.0", "ft", "has no unit"),
        ("name,A (cm2),rmin\nP,19,19.7", "m", "has no unit"),
        ("name,area (cm2),iy,iz\nP,7.6,80,8.5", "m", "inertia or a radius"),
        ("name,A (cm2),Ix (cm4),Iy (furlongs)\nP,19,180,73", "m", "unit in .* is not known"),
        ("name,h (mm),b (mm),t (mm)\nP,75,75,8", "m", 'line 2, "P": its shape is not known'),
        ("name,b (mm),t (mm)\nL1,75,8", "m", "shape is not known"),
        ("name,h (mm),b (mm),t (mm),mass (kg/m)\nP,75,50,8,7.3", "m", "shape is not known"),  # an angle, or a tee
        ("name,d (mm)\nP,20", "m", "shape is not known"),
        ("name,type,A (cm2),Iy (cm4),Iz (cm4)\nP,angle,19,180,180", "m", "weakest axis"),
        ("name,A (cm2),Iy (cm4),Iz (cm4)\n100x100x10,19,180,180", "m", "weakest axis"),
        ("name,A (cm2),Ix (cm4)\nP,30.8,2098", "m", "weakest axis"),
        ("name,A (mm2),I (mm4)\nP,1386,2.111", "m", "impossible"),
        ("name,A (mm2),I (cm4)\nP,1386,2111000", "m", "impossible"),
        ("name,D (mm),t (mm),A (cm2)\nP,114.3,4,1386", "m", r'"A \(cm2\)" = 1386 does not fit the round tube'),
        ("name,d (mm),t (mm),A (mm2),I (cm4)\nP,114.3,4,1386,511", "m", "does not fit"),
        ("name,D (mm),t (mm),mass (kg/m)\nP,114.3,8,10.9", "m", "would weigh"),
        ("name,D (in),t (in)\nCHS 60.3x4,60.3,4", "m", "not the sizes in its name"),
        ("name,D (mm),t (mm)\nP,4,60", "m", "more than half"),
        ("name,A (cm2),Imin (cm4),rmin (cm)\nP,19,180,1.96", "m", "square of its radius"),
        ("name,A (cm2),I (cm4)\nP,19,73\nQ,20,-", "m", 'line 3, "Q": it has no "inertia"'),
        ("name,A (cm2),I (cm4)\nP,19,73\nQ,twenty,80", "m", "line 3.*not a number"),
        ("name,D (mm),t (mm)\nP,60,4\nname,D (in),t (in)\nQ,2,0.2", "m", "line 3: a second table"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(read, text, length, words):
    with pytest.raises(ProblemError, match=words):
        read(text, length=length)


def test_a_long_table_lists_the_rows_that_it_leaves_out(read):
    rows = [f"P{size},{size},{size if size in (52, 53, 70) else 3}" for size in range(50, 80)]
    found, _, notes = read("\n".join(["name,D (mm),t (mm)", *rows]))
    assert len(found) == 27 and "Caution: sections.csv: left out 3 rows, on lines 4-5, 22" in notes


def test_sloping_flanges_leave_the_inertia_unknown_and_the_note_names_the_columns(read):
    found, _, notes = read("name,h (mm),b (mm),tw (mm),tf (mm),A (cm2),stiffness\nUPN 200,200,75,8.5,11.5,32.2,148")
    assert found == {"UPN 200": (pytest.approx(3220), None)}
    assert '1 section from "name", "h (mm)"' in notes and 'not used: "stiffness"' in notes


def test_different_sections_of_one_name_are_told_apart(read):
    found = read("name,D (mm),t (mm),finish\n" + "".join(f"P{k},{60 + k},4,hot\n" for k in range(9)) + "P0,60,4,cold")[
        0
    ]
    assert {"P0 (hot)", "P0 (cold)"} < found.keys() and "P0" not in found
