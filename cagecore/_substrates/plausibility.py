"""The last check of every guest: atoms and angles that a real molecule seldom or never has."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from rdkit import Chem
from rdkit.Chem.rdMolTransforms import GetDihedralDeg

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.points import units
from cagecore._substrates.elements import (
    TABLE,
    C,
    F,
    H,
    N,
    O,
    is_terminal_oxygen,
    label,
    labels,
    matching_atoms,
)

SMALLEST_CUMULENE_RING = 9  # 1,2-cyclononadiene can be bottled
SMALLEST_ALKYNE_RING = 8  # and so can cyclooctyne
LARGEST_CIS_FUSED = 9  # two rings' sizes, added; trans fusion begins with two five-membered rings

# Least and greatest angles in degrees, outside rings of three and four. They pass FreeSolv and S30L,
# and catch in/out isomers of small bicycles.
_TETRAHEDRAL = (92, 135)
_BRIDGE = (87, 135)  # in two rings, of which one has five atoms, as C7 of a norbornene
_TRIGONAL = (92, 155)
_LINEAR = (145, 180)
_BENT = (92, 180)
_HEAVY_CENTRE = (70, 180)  # beyond the second period, where right angles are usual
_GREATEST_CIS_TORSION = 110  # between the bonds that leave two fused rings; trans is near 180
_HYDROGEN_SLACK = 15  # X-rays place hydrogens poorly
_LONGEST_CARBONYL = 1.28  # Å; no C–O single bond of an alcohol or a hydrate is as short

# Only these are looked at one by one, which is slow.
_UNUSUAL = Chem.MolFromSmarts("[!$([+0;#1v1,#6v4X3,#6v4X4,#7v3X3,#8v2,#9v1]),$([#6X4,#7]-[#8])]")
_LINEAR_CARBON = Chem.MolFromSmarts("[#6D2;$(*#*),$(*(=*)=*)]")


def describe_oddities(mol: Chem.Mol) -> list[str]:
    """Warnings that name the atoms. `mol` is sanitised, and has 3D coordinates."""
    warnings = [
        f"{kind}: {labels(map(mol.GetAtomWithIdx, atoms))}" for kind, atoms in odd_atoms(mol, True).items()
    ]
    if angles := _impossible_angles(mol):
        named = ", ".join(
            f"{angle:.0f}° at {label(mol.GetAtomWithIdx(atom))}" for atom, angle in angles.items()
        )
        warnings.append(f"impossible angles: {named}; check its stereochemistry or coordinates")
    if fused := _trans_fused_atoms(mol):
        named = labels(map(mol.GetAtomWithIdx, fused))
        warnings.append(f"small rings fused trans: {named}; check its stereochemistry or coordinates")
    return warnings


def is_strained(mol: Chem.Mol) -> bool:
    """Whether its coordinates would get a warning."""
    return bool(_impossible_angles(mol) or _trans_fused_atoms(mol))


def _trans_fused_atoms(mol: Chem.Mol) -> list[int]:
    """As in trans-cyclohexene oxide, whose rings are too small for their angles to be checked."""
    found = set[int]()
    for first, second in combinations(map(set, mol.GetRingInfo().AtomRings()), 2):
        if len(first) + len(second) <= LARGEST_CIS_FUSED and len(first & second) == 2:
            a, b = first & second
            outer = [
                {n.GetIdx() for n in mol.GetAtomWithIdx(i).GetNeighbors()} - first - second for i in (a, b)
            ]
            if len(outer[0]) == len(outer[1]) == 1 and outer[0] != outer[1]:
                torsion = GetDihedralDeg(mol.GetConformer(), *outer[0], a, b, *outer[1])
                found |= {a, b} if abs(torsion) > _GREATEST_CIS_TORSION else set()
    return sorted(found)


def odd_atoms(mol: Chem.Mol, is_3d: bool) -> dict[str, list[int]]:
    """The indices of the sanitised molecule's implausible atoms, by what is wrong with them."""
    checks = _CHECKS | ({"a bond too short to be single": _has_short_single_bond} if is_3d else {})
    suspects = [mol.GetAtomWithIdx(index) for index in matching_atoms(mol, _UNUSUAL)]
    found = {kind: [a.GetIdx() for a in suspects if check(a)] for kind, check in checks.items()}
    return {kind: atoms for kind, atoms in found.items() if atoms}


def _orders(atom: Chem.Atom) -> list[float]:
    return sorted(bond.GetBondTypeAsDouble() for bond in atom.GetBonds())


def _ring_size(atom: Chem.Atom) -> float:
    """Of the smallest ring that holds the atom; infinite if there is none."""
    return atom.GetOwningMol().GetRingInfo().MinAtomRingSize(atom.GetIdx()) or np.inf


def _is_linear_in_small_ring(atom: Chem.Atom) -> bool:
    if atom.GetDegree() != 2 or not atom.IsInRing() or atom.GetAtomicNum() not in (C, N):
        return False
    if _orders(atom) == [2, 2] or (atom.GetAtomicNum() == C and _orders(atom) == [1.5, 2]):
        return _ring_size(atom) < SMALLEST_CUMULENE_RING
    return 3 in _orders(atom) and _ring_size(atom) < SMALLEST_ALKYNE_RING


