"""An answer's lines, each read by itself, so that one slip costs one question."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from truss.problem.errors import quoted, suggestion
from truss.problem.unit_spelling import parsed_unit
from truss.reading.tables.cells import plain_characters
from truss.teaching.answers.typed import SENSE, UNANSWERED

ABOUT = {
    "name": ("name", "fullname", "studentname"),
    "student": ("student", "id", "studentid", "studentnumber", "studentno", "idnumber"),
    "seed": ("seed", "sheet", "sheetcode", "code"),
}
GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "κ": "kappa", "ψ": "psi", "χ": "chi", "λ": "lambda", "δ": "delta"}
FILLERS = "in", "at", "of", "the", "bar", "member"
SYMBOLS = {"force": ("n", "s", "t"), "reaction": ("v",), "unit": ("n",)}
MOST_REMARKS, MOST_LINES = 6, 5000
Symbols = Mapping[str, Sequence[str]]  # for each question, what students may write in place of its key


@dataclass
class StudentAnswer:
    """What a student wrote: the text `given` for each question, and `about` their name, id and seed."""

    given: dict[str, str] = field(default_factory=dict)
    about: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    has_stray_numbers: bool = False  # on lines that name no question
    knows_the_form: bool = False  # whether any line names a question, answered or not


def plain_key(written: str) -> str:
    """Strips a question's key of its numbering, unit, case, spaces and marks."""
    written = re.sub(r"^\W*(?:q(?:uestion)?\s*)?(?:\d+|[a-h])[.)]\s+|\s*[(\[].*[)\]]\s*$", "", written.casefold())
    words = re.findall(r"[^\W_]+", "".join(GREEK.get(letter, letter) for letter in written))
    return "".join(word for word in words if word not in FILLERS) or "".join(words)


def reaction_symbols(node: str, axis: str, is_plane: bool) -> list[str]:
    """Returns the usual symbols for a reaction: Ay, R_Ay, R_yA, V_A, "vertical reaction at A" and the like."""
    ways = [axis, *({"x": ["h", "horizontal"], "y": ["v", "vertical"]}[axis] if is_plane else [])]
    forms = "{n} {w}", "{w} {n}", "r {n} {w}", "r {w} {n}", "f {n} {w}", "reaction {n} {w}", "{w} reaction {n}"
    return [f"r {node}", f"reaction {node}", *(form.format(n=node, w=way) for form in forms for way in ways)]


def force_symbols(member: str) -> list[str]:
    """Returns the usual symbols for a member's force: F_AB, N_BA, AB and the like."""
    names = [member, member[::-1]] if len(member) == 2 and member.isalpha() else [member]
    starts = "force", "f", *SYMBOLS["force"], *([] if member.isdecimal() else [""])
    return [f"{start} {name}" for start in starts for name in names]


def _unambiguous(pairs: set[tuple[str, str]]) -> dict[str, str]:
    uses = Counter(spelling for spelling, _ in pairs)
    return {spelling: key for spelling, key in pairs if uses[spelling] == 1}


def _spellings(keys: Sequence[str], symbols: Symbols) -> dict[str, str]:
    """Maps each unambiguous spelling to its key: force_ab may be written force_ba, F_AB or AB."""
    short: set[tuple[str, str]] = set()
    for key in keys:
        if parts := re.fullmatch(r"([a-z]+)_([a-z]{1,2})", key.lower()):
            starts = dict.fromkeys([parts[1], parts[1][0], *SYMBOLS.get(parts[1], ())])
            short |= {(start + ends, key) for start in starts for ends in {parts[2], parts[2][::-1]}}
            short |= {(ends, key) for ends in {parts[2], parts[2][::-1]} if len(ends) == 2}
    known = _unambiguous({(plain_key(symbol), key) for key, usual in symbols.items() for symbol in usual})
    known |= _unambiguous(short) | {word: about for about, words in ABOUT.items() for word in words}
    return known | {plain_key(key): key for key in keys}


class _Entry(NamedTuple):
    line: int
    key: str
    value: str
    comment: str


