"""Fixtures for all the tests."""

import csv
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of third-party data and the independent judge, which the project does not ship."""
    folder = Path(os.environ.get("CAGECORE_REFERENCE", ROOT.parent / "shared"))
    if not (folder / "judge").is_dir():
        pytest.skip("the reference data and judge are absent; set CAGECORE_REFERENCE to their folder")
    return folder


@pytest.fixture(scope="session")
def authors(reference):
    """The authors' 20 layouts by name: the files `guest` and `layout`, and the figures `known` of each."""

    def case(row):
        stem = reference / "data/authors/demos_realSubstrat" / row["name"] / row["name"]
        return SimpleNamespace(guest=Path(f"{stem}.mol2"), layout=Path(f"{stem}_moc0.mol2"), known=row)

    with (reference / "data/cages.tsv").open() as table:
        cases = {row["name"]: case(row) for row in csv.DictReader(table, delimiter="\t")}
    assert len(cases) == 20
    return cases


@pytest.fixture(scope="session")
def judge(reference):
    """Run one of the judge's scripts, which must succeed, and give what it prints."""

    def run(script, *arguments):
        command = [sys.executable, reference / "judge" / script, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def cli():
    """Run the real command."""

    def run(*arguments, check=True, **options):
        command = [sys.executable, "-m", "cagecore", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, **options)
        assert "Traceback" not in done.stderr, done.stderr
        assert not check or done.returncode == 0, done.stderr
        return done

    return run
