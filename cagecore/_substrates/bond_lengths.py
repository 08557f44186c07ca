"""Lengths for the multiple bonds that MMFF has no parameters for, as in CO2, N2, azide and nitrite.

RDKit gives those the length of a single bond.
"""

import math

from rdkit import Chem
from rdkit.Chem.rdMolTransforms import GetBondLength, SetBondLength

from cagecore._substrates.elements import TABLE, is_terminal_oxygen, matching_atoms

_MULTIPLE = Chem.MolFromSmarts("*=,#;!@*")
_OXO_CENTRE = Chem.MolFromSmarts("[$(*(~[OD1])[OD1-])]")
# In Å.
_PAULING = 0.71  # by which a bond shortens for each power of ten in its order
_CUMULATED = 0.04  # and further on an atom with two double bonds; fits CO2 (1.16), CS2 (1.55), azide (1.18)
_TOLERANCE = 0.12  # MMFF's own parameters stay within this; thioamides come nearest


def shorten_multiple_bonds(mol: Chem.Mol) -> None:
    """Give each such bond outside a ring the length that its order implies. Others are left as they are."""
    conformer, shared = mol.GetConformer(), set()
    for centre in map(mol.GetAtomWithIdx, matching_atoms(mol, _OXO_CENTRE)):
        index = centre.GetIdx()
        oxygens = [other.GetIdx() for other in centre.GetNeighbors() if is_terminal_oxygen(other)]
        orders = sum(mol.GetBondBetweenAtoms(index, oxygen).GetBondTypeAsDouble() for oxygen in oxygens)
        # RDKit writes chlorate as [Cl+2] with three single bonds.
        order = (orders + centre.GetFormalCharge() * (centre.GetAtomicNum() > 10)) / len(oxygens)
        lengths = [GetBondLength(conformer, index, oxygen) for oxygen in oxygens]
        if (
            order > 1
            and max(lengths) > min(wanted := _length(mol, index, oxygens[0], order), *lengths) + _TOLERANCE
        ):
            for oxygen in oxygens:
                SetBondLength(conformer, index, oxygen, wanted)
        shared.update(oxygens)
    bonds = mol.GetSubstructMatches(_MULTIPLE, maxMatches=mol.GetNumBonds() + 1)
    for a, b in (bond for bond in bonds if shared.isdisjoint(bond)):
        wanted = _length(mol, a, b, mol.GetBondBetweenAtoms(a, b).GetBondTypeAsDouble())
        if GetBondLength(conformer, a, b) > wanted + _TOLERANCE:
            cumulated = sum(a in bond or b in bond for bond in bonds) > 1
            SetBondLength(conformer, a, b, wanted - _CUMULATED * cumulated)


def _length(mol: Chem.Mol, a: int, b: int, order: float) -> float:
    single = sum(TABLE.GetRcovalent(mol.GetAtomWithIdx(index).GetAtomicNum()) for index in (a, b))
    return float(single - _PAULING * math.log10(order))
