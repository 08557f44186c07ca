import shutil

import h5py
import numpy as np
import pytest

from cagecore._core.errors import CagecoreError
from cagecore._results.results import Results
from cagecore._results.source import Source
from cagecore._results.status import SubstrateStatus, count_reasons
from tests.results.samples import uncaged, written


@pytest.fixture(scope="module")
def results(stored):
    with Results(stored) as opened:
        yield opened


@pytest.mark.parametrize(
    ("query", "smiles"),
    [
        ({}, "CC(C)C CCCC CCCCC CCCCCC CCC CCCO"),
        ({"top": 1}, "CC(C)C CCC"),
        ({"top": 3, "overall": True}, "CCC CCCO CC(C)C"),
        ({"substrate": "second"}, "CCC CCCO"),
        ({"substrate": "second", "sort": "nrmsd", "top": 1}, "CCCO"),
        ({"substrate": "broken"}, ""),
        ({"top": 1, "where": "n_atoms > 14"}, "CCCCC"),
        ({"where": ["n_atoms<=14", "nrmsd<0.3"]}, "CC(C)C CCCO"),
        ({"where": "hbonds_kept<3"}, "CCCO"),
        ({"where": "rmsd!=9"}, "CCCCCC CCC CCCO"),
        ({"where": "stop=effort"}, "CC(C)C"),
        ({"where": "smiles == 'CCCC'"}, "CCCC"),
        ({"where": ["refined=false", "refine_reason!="]}, "CCCCC"),
        ({"sort": "-n_atoms", "top": 1}, "CCCCCC CCCO"),
        ({"sort": "-substrate,-nrmsd", "overall": True, "top": 3}, "CCC CCCO CCCC"),
        ({"sort": "hbonds_kept", "overall": True, "top": 4}, "CCCO CCC CCCCCC CC(C)C"),
        ({"sort": "-interaction_energy", "overall": True, "top": 4}, "CCC CCCO CCCCCC CC(C)C"),
        # Bonds kept beat bonds lost, which beat a repelled guest, which beats not being refined.
        ({"sort": "hold", "overall": True}, "CCCCCC CCCO CCC CC(C)C CCCC CCCCC"),
        ({"sort": "hold", "top": 1}, "CCCCCC CCCO"),
    ],
)
def test_choosing_cages(results, query, smiles):
    assert list(results.best(**query)["smiles"]) == smiles.split()


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"substrate": "FIRST"}, "no substrate is called 'FIRST'; did you mean 'first'"),
        ({"sort": "atoms"}, "did you mean 'n_atoms'"),
        ({"where": "zzz<3"}, "the columns are substrate, set"),
        ({"where": "n_atoms"}, "not a condition"),
        ({"where": "n_atoms<3 or 1"}, "one number"),
        ({"top": 0}, "less than 1"),
    ],
)
def test_a_wrong_query_says_what_is_wrong(results, query, message):
    with pytest.raises(CagecoreError, match=message):
        results.best(**query)


def test_arrays_table_and_molecules_agree(results):
    cages = results.best("first", sort="-n_atoms")
    table, mols = cages.to_pandas(), cages.to_rdkit(with_guest=True)
    assert list(cages["n_atoms"]) == list(table.n_atoms) == [20, 17, 14, 14]
    assert [mol.GetNumAtoms() - 6 for mol in mols] == [mol.GetIntProp("n_atoms") for mol in mols]
    assert list(table.hbonds_kept.isna()) == [False, True, True, True]
    assert np.array_equal(mols[0].GetConformer().GetPositions()[:20], cages.coordinates()[0])


def test_relaxed_coordinates(results):
    cages = results.best("second")
    for built, relaxed in zip(cages.coordinates(), cages.coordinates(relaxed=True), strict=True):
        assert np.allclose(relaxed - built, 0.25)
    with pytest.raises(CagecoreError, match="cage 3 of first has no relaxed coordinates: no MMFF94 types"):
        results.best(where="rank=3").coordinates(relaxed=True)


def test_queries_read_no_coordinates(stored, tmp_path):
    path = shutil.copy(stored, tmp_path)
    with h5py.File(path, "r+") as file:
        for table in ("atoms", "bonds", "relaxed", "guest_atoms"):
            del file[table]
    with Results(path) as results:
        assert len(list(results.best(sort="hold"))) == 6
        assert len(results.status()) == 4
    with pytest.raises(CagecoreError, match="closed"):
        results.best()


def test_scattered_rows_are_read_in_the_order_asked(tmp_path):
    rows = np.array([399, 0, 200, 201, 0, 130])
    with Source(written(tmp_path / "many.h5", *(uncaged(str(n)) for n in range(400)))) as source:
        assert list(source.take("substrates/name", rows)) == [str(n) for n in rows]


def test_status_tells_how_far_the_search_got(results):
    first, broken, second, _ = statuses = results.status()
    assert (first.n_cages, first.path_atoms, first.lower_bound, first.stop) == (4, 14, 10, "effort")
    assert [(row["lower_bound"], row["stop"]) for row in first.sets] == [(7, "exhausted"), (10, "effort")]
    assert (second.lower_bound, second.stop) == (None, "exhausted")
    assert (broken.n_cages, broken.path_atoms, broken.stop) == (0, None, "")
    assert count_reasons(statuses) == [(2, "unreadable", "record N is truncated")]
    assert count_reasons(statuses[:2]) == [(1, "unreadable", "record 2 is truncated")]


def test_reasons_that_quote_the_input_are_counted_together():
    statuses = [
        SubstrateStatus("a", "unreadable", f"the file's line is not SMILES: {t!r}") for t in ("C(", "[X]")
    ]
    assert count_reasons(statuses) == [(2, "unreadable", "the file's line is not SMILES: '...'")]
