"""Bond orders, charges, hydrogens and components."""

import numpy as np
import pytest
from rdkit import Chem

from cagecore._core.chem import to_rdkit
from cagecore._core.settings import Settings
from cagecore._substrates.reading import read_as_given

NEUTRAL = [
    "CC(=O)Nc1ccccc1",
    "C[C@H](O)C(=O)O",
    "O=[N+]([O-])c1ccccc1",
    "Nc1nc2[nH]cnc2c(=O)[nH]1",
    "O=c1cccc[nH]1",
    "Nc1ccccn1",
    "O=C1C=CC(=O)C=C1",
    "C/C=C/C#N",
    "CN=[N+]=[N-]",
    "[O-][n+]1ccccc1",
    "NS(=O)(=O)c1cccs1",
    "COP(=O)(O)O",
    "CC(=N)N",
]
PERMANENT_IONS = ["Cc1cccc[n+]1C", "C[N+](C)(C)C", "C[P+](C)(C)C", "C[S+](C)C"]
PROTONATED = [
    "[NH3+]CC(=O)[O-]",
    "CC(=O)[O-]",
    "CS(=O)(=O)[O-]",
    "NC(N)=[NH2+]",
    "c1cc[nH+]cc1",
    "c1cc[o+]cc1",
]


def said(substrate, words):
    return any(words in warning for warning in substrate.warnings)


def lengths_to_hydrogen(guest):
    a, b, _ = guest.bonds[(guest.numbers[guest.bonds[:, :2]] == 1).any(axis=1)].T
    return np.linalg.norm(guest.xyz[a] - guest.xyz[b], axis=1)


@pytest.mark.parametrize("smiles", NEUTRAL + PERMANENT_IONS + PROTONATED)
def test_coordinates_alone_give_the_molecule(make, read, smiles):
    (found,) = read("a.xyz", make.xyz(make.model(smiles)))
    assert found.smiles == Chem.CanonSmiles(smiles)
    assert not said(found, "added")


@pytest.mark.parametrize("smiles", NEUTRAL + PERMANENT_IONS)
def test_hydrogens_are_added_to_heavy_atoms_that_stay(make, read, smiles):
    bare = make.model(smiles, hydrogens=False)
    (found,) = read("a.mol2", make.mol2(bare, orders=False))
    assert found.smiles == Chem.CanonSmiles(smiles)
    assert said(found, "missing hydrogen")
    assert found.guest.xyz[: bare.GetNumAtoms()] == pytest.approx(
        bare.GetConformer().GetPositions(), abs=1e-4
    )
    assert lengths_to_hydrogen(found.guest) == pytest.approx(1.03, abs=0.07)
    apart = Chem.Get3DDistanceMatrix(to_rdkit(found.guest))
    assert apart[Chem.GetDistanceMatrix(to_rdkit(found.guest)) > 1].min() > 1.55


def test_any_one_lost_hydrogen_is_put_back(make, read):
    whole = make.model("OC[C@H](C)/C=C/C(=O)NC")
    for atom in whole.GetAtoms():
        if atom.GetAtomicNum() == 1:
            short = Chem.RWMol(whole)
            short.RemoveAtom(atom.GetIdx())
            assert read("a.xyz", make.xyz(short))[0].smiles == "CNC(=O)/C=C/[C@@H](C)CO"


def test_an_ion_or_a_lost_hydrogen_is_settled_by_a_stated_charge(make, read):
    phenol = Chem.RWMol(make.model("Oc1ccccc1"))
    phenol.RemoveAtom(7)
    (assumed,) = read("a.xyz", make.xyz(phenol))
    assert (assumed.formula, assumed.charge) == ("C6H6O", 0)
    assert said(assumed, "assumed") and said(assumed, "--charge")
    partial = [-0.7, 0.3, *[-0.06] * 10]
    for (found,) in (
        read("a.xyz", make.xyz(phenol), charge=-1),
        read("a.xyz", make.xyz(phenol, "charge=-1"), charge=0),
        read("a.xyz", make.xyz(phenol, "-1 1")),
        read("a.mol2", make.mol2(phenol, charges=partial)),
        read("a.mol2", make.mol2(phenol, charges=[-1, *[0] * 11])),
    ):
        assert (found.formula, found.charge) == ("C6H5O", -1)
        assert not said(found, "assumed")


