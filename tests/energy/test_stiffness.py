"""The sparse model of the Hessian, against the same model made dense by differences."""

import numpy as np
import pytest
from rdkit import Chem
from rdkit.Chem import rdMolTransforms

from benchmarks.binding_energies import embedded
from cagecore._energy.mmff import ForceField

CRYPTAND = "C1COCCOCCN2CCOCCOCCN(CCOCCOCC2)C1"
MEASURES = {2: rdMolTransforms.GetBondLength, 3: rdMolTransforms.GetAngleRad}


def measure(xyz, atoms):
    if len(atoms) == 4:
        a, axis, b = np.diff(xyz[atoms], axis=0)
        u, v = np.cross(a, axis), np.cross(axis, b)
        return np.arctan2(np.linalg.norm(axis) * (a @ v), u @ v)
    conformer = Chem.Conformer(len(xyz))
    conformer.SetPositions(xyz)
    return MEASURES[len(atoms)](conformer, *atoms)


def dense_model(pattern, xyz, tether):
    matrix = tether * np.eye(xyz.size)
    for term, constant in zip(pattern.terms.tolist(), pattern.constants, strict=True):
        atoms, slope = [atom for atom in term if atom >= 0], np.zeros_like(xyz)
        for atom in atoms:
            for axis in range(3):
                moved = xyz.copy()
                moved[atom, axis] += 1e-5
                turn = measure(moved, atoms) - measure(xyz, atoms)
                slope[atom, axis] = ((turn + np.pi) % (2 * np.pi) - np.pi) / 1e-5
        matrix += constant * np.outer(slope, slope)
    return matrix


def test_the_sparse_solution_of_a_complex_with_rings_is_the_dense_one():
    host, guest = embedded("C1CC2CCC1CC2"), embedded("CC(=O)Nc1ccccc1")
    field, xyz = ForceField.of(host) + ForceField.of(guest), np.concatenate([host.xyz, guest.xyz + 8])
    force = np.random.default_rng(0).normal(size=xyz.shape)
    expected = np.linalg.solve(dense_model(field._skeleton.pattern, xyz, 5.0), force.ravel())
    assert field.displacement(xyz, force, 5.0).ravel() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("smiles", ["[Xe]", "[OH-]", "O=C=O", "CC#CC#N", "C=C=C", "FS(F)(F)(F)(F)F"])
def test_atoms_and_straight_molecules_relax(smiles):
    molecule = embedded(smiles)
    field = ForceField.of(molecule)
    straight = field.minimise(molecule.xyz, tolerance=0.002)
    shaken = straight.xyz + np.random.default_rng(0).normal(0, 0.05, molecule.xyz.shape)
    assert field.minimise(shaken, tolerance=0.002).energy == pytest.approx(straight.energy, abs=0.02)
    pull = np.ones_like(shaken)
    assert field.displacement(straight.xyz, pull, 2.0) == pytest.approx(pull / 2, abs=1e-3)


def test_a_shaken_cage_relaxes_in_few_gradients():
    molecule = embedded(CRYPTAND)
    field = ForceField.of(molecule)
    starts = [field.dynamics(field.minimise(molecule.xyz).xyz, 1000, 300, seed) for seed in range(8)]
    before = field.gradients
    minima = [field.minimise(xyz).xyz for xyz in starts]
    assert (field.gradients - before) / len(starts) < molecule.xyz.size / 2
    assert max(np.sqrt(np.mean(field.gradient(xyz)[1] ** 2)) for xyz in minima) < 0.031
