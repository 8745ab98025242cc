"""STL and OBJ files, as other programs write them."""

import base64

import numpy as np
import pytest
import trimesh

import truss
from meshes import l_block, obj_text

PART = trimesh.creation.annulus(0.1, 0.3, 0.2, sections=12)
BINARY, TEXT = PART.export(file_type="stl"), PART.export(file_type="stl_ascii")
FILES = {
    "binary.stl": BINARY,
    "solid-header.STL": b"solid part".ljust(80) + BINARY[80:],
    "uncounted.stl": BINARY[:80] + bytes(4) + BINARY[84:],
    "padded.stl": BINARY + b"\0\0",
    "text.stl": TEXT.encode(),
    "windows.stl": TEXT.upper().replace("\n", "\r\n").encode("utf-16"),
    "commas.stl": TEXT.replace(".", ",").encode(),
    "part.obj": PART.export(file_type="obj", include_normals=True).encode(),
}


def read(folder, name, content, more=""):
    (folder / name).write_bytes(content)
    text = f'load = [{{ at = "top", force = [0, 1, 0] }}]\n[domain]\nsolid = "{name}"\ngrid = [5, 5, 5]\n{more}'
    (folder / "p.toml").write_text(text)
    return truss.read(folder / "p.toml")


@pytest.mark.parametrize("name", FILES)
def test_every_form_gives_the_same_solid(tmp_path, name):
    solid = read(tmp_path, name, FILES[name]).domain.solid
    assert len(solid.vertices) == 48 and solid.volume == pytest.approx(PART.volume, rel=1e-6)
    assert solid.vertices.max(axis=0).tolist() == [0.3, 0.3, 0.1]


def test_a_mesh_in_another_unit(tmp_path):
    more = 'mesh_unit = "mm"\n[units]\nlength = "m"\nforce = "kN"'
    assert read(tmp_path, "l.obj", obj_text(l_block()).encode(), more).domain.solid.volume == pytest.approx(24e-9)


def test_faces_that_are_not_convex(tmp_path):
    outline = [[4, 2], [2, 2], [2, 4], [0, 4], [0, 0], [4, 0]]
    sides = [[k, (k + 1) % 6, (k + 1) % 6 + 6, k + 6] for k in range(6)]
    prism = {"vertices": [[*p, z] for z in (0, 2) for p in outline], "faces": [range(5, -1, -1), range(6, 12), *sides]}
    solid = read(tmp_path, "l.obj", obj_text(prism).encode()).domain.solid
    assert np.linalg.norm(solid.areas, axis=1).sum() == pytest.approx(56)


@pytest.mark.parametrize(
    ("name", "content", "says"),
    [
        ("open.stl", BINARY[:80] + bytes(4) + BINARY[134:], "open.stl: the mesh is not closed.* 3 edges"),
        ("cut.stl", BINARY[:-70], "cut off"),
        ("cut-text.stl", TEXT[: TEXT.rindex("vertex")].encode(), "cut off"),
        ("empty.stl", b"", "found no faces"),
        ("lines.obj", b"v 0 0 0\nv 1 0 0\nl 1 2\n", '"nodes" and "bars"'),
        ("missing.obj", b"v 0 0 0\nv 1 0 0\nf 1 2 3\n", "line 3: a face needs"),
        ("part.step", b"ISO-10303-21;", "must be a .stl or an .obj"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, name, content, says):
    with pytest.raises(truss.ProblemError, match=says):
        read(tmp_path, name, content)


def test_the_page_opens_no_mesh_by_its_name(tmp_path):
    from truss.web.uploads import open_files

    (tmp_path / "part.stl").write_bytes(BINARY)
    text = f"[domain]\nsolid = '{tmp_path / 'part.stl'}'\ngrid = [5, 5, 5]"
    with pytest.raises(truss.ProblemError, match="opens no file by name"):
        open_files({"files": [{"name": "p.toml", "content": base64.b64encode(text.encode()).decode()}]})
