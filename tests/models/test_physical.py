import numpy as np
import pytest
import yaml
from rdkit.Chem import rdMolTransforms

from cagecore._core.chem import to_rdkit
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._models.choose import model_for
from cagecore._models.fragments import make_fragment
from cagecore._models.physical import physical_model, read_library
from cagecore._patterns.sets import choose_sets
from tests.patterns.guests import embedded

SMALL = {
    "connectors": {"methylene": "*C*"},
    "branch_points": {"methine": "*C(*)*"},
    "patterns": {"pyrrole donor": "*c1ccc(*)n1[H:1]"},
}


def library(tmp_path, **sections):
    path = tmp_path / "fragments.yaml"
    path.write_text(yaml.safe_dump(SMALL | sections, sort_keys=False))
    return path


@pytest.mark.parametrize(("given", "expected"), [(None, 2), (0, 0), (3, 3)])
def test_the_model_is_bicyclic_unless_told_otherwise(given, expected):
    assert model_for(Settings(model="physical", macrocycles=given)).macrocycles == expected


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


def test_a_pattern_added_as_data_is_placed(tmp_path):
    model = physical_model(1.8, 2, library(tmp_path))
    (layout,) = choose_sets(embedded("O=C1CCC(=O)CC1"), model, 1, 0).layouts
    assert [pattern.fragment.name for pattern in layout.patterns] == ["pyrrole donor"] * 2


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ({"extras": {}}, "must have just the sections"),
        ({"patterns": None}, "patterns: must list one or more"),
        ({"connectors": {"ether": "*O*"}}, "the first must be methylene"),
        ({"connectors": {"x": "*C("}}, "x: .* not a valid SMILES"),
        ({"connectors": {"x": "*C"}}, "x: it needs 2 endpoints"),
        ({"connectors": {"x": "C"}}, "x: it has no endpoint"),
        ({"connectors": {"x": "*C.C*"}}, "x: it must be one molecule"),
        ({"connectors": {"x": "*=C=*"}}, r"x: each \* must have one single bond"),
        ({"connectors": {"x": "*[NH2+]*"}}, "x: it must be made of neutral"),
        ({"patterns": {"x": "*C(=O)N*"}}, "x: mark with :1"),
        ({"patterns": {"x": "*[O:1]C"}}, "x: it needs two or more endpoints"),
        ({"patterns": {"x": "*N([H:1])c1ccc(cc1)N([H:1])*"}}, "x: its marked hydrogens are too far apart"),
    ],
)
def test_a_bad_library_is_refused_with_its_entry_and_cause(tmp_path, sections, cause):
    with pytest.raises(CagecoreError, match=f"fragments.yaml: .*{cause}"):
        read_library(library(tmp_path, **sections))


def test_an_unquoted_star_is_explained_in_one_line(tmp_path):
    (tmp_path / "f.yaml").write_text("connectors:\n  methylene: *C*\n")
    with pytest.raises(CagecoreError, match=r"^\S*f.yaml: cannot be read: .*line 2.*$"):
        read_library(tmp_path / "f.yaml")
