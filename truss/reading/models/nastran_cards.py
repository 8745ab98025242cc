"""The bulk data of a Nastran deck, cut into cards of small, large or free fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from truss.problem.errors import quoted
from truss.reading.models.lines import Files, Line


@dataclass
class Card:
    """A card has its `name`, and its `fields` counted from 0 through all its lines, eight to a small line."""

    name: str
    fields: list[str]
    line: Line

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def real(self, index: int, blank: float = 0.0) -> float:
        return self.line.real(self.text(index), blank)

    def whole(self, index: int, blank: int | None = None) -> int:
        return self.line.whole(self.text(index), blank)


def read_cards(files: Files, needed: frozenset[str]) -> list[Card]:
    """Return the cards. Doubts about the layout are refused only on those whose names are `needed`."""
    cards: list[Card] = []
    awaited: dict[str, Card] = {}  # by the mark that their last line ends in
    for line in _bulk_lines(list(_with_includes(files.read(), files))):
        head, fields, mark = _split(line)
        if head.startswith("=") and cards and cards[-1].name in needed:
            raise line.fault("cards that repeat the one above with = are not read. Write each card in full.")
        if not head or head[0] in "+*":
            if not cards:
                continue
            card = cards[-1] if not head[1:] else awaited.pop(head[1:].strip(), cards[-1])
            if len(fields) > 4:
                card.fields += [""] * (-len(card.fields) % 8)
            card.fields += fields
        else:
            if (word := re.split(r"[^A-Z0-9]", head)[0]) in needed and head.rstrip("* ") != word:
                raise line.fault(f"{quoted(head)} is no card. Put commas between its fields, or give each 8 columns.")
            cards.append(card := Card(head.rstrip("* "), fields, line))
        if mark[1:].strip():
            awaited[mark[1:].strip()] = card
    return cards


def _split(line: Line) -> tuple[str, list[str], str]:
    """Return a line's first field, its data fields, and the mark by which it is continued."""
    text = line.text.upper()
    if "," not in text[:72]:
        text = text.expandtabs(8)
        width = 16 if "*" in text[:8] else 8
        return text[:8].strip(), [text[k : k + width].strip() for k in range(8, 72, width)], text[72:80]
    head, *fields = (field.strip() for field in text.split(","))
    count = 4 if "*" in head else 8
    if head[:1] in "+*" and re.fullmatch(r"[+-]?(\d+\.\d*|\.\d+)([ED]?[+-]?\d+)?", head):
        raise line.fault("this line starts with a number, and not a card. Start a continuation with a comma.")
    if len(fields) == count + 1 and not re.fullmatch(r"-?[\d.]+([ED]?[+-]?\d+)?", fields[-1]):
        return head, fields[:-1], fields[-1]
    return head, fields + [""] * (-len(fields) % count), ""


def _with_includes(lines: list[Line], files: Files) -> Iterator[Line]:
    remaining = iter(lines)
    for line in remaining:
        text = line.text.partition("$")[0].rstrip()
        if include := re.match(r"(?i)\s*include\b\s*(.*)", text):
            name = include[1]
            while name.count("'") == 1 and (more := next(remaining, None)):
                name += more.text.strip()
            with files.include(name, line) as included:
                yield from _with_includes(included, files)
        elif text:
            yield line._replace(text=text)
            if text.lstrip().upper().startswith("ENDDATA"):
                return


def _bulk_lines(lines: list[Line]) -> Iterator[Line]:
    starts = [k for k, line in enumerate(lines) if re.match(r"(?i)\s*begin\b", line.text)]
    for start in starts:
        if start != starts[0] or "=" in lines[start].text:
            raise lines[start].fault("superelements and further sections of bulk data are not read. Export one model.")
    for line in lines[starts[0] + 1 if starts else 0 :]:
        if line.text.lstrip().upper().startswith("ENDDATA"):
            return
        if re.match(r"(?i)\s{8,}(GRID|CROD|CONROD|CTUBE|CBAR|CBEAM)\b", line.text) and "," not in line.text:
            raise line.fault("this card does not start in the first column. Remove the spaces before it.")
        yield line
