"""Random numbers whose whole state is an argument, so that a result depends on its seed alone."""

import numpy as np

from cagecore._core.arrays import Ints
from cagecore._geometry.jit import inline


def random_state(*key: int) -> Ints:
    """A state for `uniform`. Python hashes a tuple of integers the same way in every process."""
    return np.array([hash(key) % 2**64], dtype=np.uint64)


@inline
def uniform(state: Ints) -> float:
    """A number in (0, 1), by SplitMix64 (Steele, Lea and Flood, 2014)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64(bits >> np.uint64(32)) + 0.5) / 2.0**32
