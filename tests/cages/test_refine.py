import json
from dataclasses import replace

import numpy as np
import pytest
from rdkit import Chem
from scipy.spatial.transform import Rotation

from cagecore._cages import xtb
from cagecore._cages.cavity import cavity_volume, van_der_waals_volume
from cagecore._cages.measures import hydrogen_bonds, rmsd, rotatable_bonds
from cagecore._cages.refine import refine
from cagecore._core.chem import to_rdkit
from cagecore._core.errors import CagecoreError
from cagecore._core.molecule import Molecule, join
from cagecore._core.records import Cage
from cagecore._energy import parameters
from cagecore._geometry.enclosure import sphere_directions
from tests.guests import embedded


def carbons(xyz):
    return Molecule(
        np.full(len(xyz), 6), np.zeros(len(xyz), int), np.array(xyz, float), np.zeros((0, 3), int)
    )


def cage_of(molecule):
    return Cage(molecule, "", (), np.zeros(len(molecule), bool), 0, 0.0, 1, 0, 0)


def water_on(host, atom, base, gap):
    """Water whose first O–H points at `atom`, along its bond from `base`."""
    water = embedded("O")
    axis = host.xyz[atom] - host.xyz[base]
    axis /= np.linalg.norm(axis)
    turn = Rotation.align_vectors([axis], [water.xyz[0] - water.xyz[1]])[0]
    return replace(water, xyz=host.xyz[atom] + gap * axis + turn.apply(water.xyz - water.xyz[1]))


@pytest.fixture(scope="module")
def lactam():
    """A 13-membered lactam, stretched by 3%, with water on its carbonyl."""
    host = embedded("O=C1CCCCCCCCCCCN1")
    host = replace(host, xyz=1.03 * host.xyz)
    return cage_of(host), water_on(host, 0, 1, 1.9)


def test_a_hydrogen_bond_holds_and_the_strain_is_shed(lactam):
    result = refine(*lactam)
    assert (result.value("refine_reason"), result.value("hbonds_built"), result.value("hbonds_kept")) == (
        "",
        1,
        1,
    )
    assert result.coordinates["relaxed"].shape == (len(lactam[0].molecule) + 3, 3)
    assert -9 < result.value("interaction_energy") < -5
    assert result.value("strain") > 10
    assert result.value("empty_rmsd") < 0.1
    assert result.value("rotatable_bonds") == 12
    assert result.value("cavity_volume") == 0
    assert np.isnan([result.value("packing_coefficient"), result.value("xtb_interaction_energy")]).all()


def test_the_measures_agree_with_the_judges(lactam, judge, tmp_path):
    cage, guest = lactam
    mol = to_rdkit(join([cage.molecule, guest]))
    mol.SetProp("substrate", "water")
    mol.SetIntProp("n_atoms", len(cage.molecule))
    with Chem.SDWriter(str(tmp_path / "complex.sdf")) as writer:
        writer.write(mol)
    judged = json.loads(judge("relax.py", tmp_path / "complex.sdf"))
    result = refine(cage, guest)
    for measure in ("hbonds_built", "hbonds_kept", "rmsd", "empty_rmsd", "enclosure"):
        assert result.value(measure) == pytest.approx(judged[measure], abs=0.011), measure
    assert result.value("interaction_energy") == pytest.approx(judged["interaction_kcal"], abs=0.06)


@pytest.mark.parametrize(("smiles", "cause"), [("OB(O)O", "no parameters"), ("[CH3]", "open valence")])
def test_a_guest_that_mmff94_cannot_type_gets_a_reason(lactam, smiles, cause):
    result = refine(lactam[0], embedded(smiles))
    assert result.value("refine_reason").startswith("MMFF94 cannot type the guest")
    assert cause in result.value("refine_reason")
    assert not result.coordinates


def test_a_cage_that_rdkit_types_otherwise_beside_its_guest_is_relaxed(monkeypatch):
    monkeypatch.setattr(parameters, "_VAN_DER_WAALS", np.full_like(parameters._VAN_DER_WAALS, np.nan))
    host, adenine = embedded("C1CCCCc2ccc(c3ccccc23)CCC1"), embedded("Nc1ncnc2[nH]cnc12")
    result = refine(cage_of(host), replace(adenine, xyz=adenine.xyz + 50))
    assert result.value("refine_reason") == ""
    assert result.value("interaction_energy") == pytest.approx(0, abs=0.01)


def test_xtb_binds_water_to_an_amide():
    pytest.importorskip("tblite")
    host = embedded("O=CN")
    result = refine(cage_of(host), water_on(host, 0, 1, 1.9), xtb=True)
    # Water bridges the C=O and the N–H; the two methods agree on such a small complex.
    assert result.value("xtb_interaction_energy") == pytest.approx(result.value("interaction_energy"), abs=2)
    assert result.value("xtb_interaction_energy") < -5


def test_xtb_without_tblite_says_what_to_install(lactam, monkeypatch):
    monkeypatch.setattr(xtb, "find_spec", lambda name: None)
    with pytest.raises(CagecoreError, match="pip install tblite"):
        refine(*lactam, xtb=True)


def test_a_hydrogen_bond_must_be_short_and_cross_from_cage_to_guest():
    host = embedded("O=C")
    assert hydrogen_bonds(join([host, water_on(host, 0, 1, 2.45)]), 4) == {(5, 0)}
    assert not hydrogen_bonds(join([host, water_on(host, 0, 1, 2.55)]), 4)
    assert not hydrogen_bonds(join([host, water_on(host, 0, 1, 1.9)]), 7)


def test_rmsd_allows_a_rotation_but_no_reflection():
    points = np.random.default_rng(0).normal(size=(20, 3))
    points -= points.mean(axis=0)
    assert rmsd(points, Rotation.from_rotvec([1, 2, 3]).apply(points) + 4) == pytest.approx(0, abs=1e-6)
    assert rmsd(points, -points) == pytest.approx(Rotation.align_vectors(points, -points)[1] / np.sqrt(20))


@pytest.mark.parametrize(
    ("smiles", "count"),
    [
        ("CCCC", 1),
        ("C1CCCCC1", 0),
        ("C1CCCCCCCCC1", 10),
        ("CCC(=O)NCC", 2),
        ("CCC#CCC", 1),
        ("CCc1ccccc1", 1),
    ],
)
def test_rotatable_bonds_include_those_of_macrocycles(smiles, count):
    assert rotatable_bonds(Chem.AddHs(Chem.MolFromSmiles(smiles))) == count


def test_the_cavity_of_a_shell_is_the_sphere_inside_its_atoms():
    shell, atom = carbons(6.7 * sphere_directions(600)), carbons([[0.1, 0, 0]])
    assert cavity_volume(shell, atom) == pytest.approx(4 / 3 * np.pi * 5**3, rel=0.04)
    assert van_der_waals_volume(atom) == pytest.approx(4 / 3 * np.pi * 1.7**3, rel=0.04)
    assert cavity_volume(shell, carbons([[12.0, 0, 0]])) == 0
