"""The two force fields against their references: MMFF94s against RDKit, and GFN-FF against S30L."""

import csv
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from rdkit import Chem
from rdkit.Chem import rdDetermineBonds, rdDistGeom, rdForceFieldHelpers

from cagecore._core.chem import from_rdkit, to_rdkit
from cagecore._core.molecule import Molecule
from cagecore._energy.gfnff import Gfnff
from cagecore._energy.mmff import ForceField
from cagecore._energy.parameters import Variant

NEUTRAL_S30L = (*range(1, 7), *range(13, 23))
TOLERANCE = 0.03  # kcal/mol/Å, the root mean square gradient that both minimisers must reach

_CORES = (
    "c1ccc({})cc1O", "c1cc({})ncc1F", "c1c({})[nH]cn1", "c1sc({})nc1Cl", "C1CC1{}", "C1C({})CN1C",
    "C1CC2CC1C({})O2", "O=C1NC(=O)C({})N1", "C/C=C/C({})=O", "N#CC({})Br", "C#CC({})I", "CS(=O)(=O)N(C){}",
    "CS(=O)C{}", "COP(=O)(OC)C{}", "C[Si](C)(C)C{}", "[O-][N+](=O)c1ccoc1{}", "[N-]=[N+]=NC{}",
    "c1cc[n+](C)cc1{}", "C=C=C{}", "CSSC(C=NO){}",
)  # fmt: skip
_GROUPS = (
    "C(=O)[O-]", "C[NH3+]", "CNC(N)=[NH2+]", "C(=O)NC", "CNC(=S)Nc9ccccc9", "C(F)(F)F", "C9CCCCC9O",
    "c9cn(C)nn9", "COC(=O)C=C", "c8ccc9[nH]ccc9c8N",
)  # fmt: skip


def embedded(smiles: str, seed: int = 1) -> Molecule:
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    rdDistGeom.EmbedMolecule(mol, randomSeed=seed, useRandomCoords=True)
    return from_rdkit(mol)


def varied_molecules() -> Iterator[Molecule]:
    """200 molecules, each shaken off its minimum so that every term is strained."""
    rng = np.random.default_rng(0)
    for core, group in product(_CORES, _GROUPS):
        molecule = embedded(core.format(group))
        yield replace(molecule, xyz=molecule.xyz + rng.normal(0, 0.05, molecule.xyz.shape))


def rdkit_field(molecule: Molecule, variant: Variant) -> tuple[Any, Chem.Mol]:
    """RDKit's field, and the molecule that must outlive it."""
    mol = to_rdkit(molecule)
    Chem.SanitizeMol(mol)
    types = rdForceFieldHelpers.MMFFGetMoleculeProperties(mol, variant)
    return rdForceFieldHelpers.MMFFGetMoleculeForceField(mol, types, ignoreInterfragInteractions=False), mol


def errors_against_rdkit(molecule: Molecule, variant: Variant) -> tuple[float, float]:
    """Of the energy, and the largest of the gradient."""
    theirs, _mol = rdkit_field(molecule, variant)
    energy, gradient = ForceField.of(molecule, variant, fallback=False).gradient(molecule.xyz)
    return abs(energy - theirs.CalcEnergy()), float(np.abs(gradient.ravel() - theirs.CalcGrad()).max())


def minimising_seconds(molecule: Molecule, starts: int) -> tuple[float, float]:
    """Ours and RDKit's for one minimisation, set-up aside. Each starts from the same hot shapes."""
    field, ours, theirs = ForceField.of(molecule), 0.0, 0.0
    xyz = field.minimise(molecule.xyz).xyz
    for seed in range(starts):
        start = replace(molecule, xyz=field.dynamics(xyz, 1000, 500, seed))
        began = time.process_time()
        field.minimise(start.xyz, 10_000, TOLERANCE)
        ours += time.process_time() - began
        theirs += _rdkit_seconds(start)
    return ours / starts, theirs / starts


def _rdkit_seconds(molecule: Molecule) -> float:
    """RDKit has another test of convergence, so it gets the fewest steps that reach the same gradient."""

    def run(steps: int) -> tuple[bool, float]:
        field, _mol = rdkit_field(molecule, "MMFF94s")
        began = time.process_time()
        stopped = field.Minimize(maxIts=steps, forceTol=1e-8, energyTol=1e-12) == 0
        seconds = time.process_time() - began
        return stopped or np.sqrt(np.mean(np.square(field.CalcGrad()))) <= TOLERANCE, seconds

    low, high = 0, 256
    while not (result := run(high))[0]:
        low, high = high, 2 * high
    while high - low > high // 16:
        middle = (low + high) // 2
        if (trial := run(middle))[0]:
            high, result = middle, trial
        else:
            low = middle
    return result[1]


def s30l(folder: Path) -> Iterator[tuple[int, int, float, float]]:
    """Each complex's number, charge, reference energy, and GFN-FF's at the same geometries."""
    with (folder / "reference.tsv").open(encoding="utf-8") as table:
        for number, row in enumerate(csv.DictReader(table, delimiter="\t"), 1):
            parts = [_from_xyz(folder / row[f"mol{k}"], [int(row[f"charge{k}"])]) for k in (1, 2)]
            charges = [int(part.charges.sum()) for part in sorted(parts, key=len, reverse=True)]
            whole = _from_xyz(folder / row["complex"], charges)
            energy = Gfnff(whole, "none").energy() - sum(Gfnff(part, "none").energy() for part in parts)
            yield number, int(row["charge"]), float(row["dE_gas_kcal_mol"]), energy


def _from_xyz(path: Path, charges: list[int]) -> Molecule:
    """GFN-FF needs only the bonds and each molecule's net charge, which are given for the largest first."""
    mol = Chem.MolFromXYZFile(str(path))
    rdDetermineBonds.DetermineConnectivity(mol, useVdw=True, covFactor=1.2)
    formal = np.zeros(mol.GetNumAtoms(), int)
    for atoms, charge in zip(sorted(Chem.GetMolFrags(mol), key=len, reverse=True), charges, strict=False):
        formal[atoms[0]] = charge
    bonds = [(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx(), 1) for bond in mol.GetBonds()]
    numbers = np.array([atom.GetAtomicNum() for atom in mol.GetAtoms()])
    return Molecule(numbers, formal, mol.GetConformer().GetPositions(), np.array(bonds, int).reshape(-1, 3))
