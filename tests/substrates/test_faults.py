"""Kinds of fault that real files have, each read as the molecule that was meant."""

import csv
import re

import pytest
from rdkit import Chem
from rdkit.Chem import AllChem

from cagecore._core.settings import Settings
from cagecore._substrates.formats.aliases import group_smiles
from cagecore._substrates.reading import read_substrates

canonical = Chem.CanonSmiles


def said(substrate, words):
    return any(words in warning for warning in substrate.warnings)


def drawing(smiles, kekulize=True):
    mol = Chem.MolFromSmiles(smiles)
    AllChem.Compute2DCoords(mol)
    return Chem.MolToMolBlock(mol, kekulize=kekulize)


def uncharged(molblock):
    return re.sub(r"M  CHG.*\n", "", molblock)


def with_oxo_bonds(mol, order):
    """A copy whose bonds to terminal oxygens all have this order, and whose atoms have no charge."""
    mol = Chem.RWMol(mol)
    for atom in mol.GetAtoms():
        atom.SetFormalCharge(0)
        if atom.GetSymbol() == "O" and atom.GetDegree() == 1:
            atom.GetBonds()[0].SetBondType(order)
    return mol


@pytest.mark.parametrize(
    "smiles",
    [
        "O=[N+]([O-])c1cccc([N+](=O)[O-])c1",
        "O=[N+]([O-])OCc1ccccc1",
        "CS(=O)(=O)c1ccccc1",
        "CS(=O)c1ccccc1",
        "COP(=O)(OC)c1ccccc1",
        "O=C([O-])c1ccccc1",
        "O=S(=O)([O-])c1ccccc1",
    ],
)
def test_mol2_oxo_groups_written_with_single_bonds(make, read, smiles):
    (found,) = read("a.mol2", make.mol2(with_oxo_bonds(make.model(smiles), Chem.BondType.SINGLE)))
    assert canonical(found.smiles, useChiral=0) == canonical(smiles)


@pytest.mark.parametrize("hydrogens", [True, False])
@pytest.mark.parametrize("smiles", ["O=[N+]([O-])c1ccccc1", "O=Cc1ccccc1", "CC(=O)c1ccccc1"])
def test_sdf_oxo_groups_written_with_single_bonds(make, read, smiles, hydrogens):
    mol = make.model(smiles, hydrogens)
    text = Chem.MolToMolBlock(with_oxo_bonds(mol, Chem.BondType.SINGLE))
    (found,) = read("a.sdf", text)
    assert found.smiles == canonical(smiles) and (said(found, "mended") or said(found, "changed the order"))


@pytest.mark.parametrize("carbon", [-1, 1])
@pytest.mark.parametrize("kind", ["sdf", "mol2", "drawing"])
def test_a_carboxylate_with_a_charge_on_every_atom(make, read, kind, carbon):
    mol = with_oxo_bonds(make.model("[O-]C(=O)Cc1ccccc1"), Chem.BondType.SINGLE)
    for index, charge in enumerate((-1, carbon, -1)):
        mol.GetAtomWithIdx(index).SetFormalCharge(charge)
    if kind == "mol2":
        (found,) = read("a.mol2", make.mol2(mol, charges=[a.GetFormalCharge() for a in mol.GetAtoms()]))
    else:
        (found,) = read("a.sdf", make.sdf(mol) if kind == "sdf" else drawing(Chem.MolToSmiles(mol)))
    assert found.smiles == "O=C([O-])Cc1ccccc1" and said(found, "mended")


@pytest.mark.parametrize("hydrogens", [True, False])
@pytest.mark.parametrize("order", [Chem.BondType.SINGLE, Chem.BondType.AROMATIC])
@pytest.mark.parametrize(
    "smiles", ["[NH3+]CC(=O)[O-]", "O=C([O-])c1ccccc1O", "CS(=O)(=O)[O-]", "CP(=O)([O-])[O-]"]
)
def test_an_anion_with_a_charge_on_every_oxygen(make, read, smiles, order, hydrogens):
    mol = Chem.RWMol(make.model(smiles, hydrogens))
    Chem.Kekulize(mol, clearAromaticFlags=True)
    for (index,) in mol.GetSubstructMatches(Chem.MolFromSmarts("[OX1]")):
        mol.GetAtomWithIdx(index).SetFormalCharge(-1)
        mol.GetAtomWithIdx(index).GetBonds()[0].SetBondType(order)
    (found,) = read("a.sdf", Chem.MolToMolBlock(mol, kekulize=False, includeStereo=False))
    assert found.smiles == canonical(smiles) and said(found, "mended")


