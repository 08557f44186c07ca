"""Draft many frames cheaply, then rebuild the links of the most promising ones with more care."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cagecore._core.design import CageDesign, Counters, Layout, Link, SearchProgress, SearchResult
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._generators.clock import Clock
from cagecore._generators.frames.building import FrameBuilder
from cagecore._generators.frames.plan import FramePlan, Planner
from cagecore._generators.frames.scoring import ScoredPath, score_plan
from cagecore._geometry.random import random_state
from cagecore._models.model import Model
from cagecore._paths.builder import DEFAULT_MAX_LENGTH

_PLANS = 5  # drawn for each frame that is drafted
_DRAFT_ATTEMPTS = 100
_POLISHED = 1.5  # times `keep`
_MOST_BATCHES = 3  # of drafts, where few succeed
_BICYCLIC = 2


class _Effort(NamedTuple):
    frames: int  # drafted
    polish: int  # attempts for each link of the best of those


_EFFORTS = {"quick": _Effort(24, 300), "standard": _Effort(96, 1200), "thorough": _Effort(600, 5000)}


class _Frame(NamedTuple):
    plan: FramePlan
    pieces: dict[Link, ScoredPath]  # empty if it failed
    score: float
    work: Counters


def search_frames(
    guest: Molecule, layout: Layout, model: Model, settings: Settings, pool: Pool
) -> SearchResult:
    clock, effort, counters = Clock(pool, settings.time_limit), _EFFORTS[settings.effort], Counters()
    planner = Planner(
        guest, layout, model, _BICYCLIC if settings.macrocycles is None else settings.macrocycles
    )
    # Paths between lifted hubs cannot rest on the guest.
    model = replace(model, resting=model.resting + planner.surface.lift)

    def build(plan: FramePlan, pieces: dict[Link, ScoredPath], attempts: int, number: int) -> _Frame:
        random = random_state(settings.seed, number, attempts)
        builder = FrameBuilder(guest, plan, model, settings.max_length or DEFAULT_MAX_LENGTH, random)
        pieces = builder.build(pieces, attempts)
        work = Counters(builder.partial_paths, builder.paths)
        return _Frame(plan, pieces, builder.scorer.score(pieces.values()), work)

    def draft(number: int) -> _Frame | None:
        rng = np.random.default_rng([settings.seed, number])
        plan = max(filter(None, (planner.plan(rng) for _ in range(_PLANS))), key=score_plan, default=None)
        return build(plan, {}, _DRAFT_ATTEMPTS, number) if plan else None

    def polish(task: tuple[int, _Frame]) -> _Frame:
        return build(task[1].plan, task[1].pieces, effort.polish, task[0])

    def best_first(frames: list[_Frame]) -> list[_Frame]:
        counters.partial_paths += sum(frame.work.partial_paths for frame in frames)
        counters.paths += sum(frame.work.paths for frame in frames)
        return sorted((frame for frame in frames if frame.pieces), key=lambda frame: -frame.score)

    wanted, drafts = math.ceil(_POLISHED * cages_to_keep(settings)), list[_Frame]()
    for batch in range(_MOST_BATCHES):
        if len(drafts) < min(wanted, effort.frames // 4):
            numbers = range(batch * effort.frames, (batch + 1) * effort.frames)
            drafts += best_first([frame for _, frame in clock.run(draft, numbers) if frame])
            counters.trees_tried += len(numbers)
    counters.cages_found = len(drafts)
    drafts = sorted(drafts, key=lambda frame: -frame.score)[:wanted]
    polished = clock.run(polish, list(enumerate(drafts)))
    # A draft that the time limit left unpolished is still a cage.
    done = {number for (number, _), _ in polished}
    frames = best_first([frame for _, frame in polished]) + [f for i, f in enumerate(drafts) if i not in done]
    designs = [CageDesign(f.plan.layout, tuple(piece.path for piece in f.pieces.values())) for f in frames]
    return SearchResult(designs, SearchProgress("time_limit" if clock.expired else "effort", -1, counters))
