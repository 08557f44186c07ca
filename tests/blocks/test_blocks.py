import pytest
from rdkit import Chem
from rdkit.Contrib.SA_Score import sascorer

from cagecore._blocks.block import Block
from cagecore._blocks.joining import End, join, run_reaction
from cagecore._blocks.library import library, own_blocks
from cagecore._blocks.reactions import reactions
from cagecore._core.records import Substrate


def test_the_library_is_large_distinct_simple_and_usable():
    blocks = library()
    assert len(set(blocks)) == len(blocks) >= 150
    assert [block.name for block in blocks if block.fault()] == []
    assert [block.name for block in blocks if sascorer.calculateScore(block.mol) > 4.5] == []
    assert max(block.mol.GetNumAtoms() for block in blocks) <= 50


@pytest.mark.parametrize("reaction", reactions().values(), ids=reactions())
def test_the_library_has_both_partners_of_each_reaction(reaction):
    assert {block.group_in(reaction) for block in library()} >= set(reaction.groups)


@pytest.mark.parametrize(
    ("name", "first", "second", "product"),
    [
        ("imine", "N[C@@H]1CCCC[C@H]1N", "O=CCC=O", "N[C@@H]1CCCC[C@H]1/N=C/CC=O"),
        ("imine, reduced", "NCCN", "O=CCC=O", "NCCNCCC=O"),
        ("amide", "NCCN", "OC(=O)/C=C/C(=O)O", "NCCNC(=O)/C=C/C(=O)O"),
        ("amide", "NCCN", "ClC(=O)CC(=O)Cl", "NCCNC(=O)CC(=O)Cl"),
        ("urea", "NCCN", "O=C=NCN=C=O", "NCCNC(=O)NCN=C=O"),
        ("ether", "Oc1ccc(O)cc1", "BrCCBr", "Oc1ccc(OCCBr)cc1"),
        ("amine alkylation", "C1CNCCN1", "BrCCCBr", "C1CNCCN1CCCBr"),
        ("triazole", "[N-]=[N+]=NCCN=[N+]=[N-]", "C#CCC#C", "[N-]=[N+]=NCCn1cc(CC#C)nn1"),
        ("boronate ester", "Oc1cc(O)c(O)cc1O", "OB(O)CB(O)O", "OB(O)CB1Oc2cc(O)c(O)cc2O1"),
    ],
)
def test_each_reaction_makes_its_link(name, first, second, product):
    reaction = reactions()[name]
    blocks = [Block.from_smiles(first), Block.from_smiles(second)]
    link = tuple(End(n, g := b.group_in(reaction), b.sites(g)[0]) for n, b in enumerate(blocks))
    parts = [block.mol for block in blocks]
    joined, origins = join(parts, [link], reaction)
    Chem.SetDoubleBondNeighborDirections(joined)
    assert Chem.CanonSmiles(Chem.MolToSmiles(joined)) == Chem.CanonSmiles(product)
    assert [parts[n].GetAtomWithIdx(i).GetSymbol() for n, i in origins] == [
        atom.GetSymbol() for atom in joined.GetAtoms()
    ]
    ran = run_reaction(parts, [link], reaction)
    assert Chem.MolToSmiles(ran, isomericSmiles=False) == Chem.MolToSmiles(joined, isomericSmiles=False)
    assert joined.HasSubstructMatch(ran, useChirality=True)


@pytest.mark.parametrize(
    ("smiles", "cause"),
    [
        ("c1ccccc1", "no reactive group"),
        ("NCc1ccccc1", "1 amine group, and a block needs 2, 3 or 4"),
        ("NCC(CN)(CN)C(CN)CN", "5 amine groups"),
        ("NCC(S)CN", "thiol group would interfere"),
    ],
)
def test_an_unusable_block_is_named_with_its_cause_and_the_rest_go_on(smiles, cause):
    records = [Substrate(name, "shelf.smi", 1, smiles=s) for name, s in [("bad", smiles), ("en", "NCCN")]]
    blocks, warnings = own_blocks(records + records[1:])
    assert [block.name for block in blocks] == ["en"]
    assert len(warnings) == 1
    assert "shelf.smi: block bad" in warnings[0] and cause in warnings[0]


def test_a_group_that_spoils_one_reaction_leaves_the_others():
    triamine = Block.from_smiles("NCCNCCN")
    usable = {name for name, reaction in reactions().items() if triamine.group_in(reaction)}
    assert usable == {"imine", "imine, reduced"}


def test_a_core_has_dummy_atoms_for_its_reactive_groups():
    assert Chem.MolToSmiles(Block.from_smiles("OC(=O)c1cccc(C(=O)O)n1").core()) == "*c1cccc(*)n1"
