"""Fixtures for all the tests."""

import os
import subprocess
import sys
from pathlib import Path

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
def cli():
    """Run the real command."""

    def run(*arguments, check=True, **options):
        command = [sys.executable, "-m", "cagecore", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, **options)
        assert "Traceback" not in done.stderr, done.stderr
        assert not check or done.returncode == 0, done.stderr
        return done

    return run
