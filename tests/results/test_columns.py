"""Columns are declared once, and a file may lack those that the first release did not write."""

import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from cagecore._core.columns import BIND, COLUMNS, REFINE, Column
from cagecore._core.errors import CagecoreError
from cagecore._core.records import Measures, with_measures
from cagecore._results import sink
from cagecore._results.merge import merge
from cagecore._results.order import in_hold_order
from cagecore._results.results import Results
from tests.results.samples import SETTINGS, VERSION_1, cage, caged, campaign, scored, searched, written


def contents(path):
    with h5py.File(path) as file:
        return {dataset.name for table in file.values() for dataset in table.values()}


def test_the_manual_lists_the_columns_as_declared():
    manual = (Path(__file__).parents[2] / "docs/format.md").read_text(encoding="utf-8")
    table = manual.partition("| Column | Group |")[2].partition("\n\n")[0].splitlines()[2:]
    assert [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in table] == [
        [name, column.group, column.type.replace("word", "text"), column.unit, column.meaning]
        for name, column in COLUMNS.items()
    ]


def test_empty_new_columns_and_tables_take_no_room(stored):
    assert contents(stored) == contents(VERSION_1)


def test_one_entry_adds_a_column(tmp_path, monkeypatch):
    monkeypatch.setitem(COLUMNS, "toy", Column("int32", "toy", "A count"))
    toy = with_measures(cage("CCCC"), "toy", Measures({"toy": 4}))
    merge([VERSION_1, written(tmp_path / "toy.h5", caged("a", searched(0, toy)))], tmp_path / "all.h5")
    assert [row["toy"] for row in Results(tmp_path / "all.h5").best()] == [None] * 7 + [4]
    assert list(Results(tmp_path / "all.h5").best(where="toy>0")["smiles"]) == ["CCCC"]


def test_an_undeclared_column_is_refused():
    with pytest.raises(KeyError, match=r"not declared.*bindng"):
        Measures({"bindng": 1.0})


@pytest.mark.parametrize("buffer", [1, 400_000])
def test_a_column_that_is_first_filled_late_is_missing_before_and_after(tmp_path, monkeypatch, buffer):
    monkeypatch.setattr(sink, "_BUFFER_ROWS", buffer)
    late = scored("CCO", -7.5, {"urea": -3.0, "xenon": np.nan}, steps=2, reaction="imine")
    outcomes = [
        caged(name, searched(0, c)) for name, c in zip("abc", (cage("CC"), late, cage("CN")), strict=True)
    ]
    path = written(tmp_path / "cages.h5", *outcomes)
    merge([path], path)
    names = ("binding_energy", "steps", "reaction", "path_atoms", "nrmsd")
    assert [tuple(row[name] for name in names) for row in Results(path).best()] == [
        (None, None, "", 14, 0.1),
        (-7.5, 2, "imine", None, None),
        (None, None, "", 14, 0.1),
    ]
    with h5py.File(path) as file:
        assert file["spans/decoys"][:].tolist() == [[0, 0], [0, 2], [2, 2]]
        assert list(file["decoys/name"].asstr()) == ["urea", "xenon"]
        assert np.allclose(file["bound/xyz"], late.measures.coordinates["bound"], atol=1e-5)
        assert np.allclose(file["empty/xyz"], late.measures.coordinates["empty"], atol=1e-5)


@pytest.mark.parametrize("lost", ["cages/rmsd", "relaxed", "spans/bound", "bound", "decoys/name"])
def test_a_file_that_lacks_a_first_column_or_half_a_table_is_damaged(tmp_path, lost):
    path = written(tmp_path / "cages.h5", caged("a", searched(0, scored("CCO", decoys={"urea": -3.0}))))
    with h5py.File(path, "r+") as file:
        del file[lost]
    with pytest.raises(CagecoreError, match="damaged"):
        merge([path], shutil.copy(path, tmp_path / "copy.h5"))


def test_a_group_is_replaced_whole_and_the_others_stay():
    old = with_measures(scored("CCO", decoys={"urea": -3.0}, steps=1), REFINE, cage("CCO", rmsd=0.5).measures)
    new = with_measures(old, BIND, Measures({"binding_reason": "it left"})).measures
    assert new.values == {"steps": 1, "rmsd": 0.5, "binding_reason": "it left"}
    assert (list(new.coordinates), new.decoys) == (["relaxed"], {})
    assert with_measures(old, REFINE, Measures()).measures.decoys == {"urea": -3.0}


def test_records_and_files_have_one_hold_order(stored):
    for outcome in campaign()[::2]:
        cages = in_hold_order(cage for result in outcome.sets for cage in result.cages)
        expected = Results(stored).best(outcome.substrate.name, sort="hold")["smiles"]
        assert list(dict.fromkeys(cage.smiles for cage in cages)) == list(expected)
    assert in_hold_order([]) == []


def test_given_hosts_are_told_apart_by_name_and_designs_by_smiles(tmp_path):
    hosts = [searched(n, scored("CCO", host=name)) for n, name in enumerate(["open", "folded"])]
    given = written(tmp_path / "given.h5", caged("a", *hosts), settings=replace(SETTINGS, host="hosts.smi"))
    merge([given, given], given)
    assert list(Results(given).best()["host"]) == ["open", "folded"]
    with h5py.File(given) as file:
        assert file.attrs["model"] == "given"
    twice = caged("a", searched(0, scored("CCO", -5.0)), searched(1, scored("CCO", -9.0), scored("CC", -1.0)))
    assert list(Results(written(tmp_path / "twice.h5", twice)).best()["binding_energy"]) == [-1.0, -9.0]
