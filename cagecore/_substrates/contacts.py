"""Bonds from distances, and coordinates that cannot be right."""

import math
from itertools import combinations

import numpy as np
from rdkit import Chem

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.errors import CagecoreError
from cagecore._geometry.points import units
from cagecore._substrates.elements import SALT_METALS, TABLE, C, H, N, O, S, is_metal, label
from cagecore._substrates.structure import UNKNOWN

_RADII = np.array([TABLE.GetRcovalent(number) for number in range(119)])
_METALS = np.array([is_metal(number) for number in range(119)])
# Lengths are in Å. A bond's stretch is its length less the sum of its atoms' covalent radii. These limits
# are rules of thumb, checked on the same files as the costs of `lewis_costs`.
_SLACK = 0.4  # the greatest stretch at which two atoms are joined
_GREATEST_STRETCH = 0.6  # of a bond that a file states
_MULTIPLE_BOND_STRETCH = -0.11  # below which no bond between C, N and O is single
_REAL_STRETCHES = (-0.4, 0.15)  # outside which a flat record is a drawing
_DRAWN_STRETCH = -0.04  # and likewise if its multiple bonds are no shorter than this
_LONGEST_H2 = 0.8
_HEAVY_OVERLAP, _ANY_OVERLAP = 0.9, 0.5
_LEAST_HYDROGEN_ANGLE = 80  # degrees between two hydrogens of one atom; closer ones are alternatives
LONGEST_BOND = 3.4
DRAWING_SCALE = 0.01  # of the overlap limits, since a drawing's units are arbitrary


def are_bonded(first: Ints, second: Ints, distances: Floats) -> Bools:
    """Whether atoms of these elements are within bonding distance. Ions bond to nothing."""
    ionic = np.isin(first, list(SALT_METALS)) | np.isin(second, list(SALT_METALS))
    # Hydrogens get no more slack towards a metal than would find a hydride.
    slack = np.where((_METALS[first] & (second == H)) | (_METALS[second] & (first == H)), 0.0, _SLACK)
    reach = np.where((first == H) & (second == H), _LONGEST_H2, _RADII[first] + _RADII[second] + slack)
    return (distances < reach) & ~ionic


def _atoms(mol: Chem.Mol) -> tuple[Ints, Floats]:
    return np.array([atom.GetAtomicNum() for atom in mol.GetAtoms()]), mol.GetConformer().GetPositions()


def close_pairs(xyz: Floats, reach: float) -> tuple[Ints, Ints, Floats]:
    """The two indices and the distance of each pair within `reach`, nearest first.

    Rows are taken a block at a time to bound the memory.
    """
    found = []
    for start in range(0, len(xyz), 256):
        squares = sum((axis[start : start + 256, None] - axis[start:]) ** 2 for axis in xyz.T)
        pairs = np.argwhere(np.triu(squares < reach**2, 1)) + start
        found.append(pairs)
        if len(pairs) > 256 * 150:
            break  # only a heap of atoms is this dense, and these pairs are enough to refuse it
    a, b = np.concatenate(found).T
    distances = np.linalg.norm(xyz[a] - xyz[b], axis=1)
    order = np.argsort(distances, kind="stable")
    return a[order], b[order], distances[order]


def check_overlaps(mol: Chem.Mol, scale: float = 1.0) -> None:
    """Refuse atoms that lie too close to each other, with the limits multiplied by `scale`."""
    numbers, xyz = _atoms(mol)
    a, b, distances = close_pairs(xyz, _HEAVY_OVERLAP * scale)
    for i in np.flatnonzero((distances < _ANY_OVERLAP) | ((numbers[a] != H) & (numbers[b] != H)))[:1]:
        first, second = (label(mol.GetAtomWithIdx(int(atom))) for atom in (a[i], b[i]))
        raise CagecoreError(f"atoms {first} and {second} overlap: they are {distances[i]:.2f} Å apart")


def connect(mol: Chem.RWMol) -> int:
    """Add the bonds that the distances show, each hydrogen to its nearest atom only. Count them."""
    numbers, xyz = _atoms(mol)
    a, b, distances = close_pairs(xyz, LONGEST_BOND)
    bonded = are_bonded(numbers[a], numbers[b], distances)
    before = mol.GetNumBonds()
    pairs = zip(a[bonded].tolist(), b[bonded].tolist(), strict=True)
    for i, j in sorted(pairs, key=lambda pair: bool(numbers[pair[0]] == H == numbers[pair[1]])):
        taken = any(numbers[k] == H and mol.GetAtomWithIdx(k).GetDegree() for k in (i, j))
        if not taken and not mol.GetBondBetweenAtoms(i, j):
            mol.AddBond(i, j, UNKNOWN)
    if not mol.GetNumBonds() and len(numbers) > 2 and not _METALS[numbers].any():
        raise CagecoreError("no two atoms are close enough to be bonded: are the coordinates in ångström?")
    return int(mol.GetNumBonds() - before)


