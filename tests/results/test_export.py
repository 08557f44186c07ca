import csv
import gzip
import json
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from openbabel import pybel
from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._core.molecule import Molecule, join
from cagecore._results.results import Results
from tests.results.samples import AWKWARD_NAMES, VERSION_1, cage, caged, molecule, searched, written

CAGE = "C[NH2+]C[C@H](C)c1ccc2ccccc2c1/C=C/C(=O)NCC#CCOc1ccncc1"
GUESTS = [
    "C[C@H](O)C(=O)[O-]",
    "Nc1ncnc2[nH]cnc12",
    "O=[N+]([O-])c1ccc(Cl)s1",
    "CS(=O)(=O)NC#N",
    "O=c1cc[nH]c(=O)[nH]1",
    "OP(=O)(O)OCBr",
]
COMPLEXES = [Chem.CanonSmiles(f"{CAGE}.{guest}") for guest in GUESTS]


@pytest.fixture(scope="module")
def varied(tmp_path_factory):
    outcomes = (caged(f"g{n}", searched(0, cage(CAGE)), guest=guest) for n, guest in enumerate(GUESTS))
    return Results(written(tmp_path_factory.mktemp("varied") / "cages.h5", *outcomes)).best()


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    outcomes = (caged(name, searched(0, cage("CCC"))) for name in AWKWARD_NAMES)
    return Results(written(tmp_path_factory.mktemp("awkward") / "cages.h5", *outcomes)).best()


def exported(cages, path, **options):
    cages.export(path, **{"with_guest": True, **options})
    return path


def by_open_babel(path):
    return list(pybel.readfile(path.suffix[1:], str(path)))


def by_rdkit(path):
    text = path.read_text()
    if path.suffix == ".mol2":
        mark = "@<TRIPOS>MOLECULE"
        return [Chem.MolFromMol2Block(mark + record, removeHs=False) for record in text.split(mark)[1:]]
    if path.suffix == ".pdb":
        models = text.split("ENDMDL\n")[:-1]
        return [Chem.MolFromPDBBlock(model, removeHs=False, proximityBonding=False) for model in models]
    return list(Chem.SDMolSupplier(path, removeHs=False))


@pytest.mark.parametrize("extension", ["sdf", "mol2", "pdb"])
def test_rdkit_reads_back_the_same_molecules(varied, tmp_path, extension):
    mols = by_rdkit(exported(varied, tmp_path / f"out.{extension}"))
    for mol, smiles, xyz in zip(mols, COMPLEXES, varied.coordinates(with_guest=True), strict=True):
        if extension == "pdb":
            Chem.AssignStereochemistryFrom3D(mol)
        assert Chem.MolToSmiles(Chem.RemoveHs(mol)) == smiles
        assert np.allclose(mol.GetConformer().GetPositions(), xyz, atol=6e-4)


@pytest.mark.parametrize("extension", ["sdf", "mol2", "smi"])
def test_open_babel_reads_back_the_same_molecules(varied, tmp_path, extension):
    mols = by_open_babel(exported(varied, tmp_path / f"out.{extension}"))
    assert [Chem.CanonSmiles(mol.write("smi").split()[0]) for mol in mols] == COMPLEXES
    assert mols[2].title == "g2_cage_1"


@pytest.mark.parametrize("extension", ["xyz", "pdb"])
def test_open_babel_reads_back_the_same_atoms(varied, tmp_path, extension):
    mols = by_open_babel(exported(varied, tmp_path / f"out.{extension}"))
    for mol, guest in zip(mols, GUESTS, strict=True):
        expected = join([molecule(CAGE), molecule(guest, 9.0)])
        assert [atom.atomicnum for atom in mol] == list(expected.numbers)
        assert np.allclose([atom.coords for atom in mol], expected.xyz, atol=6e-4)


def test_an_sdf_record_has_its_fields_and_no_guest_unless_asked(stored, tmp_path):
    path = exported(Results(stored).best("second"), tmp_path / "OUT.SDF.GZ", with_guest=False, relaxed=True)
    with gzip.open(path) as file:
        mol, _ = Chem.ForwardSDMolSupplier(file, removeHs=False)
    names = ("substrate", "model", "n_atoms", "path_atoms", "nrmsd", "paths", "coordinates", "hbonds_kept")
    assert list(map(mol.GetProp, names)) == [
        "second",
        "paper",
        "11",
        "14",
        "0.5000",
        "1 2 3\n3 2 1",
        "relaxed",
        "3",
    ]
    assert np.allclose(mol.GetConformer().GetPositions(), molecule("CCC").xyz + 0.25, atol=1e-4)