def test_a_charge_that_cannot_be_is_reported(make, read):
    (found,) = read("a.xyz", make.xyz(make.model("CC")), charge=1)
    assert found.charge == 0 and said(found, "no sensible structure has the stated charge 1")


def test_short_bonds_to_hydrogen_are_lengthened(make, read):
    mol = make.model("CC(=O)NO")
    xyz = mol.GetConformer().GetPositions()
    for atom in list(mol.GetAtoms())[5:]:
        parent = xyz[atom.GetNeighbors()[0].GetIdx()]
        xyz[atom.GetIdx()] = parent + 0.85 * (xyz[atom.GetIdx()] - parent)
    mol.GetConformer().SetPositions(xyz)
    (found,) = read("a.sdf", make.sdf(mol))
    assert sorted(lengths_to_hydrogen(found.guest)) == pytest.approx([0.97, 1.01, 1.09, 1.09, 1.09])
    assert said(found, "lengthened 5")


def test_a_second_bond_to_a_hydrogen_is_removed(make, read, tmp_path):
    mol = Chem.RWMol(make.model("CO"))
    mol.AddBond(2, 3, Chem.BondType.SINGLE)
    assert read("a.mol2", make.mol2(mol))[0].smiles == "CO"
    assert read_as_given(tmp_path / "a.mol2", Settings()).smiles == "CO"


def test_a_guest_as_given_keeps_its_atoms(make, tmp_path):
    bare = make.model("CC(=O)NCO", hydrogens=False)
    (tmp_path / "a.mol2").write_text(make.mol2(bare, orders=False))
    found = read_as_given(tmp_path / "a.mol2", Settings())
    assert found.formula == "C3NO2" and said(found, "lacks 7")
    assert found.guest.xyz == pytest.approx(bare.GetConformer().GetPositions(), abs=1e-4)
    assert sorted(found.guest.bonds[:, 2]) == [1, 1, 1, 1, 2]


@pytest.mark.parametrize(
    ("smiles", "kept"),
    [
        ("Cl.NCCc1ccccc1.O", "NCCc1ccccc1"),
        ("[Na+].CC(=O)[O-]", "CC(=O)[O-]"),
        ("CC(=O)O[Na]", "CC(=O)[O-]"),
        ("C[NH3+].F[P-](F)(F)(F)(F)F", "C[NH3+]"),
        ("O", "O"),
    ],
)
def test_the_largest_organic_component_is_kept(read, smiles, kept):
    (found,) = read("a.smi", smiles)
    assert found.smiles == kept
    assert said(found, "dropped") == (smiles != kept)


@pytest.mark.parametrize(
    ("smiles", "component", "kept"),
    [
        ("CC[N+](C)(C)C.O=[N+]([O-])[O-]", "anion", ["O=[N+]([O-])[O-]"]),
        ("C[NH3+].O=C([O-])c1ccccc1", "cation", ["C[NH3+]"]),
        ("C[NH3+].[Cl-].O.O", "all", ["C[NH3+]", "O", "[Cl-]"]),
        ("[Na+].[Na+].O=S(=O)([O-])[O-]", "largest", ["O=S(=O)([O-])[O-]"]),
        ("[Na+].[Cl-]", "anion", ["[Cl-]"]),
        ("CCO.O", "anion", ["CCO"]),
    ],
)
def test_a_component_can_be_chosen(make, read, smiles, component, kept):
    sites = [
        (symbol, place + 8 * i)
        for i, part in enumerate(smiles.split("."))
        for symbol, place in make.atoms(make.model(part))
    ]
    rows = "".join(f"{symbol} {x} {y} {z}\n" for symbol, (x, y, z) in sites)
    for name, text in (("a.smi", smiles), ("a.xyz", f"{len(sites)}\n0 1\n{rows}")):
        found = read(name, text, component=component)
        assert sorted(s.smiles for s in found) == kept and len({s.name for s in found}) == len(kept)
        assert said(found[0], "found no anion") == (smiles == "CCO.O")


