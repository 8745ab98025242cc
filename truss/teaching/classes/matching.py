"""Whose a file is. The name that Moodle or Canvas gave it counts before anything that a student typed."""

import re
from collections.abc import Mapping, Sequence

from truss.teaching.classes.roster import Student, id_key, plain

_MOODLE = re.compile(r"([^/]*?)_(\d+)_assignsubmission_")
_CANVAS = re.compile(r"(?:^|/)([^\W_]+)_(?:(?i:late)_)?(\d+)_(?:\d+_|text\.html)")


def _words(name: str) -> list[str]:
    return [word for word in map(plain, re.split(r"[\s,_.]+", name)) if word]


class Matcher:
    """Finds the student whom a file belongs to. `codes` gives the student for each seed printed on a sheet."""

    def __init__(self, students: Sequence[Student], codes: Mapping[str, Student]) -> None:
        self.codes = codes
        self.by_id: dict[str, set[Student]] = {}
        self.by_name: dict[str, set[Student]] = {}
        for student in students:
            for alias in student.aliases:
                self.by_id.setdefault(alias, set()).add(student)
            words = _words(student.name)
            for first in range(len(words)):  # any word may be the first of the family name
                self.by_name.setdefault("".join(words[first:] + words[:first]), set()).add(student)

    def _with_name(self, name: str) -> set[Student]:
        return self.by_name.get(plain(name), set())

    def _with_id(self, text: str) -> set[Student]:
        return self.by_id.get(id_key(text), set())

    def _by_path(self, path: str) -> list[set[Student]]:
        """Lists whom a path may name. Moodle's number is no student's id, and Canvas's is only if the roster has it."""
        if moodle := _MOODLE.search(path):
            return [self._with_id(f"participant {moodle[2]}"), self._with_name(moodle[1])]
        if (canvas := _CANVAS.search(path)) and (named := self._with_name(canvas[1])):
            return [named, self._with_id(canvas[2])]
        hints = []
        for part in (re.sub(r"\.\w{2,4}$", "", part) for part in path.split("/")):
            # A short number within a name is more likely a week's than a student's.
            words = [word for word in re.split(r"[\s_()-]+", part) if len(word) > 3]
            hints += [self._with_id(part), self._with_name(part), *map(self._with_id, words)]
        return hints

    def by_content(self, about: Mapping[str, str]) -> list[set[Student]]:
        owner = self.codes.get(about.get("seed", "").casefold())
        return [
            self._with_id(about.get("student", "")),
            self._with_name(about.get("name", "")),
            {owner} if owner else set(),
        ]

    def whose(self, path: str, about: Mapping[str, str]) -> Student | None:
        """Finds a file's one owner, if any. Each hint narrows down those before it, and cannot overrule them."""
        left: set[Student] = set()
        for hint in (*self._by_path(path), *self.by_content(about)):
            left = (left & hint or left) if left else hint
        return next(iter(left)) if len(left) == 1 else None
