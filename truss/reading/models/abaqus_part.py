"""The nodes, line elements, sets and sections of one part of an Abaqus or CalculiX deck."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from truss.problem import limits
from truss.problem.errors import quoted
from truss.reading.models import areas
from truss.reading.models.abaqus_blocks import Block, fields_of, name_key
from truss.reading.models.lines import Line
from truss.reading.models.mesh import Element, Mesh, clean_point, to_rectangular

# Trusses by their count of nodes; beams, pipes and frames by their order; and CalculiX's Timoshenko beam.
_LINE_TYPE = re.compile(r"T[23]D(?P<nodes>[23])[HTE]?|(?:B|PIPE)[23](?P<order>[123])(?:R|H|OS|OSH)?|FRAME[23]D|U1")
SECTIONS = ("SOLIDSECTION", "BEAMSECTION", "BEAMGENERALSECTION", "FRAMESECTION")
KEYWORDS = ("NODE", "NGEN", "ELEMENT", "ELGEN", "ELSET", *SECTIONS)


class Part:
    """This reads a part's blocks into its `mesh`. `moduli` are those of the deck's materials, by name."""

    def __init__(self, blocks: list[Block], moduli: dict[str, float]) -> None:
        self.mesh, self.moduli = Mesh(), moduli
        self._elements: dict[int, Element] = {}
        self._sets: dict[str, list[range]] = {}
        readers = {
            "NODE": self._read_nodes,
            "NGEN": self._generate_nodes,
            "ELEMENT": self._read_elements,
            "ELGEN": self._generate_elements,
            "ELSET": self._read_set,
        }
        for block in blocks:
            if block.keyword in readers:
                readers[block.keyword](block)
        for block in blocks:
            if block.keyword in SECTIONS:
                self._read_section(block)
        self.mesh.elements = [self._elements[number] for number in sorted(self._elements)]

    def _read_nodes(self, block: Block) -> None:
        if (system := block.name("SYSTEM") or "R") not in ("R", "C"):
            raise block.line.fault("only rectangular and cylindrical coordinates are read. Write these as x, y, z.")
        for line in block.data:
            number, *fields = fields_of(line)
            if len(fields) in (4, 5) or len(fields) > 6:  # three more would be a normal
                raise line.fault("a node has its number and up to three coordinates. Use decimal points.")
            point = tuple(line.real(field, 0.0) for field in [*fields, "", "", ""][:3])
            point = point if system == "R" else clean_point(to_rectangular(system, point))
            self.mesh.add_node(str(line.whole(number)), point, line)

    def _generate_nodes(self, block: Block) -> None:
        if block.name("LINE") not in ("", "L"):
            raise block.line.fault("*NGEN is read only along straight lines. List these nodes under *NODE.")
        for line in block.data:
            fields = [*fields_of(line), "", ""]
            numbers = _range(line, fields)
            ends = [self.mesh.nodes.get(str(line.whole(field))) for field in fields[:2]]
            if not (ends[0] and ends[1] and numbers[-1] == line.whole(fields[1])):
                raise line.fault("*NGEN needs two nodes that are given above it, and a step that joins their numbers.")
            if len(self.mesh.nodes) + len(numbers) > limits.NODES:
                raise line.fault(f"this makes more nodes than the limit of {limits.NODES:,}.")
            for number, point in zip(numbers[1:-1], np.linspace(ends[0][0], ends[1][0], len(numbers))[1:-1]):
                self.mesh.add_node(str(number), clean_point(point), line)

    def _read_elements(self, block: Block) -> None:
        if not block.name("TYPE"):
            raise block.line.fault("*ELEMENT needs its type, as in TYPE=T3D2.")
        if not (kind := _LINE_TYPE.fullmatch(block.name("TYPE"))):
            self.mesh.structure.append(f"{block.name('TYPE')[:20]} elements")
            return
        count, is_beam = 3 if kind["nodes"] == "3" or kind["order"] == "2" else 2, not kind["nodes"]
        for line, fields in _records(block.data, 1 + count):
            # A beam may have one more node, which only turns its section.
            if not count < len(fields) <= count + (2 if is_beam else 1):
                raise line.fault(f"a {kind[0]} element needs its number and {count} nodes, with commas between.")
            nodes = tuple(name_key(f) if f[:1].isalpha() else str(line.whole(f)) for f in fields[1 : 1 + count])
            self._add(Element(str(line.whole(fields[0])), nodes, line, is_beam), block)

    def _add(self, element: Element, block: Block) -> None:
        if (first := self._elements.setdefault(number := int(element.name), element)) is not element:
            raise element.line.fault(f"element {number} is on {first.line.where} too. Give each its own number.")
        if name := block.name("ELSET"):
            self._sets.setdefault(name, []).append(range(number, number + 1))

    def _generate_elements(self, block: Block) -> None:
        for line in block.data:
            first, *steps = (line.whole(field, 1) for field in [*fields_of(line), *[""] * 9][:10])
            if (master := self._elements.get(first)) is None and self.mesh.structure:
                continue  # it is of a type that is not taken
            if master is None or not all(node.isdecimal() for node in master.nodes):
                raise line.fault(f"*ELGEN copies element {first}, which must be given above it.")
            if min(steps[::3]) < 1 or len(self._elements) + steps[0] * steps[3] * steps[6] > limits.OWN_BARS:
                raise line.fault(f"*ELGEN must make from 1 to {limits.OWN_BARS:,} elements.")
            self._sets.setdefault(block.name("ELSET"), []).append(range(first, first + 1))
            for copy in filter(any, product(*map(range, steps[::3]))):
                shift, step = (sum(k * size for k, size in zip(copy, steps[start::3])) for start in (1, 2))
                nodes = tuple(str(int(node) + shift) for node in master.nodes)
                self._add(replace(master, name=str(first + step), nodes=nodes, line=line), block)

    def _read_set(self, block: Block) -> None:
        if "INSTANCE" in block.options:  # these serve loads and output; sections are given within parts
            return
        members = list(self._sets.get(block.name("ELSET"), []))
        for line in block.data:
            if "GENERATE" in block.options:
                members.append(_range(line, [*fields_of(line), "", ""]))
                continue
            for field in filter(None, fields_of(line)):
                if re.match(r"[\d\s]+$", field):
                    members.append(range(number := line.whole(field), number + 1))
                else:
                    members += self._sets.get(name_key(field), [])
        self._sets[block.name("ELSET")] = list(dict.fromkeys(members))

    def _read_section(self, block: Block) -> None:
        numbers: set[int] = set()
        for span in self._sets.get(block.name("ELSET"), []) if block.name("ELSET") else []:
            fewer = span if len(span) < len(self._elements) else self._elements
            numbers.update(number for number in fewer if number in span and number in self._elements)
        if not numbers:
            return
        area, modulus = _area_of(block), self.moduli.get(block.name("MATERIAL")) or _own_modulus(block)
        for element in (self._elements[number] for number in numbers):
            if element.area is not None and (element.area, element.modulus) != (area, modulus):
                name = quoted(block.options["ELSET"])
                raise block.line.fault(f"element {element.name} of {name} has another section already. Keep one.")
            # The number under a beam's *SOLID SECTION is no area.
            element.area = None if element.is_beam and block.keyword == "SOLIDSECTION" else area
            element.modulus = modulus


def _records(lines: list[Line], size: int) -> Iterator[tuple[Line, list[str]]]:
    """Yield each element's fields, which go on over the next line after a last comma."""
    fields: list[str] = []
    for line in lines:
        fields += fields_of(line)
        if len(fields) >= size or not line.text.endswith(",") or line is lines[-1]:
            yield line, fields
            fields = []


