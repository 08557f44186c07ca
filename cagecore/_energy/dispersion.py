"""Dispersion, of which MMFF94s gives stacked rings and buried guests too little: -C6 / (r⁶ + damping⁶)."""

import numpy as np

from cagecore._core.arrays import Floats, Ints

_ROOT_C6 = np.full(119, 26.0)  # by atomic number, in (kcal/mol Å⁶)^½; rough values
_ROOT_C6[[1, 6, 7, 8, 9]] = 6.3, 18.6, 16.3, 13.0, 11.1
_DAMPING = 3.4  # Å


def dispersion(apart: Floats, first: Ints, second: Ints) -> float:
    """In kcal/mol, between two groups of atoms with these atomic numbers, (m, n) Å `apart`."""
    squares = apart * apart
    return -float(_ROOT_C6[first] @ (1 / (squares * squares * squares + _DAMPING**6)) @ _ROOT_C6[second])
