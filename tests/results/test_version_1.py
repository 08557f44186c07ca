"""A file of each model of the first release, which every release must open whole."""

import csv
import hashlib
import json
from pathlib import Path

import h5py
import pytest
from rdkit import Chem

from cagecore._results.format import TEXT, datasets
from cagecore._results.results import Results
from tests.results.samples import VERSION_1, VERSION_1_PHYSICAL, read_outcomes, run

each_model = pytest.mark.parametrize("path", [VERSION_1, VERSION_1_PHYSICAL], ids=["paper", "physical"])


@each_model
def test_its_datasets_are_as_declared(path):
    with h5py.File(path) as file:
        found = {dataset.name[1:]: dataset for table in file.values() for dataset in table.values()}
        required = {name: column for name, (column, _) in datasets().items() if column.fill is None}
        assert set(found) == set(required)
        for name, column in required.items():
            assert found[name].dtype == (object if column.dtype == TEXT else column.dtype), name
            assert found[name].shape[1:] == column.shape, name


@each_model
@pytest.mark.parametrize("merged", [False, True])
def test_the_commands_print_what_the_first_release_printed(path, merged, tmp_path):
    printed = json.loads(path.with_suffix(".json").read_text())  # by release 0.1.0
    if merged:
        run("merge", path, path, "-o", path := tmp_path / "merged.h5")
    assert run("best", path, "--all", "--sort", "hold").stdout.splitlines() == printed["table"]
    assert json.loads(run("status", path, "--format", "json").stdout) == printed["status"]

    old = list(csv.reader(printed["csv"]))
    new = list(csv.reader(run("best", path, "--all", "--format", "csv").stdout.splitlines()))
    assert [row[: len(old[0])] for row in new] == old
    assert {cell for row in new[1:] for cell in row[len(old[0]) :]} == {""}

    xyz = run("export", path, "--with-guest", "--relaxed", "--format", "xyz", "-o", "-").stdout
    assert hashlib.sha256(xyz.encode()).hexdigest() == printed["relaxed_xyz_sha256"]


@each_model
def test_the_later_columns_are_missing(path):
    cages = Results(path).best(sort="selectivity,binding")
    assert list(cages) == list(Results(path).best())
    assert {(row["binding_energy"], row["steps"], row["precursors"]) for row in cages} == {(None, None, "")}
    assert cages.to_pandas()[["selectivity", "bound_hbonds"]].isna().all(axis=None)
    assert cages.decoys() == [{}] * len(cages)
    assert not Results(path).best(where="binding_energy<0")


def test_its_values():
    results = Results(VERSION_1)
    assert (results.settings.effort, results.settings.keep) == ("quick", 3)
    assert [(s.substrate, s.status, s.n_cages) for s in results.status()] == [
        ("acetanilide", "ok", 3),
        ("lactic acid", "ok", 4),
        ("methane", "too_few_patterns", 0),
        ("broken", "unreadable", 0),
    ]
    best, *_ = results.best()
    expected = {"n_atoms": 76, "path_atoms": 45, "nrmsd": 0.31, "lower_bound": 45, "stop": "exhausted"}
    expected |= {"hbonds_kept": 2, "rmsd": 2.33, "xtb_interaction_energy": -14.49, "rotatable_bonds": 18}
    assert {name: best[name] for name in expected} == pytest.approx(expected, abs=0.005)


def test_its_structures():
    outcomes = read_outcomes(VERSION_1)
    assert [len(outcome.substrate.guest or ()) for outcome in outcomes] == [19, 12, 5, 0]
    cage = outcomes[0].sets[0].cages[0]
    assert sum(3 * len(path) - 2 for path in cage.paths) == 45
    assert cage.measures.coordinates["relaxed"].shape == (76 + 19, 3)
    for mol in Results(VERSION_1).best().to_rdkit():
        assert Chem.MolToSmiles(Chem.RemoveHs(mol), isomericSmiles=False) == Chem.CanonSmiles(
            mol.GetProp("smiles")
        )


def test_the_judge_accepts_its_cages(judge, tmp_path):
    Results(VERSION_1).best().export(tmp_path / "cages.sdf", with_guest=True)
    assert judge("check.py", tmp_path / "cages.sdf") == "7 of 7 cages valid\n"


def test_the_manual_names_every_table_and_column():
    manual = (Path(__file__).parents[2] / "docs/format.md").read_text()
    words = {word for name in datasets() for word in name.removeprefix("spans/").split("/")}
    assert [word for word in words if f"`{word}`" not in manual] == []
