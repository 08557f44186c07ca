"""The compiled MMFF94 against RDKit's, and what its minimiser and dynamics promise."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.binding_energies import embedded, errors_against_rdkit, rdkit_field, varied_molecules
from cagecore._core.molecule import join
from cagecore._energy.mmff import ForceField
from cagecore._energy.parameters import UntypedError
from cagecore._energy.rigid import RigidDocking

PARACETAMOL = "CC(=O)Nc1ccc(O)cc1"


def moved(molecule, shift):
    return replace(molecule, xyz=molecule.xyz + shift)


def test_energy_and_gradient_are_rdkits_on_200_varied_molecules():
    molecules = list(varied_molecules())
    errors = [errors_against_rdkit(molecule, "MMFF94s") for molecule in molecules]
    errors += [errors_against_rdkit(molecule, "MMFF94") for molecule in molecules[::7]]
    assert len(molecules) == 200
    assert np.max(errors) < 0.01


def test_two_fields_add_up_to_that_of_the_complex_far_from_the_origin():
    a, b = moved(embedded(PARACETAMOL), 500), moved(embedded("C[NH3+]"), [500, 500, 505])
    both = join([a, b])
    theirs, _mol = rdkit_field(both, "MMFF94s")
    assert (ForceField.of(a) + ForceField.of(b)).energy(both.xyz) == pytest.approx(
        theirs.CalcEnergy(), abs=0.01
    )


def test_the_minimiser_reaches_rdkits_minimum():
    molecule = embedded(PARACETAMOL)
    theirs, _mol = rdkit_field(molecule, "MMFF94s")
    theirs.Minimize(maxIts=5000)
    field = ForceField.of(molecule)
    energy, xyz = field.minimise(molecule.xyz, tolerance=0.005)
    assert energy == pytest.approx(theirs.CalcEnergy(), abs=0.02)
    assert np.sqrt(np.mean(field.gradient(xyz)[1] ** 2)) < 0.006


def test_frozen_atoms_stay_and_a_spring_pulls():
    molecule = embedded("CCCCCC")
    frozen = np.arange(len(molecule)) < 2
    field = ForceField.of(molecule).with_springs([(0, 5)], 4.0, 100.0)
    xyz = field.minimise(field.dynamics(molecule.xyz, 600, 300, 0, frozen=frozen), frozen=frozen).xyz
    assert np.abs(xyz[frozen] - molecule.xyz[frozen]).max() < 1e-5
    assert np.linalg.norm(xyz[0] - xyz[5]) == pytest.approx(4.0, abs=0.05)


def test_dynamics_is_seeded_and_holds_its_temperature():
    molecule = embedded(PARACETAMOL)
    field = ForceField.of(molecule)
    lowest, xyz = field.minimise(molecule.xyz)
    ends = [field.dynamics(xyz, 300, 2000, seed) for seed in range(24)]
    assert np.array_equal(ends[0], field.dynamics(xyz, 300, 2000, 0))
    assert not np.allclose(ends[0], ends[1])
    equipartition = (3 * len(molecule) - 6) * 0.0019872 * 300 / 2
    assert np.mean([field.energy(end) for end in ends]) - lowest == pytest.approx(equipartition, rel=0.25)


@pytest.mark.parametrize(
    ("smiles", "length"), [("F[B-](F)(F)F", 1.40), ("F[P-](F)(F)(F)(F)F", 1.60), ("FS(F)(F)(F)(F)F", 1.56)]
)
def test_atoms_that_mmff_lacks_get_a_sound_shape(smiles, length):
    molecule = embedded(smiles)
    with pytest.raises(UntypedError):
        ForceField.of(molecule, fallback=False)
    field = ForceField.of(molecule)
    xyz = field.minimise(molecule.xyz).xyz
    assert np.linalg.norm(np.delete(xyz, 1, axis=0) - xyz[1], axis=1) == pytest.approx(length, abs=0.1)
    assert field.charges.sum() == pytest.approx(molecule.charges.sum())


def test_rigid_docking_scores_the_interaction_and_keeps_the_shape():
    host, guest = embedded(PARACETAMOL), embedded("NC(N)=O")
    a, b = ForceField.of(host), ForceField.of(guest)
    poses = guest.xyz @ Rotation.random(8, np.random.default_rng(0)).as_matrix() + [0, 0, 7]
    docking = RigidDocking(a, b)
    before, (after, settled) = docking.settle(host.xyz, poses, 0)[0], docking.settle(host.xyz, poses)
    # Before they settle, the poses are too far off for the softening of clashes to count.
    apart = a.energy(host.xyz) + b.energy(guest.xyz)
    whole = [(a + b).energy(np.concatenate([host.xyz, pose])) for pose in poses]
    assert before + apart == pytest.approx(whole, abs=0.02)
    assert (after <= before).all()
    assert np.median(after) < -5
    assert [b.energy(pose) for pose in settled] == pytest.approx([b.energy(guest.xyz)] * 8, abs=0.01)