def _is_triply_bonded_ion(atom: Chem.Atom) -> bool:
    """As in cyanide, isocyanides and carbon monoxide, which cannot be written without charges."""
    ends = [(b.GetBeginAtom(), b.GetEndAtom()) for b in atom.GetBonds() if b.GetBondTypeAsDouble() == 3]
    return any(
        carbon.GetAtomicNum() == C and carbon.GetFormalCharge() == -1 and other.GetAtomicNum() in (N, O)
        for pair in ends
        for carbon, other in (pair, pair[::-1])
    )


def _is_charged_carbon(atom: Chem.Atom) -> bool:
    return atom.GetAtomicNum() == C and bool(atom.GetFormalCharge()) and not _is_triply_bonded_ion(atom)


def _is_oxonium(atom: Chem.Atom) -> bool:
    return atom.GetAtomicNum() == O and atom.GetFormalCharge() > 0 and not _is_triply_bonded_ion(atom)


def _has_odd_valence(atom: Chem.Atom) -> bool:
    number, charge = atom.GetAtomicNum(), atom.GetFormalCharge()
    if number == H or not atom.GetDegree():
        return False
    around = [other.GetAtomicNum() for other in atom.GetNeighbors()]
    if number > 10:
        # An expanded octet needs electronegative neighbours, or a ylide's double bond.
        expanded = atom.GetTotalValence() > TABLE.GetDefaultValence(number) + abs(charge)
        supported = any(n in (N, O, F) or n > 15 for n in around) or (
            atom.GetDegree() > 2 and 2 in _orders(atom)
        )
        has_hydrogen = number != 15 and bool(atom.GetTotalNumHs(includeNeighbors=True))
        return (expanded and (has_hydrogen or not supported)) or (abs(charge) > 1 and not supported)
    if number in (C, N) and _orders(atom)[-1] == 1:
        # A nitro or carboxylate group that has lost its double bond.
        oxygens = [o for o in atom.GetNeighbors() if is_terminal_oxygen(o, with_hydrogen=number == N)]
        if len([o for o in oxygens if number == N or o.GetFormalCharge()]) > 1:
            return True
    return abs(charge) > 1 or (number == N and charge > 0 and atom.GetTotalValence() < 4)


def _has_short_single_bond(atom: Chem.Atom) -> bool:
    """A flat carbon that is read as an alcohol's, though its oxygen lies as close as a carbonyl's."""
    if atom.GetAtomicNum() != C or atom.GetDegree() > 3 or not atom.GetDegree() or _orders(atom)[-1] > 1:
        return False
    position = atom.GetOwningMol().GetConformer().GetAtomPosition
    return any(
        is_terminal_oxygen(other)
        and position(atom.GetIdx()).Distance(position(other.GetIdx())) < _LONGEST_CARBONYL
        for other in atom.GetNeighbors()
    )


_CHECKS: dict[str, Callable[[Chem.Atom], bool]] = {
    "a cumulene or an alkyne in a small ring": _is_linear_in_small_ring,
    "a charged carbon": _is_charged_carbon,
    "an oxonium": _is_oxonium,
    "a radical, with unpaired electrons": lambda atom: bool(atom.GetNumRadicalElectrons()),
    "an odd valence": _has_odd_valence,
}


def _angle_limits(atom: Chem.Atom) -> tuple[int, int]:
    if atom.GetAtomicNum() > 10:
        return _HEAVY_CENTRE
    if atom.GetDegree() == 2:
        return _LINEAR if atom.GetAtomicNum() == C and sum(_orders(atom)) == 4 else _BENT
    if atom.GetTotalDegree() < 4:
        return _TRIGONAL
    rings = atom.GetOwningMol().GetRingInfo().AtomRingSizes(atom.GetIdx())
    return _BRIDGE if len(rings) > 1 and 5 in rings else _TETRAHEDRAL


def _angles(mol: Chem.Mol) -> tuple[Ints, Floats]:
    """The (n, 3) atoms of every bond angle, its centre first, and the (n,) angles in degrees."""
    centres, ends = np.nonzero(Chem.GetAdjacencyMatrix(mol, force=True))
    xyz = mol.GetConformer().GetPositions()
    arms = units(xyz[ends] - xyz[centres])
    i, j = np.nonzero(np.triu(centres[:, None] == centres, 1))
    angles = np.degrees(np.arccos(np.clip((arms[i] * arms[j]).sum(axis=1), -1, 1)))
    return np.column_stack([centres[i], ends[i], ends[j]]), angles


def _impossible_angles(mol: Chem.Mol) -> dict[int, float]:
    """The worst angle in degrees at each atom that has one beyond its limits, by the atom's index."""
    triples, angles = _angles(mol)
    suspect = (angles < _TETRAHEDRAL[0]) | (angles > _TETRAHEDRAL[1])
    for index in matching_atoms(mol, _LINEAR_CARBON):
        suspect |= triples[:, 0] == index
    faults = []
    for triple, angle in zip(triples[suspect].tolist(), angles[suspect].tolist(), strict=True):
        centre, *ends = map(mol.GetAtomWithIdx, triple)
        least, greatest = _angle_limits(centre)
        slack = _HYDROGEN_SLACK * any(end.GetAtomicNum() == H for end in ends)
        excess = max(least - angle, angle - greatest) - slack
        if excess > 0 and _ring_size(centre) > 4:
            faults.append((triple[0], excess, angle))
    return {centre: angle for centre, _, angle in sorted(faults)}
