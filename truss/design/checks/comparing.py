"""What the checks share: how a stated value is set against a computed one, and how a member is named."""

import math
from typing import Any

import numpy as np

from truss.design.model import Design

ROUNDING = 1e-8


def differ(stated: float, found: float, tolerance: float = ROUNDING) -> bool:
    return not math.isclose(stated, found, rel_tol=tolerance)


def took_step(design: Design, step: str) -> bool:
    return any(change.step == step for change in design.changes)


def member_text(design: Design, wrong: np.ndarray) -> str:
    first, others = int(np.flatnonzero(wrong)[0]), int(wrong.sum()) - 1
    i, j = design.members[first].nodes
    return f"Member {first} (nodes {i} and {j}{f'; {others} more are alike' if others else ''})"


def are_alike(stated: Any, found: Any, tolerance: float) -> bool:
    if stated is None or found is None:
        return stated is found
    pairs = zip(stated, found) if isinstance(found, tuple) else [(stated, found)]
    return all(math.isclose(one, other, rel_tol=1e-6, abs_tol=tolerance) for one, other in pairs)
