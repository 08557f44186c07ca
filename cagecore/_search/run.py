"""For `_campaign`, until it runs from the table of generators."""

from cagecore._core.design import Layout, SearchResult
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool
from cagecore._core.settings import Settings
from cagecore._generators.frames.search import search_frames
from cagecore._generators.published.strategy import search_published
from cagecore._generators.table import generator_for
from cagecore._generators.trees.search import search_trees
from cagecore._models.model import Model


def search(guest: Molecule, layout: Layout, model: Model, settings: Settings, pool: Pool) -> SearchResult:
    searches = {"paper": search_published, "default": search_trees if model.bent_closure else search_frames}
    return searches[settings.strategy](guest, layout, model, settings, pool)


def compile_kernels(settings: Settings) -> None:
    if step := generator_for(settings).compile:
        step(settings)
