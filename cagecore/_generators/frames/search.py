"""Draft frames, then improve the leaders one strand at a time while testing how their empty cages fold."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from cagecore._core.design import CageDesign, Counters, LinkPath, SearchProgress
from cagecore._core.pool import Pool
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._generators.clock import Clock
from cagecore._generators.frames.scoring import Frame, Scorer, search_empty
from cagecore._generators.frames.strands import StrandBuilder
from cagecore._generators.frames.walls import Walls, nearby_endpoints
from cagecore._paths.builder import DEFAULT_MAX_LENGTH

T = TypeVar("T")


class _Effort(NamedTuple):
    drafts: int
    rounds: int  # of improvement
    rebuilds: int  # strands that are built afresh in each round
    moves: int  # of one test of a leader's empty cage


# Checked on the guests of benchmarks/physical.py, as are the numbers below.
_EFFORTS = {
    "quick": _Effort(6, 2, 2, 6),
    "standard": _Effort(12, 6, 3, 16),
    "thorough": _Effort(64, 20, 8, 40),
}
_BICYCLIC = 2
_DRAFT_ATTEMPTS, _REBUILD_ATTEMPTS = 400, 1000  # sequences tried for a strand
_MOST_BATCHES = 6  # of drafts, where few close
_RELAXED_A_REBUILD = 2  # of the best strands found
_NEW_ENDPOINT = 0.25  # the chance that an end of a rebuilt strand may move along its wall
_LEADERS = 3


class FrameSearch:
    """Search `index` of a guest. Every rank holds the same frames, and changes them only between rounds."""

    def __init__(self, scorer: Scorer, settings: Settings, index: int, pool: Pool) -> None:
        self._scorer, self._effort, self._keep = scorer, _EFFORTS[settings.effort], cages_to_keep(settings)
        self._clock, self._counters = Clock(pool, settings.time_limit), Counters()
        self._max_length = settings.max_length or DEFAULT_MAX_LENGTH
        macrocycles = _BICYCLIC if settings.macrocycles is None else settings.macrocycles
        self._walls = Walls(scorer.guest, scorer.model.library, macrocycles + 1)
        self._key, self._tasks_begun = (settings.seed, index), 0
        self._frames: list[Frame] = []  # best first, one for each SMILES

    @property
    def progress(self) -> SearchProgress:
        return SearchProgress("time_limit" if self._clock.expired else "effort", -1, self._counters)

    def run(self) -> list[Frame]:
        """All the distinct frames met, best first."""
        effort = self._effort
        for _ in range(_MOST_BATCHES):
            if len(self._frames) < max(_LEADERS, min(self._keep, effort.drafts // 2)):
                self._add(self._in_parallel(self._draft, range(max(effort.drafts, self._keep))))
        self._test(self._frames[: effort.drafts // 3])
        for done in range(effort.rounds if self._frames else 0):
            # Ever fewer of the leaders get the work.
            parents = self._frames[: math.ceil(effort.rebuilds * (1 - done / effort.rounds))]
            tasks = [parents[turn % len(parents)] for turn in range(effort.rebuilds)]
            self._add(self._in_parallel(self._rebuild_a_strand, tasks))
            # A frame may lead only because its empty cage has had too little searching.
            self._test(sorted(self._frames[:_LEADERS], key=lambda frame: frame.moves)[: _LEADERS - 1])
        while untested := [frame for frame in self._frames[: self._keep] if frame.moves < effort.moves]:
            if self._clock.expired:
                break
            self._test(untested)
        self._counters.cages_found = len(self._frames)
        return self._frames

    def _in_parallel(
        self, work: Callable[[T, np.random.Generator, Counters], list[Frame]], subjects: Sequence[T]
    ) -> list[Frame]:
        """The frames that `work` makes of each subject, with random numbers of its own."""

        def task(numbered: tuple[int, T]) -> tuple[list[Frame], Counters]:
            counters = Counters()
            return work(numbered[1], np.random.default_rng([*self._key, numbered[0]]), counters), counters

        results = [
            result for _, result in self._clock.run(task, list(enumerate(subjects, self._tasks_begun)))
        ]
        self._tasks_begun += len(subjects)
        self._counters.partial_paths += sum(counters.partial_paths for _, counters in results)
        self._counters.paths += sum(counters.paths for _, counters in results)
        self._counters.trees_tried += sum(counters.trees_tried for _, counters in results)
        return [frame for frames, _ in results for frame in frames]

    def _add(self, frames: list[Frame]) -> None:
        """Of frames that are the same molecule, the one whose empty cage has had most searching stays."""
        by_smiles = {
            f.cage.smiles: f for f in sorted([*frames, *self._frames], key=lambda frame: frame.moves)
        }
        self._frames = sorted(by_smiles.values(), key=lambda frame: frame.score)

    def _test(self, frames: list[Frame]) -> None:
        moves = self._effort.moves
        self._add(self._in_parallel(lambda frame, rng, _: [search_empty(frame, moves, rng)], frames))

    def _draft(self, number: int, rng: np.random.Generator, counters: Counters) -> list[Frame]:
        """Two new walls, and for each link in turn its best strand."""
        layout = self._walls.draw(rng)
        builder = StrandBuilder(self._scorer, layout, self._max_length, counters)
        waiting, paths = self._walls.links(builder.scene, rng), list[LinkPath]()
        counters.trees_tried += 1
        while waiting:
            if not (strands := builder.best(waiting.pop(0), paths, waiting, _DRAFT_ATTEMPTS, rng)):
                return []
            paths.append(strands[0])
        frame = self._scorer.relax(CageDesign(layout, tuple(paths)), -math.inf, rng)
        return [frame] if frame else []

    def _rebuild_a_strand(self, parent: Frame, rng: np.random.Generator, counters: Counters) -> list[Frame]:
        """New frames that differ from `parent` in one strand."""
        layout, others = parent.design.layout, list(parent.design.paths)
        old = others.pop(rng.integers(len(others)))
        builder = StrandBuilder(self._scorer, layout, self._max_length, counters)
        taken = [end for path in others for end in (path.start, path.end)]
        start, end = (
            int(rng.choice(nearby_endpoints(builder.scene, end, taken)))
            if rng.random() < _NEW_ENDPOINT
            else end
            for end in (old.start, old.end)
        )
        to_beat = self._frames[:_LEADERS][-1].score
        known, frames = {frame.cage.smiles for frame in self._frames}, []
        for strand in builder.best((start, end), others, [], _REBUILD_ATTEMPTS, rng)[:_RELAXED_A_REBUILD]:
            counters.trees_tried += 1
            frame = self._scorer.relax(CageDesign(layout, (*others, strand)), to_beat, rng)
            if frame and frame.cage.smiles not in known:
                frames.append(frame)
        return frames
