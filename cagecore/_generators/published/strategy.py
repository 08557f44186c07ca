"""Trees in turn, with early edge removal.

The method is sequential: a link that fails removes later trees. Ranks therefore build a round of trees
ahead, and the attempts are accepted in order, so that the outcome is that of one rank.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from cagecore._core.arrays import Bools, Ints
from cagecore._core.design import CageDesign, Layout, Link, SearchProgress, SearchResult, Stop
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._generators.published.builder import Attempt, Builder, Tally
from cagecore._generators.published.order import can_join, check_trees_fit, ordered_trees, still_allowed
from cagecore._generators.published.positions import STRIDE
from cagecore._generators.published.state import max_length
from cagecore._geometry.points import distances
from cagecore._models.model import Model
from cagecore._paths.scene import make_scene
from cagecore._trees.chunks import Tree
from cagecore._trees.listing import list_trees

_ROUND = 64  # trees
_BLOCKS_A_ROUND = 64  # bounds the time between looks at the clock when few trees are left


def search_published(
    guest: Molecule, layout: Layout, model: Model, settings: Settings, pool: Pool
) -> SearchResult:
    """The best designs that the paper's algorithms find before `max_cages` or the time limit."""
    tally, stop = tally_cages(guest, layout, model, settings, pool)
    designs = [CageDesign(layout, paths) for _, _, paths in tally.best.values()]
    return SearchResult(designs, SearchProgress(stop, counters=tally.counters))


def tally_cages(
    guest: Molecule,
    layout: Layout,
    model: Model,
    settings: Settings,
    pool: Pool,
    clock: Callable[[], float] = time.monotonic,
) -> tuple[Tally, Stop]:
    """The search, with all that the paper's tables report of it."""
    deadline = clock() + settings.time_limit

    def is_late() -> bool:
        return clock() > deadline

    sizes = layout.part_sizes
    if settings.trees == "ordered":
        check_trees_fit(sizes)
    scene = make_scene(guest, layout, model)
    weights = distances(scene.carbons, scene.carbons)
    # A link that no path can span would be found out only after all the ways of building those before it.
    allowed = weights <= STRIDE * (max_length(settings) + 2)
    if settings.trees == "ordered":
        blocks = ordered_trees(sizes, weights, allowed)
    else:
        blocks = list_trees(sizes, allowed=allowed, block_size=_ROUND)
    builder = Builder(scene, len(sizes) - 1, settings, is_late)
    queue, total = _Queue(blocks, allowed), Tally(cages_to_keep(settings))
    while queue.refill():
        round_ = _Round(builder, settings, settings.max_cages - total.counters.cages_found)
        waiting = [tree for tree, attempt in queue.attempts.items() if attempt is None]
        queue.attempts.update(zip(waiting, pool.map(round_.attempt, waiting), strict=True))
        if stop := _accept(queue, total, settings):
            return total, stop
        if not waiting and not can_join(scene.parts, allowed):
            break
        # One rank reads the clock for all, or they might not stop in the same round.
        if not waiting and pool.map(lambda _: is_late(), [None])[0]:
            return total, "time_limit"
    return total, "exhausted"


class _Queue:
    """The next trees in order, and the attempts at them that are not accepted yet."""

    def __init__(self, blocks: Iterator[Ints], allowed: Bools) -> None:
        self.attempts: dict[Tree, Attempt | None] = {}
        self._blocks, self._allowed = blocks, allowed
        self._rest: Ints = np.empty((0, 1, 2), int)

    def refill(self) -> bool:
        """Take in more trees, and tell whether any may be left."""
        for _ in range(_BLOCKS_A_ROUND):
            self._rest = still_allowed(self._rest, self._allowed)
            room = _ROUND - len(self.attempts)
            for tree in np.sort(self._rest[:room], axis=2).tolist():
                self.attempts[tuple(sorted(map(tuple, tree)))] = None
            self._rest = self._rest[room:]
            if len(self.attempts) == _ROUND:
                break
            if (block := next(self._blocks, None)) is None:
                return bool(self.attempts)
            self._rest = block
        return True

    def remove(self, link: Link) -> None:
        self._allowed[link] = self._allowed[link[::-1]] = False
        self.attempts = {tree: attempt for tree, attempt in self.attempts.items() if link not in tree}


@dataclass
class _Round:
    """What one rank has seen in a round. It puts off the trees that will probably not be needed."""

    builder: Builder
    settings: Settings
    cages_wanted: int
    failed: set[Link] = field(default_factory=set)
    timed_out: bool = False

    def attempt(self, tree: Tree) -> Attempt | None:
        if self.timed_out or self.cages_wanted == 0 or self.failed.intersection(tree):
            return None
        attempt = self.builder.build(tree, self.cages_wanted)
        self.cages_wanted -= attempt.tally.counters.cages_found
        self.timed_out = attempt.timed_out
        if attempt.failed_link and self.settings.edge_removal:
            self.failed.add(attempt.failed_link)
        return attempt


def _accept(queue: _Queue, total: Tally, settings: Settings) -> Stop | None:
    """Add to `total` the attempts that one rank would have made too, up to the first that is missing."""
    timed_out = any(attempt and attempt.timed_out for attempt in queue.attempts.values())
    while queue.attempts:
        tree, attempt = next(iter(queue.attempts.items()))
        wanted = settings.max_cages - total.counters.cages_found
        if attempt and not _is_exact(attempt, wanted):
            attempt = queue.attempts[tree] = None
        if attempt is None and not timed_out:
            break
        del queue.attempts[tree]
        if attempt is None:  # there will be no other round to make up for it
            continue
        total.add(attempt.tally)
        if total.counters.cages_found == settings.max_cages:
            return "max_cages"
        if attempt.failed_link and settings.edge_removal:
            queue.remove(attempt.failed_link)
    return "time_limit" if timed_out else None


def _is_exact(attempt: Attempt, wanted: int) -> bool:
    """Whether the attempt stopped where it would have, had it known how many cages were wanted."""
    found = attempt.tally.counters.cages_found
    return found < wanted if attempt.exhausted or attempt.timed_out else found == wanted
