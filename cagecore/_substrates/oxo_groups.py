"""Carboxylate, nitro, sulfonate and phosphate groups that a file writes with charges but no double bond."""

from rdkit import Chem

from cagecore._substrates.elements import C, N, P, S, is_terminal_oxygen, label
from cagecore._substrates.structure import InputStructure

# By the centre's element and its number of listed neighbours.
_DOUBLE_BONDS = {(C, 2): 1, (C, 3): 1, (N, 3): 1, (P, 4): 1, (S, 3): 1, (S, 4): 2}
# In Å, of the group's shortest bond: midway between a delocalised bond and a single one.
_LONGEST = {C: 1.31, N: 1.33, P: 1.56, S: 1.55}


def restore_oxo_groups(structure: InputStructure) -> None:
    """Give each such group its double bonds, and no more charges than it can hold."""
    mol = structure.mol
    anions = (atom for atom in mol.GetAtoms() if atom.GetFormalCharge() < 0 and is_terminal_oxygen(atom))
    for index in sorted({anion.GetNeighbors()[0].GetIdx() for anion in anions}):
        centre = mol.GetAtomWithIdx(index)
        number, bonds = centre.GetAtomicNum(), centre.GetBonds()
        count = _DOUBLE_BONDS.get((number, centre.GetDegree()), 0)
        oxygens = [other for other in centre.GetNeighbors() if is_terminal_oxygen(other)]
        separated = number in (P, S) and centre.GetFormalCharge() == count  # [S+2]([O-])[O-] is a sulfone
        if not count or len(oxygens) < 2 or separated or any(b.GetBondTypeAsDouble() > 1.5 for b in bonds):
            continue
        delocalised = oxygens[0].GetBonds()[0].GetBondType() == Chem.BondType.AROMATIC
        lengths = [_length(structure, centre, oxygen) for oxygen in oxygens]
        all_charged = all(oxygen.GetFormalCharge() for oxygen in oxygens)
        if not (delocalised or (min(lengths) < _LONGEST[number] if structure.is_3d else all_charged)):
            continue
        before = Chem.GetFormalCharge(mol)
        ranked = sorted(range(len(oxygens)), key=lambda i: (bool(oxygens[i].GetFormalCharge()), lengths[i]))
        for place, oxygen in enumerate(oxygens[i] for i in ranked):
            bond = oxygen.GetBonds()[0]
            bond.SetBondType(Chem.BondType.DOUBLE if place < count else Chem.BondType.SINGLE)
            bond.SetIsAromatic(False)
            if place < count or delocalised:
                oxygen.SetFormalCharge(-(place >= count))
        centre.SetFormalCharge(int(number == N))
        for atom in (centre, *oxygens):
            atom.SetIsAromatic(False)
            atom.SetNumExplicitHs(0)
            atom.SetNoImplicit(False)
        if not delocalised or Chem.GetFormalCharge(mol) != before:
            structure.warnings.append(f"mended the bonds and charges of the oxygens on {label(centre)}")


def _length(structure: InputStructure, first: Chem.Atom, second: Chem.Atom) -> float:
    """0 in a drawing."""
    if not structure.is_3d:
        return 0.0
    position = structure.mol.GetConformer().GetAtomPosition
    return float(position(first.GetIdx()).Distance(position(second.GetIdx())))
