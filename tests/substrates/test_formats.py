"""Each format's dialects and faults."""

import gzip
import io
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rdkit import Chem
from rdkit.Chem import AllChem

from cagecore._core.chem import to_rdkit
from cagecore._core.settings import Settings
from cagecore._substrates.reading import read_substrates

SPATIAL = ["mol2", "sdf", "xyz", "pdb", "cif"]
FORMATS = [*SPATIAL, "smi", "csv"]
LACTIC = "C[C@H](O)C(=O)O"


@pytest.fixture(scope="module")
def lactic(make):
    return make.model(LACTIC)


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines round it": lambda text: f"\n\n{text}\n\n".encode(),
    "double spacing": lambda text: text.replace("\n", "\n\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("kind", FORMATS)
def test_however_a_file_is_saved_it_reads_the_same(make, read, lactic, kind):
    text = getattr(make, kind)(lactic, "lactée")
    (clean,) = read(f"a.{kind}", text)
    assert (clean.name, clean.smiles, clean.formula) == ("lactée", LACTIC, "C3H6O3")
    for way, save in SAVED_AS.items():
        (found,) = read(f"é [1].{kind.upper()}" + ".GZ" * (way == "gzip"), save(text))
        assert (found.name, found.smiles, found.warnings) == (clean.name, LACTIC, clean.warnings), way
        assert np.array_equal(found.guest.xyz, clean.guest.xyz)


@pytest.mark.parametrize("kind", SPATIAL)
def test_each_fault_has_its_reason_and_spares_the_next_record(make, read, lactic, kind):
    write = getattr(make, kind)

    def moved(atom, to):
        mol = Chem.Mol(lactic)
        mol.GetConformer().SetAtomPosition(atom, to)
        return write(mol)

    whole = write(lactic)
    end = {"sdf": "$$$$\n", "pdb": "END\n"}.get(kind, "")
    cut = whole[: whole.index("\n", len(whole) * 2 // 3 if kind == "cif" else len(whole) // 3) + 14]
    marked = moved(2, (77.0, 0, 0))
    nan = re.sub(r"77\.0+|3\.850000", lambda match: "nan".rjust(len(match[0])), marked)
    metal = Chem.RWMol(lactic)
    metal.GetAtomWithIdx(2).SetAtomicNum(29)
    faults = {
        "truncated": f"{cut}\n{end}",
        "NaN": nan,
        "overlap": moved(2, lactic.GetConformer().GetAtomPosition(0)),
        "metal complex": write(metal),
    }
    found = read(f"a.{kind}", "".join(text + whole for text in faults.values()))
    assert [s.record for s in found] == list(range(1, 9))
    assert [s.smiles for s in found[1::2]] == [LACTIC] * 4
    for reason, bad in zip(faults, found[::2], strict=True):
        assert reason in bad.reason and bad.source.endswith(f"a.{kind}")


def test_a_cut_gzip_file_gives_its_whole_records_and_a_reason(make, read, lactic):
    *whole, last = read("a.sdf.gz", gzip.compress((make.sdf(lactic) * 30).encode())[:-8])
    assert len(whole) >= 20 and "truncated" in last.reason


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("content", [b"", bytes(range(256)) * 4], ids=["empty", "binary"])
def test_a_file_of_no_molecules_is_reported(read, kind, content):
    found = read(f"a.{kind}", content)
    assert found and all(s.reason for s in found)


@pytest.mark.parametrize(
    "types",
    [
        "Cl C.ar C.ar C.ar C.ar N.ar C.ar H H H H",
        "cl ca ca ca ca nb ca ha ha h4 h4",
        "DU ca ca ca ca DU ca ha ha h4 h4",
        "CL CA CA CA CA NC CA HA HA H4 H4",
    ],
)
def test_mol2_atom_types(make, read, types):
    (found,) = read("a.mol2", make.mol2(make.model("Clc1cccnc1"), types=types.split()))
    assert found.smiles == "Clc1cccnc1"


def test_mol2_as_the_csd_writes_it(make, read):
    """Comments first, a cell last, formal charges or none, and N.4 on a neutral sulfonamide."""
    cell = "@<TRIPOS>CRYSIN\n 9.1 8.2 7.3 90 101 90 4 1\n"
    amide = make.mol2(make.model("NS(C)(=O)=O"), types=["N.4", "S.o2", "C.3", "O.2", "O.2", *"HHHHH"])
    ammonium = make.mol2(make.model("[NH3+]C"), types=["N.4", "C.3", *"HHHHHH"], charges=[1, *[0] * 7])
    found = read("a.mol2", f"# exported\n\n{amide}{cell}# next\n{ammonium}{cell}")
    assert [s.smiles for s in found] == ["CS(N)(=O)=O", "C[NH3+]"]


def test_mol2_n_oxide_with_partial_charges(make, read):
    text = make.mol2(make.model("[O-][n+]1ccccc1"), charges=[-0.6, 0.1, *[0.05] * 10])
    assert read("a.mol2", text)[0].smiles == "[O-][n+]1ccccc1"


def test_sdf_with_short_lines_aromatic_bonds_and_data(make, read):
    text = Chem.MolToMolBlock(make.model("Cc1cc[nH+]cc1"), kekulize=False)
    text = re.sub(r"(?m)^(.{30} [A-Z]   0  0)(?: +\d){10}$", r"\1", text) + "> <mass>\n94\n\n$$$$\n"
    assert [s.smiles for s in read("a.sdf", text * 2)] == ["Cc1cc[nH+]cc1"] * 2


def test_v3000_in_3d_keeps_its_coordinates(make, read, lactic):
    (found,) = read("a.mol", make.sdf(lactic, "", v3000=True))
    assert (found.name, found.smiles) == ("a", LACTIC)
    assert found.guest.xyz == pytest.approx(lactic.GetConformer().GetPositions(), abs=1e-4)


def test_a_drawn_hydrochloride(make, read):
    (found,) = read("a.mol", make.sdf(Chem.MolFromSmiles("NCc1ccccc1.Cl")))
    assert found.smiles == "NCc1ccccc1" and "dropped Cl" in found.warnings[0]


def test_mol2_metal_in_capitals_is_no_force_field_type(make, read):
    types = ["CU", "C.3", "H", "H", "H"]
    assert (
        "metal complex or compound (Cu)"
        in read("a.mol2", make.mol2(make.model("BrC"), types=types))[0].reason
    )


def test_coordinates_decide_a_bond_marked_either(make, read):
    text = re.sub(r"(?m)^([ \d]{6}  2)  0$", r"\1  3", make.sdf(make.model("C/C=C/C")))
    assert "  2  3\n" in text and read("a.sdf", text)[0].smiles == "C/C=C/C"


def test_mol2_nitro_group_with_two_double_bonds(make, read):
    text = re.sub(r"(?m)^(\d+ 2 4) 1$", r"\1 2", make.mol2(make.model("C[N+](=O)[O-]")))
    assert text.count(" 2\n") == 2
    assert read("a.mol2", text)[0].smiles == "C[N+](=O)[O-]"


@pytest.mark.parametrize("kind", ["mol2", "sdf"])
def test_a_flat_molecule_is_kept_and_a_drawing_is_embedded(make, read, kind):
    flat = make.model("c1ccncc1")
    xyz = flat.GetConformer().GetPositions()
    xyz -= xyz.mean(axis=0)
    flat.GetConformer().SetPositions(xyz @ np.linalg.svd(xyz)[2].T * [1, 1, 0])
    (found,) = read(f"a.{kind}", getattr(make, kind)(flat))
    assert found.guest.xyz == pytest.approx(flat.GetConformer().GetPositions(), abs=1e-4)
    drawing = Chem.MolFromSmiles("OC1CCCCC1=O")
    AllChem.Compute2DCoords(drawing)
    drawing.GetConformer().Set3D(True)
    (found,) = read(f"a.{kind}", getattr(make, kind)(drawing))
    assert found.formula == "C6H10O2" and any("embedded" in warning for warning in found.warnings)


@pytest.mark.parametrize("kind", ["xyz", "pdb"])
def test_a_drawing_without_bond_orders_is_refused(make, read, kind):
    drawing = Chem.MolFromSmiles("Oc1ccccc1")
    AllChem.Compute2DCoords(drawing)
    assert "no bond orders" in read(f"a.{kind}", getattr(make, kind)(drawing))[0].reason


def test_sdf_whose_bonds_are_all_called_single(make, read):
    text = re.sub(r"(?m)^([ \d]{6})  2  0$", r"\1  1  0", make.sdf(make.model("CC(=O)c1ccccc1", False)))
    assert read("a.sdf", text)[0].smiles == "CC(=O)c1ccccc1"


def test_sdf_with_aromatic_bonds_and_no_hydrogen_on_nitrogen(make, read):
    text = Chem.MolToMolBlock(make.model("Cc1cc[nH]c1", False), kekulize=False)
    assert read("a.mol", text)[0].smiles == "Cc1cc[nH]c1"


def test_sdf_that_leaves_out_a_charge(make, read):
    text = re.sub(r"M  CHG.*\n", "", make.sdf(make.model("C[N+](C)(C)C")))
    assert read("a.sdf", text)[0].charge == 1


def test_sdf_polymer(make, read):
    text = make.sdf(make.model("CCO")).replace("M  END", "M  STY  1   1 SRU\nM  SAL   1  2   1   2\nM  END")
    assert "polymer" in read("a.sdf", text)[0].reason


def test_xyz_in_bohr_is_refused(make, read, lactic):
    mol = Chem.Mol(lactic)
    mol.GetConformer().SetPositions(mol.GetConformer().GetPositions() * 1.8897)
    assert "ångström" in read("a.xyz", make.xyz(mol))[0].reason


@pytest.mark.parametrize(
    ("comment", "name"),
    [("", "a"), ("1234", "1234"), ("energy: -23.5 gnorm: 0.1", "a"), ("acid charge=0", "acid")],
)
def test_xyz_comment(make, read, lactic, comment, name):
    assert [(s.name, s.smiles) for s in read("a.xyz", make.xyz(lactic, comment))] == [(name, LACTIC)]


def test_pdb_ligand_is_taken_from_its_protein(make, read, lactic):
    protein = "".join(
        f"ATOM  {100 + i:5d}  CA  GLY B{i:4d}    {30 + 1.5 * i:8.3f}   0.000   0.000  1.00  0.00\n"
        for i in range(400)
    )
    assert read("a.pdb", protein + make.pdb(lactic))[0].smiles == LACTIC
    assert "polymer" in read("a.pdb", protein + "END\n")[0].reason


def test_pdb_keeps_the_major_alternate_location(make, read):
    lines = [line for line in make.pdb(make.model("CCO", False)).splitlines() if line.startswith("HETATM")]
    oxygen = lines.pop()
    minor = f"{oxygen[:16]}A{oxygen[17:30]}{9.0:8.3f}{oxygen[38:54]}  0.30{oxygen[60:]}"
    major = f"{oxygen[:16]}B{oxygen[17:54]}  0.70{oxygen[60:]}"
    assert read("a.pdb", "\n".join([*lines, minor, major, "END"]))[0].smiles == "CCO"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.smi", "CCO ethyl alcohol\nCN B\n"),
        ("a.smi", "# a list\nSMILES\tName\nCCO\tethyl alcohol\nCN\tB\n"),
        ("a.smi", "My guests\nsmiles name\nCCO ethyl alcohol\nCN B\n"),
        ("a.smi", "CCO |$;;$| ethyl alcohol\nCN B\n"),
        ("a.csv", "CCO,ethyl alcohol\nCN,B\n"),
        ("a.csv", "ethyl alcohol,CCO\nB,CN\n"),
        (
            "a.csv",
            "My guests, by SMILES\n\nid;Name;Iso_SMILES;mass\n1;ethyl alcohol;CCO;46,1\n;;;\n2;B;CN;31\n",
        ),
        ("a.csv", 'note,smiles,name\n"two\nlines, ""quoted""",CCO,ethyl alcohol\n,CN,B\n'),
        ("a.csv", "compound,line notation\nethyl alcohol,CCO\nB,CN\n"),
        ("a.tsv", "name\tsmiles\nethyl alcohol\t CCO \nB\tCN\n"),
    ],
)
def test_lists_and_sheets(read, name, text):
    assert [(s.name, s.smiles) for s in read(name, text)] == [("ethyl alcohol", "CCO"), ("B", "CN")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.smi", "oops a\nCN b\n"),
        ("a.csv", "C1CC,a\nCN,b\n"),
        ("a.csv", "smiles,name\n,a\nCN,b\n"),
        ("a.csv", "smiles,name\nC CO,a\nCN,b\n"),
    ],
)
def test_a_bad_first_row_is_not_taken_for_a_header(read, name, text):
    assert [(s.name, s.smiles) for s in read(name, text)] == [("a", ""), ("b", "CN")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.inchi", "{0} acid\n{1} amide\n"),
        ("a.csv", "name,InChI\nacid,{0}\namide,{1}\n"),
        ("a.csv", 'InChI,name\n"{0}",acid\n"{1}",amide\n'),
        ("a.csv", "{0},acid\n{1},amide\n"),
        ("a.tsv", "name\tsmiles\tinchi\nacid\t\t{0}\namide\tCNC(C)=O\t\n"),
    ],
)
def test_inchi_in_lists_and_sheets(read, name, text):
    inchis = [Chem.MolToInchi(Chem.MolFromSmiles(smiles)) for smiles in (LACTIC, "CNC(C)=O")]
    found = read(name, text.format(*inchis))
    assert [(s.name, s.smiles) for s in found] == [("acid", LACTIC), ("amide", "CNC(C)=O")]