@pytest.mark.parametrize("flat", [True, False])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("[O-]C(=[O-])c1ccccc1", "[O-]C(=O)c1ccccc1"),
        ("[O-][C-](=[O-])C(=O)[O-]", "[O-]C(=O)C(=O)[O-]"),
        ("[O-]C([O-])O", "[O-]C(=O)O"),
    ],
)
def test_a_carboxylate_with_too_many_charges(make, read, written, meant, flat):
    mol, wrong = make.model(meant, False), Chem.MolFromSmiles(written, sanitize=False)
    if flat:
        AllChem.Compute2DCoords(mol)
    wrong.AddConformer(mol.GetConformer())
    text = re.sub(r"(0  0  0  0  0) +[1-9]\d?", r"\1  0", Chem.MolToMolBlock(wrong, False, kekulize=False))
    (found,) = read("a.sdf", text)
    assert found.smiles == canonical(meant) and said(found, "mended")


def test_a_carboxylate_whose_charge_is_on_its_carbon(make, read):
    mol = with_oxo_bonds(make.model("[O-]C(=O)c1ccccc1"), Chem.BondType.SINGLE)
    (found,) = read("a.mol2", make.mol2(mol, charges=[-(i == 1) for i in range(mol.GetNumAtoms())]))
    assert found.smiles == "O=C([O-])c1ccccc1" and said(found, "mended")


@pytest.mark.parametrize("flat", [True, False])
@pytest.mark.parametrize("charges", [True, False])
@pytest.mark.parametrize("smiles", ["O=C([O-])c1ccccc1", "C[N+](=O)[O-]", "CS(=O)(=O)[O-]"])
def test_molfile_groups_with_delocalised_bonds(make, read, smiles, charges, flat):
    text = drawing(smiles) if flat else make.sdf(make.model(smiles))
    for bond in Chem.MolFromSmiles(smiles).GetBonds():
        if "O" in (bond.GetBeginAtom().GetSymbol(), bond.GetEndAtom().GetSymbol()):
            ends = f"{bond.GetBeginAtomIdx() + 1:3}{bond.GetEndAtomIdx() + 1:3}"
            text = re.sub(rf"(?m)^{ends}  [12]", f"{ends}  4", text)
    assert read("a.mol", text if charges else uncharged(text))[0].smiles == canonical(smiles)


@pytest.mark.parametrize(
    "smiles",
    [
        "Cc1cc[nH]c1",
        "c1ccc2c(c1)[nH]c1ccccc12",
        "c1ccc2[nH]cnc2c1",
        "O=c1cccc[nH]1",
        "O=c1cc[nH]c(=O)[nH]1",
        "Nc1nc2[nH]cnc2c(=O)[nH]1",
        "O=c1[nH]c2ccccc2[nH]c1=O",
        "c1cc2[nH]ccc2[nH]1",
        "C[N+](C)(C)CCc1c[nH]c2ccc(O)cc12",
        "Cn1cc[n+](C)c1",
    ],
)
def test_a_drawing_with_aromatic_bonds_implies_its_ring_hydrogens(read, smiles):
    # RDKit marks the N–H in the valence column, which other programs leave empty.
    text = re.sub(r"( N   0  0  0  0  0)  \d", r"\1  0", uncharged(drawing(smiles, kekulize=False)))
    (found,) = read("a.mol", text)
    assert Chem.MolToInchi(Chem.MolFromSmiles(found.smiles)) == Chem.MolToInchi(Chem.MolFromSmiles(smiles))
    assert said(found, "put one on N") == ("[nH]" in smiles)


def test_a_porphyrin_in_3d_gets_two_ring_hydrogens(make, read):
    mol = make.model("c1cc2cc3ccc(cc4ccc(cc5ccc(cc1n2)[nH]5)n4)[nH]3", False)
    text = re.sub(r"( N   0  0  0  0  0)  \d", r"\1  0", Chem.MolToMolBlock(mol, kekulize=False))
    assert read("a.mol", text)[0].formula == "C20H14N4"


def test_a_flat_mol2_implies_its_ring_hydrogens(make, read):
    mol = Chem.MolFromSmiles("S=c1[nH]cc[nH]1")
    AllChem.Compute2DCoords(mol)
    assert read("a.mol2", make.mol2(mol))[0].smiles == "S=c1[nH]cc[nH]1"


