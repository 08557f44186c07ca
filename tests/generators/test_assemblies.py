"""The synthetic model, on a shelf short enough to search in seconds."""

import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from rdkit import Chem

import cagecore
from benchmarks.synthetic_known import CC3, build_imine_cage, emptied_pores
from cagecore._blocks.block import Block
from cagecore._blocks.reactions import reactions
from cagecore._core.context import Context
from cagecore._generators.assemblies.empty import build_empty
from cagecore._generators.assemblies.merit import merit
from cagecore._generators.assemblies.recipe import first_fault, smiles_of
from cagecore._generators.assemblies.scaffolds import make_scaffolds
from cagecore._generators.assemblies.variety import varied
from tests.campaign.support import write_smiles

TRIAMINE, TRIAL = "NCc1cc(CN)cc(CN)c1", "O=Cc1cc(C=O)cc(C=O)c1"
SHELF = {
    "triamine": TRIAMINE,
    "diacid": "OC(=O)c1cccc(C(=O)O)n1",
    "toluene": "Cc1ccccc1",
    "typo": "C1CC",
}
GUESTS = {"chloride": "[Cl-]", "water": "O"}


def first_cage(topology, reaction, *precursors):
    blocks = [Block.from_smiles(smiles) for smiles in precursors]
    scaffolds = make_scaffolds(blocks, [reactions()[reaction]], 36, Context(cagecore.Settings()))
    return next(cage for s in scaffolds if s.topology.name == topology for cage in build_empty(s, 6))


@pytest.fixture(scope="module")
def designed(tmp_path_factory, cli):
    folder = tmp_path_factory.mktemp("synthetic")
    guests, shelf = write_smiles(folder / "guests.smi", GUESTS), write_smiles(folder / "shelf.smi", SHELF)
    options = [guests, "--model=synthetic", "--effort=quick", "--blocks", shelf, "--only-blocks", "--keep=1"]
    options += ["--decoys", guests]
    said = cli("build", *options, "-o", folder / "cages.h5").stderr
    return folder, options, said, json.loads(cli("best", folder / "cages.h5", "--format=json").stdout)


def test_small_guests_get_a_cage_that_binds_and_its_recipe(designed):
    *_, (chloride, water) = designed
    for cage in (chloride, water):
        assert (cage["reaction"], cage["topology"], cage["steps"]) == ("amide", "[2+3]", 1)
        assert Counter(cage["precursors"].split(".")) == {
            Chem.CanonSmiles(SHELF["triamine"]): 2,
            Chem.CanonSmiles(SHELF["diacid"]): 3,
        }
        assert Chem.rdMolDescriptors.CalcMolFormula(Chem.MolFromSmiles(cage["smiles"])) == "C39H33N9O6"
        assert cage["binding_energy"] < -3
    assert chloride["bound_hbonds"] >= 4
    assert (chloride["best_decoy"], water["best_decoy"]) == ("water", "chloride")
    assert chloride["selectivity"] > 0 > water["selectivity"]


def test_blocks_of_no_use_are_named_with_their_causes(designed):
    said = designed[2]
    assert "block toluene is left out: it has no reactive group" in said
    assert "(typo): left out: not a valid SMILES" in said


def test_the_workflow_on_two_ranks_gives_the_same_cages(designed, cli):
    folder, options, _, cages = designed
    cli("screen", *options, "-o", folder / "campaign", "--cores=2")
    assert json.loads(cli("best", folder / "campaign/cages.h5", "--format=json").stdout) == cages


def test_the_judge_accepts_the_recipes(designed, judge):
    folder, *_, cages = designed
    (folder / "best.json").write_text(json.dumps(cages))
    assert "2 of 2 recipes add up" in judge("recipe.py", folder / "best.json")


def test_a_guest_that_nothing_holds_gets_a_status_and_no_cage(tmp_path):
    settings = cagecore.Settings(
        model="synthetic", effort="quick", blocks=["NCCN", "OC(=O)C(=O)O"], only_blocks=True
    )
    with cagecore.build("C1C2CC3CC1CC(C2)C3", tmp_path / "cages.h5", settings) as results:
        assert [status.status for status in results.status()] == ["no_binding"]
        assert len(results.best()) == 0


def test_a_shelf_whose_only_link_water_would_cleave_is_refused(tmp_path):
    shelf = ["Oc1cc(O)c(O)cc1O", "OB(O)c1cc(B(O)O)cc(B(O)O)c1"]
    settings = cagecore.Settings(model="synthetic", blocks=shelf, only_blocks=True, solvent="water")
    with pytest.raises(cagecore.CagecoreError, match="survives water"):
        cagecore.build("[Xe]", tmp_path / "cages.h5", settings)


