"""The moduli and the named materials in a table of bars, and cautions on such columns that cannot be used."""

import re
from collections.abc import Collection

from truss.problem import values
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.materials import grade_name, named_material
from truss.problem.units import Units
from truss.reading.findings import ReaderHints
from truss.reading.tables import headings, material_headings
from truss.reading.tables.numbers import is_number, why_unreadable
from truss.reading.tables.table import Properties, SheetTable

# In GPa, from plastics to diamond. Bare numbers outside this are in some other unit than the problem's.
_REAL_MODULI = 0.5, 1300
# Unheaded numbers that are all above this are more likely moduli than areas or ids.
_LARGE = 2e4
_MOST_GRADES = 20
_REMEDIES = {
    "moduli": 'Head one column "E (GPa)", with its own unit, or give [domain] moduli',
    "materials": 'Write names such as "S355" or "C24" in a column "Material", or give [domain] materials',
    "strengths": 'Give "tension" and "compression" in [material]',
}


def read_moduli(table: SheetTable, column: int, units: Units | None) -> list[float]:
    moduli = table.numbers([column], "stress", units, _unit(table, column))[0]
    for row, modulus in zip(table.rows, moduli):
        if modulus <= 0:
            raise ProblemError(f"line {row.line}: the modulus {quoted(row.cell(column))} must be positive.")
    return moduli


def read_materials(table: SheetTable, column: int, units: Units | None) -> list[str]:
    names: dict[str, str] = {}
    for row in table.rows:
        if (cell := row.cell(column)) not in names:
            with within(f"line {row.line}"):
                if fault := why_unreadable(cell):
                    raise ProblemError(fault if cell else "the material is missing.")
                if is_number(cell):
                    raise ProblemError(f"{quoted(cell)} is a number, and no table of materials is read.")
                names[cell] = named_material(grade_name(str(cell)), units).name or ""
    return [names[cell] for cell in table.cells(column)]


def find_materials(
    table: SheetTable, spare: list[int], given: Collection[str], hints: ReaderHints, found: Properties
) -> list[int]:
    """Adds the moduli and materials to `found`, unless they are `given`. Returns the columns that hold any such."""
    kinds = {column: kind for column in spare if (kind := _kind_of(table, column))}
    faults = {}
    for key in _REMEDIES:
        if key not in given and (columns := [column for column, kind in kinds.items() if kind == key]):
            try:
                _take(table, key, columns, hints, found)
            except ProblemError as fault:
                faults[key] = f"{table.columns_text(columns)} {'are' if len(columns) > 1 else 'is'} left out: {fault}"
    stated = {*given, *found.values}
    instead = "The problem's own material is used instead"
    if "materials" in stated:
        instead = "The bars' named materials are used instead"
    elif "moduli" in stated:
        instead += ", with the bars' moduli"
    for key, fault_text in faults.items():
        found.cautions.append(f"{fault_text} {instead}. {_REMEDIES[key]}, or a [[group]] for each material.")
    return [column for column in kinds if table.heading(column)]


def _take(table: SheetTable, key: str, columns: list[int], hints: ReaderHints, found: Properties) -> None:
    """Reads the one column that can be used, or raises the reason why there is none."""
    if key == "strengths":
        raise ProblemError("a table gives a bar's modulus or named material, but no other property of its material.")
    if key == "materials" and len(columns) > 1:  # "Steel" beside "S355", or a number beside a name
        columns = [c for c in columns if all(map(_is_grade, set(table.cells(c))))] or columns
    if len(columns) > 1:
        raise ProblemError(f"each could hold the {key}. Name one, as in [domain] {key} = {table.name(columns[0])}.")
    column = columns[0]
    if key == "moduli":
        found.values[key] = _credible_moduli(table, column, hints.units)
    else:
        found.values[key] = _credible_materials(table, column, hints, found.cautions)
    found.columns[key] = column


def _credible_moduli(table: SheetTable, column: int, units: Units | None) -> list[float]:
    if not material_headings.is_modulus(table.heading(column)):
        raise ProblemError(f"it may hold moduli. If so, write [domain] moduli = {table.name(column)}.")
    moduli = read_moduli(table, column, units)
    for row, modulus in zip(table.rows, moduli) if units and not _unit(table, column) else ():
        in_gpa = modulus / values.quantity("1 GPa", "stress", units) if is_number(row.cell(column)) else None
        if in_gpa is not None and not _REAL_MODULI[0] <= in_gpa <= _REAL_MODULI[1]:
            raise ProblemError(
                f"line {row.line}: {quoted(row.cell(column))} has no unit, and in the problem's is {in_gpa:.3g} GPa."
            )
    return moduli


def _credible_materials(table: SheetTable, column: int, hints: ReaderHints, cautions: list[str]) -> list[str]:
    heading, name_it = table.heading(column), f"write [domain] materials = {table.name(column)}."
    if not material_headings.is_material(heading) and not headings.is_placeholder(heading):
        raise ProblemError(f"it may hold materials. If so, {name_it}")
    names = read_materials(table, column, hints.units)
    vague = {cell: name for cell, name in zip(table.cells(column), names) if not _is_grade(cell)}
    if vague and hints.has_material and len(set(names)) == 1:
        raise ProblemError(f"{quoted(next(iter(vague)))} names no grade. To take it as {names[0]}, {name_it}")
    if vague:
        taken = ", ".join(f"{quoted(cell)} as {name}" for cell, name in vague.items())
        cautions.append(f"{table.columns_text([column])} does not name every grade, and so takes {taken}.")
    return names


def _kind_of(table: SheetTable, column: int) -> str | None:
    """Tells what a column holds of the bars' material, by its heading or else by its cells."""
    heading = table.heading(column)
    if material_headings.is_modulus(heading):
        return "moduli"
    if material_headings.is_material(heading):
        return "materials"
    if material_headings.is_strength(heading):
        return "strengths"
    if material_headings.is_result(heading):
        return None
    cells = set(table.cells(column)) - {""}
    unit = _unit(table, column) or re.sub(r"^[-+\d.,]+([eE][-+]?\d+)?\s*", "", min(cells))
    if material_headings.is_stress_unit(unit):
        return "moduli" if unit.lower() == "gpa" else "strengths"
    if len(cells) > _MOST_GRADES:
        return None
    if headings.is_placeholder(heading) and all(map(_is_large, cells)):
        return "moduli"
    return "materials" if 2 * sum(map(_is_known, cells)) >= len(cells) else None


def _unit(table: SheetTable, column: int) -> str:
    return table.unit_below(column) or material_headings.split_heading(table.heading(column)).unit


def _is_large(cell: str) -> bool:
    try:
        return float(cell) >= _LARGE
    except ValueError:
        return False


def _is_known(cell: str) -> bool:
    try:
        return bool(grade_name(str(cell)))
    except ProblemError:
        return False


def _is_grade(cell: str) -> bool:
    """Tells whether a cell names a grade, as "S355" does and "steel" does not."""
    return _is_known(cell) and bool(re.search(r"\d", cell))
