"""Conformers of a small piece of a cage, by random torsions and a short minimisation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rdkit import Chem, rdBase
from rdkit.Chem import rdDistGeom, rdMolTransforms
from scipy.spatial.transform import Rotation

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.chem import from_rdkit
from cagecore._energy.mmff import ForceField
from cagecore._energy.parameters import UntypedError
from cagecore._geometry.points import cross, units

WINDOW = 9.0  # kcal/mol above the lowest; wide, since a free piece can fold in ways that a cage forbids
# Tuned on how well the receptors of benchmarks/binding.py close round their guests.
# Steps downhill from an embedding, and after a turn: too few for the torsions to settle, since a cage needs
# shapes between a free piece's few minima.
_FIRST_STEPS, _STEPS = 150, 20
_DIELECTRIC = 3.0  # at 1, a shape whose donors all face the guest is far above one that bonds to itself
_SYMMETRIC_SHARE = 0.75  # of the starts; like hubs are joined best by a bridge whose halves are alike
_RING_SHAPES = 4
_ROTOR = Chem.MolFromSmarts("[!D1;!$([CH3]);!$([NH2])]-&!@[!D1;!$([CH3]);!$([NH2])]")
_AMIDE = Chem.MolFromSmarts("[#1]-[NX3]-&!@[CX3]=O")
_AMINE = Chem.MolFromSmarts("[#1]-[NX3;!$(N-C=O)](-[CX4])-[#6]")
_PUCKERED = Chem.MolFromSmarts("[CX4;R]")


class Conformers(NamedTuple):
    """Lowest first."""

    xyz: Floats  # (count, atoms, 3)
    energies: Floats  # (count,) in kcal/mol above the lowest
    charges: Floats  # (atoms,) partial


def sample_conformers(mol: Chem.Mol, most: int, ends: Sequence[int] = ()) -> Conformers | None:
    """From at most `most` starts; None if `mol`, which has its hydrogens, cannot be embedded or typed.

    `ends` are the atoms by which the piece joins others. Amides and ureas stay trans. The result
    depends on the arguments alone.
    """
    mol, rng = Chem.Mol(mol), np.random.default_rng(0)
    puckered = mol.HasSubstructMatch(_PUCKERED)
    # Known torsions take most of an embedding's time, and only rings keep theirs below.
    options = rdDistGeom.ETKDGv3()
    options.useExpTorsionAnglePrefs = options.useBasicKnowledge = puckered
    options.randomSeed, options.maxIterations = 1, 20
    with rdBase.BlockLogs():
        if not rdDistGeom.EmbedMultipleConfs(mol, _RING_SHAPES if puckered else 1, options):
            return None
    try:
        field = ForceField.of(from_rdkit(mol))
    except UntypedError:
        return None
    amides = mol.GetSubstructMatches(_AMIDE)
    for conformer in mol.GetConformers():
        for amide in amides:
            rdMolTransforms.SetDihedralDeg(conformer, *amide, 180.0)
    fixed = [set(amide[1:3]) for amide in amides]
    rotors = [bond for bond in mol.GetSubstructMatches(_ROTOR) if set(bond) not in fixed]
    embedded = np.array([field.minimise(c.GetPositions(), _FIRST_STEPS).xyz for c in mol.GetConformers()])
    starts = embedded[np.arange(min(most, len(embedded) * 3 ** len(rotors))) % len(embedded)]
    for amine in mol.GetSubstructMatches(_AMINE):
        _invert(starts, amine, rng.random(len(starts)) < 0.5)
    for bond in rotors:
        turn_about(starts, bond, beyond(mol, bond), rng.uniform(0, 2 * np.pi, len(starts)))
    if (image := _symmetry(mol, ends)) is not None:
        alike = starts[: round(_SYMMETRIC_SHARE * len(starts))]
        mirrored = (rng.random(len(alike)) < 0.5) & (len(ends) == 2)
        _symmetrise(mol, alike, rotors, image, mirrored)
    charges, field = field.charges, field.with_charges(field.charges / _DIELECTRIC**0.5)
    minima = sorted((field.minimise(xyz, _STEPS, 0.2) for xyz in starts), key=lambda minimum: minimum.energy)
    if not np.isfinite(minima[0].energy):
        return None
    energies = np.array([minimum.energy for minimum in minima]) - minima[0].energy
    xyz = np.array([minimum.xyz for minimum in minima])
    return Conformers(xyz[energies < WINDOW], energies[energies < WINDOW], charges)


def _symmetry(mol: Chem.Mol, ends: Sequence[int]) -> Ints | None:
    """The image of each heavy atom under a symmetry of the bonds that takes each of `ends` to the next."""
    heavy = Chem.RemoveAllHs(mol)
    for match in heavy.GetSubstructMatches(heavy, uniquify=False) if 1 < len(ends) < 4 else ():
        image = back = np.array(match)
        for _ in ends[1:]:
            back = image[back]
        if (image[list(ends)] == np.roll(ends, 1)).all() and (back == np.arange(len(image))).all():
            return image
    return None


def _symmetrise(
    mol: Chem.Mol, xyz: Floats, rotors: list[tuple[int, ...]], image: Ints, mirrored: Bools
) -> None:
    """Copy each torsion and amine of `xyz` to its images, in place, with the other hand if `mirrored`."""
    hand, heavy = np.where(mirrored, -1, 1), len(image)
    for b, c in rotors:
        a, d = (
            min(atom.GetIdx() for atom in mol.GetAtomWithIdx(i).GetNeighbors() if atom.GetIdx() != j)
            for i, j in ((b, c), (c, b))
        )
        if max(a, d) < heavy:
            wanted, path = hand * _dihedrals(xyz[:, [a, b, c, d]]), image[[a, b, c, d]]
            while set(bond := tuple(path[1:3].tolist())) != {b, c}:
                turn_about(xyz, bond, beyond(mol, bond), wanted - _dihedrals(xyz[:, path]))
                path = image[path]
    hydrogens = {nitrogen: hydrogen for hydrogen, nitrogen, *_ in mol.GetSubstructMatches(_AMINE)}
    for amine in mol.GetSubstructMatches(_AMINE):
        wanted, atoms = hand * _dihedrals(xyz[:, amine]), image[list(amine[1:])]
        while atoms[0] != amine[1]:
            other = [hydrogens[atoms[0]], *atoms]
            _invert(xyz, other, wanted * _dihedrals(xyz[:, other]) < 0)
            atoms = image[atoms]


def _dihedrals(points: Floats) -> Floats:
    """In radians, of `points` (count, 4, 3)."""
    first, axis, last = np.diff(points, axis=1).transpose(1, 0, 2)
    near, far = cross(first, axis), cross(axis, last)
    return np.arctan2((cross(near, far) * units(axis)).sum(axis=1), (near * far).sum(axis=1))


def _invert(xyz: Floats, amine: Sequence[int], chosen: Bools) -> None:
    """Put the hydrogen of `amine` (H, N, C, C) on its other side, in the `chosen` conformers."""
    hydrogen, nitrogen, *carbons = amine
    normal = units(cross(*(xyz[:, carbon] - xyz[:, nitrogen] for carbon in carbons)))
    height = ((xyz[:, hydrogen] - xyz[:, nitrogen]) * normal).sum(axis=1)
    xyz[:, hydrogen] -= (2 * height * chosen)[:, None] * normal


def beyond(mol: Chem.Mol, bond: tuple[int, ...]) -> Bools:
    """The atoms on the second atom's side of an acyclic bond."""
    steps = Chem.GetDistanceMatrix(mol)
    return steps[bond[1]] < steps[bond[0]]


