import re

import numpy as np
import pytest
from rdkit import Chem
from rdkit.Chem import rdMolTransforms

import cagecore
from cagecore._core.chem import to_rdkit
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._models.fragments import make_fragment
from cagecore._models.physical import physical_model

PYRROLE = "*c1ccc(*)n1[H:1]"


@pytest.mark.parametrize("smiles", ["*C(=O)N*", "*NC(=O)*"])
def test_amides_are_trans_and_planar(smiles):
    fragment, _ = make_fragment("amide", smiles)
    atoms = [fragment.endpoints[0], *fragment.anchors, fragment.endpoints[1]]
    mol = to_rdkit(fragment.molecule)
    assert abs(rdMolTransforms.GetDihedralDeg(mol.GetConformer(), *map(int, atoms))) > 177


def test_a_ureas_hydrogens_face_the_same_way():
    fragment, (a, b) = make_fragment("urea", "*N([H:1])C(=O)N([H:1])*")
    assert np.linalg.norm(fragment.molecule.xyz[a] - fragment.molecule.xyz[b]) < 2.3


def test_a_fragment_is_the_same_every_time():
    first, second = (make_fragment("ether", "*C[O:1]C*")[0].molecule.xyz for _ in range(2))
    np.testing.assert_array_equal(first, second)


def with_fragments(*smiles):
    return physical_model(1.8, smiles)


def test_added_fragments_are_sorted_by_their_endpoints():
    model = with_fragments("*/C=N/*", "*C(*)(*)C", PYRROLE)
    assert [c.name for c in (model.connectors[0], *model.connectors[-2:])] == ["*C*", "*/C=N/*", PYRROLE]
    assert model.library.walls[-1].name == "*C(*)(*)C"
    assert model.connectors[-1].molecule.numbers[model.library.own[PYRROLE]].tolist() == [1]


def test_added_fragments_are_built_into_cages_and_recorded(tmp_path):
    (tmp_path / "dione.smi").write_text("O=C1CCC(=O)CC1")
    settings = Settings(model="physical", effort="quick", sets=1, fragments=[PYRROLE, "*/C=N/*"])
    with cagecore.build(tmp_path / "dione.smi", tmp_path / "cages.h5", settings) as results:
        assert results.settings == settings
        cages = results.best().to_rdkit()
    assert all(cage.HasSubstructMatch(Chem.MolFromSmarts("c1ccc[nH]1")) for cage in cages)
    assert any(cage.HasSubstructMatch(Chem.MolFromSmarts("C=N")) for cage in cages)


@pytest.mark.parametrize(
    ("smiles", "cause"),
    [
        ("*C(", "not a valid SMILES"),
        ("*C* *O*", "not a valid SMILES"),
        ("", "one molecule"),
        ("*C", "a connector needs two endpoints"),
        ("C", "no endpoint"),
        ("*C.C*", "one molecule"),
        ("*=C=*", "must have one single bond"),
        ("*[NH2+]*", "must be made of neutral"),
        ("*[C:1](=O)N*", "mark with :1"),
        ("*[O:1]C", "a pattern needs two or more endpoints"),
    ],
)
def test_a_bad_fragment_is_refused_with_its_cause(smiles, cause):
    with pytest.raises(CagecoreError, match=f"fragments: {re.escape(repr(smiles))}: .*{cause}"):
        with_fragments(smiles)


@pytest.mark.parametrize("command", ["build", "screen"])
def test_a_bad_fragment_stops_a_campaign_before_it_writes(cli, tmp_path, command):
    (tmp_path / "a.smi").write_text("OCCO")
    done = cli(command, "a.smi", "-o", "out", "--model=physical", "--fragments=C", cwd=tmp_path, check=False)
    assert done.stderr == "cagecore: error: fragments: 'C': it has no endpoint (*)\n"
    assert not (tmp_path / "out").exists()
