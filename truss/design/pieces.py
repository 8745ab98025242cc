"""The pieces that a workshop cuts."""

from dataclasses import dataclass

from truss.mechanics.model import StructuralModel
from truss.mechanics.runs import count_pieces, find_runs


@dataclass(frozen=True)
class Piece:
    """One length of stock: a straight run of members of one section, or the part of one between its splices."""

    members: tuple[int, ...]
    length: float


def list_pieces(model: StructuralModel) -> tuple[Piece, ...]:
    runs = [(run, count_pieces(run, model.problem)) for run in find_runs(model)]
    return tuple(Piece(run.members, run.length / count) for run, count in runs for _ in range(count))
