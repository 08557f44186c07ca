"""A command imports only what it needs, since imports are most of its time."""

import csv
import os
import re

from cagecore._core.settings import Settings
from cagecore._generators.trees.cages import compile_kernels
from tests.campaign.support import GUESTS, write_smiles
from tests.results.samples import VERSION_1


def traced(cli, *arguments):
    """The finished command, and the modules that it imported."""
    done = cli(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    modules = set(re.findall(r"^import time:.*\| +(\S+)$", done.stderr, re.MULTILINE))
    assert "click" in modules
    return done, modules


def test_help_needs_no_heavy_library(cli):
    _, modules = traced(cli, "--help")
    assert not modules & {"numpy", "yaml", "jsonschema"}


def test_best_needs_no_heavy_library(cli):
    for style in ("table", "csv"):
        done, modules = traced(cli, "best", VERSION_1, "--format", style)
        assert modules & {"h5py", "rdkit", "pandas", "scipy", "numba", "jsonschema"} == {"h5py"}
    assert [row["n_atoms"] for row in csv.DictReader(done.stdout.splitlines())] == ["76", "40"]


def test_a_warm_build_on_one_rank_needs_no_compiler_mpi_or_snakemake(cli, tmp_path):
    compile_kernels(Settings())
    substrates = write_smiles(tmp_path / "guests.smi", {"glycol": GUESTS["glycol"]})
    done, modules = traced(cli, "build", substrates, "-o", tmp_path / "out.h5", "--effort=quick", "--sets=1")
    said = done.stdout + done.stderr
    assert "1 of 1 substrates have a cage" in said
    assert "mpi4py" not in said
    assert "snakemake" not in said
    assert "numba" in modules
    assert not modules & {"numba.np.arraymath", "scipy.linalg", "gemmi"}
