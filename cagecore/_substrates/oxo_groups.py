"""Carboxylate, nitro, sulfonate and phosphate groups whose charges a file puts in the wrong places."""

from rdkit import Chem

from cagecore._substrates.elements import C, N, P, S, is_terminal_oxygen, label
from cagecore._substrates.structure import InputStructure

# By the centre's element and its number of listed neighbours.
_DOUBLE_BONDS = {(C, 2): 1, (C, 3): 1, (N, 3): 1, (P, 4): 1, (S, 3): 1, (S, 4): 2}
# In Å, of the group's shortest bond: midway between a delocalised bond and a single one.
_LONGEST = {C: 1.31, N: 1.33, P: 1.56, S: 1.55}


def restore_oxo_groups(structure: InputStructure) -> None:
    """Give each such group its double bonds, and no more charges than it can hold."""
    anions = (atom for atom in structure.mol.GetAtoms() if atom.GetFormalCharge() < 0)
    centres = {(atom.GetNeighbors()[0] if is_terminal_oxygen(atom) else atom).GetIdx() for atom in anions}
    for centre in map(structure.mol.GetAtomWithIdx, sorted(centres)):
        count = _DOUBLE_BONDS.get((centre.GetAtomicNum(), centre.GetDegree()))
        if count and not _is_sound(centre, count) and len(oxygens := _sharing(structure, centre)) > 1:
            _restore(structure, centre, oxygens, count)


def _is_sound(centre: Chem.Atom, count: int) -> bool:
    """Whether it has a true double bond, or charges in place of `count` such bonds, as [S+2]([O-])[O-]."""
    if centre.GetAtomicNum() in (P, S) and centre.GetFormalCharge() == count:
        return True
    doubly_bonded = (b.GetOtherAtom(centre) for b in centre.GetBonds() if b.GetBondTypeAsDouble() > 1.5)
    return any(not is_terminal_oxygen(atom) or atom.GetFormalCharge() >= 0 for atom in doubly_bonded)


def _is_delocalised(oxygen: Chem.Atom) -> bool:
    return bool(oxygen.GetBonds()[0].GetBondType() == Chem.BondType.AROMATIC)


def _sharing(structure: InputStructure, centre: Chem.Atom) -> list[Chem.Atom]:
    """The oxygens that are no hydroxyls, those likeliest to have a double bond first."""
    oxygens = [other for other in centre.GetNeighbors() if is_terminal_oxygen(other)]
    if structure.is_3d:
        position = structure.mol.GetConformer().GetAtomPosition
        lengths = {o.GetIdx(): position(centre.GetIdx()).Distance(position(o.GetIdx())) for o in oxygens}
        short = {index for index, length in lengths.items() if length < _LONGEST[centre.GetAtomicNum()]}
        if not short and not any(map(_is_delocalised, oxygens)):
            return []
        oxygens.sort(key=lambda oxygen: lengths[oxygen.GetIdx()])
    else:
        short = set()
    sharing = [o for o in oxygens if o.GetFormalCharge() or _is_delocalised(o) or o.GetIdx() in short]
    return sorted(sharing, key=lambda oxygen: bool(oxygen.GetFormalCharge()))


def _restore(structure: InputStructure, centre: Chem.Atom, oxygens: list[Chem.Atom], count: int) -> None:
    before, delocalised = Chem.GetFormalCharge(structure.mol), _is_delocalised(oxygens[0])
    for place, oxygen in enumerate(oxygens):
        bond = oxygen.GetBonds()[0]
        bond.SetBondType(Chem.BondType.DOUBLE if place < count else Chem.BondType.SINGLE)
        bond.SetIsAromatic(False)
        if place < count or delocalised or centre.GetFormalCharge() < 0:
            oxygen.SetFormalCharge(-(place >= count))
    centre.SetFormalCharge(int(centre.GetAtomicNum() == N))
    for atom in (centre, *oxygens):
        atom.SetIsAromatic(False)
        atom.SetNumExplicitHs(0)
        atom.SetNoImplicit(False)
    if not delocalised or Chem.GetFormalCharge(structure.mol) != before:
        structure.warnings.append(f"mended the bonds and charges of the oxygens on {label(centre)}")
