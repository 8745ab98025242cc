"""The check of the braces on one face of a chord: choose their eccentricity, and set each against its resistances.

The type follows the forces. What another brace balances is carried as a K joint, and the rest as a Y or an X. Every
term rises with the ranges of the forces, so the result is safe for each pattern of the loads.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel
from truss.mechanics import bending
from truss.mechanics.framework import NONE
from truss.mechanics.welding.braces import (
    BAR,
    COMBINATION,
    COSINE,
    ECCENTRICITY,
    FORCE,
    GAP,
    K_FACE,
    K_MODE,
    K_OTHER,
    MODE,
    SINE,
    UNBALANCED,
    UTILISATION,
    Y_FACE,
    Y_MODE,
    Y_OTHER,
    fits_together,
    gap_between,
    mean_width,
    nearest_eccentricity,
)
from truss.mechanics.welding.resistances import (
    CHORD_BENDING,
    CHORD_IN_GAP,
    FACE_YIELD,
    ROOT_3,
    fill_round,
    fill_square,
    shear_area,
    stress_factor,
)
from truss.mechanics.welding.tubes import (
    AREA,
    BENDING,
    EULER_RATIO,
    FACTOR,
    SAG,
    SHAPE,
    SIZE,
    SQUARE,
    STRUT,
    WALL,
    YIELD,
)
from truss.mechanics.welding.validity import (
    NO_GAP,
    WALLS,
)
from truss.mechanics.welding.welded_truss import (
    Forces,
    WeldedTruss,
)

BALANCED = 0.2  # of a brace's force: so much may be left unbalanced in a K joint
MOST_X_RATIO = 40  # of a round chord's diameter to its wall

axial_fraction = inner_kernel(bending.axial_fraction)


class Chord(NamedTuple):
    """The chord at a joint. It `crosses` if an unbalanced force may pass right through it, as in an X joint."""

    first: int
    second: int
    crosses: bool
    factor: float
    moment: float  # from the eccentricities of the faces so far


@inner_kernel
def _sum_of(forces: Forces, c: int, face: np.ndarray, component: int) -> tuple[float, float]:
    """Return the range, in one combination, of the sum of the braces' forces along or across the chord."""
    middle, independent, linked = 0.0, 0.0, 0.0
    for k in range(len(face)):
        low, high = forces.low[c, int(face[k, BAR])], forces.high[c, int(face[k, BAR])]
        middle += face[k, component] * (low + high) / 2
        independent += abs(face[k, component]) * (high - low) / 2
    for column in range(forces.columns.shape[1] if independent > 0 else 0):
        total = 0.0
        for k in range(len(face)):
            total += face[k, component] * forces.columns[int(face[k, BAR]), column]
        linked += forces.swings[c, column] * abs(total)
    swing = min(independent, linked) if forces.columns.shape[1] else independent
    return middle - swing, middle + swing


@inner_kernel
def _record(row: np.ndarray, utilisation: float, mode: float, c: int, force: float, unbalanced: float) -> None:
    if utilisation > row[UTILISATION]:
        row[UTILISATION], row[MODE], row[COMBINATION], row[FORCE] = utilisation, mode, c, force
        row[UNBALANCED] = unbalanced


@inner_kernel
def _share_of(force: float, unbalanced: float, is_opposed: bool, as_k: float, as_y: float) -> float:
    """Return the utilisation by a force across the chord, of which up to `unbalanced` is not taken by another brace."""
    if not is_opposed:
        return force / as_y
    unbalanced = min(unbalanced, force)
    balanced = min(force, unbalanced / BALANCED) - unbalanced
    return max(force / as_k, balanced / as_k + unbalanced / min(as_k, as_y))


@inner_kernel
def _across(forces: Forces, c: int, row: np.ndarray, sign: float) -> float:
    """Return a brace's greatest pull across the chord, or with a negative sign its greatest push."""
    bar = int(row[BAR])
    return row[SINE] * max(forces.high[c, bar] if sign > 0 else -forces.low[c, bar], 0.0)