@pytest.mark.parametrize(
    ("salt", "comment"),
    [
        ("CCC(=O)[O-].[K+]", "charge=0"),
        ("CC[NH3+].[Cl-]", "0 1"),
        ("COCCOC.[Na+]", "1 1"),
        ("NC(N)=O.[Cl-]", "-1 1"),
    ],
)
def test_a_stated_charge_is_that_of_the_whole_record(make, read, salt, comment):
    guest, ion = salt.split(".")
    count, _, rows = make.xyz(make.model(guest)).split("\n", 2)
    (found,) = read("a.xyz", f"{int(count) + 1}\n{comment}\n{rows}{ion.strip('[+-]')} 0 0 7\n")
    assert found.smiles == guest and not said(found, "added") and not said(found, "assumed")


@pytest.mark.parametrize(
    ("smiles", "reason"),
    [
        ("CN[Pt](Cl)(Cl)NCCCCCC.c1ccccc1", "metal complex"),
        ("[Fe+2].c1cc[cH-]c1.c1cc[cH-]c1", "metal complex"),
        ("*CC(*)c1ccccc1", "polymer"),
        ("[Na+].[Cl-]", "none of its components is organic"),
        ("C(C)(C)(C)(C)C", "valence"),
        ("C1CC", "not a valid SMILES"),
        ("C" * 100, "at least 302 atoms, over the limit of 300"),
        ("C" * 5000, "over the limit of 300"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_guest_is_refused(read, smiles, reason):
    bad, good = read("a.smi", f"{smiles} bad\nCO good\n")
    assert reason in bad.reason and bad.guest is None
    assert (good.record, good.formula) == (2, "CH4O")


@pytest.mark.parametrize("smiles", ["C[C@H](O)/C=C\\C", "C[C@@H](O)/C=C/C", "C[C@H]1CC[C@@H](O)CC1"])
def test_embedding_keeps_stereochemistry(make, read, smiles):
    drawing = Chem.MolFromSmiles(smiles)
    for name, text in (
        ("a.smi", smiles),
        ("a.sdf", make.sdf(drawing)),
        ("b.sdf", make.sdf(Chem.AddHs(drawing), v3000=True)),
    ):
        (found,) = read(name, text)
        built = to_rdkit(found.guest)
        Chem.SanitizeMol(built)
        Chem.AssignStereochemistryFrom3D(built)
        assert Chem.MolToSmiles(Chem.RemoveHs(built)) == found.smiles == Chem.CanonSmiles(smiles)
        assert said(found, "embedded") and not said(found, "not fully stated")


def test_the_isomer_built_for_an_open_centre_is_named(read):
    assert said(read("a.smi", "CC(O)C(=O)O")[0], "built C[C@")


def test_only_the_seed_and_the_molecule_decide_an_embedding(read):
    first, second = read("a.smi", "OCCCCN a\nNCCCCO b")
    assert np.array_equal(first.guest.xyz, second.guest.xyz)
    assert not np.allclose(first.guest.xyz, read("a.smi", "OCCCCN", seed=1)[0].guest.xyz)


def test_conformers_differ_and_have_distinct_names(read):
    found = read("a.smi", "OCCCCN a\nc1ccccc1 a_conf1", conformers=3)
    assert [s.name for s in found] == ["a_conf1", "a_conf2", "a_conf3", "a_conf1_2"]
    shapes = [Chem.Get3DDistanceMatrix(to_rdkit(s.guest)) for s in found[:3]]
    assert min(abs(shapes[i] - shapes[i - 1]).max() for i in range(3)) > 0.3
    assert said(found[3], "only 1 different")