def _range(line: Line, fields: list[str]) -> range:
    first, last, step = line.whole(fields[0]), line.whole(fields[1]), line.whole(fields[2], 1)
    if step == 0 or (last - first) * step < 0:
        raise line.fault("a range needs its first number, its last, and a step that leads from one to the other.")
    return range(first, last + (1 if step > 0 else -1), step)


def _area_of(block: Block) -> float | None:
    if not block.data or "NODALTHICKNESS" in block.options or "TAPER" in block.options:
        return None
    line, shape = block.data[0], block.name("SECTION") or "GENERAL"
    if block.keyword == "SOLIDSECTION" and len(fields_of(line)) > 1:
        raise line.fault("a truss's section has one number, its area. Use a decimal point.")
    if shape in ("GENERAL", "NONLINEARGENERAL"):
        return line.real(fields_of(line)[0], 0.0)
    if all(shape != name for name, _ in areas.ABAQUS):
        return None
    return areas.section_area(areas.ABAQUS, shape, [line.real(field, 0.0) for field in fields_of(line)])


def _own_modulus(block: Block) -> float | None:
    """Return the modulus that a general section gives on its third line, where it names no material."""
    if block.keyword not in SECTIONS[2:] or len(block.data) != 3 or block.name("SECTION") == "ARBITRARY":
        return None
    return block.data[2].real(fields_of(block.data[2])[0], 0.0)
