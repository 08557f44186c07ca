"""Conversion between `Molecule` and RDKit."""

import numpy as np
from rdkit import Chem

from cagecore._core.molecule import Molecule


def to_rdkit(molecule: Molecule) -> Chem.Mol:
    """The same atoms in the same order, with a conformer. The caller sanitises it if it needs to."""
    mol = Chem.RWMol()
    for number, charge in zip(molecule.numbers.tolist(), molecule.charges.tolist(), strict=True):
        atom = Chem.Atom(number)
        atom.SetFormalCharge(charge)
        atom.SetNoImplicit(True)
        mol.AddAtom(atom)
    for a, b, order in molecule.bonds.tolist():
        mol.AddBond(a, b, Chem.BondType.values[order])
    conformer = Chem.Conformer(len(molecule))
    conformer.SetPositions(np.ascontiguousarray(molecule.xyz, dtype=np.float64))
    mol.AddConformer(conformer)
    mol.UpdatePropertyCache(strict=False)
    return mol.GetMol()


def from_rdkit(mol: Chem.Mol, conformer: int = -1) -> Molecule:
    """`mol` must be sanitised and have explicit hydrogens."""
    mol = Chem.Mol(mol)
    Chem.Kekulize(mol, clearAromaticFlags=True)
    bonds = [(b.GetBeginAtomIdx(), b.GetEndAtomIdx(), int(b.GetBondTypeAsDouble())) for b in mol.GetBonds()]
    return Molecule(
        np.array([atom.GetAtomicNum() for atom in mol.GetAtoms()]),
        np.array([atom.GetFormalCharge() for atom in mol.GetAtoms()]),
        mol.GetConformer(conformer).GetPositions(),
        np.array(bonds, dtype=np.int64).reshape(-1, 3),
    )
