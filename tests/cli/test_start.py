"""A command imports only what it needs, since imports are most of its time."""

import os
import re

from cagecore._core.settings import Settings
from cagecore._search.run import compile_kernels
from tests.conftest import ROOT


def imported(cli, *arguments):
    done = cli(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    modules = set(re.findall(r"^import time:.*\| +(\S+)$", done.stderr, re.MULTILINE))
    assert "click" in modules
    return modules


def test_help_loads_no_heavy_library(cli):
    assert not imported(cli, "--help") & {"numpy", "yaml", "jsonschema"}


def test_a_query_loads_no_chemistry(cli):
    modules = imported(cli, "best", ROOT / "tests/results/version_1.h5")
    assert not modules & {"rdkit", "numba", "pandas", "scipy", "jsonschema"}


def test_a_warm_build_loads_its_kernels_without_the_compiler(cli, tmp_path):
    compile_kernels(Settings())
    (tmp_path / "guest.smi").write_text("OCCO\n")
    modules = imported(cli, "build", tmp_path / "guest.smi", "-o", tmp_path / "cages.h5")
    assert "numba" in modules
    assert not modules & {"numba.np.arraymath", "scipy.linalg", "gemmi"}
