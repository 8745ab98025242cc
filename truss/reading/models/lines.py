"""A model's lines and the files that it includes, with the numbers in them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from truss.problem import limits
from truss.problem.errors import ProblemError, printable, quoted
from truss.reading.text_files import decode, locate, read_bytes

MOST_INCLUDES, DEEPEST = 1000, 20
# Fortran may write D for the E of an exponent, or only its sign.
_FORTRAN = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[dD]([+-]?\d+)|([+-]\d+))")


class Line(NamedTuple):
    """This is a line of a model. `file` is empty unless the line is in an included one."""

    text: str
    number: int
    file: str = ""

    @property
    def where(self) -> str:
        return f"line {self.number}" + (f" of {self.file}" if self.file else "")

    def fault(self, message: str) -> ProblemError:
        return ProblemError(f"{self.where}: {message}")

    def real(self, field: str, blank: float | None = None) -> float:
        """Read a field as a number. An empty one is `blank`, if that is given."""
        if not field and blank is not None:
            return blank
        try:
            number = float(field)
        except ValueError:
            if not (match := _FORTRAN.fullmatch(field)) or ("." not in field and match[3]):
                raise self._not_a("number", field) from None
            number = float(f"{match[1]}e{match[2] or match[3]}")
        if not abs(number) <= limits.LARGEST:
            raise self._not_a("number", field)
        return number

    def whole(self, field: str, blank: int | None = None) -> int:
        """Read a field as an id or a count. An empty one is `blank`, if that is given."""
        if not field and blank is not None:
            return blank
        if not re.fullmatch(r"[+-]?\d{1,15}(\.0*)?", field):
            raise self._not_a("whole number", field)
        return int(field.partition(".")[0])

    def _not_a(self, noun: str, field: str) -> ProblemError:
        found = f"{quoted(field)} is not one" if field else "its field is empty"
        return self.fault(f"a {noun} is needed, and {found}. Write plain numbers, each in its own field.")


class Files:
    """This opens a model, and the files that it includes from its own folder or the problem's."""

    def __init__(self, path: Path, folder: Path) -> None:
        self.included: list[str] = []
        self._folders, self._open, self._size = [path.parent.resolve(), folder.resolve()], [path.resolve()], 0

    def read(self, name: str = "") -> list[Line]:
        """Return the lines of the file that is open, without the blank ones."""
        self._size += len(data := read_bytes(self._open[-1]))
        if self._size > limits.PROBLEM_BYTES:
            raise ProblemError(f"the model is above the limit of {limits.PROBLEM_BYTES // 2**20} MB in all.")
        texts = decode(data).replace("\xa0", " ").split("\n")
        return [Line(text.rstrip(), number, name) for number, text in enumerate(texts, 1) if text.strip()]

    @contextmanager
    def include(self, written: str, line: Line) -> Iterator[list[Line]]:
        """Open an included file for as long as its lines are being read."""
        name = printable(written.strip().strip("\"'"))
        tried = [locate(name, folder) for folder in (self._folders[0], self._open[-1].parent)]
        try:
            path = next((path for path in tried if path.exists()), tried[0]).resolve()
        except (OSError, RuntimeError):
            raise line.fault(f"it includes {quoted(name)}, which cannot be opened.") from None
        if not any(map(path.is_relative_to, self._folders)):
            raise line.fault(f"it includes {quoted(name)}, which is outside the problem's folder. Move it there.")
        if not path.is_file():
            raise line.fault(f"it includes {quoted(name)}, and there is no such file. Put it beside the model.")
        if path in self._open or len(self._open) > DEEPEST or len(self.included) >= MOST_INCLUDES:
            raise line.fault(f"{quoted(name)} includes itself, or the files are too many. Join them into one.")
        self.included.append(path.name)
        self._open.append(path)
        yield self.read(path.name)
        self._open.pop()
