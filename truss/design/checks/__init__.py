"""The check of a design from scratch: its record, its verdict and its proof. No optimiser takes part."""

from collections.abc import Iterator

import numpy as np

from truss.design.checks import classics, proof, record, verdict
from truss.design.model import Design, ground_of, local_layout, verdict_of
from truss.problem.errors import ProblemError, quoted
from truss.reading.design_formats import DESIGN_FORMAT


def check(design: Design) -> list[str]:
    """Verify a design from scratch, and return its faults as sentences.

    An empty list means that its members achieve its value, and that its lower bound and its status are true.
    """
    if not isinstance(design, Design):
        raise ProblemError(f"check needs a truss.Design, not {type(design).__name__}. See truss.read_design.")
    if faults := list(classics.placement_faults(design)):
        return faults
    ground = ground_of(design)
    if faults := list(record.node_faults(design, ground)):
        return faults
    layout = local_layout(design)
    if faults := list(record.member_faults(design, ground, layout)):
        return faults
    stated = verdict_of(design)
    with np.errstate(all="ignore"):  # an altered file may hold any number, and NaN fails every test below
        return [
            *record.force_faults(design, ground, layout),
            *classics.sense_faults(design, ground, layout),
            *classics.fail_safe_faults(design, ground, layout),
            *record.value_faults(design, ground, layout),
            *record.section_faults(design),
            *(verdict.faults(design, stated) if stated else proof.optimum_faults(design, ground, layout)),
            *_alternative_faults(design),
            *proof.faults(design),
        ]


def _alternative_faults(design: Design) -> Iterator[str]:
    for name, other in design.alternatives.items():
        failure = f"{verdict.WITHDRAWN}." if design.format < DESIGN_FORMAT else "It fails."
        faults = check(other) if other.status == "passes" else [failure]
        yield from (f"The alternative {quoted(name)}: {fault}" for fault in faults[:1])
