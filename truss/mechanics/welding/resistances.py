"""The resistances of EN 1993-1-8:2005, Tables 7.2, 7.10, 7.11 and 7.12.

Each is N sin θ, across the chord, and before the factor for the chord's own stress. 0 is the chord and 1 the brace.
"""

import math

import numpy as np

from solvers.compiled import inner_kernel
from truss.mechanics.welding.braces import (
    BAR,
    K_FACE,
    K_MODE,
    K_OTHER,
    SINE,
    Y_FACE,
    Y_MODE,
    Y_OTHER,
    allowed_gaps,
    gap_between,
    mean_width,
    overlapping_brace,
)
from truss.mechanics.welding.tubes import AREA, GAMMA_POWER, LEAST_K_RATIO, MODULUS, SHAPE, SIZE, SQUARE, WALL, YIELD

FACE_YIELD, PUNCHING, BRACE_FAILURE, CHORD_SHEAR, CHORD_IN_GAP, CHORD_BENDING = range(6)
MODES = (
    "chord face or wall",
    "punching shear",
    "brace's effective width",
    "chord shear",
    "chord in the gap",
    "chord with the eccentric moment",
)
ROOT_3, WIDE = math.sqrt(3), 0.85  # from the latter β, a square chord's walls take over from its face
LEAST_STRESS_FACTOR = 0.02


@inner_kernel
def stress_factor(chord: np.ndarray, stress_ratio: float, beta: float) -> float:
    """Return k_p or k_n, by which compression in the chord lowers the resistance of its face."""
    if chord[SHAPE] == SQUARE:
        return min(max(1.3 - 0.4 * stress_ratio / min(beta, 1.0), LEAST_STRESS_FACTOR), 1.0)
    return max(1 - 0.3 * stress_ratio * (1 + stress_ratio), LEAST_STRESS_FACTOR)


@inner_kernel
def fill_round(tubes: np.ndarray, bar: int, face: np.ndarray, eccentricity: float, crosses: bool) -> bool:
    """Fill in the resistances on a round chord. Return whether the braces act together, as a K joint."""
    d0, t0, fy0, power = tubes[bar, SIZE], tubes[bar, WALL], tubes[bar, YIELD], tubes[bar, GAMMA_POWER]
    # Of three braces the middle one may be idle, so the gap is that between the outer two.
    gap, together = gap_between(face, 0, len(face) - 1, d0, eccentricity), len(face) > 1
    kg = power * (1 + 0.024 * power**6 / (1 + math.exp(min(0.5 * gap / t0 - 1.33, 50.0)))) if together else 0.0
    for k in range(len(face)):
        row = face[k]
        d1, sine = tubes[int(row[BAR]), SIZE], row[SINE]
        beta = min(d1 / d0, 1.0)
        row[Y_FACE] = fy0 * t0**2 * min(power * (2.8 + 14.2 * beta**2), 5.2 / (1 - 0.81 * beta) if crosses else np.inf)
        row[K_FACE] = fy0 * t0**2 * kg * (1.8 + 10.2 * (beta if len(face) < 3 else mean_width(tubes, face) / d0))
        punching = fy0 * t0 * math.pi * d1 * (1 + sine) / (2 * ROOT_3 * sine) if d1 <= d0 - 2 * t0 else np.inf
        row[Y_OTHER], row[K_OTHER] = punching, np.inf if together and gap < 0 else punching
        row[Y_MODE] = row[K_MODE] = PUNCHING
        together = together and (gap < 0 or beta >= tubes[bar, LEAST_K_RATIO])
    return together


@inner_kernel
def _effective_width(under: np.ndarray, brace: np.ndarray) -> float:
    """Return the width of a brace's cross wall that works where it lands on the chord, or on another brace."""
    ratio = 10 * under[WALL] / under[SIZE] * under[YIELD] * under[WALL] / (brace[YIELD] * brace[WALL])
    return min(ratio, 1.0) * brace[SIZE]


@inner_kernel
def _punching_width(chord: np.ndarray, brace: np.ndarray) -> float:
    return min(10 * chord[WALL] / chord[SIZE], 1.0) * brace[SIZE]


@inner_kernel
def shear_area(chord: np.ndarray, gap: float) -> float:
    b0, t0 = chord[SIZE], chord[WALL]
    return min((2 * b0 + b0 / math.sqrt(1 + 4 * gap**2 / (3 * t0**2))) * t0, chord[AREA])


@inner_kernel
def _least_of(shear: float, punching: float, brace: float) -> tuple[float, int]:
    least = min(shear, punching, brace)
    return least, CHORD_SHEAR if least == shear else PUNCHING if least == punching else BRACE_FAILURE