def trim_hydrogens(mol: Chem.RWMol) -> int:
    """Leave each hydrogen one bond, to its nearest heavy neighbour. Count the bonds removed."""
    numbers, xyz = _atoms(mol)
    before = mol.GetNumBonds()
    for here in np.flatnonzero(numbers == H).tolist():
        others = [atom.GetIdx() for atom in mol.GetAtomWithIdx(here).GetNeighbors()]
        ranked = sorted((numbers[other] == H, math.dist(xyz[here], xyz[other]), other) for other in others)
        for *_, other in ranked[1:]:
            mol.RemoveBond(here, other)
    return int(before - mol.GetNumBonds())


def drop_crowded_hydrogens(mol: Chem.RWMol) -> list[str]:
    """Leave one set of hydrogens on a disordered methyl, amine, hydroxyl or thiol. Label those removed."""
    numbers, xyz = _atoms(mol)
    dropped, limit = [], math.cos(math.radians(_LEAST_HYDROGEN_ANGLE))
    for atom in mol.GetAtoms():
        around = [other.GetIdx() for other in atom.GetNeighbors()]
        hydrogens = sorted(index for index in around if numbers[index] == H)
        if (
            len(around) <= {C: 4, N: 3, O: 2, S: 2}.get(atom.GetAtomicNum(), len(around))
            or len(hydrogens) < 2
        ):
            continue
        arms = dict(zip(hydrogens, units(xyz[hydrogens] - xyz[atom.GetIdx()]), strict=True))
        room = {O: 3, S: 2}.get(atom.GetAtomicNum(), 4) - (len(around) - len(hydrogens))
        sets = (chosen for size in range(max(room, 1), 0, -1) for chosen in combinations(hydrogens, size))
        kept = next(s for s in sets if all(arms[a] @ arms[b] < limit for a, b in combinations(s, 2)))
        dropped += [index for index in hydrogens if index not in kept]
    names = [label(mol.GetAtomWithIdx(index)) for index in dropped]
    for index in sorted(set(dropped), reverse=True):
        mol.RemoveAtom(index)
    return names


def _stretches(mol: Chem.Mol) -> Floats:
    """Each bond's length less the sum of its covalent radii."""
    numbers, xyz = _atoms(mol)
    ends = [(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()) for bond in mol.GetBonds()]
    a, b = np.array(ends, dtype=np.int64).reshape(-1, 2).T
    return np.linalg.norm(xyz[a] - xyz[b], axis=1) - _RADII[numbers[a]] - _RADII[numbers[b]]


def check_bond_lengths(mol: Chem.Mol) -> None:
    for index in np.flatnonzero(_stretches(mol) > _GREATEST_STRETCH)[:1]:
        bond = mol.GetBondWithIdx(int(index))
        raise CagecoreError(
            f"the bond {label(bond.GetBeginAtom())}–{label(bond.GetEndAtom())} is far too long: "
            "is the molecule split across a cell edge, or not in ångström?"
        )


def has_multiple_bonds(mol: Chem.Mol) -> bool:
    """Whether a bond between carbon, nitrogen or oxygen atoms is too short to be single."""
    light = [
        {b.GetBeginAtom().GetAtomicNum(), b.GetEndAtom().GetAtomicNum()} <= {C, N, O} for b in mol.GetBonds()
    ]
    return bool(any(light) and _stretches(mol)[light].min() < _MULTIPLE_BOND_STRETCH)


def is_flat(mol: Chem.Mol) -> bool:
    """Whether all the atoms share one x, y or z, as those of a drawing do."""
    return bool(mol.GetNumAtoms() > 1 and np.ptp(mol.GetConformer().GetPositions(), axis=0).min() < 1e-3)


def looks_drawn(mol: Chem.Mol) -> bool:
    """Tell a drawing from a molecule that is truly planar, which has real and unequal bond lengths."""
    if not is_flat(mol) or not mol.GetNumBonds():
        return False
    stretches = _stretches(mol)
    if (
        any(atom.GetDegree() > 3 and atom.GetAtomicNum() == C for atom in mol.GetAtoms())
        or not _REAL_STRETCHES[0] < stretches.min() <= stretches.max() < _REAL_STRETCHES[1]
    ):
        return True
    # A drawing gives all bonds one length, about that of a single bond.
    heavy = [
        H not in (b.GetBeginAtom().GetAtomicNum(), b.GetEndAtom().GetAtomicNum()) for b in mol.GetBonds()
    ]
    multiple = np.array([bond.GetBondTypeAsDouble() > 1 for bond in mol.GetBonds()])
    lacks_hydrogens = all(heavy) and C in _atoms(mol)[0]
    telling = stretches[multiple] if multiple.any() else stretches if lacks_hydrogens else []
    return bool(len(telling) and np.median(telling) > _DRAWN_STRETCH)
