import json
import shutil
import signal
import subprocess
import sys
from dataclasses import fields, replace
from itertools import count

import h5py
import numpy as np
import pytest

from cagecore._core.design import Counters
from cagecore._core.errors import CagecoreError
from cagecore._results import disk, reader, sink
from cagecore._results.format import COUNTERS
from cagecore._results.results import Results
from cagecore._results.writer import write_results
from tests.results.samples import (
    AWKWARD_NAMES,
    SETTINGS,
    cage,
    caged,
    campaign,
    read_outcomes,
    searched,
    uncaged,
    written,
)


@pytest.fixture
def copy(stored, tmp_path):
    return shutil.copy(stored, tmp_path / "copy.h5")


def test_every_counter_has_a_column():
    assert set(COUNTERS) == {field.name for field in fields(Counters)}


def test_outcomes_come_back(stored):
    given, found = campaign(), read_outcomes(stored)
    assert Results(stored).settings == SETTINGS
    for before, after in zip(given, found, strict=True):
        assert (after.status, after.reason, after.n_sets) == (before.status, before.reason, before.n_sets)
        assert vars(after.substrate) | {"guest": None} == vars(before.substrate) | {"guest": None}
    assert found[1].substrate.guest is None
    assert np.array_equal(found[0].substrate.guest.xyz, given[0].substrate.guest.xyz)
    assert found[0].sets[1].progress == given[0].sets[1].progress
    assert found[0].sets[1].n_trees == 3e20

    plain, untyped, refined = found[0].sets[0].cages
    original = given[0].sets[0].cages[1]
    assert not any(vars(plain.measures).values())
    assert vars(untyped.measures) == vars(given[0].sets[0].cages[2].measures)
    assert (refined.paths, refined.measures.values) == (original.paths, original.measures.values)
    assert np.array_equal(refined.in_path, original.in_path)
    assert np.array_equal(refined.molecule.bonds, original.molecule.bonds)
    assert np.allclose(refined.molecule.xyz, original.molecule.xyz, atol=1e-6)
    assert np.allclose(
        refined.measures.coordinates["relaxed"], original.measures.coordinates["relaxed"], atol=1e-6
    )


def test_plain_h5py_finds_distinct_cages_ranked_by_atoms_then_nrmsd(stored):
    with h5py.File(stored) as file:
        assert (file.attrs["format_version"], file.attrs["seed"], file.attrs["model"]) == (1, 7, "paper")
        table = file["cages"]
        assert list(table["smiles"].asstr()) == ["CC(C)C", "CCCC", "CCCCC", "CCCCCC", "CCC", "CCCO"]
        assert list(table["rank"]) == [1, 2, 3, 4, 1, 2]
        assert table["nrmsd"][1] == 0.3
        assert np.array_equal(np.diff(file["spans/atoms"]).ravel(), table["n_atoms"])


def test_small_buffers_and_batches_change_nothing(stored, tmp_path, monkeypatch):
    monkeypatch.setattr(sink, "_BUFFER_ROWS", 100)
    monkeypatch.setattr(reader, "_BATCH_CAGES", 2)
    write_results(tmp_path / "again.h5", read_outcomes(stored), SETTINGS)
    with Results(stored) as before, Results(tmp_path / "again.h5") as after:
        assert after.status() == before.status()
        assert list(after.best()) == list(before.best())
        assert all(map(np.array_equal, after.best().coordinates(), before.best().coordinates()))


def test_names_stay_as_they_are(tmp_path):
    path = written(tmp_path / "é [1].h5", *map(uncaged, [*AWKWARD_NAMES, "", "a\0b", "caf\udce9"]))
    names = [outcome.substrate.name for outcome in read_outcomes(path)]
    assert names == [*AWKWARD_NAMES, "", "a\\x00b", "caf\\udce9"]


def test_a_file_with_no_substrate(tmp_path):
    path = written(tmp_path / "new" / "empty.h5")
    with Results(path) as results:
        assert results.status() == read_outcomes(path) == []
        assert results.best(sort="hold", top=1).to_pandas().empty


def test_settings_may_be_added_and_removed_later(copy):
    with h5py.File(copy, "r+") as file:
        file.attrs["settings"] = json.dumps({"model": "paper", "seed": 7, "from_a_later_release": 1})
        file["cages/later_column"] = np.zeros(6)
    assert Results(copy).settings == SETTINGS
    assert len(read_outcomes(copy)) == 4


def test_a_file_that_plain_h5py_holds_open_is_read(stored):
    with h5py.File(stored), Results(stored) as results:
        assert len(results.best()) == 6


def test_plain_h5py_opens_a_file_that_results_holds_open(stored):
    with Results(stored), h5py.File(stored) as file:
        assert len(file["cages/rank"]) == 6


def newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2


def without_bonds(path):
    with h5py.File(path, "r+") as file:
        del file["bonds"]


def scrambled(path):
    with h5py.File(path) as file:
        chunk = file["atoms/xyz"].id.get_chunk_info(0)
    with path.open("r+b") as file:
        file.seek(chunk.byte_offset + 40)
        file.write(b"noise")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (newer, "format version 2 is unknown"),
        (lambda path: path.write_bytes(path.read_bytes()[:-2000]), "truncated"),
        (lambda path: path.write_bytes(path.read_bytes()[:20]), "truncated"),
        (lambda path: h5py.File(path, "w").close(), "not a cagecore result file"),
        (lambda path: path.write_text("CCO\n"), "not HDF5"),
        (lambda path: path.write_text(""), "not HDF5"),
        (lambda path: path.unlink(), "No such file"),
        (without_bonds, "damaged"),
        (scrambled, "damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b'"seed":', b"noise..")), "damaged"),
    ],
)
def test_a_bad_file_gets_a_clear_message(copy, spoil, message):
    spoil(copy)
    with pytest.raises(CagecoreError, match=f"copy.h5: .*{message}"):
        assert Results(copy).settings
        read_outcomes(copy)


def test_an_error_in_mid_write_leaves_the_old_file(copy):
    def outcomes():
        yield caged("new", searched(0, cage("CCC")))
        raise ZeroDivisionError

    before = copy.read_bytes()
    with pytest.raises(ZeroDivisionError):
        write_results(copy, outcomes(), replace(SETTINGS, seed=1))
    assert copy.read_bytes() == before
    assert list(copy.parent.iterdir()) == [copy]


@pytest.mark.parametrize("room", [1000, 50_000])
def test_a_full_disk_gets_one_line_and_leaves_the_old_file(copy, room):
    program = (
        f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}));"
        "from cagecore._cli.main import main; main()"
    )
    before = copy.read_bytes()
    command = [sys.executable, "-B", "-c", program, "merge", copy, "-o", copy]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stderr == f"cagecore: error: {copy}: cannot be written: File too large\n"
    assert done.returncode == 1
    assert copy.read_bytes() == before
    assert list(copy.parent.iterdir()) == [copy]


def test_ctrl_c_inside_any_write_leaves_the_old_file(copy, monkeypatch, request):
    # A shell's background job starts with SIGINT ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    before, write = copy.read_bytes(), disk._Disk.write
    for moment in (0, 3, 60, 150):
        calls = count()

        def interrupted(self, data, calls=calls, moment=moment):
            if next(calls) == moment:
                signal.raise_signal(signal.SIGINT)
            return write(self, data)

        monkeypatch.setattr(disk._Disk, "write", interrupted)
        with pytest.raises(KeyboardInterrupt):
            written(copy, caged("new", searched(0, cage("CCC"))))
        assert (copy.read_bytes(), list(copy.parent.iterdir())) == (before, [copy])
