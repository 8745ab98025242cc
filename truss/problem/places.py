"""Places: a point, a segment, a name such as "bottom-right", the rim of a hole, or a zone."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import shapely

from truss.problem import ids, values
from truss.problem.domain import Domain
from truss.problem.errors import ProblemError, point_text, quoted, suggestion
from truss.problem.parts import plain
from truss.problem.units import Units
from truss.problem.values import Vector
from truss.problem.zones import PARTS, Zone, read_part, read_zone


@dataclass(frozen=True)
class Rim:
    """The edge of the hole that holds this point of the x-y plane."""

    point: Vector


At = str | Vector | tuple[Vector, Vector] | Zone
Place = At | Rim

# Each word names an axis (across, up or in depth) and an end of the bounding box along it.
SIDES = {"bottom": (1, 0), "top": (1, 1), "left": (0, 0), "right": (0, 1), "front": (2, 0), "back": (2, 1)}
WORDS = [*SIDES, "middle"]
SYNONYMS = {"lower": "bottom", "upper": "top", "centre": "middle", "center": "middle", "mid": "middle"}
PLACE_HINT = 'Names combine, as in "bottom-middle", and a place may also be a point.'
_ANY_WORD = "|".join([*WORDS, *SYNONYMS])


class PlaceReader:
    """Makes places as they are written into plain ones. A node's id becomes its point."""

    def __init__(self, domain: Domain, units: Units | None) -> None:
        self.domain, self.units, self.dimension = domain, units, domain.dimension
        self.positions = ids.positions(domain.node_ids or ())

    def at_or_around(self, at: Any, around: Any) -> tuple[At | None, Vector | None]:
        if at is None and around is None:
            raise ProblemError('the key "at" is missing.')
        if at is not None and around is not None:
            raise ProblemError('give "at" or "around", not both.')
        return (None, self._around(around)) if at is None else (self._at(at), None)

    def extent_of(self, at: At | int | None) -> str:
        """Tell whether a plain place is a "point", a "line" or a "face", or else a zone's extent."""
        if isinstance(at, Zone):
            return at.extent
        if isinstance(at, str):
            return ("point", "line", "face")[self.dimension - len(pinned_axes(at, self.domain))]
        return "line" if isinstance(at, tuple) and isinstance(at[0], tuple) else "point"

    def _at(self, value: Any) -> At:
        value = plain(value) if isinstance(value, Zone) else value
        if isinstance(value, Mapping):
            return read_zone(value, self.domain, self.units)
        if isinstance(value, str) and value.strip().lower() in PARTS and not self._is_node(value):
            return read_part(value.strip().lower(), self.domain)
        if isinstance(value, str) and set(_words(value)) <= set(WORDS) and not self._is_id_before_synonym(value):
            return _name(value, self.dimension)
        if not values.is_list(value):
            return self._node(value)
        if self._lists_nodes(value):
            value = [[part] for part in value]
        if not any(values.is_list(part) for part in value):
            return values.vector(value, self.dimension, "length", self.units)
        if len(value) != 2:
            raise ProblemError(f"a segment has two ends, such as [[0, 0], [8, 0]], not {len(value)}.")
        start, end = map(self._end, value)
        return start if start == end else (start, end)

    def _is_id_before_synonym(self, name: str) -> bool:
        """Tell whether a name such as "mid" or "topleft" is a node's id. The usual names of places never are."""
        return self._is_node(name) and not set(re.split(r"[-_\s]+", name.strip().lower())) <= {
            *WORDS,
            "centre",
            "center",
        }

    def _lists_nodes(self, parts: Any) -> bool:
        """Return whether a list names a segment's two nodes. Bare numbers are a point, but quoted ones may be ids."""
        if len(parts) < 2 or not any(isinstance(part, str) for part in parts) or not all(map(self._is_node, parts)):
            return False
        if self._is_point(parts):
            if len(set(map(ids.id_key, parts))) < len(parts):
                return False
            texts = [str(part).strip() for part in parts]
            raise ProblemError(
                f"[{', '.join(map(quoted, texts))}] is ambiguous: it could be a point, or name nodes. Write the point "
                f"without quotes, as [{', '.join(texts)}], or the line between two nodes as "
                f"[[{quoted(texts[0])}], [{quoted(texts[1])}]]. For several nodes, give an entry for each."
            )
        if len(parts) > 2:
            raise ProblemError("a list of two ids is the line between them. For several nodes, give an entry for each.")
        return True

    def _is_node(self, part: Any) -> bool:
        """Return whether this is a node's id, or its number where there are no ids. "2.0" is a coordinate."""
        key = ids.id_key(part)
        if not isinstance(part, str | int) or (key.isdecimal() and not str(part).strip().isdecimal()):
            return False
        if self.positions:
            return key in self.positions
        return key.isdecimal() and int(key) < len(self.domain.nodes or ())

    def _is_point(self, parts: Any) -> bool:
        try:
            return bool(values.vector(parts, self.dimension, "length", self.units))
        except ProblemError:
            return False

    def _end(self, part: Any) -> Vector:
        if self.domain.nodes is not None and values.is_list(part) and len(part) == 1:
            return self._node(part[0])
        return values.vector(part, self.dimension, "length", self.units)

    def _node(self, written: Any) -> Vector:
        nodes, key = self.domain.nodes, ids.id_key(written)
        if nodes is not None and key in self.positions:
            return tuple(nodes[self.positions[key]])
        if nodes is not None and not self.positions and key.isdecimal():
            if int(key) >= len(nodes):
                raise ProblemError(f"there is no node {key}; the nodes are numbered from 0 to {len(nodes) - 1}.")
            return tuple(nodes[int(key)])
        if not isinstance(written, str | int) or isinstance(written, bool):
            raise ProblemError(
                f'expected a list such as [8, 4] or [[0, 0], [8, 0]], or a name such as "left", not {quoted(written)}.'
            )
        if self.positions:
            known = self.domain.node_ids or ()
            some = ", ".join(map(quoted, known[:4])) + (" and so on" if len(known) > 4 else "")
            raise ProblemError(f"{quoted(written)} is neither the name of a place nor a node's id. The ids are {some}.")
        if re.search(r"\d", key):
            raise ProblemError(f"{quoted(written)} is not a place name. Write a point without quotes, as [8, 4].")
        word = next(word for word in _words(key) if word not in WORDS)
        raise ProblemError(f"unknown place {quoted(word)}. {suggestion(word, [*WORDS, *PARTS])} {PLACE_HINT}")

    def _around(self, value: Any) -> Vector:
        # A hole goes right through a 3D domain, so a third coordinate says nothing more.
        count = 3 if self.dimension == 3 and values.is_list(value) and len(value) == 3 else 2
        point = values.vector(value, count, "length", self.units)[:2]
        if not self.domain.holes:
            raise ProblemError('"around" names the rim of a hole, and the domain has none. Use "at".')
        if hole_at(self.domain, point) is None:
            middles = [shapely.Polygon(hole).point_on_surface() for hole in self.domain.holes]
            nearest = min(middles, key=shapely.Point(point).distance)
            where = point_text(float(f"{x:.4g}") for x in nearest.coords[0])
            raise ProblemError(f"no hole holds the point {point_text(point)}. The nearest is around {where}.")
        return point


