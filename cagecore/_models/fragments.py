"""Rigid fragments with MMFF94's geometry, from SMILES with marked atoms."""

from dataclasses import replace
from itertools import product

import numpy as np
from rdkit import Chem, rdBase
from rdkit.Chem import rdDistGeom, rdForceFieldHelpers, rdMolTransforms

from cagecore._core.chem import from_rdkit
from cagecore._core.design import Fragment
from cagecore._core.errors import CagecoreError

_CONFORMERS = 12
_SEED = 1
_ROTOR = Chem.MolFromSmarts("[!#1;!$(*#*)]!@;-[!#1;!$(*#*);!H3]!@;-[!#1;!$(*#*);!H3]-[!#1]")
_AMIDE = Chem.MolFromSmarts("O=C-!@N-[#1]")
_CONJUGATED = Chem.MolFromSmarts("a:a-!@[a,$(C=O),$([NH])]~[!#1]")
_BINDING = Chem.MolFromSmarts("[$([#1]-[#7]),nX2]")
_ELEMENTS = {0, 1, 6, 7, 8}
# Endpoints are relaxed as methyl groups, which opens the angles as a path would. More than this many
# would crowd each other, and are relaxed as hydrogens.
_MOST_METHYLS = 3
_SHARES = {1: 0.34, 6: 0.76}  # of a bond's length, for those two caps


def make_fragment(name: str, smiles: str, *, convergent: bool = False) -> tuple[Fragment, list[int]]:
    """The fragment, with an endpoint for each `*` in order, and its atoms that bear a map number.

    A `convergent` one must have no sp3 hinge. It takes the shape in which its N–H and ring N face one way.
    """
    mol = _parse(smiles)
    endpoints = [atom.GetIdx() for atom in mol.GetAtoms() if not atom.GetAtomicNum()]
    anchors = [mol.GetAtomWithIdx(end).GetNeighbors()[0].GetIdx() for end in endpoints]
    marked = [atom.GetIdx() for atom in mol.GetAtoms() if atom.GetAtomMapNum() and atom.GetAtomicNum()]

    cap = 6 if len(endpoints) <= _MOST_METHYLS else 1
    # New hydrogens follow the old atoms, so capping changes no number.
    capped = _capped(mol, endpoints, cap)
    xyz = capped.GetConformer(_best_conformer(capped, marked, convergent)).GetPositions()[: mol.GetNumAtoms()]
    bonds = xyz[endpoints] - xyz[anchors]
    lengths = np.linalg.norm(bonds, axis=1)

    whole = _capped(mol, endpoints, 1)
    whole.AddConformer(Chem.Conformer(whole.GetNumAtoms()))
    molecule = from_rdkit(whole)
    covalent = Chem.GetPeriodicTable().GetRcovalent
    to_hydrogen = np.array([covalent(number) + covalent(1) for number in molecule.numbers[anchors].tolist()])
    xyz[endpoints] = xyz[anchors] + bonds * (to_hydrogen / lengths)[:, None]
    molecule = replace(molecule, xyz=xyz - xyz[anchors[0]])
    return Fragment(name, molecule, np.array(endpoints), np.array(anchors), lengths - _SHARES[cap]), marked


def _parse(smiles: str) -> Chem.Mol:
    options = Chem.SmilesParserParams()
    options.removeHs = options.parseName = False
    with rdBase.BlockLogs():
        mol = Chem.MolFromSmiles(smiles, options)
    if mol is None:
        raise CagecoreError("it is not a valid SMILES")
    if len(Chem.GetMolFrags(mol)) != 1:
        raise CagecoreError("it must be one molecule")
    for atom in mol.GetAtoms():
        if atom.GetAtomicNum() not in _ELEMENTS or atom.GetFormalCharge() or atom.GetNumRadicalElectrons():
            raise CagecoreError("it must be made of neutral C, H, N and O, with no open valence")
    stars = [atom for atom in mol.GetAtoms() if not atom.GetAtomicNum()]
    if not stars:
        raise CagecoreError("it has no endpoint (*)")
    for atom in stars:
        if atom.GetTotalValence() != 1 or atom.GetNeighbors()[0].GetAtomicNum() < 2:
            raise CagecoreError("each * must have one single bond, to C, N or O")
    return Chem.AddHs(mol)


def _capped(mol: Chem.Mol, endpoints: list[int], element: int) -> Chem.Mol:
    capped = Chem.RWMol(mol)
    for end in endpoints:
        capped.ReplaceAtom(end, Chem.Atom(element))
    Chem.SanitizeMol(capped)
    return Chem.AddHs(capped)


def _best_conformer(mol: Chem.Mol, marked: list[int], convergent: bool) -> int:
    """Of those that bring the marked atoms closest together, as a urea's hydrogens must be, the lowest."""
    count = _CONFORMERS if mol.HasSubstructMatch(_ROTOR) and not convergent else 1
    with rdBase.BlockLogs():
        conformers = list(rdDistGeom.EmbedMultipleConfs(mol, count, randomSeed=_SEED))
        if not conformers or not rdForceFieldHelpers.MMFFHasAllMoleculeParams(mol):
            raise CagecoreError("MMFF94 cannot give it a geometry")
    if convergent:
        _converge(mol, mol.GetConformer())
    # The `s` variant keeps amides planar, as they are on average.
    relaxed = rdForceFieldHelpers.MMFFOptimizeMoleculeConfs(mol, maxIters=2000, mmffVariant="MMFF94s")

    def rank(conformer: int) -> tuple[float, float]:
        points = mol.GetConformer(conformer).GetPositions()[marked or [0]]
        spread = np.linalg.norm(points - points.mean(axis=0), axis=1).max()
        return round(float(2 * spread)), round(relaxed[conformer][1], 2)

    return int(min(conformers, key=rank))


def _converge(mol: Chem.Mol, conformer: Chem.Conformer) -> None:
    """Make the amides trans, and flip conjugated bonds so as to draw N–H groups and ring N together."""
    for atoms in mol.GetSubstructMatches(_AMIDE):
        rdMolTransforms.SetDihedralDeg(conformer, *atoms, 180.0)
    binding = [atom for (atom,) in mol.GetSubstructMatches(_BINDING)]
    flips = {frozenset(atoms[1:3]): atoms for atoms in mol.GetSubstructMatches(_CONJUGATED)}.values()

    def spread(angles: tuple[float, ...]) -> float:
        for atoms, angle in zip(flips, angles, strict=True):
            rdMolTransforms.SetDihedralDeg(conformer, *atoms, angle)
        return round(float(conformer.GetPositions()[binding or [0]].var(axis=0).sum()), 1)

    # Not quite flat, or the minimiser would stay on the barrier between two twists.
    spread(min(product((10.0, 190.0), repeat=len(flips)), key=spread))
