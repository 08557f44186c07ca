"""What the generators that join patterns by paths do round their search."""

import gc
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from cagecore._cages.finish import finish_cages
from cagecore._cages.verify import GeometryCheck
from cagecore._core.context import Context
from cagecore._core.design import Layout, Pattern, SearchResult
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool
from cagecore._core.records import SetResult
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._generators.protocol import Task
from cagecore._geometry.jit import compile_once
from cagecore._models.model import Model
from cagecore._models.paper import paper_model

# Its result is the same on any number of ranks, unless the time limit fires.
Search = Callable[[Molecule, Layout, Model, Settings, Pool], SearchResult]


def join_set(
    guest: Molecule, task: Task, context: Context, model: Model, search: Search, check: GeometryCheck
) -> SetResult:
    """Search the task's set, and finish the best cages that pass `check`. Only the search is timed."""
    start = time.perf_counter()
    found = search(guest, task.subject, model, context.settings, context.pool)
    seconds = time.perf_counter() - start
    cages, reason = finish_cages(found.designs, guest, model, cages_to_keep(context.settings), check)
    return replace(
        task.blank, cages=tuple(cages), progress=found.progress, search_seconds=seconds, reason=reason
    )


@cache
def compile_on_toy(exercise: Callable[[Molecule, Layout, Model], object]) -> None:
    """Load or compile the kernels that `exercise` calls, given three methanes round a fourth as guest."""
    model = paper_model(1.8)
    methylene = model.connectors[0]

    def methane_at(x: float, y: float) -> Molecule:
        return replace(methylene.molecule, xyz=methylene.molecule.xyz + np.array([x, y, 0.0]))

    def run() -> None:
        layout = Layout(tuple(Pattern(replace(methylene, molecule=methane_at(0, y))) for y in (-4, 0, 4)))
        exercise(methane_at(5, 0), layout, model)

    compile_once(run)
    # Each full collection would walk numba's million objects, and stall a round on all the ranks for 0.1 s.
    gc.freeze()