def test_an_inchi_that_is_cut_short_is_refused(read):
    assert "not a valid InChI" in read("a.inchi", "InChI=1S/C2H6O/c1-2-3")[0].reason


def test_a_workbook_gives_the_rows_of_every_sheet_with_smiles(read):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes", "none"])
    for rows in ([["My guests"], [], ["id", "SMILES"], [7, "CCO"]], [["name", "smiles"], ["a\nb", " CN "]]):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved)
    assert [(s.name, s.smiles) for s in read("a.xlsx", saved.getvalue())] == [("7", "CCO"), ("a b", "CN")]
    assert "damaged" in read("a.xlsx", saved.getvalue()[:-200])[0].reason


def cdxml(last, top=0):
    """Propane with this as its last atom, and a caption below it."""
    return f"""<fragment id="{top + 9}"><n id="{top + 1}" p="0 {top}"/><n id="{top + 2}" p="26 {top + 15}"/>
    <n id="{top + 3}" p="52 {top}" {last}</n>
    <b id="{top + 4}" B="{top + 1}" E="{top + 2}"/><b id="{top + 5}" B="{top + 2}" E="{top + 3}"/></fragment>
    <t p="20 {top + 40}"><s>at {top}</s></t>"""


def test_cdxml_gives_each_molecule_with_its_caption(read):
    ends = [
        'Element="8" NumHydrogens="1">',
        'Element="7" NumHydrogens="3" Charge="1">',
        'NodeType="Unspecified"><t><s>CO</s><s>2</s><s>Me</s></t>',
        'NodeType="GenericNickname"><t><s>R</s></t>',
    ]
    body = "".join(cdxml(end, 100 * place) for place, end in enumerate(ends))
    text = f'<?xml version="1.0" ?>\n<CDXML BondLength="30"><page>{body}</page></CDXML>'
    *found, generic = read("a.cdxml", text)
    assert [s.name for s in found] == ["at 0", "at 100", "at 200"] and "wildcard" in generic.reason
    assert [s.smiles for s in found] == ["CCO", "CC[NH3+]", "CCC(=O)OC"]
    assert "truncated" in read("a.cdxml", text[:-30])[0].reason


