import numpy as np
import pytest
from rdkit import Chem
from scipy.spatial.distance import pdist

from cagecore._report.drawings import Formulas
from cagecore._report.layout import bond_atoms, crossings, lay_out
from cagecore._report.scenes import clearest_view
from cagecore._results.structures import CageStructure
from tests.guests import embedded

CAGES = [
    "C1NCCNCc2cc3cc(c2)CNCCNCc2cc1cc(c2)CNCCNC3",
    "N12CCOCCOCCN(CCOCCOCC1)CCOCCOCC2",
    "C1=N/[C@@H]2CCCC[C@H]2/N=C/c2cccc(c2)/C=N/[C@@H]2CCCC[C@H]2/N=C/c2cccc/1c2",
    "C1CCC/C=C\\CCCC/C=C/CC#CCCC1",
]


@pytest.mark.parametrize("smiles", CAGES)
def test_a_cage_is_laid_out_legibly_and_as_the_same_stereoisomer(smiles):
    mol = Chem.MolFromSmiles(smiles)
    lay_out(mol, 8)
    xy, bonds = mol.GetConformer().GetPositions()[:, :2] / 1.5, bond_atoms(mol)
    crossed = crossings(xy, bonds).any(axis=1)
    lengths = np.linalg.norm(xy[bonds[:, 0]] - xy[bonds[:, 1]], axis=1)
    assert crossed.sum() <= 2
    assert lengths[~crossed] == pytest.approx(1, abs=0.3)
    assert pdist(xy).min() > 0.7
    assert Chem.MolToSmiles(Chem.MolFromMolBlock(Chem.MolToMolBlock(mol))) == Chem.CanonSmiles(smiles)


def test_bonds_that_share_an_atom_do_not_cross():
    square = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    assert np.argwhere(crossings(square, np.array([[0, 1], [0, 2], [1, 3], [2, 3]]))).tolist() == [
        [1, 2],
        [2, 1],
    ]


def test_an_atom_has_a_formula_and_a_wrong_valence_has_none():
    assert ["<path" in Formulas()(smiles) for smiles in ("[Xe]", "[Cl-]", "C(C)(C)(C)(C)C", "")] == [
        1,
        1,
        0,
        0,
    ]


def test_the_first_view_faces_a_flat_molecule_and_never_mirrors_it():
    flat = embedded("c1ccc2ccccc2c1")
    centre, axes = clearest_view(CageStructure(flat, np.zeros(len(flat), int), (), {}))
    assert np.linalg.det(axes) == pytest.approx(1)
    assert np.abs((flat.xyz - centre) @ axes)[:, 2].max() < 1
