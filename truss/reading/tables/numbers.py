"""Numbers in cells: decimal commas, thousands separators and units."""

import re
from collections.abc import Iterable

from truss.problem import values
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.units import Kind, Units
from truss.reading.tables.cells import Row

_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"
_NUMBER = re.compile(r"([-+]?[.,]?\d[\d.,'’ ]*?(?:[eE][-+]?\d+)?)\s*([^\W\d].*)?")
_PLAIN = re.compile(r"-?\d{1,20}(\.\d*)?(?:[eE][-+]?[0-2]?\d)?")


class StoredNumber(str):
    """A workbook's number. Its point is a decimal point, whatever the cells of text around it use."""


def is_number(cell: str) -> bool:
    return cell.isdecimal() or bool(_PLAIN.fullmatch(cell) or ((match := _NUMBER.fullmatch(cell)) and not match[2]))


def is_quantity(cell: str) -> bool:
    """Tells whether a cell is a number, perhaps with a unit."""
    return bool(_PLAIN.fullmatch(cell) or _NUMBER.fullmatch(cell))


class NumberReader:
    """Reads the numbers of one table. The cells that can be read only one way decide the decimal mark."""

    def __init__(self, cells: Iterable[str], separator: str, units: Units | None) -> None:
        written = {cell for cell in cells if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber)}
        numbers = (match[1] for cell in written if (match := _NUMBER.fullmatch(cell)))
        marks = {mark for number in numbers if (mark := _decimal_mark(number))}
        self.is_proven = len(marks) == 1
        # Only in a semicolon file might 1.234 be a thousand.
        self.mark = marks.pop() if self.is_proven else "." if not marks and separator != ";" else ""
        self.units = units
        self._factors: dict[tuple[str, Kind], float] = {}

    def column(self, rows: Iterable[Row], column: int, unit: str, kind: Kind) -> list[float]:
        """Reads the values in a column whose heading gave `unit`, in the problem's units."""
        found = []
        for row in rows:
            try:
                number, own_unit = self._number(row.cell(column))
                found.append(number * self._factor(own_unit or unit, kind, number))
            except ProblemError:
                with within(f"line {row.line}"):
                    raise
        return found

    def _factor(self, unit: str, kind: Kind, number: float) -> float:
        if (unit, kind) not in self._factors:
            values.quantity(f"{number:g} {unit}", kind, self.units)  # so that a refusal quotes the user's number
            self._factors[unit, kind] = values.quantity(f"1 {unit}", kind, self.units)
        return self._factors[unit, kind]

    def _number(self, cell: str) -> tuple[float, str]:
        if isinstance(cell, StoredNumber) or ((plain := _PLAIN.fullmatch(cell)) and (self.mark == "." or not plain[1])):
            return float(cell), ""
        if not (match := _NUMBER.fullmatch(cell)):
            raise ProblemError(why_unreadable(cell) or f"{quoted(cell)} is not a number.")
        number = match[1].strip().replace("’", "'")
        mark = _decimal_mark(number)
        if not mark and len(seen := re.findall("[.,]", number)) == 1:
            if seen[0] == self.mark:
                mark = self.mark
            elif not (self.is_proven and self.mark == "."):
                as_decimal, as_whole = number.replace(",", "."), re.sub("[.,]", "", number)
                raise ProblemError(
                    f"{quoted(cell)} is ambiguous: it could be {as_decimal} or {as_whole}. "
                    f"Write {as_whole}, or {number}0 for the decimal."
                )
        whole, _, fraction = number.rpartition(mark) if mark else (number, "", "")
        if re.search("[.,' ]", whole) and not re.fullmatch(_GROUPED % "[.,' ]", whole):
            raise ProblemError(f"{quoted(cell)} is not a number.")
        return values.quantity(re.sub("[.,' ]", "", whole) + (f".{fraction}" if mark else "")), match[2] or ""


def why_unreadable(cell: str) -> str:
    """Says why a cell has no value at all, or returns "" if it has one."""
    if cell.startswith("="):
        return f"the formula {quoted(cell)} has no stored result. Open the file in a spreadsheet and save it again."
    return "" if cell else "a number is missing."


def _decimal_mark(number: str) -> str:
    marks = re.findall("[.,]", number)
    if not marks or re.fullmatch(_GROUPED % re.escape(marks[0]), number):
        return ""
    return marks[-1]
