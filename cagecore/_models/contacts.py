"""Hydrogen-bond partners, which may come closer than their radii allow."""

import numpy as np

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.molecule import Molecule
from cagecore._models.model import Model

SHORTEST_HYDROGEN_BOND = 1.6


def polar_atoms(molecule: Molecule) -> Bools:
    return (molecule.numbers == 7) | (molecule.numbers == 8)


def polar_hydrogens(molecule: Molecule) -> tuple[Ints, Ints]:
    """The hydrogens on N or O, and the atom that bears each."""
    pairs = np.concatenate([molecule.bonds[:, :2], molecule.bonds[:, 1::-1]])
    hydrogens, donors = pairs[(molecule.numbers[pairs[:, 0]] == 1) & polar_atoms(molecule)[pairs[:, 1]]].T
    return hydrogens, donors


def least_distances(a: Molecule, b: Molecule, model: Model, scale: float = 1.0) -> Floats:
    """How close each atom of `a` may come to each atom of `b`, with the model's radii times `scale`."""
    limits: Floats = scale * np.add.outer(model.radii[a.numbers], model.radii[b.numbers])
    for table, donor, acceptor in ((limits, a, b), (limits.T, b, a)):
        partners = polar_hydrogens(donor)[0][:, None], polar_atoms(acceptor).nonzero()[0]
        table[partners] = np.minimum(table[partners], SHORTEST_HYDROGEN_BOND)
    return limits