def test_a_column_of_measurements_names_nothing(read):
    assert read("a.csv", "smiles,mass\nCCO,46.07\n")[0].name == "a"


def test_a_column_of_dates_names_nothing(read):
    assert read("a.csv", "smiles,added\nCCO,2024-03-01\n")[0].name == "a"


def test_a_sheet_copied_from_markdown_on_a_mac(read):
    found = read("a.csv", "```csv\nname,smiles\ne\u0301thanol,CCO\n```\n")
    assert [(s.name, s.smiles) for s in found] == [("\xe9thanol", "CCO")]


def test_a_dative_bond_becomes_charges(read):
    assert read("a.smi", "N->B")[0].smiles == "[BH3-][NH3+]"


def test_a_sheet_without_smiles(read):
    (found,) = read("a.csv", "name,mass\nethanol,46\nwater,18\n")
    assert "no column of SMILES" in found.reason


EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.sampled_from([0, 1, 1, 2, 8, 60, 10_000]),
        st.sampled_from(["", *"\n -09.?", "nan", "1e99", "99999", *'é²\0";H', "Fe"]),
    ),
    min_size=1,
    max_size=3,
)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_mutated_file_gives_molecules_or_reasons(make, lactic, tmp_path, capfd, kind):
    valid = getattr(make, kind)(lactic)
    path = tmp_path / f"a.{kind}"

    @given(EDITS)
    def check(edits):
        text = valid
        for place, removed, inserted in edits:
            start = int(place * len(text))
            text = text[:start] + inserted + text[start + removed :]
        path.write_text(text, encoding="utf-8")
        found = list(read_substrates([path], Settings()))
        assert found
        for substrate in found:
            assert (substrate.guest is None) == bool(substrate.reason)
            if substrate.guest is not None:
                assert np.isfinite(substrate.guest.xyz).all()
                Chem.SanitizeMol(to_rdkit(substrate.guest))

    check()
    assert capfd.readouterr().err == ""