@inner_kernel
def _check_braces(
    truss: WeldedTruss, bar: int, face: np.ndarray, c: int, stress: float, factor: float, together: bool
) -> tuple[float, bool]:
    """Check a face's braces in one combination. Return the greatest shear, and whether much of it is unbalanced."""
    forces, tubes, chord = truss.forces, truss.tubes, truss.tubes[bar]
    least, most = _sum_of(forces, c, face, SINE)
    k_face, shear, is_unbalanced = np.inf, 0.0, False
    for k in range(len(face)):  # the brace in compression sets the K joint's resistance
        k_face = min(k_face, face[k, K_FACE] if forces.low[c, int(face[k, BAR])] < 0 else np.inf)
    k_face *= stress_factor(chord, stress, mean_width(tubes, face) / chord[SIZE])
    for sign, unbalanced in ((1.0, max(most, 0.0)), (-1.0, max(-least, 0.0))):
        total, largest, opposing, best_k, best_y = 0.0, 0.0, 0.0, 0.0, 0.0
        for k in range(len(face)):
            opposing = max(opposing, _across(forces, c, face[k], -sign))
        for k in range(len(face)):
            row, force = face[k], _across(forces, c, face[k], sign)
            if force == 0:
                continue
            y_face = row[Y_FACE] * stress_factor(chord, stress, tubes[int(row[BAR]), SIZE] / chord[SIZE])
            as_y, as_k = factor * min(y_face, row[Y_OTHER]), factor * min(k_face, row[K_OTHER])
            as_k = as_k if together else min(as_k, as_y)
            if as_k < as_y or (opposing > 0 and as_k > as_y and unbalanced < force / 2):
                mode = FACE_YIELD if k_face <= row[K_OTHER] else row[K_MODE]
            else:
                mode = FACE_YIELD if y_face <= row[Y_OTHER] else row[Y_MODE]
            used = _share_of(force, unbalanced, opposing > 0, as_k, as_y)
            _record(row, used, mode, c, sign * force / row[SINE], min(unbalanced / force, 1.0))
            total, largest = total + force, max(largest, force)
            best_k, best_y = max(best_k, as_k), max(best_y, as_y)
        # Braces that push, or pull, side by side load the same part of the chord's face.
        jointly = min(total, max(largest, unbalanced + (opposing if len(face) > 2 else 0.0)))
        for k in range(len(face) if jointly > largest * (1 + 1e-9) else 0):
            used, force = (
                _share_of(jointly, unbalanced, opposing > 0, best_k, best_y),
                _across(forces, c, face[k], sign),
            )
            if force > 0:
                _record(face[k], used, FACE_YIELD, c, sign * force / face[k, SINE], min(unbalanced / jointly, 1.0))
        shear, is_unbalanced = max(shear, jointly), is_unbalanced or unbalanced > BALANCED * jointly > 0
    return shear, is_unbalanced


@inner_kernel
def _check_chord(truss: WeldedTruss, chord: Chord, face: np.ndarray, c: int, moment: float) -> float:
    """Check a compressed chord under its share of the moment. Return its stress over its yield stress."""
    least, most, bends = np.inf if chord.second != NONE else 0.0, 0.0, 0.0
    for bar in (chord.first, chord.second):
        if bar == NONE:
            continue
        tube, thrust = truss.tubes[bar], max(-truss.forces.low[c, bar], 0.0)
        stress = thrust / (tube[AREA] * tube[YIELD])
        least, most = min(least, stress), max(most, stress)
        if thrust > 0 and moment > 0:
            share = moment / tube[BENDING] / (1 if chord.second == NONE else 2)
            used = thrust / (tube[STRUT] * axial_fraction(tube[SAG] + share, tube[EULER_RATIO]))
            for k in range(len(face)):
                _record(face[k], used, CHORD_BENDING, c, -thrust, 0.0)
            bends = max(bends, share)
    return (most if truss.tubes[chord.first, SHAPE] == SQUARE else least) + bends


