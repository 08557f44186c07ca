"""The way into the search."""

import gc
from dataclasses import replace
from functools import cache
from typing import Literal

import numpy as np

from cagecore._core.design import Layout, Pattern, SearchResult
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool, SerialPool
from cagecore._core.settings import Settings
from cagecore._geometry.jit import compile_once
from cagecore._geometry.random import random_state
from cagecore._models.model import Model
from cagecore._models.paper import paper_model
from cagecore._paths.connectors import connector_tables
from cagecore._paths.sequences import draw_sequences
from cagecore._search.default import search_trees


def search(guest: Molecule, layout: Layout, model: Model, settings: Settings, pool: Pool) -> SearchResult:
    """The same on any number of ranks, unless the time limit fires."""
    if settings.strategy == "paper":
        from cagecore._search.published.strategy import search_published

        return search_published(guest, layout, model, settings, pool)
    if not model.bent_closure:
        from cagecore._search.closed.search import search_frames

        return search_frames(guest, layout, model, settings, pool)
    return search_trees(guest, layout, model, settings, pool)


def compile_kernels(settings: Settings) -> None:
    """Load the kernels that `search` needs, compiling them if they are not in the disk cache."""
    _load_kernels(settings.strategy)


@cache
def _load_kernels(strategy: Literal["default", "paper"]) -> None:
    """A search on three methanes calls every kernel."""
    model = paper_model(1.8)
    methylene = model.connectors[0]

    def methane_at(x: float, y: float) -> Molecule:
        return replace(methylene.molecule, xyz=methylene.molecule.xyz + np.array([x, y, 0.0]))

    def exercise() -> None:
        layout = Layout(tuple(Pattern(replace(methylene, molecule=methane_at(0, y))) for y in (-4, 0, 4)))
        settings = Settings(strategy=strategy, effort="quick", keep=1, max_length=6, max_cages=1)
        search(methane_at(5, 0), layout, model, settings, SerialPool())
        if strategy == "default":
            draw_sequences(connector_tables(model), (0, 0), (4.0, 6.0), (1, 6), random_state(0))

    compile_once(exercise)
    # Each full collection would walk numba's million objects, and stall a round on all the ranks for 0.1 s.
    gc.freeze()
