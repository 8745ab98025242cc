"""The masses that vibrate with a truss, besides its members' own."""

from dataclasses import dataclass
from typing import Any

from truss.problem import parts, values
from truss.problem.errors import ProblemError, within
from truss.problem.loads import Load, validate_points
from truss.problem.places import At, PlaceReader


@dataclass(frozen=True)
class Mass:
    """A mass vibrates with the truss, and so lowers its natural frequencies. It is not a load.

    Attributes:
        at: The place, among whose joints it is shared as a load would be.
        mass: The total, in kilograms, or in pounds in a problem in feet or inches.
        per_length: In place of `mass`, the mass per length of a line.
        points: The number of evenly spaced joints on the line, ends included, that carry it.
    """

    at: At | int
    mass: float | None = None
    per_length: float | None = None
    points: int | None = None


def as_load(mass: Mass, dimension: int) -> Load:
    """Return a load that comes to the joints as this mass does, with the mass for its first component."""
    size = ((mass.mass or mass.per_length or 0.0), *[0.0] * (dimension - 1))
    if mass.per_length:
        return Load(mass.at, per_length=size, points=mass.points)
    return Load(mass.at, force=size, points=mass.points)


def validate_masses(entries: Any, places: PlaceReader) -> tuple[Mass, ...]:
    masses = []
    for name, mass in parts.numbered(entries, Mass):
        with within(name):
            if places.units is None:
                raise ProblemError("a mass needs [units], since a frequency is in hertz.")
            if (mass.mass is None) == (mass.per_length is None):
                raise ProblemError('give either a total "mass" or a mass "per_length".')
            at, _ = places.at_or_around(mass.at, None)
            for key in ("per_length", "points"):
                if getattr(mass, key) is not None and (extent := places.extent_of(at)) != "line":
                    raise ProblemError(f'"{key}" needs a line, and this place is a {extent}.')
        sizes = parts.quantities(mass, f"{name},", {"mass": "mass", "per_length": "line mass"}, places.units)
        with within(f"{name}, points"):
            assert at is not None
            masses.append(Mass(at, points=validate_points(mass.points), **sizes))
    return tuple(masses)


def validate_frequency(written: Any) -> float | tuple[float, ...] | None:
    """Validate the least first natural frequency, or a list of the first few, in hertz."""
    if written is None or not values.is_list(written):
        return None if written is None else _hertz(written)
    frequencies = tuple(map(_hertz, written))
    if not frequencies or list(frequencies) != sorted(frequencies):
        raise ProblemError("a list gives the least first, second and further frequencies, in rising order.")
    return frequencies


def _hertz(written: Any) -> float:
    return values.positive(written.lower().strip().removesuffix("hz") if isinstance(written, str) else written)
