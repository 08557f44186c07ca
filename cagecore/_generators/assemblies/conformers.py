"""Conformers of a small piece of a cage, by random torsions and a short minimisation."""

from typing import NamedTuple

import numpy as np
from rdkit import Chem, rdBase
from rdkit.Chem import rdDistGeom, rdMolTransforms
from scipy.spatial.transform import Rotation

from cagecore._core.arrays import Bools, Floats
from cagecore._core.chem import from_rdkit
from cagecore._energy.mmff import ForceField
from cagecore._energy.parameters import UntypedError

WINDOW = 9.0  # kcal/mol above the lowest; wide, since a free piece can fold in ways that a cage forbids
_FIRST_STEPS, _STEPS = 150, 45  # downhill: from an embedding, and after a turn
# Bonds and angles relax, but torsions only part of the way, since a cage needs shapes between a free piece's
# few minima. Tuned on how well urea cages close round glucose.
_DRAG = 200.0  # kcal/mol/Å²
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


def sample_conformers(mol: Chem.Mol, most: int) -> Conformers | None:
    """From at most `most` starts; None if `mol`, which has its hydrogens, cannot be embedded or typed.

    Amides and ureas stay trans. The result depends on the arguments alone.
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
    for hydrogen, nitrogen, *carbons in mol.GetSubstructMatches(_AMINE):
        normal = unit(np.cross(*(starts[:, carbon] - starts[:, nitrogen] for carbon in carbons)))
        height = ((starts[:, hydrogen] - starts[:, nitrogen]) * normal).sum(axis=1)
        starts[:, hydrogen] -= (2 * height * rng.integers(2, size=len(starts)))[:, None] * normal
    for bond in rotors:
        turn_about(starts, bond, beyond(mol, bond), rng.uniform(0, 2 * np.pi, len(starts)))
    minima = sorted(
        (field.minimise(xyz, _STEPS, 0.2, drag=_DRAG) for xyz in starts), key=lambda minimum: minimum.energy
    )
    if not np.isfinite(minima[0].energy):
        return None
    energies = np.array([minimum.energy for minimum in minima]) - minima[0].energy
    xyz = np.array([minimum.xyz for minimum in minima])
    return Conformers(xyz[energies < WINDOW], energies[energies < WINDOW], field.parameters.atoms[:, 0])


def beyond(mol: Chem.Mol, bond: tuple[int, ...]) -> Bools:
    """The atoms on the second atom's side of an acyclic bond."""
    steps = Chem.GetDistanceMatrix(mol)
    return steps[bond[1]] < steps[bond[0]]


def turn_about(xyz: Floats, bond: tuple[int, ...], moving: Bools, angles: Floats) -> None:
    """Turn the `moving` atoms of `xyz` (count, atoms, 3) in place, each conformer by its angle in radians."""
    pivot = xyz[:, bond[1], None]
    turns = Rotation.from_rotvec(unit(pivot[:, 0] - xyz[:, bond[0]]) * angles[:, None]).as_matrix()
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


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)


def across(vectors: Floats, axes: Floats) -> Floats:
    """The direction of each vector's part that is perpendicular to its unit axis."""
    return unit(vectors - (vectors * axes).sum(axis=-1, keepdims=True) * axes)
