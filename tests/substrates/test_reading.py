"""Inputs, names, refcode lists, and the inspect command."""

import csv
import json
import re
import tracemalloc
import zipfile
from collections import Counter

import numpy as np
import pytest
from rdkit import Chem
from rdkit.Chem import AllChem
from scipy.spatial.transform import Rotation

from cagecore._core.chem import to_rdkit
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._core.sources import source_files
from cagecore._models.paper import paper_model
from cagecore._patterns.sets import choose_sets
from cagecore._patterns.sites import find_sites
from cagecore._substrates.files import describe_unread_files
from cagecore._substrates.reading import read_substrates, scan


def names(*inputs):
    return [entry.name for entry in scan(inputs, Settings())]


def test_files_folders_and_globs(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("b.smi", "a.SMI", "sub/c.smi", "notes.txt", ".hidden.smi"):
        (tmp_path / name).write_text("CO\n")
    assert names(tmp_path) == names(tmp_path, tmp_path / "b.smi") == ["a", "b", "c"]
    assert names(f"{tmp_path}/**/*.smi") == ["b", "c"]
    with pytest.raises(CagecoreError, match=r"absent\.smi: no such file"):
        scan([tmp_path, tmp_path / "absent.smi"], Settings())


def test_a_folder_passes_over_notes_but_not_over_a_file_made_from_one(tmp_path):
    for name in ("notes.TXT", "notes.txt.gz", "list.txt.smi"):
        (tmp_path / name).write_text("CO\n")
    assert names(tmp_path) == ["list.txt"]


def test_a_file_wins_over_a_smiles_and_a_mistyped_name_is_missing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "CCO").write_text("CN\n")
    found = read_substrates(["CCO", "CC(=O)O", "InChI=1S/CH4O/c1-2/h2H,1H3"], Settings())
    assert [s.smiles for s in found] == ["CN", "CC(=O)O", "CO"]
    for name in ("guests.smi", "CO.sdf", "CIF", "c1ccc"):
        with pytest.raises(CagecoreError, match="no such file"):
            names(name)


def test_a_zip_file_is_read_like_a_folder(make, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("in/b.sdf", make.sdf(make.model("CO"), "b"))
        for name in ("c.smi", "notes.txt", "__MACOSX/c.smi"):
            archive.writestr(name, "CN")
    (tmp_path / "plot.png").write_text("")
    found = [
        (s.source.removeprefix(f"{tmp_path}/"), s.smiles) for s in read_substrates([tmp_path], Settings())
    ]
    assert found == [("a.zip/c.smi", "CN"), ("a.zip/in/b.sdf", "CO")]
    assert "2 unread file(s) in folders (1 .png, 1 .txt)" in describe_unread_files([tmp_path])


def test_a_zip_file_that_unpacks_to_too_much_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.smi", "CO")
        archive.getinfo("a.smi").file_size = 2 * 10**9
    assert "over the limit of 1,000,000,000" in next(scan([tmp_path], Settings())).reason


def test_a_layout_is_not_taken_for_a_guest(make, read):
    assert "--patterns" in read("A_moc0.mol2", make.mol2(make.model("CO")))[0].reason


def test_names_stay_distinct_and_stay_text(make, read):
    titles = ["a", "a", "a_2", "", "*****", "../$(x) 'q\"", "bell\x07"]
    mol = make.model("CO")
    found = read("stem.mol2", "".join(make.mol2(mol, title) for title in titles))
    assert [s.name for s in found] == ["a", "a_2", "a_2_2", "stem", "stem_2", "../$(x) 'q\"", "bell"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("乙二醇", "gbk"), ("гликоль", "cp1251"), ("グリコール", "cp932"), ("pääosa", "cp1252")],
)
def test_a_name_that_its_code_page_garbles_gets_a_warning(read, name, encoding):
    for saved in (encoding, "utf-8"):
        (found,) = read("a.smi", f"OCCO {name}".encode(saved))
        assert any("garbled" in warning for warning in found.warnings) == (found.name != name)


def test_the_digest_follows_the_content_and_the_seed_only(tmp_path):
    (tmp_path / "a.smi").write_text("CO a\nCN b\nCO c\n")
    first, other, again = (entry.digest for entry in scan([tmp_path], Settings()))
    assert first == again != other
    assert next(scan([tmp_path], Settings(seed=1))).digest != first


def test_the_stores_key_covers_every_reader():
    covered = set(source_files(["cagecore._substrates.reading"]))
    folder = next(path.parent for path in covered if path.name == "reading.py")
    assert set(folder.rglob("[!_]*.py")) <= covered


