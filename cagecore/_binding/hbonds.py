"""The hydrogen bonds of a complex. This module loads no compiled code, so that reports can use it."""

import numpy as np

from cagecore._cages.measures import hydrogen_bonds
from cagecore._core.molecule import Molecule
from cagecore._geometry.points import angles, distances
from cagecore._models.bondi import BONDI
from cagecore._models.contacts import polar_hydrogens

# Baker and Hubbard's rule, with the length grown by the acceptor's radius.
_REACH = 1.0  # Å beyond that radius
_LEAST_ANGLE = 120.0
_HALOGENS_AND_SULFUR = (9, 16, 17, 35, 53)


def bound_hydrogen_bonds(whole: Molecule, n_host: int) -> set[tuple[int, int]]:
    """Each (hydrogen, acceptor) between the first `n_host` atoms and the rest.

    Beside N and O, a halogen or sulfur accepts if it or its neighbour is anionic, as in chloride or PF6-.
    """
    (a, b, _), anionic = whole.bonds.T, whole.charges < 0
    near = anionic.copy()
    near[a[anionic[b]]] = near[b[anionic[a]]] = True
    exposed = np.bincount(np.concatenate([a, b]), minlength=len(whole)) < 2
    acceptors = np.flatnonzero(near & exposed & np.isin(whole.numbers, _HALOGENS_AND_SULFUR))
    hydrogens, donors = polar_hydrogens(whole)
    close = distances(whole.xyz[hydrogens], whole.xyz[acceptors]) < BONDI[whole.numbers[acceptors]] + _REACH
    i, j = np.nonzero(close & ((hydrogens < n_host)[:, None] != (acceptors < n_host)))
    triples = np.column_stack([donors[i], hydrogens[i], acceptors[j]])
    to_anions = {(h, x) for _, h, x in triples[angles(whole.xyz, triples) > _LEAST_ANGLE].tolist()}
    return hydrogen_bonds(whole, n_host) | to_anions
