"""The way into the search."""

import sys
from dataclasses import replace
from functools import cache

import numpy as np
from filelock import FileLock
from numba.core import event

from cagecore._core.design import Layout, Pattern, SearchResult
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool, SerialPool
from cagecore._core.settings import Settings
from cagecore._geometry.jit import cache_root
from cagecore._models.model import Model
from cagecore._models.paper import paper_model
from cagecore._search.default import search_trees


def search(guest: Molecule, layout: Layout, model: Model, settings: Settings, pool: Pool) -> SearchResult:
    """The same on any number of ranks, unless the time limit fires."""
    if settings.strategy == "paper":
        from cagecore._search.published.strategy import search_published

        return search_published(guest, layout, model, settings, pool)
    return search_trees(guest, layout, model, settings, pool)


class _Announcer(event.Listener):
    said = False

    def on_start(self, event: event.Event) -> None:
        if not self.said:
            print(f"cagecore: compiling the search kernels, once, into {cache_root()}", file=sys.stderr)
            self.said = True

    def on_end(self, event: event.Event) -> None:
        pass


def compile_kernels(settings: Settings) -> None:
    """Load the kernels from the disk cache. If they are not there, one process compiles while others wait."""
    _load_kernels(settings.strategy)


@cache
def _load_kernels(strategy: str) -> None:
    model = paper_model(1.8)
    methylene = model.connectors[0]

    def methane_at(x: float, y: float) -> Molecule:
        return replace(methylene.molecule, xyz=methylene.molecule.xyz + np.array([x, y, 0.0]))

    layout = Layout(tuple(Pattern(replace(methylene, molecule=methane_at(0, y))) for y in (-4, 0, 4)))
    settings = Settings(strategy=strategy, effort="quick", keep=1, max_length=6, max_cages=1)  # type: ignore[arg-type]
    with FileLock(cache_root() / "compiling.lock"), event.install_listener("numba:compile", _Announcer()):
        search(methane_at(5, 0), layout, model, settings, SerialPool())