@pytest.mark.parametrize(
    "smiles",
    [
        "C[N+](C)(C)CC(=O)O",
        "C[n+]1cccc(O)c1",
        "C[N+](C)(C)CCS",
        "C[N+](C)(C)CCNS(=O)(=O)O",
        "C[N+](C)(C)Cc1ccc([N+](=O)[O-])cc1O",
        "C[N+](C)([O-])CCO",
        "[N-]=[N+]=NCCO",
        "[2H]C(O)C[N+](C)(C)C",
    ],
)
def test_a_drawing_without_its_charges_keeps_its_implied_hydrogens(read, smiles):
    assert read("a.mol", uncharged(drawing(smiles)))[0].smiles == canonical(smiles)


def test_a_stated_anion_beside_an_uncharged_quaternary_nitrogen(read):
    text = uncharged(drawing("C[N+](C)(C)CC(=O)[O-]")).replace("M  END", "M  CHG  1   8  -1\nM  END")
    assert read("a.mol", text)[0].smiles == "C[N+](C)(C)CC(=O)[O-]"


@pytest.mark.parametrize(
    ("labels", "smiles"),
    [
        ("COOH CO2H HOOC HO2C", "C(=O)O"),
        ("CO2Me COOCH3 MeO2C MeOOC H3COOC", "C(=O)OC"),
        ("OMe MeO OCH3 H3CO CH3O", "OC"),
        ("NO2 O2N", "[N+](=O)[O-]"),
        ("CF3 F3C", "C(F)(F)F"),
        ("NHBoc BocHN BocNH", "NC(=O)OC(C)(C)C"),
        ("NMe2 Me2N N(CH3)2", "N(C)C"),
        ("NMe3+ N+Me3 +NMe3 Me3N+", "[N+](C)(C)C"),
        ("CONH2 H2NOC H2NCO C(O)NH2", "C(N)=O"),
        ("SO2NH2 H2NO2S H2NSO2", "S(N)(=O)=O"),
        ("SO3H HO3S", "S(=O)(=O)O"),
        ("CO2- COO- -O2C CO2Na", "C(=O)[O-]"),
        ("CH2OH HOH2C HOCH2", "CO"),
        ("(CH2)3CH3 n-Bu", "CCCC"),
        ("iBu i-Bu", "CC(C)C"),
        ("t-Bu C(CH3)3 CMe3", "C(C)(C)C"),
        ("B(OH)2 (HO)2B", "B(O)O"),
        ("OTBS TBSO", "O[Si](C)(C)C(C)(C)C"),
        ("CHO OHC", "C=O"),
        ("CH2Ph Bn", "Cc1ccccc1"),
        ("CN C≡N", "C#N"),
        ("NHAc NHCOCH3 CH3CONH", "NC(C)=O"),
        ("iso-Pr i-Pr", "C(C)C"),
        ("OAc OAC AcO CH3COO", "OC(C)=O"),
        ("C10H21", "CCCCCCCCCC"),
    ],
)
def test_labels_are_read_from_either_side(labels, smiles):
    for text in labels.split():
        for from_right in (False, True):
            assert canonical(f"*{group_smiles(text, from_right=from_right)}") == canonical(f"*{smiles}"), text


def aliased(text, alias, atom=1):
    return text.replace("M  END", f"A  {atom:3}\n{alias}\nM  END")


def test_aliases_are_expanded_in_every_spelling(make, read):
    toluene = drawing("Cc1ccccc1")
    v3000 = Chem.MolToV3KMolBlock(Chem.MolFromSmiles("Fc1ccccc1"))
    for name, text in (
        ("a.mol", aliased(toluene, "OMe")),
        ("a.mol", aliased(toluene.replace(" C  ", " R  ", 1), "OMe")),
        ("a.mol", toluene.replace(" C  ", " OMe", 1)),
        ("a.mol", v3000.replace(" F ", " OMe ")),
        ("a.mol", aliased(make.sdf(make.model("Cc1ccccc1", False)), "OMe")),
        ("a.mol", aliased(make.sdf(make.model("Cc1ccccc1")), "OMe")),
        ("a.smi", "*c1ccccc1 |$OMe;;;;;;$|"),
    ):
        (found,) = read(name, text)
        assert found.smiles == "COc1ccccc1" and said(found, "alias OMe") and said(found, "to *OC"), text


def test_an_alias_keeps_the_stereocentre_beside_it(read):
    assert read("a.mol", aliased(drawing("C[C@H](N)CO"), "Ph"))[0].smiles == canonical("c1ccccc1[C@H](N)CO")


