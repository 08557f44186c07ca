"""Hydrogens for a guest whose heavy atoms stay where they are.

Positions depend only on the geometry, not on the frame or the order of the atoms.
"""

import numpy as np
from rdkit import Chem

from cagecore._core.arrays import Floats
from cagecore._geometry.points import units
from cagecore._substrates.elements import TABLE, C, H, N, O

_LENGTHS = {C: 1.09, N: 1.01, O: 0.97}
_SHORT = 0.04  # X-rays see the bond's electrons, and put the hydrogen about 0.1 Å too close
_TETRAHEDRAL = np.radians(109.47)


def _length(atom: Chem.Atom) -> float:
    number = atom.GetAtomicNum()
    return _LENGTHS.get(number, TABLE.GetRcovalent(number) + 0.3)


def lengthen_bonds(mol: Chem.Mol) -> int:
    """Move each hydrogen that is too close outward along its bond, and count them."""
    xyz, moved = mol.GetConformer().GetPositions(), 0
    for atom in mol.GetAtoms():
        if atom.GetAtomicNum() == H and atom.GetDegree() == 1:
            parent = atom.GetNeighbors()[0]
            arm = xyz[atom.GetIdx()] - xyz[parent.GetIdx()]
            if np.linalg.norm(arm) < _length(parent) - _SHORT:
                xyz[atom.GetIdx()] = xyz[parent.GetIdx()] + _length(parent) * units(arm)
                moved += 1
    mol.GetConformer().SetPositions(xyz)
    return moved


def add_hydrogens(mol: Chem.Mol) -> Chem.Mol:
    """A copy of the sanitised `mol`, with its implied hydrogens placed after its own atoms."""
    whole = Chem.AddHs(mol)
    xyz = whole.GetConformer().GetPositions()
    placed = np.arange(len(xyz)) < mol.GetNumAtoms()
    numbers = np.array([atom.GetAtomicNum() for atom in whole.GetAtoms()])
    lacking = [atom for atom in mol.GetAtoms() if atom.GetTotalNumHs()]
    radius = np.linalg.norm(xyz - xyz[placed].mean(axis=0), axis=1)
    # Hydrogens with no freedom go first, then the rotors from the inside out.
    for atom in sorted(lacking, key=lambda a: (a.GetDegree() < 2, a.GetAtomicNum(), radius[a.GetIdx()])):
        centre = atom.GetIdx()
        new = [n.GetIdx() for n in whole.GetAtomWithIdx(centre).GetNeighbors() if not placed[n.GetIdx()]]
        # An acceptor does not repel a polar hydrogen, which makes an acid syn.
        repelling = placed & ~(np.isin(numbers, (N, O)) & (numbers[centre] != C))
        repelling[centre] = False
        options = [xyz[centre] + _length(atom) * arms[: len(new)] for arms in _directions(atom, xyz)]
        xyz[new] = min(options, key=lambda points: _crowding(points, xyz[repelling]))
        placed[new] = True
    whole.GetConformer().SetPositions(xyz)
    return whole


def _crowding(points: Floats, others: Floats) -> float:
    return float(((((points[:, None] - others) ** 2).sum(axis=2) + 0.01) ** -3).sum())


def _directions(atom: Chem.Atom, xyz: Floats) -> list[Floats]:
    """Alternative sets of unit vectors for the atom's free places."""
    arms = [units(xyz[other.GetIdx()] - xyz[atom.GetIdx()]) for other in atom.GetNeighbors()]
    flat = atom.GetHybridization() == Chem.HybridizationType.SP2
    if not arms:
        return [np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(3)]
    if len(arms) == 1:
        if atom.GetHybridization() == Chem.HybridizationType.SP:
            return [-np.array(arms)]
        return _rotor_directions(atom, xyz, arms[0], flat)
    away = units(-np.sum(arms, axis=0))
    if len(arms) > 2:
        normal = units(np.cross(arms[1] - arms[0], arms[2] - arms[0]))
        return [np.array([normal, -normal]) * np.copysign(1, normal @ away)]
    if flat:
        return [np.array([away])]
    up = units(np.cross(arms[0], arms[1])) * np.sin(_TETRAHEDRAL / 2)
    pair = away * np.cos(_TETRAHEDRAL / 2) + np.array([up, -up])
    return [pair, pair[::-1]]


def _rotor_directions(atom: Chem.Atom, xyz: Floats, axis: Floats, flat: bool) -> list[Floats]:
    """Staggered to the next atom's neighbours, or in their plane if conjugated."""
    pivot = atom.GetNeighbors()[0]
    beyond = xyz[[n.GetIdx() for n in pivot.GetNeighbors()]] - xyz[pivot.GetIdx()]
    across = [v for v in beyond - np.outer(beyond @ axis, axis) if np.linalg.norm(v) > 0.3]
    angle = np.radians(120) if flat and atom.GetAtomicNum() != O else _TETRAHEDRAL
    turns = np.radians([180, 0] if flat else [180, 60, -60])
    options = []
    for vector in across or [np.cross(axis, np.eye(3)[np.argmin(abs(axis))])]:
        u = units(vector)
        ring = np.outer(np.cos(turns), u) + np.outer(np.sin(turns), np.cross(axis, u))
        arms = np.cos(angle) * axis + np.sin(angle) * ring
        options += [np.roll(arms, shift, axis=0) for shift in range(len(turns))]
    return options