@inner_kernel
def _check_gap(truss: WeldedTruss, bar: int, face: np.ndarray, c: int, gap: float, shear: float) -> None:
    """Check a square chord between two braces, where its walls carry the shear as well."""
    chord, low, high = truss.tubes[bar], truss.forces.low[c, bar], truss.forces.high[c, bar]
    area, force = shear_area(chord, gap), high if high > -low else low
    left = math.sqrt(max(1 - (shear * ROOT_3 / (area * chord[YIELD])) ** 2, 1e-9))
    resistance = chord[FACTOR] * chord[YIELD] * (chord[AREA] - area + area * left)
    for k in range(len(face)):
        _record(face[k], abs(force) / resistance, CHORD_IN_GAP, c, force, 0.0)


@inner_kernel
def _check_face(truss: WeldedTruss, chord: Chord, face: np.ndarray, eccentricity: float) -> tuple[float, float, int]:
    """Check a face on each section of the chord. Return its utilisation, the chord's moment, and any flags."""
    tubes, forces, worst, greatest_moment, flags = truss.tubes, truss.forces, 0.0, chord.moment, 0
    for k in range(len(face)):
        face[k, UTILISATION], face[k, ECCENTRICITY] = 0.0, eccentricity
    for bar in (chord.first, chord.second):
        is_square = tubes[bar, SHAPE] == SQUARE
        is_repeat = bar != chord.first and not is_square and truss.sections[bar] == truss.sections[chord.first]
        if bar == NONE or is_repeat:
            continue
        if is_square:
            together = fill_square(tubes, bar, face, eccentricity, chord.crosses)
        else:
            together = fill_round(tubes, bar, face, eccentricity, chord.crosses)
        together &= chord.second != NONE  # the end of a chord is too weak to count on more than a Y joint's
        gap = gap_between(face, 0, len(face) - 1, tubes[bar, SIZE], eccentricity)
        for c in range(len(forces.low)):
            least, most = _sum_of(forces, c, face, COSINE) if eccentricity else (0.0, 0.0)
            moment = chord.moment + abs(eccentricity) * max(most, -least)
            stress, factor = _check_chord(truss, chord, face, c, moment), chord.factor * tubes[bar, FACTOR]
            shear, is_unbalanced = _check_braces(truss, bar, face, c, stress, factor, together)
            if is_square and gap > 0:
                _check_gap(truss, bar, face, c, gap, shear)
            if is_unbalanced and chord.crosses and tubes[bar, SIZE] > MOST_X_RATIO * tubes[bar, WALL] * (1 + 1e-9):
                flags = WALLS
            greatest_moment = max(greatest_moment, moment)
    for k in range(len(face)):
        worst = max(worst, face[k, UTILISATION])
    return worst, greatest_moment, flags


@inner_kernel
def design_face(truss: WeldedTruss, chord: Chord, smaller: int, face: np.ndarray) -> tuple[float, float, int]:
    """Check a face with the simplest detail that passes: axes that meet, else a gap, else an overlap."""
    tubes, chosen, tried, found = truss.tubes, np.nan, np.nan, (np.inf, 0.0, 0)
    for option in range(3 if len(face) > 1 else 1):
        eccentricity = nearest_eccentricity(tubes, smaller, face, option == 2, truss.step) if option else 0.0
        if found[0] > 1 and (eccentricity or not option) and fits_together(tubes, smaller, face, eccentricity):
            result, tried = _check_face(truss, chord, face, eccentricity), eccentricity
            if result[0] < found[0]:
                chosen, found = eccentricity, result
    flags = NO_GAP if math.isnan(chosen) else 0
    if chosen != tried:
        chosen = 0.0 if flags else chosen
        found = _check_face(truss, chord, face, chosen)
    for k in range(len(face)):
        face[k, GAP] = gap_between(face, k, k + 1, tubes[smaller, SIZE], chosen) if k < len(face) - 1 else np.nan
    return found[0], found[1], found[2] | flags