def test_an_alias_that_is_no_group(make, read):
    text = drawing("CCCO")
    assert "'Wang'" in read("a.mol", aliased(text, "Wang"))[0].reason
    assert "wildcard" in read("a.mol", aliased(text, "R1"))[0].reason
    assert read("a.mol", aliased(text, "NH", 2))[0].smiles == "CNCO"
    assert read("a.mol", aliased(drawing("NCC"), "N3"))[0].smiles == "CCN=[N+]=[N-]"
    named = aliased(aliased(aliased(make.sdf(make.model("CCCO")), "C12"), "CA", 2), "OXT", 4)
    (found,) = read("a.mol", named)
    assert found.smiles == "CCCO" and not found.warnings


@pytest.mark.parametrize("smiles", ["C[Se]C", "C[Si](C)(C)C", "CSC", "ClCBr"])
@pytest.mark.parametrize("column", [12, 13])
def test_pdb_without_an_element_column(read, smiles, column):
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    AllChem.EmbedMolecule(mol, randomSeed=1)
    AllChem.UFFOptimizeMolecule(mol)
    # A sulfur named SE, as if for its place in a side chain, is told by its shorter bonds.
    names = [{"S": "SE"}.get(atom.GetSymbol(), atom.GetSymbol().upper()) for atom in mol.GetAtoms()]
    lines = [line for line in Chem.MolToPDBBlock(mol).splitlines() if line.startswith("HETATM")]
    text = "".join(
        f"{line[:12]}{(' ' * (column - 12) + name + '1').ljust(4)}{line[16:66]}\n"
        for line, name in zip(lines, names, strict=True)
    )
    (found,) = read("a.pdb", text + "END\n")
    assert found.smiles == canonical(smiles) and said(found, "no element column") == (smiles != "CSC")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.smi", "C[C@H](O)CC |&1:1| one\nC[C@H](O)[C@H](C)N |&1:1,3| two\n"),
        ("a.smi", "C[C@H](O)CC|&1:1| one\nC[C@H](O)[C@H](C)N|&1:1,3| two\n"),
        ("a.smi", "C[C@H](O)CC |&1:1|\tone\nC[C@H](O)[C@H](C)N |a:1,o1:3|\ttwo\n"),
        ("a.smi", "C[C@H](O)CC\t|r|\tone\nC[C@H](O)[C@H](C)N\t|$;;;;;$,r|\ttwo\n"),
        ("a.csv", "smiles,name\nC[C@H](O)CC |&1:1|,one\nC[C@H](O)[C@H](C)N |&1:1,3|,two\n"),
        ("a.csv", 'name,smiles\none,"C[C@H](O)CC |&1:1|"\ntwo,"C[C@H](O)[C@H](C)N |&1:1,3|"\n'),
        ("a.csv", "smiles|name\nC[C@H](O)CC |&1:1||one\nC[C@H](O)[C@H](C)N |&1:1,3||two\n"),
    ],
)
def test_a_cxsmiles_extension_is_no_column(read, name, text):
    found = read(name, text)
    wanted = [("one", canonical("C[C@H](O)CC")), ("two", canonical("C[C@H](O)[C@H](C)N"))]
    assert [(s.name, s.smiles) for s in found] == wanted
    assert all(said(s, "enantiomer") for s in found)


def test_one_enantiomer_of_a_racemate_is_never_silent(make, read):
    mixture = Chem.MolToV3KMolBlock(Chem.MolFromSmiles("C[C@H](O)CC |&1:1|"))
    inversion = ("x,y,z", "-x,-y,-z")

    def crystal(smiles, operations):
        sites = [(symbol, place + 5) for symbol, place in make.atoms(make.model(smiles))]
        return make.cif(sites, operations=operations)

    for name, text, racemic in (
        ("a.sdf", mixture, True),
        ("a.smi", "C[C@H](O)CC.C[C@@H](O)CC", True),
        ("a.smi", "C[C@H](O)CC.C[C@H](O)CC", False),
        ("a.smi", "InChI=1/C4H10O/c1-3-4(2)5/h4-5H,3H2,1-2H3/t4-/s3", True),
        ("a.cif", crystal("C[C@H](O)CC", inversion), True),
        ("a.cif", crystal("C[C@H](O)CC", ("x,y,z", "-x,y+1/2,-z")), False),
        ("a.cif", crystal("C[C@H](O)[C@@H](C)O", inversion), False),
    ):
        (found,) = read(name, text)
        assert found.guest and said(found, "racemate") == racemic, text