def turn_about(xyz: Floats, bond: tuple[int, ...], moving: Bools, angles: Floats) -> None:
    """Turn the `moving` atoms of `xyz` (count, atoms, 3) in place, each conformer by its angle in radians."""
    pivot = xyz[:, bond[1], None]
    turns = Rotation.from_rotvec(units(pivot[:, 0] - xyz[:, bond[0]]) * angles[:, None]).as_matrix()
    xyz[:, moving] = (xyz[:, moving] - pivot) @ turns.transpose(0, 2, 1) + pivot


def distinct(features: Floats, most: int) -> list[int]:
    """The first `most` rows that each differ from every earlier choice by over 1 in some column."""
    alike = np.abs(features[:, None] - features).max(axis=2) <= 1
    free, chosen = np.ones(len(features), bool), list[int]()
    while free.any() and len(chosen) < most:
        chosen.append(int(free.argmax()))
        free &= ~alike[chosen[-1]]
    return chosen


def is_chiral(mol: Chem.Mol) -> bool:
    smiles = Chem.MolToSmiles(mol)
    mirrored = smiles.replace("@@", "\0").replace("@", "@@").replace("\0", "@")
    return "@" in smiles and Chem.CanonSmiles(mirrored) != Chem.CanonSmiles(smiles)


def across(vectors: Floats, axes: Floats) -> Floats:
    """The direction of each vector's part that is perpendicular to its unit axis."""
    return units(vectors - (vectors * axes).sum(axis=-1, keepdims=True) * axes)
