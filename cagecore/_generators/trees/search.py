"""The default search: in rounds, solve the links that matter, find the lightest trees, realise them."""

import math

import numpy as np

from cagecore._core.design import (
    CageDesign,
    Counters,
    Layout,
    LinkPath,
    Pattern,
    SearchProgress,
    SearchResult,
    Stop,
)
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._generators.clock import Clock
from cagecore._generators.trees.catalogue import Catalogue
from cagecore._generators.trees.effort import EFFORTS
from cagecore._generators.trees.lightest import Chunks
from cagecore._generators.trees.links import LinkSolver
from cagecore._generators.trees.realise import Realiser
from cagecore._models.model import Model
from cagecore._paths.builder import DEFAULT_MAX_LENGTH, PathBuilder
from cagecore._paths.scene import make_scene
from cagecore._trees.bounds import NO_LINK, link_bounds, priced_graph
from cagecore._trees.chunks import Tree
from cagecore._trees.count import count_trees

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_SPARE = 2  # times `keep`: different designs can be the same molecule
_RESCUES = 8  # extra rounds for a set that has no cage
_RESCUES_A_SOLVE = 4  # of those rounds, for each that also looks for new paths
_DROPPED_SHARE = 0.12  # of the patterns, when even those rounds fail
_RESCUE_TREES = 3  # realised in each
_STUCK_COST = 3.0  # carbons added to a link's weight each time that it finds no path beside the others
_RETRIES_A_TREE = 8  # before the next collided tree joins in
_DIVERSIFIED_TREES = 3
_EARLY_SHARE = 8  # an early round realises this many times fewer trees than the last
_DIVERSIFY = 16  # times the last round's attempts, since the path that fits may be a rare one
_NEGLIGIBLE = 1e-3  # of weight


def search_trees(
    guest: Molecule, layout: Layout, model: Model, settings: Settings, pool: Pool
) -> SearchResult:
    """The smallest designs found that join the layout's patterns, or most of them if all cannot be."""
    if len(layout.patterns) < 2 or not count_trees(layout.part_sizes):
        return SearchResult([], SearchProgress())
    clock, counters = Clock(pool, settings.time_limit), Counters()
    while True:
        search = _Search(guest, layout, model, settings, clock, counters)
        result = search.run()
        if result.designs or layout.imported or clock.expired:
            return result
        # A crowded set may leave some endpoint no way out. A cage on most of it is better than none.
        layout = Layout(search.least_troubled_patterns())
        if len(layout.patterns) < 2:
            return result


