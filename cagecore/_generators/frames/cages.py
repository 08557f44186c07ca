"""The search for closed frames, as a generator's steps."""

from cagecore._cages.strain import strain_faults
from cagecore._core.context import Context
from cagecore._core.design import Layout
from cagecore._core.molecule import Molecule
from cagecore._core.records import SetResult
from cagecore._core.settings import Settings
from cagecore._generators.frames.search import search_frames
from cagecore._generators.joining import compile_on_toy, join_set
from cagecore._generators.protocol import Task
from cagecore._geometry.random import random_state
from cagecore._models.model import Model
from cagecore._models.physical import physical_model
from cagecore._paths.builder import PathBuilder
from cagecore._paths.connectors import connector_tables
from cagecore._paths.scene import make_scene
from cagecore._paths.sequences import draw_sequences


def make_cages(guest: Molecule, task: Task, context: Context) -> SetResult:
    model = physical_model(context.settings.clearance, context.settings.fragments)
    return join_set(guest, task, context, model, search_frames, strain_faults)


def compile_kernels(settings: Settings) -> None:
    compile_on_toy(_build_one_link)


def _build_one_link(guest: Molecule, layout: Layout, model: Model) -> None:
    random = random_state(0)
    sequences = draw_sequences(connector_tables(model), (0, 0), (4.0, 6.0), (1, 6), random)
    PathBuilder(make_scene(guest, layout, model)).build((0, 2), sequences, 1, 1, random)
