"""A problem with one key changed."""

import copy
from typing import Any

import numpy as np

from truss.problem import values
from truss.problem.errors import ProblemError, quoted
from truss.problem.keys import path_of
from truss.problem.loads import KINDS


def vary_key(tables: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Returns a copy of a problem's tables with one key changed.

    Paths are like "design.volume" or "load.2.force.y", counting from 1. A number for "load" scales every load.
    """
    tables, path = copy.deepcopy(tables), path_of(key)
    if path == ["load"] and not values.is_list(value) and not isinstance(value, dict):
        for load in tables["load"]:
            load |= {kind: (values.quantity(value) * np.array(load[kind])).tolist() for kind in KINDS if kind in load}
        return tables
    holder: Any = tables
    for depth, word in enumerate(path, 1):
        if isinstance(holder, list) and len(holder) == 1 and isinstance(holder[0], dict) and not word.isdigit():
            holder = holder[0]
        place: Any = word
        if isinstance(holder, list):
            place = int(word) - 1 if word.isdecimal() else {"x": 0, "y": 1, "z": 2}.get(word, -1)
            if not 0 <= place < len(holder):
                raise ProblemError(
                    f"{'.'.join(path[: depth - 1])} has entries 1 to {len(holder)}, and no {quoted(word)}."
                )
        elif not isinstance(holder, dict):
            raise ProblemError(f"{'.'.join(path[: depth - 1])} is a single value, with no part {quoted(word)}.")
        if depth == len(path):
            holder[place] = value
        else:
            holder = holder[place] if isinstance(holder, list) else holder.setdefault(place, {})
    return tables
