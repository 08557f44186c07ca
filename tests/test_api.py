"""The public API."""

import json
import re
import sys
from pathlib import Path

import pytest

import cagecore
from tests.campaign.support import GUESTS, QUICK, contents, run, write_smiles
from tests.interface import interface


def test_every_public_name_is_there_and_documented():
    assert set(cagecore.__all__) < set(dir(cagecore))
    assert all(getattr(cagecore, name).__doc__ for name in cagecore.__all__)
    assert cagecore.__version__[0].isdigit()
    with pytest.raises(AttributeError):
        cagecore.Path  # noqa: B018


def test_all_that_the_first_release_offered_is_kept():
    released, now = json.loads(Path(__file__).with_name("interface_0_1_0.json").read_text()), interface()
    lost = {
        name: [trait for trait in old if trait not in now.get(name, ())] for name, old in released.items()
    }
    # No order means `rank` for every file that the first release could make, as test_version_1.py checks.
    assert {name: traits for name, traits in lost.items() if traits} == {
        "Results.best(sort)": ["keyword-only, 'rank'"],
        "cagecore best --sort": ["value, 'rank'"],
        "cagecore export --sort": ["value, 'rank'"],
    }
    newly_required = [name for name in now.keys() - released if now[name][0].endswith("required")]
    assert not {re.sub(r"\(.*| \S+$", "", name) for name in newly_required} & released.keys()


def test_reading_results_loads_no_heavy_library():
    script = "import sys, cagecore; cagecore.Results; print(*sys.modules)"
    loaded = set(run([sys.executable, "-c", script]).stdout.split())
    assert "h5py" in loaded
    assert not loaded & {"numba", "mpi4py", "snakemake", "rdkit", "pandas"}


def test_the_functions_work_in_a_chain(tmp_path):
    settings = cagecore.Settings(**QUICK)
    names = ("glycol", "urea")
    files = [write_smiles(tmp_path / f"{name}.smi", {name: GUESTS[name]}) for name in names]
    assert [substrate.formula for substrate in cagecore.inspect(files)] == ["C2H6O2", "CH4N2O"]

    parts = [file.with_suffix(".h5") for file in files]
    for file, part in zip(files, parts, strict=True):
        cagecore.build(file, part, settings).close()
    cagecore.merge(parts, tmp_path / "all.h5").close()
    assert contents(tmp_path / "all.h5") == contents(parts[0]) + contents(parts[1])

    with cagecore.refine(tmp_path / "all.h5", top=1) as results:
        assert results.settings == settings
        assert results.best(where="rank==1")["refined"].tolist() == [True, True]
    cagecore.report(tmp_path / "all.h5", tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text(encoding="utf-8").lower().startswith("<!doctype html>")
