"""The units of a section table's columns: proven by the other columns where they are missing or wrong."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from statistics import median

from truss.problem.errors import ProblemError, quoted
from truss.problem.units import Units
from truss.reading.catalogue_table.columns import DIMENSIONS, OUTER, POWERS, Column
from truss.reading.catalogue_table.entries import KILOGRAMS_PER_METRE, Entry
from truss.reading.catalogue_table.families import read_named_mass, read_named_sizes
from truss.reading.catalogue_table.shapes import STEEL, agree, draft_section, find_density, list_drafts, list_shapes

# The least inertia over the square of the area, from a wide flat to a very thin tube.
STOCKIEST, AIRIEST = 0.002, 10
_SAMPLE = 24
# Past these medians of outer size, thickness and area, a table is more likely in a smaller unit than in this one.
_LARGEST = {"m": (0.6, 0.06, 0.1), "ft": (0.35, 0.03, 0.05), "in": (20, 1.5, 80), "cm": (30, 1.9, 100)}
_SLIPS = {1: (1, 2, 3), 2: (2, 4, 6), 4: (3, 4, 6, 8, 12)}  # the powers of ten by which a heading may be out

Targets = Callable[[Entry], list[float]]


def _holds(votes: Iterable[bool | None]) -> bool:
    """Tell whether most of the rows that can say anything say yes."""
    cast = [vote for vote in votes if vote is not None]
    return sum(cast) > 0.6 * len(cast)


def _take_sample(entries: Iterable[Entry]) -> list[Entry]:
    sound = [entry for entry in entries if not entry.fault]
    return sound[:: max(1, len(sound) // _SAMPLE)]


class Scales:
    """Brings the entries' numbers into the problem's units, and records what was concluded."""

    def __init__(self, entries: list[Entry], columns: Sequence[Column], units: Units | None) -> None:
        self.entries, self.columns, self.units = entries, columns, units
        self.sample = _take_sample(entries)
        self.lengths = {unit: units.factor(unit, "length") for unit in ("mm", "cm", "in", "m")} if units else {}
        self.proven: dict[str, list[str]] = {}  # the headings without a unit, under the unit that they must be in
        self.assumed: dict[str, list[str]] = {}
        self.corrected: list[str] = []
        self.area_unit = ""

    def settle(self) -> None:
        if not self.sample:
            return
        self._settle_dimensions()
        for column in self._select("area"):
            self._settle_area(column)
        for column in self._select("mass"):
            self._settle_mass(column)
        for column in [*self._select("radius"), *self._select("inertia")]:
            self._settle_stiffness(column)

    def _select(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def _multiply(self, column: Column, factor: float) -> None:
        for entry in self.entries:
            if column in entry.numbers:
                entry.numbers[column] *= factor

    def _adopt(self, column: Column, unit: str, record: dict[str, list[str]], scale: float = 1) -> None:
        """Read a column in a power of `unit`, or in the problem's own if that is ""."""
        power = POWERS[column.role]
        self._multiply(column, scale * (self.units.factor(unit, "length") ** power if unit and self.units else 1))
        if self.units:
            name = (unit or self.units.length) + {1: "", 2: "²", 4: "⁴"}[power]
            record.setdefault(name if scale == 1 else f"10^{math.log10(scale):.0f} {name}", []).append(column.label)

    def _settle_dimensions(self) -> None:
        bare = [column for column in self._select(*DIMENSIONS) if not column.unit]
        stated = {column.unit for column in self._select(*DIMENSIONS)} - {"", "its own"}
        if not bare:
            return
        if len(stated) == 1:
            unit, record = stated.pop(), self.assumed
        else:
            unit = self._prove_dimensions(bare)
            record = self.proven if unit else self.assumed
        if not unit:
            self._refuse_if_large([column for column in bare if column.role in (*OUTER, "t", "wall")])
        for column in bare:
            self._adopt(column, unit, record)

    def _prove_dimensions(self, bare: list[Column]) -> str:
        for witness in (self._name_agrees, self._area_agrees, self._mass_agrees):
            for unit, factor in self.lengths.items():
                scaled = (
                    replace(entry, numbers={c: n * factor if c in bare else n for c, n in entry.numbers.items()})
                    for entry in self.sample
                )
                if _holds(witness(entry, unit) for entry in scaled):
                    return unit
        return ""

    def _name_agrees(self, entry: Entry, unit: str = "") -> bool | None:
        (sizes, own_unit), outer = read_named_sizes(entry.name), entry.list_numbers(*OUTER)
        if not (own_unit and outer and self.lengths and entry.family):
            return None
        return any(agree(size, sizes[0] * self.lengths[own_unit], 1.25) for size in outer)

    def _list_own_areas(self, entry: Entry) -> list[float]:
        """List the areas that an entry's columns of dimensions may give."""
        is_drawn = any(draft_section(entry, shape) for shape in list_shapes(entry))
        return self._list_areas(entry) if is_drawn else []

    def _list_areas(self, entry: Entry) -> list[float]:
        return [draft.area for draft in list_drafts(entry, self.units) if draft.area]

    def _area_agrees(self, entry: Entry, unit: str) -> bool | None:
        """Compare with a stated area. One in bare numbers tells only that cm² stand beside mm."""
        factor = self.lengths["cm"] ** 2 if unit == "mm" and entry.family else math.inf
        stated = [area if c.unit else area * factor for c, area in entry.numbers.items() if c.role == "area"]
        computed = self._list_own_areas(entry)
        return any(agree(stated[0], area, 1.12) for area in computed) if stated and computed else None

    def _mass_agrees(self, entry: Entry, unit: str) -> bool | None:
        computed = self._list_own_areas(entry) if entry.family or entry.list_numbers("diameter") else []
        bare = [area * self.lengths[unit] ** 2 for c, area in entry.numbers.items() if c.role == "area" and not c.unit]
        return self._is_steel(entry, (computed or bare)[:1], unit)

    def _is_steel(self, entry: Entry, areas: list[float], unit: str) -> bool | None:
        """Tell whether the mass is that of steel, taking a bare one in the unit that goes with this unit of length."""
        customary = KILOGRAMS_PER_METRE["lb/ft" if unit == "in" else "kg/m"]
        masses = [mass if c.unit else mass * customary for c, mass in entry.numbers.items() if c.role == "mass"]
        masses += [named * customary] if (named := read_named_mass(entry.name)) else []
        return agree(find_density(masses[0], areas[0], self.units), STEEL, 1.12) if masses and areas else None

    def _refuse_if_large(self, columns: list[Column]) -> None:
        if not self.units:
            return
        units = self.units
        own = next((unit for unit in _LARGEST if units.factor(unit, "length") <= 1.001), "")
        for column in columns if own else ():
            size = median(entry.numbers[column] for entry in self.entries if column in entry.numbers)
            is_thickness = column.role in ("t", "wall") and not all(e.family == "rectangle" for e in self.sample)
            if size > _LARGEST[own][2 if column.role == "area" else is_thickness]:
                raise ProblemError(
                    f"{quoted(column.label)} has no unit, and its {size:g} is too large to be taken in {units.length}. "
                    + _tell_how(column, units)
                )

    def _choose_factor(self, column: Column, factors: Iterable[float], targets: Targets, ratio: float) -> float | None:
        """Return the factor that brings a column nearest to its targets, if most rows are then within `ratio`."""
        rows = _take_sample(entry for entry in self.entries if column in entry.numbers)
        pairs = [(entry.numbers[column], targets(entry)) for entry in rows]
        errors = {
            factor: [min(abs(math.log(factor * number / aim)) for aim in aims) for number, aims in pairs if aims]
            for factor in factors
        }
        fitting = [factor for factor, found in errors.items() if _holds(error < math.log(ratio) for error in found)]
        return 1 if 1 in fitting and column.unit else min(fitting, key=lambda f: median(errors[f]), default=None)

    def _prove_unit(self, column: Column, targets: Targets, ratio: float) -> str | None:
        """Adopt the unit that a bare column's targets prove, and return it; or return None."""
        power = POWERS[column.role]
        choices = {factor**power: (unit, 1.0) for unit, factor in (self.lengths or {"": 1.0}).items()}
        choices.setdefault(1.0, ("", 1.0))
        if power == 4:
            choices |= {scale * self.lengths.get("mm", 1) ** 4: ("mm", scale) for scale in (1e3, 1e6)}
        if (factor := self._choose_factor(column, choices, targets, ratio)) is None:
            return None
        self._adopt(column, choices[factor][0], self.assumed if self.assumed else self.proven, choices[factor][1])
        return choices[factor][0]

    def _correct(self, column: Column, targets: Targets, ratio: float) -> None:
        """Multiply a column by the power of ten that its targets prove its heading to be out by."""
        slips = [10.0 ** (sign * power) for power in _SLIPS[POWERS[column.role]] for sign in (1, -1)]
        if (factor := self._choose_factor(column, [1, *slips], targets, ratio)) not in (None, 1):
            assert factor is not None
            self._multiply(column, factor)
            self.corrected.append(
                f"the {column.role} in {quoted(column.label)} does not fit the other columns, "
                f"which prove it to be 10^{math.log10(factor):.0f} times what is written. It is read so"
            )

    def _has_second_witness(self) -> bool:
        """Tell whether the names or the masses bear out the dimensions."""
        by_mass = (self._is_steel(entry, self._list_areas(entry)[:1], "") for entry in self.sample)
        return _holds(map(self._name_agrees, self.sample)) or _holds(by_mass)

    def _settle_area(self, column: Column) -> None:
        if column.unit:
            self.area_unit = column.unit
            if self._has_second_witness():
                self._correct(column, self._list_areas, 1.15)
            return
        unit = self._prove_unit(column, self._list_areas, 1.15)
        if unit is None:
            unit = next((unit for unit in self.lengths if self._weighs_as_steel(column, unit)), "")
            if not unit:
                self._refuse_if_large([column])
            self._adopt(column, unit, self.proven if unit else self.assumed)
        self.area_unit = unit

    def _weighs_as_steel(self, area: Column, unit: str) -> bool:
        rows, factor = [entry for entry in self.sample if area in entry.numbers], self.lengths[unit] ** 2
        return _holds(self._is_steel(entry, [factor * entry.numbers[area]], unit) for entry in rows)

    def _settle_mass(self, column: Column) -> None:
        """Give bare masses the unit in which they are those of steel, or else pass them over."""
        if column.unit and self.units:
            return
        areas = [(entry, entry.list_numbers("area") or self._list_areas(entry)) for entry in self.sample]
        for unit, factor in (("mm", 1), ("in", KILOGRAMS_PER_METRE["lb/ft"])):
            if _holds(self._is_steel(entry, found[:1], unit) for entry, found in areas if len(found) == 1):
                return self._multiply(column, factor)
        for entry in self.entries:
            entry.numbers.pop(column, None)

    def _list_stiffnesses(self, entry: Entry, column: Column) -> list[float]:
        """List the values that an entry's dimensions allow for an inertia or a radius."""
        aims, area = [], entry.find_least("area")
        for draft in list_drafts(entry, self.units):
            if draft.area and draft.inertia and draft.major_inertia and (agree(area, draft.area, 1.15) or not area):
                least, greatest = draft.inertia, draft.major_inertia
                inertias = [least, greatest]
                if draft.shape == "angle":  # its legs' axes lie between the principal ones
                    inertias += [least + (greatest - least) * share for share in (0.1, 0.25, 0.5)]
                aims += inertias if column.role == "inertia" else [math.sqrt(each / draft.area) for each in inertias]
        return aims

    def _list_twins(self, entry: Entry, column: Column) -> list[float]:
        """List what I = A r² gives for an inertia or a radius, where the other of the two is possible."""
        area, aims = entry.find_least("area") or math.inf, []
        for other, number in entry.numbers.items():
            if other.axis == column.axis and {other.role, column.role} == {"inertia", "radius"}:
                inertia = number if other.role == "inertia" else area * number**2
                if (other.unit or other.role == "radius") and STOCKIEST < inertia / area**2 < 3 * AIRIEST:
                    aims.append(inertia if column.role == "inertia" else math.sqrt(inertia / area))
        return aims

    def _settle_stiffness(self, column: Column) -> None:
        ratio = 1.35 if column.role == "inertia" else 1.16

        def list_targets(entry: Entry) -> list[float]:
            may_follow_twin = column.role == "inertia" or not column.unit
            return self._list_stiffnesses(entry, column) or (self._list_twins(entry, column) if may_follow_twin else [])

        if column.unit:
            if self._select("area") or self._has_second_witness():
                self._correct(column, list_targets, ratio)
        elif self._prove_unit(column, list_targets, ratio) is None:
            # Beside areas in cm², radii are printed as often in mm as in cm.
            is_doubtful = column.role == "radius" and self.area_unit == "cm"
            if self.units and (is_doubtful or self.area_unit == "its own" or not self._select("area")):
                raise ProblemError(
                    f"{quoted(column.label)} has no unit, and no unit makes the other columns bear it out. "
                    + _tell_how(column, self.units)
                )
            self._adopt(column, self.area_unit, self.assumed)


def _tell_how(column: Column, units: Units) -> str:
    unit = ("in" if units.is_imperial else "mm") + {1: "", 2: "2", 4: "4"}[POWERS[column.role]]
    return f"State the unit in each heading, as in {quoted(f'{column.label} ({unit})')}, or in a row under them."
