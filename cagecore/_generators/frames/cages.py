"""The search for closed frames, as a generator's steps."""

import time
from dataclasses import replace

import numpy as np

from cagecore._core.context import Context
from cagecore._core.design import Layout
from cagecore._core.molecule import Molecule
from cagecore._core.records import SetResult
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._energy import kernels
from cagecore._generators.frames.finishing import finish_frames
from cagecore._generators.frames.scoring import Scorer
from cagecore._generators.frames.search import FrameSearch
from cagecore._generators.joining import compile_on_toy
from cagecore._generators.protocol import Task
from cagecore._geometry.random import random_state
from cagecore._models.library import own_library
from cagecore._models.model import Model
from cagecore._models.physical import physical_model
from cagecore._paths.builder import PathBuilder
from cagecore._paths.connectors import connector_tables
from cagecore._paths.scene import make_scene
from cagecore._paths.sequences import draw_sequences


def make_cages(guest: Molecule, task: Task, context: Context) -> SetResult:
    settings = context.settings
    scorer = Scorer(guest, physical_model(settings.clearance, settings.fragments))
    start = time.perf_counter()
    search = FrameSearch(scorer, settings, task.blank.index, context.pool)
    frames = search.run()
    seconds = time.perf_counter() - start
    cages, reason = finish_frames(frames, scorer, cages_to_keep(settings))
    return replace(
        task.blank, cages=tuple(cages), progress=search.progress, search_seconds=seconds, reason=reason
    )


def check_fragments(context: Context) -> list[str]:
    """Raises if one of the user's fragments cannot be used. There is nothing to warn of."""
    own_library(context.settings.fragments)
    return []


def compile_kernels(settings: Settings) -> None:
    kernels.compile_kernels()
    compile_on_toy(_build_one_link)


def _build_one_link(guest: Molecule, layout: Layout, model: Model) -> None:
    random = random_state(0)
    sequences = draw_sequences(connector_tables(model), np.ones(1), (0, 0), (4.0, 6.0), (1, 6), random)
    PathBuilder(make_scene(guest, layout, model)).build((0, 2), sequences, 1, 1, random)
