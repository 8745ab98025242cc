"""What the parts of a problem share: they come as classes or as tables, and go out as plain tables."""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, replace
from typing import Any, TypeVar

from truss.problem import limits, values
from truss.problem.errors import within
from truss.problem.units import Kind, Units

Part = TypeVar("Part")


class Implied(float):
    """A number that a name brought, and the user did not give. It is not written out, and follows a change of name."""


class Derived:
    """A value that other keys bring, as a dome brings its nodes. It is not written out, and is found afresh."""


class DerivedList(tuple[Any, ...], Derived):
    pass


def without_derived(given: Any) -> Any:
    return replace(given, **{key: None for key, value in vars(given).items() if isinstance(value, Derived)})


def plain(value: Any) -> Any:
    """Convert a part to lists and dicts, leaving out the fields that are None or False."""
    if isinstance(value, tuple):
        return list(map(plain, value))
    if hasattr(value, "as_plain"):
        return value.as_plain()
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "__dataclass_fields__"):
        return {key: plain(item) for key, item in vars(value).items() if _is_given(item) and item is not False}
    return value


def _is_given(value: Any) -> bool:
    return value is not None and not isinstance(value, Implied | Derived)


def part(value: Any, kind: type[Part], name: str) -> Part:
    """Return a part of a problem as its class, whether it is given as that or as the file's table."""
    if isinstance(value, kind):
        return value
    keys = fields(kind)  # type: ignore[arg-type]
    with within(name):
        return kind(**values.table(value, [key.name for key in keys], [k.name for k in keys if k.default is MISSING]))


def numbered(entries: Any, kind: type[Part]) -> list[tuple[str, Part]]:
    """Return each entry as a part, after the name that messages use for it."""
    noun = kind.__name__.lower()
    entries = entries if values.is_list(entries) else [entries]
    limits.at_most(len(entries), limits.ENTRIES, f"{noun}es" if noun.endswith("s") else f"{noun}s")
    return [(f"{noun} {number}", part(entry, kind, f"{noun} {number}")) for number, entry in enumerate(entries, 1)]


def quantities(
    given: Any, name: str, kinds: dict[str, Kind], units: Units | None, zeros: Sequence[str] = ()
) -> dict[str, Any]:
    """Return those of a part's positive quantities that are given, as plain numbers."""
    numbers = {}
    for key, kind in kinds.items():
        if _is_given(value := getattr(given, key)):
            with within(f"{name} {key}"):
                numbers[key] = values.positive(value, kind, units, or_zero=key in zeros)
    return numbers


def switch(value: Any, key: str) -> bool:
    with within(key):
        return value if isinstance(value, bool) else values.choice(str(value), ["true", "false"], "value") == "true"
