"""Coordinates for a guest that comes as a drawing or a SMILES."""

from contextlib import suppress
from itertools import chain

from rdkit import Chem
from rdkit.Chem import rdDistGeom, rdForceFieldHelpers, rdMolAlign

from cagecore._core.errors import CagecoreError
from cagecore._substrates.bond_lengths import shorten_multiple_bonds
from cagecore._substrates.hypervalent import shape_hypervalent_atoms
from cagecore._substrates.plausibility import is_strained

# Effort is counted in attempts and steps, not seconds, so that a seed always gives the same guest.
_ATTEMPTS = 10
_RETRIES = 4  # after impossible angles, as when open bridgeheads come out in/out
_RELAXATION_STEPS = 200
_TRIALS_PER_CONFORMER = 3
_SAME_CONFORMER = 0.3  # RMSD of the heavy atoms and polar hydrogens


def embed(mol: Chem.Mol, count: int, seed: int) -> list[Chem.Mol]:
    """Up to `count` different conformers of `mol`, which is sanitised and implies its hydrogens.

    The first is the same for any `count`, and however the atoms of `mol` are numbered.
    """
    start = Chem.AddHs(_in_canonical_order(mol))
    conformers = [_first(start, seed)]
    if count == 1:
        return conformers
    shapes = [_shape(conformers[0])]
    sound = not is_strained(conformers[0])
    for trial in range(1, 1 + _TRIALS_PER_CONFORMER * (count - 1)):
        conformer = _conformer(start, seed, trial, guided=True)
        if conformer is None or (sound and is_strained(conformer)):
            continue
        shape = _shape(conformer)
        if all(rdMolAlign.GetBestRMS(shape, other, maxMatches=200) > _SAME_CONFORMER for other in shapes):
            conformers.append(conformer)
            shapes.append(shape)
        if len(conformers) == count:
            break
    return conformers


def _in_canonical_order(mol: Chem.Mol) -> Chem.Mol:
    """The molecule as its canonical SMILES gives it. Each atom keeps its place in the record."""
    ordered = Chem.MolFromSmiles(Chem.MolToSmiles(mol))
    if ordered is None or ordered.GetNumAtoms() != mol.GetNumAtoms():
        return mol
    order = mol.GetPropsAsDict(includePrivate=True, includeComputed=True)["_smilesAtomOutputOrder"]
    for atom, old in zip(ordered.GetAtoms(), map(mol.GetAtomWithIdx, order), strict=True):
        if old.HasProp("place"):
            atom.SetIntProp("place", old.GetIntProp("place"))
    return ordered


def _first(mol: Chem.Mol, seed: int) -> Chem.Mol:
    """The first conformer with sound angles, or else the first of all."""
    first = _conformer(mol, seed, 0, guided=True) or _conformer(mol, seed, 0, guided=False)
    if first is None:
        raise CagecoreError("no 3D structure was found: check its stereochemistry, or give coordinates")
    retries = (_conformer(mol, seed, -trial, guided=True) for trial in range(1, 1 + _RETRIES))
    return next((found for found in chain([first], retries) if found and not is_strained(found)), first)


def _conformer(start: Chem.Mol, seed: int, trial: int, *, guided: bool) -> Chem.Mol | None:
    """`guided` uses ETKDG's torsion preferences. Strained rings and long chains may embed only without."""
    parameters = rdDistGeom.ETKDGv3()
    parameters.randomSeed = 1 + (seed * 1_000_003 + trial * 7919) % (2**31 - 2)
    parameters.maxIterations = _ATTEMPTS
    parameters.useRandomCoords = parameters.ignoreSmoothingFailures = not guided
    parameters.useExpTorsionAnglePrefs = parameters.useBasicKnowledge = guided
    mol = Chem.Mol(start)
    try:
        if rdDistGeom.EmbedMolecule(mol, parameters) < 0:
            return None
    except RuntimeError:
        return None
    _relax(mol)
    shorten_multiple_bonds(mol)
    return mol


def _relax(mol: Chem.Mol) -> None:
    fixed = shape_hypervalent_atoms(mol)
    if len(set(fixed)) == mol.GetNumAtoms():
        return
    copy = Chem.Mol(mol)  # MMFF typing rewrites aromaticity
    if properties := rdForceFieldHelpers.MMFFGetMoleculeProperties(copy, "MMFF94s"):
        # In a vacuum the charges would fold the guest onto its own binding sites.
        properties.SetMMFFEleTerm(False)
        field = rdForceFieldHelpers.MMFFGetMoleculeForceField(copy, properties)
    elif fixed or rdForceFieldHelpers.UFFHasAllMoleculeParams(copy):
        field = rdForceFieldHelpers.UFFGetMoleculeForceField(copy)
    else:
        return
    for index in fixed:
        field.AddFixedPoint(index)
    with suppress(RuntimeError):  # RDKit's line search fails where nothing is left to gain
        field.Minimize(maxIts=_RELAXATION_STEPS, forceTol=1e-2)
        mol.GetConformer().SetPositions(copy.GetConformer().GetPositions())


def _shape(mol: Chem.Mol) -> Chem.Mol:
    return Chem.DeleteSubstructs(mol, Chem.MolFromSmarts("[#1;$(*[#6])]"))