class _Search:
    """Every rank holds the same state, and changes it only from results that all ranks share."""

    def __init__(
        self,
        guest: Molecule,
        layout: Layout,
        model: Model,
        settings: Settings,
        clock: Clock,
        counters: Counters,
    ) -> None:
        self._clock, self._effort = clock, EFFORTS[settings.effort]
        self._layout, self._wanted, self._counters = layout, _SPARE * cages_to_keep(settings), counters
        builder = PathBuilder(make_scene(guest, layout, model))
        self._parts = builder.scene.parts
        max_length = settings.max_length or DEFAULT_MAX_LENGTH
        self._catalogue = Catalogue(builder.scene, max_length, self._effort.variants)
        self._links = LinkSolver(builder, self._catalogue, self._clock, settings.seed, self._counters)
        self._chunks = Chunks(layout.part_sizes, self._parts, self._effort.nodes, self._clock)
        self._realiser = Realiser(builder, self._catalogue, self._effort.repairs, settings.seed)
        self._tried: dict[Tree, float] = {}  # with the catalogue's weight at the time
        self._cages: dict[Tree, tuple[float, tuple[LinkPath, ...]]] = {}
        self._times_stuck = np.zeros_like(self._catalogue.weights)
        self._untried = 0.0  # no untried tree of solved links is lighter

    def run(self) -> SearchResult:
        effort = self._effort
        *early, last = effort.attempts
        for attempts in early:
            self._links.solve(attempts, self._fewest_carbons())
            self._try_lightest(count=2 + effort.trees // _EARLY_SHARE, wanted=1)
        self._links.solve(last, self._fewest_carbons())
        self._try_lightest(self._wanted + effort.trees, self._wanted)
        if self._cages:
            self._retry_collided_trees()
        else:
            self._rescue()
        best = sorted(self._cages.values(), key=lambda cage: cage[0])[: self._wanted]
        return SearchResult([CageDesign(self._layout, paths) for _, paths in best], self._progress())

    def least_troubled_patterns(self) -> tuple[Pattern, ...]:
        """All but the patterns whose endpoints stuck most or had no path, and those that no tree can hold."""
        stuck = (self._times_stuck + self._times_stuck.T).sum(axis=1)
        stuck[self._catalogue.lengths.min(axis=1) == NO_LINK] = NO_LINK
        sizes = self._layout.part_sizes
        kept = np.argsort(np.bincount(self._parts, stuck) / sizes, kind="stable").tolist()
        del kept[-math.ceil(_DROPPED_SHARE * len(kept)) :]
        while len(kept) > 1 and not count_trees([sizes[part] for part in kept]):
            kept.remove(min(reversed(kept), key=sizes.__getitem__))
        return tuple(self._layout.patterns[part] for part in sorted(kept))

    def _weight_to_beat(self, wanted: int) -> float:
        """The weight to beat, to be among the `wanted` lightest cages."""
        weights = sorted(weight for weight, _ in self._cages.values())
        return weights[wanted - 1] if len(weights) >= wanted else NO_LINK

    def _fewest_carbons(self) -> float:
        """The carbons of the smallest cage so far."""
        return math.floor(self._weight_to_beat(1) + 1e-9) if self._cages else math.inf

    def _weight(self, tree: Tree) -> float:
        return sum(self._catalogue.weights[link] for link in tree)

    def _try_lightest(self, count: int, wanted: int) -> None:
        trees, complete = self._chunks.lightest(self._catalogue.weights, count, self._weight_to_beat(wanted))
        self._untried = (
            (trees[-1][0] if len(trees) == count else self._weight_to_beat(wanted)) if complete else 0.0
        )
        trees = [(w, tree) for w, tree in trees if w < self._tried.get(tree, math.inf) - _NEGLIGIBLE]
        # The first batch sets the weight that the rest must beat.
        first = max(wanted, count // 4)
        for batch in (trees[:first], trees[first:]):
            ceiling = self._weight_to_beat(wanted)
            self._realise([(tree, 0) for weight, tree in batch if weight < ceiling], ceiling)

    def _rescue(self) -> None:
        """The lightest trees all failed, so steer ever clearer of the links on which they did."""
        effort = self._effort
        detours = 1.0 * (self._times_stuck > 0)
        for turn in range(1, 1 + _RESCUES):
            if turn % _RESCUES_A_SOLVE == 1:
                self._links.solve(effort.attempts[-1] + turn * effort.attempts[0], math.inf)
            before = self._times_stuck.copy()
            trees, _ = self._chunks.lightest(
                self._catalogue.weights + detours + detours.T, _RESCUE_TREES, NO_LINK
            )
            self._realise([(tree, turn) for _, tree in trees], math.inf)
            if self._cages or self._clock.expired:
                return
            detours += _STUCK_COST * (self._times_stuck > before)

    def _retry_collided_trees(self) -> None:
        """Go back to the trees that would beat the best cage if only their paths did not collide."""
        ceiling = self._weight_to_beat(1)
        trees = sorted((self._weight(tree), tree) for tree in self._tried)
        hopeful = [tree for weight, tree in trees if weight < ceiling - _NEGLIGIBLE]
        if hopeful and self._effort.retries:
            stuck = {
                link for tree in hopeful[:_DIVERSIFIED_TREES] for link in tree if self._times_stuck[link]
            }
            self._links.diversify(stuck, _DIVERSIFY * self._effort.attempts[-1])
            retries = range(1, 1 + self._effort.retries)
            self._realise(
                [
                    (hopeful[retry % min(len(hopeful), 1 + retry // _RETRIES_A_TREE)], retry)
                    for retry in retries
                ],
                ceiling,
            )

    def _realise(self, tasks: list[tuple[Tree, int]], ceiling: float) -> None:
        results = self._clock.run(lambda task: self._realiser.realise(task[0], ceiling, task[1]), tasks)
        for (tree, _), realised in results:
            self._counters.trees_tried += tree not in self._tried
            self._tried[tree] = self._weight(tree)
            self._counters.partial_paths += realised.partial_paths
            for link in realised.stuck:
                self._times_stuck[link] += 1
            weight = self._catalogue.weight_of(realised.paths)
            if realised.paths and weight < self._cages.get(tree, (math.inf,))[0]:
                self._cages[tree] = weight, realised.paths
        self._counters.cages_found = len(self._cages)
        self._catalogue.add(path for _, realised in results for path in realised.resolved)

    def _progress(self) -> SearchProgress:
        """A link that was never probed counts at its reach bound."""
        bounds = link_bounds(priced_graph(self._catalogue.estimated_lengths(0), self._parts))
        carbons = min(math.ceil(bounds.min() - 1e-6), self._fewest_carbons())
        lower_bound = int(3 * carbons + 4 * self._parts[-1]) if carbons < NO_LINK / 2 else -1
        unprobed = math.ceil(bounds[self._catalogue.unprobed].min(initial=NO_LINK) - 1e-6)
        least_left = max(carbons, min(unprobed, math.floor(self._untried)))
        stop: Stop = "exhausted" if least_left >= min(self._fewest_carbons(), NO_LINK / 2) else "effort"
        return SearchProgress("time_limit" if self._clock.expired else stop, lower_bound, self._counters)
