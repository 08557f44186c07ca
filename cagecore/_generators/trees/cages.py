"""The default search, as a generator's steps."""

from cagecore._cages.chains import chain_faults
from cagecore._core.context import Context
from cagecore._core.design import Layout
from cagecore._core.molecule import Molecule
from cagecore._core.pool import SerialPool
from cagecore._core.records import SetResult
from cagecore._core.settings import Settings
from cagecore._generators.joining import compile_on_toy, join_set
from cagecore._generators.protocol import Task
from cagecore._generators.trees.search import search_trees
from cagecore._models.model import Model
from cagecore._models.paper import paper_model


def make_cages(guest: Molecule, task: Task, context: Context) -> SetResult:
    return join_set(guest, task, context, paper_model(context.settings.clearance), search_trees, chain_faults)


def compile_kernels(settings: Settings) -> None:
    compile_on_toy(_search_briefly)


def _search_briefly(guest: Molecule, layout: Layout, model: Model) -> None:
    search_trees(guest, layout, model, Settings(effort="quick", keep=1, max_length=6), SerialPool())