@pytest.mark.parametrize(
    ("topology", "reaction", "precursors", "counts"),
    [
        (
            "[1+1]",
            "amide",
            (
                "Nc1cccc(NC(=O)c2cccc(C(=O)Nc3cccc(N)n3)c2)n1",
                "CC(C)(c1ccc(OCCCC(=O)O)cc1)c1ccc(OCCCC(=O)O)cc1",
            ),
            [1, 1],
        ),
        ("[2+2]", "urea", ("NCc1cccc(CN)c1", "O=C=Nc1cccc(N=C=O)c1"), [2, 2]),
        (
            "[1+1] capsule",
            "imine, reduced",
            (TRIAMINE, "O=Cc1ccccc1-c1cc(-c2ccccc2C=O)cc(-c2ccccc2C=O)c1"),
            [1, 1],
        ),
        ("[2+2]", "ether", ("Oc1cccc(O)c1", "BrCc1ccc(CBr)cc1"), [2, 2]),
        ("[2+2]", "amine alkylation", ("C1CNCCN1", "BrCc1cccc(CBr)c1"), [2, 2]),
        ("[2+3]", "triazole", ("C#CCN(CC#C)CC#C", "[N-]=[N+]=Nc1cccc(N=[N+]=[N-])c1"), [2, 3]),
        ("[2+4]", "imine, reduced", ("NCc1cc(CN)cc(-c2cc(CN)cc(CN)c2)c1", "O=Cc1cccc(C=O)c1"), [2, 4]),
        ("[4+4]", "imine", ("CCc1c(CN)c(CC)c(CN)c(CC)c1CN", TRIAL), [4, 4]),
        (
            "[4+6]",
            "boronate ester",
            ("Oc1cc2c(cc1O)Cc1cc(O)c(O)cc1Cc1cc(O)c(O)cc1C2", "OB(O)c1ccc(B(O)O)cc1"),
            [4, 6],
        ),
    ],
)
def test_each_topology_and_reaction_builds_a_verified_cage(topology, reaction, precursors, counts):
    recipe, molecule = first_cage(topology, reaction, *precursors)
    assert first_fault(recipe, molecule) == ""
    assert [recipe.precursors.split(".").count(Chem.CanonSmiles(s)) for s in precursors] == counts


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("NC([2H])([2H])c1cccc([C@H]([2H])N)c1", "NCc1cccc(CN)c1"),
        ("N[13CH2]c1cccc(CN)c1", "NCc1cccc(CN)c1"),
        ("[H]/N=C(\\C)c1cc(CN)cc(CN)c1", "N=C(C)c1cc(CN)cc(CN)c1"),
    ],
)
def test_a_block_with_labels_or_with_hydrogens_of_its_own_builds_as_the_plain_one(written, meant):
    recipe, molecule = first_cage("[2+2]", "amide", written, "OC(=O)c1cccc(C(=O)O)c1")
    assert first_fault(recipe, molecule) == ""
    assert recipe.precursors.split(".").count(Chem.CanonSmiles(meant)) == 2


def test_cc3_is_built_with_its_stereochemistry_and_stays_open():
    cage = build_imine_cage(CC3, "[4+6]")
    mol = Chem.MolFromSmiles(smiles_of(cage))
    assert Chem.rdMolDescriptors.CalcMolFormula(mol) == "C72H84N12"
    assert [hand for _, hand in Chem.FindMolChiralCenters(mol)] == ["R"] * 12
    pores = emptied_pores(cage, 40)
    assert max(pores) > 4.4  # xenon's width
    assert min(pores) > 4  # GFN-FF puts a slightly twisted shape as low


def test_verification_refuses_another_product_a_mirror_image_and_a_stretched_cage():
    recipe, cage = first_cage("[2+2]", "imine", "N[C@@H]1CCCC[C@H]1N", "O=Cc1cccc(C=O)c1")
    reduced = replace(recipe, reaction=reactions()["imine, reduced"])
    assert first_fault(reduced, cage) == "the reaction does not give this cage"
    assert "stereochemistry" in first_fault(recipe, replace(cage, xyz=-cage.xyz))
    assert "impossible length" in first_fault(recipe, replace(cage, xyz=cage.xyz * np.array([2, 1, 1])))


def test_merit_rewards_selectivity_and_a_further_decoy_never_helps():
    assert merit(-35, 0, 0.7, 1, [6]) < merit(-38, 0, 0.7, 1, [0]) < merit(-10, 0, 0.7, 1, [9])
    assert merit(-35, 0, 0.7, 1, [6]) < merit(-35, 0, 0.7, 1, [6, 9]) < merit(-35, 0, 0.7, 3, [6, 9])


def test_an_open_ring_that_binds_far_better_wins_only_without_decoys():
    ring, cage = (-45, 0, 0.45, 1), (-37, 0, 0.7, 1)
    assert merit(*ring, selective=False) < merit(*cage, selective=False)
    assert merit(*ring, [3]) > merit(*cage, [3])


def test_a_relative_of_the_first_cage_gives_way_to_one_of_other_blocks():
    a, b, c, d, e = (Block(name) for name in "abcde")
    recipes = [(a, b), (a, c), (d, e)]
    assert varied([0, 0.5, 0.8], recipes, 2, 0.0) == [0, 1]
    assert varied([0, 0.5, 0.8], recipes, 2, 2.0) == [0, 2]
