"""Stereochemistry: what coordinates show, what a record leaves open, and what is no stereocentre at all."""

from collections.abc import Iterable
from itertools import combinations

from rdkit import Chem

from cagecore._substrates.elements import N, is_terminal_oxygen, labels
from cagecore._substrates.plausibility import LARGEST_CIS_FUSED

_NO_TAG = Chem.ChiralType.CHI_UNSPECIFIED
_TETRAHEDRAL = (Chem.ChiralType.CHI_TETRAHEDRAL_CW, Chem.ChiralType.CHI_TETRAHEDRAL_CCW)
_OPEN_BOND = (Chem.BondStereo.STEREONONE, Chem.BondStereo.STEREOANY)
# The sizes of two rings, added, up to which their shared atoms cannot be inverted one at a time.
_LARGEST_RIGID_BRIDGED = 13  # in/out isomers begin with bicyclo[4.4.1]undecane


def _without_hydrogens(mol: Chem.Mol) -> Chem.Mol:
    parameters = Chem.RemoveHsParameters()
    parameters.removeDefiningBondStereo = True  # or an imine's N–H would be written out
    mol = Chem.RemoveHs(mol, parameters)
    Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    return mol


def stereo_from_3d(mol: Chem.Mol) -> Chem.Mol:
    """A copy without hydrogens, marked as its coordinates show, wherever another isomer is possible."""
    mol = Chem.Mol(mol)
    mol.GetConformer().Set3D(True)
    Chem.RemoveStereochemistry(mol)  # the coordinates decide, even where a bond is marked "either"
    Chem.AssignStereochemistryFrom3D(mol)
    mol = _without_hydrogens(mol)
    for atom in mol.GetAtoms():
        # The oxygens of a phosphate or a sulfinate trade places by resonance or by a proton.
        alike = sum(is_terminal_oxygen(other) for other in atom.GetNeighbors()) > 1
        if alike or atom.GetChiralTag() not in _TETRAHEDRAL:
            atom.SetChiralTag(_NO_TAG)
    for centres in _coupled_centres(mol):
        if len(centres) > 1 and is_same_isomer(mol, _inverted(mol, centres)):
            for index in centres:
                mol.GetAtomWithIdx(index).SetChiralTag(_NO_TAG)
    Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    return mol


def _coupled_centres(mol: Chem.Mol) -> list[set[int]]:
    """The marked centres, in sets that can only be inverted together, such as a cage's bridgeheads."""
    marked = {atom.GetIdx() for atom in mol.GetAtoms() if atom.GetChiralTag() != _NO_TAG}
    sets = [{index} for index in sorted(marked)]
    for first, second in combinations(map(set, mol.GetRingInfo().AtomRings() if marked else ()), 2):
        shared = first & second
        largest = _LARGEST_RIGID_BRIDGED if len(shared) > 2 else LARGEST_CIS_FUSED
        if len(shared) > 1 and len(first) + len(second) <= largest:
            ends = {
                index
                for index in shared
                if any(other.GetIdx() in first ^ second for other in mol.GetAtomWithIdx(index).GetNeighbors())
            }
            sets = _joined(sets, ends)
    for first, second in combinations([centres for centres in sets if len(centres) > 2], 2):
        # Two cages that share a face, as in diamantane.
        if sum(mol.GetBondBetweenAtoms(a, b) is not None for a in first for b in second) > 2:
            sets = _joined(sets, first | second)
    return sets


def _joined(sets: list[set[int]], atoms: set[int]) -> list[set[int]]:
    """With the sets that hold any of the atoms made one."""
    joined = set[int]().union(*(centres for centres in sets if centres & atoms))
    return [centres for centres in sets if not centres & atoms] + [joined] * bool(joined)


def _inverted(mol: Chem.Mol, centres: Iterable[int]) -> Chem.Mol:
    mol = Chem.Mol(mol)
    for index in centres:
        mol.GetAtomWithIdx(index).InvertChirality()
    Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    return mol


def mirror_image(mol: Chem.Mol) -> Chem.Mol:
    return _inverted(mol, range(mol.GetNumAtoms()))


def is_same_isomer(first: Chem.Mol, second: Chem.Mol) -> bool:
    if Chem.MolToSmiles(first) == Chem.MolToSmiles(second):
        return True
    # RDKit may write one symmetric cage in several ways. InChI does not, but it knows no chiral amine.
    marked = {atom.GetAtomicNum() for atom in first.GetAtoms() if atom.GetChiralTag() != _NO_TAG}
    first, second = Chem.Mol(first), Chem.Mol(second)
    first.RemoveAllConformers()
    second.RemoveAllConformers()
    return marked != {N} and Chem.MolToInchi(first) == Chem.MolToInchi(second) != ""


def has_open_stereo(conformer: Chem.Mol, built: Chem.Mol) -> bool:
    """Whether the marks of an embedded `conformer` allow another isomer than the one `built` in 3D."""
    stated = _without_hydrogens(conformer)
    for centres in _coupled_centres(built):
        if all(stated.GetAtomWithIdx(index).GetChiralTag() == _NO_TAG for index in centres):
            return True
    return any(
        bond.GetStereo() not in _OPEN_BOND and stated.GetBondWithIdx(bond.GetIdx()).GetStereo() in _OPEN_BOND
        for bond in built.GetBonds()
    )


def take_stereo_groups(mol: Chem.RWMol) -> list[str]:
    """Remove the enhanced stereo groups, so that the centres stand as drawn, and say what they meant."""
    meanings = {
        Chem.StereoGroupType.STEREO_AND: "a racemate or a mixture at {}; built only the enantiomer drawn",
        Chem.StereoGroupType.STEREO_OR: "only relative stereochemistry at {}; built the enantiomer drawn",
    }
    warnings = [
        meanings[group.GetGroupType()].format(labels(group.GetAtoms()))
        for group in mol.GetStereoGroups()
        if group.GetGroupType() in meanings and len(group.GetAtoms())
    ]
    mol.SetStereoGroups([])
    return warnings
