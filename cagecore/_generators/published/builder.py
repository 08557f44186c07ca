"""All the cages of one interconnection tree."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from cagecore._core.design import Counters, Link, LinkPath
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._generators.published import backtrack
from cagecore._generators.published.state import (
    DEEPEST_PATH,
    GUIDED_PATH,
    NO_PATH,
    PARTIAL_PATHS,
    PATH,
    PATHS,
    make_state,
    max_length,
)
from cagecore._paths.scene import Scene
from cagecore._trees.chunks import Tree

Shape = tuple[Tree, tuple[int, ...]]  # with the level at which each path starts: one molecule

_SPARE = 8  # symmetric patterns make one molecule of several shapes, so more than `keep` are held
_VOXELS_BETWEEN_CLOCKS = 40_000_000  # at worst, since each step may search the whole grid


@dataclass
class Tally:
    """The work done, and the best conformation of each of the best shapes."""

    keep: int
    counters: Counters = field(default_factory=Counters)
    cages_by_size: Counter[int] = field(default_factory=Counter)  # by `path_atoms`
    least_nrmsd: float = math.inf  # at any size
    best: dict[Shape, tuple[int, float, tuple[LinkPath, ...]]] = field(default_factory=dict)

    def add(self, other: "Tally") -> None:
        for name, count in vars(other.counters).items():
            setattr(self.counters, name, getattr(self.counters, name) + count)
        self.cages_by_size += other.cages_by_size
        self.least_nrmsd = min(self.least_nrmsd, other.least_nrmsd)
        self.best |= other.best
        self.trim()

    def trim(self) -> None:
        self.best = dict(sorted(self.best.items(), key=lambda item: item[1][:2])[: _SPARE * self.keep])


@dataclass(frozen=True)
class Attempt:
    tally: Tally
    exhausted: bool
    timed_out: bool
    failed_link: Link | None  # the first for which no path was ever built


class Builder:
    """Holds one rank's working memory. What it returns does not depend on the trees that came before."""

    def __init__(self, scene: Scene, n_paths: int, settings: Settings, is_late: Callable[[], bool]) -> None:
        self._scene, self._settings, self._is_late = scene, settings, is_late
        self._state = make_state(scene, n_paths, settings)
        searches = 1 if self._state.guide.multi_target else settings.samples
        self._steps = 1 + _VOXELS_BETWEEN_CLOCKS // (searches * len(self._state.guide.bare))

    def build(self, tree: Tree, max_cages: int) -> Attempt:
        """The links are built in turn, each from its first endpoint."""
        ends = [end for link in tree for end in link]
        self._reset(ends)
        carbons, cursor = self._scene.carbons[ends], self._state.stack.cursor
        tally, status, timed_out = Tally(cages_to_keep(self._settings)), backtrack.PAUSED, False
        while status != backtrack.EXHAUSTED and tally.counters.cages_found < max_cages:
            if timed_out := self._is_late():
                break
            status = backtrack.advance(self._state, carbons, self._steps)
            if status == backtrack.CAGE:
                self._record_cage(tree, tally)
        tally.trim()
        tally.counters = Counters(
            int(cursor[PARTIAL_PATHS]), int(cursor[PATHS]), 1, tally.counters.cages_found
        )
        exhausted = status == backtrack.EXHAUSTED
        failed_link = tree[cursor[DEEPEST_PATH]] if exhausted and not tally.best else None
        return Attempt(tally, exhausted, timed_out, failed_link)

    def _reset(self, ends: list[int]) -> None:
        stack = self._state.stack
        stack.cursor[:] = 0
        stack.cursor[PATH] = stack.cursor[GUIDED_PATH] = NO_PATH
        stack.anchors[:] = self._scene.anchors[ends]
        stack.longest[:] = max_length(self._settings)
        self._state.obstacles.replaced[:] = self._scene.obstacles.bonds[ends].min(axis=0)

    def _record_cage(self, tree: Tree, tally: Tally) -> None:
        levels, nrmsds = self._state.stack.base.tolist(), self._state.stack.nrmsd.tolist()
        size, nrmsd = 3 * levels[-1] - 2 * len(tree), sum(nrmsds) / len(tree)
        tally.counters.cages_found += 1
        tally.cages_by_size[size] += 1
        tally.least_nrmsd = min(tally.least_nrmsd, nrmsd)
        shape = tree, tuple(levels)
        if shape not in tally.best or nrmsd < tally.best[shape][1]:
            atoms = self._state.obstacles.placed.xyz[2 * len(tree) :]
            paths = (
                LinkPath(*link, (0,) * (top - base), atoms[3 * base : 3 * top].copy(), error)
                for link, base, top, error in zip(tree, levels, levels[1:], nrmsds, strict=False)
            )
            tally.best[shape] = size, nrmsd, tuple(paths)
            if len(tally.best) > 2 * _SPARE * tally.keep:
                tally.trim()
