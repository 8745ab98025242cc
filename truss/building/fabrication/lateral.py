"""Lateral buckling of a trial, without an eigenvalue: is its frame stable under the critical loads that it needs?

That is the second part of `LateralBuckling`, with one exact beam-column element for each member. To cover the first
part too, every strut takes the greatest ratio of needed load to force among the struts of its section.
"""

import math

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.fabrication.checks import FurtherChecks
from truss.building.fabrication.pricing import SizedTruss
from truss.building.quick_analysis import BARS, JOINTS, AnalysisScratch, cholesky
from truss.building.section_table import SectionTable, needed_euler_load
from truss.mechanics.framework import Framework

RIGID = 1e8  # a spring that stands for a rigid restraint
MARGIN = 1.005  # on the needed loads
LOWERED = 1.0, 0.93, 0.8, 0.6, 0.35, 0.1  # fractions of them, by which a shortfall is graded
SHORTFALL = 0.04  # the penalty for each grade


@inner_kernel
def _stability_functions(q: float) -> tuple[float, float]:
    """Return the moments s and s c, over EI / L, at the two ends when one turns, for q = thrust × L² / EI."""
    if abs(q) < 0.01:
        return 4 - 2 * q / 15, 2 + q / 30
    phi = math.sqrt(abs(q))
    if q > 0:
        sine, cosine = math.sin(phi), math.cos(phi)
        scale = phi / (2 - 2 * cosine - phi * sine)
        return scale * (sine - phi * cosine), scale * (phi - sine)
    decay = math.exp(-phi)  # the hyperbolic functions are divided by their growth, which would overflow
    sinh, cosh = (1 - decay**2) / 2, (1 + decay**2) / 2
    scale = phi / (2 * decay - 2 * cosh + phi * sinh)
    return scale * (phi * cosh - sinh), scale * (sinh - phi * decay)


@inner_kernel
def _clear(frame: Framework, springs: np.ndarray, matrix: np.ndarray, skyline: np.ndarray) -> None:
    """Start the matrix over each joint's deflection and two rotations, with only the restraints in it."""
    for joint in range(frame.counts[JOINTS]):
        lowest = joint
        for k in range(frame.degrees[joint]):
            lowest = min(lowest, frame.ends[frame.incident[joint, k], 0], frame.ends[frame.incident[joint, k], 1])
        for row in range(3 * joint, 3 * joint + 3):
            skyline[row] = 3 * lowest
            for column in range(3 * lowest, row):
                matrix[row, column] = 0.0
            matrix[row, row] = 1e-14
        matrix[3 * joint, 3 * joint] += min(springs[joint], RIGID)


@inner_kernel
def _add_member(frame: Framework, bar: int, bending: float, torsion: float, thrust: float, matrix: np.ndarray) -> bool:
    """Add a member's stiffness to the lower triangle. False if it buckles even with both ends clamped."""
    length, one, other = frame.lengths[bar], frame.ends[bar, 0], frame.ends[bar, 1]
    q = thrust * length**2 / bending if bending > 0 else 0.0
    if q >= 4 * math.pi**2:
        return False
    s, sc = _stability_functions(q)
    near, far, twist = s * bending / length, sc * bending / length, torsion / length
    couple = (near + far) / length
    shear, sign = (2 * couple - thrust) / length, 1.0 if one < other else -1.0
    x, y, i, j = (
        sign * frame.directions[bar, 0],
        sign * frame.directions[bar, 1],
        3 * min(one, other),
        3 * max(one, other),
    )
    for k, side in ((i, couple), (j, -couple)):
        matrix[k, k] += shear
        matrix[k + 1, k] += side * x
        matrix[k + 2, k] += side * y
        matrix[k + 1, k + 1] += near * x * x + twist * y * y
        matrix[k + 2, k + 1] += (near - twist) * x * y
        matrix[k + 2, k + 2] += near * y * y + twist * x * x
    matrix[j, i] -= shear
    matrix[j, i + 1] -= couple * x
    matrix[j, i + 2] -= couple * y
    matrix[j + 1, i] += couple * x
    matrix[j + 2, i] += couple * y
    matrix[j + 1, i + 1] += far * x * x - twist * y * y
    matrix[j + 1, i + 2] += (far + twist) * x * y
    matrix[j + 2, i + 1] += (far + twist) * x * y
    matrix[j + 2, i + 2] += far * y * y - twist * x * x
    return True


@inner_kernel
def _find_thrusts(
    table: SectionTable, sized: SizedTruss, forces: np.ndarray, multiples: np.ndarray, thrusts: np.ndarray
) -> None:
    """Fill in the thrusts under which the frame must be stable. A tie keeps its own force."""
    bars, sections = sized.frame.counts[BARS], sized.sections
    for bar in range(bars):
        multiples[sections[bar]] = 1.0
    for bar in range(bars):
        if forces[bar] < 0:
            needed = needed_euler_load(table, sized.kinds[bar], sections[bar], -forces[bar])
            multiples[sections[bar]] = max(multiples[sections[bar]], MARGIN * needed / -forces[bar])
    for bar in range(bars):
        thrusts[bar] = -forces[bar] * (multiples[sections[bar]] if forces[bar] < 0 else 1.0)


@inner_kernel
def lateral_penalty(
    table: SectionTable, checks: FurtherChecks, sized: SizedTruss, scratch: AnalysisScratch, most: float
) -> float:
    """After `find_ranges`, return 0 if the truss passes. A penalty past `most` is not graded any further."""
    frame, rigidities, low, thrusts = sized.frame, checks.tables.rigidities, checks.welded.forces.low, checks.thrusts
    matrix, skyline, grade = scratch.matrix, scratch.skyline, 0
    for combination in range(len(low) if len(rigidities) else 0):
        _find_thrusts(table, sized, low[combination], checks.multiples, thrusts)
        while grade < len(LOWERED) and SHORTFALL * grade <= most:
            _clear(frame, checks.springs, matrix, skyline)
            is_stable, factor = True, LOWERED[grade] / checks.tables.allowance
            for bar in range(frame.counts[BARS]):
                bending, torsion = (
                    rigidities[sized.kinds[bar], sized.sections[bar], 0],
                    rigidities[sized.kinds[bar], sized.sections[bar], 1],
                )
                is_stable &= _add_member(frame, bar, bending, torsion, factor * thrusts[bar], matrix)
            if is_stable and cholesky(matrix, skyline, 3 * frame.counts[JOINTS], 0.0):
                break
            grade += 1
    return SHORTFALL * grade