@pytest.mark.parametrize(
    ("smiles", "is_open"),
    [
        ("OC12CC3CC(CC(C3)C1)C2", False),
        ("O=C1C2CC3CC(C2)CC1C3", False),
        ("CC12CC3CC(C)(C1)CC(N)(C3)C2", False),
        ("OC12CCC(N)(CC1)CC2", False),
        ("C1CC2CCC1C2", False),
        ("OC12CC3C4CC5CC3C(C1)C(C5)C4C2", False),
        ("C1N2CN3CN1CN(C2)C3", False),
        ("OC12C3C4C1C1C2C3C41", False),
        ("C1CCC2OC2C1", False),
        ("CCOP(=O)(O)OC", False),
        ("C[C@H](N)C12CC3CC(CC(C3)C1)C2", False),
        ("C[C@]12CCC(CC1=O)C2(C)C", False),
        ("CC12CCC(CC1=O)C2(C)C", True),
        ("CC(N)C12CC3CC(CC(C3)C1)C2", True),
        ("OC1CC2CCC(C1)N2C", True),
        ("CC1CCC(O)CC1", True),
        ("C1CCC2CCCCC2C1", True),
        ("CC=CC", True),
    ],
)
def test_only_a_molecule_with_isomers_gets_a_stereo_warning(read, smiles, is_open):
    (found,) = read("a.smi", smiles)
    assert said(found, "not fully stated") == is_open and not said(found, "impossible")


def test_a_cage_without_isomers_gets_no_marks_from_its_coordinates(make, read):
    assert "@" not in read("a.xyz", make.xyz(make.model("OC12CC3CC(CC(C3)C1)C2")))[0].smiles


@pytest.mark.parametrize(
    ("smiles", "warning"),
    [
        ("C1=C=CCCC1", "small ring: C2"),
        ("C[C+](C)C", "a charged carbon: C2"),
        ("C[O+](C)C", "an oxonium: O2"),
        ("CC[CH2]", "a radical, with unpaired electrons: C3"),
        ("C[SH2]C", "an odd valence: S2"),
        ("CN([O-])[O-]", "an odd valence: N2"),
        ("O=c1cccc2[C@@H]3CNC[C@H](C3)Cn12", "impossible angles"),
        ("C1CC[C@H]2O[C@@H]2C1", "small rings fused trans: C4, C6"),
        ("C1C[C@H]2CC[C@@H]1C(=O)N2", ""),
        ("ClC1=C(Cl)C2(Cl)CCC1(Cl)C2(Cl)Cl", ""),
        ("[C-]#[N+]C", ""),
        ("CC=C=C", ""),
        ("CS(C)=O", ""),
        ("C1CC1C1CCC1", ""),
    ],
)
def test_the_last_check_names_the_atoms(read, smiles, warning):
    for name, text in (("a.smi", smiles), ("a.mol", drawing(smiles))):
        (found,) = read(name, text)
        doubts = [w for w in found.warnings if "embedded" not in w and "not fully stated" not in w]
        if not any("mended" in w for w in doubts):
            assert warning in " ".join(doubts) and bool(doubts) == bool(warning)


@pytest.mark.parametrize("kind", ["xyz", "sdf", "mol2", "pdb", "cif"])
def test_the_last_check_sees_every_format(make, read, kind):
    assert said(read(f"a.{kind}", getattr(make, kind)(make.model("C[O+](C)C")))[0], "an oxonium: O2")
    mol = make.model("ClC(C)(C)C", False)
    Chem.rdMolTransforms.SetAngleDeg(mol.GetConformer(), 2, 1, 0, 150)
    assert said(read(f"a.{kind}", getattr(make, kind)(mol))[0], "impossible angles: 150° at C2")


@pytest.mark.parametrize("kind", ["sdf", "mol2", "pdb", "xyz", "cif"])
@pytest.mark.parametrize("extension", ["txt", "smi", "csv", "mol", "dat"])
def test_content_overrules_a_wrong_extension(make, read, kind, extension):
    assert [s.smiles for s in read(f"a.{extension}", getattr(make, kind)(make.model("CCO")))] == ["CCO"]


def test_element_symbols_beside_coordinates_make_no_guests(make, read):
    atoms = make.xyz(make.model("CCO")).split("\n", 2)[2]
    (found,) = read("a.txt", f"# opt b3lyp\n\ntitle\n\n0 1\n{atoms}")
    assert "coordinates, not SMILES" in found.reason


def test_the_reference_faults_give_their_expected_molecules(reference):
    folder = reference / "data/faults"
    with (folder / "EXPECTED.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["expected_formula"]]
    for row in rows:
        found = next(read_substrates([folder / row["file"]], Settings()))
        wanted = row["expected_formula"], int(row["expected_charge"]), canonical(row["expected_smiles"])
        assert (found.formula, found.charge, canonical(found.smiles, useChiral=0)) == wanted, row["file"]