def with_atoms(tmp_path, atoms):
    odd = replace(cage("CCC"), molecule=atoms, in_path=np.zeros(len(atoms), bool))
    return Results(written(tmp_path / "odd.h5", caged("odd", searched(0, odd)))).best()


def test_over_999_atoms_go_to_v3000(tmp_path):
    path = exported(
        with_atoms(tmp_path, join([molecule("CCC", 4.0 * n) for n in range(91)])), tmp_path / "a.sdf"
    )
    assert "V3000" in path.read_text()
    assert by_rdkit(path)[0].GetNumAtoms() == 91 * 11 + 6


@pytest.mark.parametrize("extension", ["sdf", "mol2", "pdb"])
def test_a_cage_that_rdkit_cannot_sanitise_is_written_as_it_is(tmp_path, extension):
    propane = molecule("CCC")
    overfull = Molecule(propane.numbers, propane.charges, propane.xyz, propane.bonds * [1, 1, 2])
    (mol,) = by_open_babel(exported(with_atoms(tmp_path, overfull), tmp_path / f"out.{extension}"))
    assert len(mol.atoms) == 17


def test_pdb_refuses_coordinates_that_overflow_its_columns(tmp_path):
    with pytest.raises(CagecoreError, match="do not fit"):
        exported(with_atoms(tmp_path, molecule("CCC", -2000.0)), tmp_path / "out.pdb")
    assert not (tmp_path / "out.pdb").exists()


@pytest.mark.parametrize("extension", ["sdf", "mol2", "xyz", "pdb", "smi"])
def test_no_name_breaks_a_record(awkward, tmp_path, extension):
    mols = by_open_babel(exported(awkward, tmp_path / f"out.{extension}"))
    assert [mol.formula for mol in mols] == ["C4H12O"] * len(AWKWARD_NAMES)


def test_names_stay_text_in_sdf(awkward, tmp_path):
    names = [mol.GetProp("substrate").strip() for mol in by_rdkit(exported(awkward, tmp_path / "out.sdf"))]
    assert names == [name.replace("\n", "\\n").replace("\x1b", "\\x1b") for name in AWKWARD_NAMES]


def test_no_formula_runs_in_a_spreadsheet(awkward, stored, tmp_path):
    rows = list(csv.DictReader(exported(awkward, tmp_path / "out.csv").read_text().splitlines()))
    assert [row["substrate"] for row in rows[:3]] == ['\'=HYPERLINK("x")', "a;'@SUM(1)", "$$$$"]
    assert (len(rows), rows[0]["rmsd"]) == (len(AWKWARD_NAMES), "")
    text = exported(Results(stored).best(sort="hold"), tmp_path / "out.csv").read_text()
    assert next(csv.DictReader(text.splitlines()))["interaction_energy"] == "-9.0"


def test_what_cannot_be_exported_is_refused(stored, tmp_path):
    results = Results(stored)
    with pytest.raises(CagecoreError, match=r"out.docx: its extension names no format; use one of sdf"):
        results.best().export(tmp_path / "out.docx")
    with pytest.raises(CagecoreError, match="the result file itself"):
        results.best().export(stored, format="sdf")
    with pytest.raises(CagecoreError, match="no cage to export"):
        results.best("broken").export(tmp_path / "out.sdf")
    assert not list(tmp_path.iterdir())


COUNT_IN_PYMOL = """
import json
from pymol import cmd
colours = {part: set() for part in ("guest", "patterns", "paths")}
for part, found in colours.items():
    cmd.iterate(part + " and elem C", "found.add(color)", space={"found": found})
print(json.dumps({
    "cages": len(cmd.get_object_list()),
    "hbonds": len(cmd.get_names_of_type("object:measurement")),
    "atoms": {part: cmd.count_atoms(part) for part in colours},
    "colours": [list(found) for found in colours.values()],
}))
"""


def in_pymol(cages, folder):
    (folder / "count.py").write_text(COUNT_IN_PYMOL)
    command = [sys.executable, "-m", "pymol", "-ckq", exported(cages, folder / "out.pml"), "count.py"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, timeout=120)
    assert "Error" not in done.stdout + done.stderr, done.stdout + done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.skipif(not find_spec("pymol"), reason="PyMOL is not installed")
def test_pymol_colours_guest_patterns_and_paths(awkward, tmp_path):
    found, n = in_pymol(awkward, tmp_path), len(AWKWARD_NAMES)
    assert found["cages"] == n
    assert found["atoms"] == {"guest": 6 * n, "patterns": 8 * n, "paths": 3 * n}
    found = in_pymol(Results(VERSION_1).best(top=1), tmp_path)
    assert found["hbonds"] == found["cages"] > 0
    assert len({colour for (colour,) in found["colours"]}) == 3