def test_a_refcode_list_selects_and_reports(make, tmp_path):
    mol = make.model("CO")
    (tmp_path / "a.mol2").write_text(
        "".join(make.mol2(mol, code) for code in ("AAAAAA", "BBBBBB01", "CCCCCC"))
    )
    (tmp_path / "a.gcd").write_text("bbbbbb01\r\n\r\nZZZZZZ\r\n")
    kept, missing = read_substrates([tmp_path / "a.gcd", tmp_path / "a.mol2"], Settings())
    assert (kept.name, kept.record, kept.smiles) == ("BBBBBB01", 2, "CO")
    assert missing.name == "ZZZZZZ" and "missing" in missing.reason
    with pytest.raises(CagecoreError, match="export them from the CSD"):
        names(tmp_path / "a.gcd")


@pytest.mark.parametrize("kind", ["mol2", "sdf", "xyz", "cif", "pdb"])
def test_a_file_is_streamed(make, tmp_path, kind):
    path = tmp_path / f"a.{kind}"
    path.write_text(getattr(make, kind)(make.model("CCCCCCO")) * 3000)
    next(scan([path], Settings()))  # imports the reader
    tracemalloc.start()
    try:
        assert next(scan([path], Settings())).name == "guest"
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 5
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("smiles", "hydrogens"),
    [("CC(=O)Nc1ccc(O)cc1", True), ("C[C@H](O)C(=O)O", False), ("[NH3+]CC(=O)[O-]", True)],
)
def test_sites_and_sets_do_not_depend_on_format_frame_or_numbering(make, read, smiles, hydrogens):
    mol, rng, seen = make.model(smiles, hydrogens), np.random.default_rng(3), []
    for kind in ("mol2", "sdf", "xyz", "cif"):
        mol = Chem.RenumberAtoms(mol, rng.permutation(mol.GetNumAtoms()).tolist())
        mol.GetConformer().SetPositions(
            Rotation.from_quat(rng.normal(size=4)).apply(mol.GetConformer().GetPositions())
        )
        (found,) = read(f"a.{kind}", getattr(make, kind)(mol))
        sites = Counter(site.kind for site in find_sites(found.guest))
        seen.append((found.smiles, sites, choose_sets(found.guest, paper_model(1.8), 1, 0).n_sets))
    assert seen == [seen[0]] * 4 and seen[0][2] > 0


def test_inspect_shows_guests_and_faults(cli, tmp_path):
    path = tmp_path / "a.smi"
    path.write_text("C1CC broken\nOCC(=O)[O-].[Na+] =1+1\n")
    done = cli("inspect", path, "--format", "json")
    bad, good = json.loads(done.stdout)
    assert (bad["source"], bad["record"], bad["reason"]) == (str(path), 1, "not a valid SMILES: 'C1CC'")
    assert (good["formula"], good["charge"], good["sites"]["hydrogen"]) == ("C2H3O3", -1, 1)
    assert good["n_sets"] >= 1 and "dropped Na" in good["warnings"][0]
    assert done.stderr.count("\n") == 1 and "1 of 2 records" in done.stderr
    assert "\n'=1+1," in cli("inspect", path, "--format", "csv", "--no-count-sets").stdout
    path.write_text("C1CC broken\n")
    done = cli("inspect", path, check=False)
    assert done.returncode == 1 and "a.smi, record 1: not a valid SMILES" in done.stdout


def test_public_files_give_their_stated_formulas(reference):
    folder = reference / "data/inputs"
    with (folder / "SOURCES.tsv").open() as table:
        expected = {row["file"]: row["expected_formula"] for row in csv.DictReader(table, delimiter="\t")}
    assert [s.reason for s in read_substrates([folder / "halgren.smi"], Settings())] == [""] * 20
    del expected["halgren.smi"]
    for name, statement in expected.items():
        found = list(
            read_substrates([folder / name], Settings(charge=-1 if "file name" in statement else None))
        )
        stated = [(f, int(q or 0)) for f, q in re.findall(r"\b(C\d\w+)(?: ([-+]\d))?", statement)]
        formulas = [re.sub(r"H\d+", "", s.formula) if "heavy" in statement else s.formula for s in found]
        # Of a salt, the first component stated is the one kept.
        wanted = stated[:1] if name.endswith(".cif") else stated
        assert list(zip(formulas, (s.charge for s in found), strict=True)) == wanted, name


def test_the_authors_guests_are_whole_neutral_molecules(reference):
    found = {
        s.name: s
        for s in read_substrates([reference / "data/authors/demos_realSubstrat"], Settings())
        if s.guest
    }
    assert len(found) == 20
    for substrate in found.values():
        mol = to_rdkit(substrate.guest)
        Chem.SanitizeMol(mol)
        assert substrate.charge == 0 and AllChem.MMFFHasAllMoleculeParams(mol)
        assert not any(atom.GetNumRadicalElectrons() for atom in mol.GetAtoms())
    completed = {name: s.formula for name, s in found.items() if any("added" in w for w in s.warnings)}
    assert completed == {"ABCLUA10": "C24H34O8", "DHPRTO": "C21H28O5"}