def hole_at(domain: Domain, point: Any) -> int | None:
    """Return the index of the first hole that holds a point, if any."""
    inside = (shapely.intersects_xy(shapely.Polygon(hole), *point[:2]) for hole in domain.holes or ())
    return next((index for index, holds in enumerate(inside) if holds), None)


def pinned_axes(name: str, domain: Domain) -> dict[int, float]:
    """Return where along the bounding box (0, 0.5 or 1) a name lies, for each axis that it pins."""
    words, axes = name.split("-"), (0, domain.vertical, 3 - domain.vertical)
    pinned: dict[int, float] = dict.fromkeys(range(domain.dimension), 0.5) if "middle" in words else {}
    return pinned | {axes[SIDES[word][0]]: SIDES[word][1] for word in words if word != "middle"}


def place_text(at: Any) -> str:
    if isinstance(at, Rim):
        return f"the rim of the hole at {point_text(at.point)}"
    if isinstance(at, Zone):
        return str(at)
    if isinstance(at, str):
        return quoted(at)
    return " to ".join(map(point_text, at)) if values.is_list(at[0]) else point_text(at)


def _words(written: str) -> list[str]:
    words = re.split(r"[-_\s]+", written.strip().lower())
    if len(words) == 1 and re.fullmatch(f"(?:{_ANY_WORD})+", words[0]):  # run together, as in "topleft"
        words = re.findall(_ANY_WORD, words[0])
    return [SYNONYMS.get(word, word) for word in words]


def _name(written: str, dimension: int) -> str:
    words = set(_words(written))
    axes = [SIDES[word][0] for word in words - {"middle"}]
    if len(set(axes)) < len(axes):
        raise ProblemError(f"{quoted(written)} names two opposite sides.")
    if max(axes, default=0) >= dimension:
        raise ProblemError(f"{quoted(written)} needs a 3D domain, and this one is 2D.")
    return "-".join(word for word in WORDS if word in words)
