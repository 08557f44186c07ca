"""Shapes for atoms such as the sulfur of SF6, which RDKit's embedding and force fields get wrong."""

from itertools import permutations

import numpy as np
from rdkit import Chem

from cagecore._core.arrays import Floats
from cagecore._geometry.points import units
from cagecore._substrates.elements import TABLE, matching_atoms

_CENTRE = Chem.MolFromSmarts("[!D1;!#5;!#6;!#7;!#8]")
_AXIS = [(0, 0, 1), (0, 0, -1)]
_SQUARE = [(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)]
_TRIANGLE = [(1, 0, 0), (-0.5, 0.75**0.5, 0), (-0.5, -(0.75**0.5), 0)]
# The directions of the bonds, by the numbers of bonded atoms and of lone pairs (VSEPR).
_SHAPES = {
    (6, 0): [*_AXIS, *_SQUARE],
    (5, 1): [_AXIS[0], *_SQUARE],
    (4, 2): [*_SQUARE],
    (5, 0): [*_AXIS, *_TRIANGLE],
    (4, 1): [*_AXIS, *_TRIANGLE[:2]],
    (3, 2): [*_AXIS, _TRIANGLE[0]],
    (2, 3): [*_AXIS],
}
# Added to the sum of covalent radii, in Å. Fits SF6 (1.56) and PF6− (1.60), and XeF2 (2.0) and I3− (2.9).
_STRETCH = -0.05
_STRETCH_PER_LONE_PAIR = 0.05


def shape_hypervalent_atoms(mol: Chem.Mol) -> list[int]:
    """Move the neighbours of each such atom onto its ideal shape. Returns the atoms that must now stay."""
    xyz, fixed = mol.GetConformer().GetPositions(), []
    for atom in map(mol.GetAtomWithIdx, matching_atoms(mol, _CENTRE)):
        number, centre = atom.GetAtomicNum(), atom.GetIdx()
        lone_pairs = (TABLE.GetNOuterElecs(number) - atom.GetFormalCharge() - atom.GetTotalValence()) // 2
        if shape := _SHAPES.get((atom.GetDegree(), lone_pairs)):
            around = [other.GetIdx() for other in atom.GetNeighbors()]
            radii = np.array([TABLE.GetRcovalent(other.GetAtomicNum()) for other in atom.GetNeighbors()])
            lengths = radii + TABLE.GetRcovalent(number) + _STRETCH + _STRETCH_PER_LONE_PAIR * lone_pairs
            # Atoms that carry others should move least.
            weights = np.array([other.GetDegree() ** 4 for other in atom.GetNeighbors()])
            arms = weights[:, None] * units(xyz[around] - xyz[centre])
            xyz[around] = xyz[centre] + lengths[:, None] * _best_fit(np.array(shape, dtype=float), arms)
            fixed += [centre, *around]
    mol.GetConformer().SetPositions(xyz)
    return fixed


def _best_fit(shape: Floats, arms: Floats) -> Floats:
    """The (n, 3) unit vectors of `shape`, ordered and turned to lie along the (n, 3) weighted `arms`."""
    orders = shape[list(permutations(range(len(shape))))]
    left, overlaps, right = np.linalg.svd(orders.transpose(0, 2, 1) @ arms)
    best = overlaps.sum(axis=1).round(6).argmax()
    return orders[best] @ left[best] @ right[best]
