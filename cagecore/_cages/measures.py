"""Measures of a cage and its guest that need only coordinates."""

import numpy as np

from cagecore._core.arrays import Ints
from cagecore._core.molecule import Molecule

HYDROGEN_BOND_FLOOR = 1.6


def hydrogen_bond_partners(molecule: Molecule) -> tuple[Ints, Ints, Ints]:
    """The hydrogens on N or O, the atom that bears each, and every N and O."""
    polar = np.isin(molecule.numbers, (7, 8))
    pairs = np.concatenate([molecule.bonds[:, :2], molecule.bonds[:, 1::-1]])
    hydrogens, donors = pairs[(molecule.numbers[pairs[:, 0]] == 1) & polar[pairs[:, 1]]].T
    return hydrogens, donors, np.flatnonzero(polar)
