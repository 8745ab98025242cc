"""An Abaqus or CalculiX deck as one mesh, with each instance of a part in its place."""

import contextlib
import re
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from truss.problem import limits
from truss.problem.errors import ProblemError, printable, quoted
from truss.problem.model import validate_units
from truss.reading.models.abaqus_blocks import Block, fields_of, read_blocks
from truss.reading.models.abaqus_part import KEYWORDS, Part
from truss.reading.models.lines import Files
from truss.reading.models.mesh import Mesh, clean_point

_UNREAD_GEOMETRY = ("NCOPY", "NFILL", "NMAP", "ELCOPY", "IMPORT", "SYMMETRICMODELGENERATION")
_STRUCTURAL = re.compile(
    "EQUATION|MPC|TIE|RIGIDBODY|(KINEMATIC|DISTRIBUTING)?COUPLING|CONTACT(PAIR)?|EMBEDDEDELEMENT|MODELCHANGE"
    "|IMPERFECTION|NOCOMPRESSION|NOTENSION|PRE-TENSIONSECTION|INITIALCONDITIONS|RELEASE"
)
# What the other keywords are listed as. Those that only order the deck or ask for output are not listed.
_KINDS = {
    "supports": "BOUNDARY|TRANSFORM",
    "loads": "[CD]S?LOAD|TEMPERATURE|AMPLITUDE",
    "materials": "MATERIAL|ELASTIC|PLASTIC|DENSITY|EXPANSION",
    "steps": "STEP|STATIC|FREQUENCY|BUCKLE|DYNAMIC",
    "": "HEADING|PARAMETER|NSET|SYSTEM|PART|ASSEMBLY|INSTANCE|END.*|RESTART|.*(PRINT|FILE|OUTPUT)|"
    + "|".join(KEYWORDS),
}


def read_abaqus(files: Files) -> Mesh:
    """Read a deck. With several instances, or nodes outside the only one, ids are as in "Left.7"."""
    blocks = read_blocks(files)
    moduli = _read_moduli(blocks)
    outside, parts, instances = _split(blocks)
    mesh = Part(outside, moduli).mesh
    if not instances and len(parts) == 1 and not mesh.nodes:
        mesh, parts = Part([*parts.popitem()[1], *outside], moduli).mesh, {}
    _list_left_out(blocks, mesh)
    is_alone, spellings = len(instances) == 1 and not mesh.elements, {}
    if is_alone and mesh.nodes:
        mesh.others.append("reference points")
        mesh.nodes.clear()
    for head, *own in instances:
        if head.name("PART") not in parts:
            raise head.line.fault(f"there is no part {quoted(head.options.get('PART', ''))}. Add its *PART.")
        if not head.name("NAME") or head.name("NAME") in spellings:
            raise head.line.fault("each *INSTANCE needs a NAME of its own.")
        spellings[head.name("NAME")] = prefix = "" if is_alone else printable(head.options["NAME"]) + "."
        _place(Part([*parts[head.name("PART")], *own], moduli).mesh, head, prefix, mesh)
    for element in mesh.elements if len(spellings) > 1 or not is_alone else ():
        named = (node.rpartition(".") for node in element.nodes)
        element.nodes = tuple(spellings.get(owner, owner + dot) + number for owner, dot, number in named)
    placed = {head.name("PART") for head, *_ in instances}
    mesh.structure += [f"the part {quoted(name)} with no instance" for name in parts if name not in placed]
    if blocks and [line.text for line in blocks[0].data] == ["A pin-jointed truss"]:
        _read_own_units(files, mesh)
    return mesh


def _read_own_units(files: Files, mesh: Mesh) -> None:
    """Take the units from the comment in which our own export states them."""
    for line in files.read()[:6]:
        if stated := re.fullmatch(r"\*\* Units: (.+), (.+)", line.text):
            with contextlib.suppress(ProblemError):
                mesh.units = validate_units({"length": stated[1], "force": stated[2]})


def _split(blocks: list[Block]) -> tuple[list[Block], dict[str, list[Block]], list[list[Block]]]:
    """Return the blocks outside all parts, those of each part, and those of each instance after its own."""
    outside, parts, instances = list[Block](), dict[str, list[Block]](), list[list[Block]]()
    current = outside
    for block in blocks:
        if block.keyword == "PART":
            current = parts.setdefault(block.name("NAME"), [])
        elif block.keyword == "INSTANCE":
            instances.append(current := [block])
        elif block.keyword in ("ENDPART", "ENDINSTANCE"):
            current = outside
        else:
            current.append(block)
    return outside, parts, instances


def _read_moduli(blocks: list[Block]) -> dict[str, float]:
    """Return the moduli of the isotropic materials that have just one, by their names."""
    moduli, name = {}, ""
    for block in blocks:
        if block.keyword == "MATERIAL":
            name = block.name("NAME")
        elif block.keyword == "ELASTIC" and block.name("TYPE") in ("", "ISO", "ISOTROPIC") and len(block.data) == 1:
            with contextlib.suppress(ProblemError):  # the summary says when bars have no modulus
                moduli[name] = block.data[0].real(fields_of(block.data[0])[0])
    return moduli


def _list_left_out(blocks: list[Block], mesh: Mesh) -> None:
    for block in blocks:
        if block.keyword in _UNREAD_GEOMETRY or (block.keyword == "SYSTEM" and block.data):
            raise block.line.fault(
                f"{block.title} makes or moves nodes or elements, and is not read. List them under *NODE and "
                "*ELEMENT in global coordinates, as a pre-processor writes them."
            )
        if _STRUCTURAL.fullmatch(block.keyword):
            mesh.structure.append(block.title)
        elif kind := next((kind for kind, words in _KINDS.items() if re.fullmatch(words, block.keyword)), block.title):
            mesh.others.append(kind)


def _place(part: Mesh, head: Block, prefix: str, mesh: Mesh) -> None:
    """Add an instance of a part, which is first shifted and then turned about an axis through two points."""
    points = np.array([point for point, _ in part.nodes.values()]).reshape(-1, 3)
    for index, line in enumerate(head.data):
        numbers = np.array([line.real(field, 0.0) for field in fields_of(line)])
        if index == 0 and len(numbers) <= 3:
            points = points + np.pad(numbers, (0, 3 - len(numbers)))
        elif line is head.data[-1] and len(numbers) == 7 and (size := np.linalg.norm(numbers[3:6] - numbers[:3])):
            turn = Rotation.from_rotvec((numbers[3:6] - numbers[:3]) / size * np.radians(numbers[6]))
            points = numbers[:3] + (points - numbers[:3]) @ turn.as_matrix().T
        else:
            raise line.fault("an instance takes a shift, and then a line with two points of an axis and an angle.")
    for (name, (point, line)), moved in zip(part.nodes.items(), points):
        mesh.add_node(prefix + name, clean_point(moved) if head.data else point, line)
    for element in part.elements:
        nodes = tuple(prefix + node for node in element.nodes)
        mesh.elements.append(replace(element, name=prefix + element.name, nodes=nodes))
    mesh.structure += part.structure
    limits.at_most(len(mesh.elements), limits.OWN_BARS, "bars")
    limits.at_most(len(mesh.nodes), limits.OWN_BARS, "nodes")