def _statements(line: str, spellings: Mapping[str, str]) -> Iterator[str]:
    """Splits a line that answers several questions."""
    start = 0
    for mark in re.finditer(r"[,;]\s*(?=([^\W\d][\w ]{0,30})[=:])", line):
        if plain_key(mark[1]) in spellings and re.search("[=:]", line[start : mark.start()]):
            yield line[start : mark.start()]
            start = mark.end()
    yield line[start:]


def _entries(text: str, spellings: Mapping[str, str]) -> list[_Entry]:
    """Splits text into keys and values. A value may stand below its key, and a list may run over several lines."""
    entries: list[_Entry] = []
    for number, whole in enumerate(plain_characters(text).splitlines()[:MOST_LINES], 1):
        written, *comment = re.split("#|//", whole[:20_000], maxsplit=1)
        for line in filter(None, map(str.strip, _statements(written, spellings))):
            parts = re.split(r"\s*(?::=|[=:≈＝：\t])\s*", line, maxsplit=1)
            before = entries[-1].value if entries and len(parts) == 1 else "none"
            if before.count("[") > before.count("]") or (not before and re.match(r"(?!\d+[.)]\s)[-+−–.\d\[(]", line)):
                entries[-1] = entries[-1]._replace(value=f"{before} {line}".strip())
            else:
                spaced = re.fullmatch(r"([^\W\d]\w*)\s+([-+.\d\[(].*)", line)
                key, value = parts if len(parts) == 2 else spaced.groups() if spaced else (line, "")
                entries.append(_Entry(number, key, value.strip(), "".join(comment).strip()))
    return entries


def _other_unit(entry: _Entry, hint: str) -> str:
    """Returns the unit after an entry's key or in its comment, if it is another than the form's for the same thing."""
    shown, bracketed = hint.partition(",")[0], re.search(r"[(\[]([^()\[\]]{1,20})[)\]]\s*$", entry.key)
    stated = (bracketed[1] if bracketed else entry.comment.partition(",")[0]).strip()
    if stated == shown or not all(re.fullmatch(r"[^\W\d][\w/^*· ]{0,19}", unit) for unit in (stated, shown)):
        return ""
    theirs, ours = parsed_unit(stated), parsed_unit(shown)
    is_alike = theirs is not None and ours is not None and theirs.dimensionality == ours.dimensionality
    return stated if is_alike and not ours.dimensionless else ""


def _value(entry: _Entry, hint: str) -> str:
    """Returns an entry's value, which some students write after the form's hint and not before it."""
    added = entry.comment
    for part in hint.split(", "):  # a form may have been issued with fewer of them
        added = added.removeprefix(part).lstrip(" ,:=")
    added = added.rstrip(" ,:=")
    if not entry.value:
        return added if re.match(r"[-+−–.\[(]*\d", added) else ""
    value = f"{entry.value} {_other_unit(entry, hint)}".rstrip() if entry.value[-1].isdecimal() else entry.value
    return f"{value} {added}" if SENSE.fullmatch(added) else value


def read_answer(text: str, blanks: Mapping[str, str], symbols: Symbols) -> StudentAnswer:
    """Reads an answer from its text. `blanks` has the hint that the form gives for each question."""
    answer, spellings, strays = StudentAnswer(), _spellings(list(blanks), symbols), []
    for entry in _entries(text, spellings):
        key = spellings.get(plain_key(entry.key[:200]))
        answer.knows_the_form |= key in blanks
        if key is None:
            close = suggestion(plain_key(entry.key[:200]), blanks)
            said = f"Line {entry.line}, {quoted(entry.key)}, names no question."
            strays.append(f"{said} {close}" if close.startswith("Did") else said)
            answer.has_stray_numbers |= bool(re.search(r"\d", entry.value or entry.key))
        elif UNANSWERED.fullmatch(value := _value(entry, blanks.get(key, ""))):
            continue
        elif key not in blanks:
            answer.about[key] = value.strip("\"'“”„‘’ ")
        else:
            if answer.given.get(key, value) != value:
                answer.remarks.append(f"{key} is answered twice, and the later one counts.")
            answer.given[key] = value
    answer.remarks += strays[:MOST_REMARKS]
    if len(strays) > MOST_REMARKS:
        answer.remarks.append(f"Nor do {len(strays) - MOST_REMARKS} more lines.")
    return answer
