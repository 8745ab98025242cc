"""Keeping a lightly loaded case from spoiling the worst compliance.

A case a thousand times lighter than the rest gets a millionth of the volume, for the bars that only it needs, and
is then as soft as the worst. A solver that is exact to 1e-10 of the whole has those bars right to only 1e-4, and the
worst compliance is off by as much. Thickening them mends that, and costs next to nothing.
"""

import numpy as np


def worst_energy(volumes: np.ndarray, demands: np.ndarray) -> float:
    """Return the worst case's energy at a total volume of 1. `demands` are forces times lengths, bars x cases."""
    return float(volumes.sum() * (demands**2 / volumes[:, None]).sum(axis=0).max())


def top_up(volumes: np.ndarray, demands: np.ndarray, case_weights: np.ndarray) -> np.ndarray:
    """Return the bars' volumes, with each case softer than the weighted mean stiffened to it, if that pays."""
    energies = (demands**2 / volumes[:, None]).sum(axis=0)
    mean, thicker = float(case_weights @ energies), volumes
    for case in np.flatnonzero(energies > mean):
        thicker = _stiffen(thicker, abs(demands[:, case]), mean)
    return min(volumes, thicker, key=lambda option: worst_energy(option, demands))


def _stiffen(volumes: np.ndarray, demands: np.ndarray, energy: float) -> np.ndarray:
    """Add the least volume that brings one case down to this energy, by capping the highest stresses."""
    stresses = demands / volumes
    order = np.argsort(stresses)
    # With the bars from each one on held at a cap, the energy is that of the bars before, plus cap times their demand.
    own = (demands * stresses)[order]
    before, cap_rows = np.cumsum(own) - own, np.cumsum(demands[order][::-1])[::-1]
    # Each such line lies above the true energy, so the highest cap that one of them allows is the right one.
    cap = ((energy - before) / cap_rows).max()
    return np.maximum(volumes, demands / cap)
