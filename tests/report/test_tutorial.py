"""The tutorial, and what the commands and the report make of its real synthetic cage and given host."""

import csv
from collections import Counter

import numpy as np
import pytest
from rdkit import Chem
from rdkit.Chem import rdMolDescriptors
from scipy.spatial.distance import cdist

import cagecore
from tests.report.support import COUNT_COLOURS, column, drawings
from tests.results.samples import run
from tests.test_docs import TUTORIAL, run_examples


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    run_examples(TUTORIAL, folder := tmp_path_factory.mktemp("tutorial"))
    return folder


@pytest.fixture(scope="module")
def chosen(folder):
    with cagecore.Results(folder / "cages.h5") as results:
        return next(iter(results.best(sort="selectivity")))


def atoms(smiles):
    return Counter(atom.GetSymbol() for atom in Chem.AddHs(Chem.MolFromSmiles(smiles)).GetAtoms())


def test_the_cage_prefers_its_guest_and_is_made_of_what_the_list_says(folder, chosen):
    assert chosen["binding_energy"] < -15
    assert chosen["selectivity"] > 3
    assert chosen["reaction"] == "amide"
    amides = rdMolDescriptors.CalcNumAmideBonds(Chem.MolFromSmiles(chosen["smiles"]))
    assert atoms(chosen["precursors"]) == atoms(chosen["smiles"] + ".O" * amides)

    listed = {row["smiles"] for row in csv.DictReader((folder / "shopping.csv").read_text().splitlines())}
    assert listed == set(chosen["precursors"].split("."))
    assert listed <= set(map(Chem.CanonSmiles, (folder / "shelf.smi").read_text().split()))


def test_the_exported_complex_is_the_cage_in_touch_with_its_guest(folder, chosen):
    (mol,) = Chem.SDMolSupplier(folder / "complex.sdf", removeHs=False)
    parts = [Chem.MolToSmiles(Chem.RemoveHs(part)) for part in Chem.GetMolFrags(mol, asMols=True)]
    assert parts == [chosen["smiles"], "O=C1C=CC(=O)C=C1"]
    assert 1.5 < cdist(*np.split(mol.GetConformer().GetPositions(), [mol.GetIntProp("n_atoms")])).min() < 2.5


def test_the_judge_accepts_the_recipes(judge, folder, tmp_path):
    (tmp_path / "best.json").write_text(run("best", folder / "cages.h5", "--format", "json").stdout)
    assert judge("recipe.py", tmp_path / "best.json") == "1 of 1 recipes add up\n"


@pytest.mark.parametrize("name", ["cages.h5", "fits.h5"])
def test_refining_scoring_again_and_merging_keep_the_recipe_and_the_host(folder, tmp_path, name):
    paths = [tmp_path / part for part in ("refined.h5", "dmso.h5")]
    cagecore.refine(folder / name, paths[0], top=1, cores=1).close()
    cagecore.bind(folder / name, paths[1], top=1, solvent="dmso", cores=1).close()
    with cagecore.Results(folder / name) as first, cagecore.merge(paths, tmp_path / "all.h5") as merged:
        for key in ("smiles", "precursors", "steps", "host"):
            assert list(merged.best(sort="rank")[key]) == list(first.best(sort="rank")[key])
        assert merged.best("benzoquinone", sort="rank")["hbonds_kept"][0] >= 2
        assert merged.best("benzoquinone", where="solvent=dmso")["binding_energy"][0] < -5


def test_the_report_shows_the_cage_and_its_recipe(folder, chosen, visit):
    page = visit(folder / "cages.h5")
    page.select_option("#order", "selectivity")
    page.wait_for_selector("#card[aria-busy=false]")
    assert page.text_content("#smiles") == chosen["smiles"]
    assert len(set(drawings(page))) == len(set(chosen["precursors"].split("."))) + 2
    assert page.text_content("#hbonds").startswith(f"{chosen['bound_hbonds']}\xa0hydrogen bond")
    assert page.evaluate(COUNT_COLOURS)[0] > 20
    assert column(page, "heatmap", "its guest")[0] == f"−{-chosen['binding_energy']:.1f}"
