"""The work of the `search` stage: run one of the generator's tasks."""

import time
from dataclasses import replace

import numpy as np

from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage, SetResult
from cagecore._generators.protocol import Task
from cagecore._generators.table import generator_for


def search(guest: Molecule, task: Task, context: Context) -> SetResult:
    start = time.perf_counter()
    result: SetResult = generator_for(context.settings).make_cages(guest, task, context)
    seconds = result.search_seconds or time.perf_counter() - start
    return replace(result, cages=tuple(map(_as_stored, result.cages)), search_seconds=seconds)


def _as_stored(cage: Cage) -> Cage:
    """In the result file's precision, so that a later stage gives the same in a campaign as on the file."""
    xyz = cage.molecule.xyz.astype(np.float32).astype(np.float64)
    return replace(cage, molecule=replace(cage.molecule, xyz=xyz))