@inner_kernel
def _fill_square_y(chord: np.ndarray, brace: np.ndarray, row: np.ndarray, crosses: bool) -> None:
    """Fill in the resistances of a T, Y or X joint. The chord's walls always count as compressed."""
    b0, t0, fy0, b1, t1, sine = chord[SIZE], chord[WALL], chord[YIELD], brace[SIZE], brace[WALL], row[SINE]
    beta, punching, failure = min(b1 / b0, 1.0), np.inf, np.inf
    narrow = min(beta, WIDE)
    row[Y_FACE] = fy0 * t0**2 * (2 * narrow / sine + 4 * math.sqrt(1 - narrow)) / (1 - narrow)
    if beta >= WIDE:
        slenderness = 3.46 * (b0 / t0 - 2) / (math.pi * math.sqrt(sine * chord[MODULUS] / fy0))
        phi = (1 + 0.49 * (slenderness - 0.2) + slenderness**2) / 2  # curve c, which is safe for any finish
        chi = min(1 / (phi + math.sqrt(phi**2 - slenderness**2)), 1.0)
        walls = (0.8 * sine if crosses else 1.0) * chi * fy0 * t0 * (2 * b0 / sine + 10 * t0)
        row[Y_FACE] += (walls - row[Y_FACE]) * (beta - WIDE) / (1 - WIDE)
        failure = sine * brace[YIELD] * t1 * (2 * b1 - 4 * t1 + 2 * _effective_width(chord, brace))
        if b1 <= b0 - 2 * t0:
            punching = fy0 * t0 * (2 * b1 / sine + 2 * _punching_width(chord, brace)) / ROOT_3
    # The braces of a flat X joint land apart, and the chord's walls carry their force from one to the other.
    shear = fy0 * 2 * b0 * t0 / ROOT_3 if crosses and 1 - sine**2 > beta**2 else np.inf
    row[Y_OTHER], row[Y_MODE] = _least_of(shear, punching, failure)


@inner_kernel
def _fill_square_overlap(tubes: np.ndarray, chord: np.ndarray, face: np.ndarray, gap: float) -> None:
    """The overlapping brace is checked, and the other may use no more of its own section than that one can."""
    top = overlapping_brace(tubes, face, 0, 1)
    brace, under = tubes[int(face[top, BAR])], tubes[int(face[1 - top, BAR])]
    overlap = -gap * face[top, SINE] / brace[SIZE]
    widths = _effective_width(chord, brace) + _effective_width(under, brace) + 2 * brace[SIZE] * min(2 * overlap, 1.0)
    efficiency = max(widths - 4 * brace[WALL], 1e-9) * brace[WALL] / brace[AREA]
    for k in range(2):
        own = tubes[int(face[k, BAR])]
        face[k, K_FACE], face[k, K_MODE] = np.inf, BRACE_FAILURE
        face[k, K_OTHER] = efficiency * own[AREA] * own[YIELD] * face[k, SINE]


@inner_kernel
def fill_square(tubes: np.ndarray, bar: int, face: np.ndarray, eccentricity: float, crosses: bool) -> bool:
    """Fill in the resistances on a square chord. Return whether the braces act together, as a K joint."""
    chord, width = tubes[bar], mean_width(tubes, face)
    b0, t0, fy0 = chord[SIZE], chord[WALL], chord[YIELD]
    gap = gap_between(face, 0, len(face) - 1, b0, eccentricity)
    together = len(face) == 2 and gap <= allowed_gaps(tubes, bar, face, 0, False)[1] + 1e-12
    for k in range(len(face)):
        row = face[k]
        brace = tubes[int(row[BAR])]
        b1, t1, sine = brace[SIZE], brace[WALL], row[SINE]
        _fill_square_y(chord, brace, row, crosses)
        row[K_FACE] = 8.9 * fy0 * t0**2 * math.sqrt(b0 / (2 * t0)) * min(width / b0, 1.0)
        punching = fy0 * t0 * (2 * b1 / sine + b1 + _punching_width(chord, brace)) / ROOT_3
        failure = sine * brace[YIELD] * t1 * (3 * b1 - 4 * t1 + _effective_width(chord, brace))
        shear = fy0 * shear_area(chord, gap) / ROOT_3
        row[K_OTHER], row[K_MODE] = _least_of(shear, punching if width <= b0 - 2 * t0 else np.inf, failure)
        # Braces too narrow for a K joint's table have the lesser of that and their own Y joint.
        together = together and (gap < 0 or b1 / b0 >= max(0.35, 0.1 + 0.01 * b0 / t0))
    if len(face) == 2 and gap < 0:
        _fill_square_overlap(tubes, chord, face, gap)
    return together
