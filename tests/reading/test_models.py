"""Models of other programs, against nodes, bars and areas that are known by hand."""

import base64
import math

import numpy as np
import pytest

import truss
from truss.web.uploads import open_files

NODES = "*NODE\n10, 0, 0\n20, 4., 0\n30, 4, 3\n"
BARS = "*ELEMENT, TYPE=T2D2, ELSET=All\n1, 10, 20\n2, 20, 30\n3, 30, 10\n"
STEEL = "*Solid Section, elset=ALL, material=S\n2e-3,\n*Material, name=s\n*Elastic\n2.1e8, .3\n"
BULK = """SOL 101
CEND
BEGIN BULK
GRID          10              0.      0.      0.
GRID*                 20                           40.-1              0.+A
*A                    0.
GRID,30,7,5.,36.86989764584402,-1.
CORD2C,7,,0.,0.,1.,0.,0.,2.,+C
+C,1.,0.,1.
CROD\t1\t5\t10\t20 $ a comment
CONROD,2,20,30,1,2.-3
CBAR,3,6,30,10,0.,0.,1.
PROD,5,1,.002
PBARL,6,1,,BAR
,.04,.05
MAT1,1,2.1+8,,.3
ENDDATA
"""
TRIANGLES = {
    "a.inp": NODES + BARS + STEEL,
    "b.inp": "*NODE\n10,0,5,0\n20,4,5,0\n30,4,5,3\n40,2,5,0\n*ELEMENT,TYPE=T3D3\n1,10,40,20\n*ELEMENT,TYPE=T3D2\n"
    "2,20,30\n3,30,10\n*ELSET,ELSET=A,GENERATE\n1,3,2\n*ELSET,ELSET=ALL\nA,2\n" + STEEL,
    "a.bdf": BULK,
    "a.dat": BULK,
}


def read(folder, name, text, force=(0, -1), more=""):
    (folder / name).write_text(text)
    (folder / "p.toml").write_text(
        f'load = [{{at = "top", force = {list(force)}}}]\n{more}\n[domain]\nnodes = "{name}"\nbars = "{name}"'
    )
    return truss.read(folder / "p.toml")


@pytest.mark.parametrize("name", TRIANGLES)
def test_ids_areas_and_moduli_are_kept(tmp_path, name):
    domain = read(tmp_path, name, TRIANGLES[name]).domain
    assert np.array(domain.nodes) == pytest.approx(np.array([[0, 0], [4, 0], [4, 3]]))
    assert (domain.node_ids, domain.bar_ids) == (("10", "20", "30"), ("1", "2", "3"))
    assert domain.bars == ((0, 1), (1, 2), (2, 0)) and domain.moduli == (2.1e8,) * 3
    assert domain.areas == pytest.approx([0.002] * 3)


def test_obj_polylines_share_their_points(tmp_path):
    domain = read(tmp_path, "a.obj", "v 0 0 0\nv 4 0 0\nv 4 3 0\nl 1/1 2 \\\n3\nv 4 3 0\nv 0 0 0\nl -2 -1").domain
    assert domain.nodes == ((0, 0), (4, 0), (4, 3)) and domain.bars == ((0, 1), (1, 2), (2, 0))


def test_an_instance_is_shifted_and_then_turned(tmp_path):
    (tmp_path / "mesh.inp").write_text(NODES + BARS)
    deck = "*Part, name=P\n*Include, input=mesh.inp\n*End Part\n*Instance, name=One, part=P\n*End Instance\n"
    deck += "*Instance, name=Two, part=P\n1, 0, 2\n0, 0, 0, 0, 0, 1, 90\n*End Instance"
    domain = read(tmp_path, "a.inp", deck, (0, -1, 0)).domain
    assert domain.nodes[3:] == ((0, 1, 2), (0, 5, 2), (-3, 5, 2)) and domain.node_ids[3] == "Two.10"


def test_what_is_not_taken_is_said(tmp_path):
    deck = NODES + BARS.replace("T2D2", "B21") + "*ELEMENT, TYPE=S3\n9,10,20,30\n*BOUNDARY\n10,1,2\n"
    deck += "*BEAM SECTION, ELSET=ALL, SECTION=PIPE, MATERIAL=S\n.05,.01\n*MATERIAL,NAME=S\n*ELASTIC\n2.1e8"
    problem = read(tmp_path, "a.inp", deck, more="[material]\nmodulus = 210000")
    said = " ".join(text for label, text in problem.notes if label == "Caution")
    assert "pin-ended" in said and "S3 elements" in said and "the problem's modulus" in said
    assert "supports" in problem.notes[1].text and problem.domain.moduli is None
    assert problem.domain.areas[0] == pytest.approx(math.pi * (0.05**2 - 0.04**2))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.inp", NODES + BARS + "4, 10, 99", "line 9: element 4 joins node 99"),
        ("a.inp", "*INCLUDE, INPUT=../other.inp", "outside the problem's folder"),
        ("a.inp", "*INCLUDE, INPUT=a.inp", "includes itself"),
        ("a.inp", NODES + "*NCOPY\n" + BARS, "line 5: .NCOPY"),
        ("a.inp", NODES + "40, 4, 3\n" + BARS + "4, 10, 40", "nodes 30 and 40 are both"),
        ("a.bdf", BULK.replace("30,7", "30,8"), "line 7: coordinate system 8"),
        ("a.bdf", "GRID 1 0 0. 0. 0.", "line 1: .* commas"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nl 0 1", "line 3: .* count from 1"),
    ],
)
def test_doubts_are_refused_with_their_line(tmp_path, name, text, words):
    with pytest.raises(truss.ProblemError, match=words):
        read(tmp_path, name, text)


def test_our_own_deck_reads_back_in_other_units(tmp_path):
    more = 'support = [{at = "bottom"}]\nunits = {length = "m", force = "kN"}'
    design = truss.optimize(read(tmp_path, "a.obj", "v 0 0 0\nv 4 0 0\nv 2 3 0\nl 1 3 2", more=more))
    design.save(tmp_path / "own.inp")
    domain = read(tmp_path, "b.inp", (tmp_path / "own.inp").read_text(), more=more.replace('"m"', '"mm"')).domain
    assert domain.nodes == ((0, 0), (4000, 0), (2000, 3000))
    assert domain.areas == pytest.approx([1e6 * member.area for member in design.members])


def test_the_page_opens_a_model_with_its_included_file():
    texts = {"mesh.inp": NODES + BARS, "main.inp": "*INCLUDE, INPUT=mesh.inp\n" + STEEL}
    files = [{"name": name, "content": base64.b64encode(text.encode()).decode()} for name, text in texts.items()]
    assert list(open_files({"files": files, "present": {}})["problem"]["domain"]["areas"]) == [0.002] * 3
