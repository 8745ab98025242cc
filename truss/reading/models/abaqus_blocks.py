"""An Abaqus or CalculiX deck, cut into its keywords and their data lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from truss.reading.models.lines import Files, Line


@dataclass
class Block:
    """A block is a `keyword` and its `options`, in capitals and without spaces, and the data lines under it."""

    keyword: str
    options: dict[str, str]
    line: Line
    data: list[Line] = field(default_factory=list)

    @property
    def title(self) -> str:
        return " ".join(self.line.text.partition(",")[0].upper().split())[:40]

    def name(self, option: str) -> str:
        """Return an option's value in the form in which names match."""
        return name_key(self.options.get(option, ""))


def name_key(name: str) -> str:
    return "".join(name.replace('"', "").upper().split())


def fields_of(line: Line) -> list[str]:
    return [text.strip() for text in line.text.rstrip(", \t").split(",")]


def read_blocks(files: Files) -> list[Block]:
    """Return the blocks, with included files in their places, and parameters that are plain numbers filled in."""
    blocks: list[Block] = []
    parameters: dict[str, str] = {}
    for line in _with_includes(files.read(), files):
        if "<" in line.text:
            line = line._replace(text=re.sub(r"<(\w+)>", lambda name: parameters.get(name[1], name[0]), line.text))
        if line.text.startswith("*"):
            blocks.append(_keyword(line))
        elif blocks and blocks[-1].keyword == "PARAMETER":
            name, _, value = (part.strip() for part in line.text.partition("#")[0].partition("="))
            parameters[name] = value if re.fullmatch(r"[+-]?[\d.]+([eE][+-]?\d+)?", value) else f"<{name}>"
        elif blocks:
            blocks[-1].data.append(line)
        elif re.match(r"\d+\s*,", line.text):
            raise line.fault("these numbers come before any keyword. Put *NODE or *ELEMENT above them.")
    return blocks


def _keyword(line: Line) -> Block:
    keyword, *options = re.findall(r'(?:"[^"]*"|[^,])+', line.text)
    pairs = (option.partition("=") for option in options)
    return Block(name_key(keyword[1:]), {name_key(key): value.strip(' \t"') for key, _, value in pairs}, line)


def _with_includes(lines: list[Line], files: Files) -> Iterator[Line]:
    for line in _joined(lines):
        block = _keyword(line) if line.text.startswith("*") else None
        if block is None or block.keyword != "INCLUDE":
            yield line
        if block and (block.keyword == "INCLUDE" or (block.keyword in ("NODE", "ELEMENT") and block.name("INPUT"))):
            with files.include(block.options.get("INPUT", ""), line) as included:
                yield from _with_includes(included, files)


def _joined(lines: list[Line]) -> list[Line]:
    """Drop the comments, and join each keyword's line to the options that continue it."""
    kept: list[Line] = []
    for line in lines:
        if (text := line.text.strip()).startswith("**"):
            continue
        last = kept[-1].text if kept else ""
        if last.startswith("*") and last.endswith(",") and re.match(r"(?i)[a-z ]+=|generate|internal", text):
            kept[-1] = kept[-1]._replace(text=last + text)
        else:
            kept.append(line if text == line.text else line._replace(text=text))
    return kept
