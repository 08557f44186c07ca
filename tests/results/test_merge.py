import json
from dataclasses import replace

import h5py
import pytest

from cagecore._core.errors import CagecoreError
from cagecore._results import reader
from cagecore._results.merge import join_outcomes, merge
from cagecore._results.results import Results
from tests.results.samples import SETTINGS, cage, caged, searched, uncaged, written


def merged(folder, *files):
    merge([written(folder / f"{n}.h5", *outcomes) for n, outcomes in enumerate(files)], folder / "all.h5")
    return Results(folder / "all.h5")


@pytest.mark.parametrize("batch", [1, 2000])
def test_the_sets_of_a_substrate_are_ranked_together(tmp_path, monkeypatch, batch):
    monkeypatch.setattr(reader, "_BATCH_CAGES", batch)
    results = merged(
        tmp_path,
        [caged("a", searched(1, cage("CCCC"), cage("CCC", 0.4))), uncaged("b"), uncaged("c", "failed")],
        [],
        [caged("c", searched(0, cage("CCCO"))), uncaged("d"), caged("a", searched(0, cage("CCC", 0.2)))],
    )
    assert [(row["substrate"], row["rank"], row["set"], row["nrmsd"]) for row in results.best()] == [
        ("a", 1, 0, 0.2),
        ("a", 2, 1, 0.1),
        ("c", 1, 0, 0.1),
    ]
    assert [(s.substrate, s.status, s.search_seconds) for s in results.status()] == [
        ("a", "ok", 1.0),
        ("b", "unreadable", 0.0),
        ("c", "ok", 0.5),
        ("d", "unreadable", 0.0),
    ]


def test_merging_a_file_with_itself_changes_nothing(stored, tmp_path):
    output = tmp_path / "all.h5"
    merge([stored], output)
    merge([output, stored], output)
    assert Results(output).status() == Results(stored).status()
    assert list(Results(output).best()) == list(Results(stored).best())


def test_a_refined_copy_of_a_cage_wins(tmp_path):
    plain, refined = (caged("a", searched(0, c)) for c in (cage("CCC"), cage("CCC", rmsd=0.5)))
    assert list(merged(tmp_path, [plain], [refined]).best()["rmsd"]) == [0.5]


def test_another_guest_of_the_same_name_stays_apart(tmp_path):
    one, other = (caged("a", searched(0, cage("CCC")), guest=guest) for guest in ("CO", "CN"))
    results = merged(tmp_path, [one, uncaged("a_2")], [other])
    assert list(results.best()["substrate"]) == ["a", "a_3"]
    assert "another guest is called a" in results.status()[2].warnings[-1]


def test_runs_with_other_settings_keep_their_cages_and_their_settings(tmp_path):
    first = written(tmp_path / "1.h5", caged("a", searched(0, cage("CCCC"))))
    second = written(
        tmp_path / "2.h5", caged("a", searched(0, cage("CCC"))), settings=replace(SETTINGS, seed=8)
    )
    merge([first, second], first)
    assert [(row["smiles"], row["set"]) for row in Results(first).best()] == [("CCC", 1), ("CCCC", 0)]
    with h5py.File(first) as file:
        assert [json.loads(file["origins/settings"][n])["seed"] for n in file["sets/origin"]] == [7, 8]


def test_a_crash_outweighs_a_search_that_found_nothing():
    parts = [uncaged("a", "no_cage", "no path"), uncaged("a", "failed", "crashed")] * 2
    joined = join_outcomes(parts)
    assert (joined.status, joined.reason) == ("failed", "crashed")


def test_models_and_unknown_versions_are_refused(stored, tmp_path):
    other = written(tmp_path / "other.h5", settings=replace(SETTINGS, model="physical"))
    with pytest.raises(CagecoreError, match=r"other.h5: cannot mix its model 'physical' with 'paper'"):
        merge([stored, other], tmp_path / "all.h5")
    with h5py.File(other, "r+") as file:
        file.attrs["format_version"] = 9
    with pytest.raises(CagecoreError, match=r"other.h5: format version 9"):
        merge([stored, other], tmp_path / "all.h5")
    assert list(tmp_path.iterdir()) == [other]
