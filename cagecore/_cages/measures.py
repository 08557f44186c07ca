"""Measures of a cage and its guest that need no force field."""

import numpy as np
from rdkit import Chem

from cagecore._core.arrays import Floats
from cagecore._core.molecule import Molecule
from cagecore._geometry.points import angles, distances
from cagecore._models.contacts import polar_atoms, polar_hydrogens

SMALL_RING = 8  # a ring of more atoms is a macrocycle
# Baker and Hubbard's rule.
_LONGEST_BOND = 2.5
_LEAST_ANGLE = 120.0

_SINGLE = Chem.MolFromSmarts("[!#1;$(*(~[!#1])~[!#1])]-[!#1;$(*(~[!#1])~[!#1])]")
_AMIDE = Chem.MolFromSmarts("[#7]-[$([#6]=O)]")
_ALKYNE = Chem.MolFromSmarts("*-*#*-*")


def hydrogen_bonds(whole: Molecule, n_cage: int) -> set[tuple[int, int]]:
    """Each (hydrogen, acceptor) between the first `n_cage` atoms and the rest."""
    hydrogens, donors = polar_hydrogens(whole)
    acceptors = np.flatnonzero(polar_atoms(whole))
    across = (hydrogens < n_cage)[:, None] != (acceptors < n_cage)
    i, j = np.nonzero(across & (distances(whole.xyz[hydrogens], whole.xyz[acceptors]) < _LONGEST_BOND))
    triples = np.column_stack([donors[i], hydrogens[i], acceptors[j]])
    return {(h, a) for _, h, a in triples[angles(whole.xyz, triples) > _LEAST_ANGLE].tolist()}


def rmsd(a: Floats, b: Floats) -> float:
    """After the best superposition that does not reflect (Kabsch)."""
    a, b = a - a.mean(axis=0), b - b.mean(axis=0)
    covariance = a.T @ b
    overlaps = np.linalg.svd(covariance, compute_uv=False)
    overlaps[-1] *= np.sign(np.linalg.det(covariance))
    return float(np.sqrt(max((a * a).sum() + (b * b).sum() - 2 * overlaps.sum(), 0) / len(a)))


def rotatable_bonds(cage: Chem.Mol) -> int:
    """Unlike the usual count, this takes in the bonds of macrocycles, where a cage's flexibility lies."""

    def matches(pattern: Chem.Mol) -> list[tuple[int, ...]]:
        return list(cage.GetSubstructMatches(pattern, maxMatches=cage.GetNumBonds()))

    bonds = {frozenset(pair) for pair in matches(_SINGLE)} - {frozenset(pair) for pair in matches(_AMIDE)}
    # The two bonds of an alkyne turn about one axis.
    bonds -= {frozenset(atoms[:2]) for atoms in matches(_ALKYNE) if frozenset(atoms[2:]) in bonds}
    rings = [set(ring) for ring in cage.GetRingInfo().AtomRings() if len(ring) <= SMALL_RING]
    return sum(not any(bond <= ring for ring in rings) for bond in bonds)
