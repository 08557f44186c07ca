"""Guests for the tests of patterns, paths and cages."""

from dataclasses import replace
from functools import cache

import numpy as np
from rdkit import Chem
from rdkit.Chem import AllChem
from scipy.spatial.transform import Rotation

from cagecore._cages.chains import chain_faults
from cagecore._cages.strain import strain_faults
from cagecore._core.chem import from_rdkit
from cagecore._core.molecule import Molecule
from cagecore._models.paper import paper_model
from cagecore._models.physical import physical_model

ACETANILIDE = "CC(=O)Nc1ccccc1"
LACTIC_ACID = "C[C@H](O)C(=O)O"
ADENOSINE = "Nc1ncnc2c1ncn2[C@@H]1O[C@H](CO)[C@@H](O)[C@H]1O"
GLUCOSE = "OC[C@H]1O[C@@H](O)[C@H](O)[C@@H](O)[C@@H]1O"
CHECKS = {"paper": chain_faults, "physical": strain_faults}


def model(name, clearance=1.8):
    return paper_model(clearance) if name == "paper" else physical_model(clearance, ())


@cache
def embedded(smiles):
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    assert AllChem.EmbedMolecule(mol, randomSeed=1) == 0
    AllChem.MMFFOptimizeMolecule(mol, maxIters=2000)
    return from_rdkit(mol)


def shuffled(guest, seed):
    """Rotated, moved, renumbered and rounded, as another file of the same structure would be."""
    rng = np.random.default_rng(seed)
    order = rng.permutation(len(guest))
    bonds = rng.permutation(guest.bonds)
    bonds[:, :2] = np.argsort(order)[bonds[:, :2]]
    xyz = Rotation.from_quat(rng.normal(size=4)).apply(guest.xyz[order]) + rng.uniform(-50, 50, 3)
    return Molecule(guest.numbers[order], guest.charges[order], xyz.round(4), bonds)


def shifted(pattern, offset):
    fragment = pattern.fragment
    molecule = replace(fragment.molecule, xyz=fragment.molecule.xyz + offset)
    return replace(pattern, fragment=replace(fragment, molecule=molecule))


def angle(a, vertex, b):
    u, v = a - vertex, b - vertex
    return np.degrees(np.arccos(np.clip(u @ v / np.linalg.norm(u) / np.linalg.norm(v), -1, 1)))
