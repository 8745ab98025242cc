"""The bytes of a DXF file as records of group codes.

ezdxf's document loader is not used: it refuses terse files, and its repairs delete entities without a word.
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.tools.codepage import toencoding

from truss.problem import limits
from truss.problem.errors import ProblemError, printable, quoted

Tag = tuple[int, Any]
COMMENT = 999


@dataclass
class Record:
    """An entity, or an entry of a table. A POLYLINE holds its VERTEX records, and a BLOCK its entities."""

    kind: str
    tags: list[Tag] = field(default_factory=list)
    children: list["Record"] = field(default_factory=list)

    def text(self, code: int, default: str = "") -> str:
        written = next((str(value).strip() for found, value in self.tags if found == code), "")
        return decode_dxf_unicode(written) if re.search(r"\\U\+[0-9A-F]{4}", written) else written or default

    def number(self, code: int, default: float = 0.0) -> float:
        return next((self._number(value) for found, value in self.tags if found == code), default)

    def whole(self, code: int, default: int = 0) -> int:
        return int(self.number(code, default))

    def numbers(self, code: int) -> list[float]:
        return [self._number(value) for found, value in self.tags if found == code]

    def point(self, code: int) -> np.ndarray:
        return np.array([self.number(code), self.number(code + 10), self.number(code + 20)])

    def rows(self, first: int, *others: int) -> np.ndarray:
        """Returns a row for each repeat of the `first` code, with the values of the `others` after it, or zeros."""
        rows: list[list[float]] = []
        for code, value in self.tags:
            if code == first:
                rows.append([self._number(value)] + [0.0] * len(others))
            elif rows and code in others:
                rows[-1][1 + others.index(code)] = self._number(value)
        return np.array(rows).reshape(-1, 1 + len(others))

    def damage_error(self, fault: str) -> ProblemError:
        name = printable(self.kind[:30])
        return ProblemError(
            f"a {name} on layer {quoted(self.text(8, '0'))} is damaged: {fault}. Export the drawing again."
        )

    def _number(self, value: Any) -> float:
        try:
            # Some exporters follow the computer's locale. None of them groups thousands.
            number = float(value.replace(",", ".") if isinstance(value, str) else value)
        except ValueError:
            raise self.damage_error(f"{quoted(value)} is not a number") from None
        if not abs(number) <= limits.LARGEST:
            raise self.damage_error(f"{number:g} is not a usable number")
        return number


@dataclass
class Document:
    """The parts of a DXF file that are read. Names are case-folded, since CAD programs ignore their case."""

    units_code: int = 0
    layers: dict[str, Record] = field(default_factory=dict)
    linetypes: dict[str, Record] = field(default_factory=dict)
    blocks: dict[str, Record] = field(default_factory=dict)
    entities: list[Record] = field(default_factory=list)
    is_unfinished: bool = False  # nothing marks the end of its entities


def read_document(data: bytes) -> Document:
    if re.match(rb"AC1\d{3}\0", data):
        raise ProblemError("this is a DWG file, not a DXF file. Save it as DXF in your CAD program.")
    tags = _binary_tags(data) if data.startswith(b"AutoCAD Binary DXF") else _text_tags(_decode(data))
    sections, unfinished = _sections(tags)
    if unfinished and "TABLES" in sections and (unfinished == "ENTITIES" or "ENTITIES" not in sections):
        # A program that writes tables also ends its sections, so the rest was lost.
        raise ProblemError("this DXF file is cut off. Export the drawing again.")
    if "ENTITIES" not in sections:
        raise ProblemError("this is not a readable DXF file: it has no ENTITIES section.")
    tables = sections.get("TABLES", [])
    return Document(
        _units_code(sections.get("HEADER", [])),
        _by_name(tables, "LAYER"),
        _by_name(tables, "LTYPE"),
        _by_name(_nest_records(sections.get("BLOCKS", [])), "BLOCK"),
        _nest_records(sections["ENTITIES"]),
        unfinished == "ENTITIES",
    )


def _decode(data: bytes) -> str:
    """Decodes a DXF file: UTF-8 since AutoCAD 2007, else the code page that it names, or an editor's UTF-16."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if b"\0" in data[:4]:
        is_big_endian = data.startswith((codecs.BOM_UTF16_BE, b"\0"))
        return data.decode("utf-16-be" if is_big_endian else "utf-16-le", "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data)
        return data.removeprefix(codecs.BOM_UTF8).decode(toencoding(page[1].decode() if page else ""), "replace")


def _text_tags(text: str) -> Iterator[Tag]:
    lines = enumerate(re.split("\r*\n|\r", text.lstrip("\ufeff").rstrip("\x1a\0 \t\r\n")), 1)
    for number, line in lines:
        if not line.strip():
            continue
        try:
            code = int(line)
        except ValueError:
            raise ProblemError(
                f"this is not a readable DXF file: line {number} has {quoted(line)} where a group code belongs."
            ) from None
        yield code, next(lines, (0, ""))[1]


def _binary_tags(data: bytes) -> Iterator[Tag]:
    try:
        yield from ((tag.code, tag.value) for tag in binary_tags_loader(data))
    except Exception:  # ezdxf reports damaged bytes with errors of many kinds
        raise ProblemError("this binary DXF file is damaged or cut off. Export the drawing again.") from None


def _sections(tags: Iterator[Tag]) -> tuple[dict[str, list[Record]], str]:
    """Returns the records of each section, the SECTION record first; and the name of a section that never ended."""
    sections: dict[str, list[Record]] = {}
    record, name = Record(""), ""
    for code, value in tags:
        if code == 0:
            record = Record(str(value).strip().upper())
            if record.kind == "EOF":
                return sections, ""
            if record.kind in ("SECTION", "ENDSEC"):
                name = ""
            elif name:
                sections[name].append(record)
        elif code == 2 and record.kind == "SECTION" and not name:
            name = str(value).strip().upper()
            sections.setdefault(name, []).append(record)
        elif code != COMMENT:
            record.tags.append((code, value))
    return sections, name


def _nest_records(records: list[Record]) -> list[Record]:
    top: list[Record] = []
    siblings = top
    for record in records:
        if record.kind == "BLOCK":
            top.append(record)
            siblings = record.children
        elif record.kind == "ENDBLK":
            siblings = top
        elif record.kind == "VERTEX" and siblings and siblings[-1].kind == "POLYLINE":
            siblings[-1].children.append(record)
        elif record.kind not in ("SECTION", "SEQEND"):
            siblings.append(record)
    return top


def _by_name(records: list[Record], kind: str) -> dict[str, Record]:
    return {record.text(2).casefold(): record for record in records if record.kind == kind}


def _units_code(header: list[Record]) -> int:
    tags = [tag for record in header for tag in record.tags]
    for (code, name), setting in pairwise(tags):
        if code == 9 and str(name).strip().upper() == "$INSUNITS":
            return Record("$INSUNITS", [setting]).whole(setting[0])
    return 0
