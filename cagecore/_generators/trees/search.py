"""The default search: in rounds, solve the links that matter, find the lightest trees, realise them."""

import math
from collections.abc import Sequence

import numpy as np

from cagecore._core.design import (
    CageDesign,
    Counters,
    Layout,
    Pattern,
    SearchProgress,
    SearchResult,
    Stop,
)
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._generators.clock import Clock
from cagecore._generators.trees.catalogue import Catalogue, Probe
from cagecore._generators.trees.effort import EFFORTS
from cagecore._generators.trees.lightest import Chunks
from cagecore._generators.trees.links import LinkSolver
from cagecore._generators.trees.realise import ORDERS, Realised, Realiser
from cagecore._generators.trees.rounds import Work, run_round
from cagecore._models.model import Model
from cagecore._paths.builder import DEFAULT_MAX_LENGTH, PathBuilder
from cagecore._paths.scene import make_scene
from cagecore._trees.bounds import NO_LINK, priced_graph
from cagecore._trees.chunks import Tree
from cagecore._trees.count import count_trees

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_SURVEY_PASSES = 6  # each may bring more links into question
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
_NO_CAGE = Realised()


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
        self._links = LinkSolver(builder, self._catalogue, settings.seed, self._counters)
        self._chunks = Chunks(layout.part_sizes, self._parts, self._effort.nodes, self._clock)
        self._realiser = Realiser(builder, self._catalogue, self._effort.repairs, settings.seed)
        self._tried: dict[Tree, float] = {}  # with the catalogue's weight at the time
        self._cages: dict[Tree, Realised] = {}
        self._times_stuck = np.zeros(self._catalogue.weights.shape)
        self._untried = 0.0  # no untried tree of solved links is lighter

    def run(self) -> SearchResult:
        self._run_in_turn()
        if not self._cages:
            self._rescue()
        best = sorted(self._cages.values(), key=lambda cage: cage.weight)[: self._wanted]
        unpacked = {path: path.unpacked() for path in {path for cage in best for path in cage.paths}}
        designs = [CageDesign(self._layout, tuple(unpacked[path] for path in cage.paths)) for cage in best]
        return SearchResult(designs, self._progress())

    def _run_in_turn(self) -> None:
        """Each step knows all that the steps before it found, which costs the least work."""
        effort = self._effort
        *early, last = effort.attempts
        for attempts in early:
            self._solve_links(attempts, self._fewest_carbons())
            self._try_lightest(count=2 + effort.trees // _EARLY_SHARE, wanted=1)
        self._solve_links(last, self._fewest_carbons())
        self._try_lightest(self._wanted + effort.trees, self._wanted)
        if self._cages and effort.retries:
            hopeful = self._collided_trees()
            self._round(self._links.work(self._diversify(hopeful)))
            self._round(self._retries(hopeful))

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
        weights = sorted([cage.weight for cage in self._cages.values()])
        return weights[wanted - 1] if len(weights) >= wanted else NO_LINK

    def _fewest_carbons(self) -> float:
        """The carbons of the smallest cage so far."""
        return math.floor(self._weight_to_beat(1) + 1e-9) if self._cages else math.inf

    def _round(self, *works: Work) -> None:
        run_round(self._clock, *works)

    def _solve_links(self, attempts: int, smallest: float) -> None:
        """Survey the links that could be in a cage of `smallest` carbons, then try to shorten them."""
        for _ in range(_SURVEY_PASSES):
            if not (probes := self._links.survey(smallest)):
                break
            self._round(self._links.work(probes))
        self._round(self._links.work(self._links.shorten(attempts, smallest)))

    def _lightest(self, count: int, wanted: int) -> list[Tree]:
        """Those of the `count` lightest trees that are new or lighter, and could be among `wanted` cages."""
        ceiling = self._weight_to_beat(wanted)
        trees, complete = self._chunks.lightest(self._catalogue.weights, count, ceiling)
        self._untried = (trees[-1][0] if len(trees) == count else ceiling) if complete else 0.0
        return [tree for weight, tree in trees if weight < self._tried.get(tree, math.inf) - _NEGLIGIBLE]

    def _try_lightest(self, count: int, wanted: int) -> None:
        trees = [(self._catalogue.tree_weight(tree), tree) for tree in self._lightest(count, wanted)]
        # The first batch sets the weight that the rest must beat.
        first = max(wanted, count // 4)
        for batch in (trees[:first], trees[first:]):
            if batch:
                ceiling = self._weight_to_beat(wanted)
                self._round(self._realising([tree for weight, tree in batch if weight < ceiling], ceiling))

    def _rescue(self) -> None:
        """The lightest trees all failed, so steer ever clearer of the links on which they did."""
        effort = self._effort
        detours = 1.0 * (self._times_stuck > 0)
        for turn in range(1, 1 + _RESCUES):
            if turn % _RESCUES_A_SOLVE == 1:
                self._solve_links(effort.attempts[-1] + turn * effort.attempts[0], math.inf)
            before = self._times_stuck.copy()
            trees, _ = self._chunks.lightest(
                self._catalogue.weights + detours + detours.T, _RESCUE_TREES, NO_LINK
            )
            self._round(self._realising([tree for _, tree in trees], math.inf, [turn] * len(trees)))
            if self._cages or self._clock.expired:
                return
            detours += _STUCK_COST * (self._times_stuck > before)

    def _collided_trees(self, untried: Sequence[Tree] = ()) -> list[Tree]:
        """The trees that would beat the best cage if only their paths did not collide, lightest first."""
        ceiling = self._weight_to_beat(1) - _NEGLIGIBLE
        trees = sorted((self._catalogue.tree_weight(tree), tree) for tree in {*self._tried, *untried})
        return [tree for weight, tree in trees if weight < ceiling]

    def _diversify(self, collided: list[Tree]) -> list[Probe]:
        stuck = {link for tree in collided[:_DIVERSIFIED_TREES] for link in tree if self._times_stuck[link]}
        return self._links.diversify(stuck, _DIVERSIFY * self._effort.attempts[-1])

    def _retries(self, collided: list[Tree]) -> Work:
        retries = range(1, 1 + self._effort.retries if collided else 1)
        trees = [collided[retry % min(len(collided), 1 + retry // _RETRIES_A_TREE)] for retry in retries]
        return self._realising(trees, self._weight_to_beat(1), retries)

    def _realising(
        self, trees: list[Tree], ceiling: float, retries: Sequence[int] = (), orders: int = ORDERS
    ) -> Work:
        """A task for each tree. `retries` numbers them, so that a tree that comes again is tried afresh."""

        def run(task: int) -> Realised:
            return self._realiser.realise(trees[task], ceiling, retries[task] if retries else 0, orders)

        def take(results: list[tuple[int, Realised]]) -> None:
            for tree in {trees[task]: None for task, _ in results}:
                self._counters.trees_tried += tree not in self._tried
                self._tried[tree] = weights[tree]
            for task, realised in results:
                self._counters.partial_paths += realised.partial_paths
                for link in realised.stuck:
                    self._times_stuck[link] += 1
                if realised.weight < self._cages.get(trees[task], _NO_CAGE).weight:
                    self._cages[trees[task]] = realised
            self._counters.cages_found = len(self._cages)
            self._catalogue.add([path for _, realised in results for path in realised.resolved])

        weights = {tree: self._catalogue.tree_weight(tree) for tree in set(trees)}
        return Work(len(trees), run, take)

    def _progress(self) -> SearchProgress:
        """A link that was never probed counts at its reach bound, as do all where attempts are few."""
        catalogue, fewest = self._catalogue, self._fewest_carbons()
        doubtful = catalogue.unprobed if self._effort.trusts_lengths else catalogue.above_reach
        bounds = priced_graph(np.where(doubtful, catalogue.reach, catalogue.lengths), self._parts).bounds
        carbons = min(math.ceil(bounds.min() - 1e-6), fewest)
        lower_bound = int(3 * carbons + 4 * self._parts.item(-1)) if carbons < NO_LINK / 2 else -1
        in_doubt = math.ceil(bounds[doubtful].min(initial=NO_LINK) - 1e-6)
        least_left = max(carbons, min(in_doubt, math.floor(self._untried)))
        stop: Stop = "exhausted" if least_left >= min(fewest, NO_LINK / 2) else "effort"
        return SearchProgress("time_limit" if self._clock.expired else stop, lower_bound, self._counters)
