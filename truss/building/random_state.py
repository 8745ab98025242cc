"""Random numbers for compiled searches. Each chain owns its state, so its draws do not depend on any thread."""

import math

import numpy as np

from solvers.compiled import inner_kernel


def new_random_state(*seeds: int) -> np.ndarray:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@inner_kernel
def uniform(rng: np.ndarray) -> float:
    """Draw from (0, 1), by the high bits of a 64-bit linear congruential generator with Knuth's constants."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (float(rng[0] >> np.uint64(12)) + 0.5) / 2.0**52


@inner_kernel
def random_index(rng: np.ndarray, count: int) -> int:
    return int(uniform(rng) * count)


@inner_kernel
def signed_step(rng: np.ndarray, least: float, most: float) -> float:
    """Draw a step of either sign, whose size is log-uniform between `least` and `most`."""
    size = least * math.exp(uniform(rng) * math.log(max(most / least, 1.0)))
    return size if uniform(rng) < 0.5 else -size
