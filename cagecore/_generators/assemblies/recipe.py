"""A cage as precursors, a reaction and a topology, and the check that they give it."""

from dataclasses import dataclass

import numpy as np
from rdkit import Chem

from cagecore._blocks.block import Block
from cagecore._blocks.joining import Link, run_reaction
from cagecore._blocks.reactions import Reaction
from cagecore._core.chem import to_rdkit
from cagecore._core.molecule import Molecule
from cagecore._generators.assemblies.topologies import Topology

# An unlike roof or pillar goes in with protected groups: one more coupling, and a deprotection.
_STEPWISE_STEPS = 2
_BOND_SLACK = 0.22  # share by which a bond may differ from the sum of its atoms' covalent radii
_CLOSEST = {0: 2.35, 1: 1.45, 2: 1.5}  # Å between atoms over three bonds apart, by how many are hydrogens
_SMALL_RING = 8
_THREADED = 1.5  # Å from a small ring's centroid to the middle of a bond that is not on it


@dataclass(frozen=True)
class Recipe:
    topology: Topology
    reaction: Reaction
    hubs: tuple[Block, ...]
    linkers: tuple[Block, ...]
    links: tuple[Link, ...]  # between `blocks`

    @property
    def blocks(self) -> tuple[Block, ...]:
        return self.hubs + self.linkers

    @property
    def precursors(self) -> str:
        """One SMILES, with each molecule as often as the cage uses it."""
        return ".".join(block.smiles for block in self.blocks)

    @property
    def macrocycles(self) -> int:
        return len(self.links) - len(self.blocks) + 1

    @property
    def steps(self) -> int:
        return self.reaction.steps + _STEPWISE_STEPS * (len(set(self.blocks)) - 2)


def smiles_of(molecule: Molecule) -> str:
    """With the stereochemistry of its coordinates."""
    return Chem.MolToSmiles(_perceived(molecule))


def first_fault(recipe: Recipe, molecule: Molecule) -> str:
    """Why `molecule` is not a sound product of `recipe`, or an empty string if it is one."""
    product = run_reaction([block.mol for block in recipe.blocks], recipe.links, recipe.reaction)
    cage = _perceived(molecule)
    if product is None or len({Chem.MolToSmiles(mol, isomericSmiles=False) for mol in (product, cage)}) > 1:
        return "the reaction does not give this cage"
    if any(group.find(product) for group in recipe.reaction.groups):
        return "a reactive group is left over"
    if not cage.HasSubstructMatch(product, useChirality=True):
        return "its stereochemistry is not that of its precursors"
    return geometry_fault(molecule)


def geometry_fault(molecule: Molecule) -> str:
    """A stretched bond, a clash or a threaded ring; an empty string if there is none."""
    mol, xyz, ends = to_rdkit(molecule), molecule.xyz, molecule.bonds[:, :2]
    apart = np.linalg.norm(xyz[:, None] - xyz, axis=2)
    radii = np.array([Chem.GetPeriodicTable().GetRcovalent(number) for number in molecule.numbers.tolist()])
    if not (np.abs(apart[ends[:, 0], ends[:, 1]] / radii[ends].sum(axis=1) - 1) < _BOND_SLACK).all():
        return "a bond has an impossible length"
    hydrogens = (molecule.numbers == 1).astype(int)
    closest = np.array(list(_CLOSEST.values()))[hydrogens[:, None] + hydrogens]
    if ((apart < closest) & (Chem.GetDistanceMatrix(mol) > 3)).any():
        return "two atoms clash"
    middles = xyz[ends].mean(axis=1)
    for ring in map(list, Chem.GetSSSR(mol)):
        if len(ring) <= _SMALL_RING:
            elsewhere = middles[~np.isin(ends, ring).any(axis=1)]
            if (np.linalg.norm(elsewhere - xyz[ring].mean(axis=0), axis=1) < _THREADED).any():
                return "a bond runs through a ring"
    return ""


def _perceived(molecule: Molecule) -> Chem.Mol:
    mol = to_rdkit(molecule)
    Chem.SanitizeMol(mol)
    Chem.AssignStereochemistryFrom3D(mol)
    for atom in mol.GetAtoms():
        if atom.GetAtomicNum() == 7 and atom.GetDegree() == 3:  # an amine inverts, even at a bridgehead
            atom.SetChiralTag(Chem.ChiralType.CHI_UNSPECIFIED)
    options = Chem.RemoveHsParameters()
    options.removeDefiningBondStereo = True  # the hydrogen of a C=NH changes sides as easily
    return Chem.RemoveHs(mol, options)
