"""Coordinates for a guest that comes as a drawing or a SMILES."""

from rdkit import Chem
from rdkit.Chem import rdDistGeom, rdForceFieldHelpers, rdMolAlign

from cagecore._core.errors import CagecoreError

# Effort is counted in attempts and steps, not seconds, so that a seed always gives the same guest.
_ATTEMPTS = 10
_RELAXATION_STEPS = 200
_TRIALS_PER_CONFORMER = 3
_SAME_CONFORMER = 0.3  # RMSD of the heavy atoms and polar hydrogens


def embed(mol: Chem.Mol, count: int, seed: int) -> list[Chem.Mol]:
    """Up to `count` different conformers of the sanitised `mol`, with hydrogens.

    The first is the same for any `count`, and however the atoms of `mol` are numbered.
    """
    start = Chem.AddHs(Chem.MolFromSmiles(Chem.MolToSmiles(Chem.RemoveHs(mol))) or mol)
    conformers = [_first(start, seed)]
    shapes = [_shape(conformers[0])]
    for trial in range(1, 1 + _TRIALS_PER_CONFORMER * (count - 1)):
        conformer = _conformer(start, seed, trial, guided=True)
        if conformer is None:
            continue
        shape = _shape(conformer)
        if all(rdMolAlign.GetBestRMS(shape, other, maxMatches=200) > _SAME_CONFORMER for other in shapes):
            conformers.append(conformer)
            shapes.append(shape)
        if len(conformers) == count:
            break
    return conformers


def _first(mol: Chem.Mol, seed: int) -> Chem.Mol:
    conformer = _conformer(mol, seed, 0, guided=True) or _conformer(mol, seed, 0, guided=False)
    if conformer is None:
        raise CagecoreError("no 3D structure was found: check its stereochemistry, or give coordinates")
    return conformer


def _conformer(start: Chem.Mol, seed: int, trial: int, *, guided: bool) -> Chem.Mol | None:
    """Without guidance, strained rings and long chains that defeat the usual method can embed."""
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
    return mol


def _relax(mol: Chem.Mol) -> None:
    copy = Chem.Mol(mol)  # MMFF typing rewrites aromaticity
    if properties := rdForceFieldHelpers.MMFFGetMoleculeProperties(copy, "MMFF94s"):
        # In a vacuum the charges would fold the guest onto its own binding sites.
        properties.SetMMFFEleTerm(False)
        field = rdForceFieldHelpers.MMFFGetMoleculeForceField(copy, properties)
    elif rdForceFieldHelpers.UFFHasAllMoleculeParams(copy):
        field = rdForceFieldHelpers.UFFGetMoleculeForceField(copy)
    else:
        return
    field.Minimize(maxIts=_RELAXATION_STEPS, forceTol=1e-2)
    mol.GetConformer().SetPositions(copy.GetConformer().GetPositions())


def _shape(mol: Chem.Mol) -> Chem.Mol:
    return Chem.DeleteSubstructs(mol, Chem.MolFromSmarts("[#1;$(*[#6])]"))
