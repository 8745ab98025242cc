"""The faults of a lower bound, and of an optimum's claim to be near it."""

import math
from collections.abc import Iterator

from truss.design.checks.comparing import differ, took_step
from truss.design.claims import Proof
from truss.design.model import (
    Design,
    proof_of,
)
from truss.ground.structure import GroundStructure
from truss.layout.formulations import formulation_of
from truss.mechanics.statics import Layout
from truss.problem.model import is_varying


def optimum_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    if ground.patterns[: len(ground.loading.strength)] != ground.loading.as_written:
        yield "Its cases do not start with the problem's own."
    elif is_varying(design.problem) and not formulation_of(ground).pattern_check(layout).is_safe():
        yield "It does not hold under every pattern and direction of its loads."


def faults(design: Design) -> Iterator[str]:
    if proof := proof_of(design):
        yield from _bound_faults(design, proof)
        yield from _claim_faults(design, moved=len(design.nodes) > len(proof.ground.points))
    elif design.lower_bound is not None or design.gap is not None:
        yield "It states a lower bound, but has no certificate."


def _bound_faults(design: Design, proof: Proof) -> Iterator[str]:
    ground = proof.ground
    if design.candidates != ground.candidates.count:
        yield f"The problem has {ground.candidates.count:,} candidate bars, not the stated {design.candidates:,}."
    field, weights = proof.certificate.displacements, proof.certificate.weights
    if not proof.certificate.fits(ground):
        yield "The certificate does not have a displacement for each node and a weight for each case."
    elif abs(field - ground.free_part(field)).max() > 1e-12 * abs(field).max():
        yield "The certificate moves a node in a direction that a support holds, so it proves no lower bound."
    elif not formulation_of(ground).accepts_weights(weights):
        yield "The certificate's case weights are not valid, so it proves no lower bound."
    else:
        proved = formulation_of(ground).lower_bound(proof.certificate)
        stated = proof.bound
        if differ(stated, proved, 1e-7) and not proved > stated == design.value:
            yield f"The certificate proves a lower bound of {proved:.10g}, not the stated {stated:.10g}."


def _claim_faults(design: Design, moved: bool) -> Iterator[str]:
    gap = math.inf
    if design.lower_bound is None or design.gap is None:
        if design.lower_bound is not design.gap or not took_step(design, "refine"):
            yield "Only a design whose joints have moved may lack a lower bound and a gap."
    elif moved:
        yield "It states a lower bound, but its joints have left the grid, for which alone that holds."
    elif design.lower_bound != design.grid_lower_bound:
        yield f"The stated lower bound, {design.lower_bound:.10g}, is not the one that the certificate proves."
    else:
        gap = design.value / design.lower_bound - 1 if design.lower_bound > 0 else math.inf
        if not abs(design.gap - gap) <= 1e-12 * (1 + abs(gap)):
            yield f"The value and the lower bound give a gap of {gap:.3g}, not the stated {design.gap:.3g}."
    if design.status == "optimal" and not gap <= design.tol:
        yield f'The status is "optimal", but the proven gap, {gap:.3g}, is above the tolerance of {design.tol:.3g}.'
