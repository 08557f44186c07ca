"""The default search: in rounds, solve the links that matter, find the lightest trees, realise them."""

import math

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
from cagecore._generators.trees.realise import ORDERS, Placing, Realiser
from cagecore._generators.trees.rounds import Work, run_round
from cagecore._generators.trees.shortlist import Shortlist
from cagecore._models.model import Model
from cagecore._paths.builder import DEFAULT_MAX_LENGTH, PathBuilder
from cagecore._paths.scene import make_scene
from cagecore._trees.bounds import NO_LINK, priced_graph
from cagecore._trees.chunks import Tree
from cagecore._trees.count import count_trees

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_SURVEY_PASSES = 6  # each may bring more links into question
_SURVEY_MARGIN = 1.0  # carbons; one wide survey takes the place of several passes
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
        self._layout, self._keep, self._counters = layout, cages_to_keep(settings), counters
        self._wanted = _SPARE * self._keep
        builder = PathBuilder(make_scene(guest, layout, model))
        self._parts = builder.scene.parts
        max_length = settings.max_length or DEFAULT_MAX_LENGTH
        self._catalogue = Catalogue(builder.scene, max_length, self._effort.variants)
        self._links = LinkSolver(builder, self._catalogue, settings.seed, self._counters)
        self._chunks = Chunks(layout.part_sizes, self._parts, self._effort.nodes, self._clock)
        realiser = Realiser(builder, self._catalogue, self._effort.repairs, settings.seed)
        self._trees = Shortlist(self._catalogue, self._chunks, realiser, counters)

    def run(self) -> SearchResult:
        if self._effort.overlapped:
            self._run_overlapped()
        else:
            self._run_in_turn()
        if not self._trees.best:
            self._rescue()
        best = self._trees.best[: self._wanted]
        unpacked = {path: path.unpacked() for path in {path for cage in best for path in cage.paths}}
        designs = [CageDesign(self._layout, tuple(unpacked[path] for path in cage.paths)) for cage in best]
        return SearchResult(designs, self._progress())

    def _run_in_turn(self) -> None:
        """Each step knows all that the steps before it found, which costs the least work."""
        effort, trees = self._effort, self._trees
        *early, last = effort.attempts
        for attempts in early:
            self._solve_links(attempts, trees.fewest_carbons)
            self._try_lightest(count=2 + effort.trees // _EARLY_SHARE, wanted=1)
        self._solve_links(last, trees.fewest_carbons)
        self._try_lightest(self._wanted + effort.trees, self._wanted, 1 if effort.favours_best else ORDERS)
        if trees.unfinished:
            self._finish_orders()
        if trees.best and effort.retries:
            collided = trees.collided()
            self._round(self._links.work(self._diversify(collided)))
            self._round(self._retries(collided))

    def _run_overlapped(self) -> None:
        """Five rounds. Trees are realised from the catalogue as it was, while its links get more work."""
        effort, links, trees = self._effort, self._links, self._trees
        first, second, last = effort.attempts

        def probes(attempts: int, smallest: float) -> list[Probe]:
            return links.shorten(attempts, smallest) + links.survey(smallest)

        def realising(lightest: list[tuple[float, Tree]], orders: int) -> Work:
            placings = [trees.unfinished.get(tree) or Placing(tree) for _, tree in lightest]
            return trees.work(placings, trees.weight_to_beat(self._wanted), orders)

        self._round(links.work(links.survey(math.inf, _SURVEY_MARGIN)))
        self._round(links.work(probes(first, math.inf)))
        # One order each is enough to set a ceiling and to show which links stick, and keeps the tasks short.
        lightest = trees.lightest(self._wanted + effort.trees // _EARLY_SHARE, self._wanted)
        hoped = math.floor(lightest[0][0]) if lightest else math.inf
        self._round(realising(lightest, 1), links.work(probes(second, hoped)))
        lightest = trees.lightest(self._wanted + effort.trees, self._wanted)
        more = probes(last, trees.fewest_carbons) + self._diversify(trees.collided())
        self._round(realising(lightest, ORDERS), links.work(more))
        lightest = trees.lightest(self._wanted + effort.trees, self._wanted)
        self._round(
            realising(lightest, ORDERS), self._retries(trees.collided([tree for _, tree in lightest]))
        )

    def least_troubled_patterns(self) -> tuple[Pattern, ...]:
        """All but the patterns whose endpoints stuck most or had no path, and those that no tree can hold."""
        stuck = (self._trees.times_stuck + self._trees.times_stuck.T).sum(axis=1)
        stuck[self._catalogue.lengths.min(axis=1) == NO_LINK] = NO_LINK
        sizes = self._layout.part_sizes
        kept = np.argsort(np.bincount(self._parts, stuck) / sizes, kind="stable").tolist()
        del kept[-math.ceil(_DROPPED_SHARE * len(kept)) :]
        while len(kept) > 1 and not count_trees([sizes[part] for part in kept]):
            kept.remove(min(reversed(kept), key=sizes.__getitem__))
        return tuple(self._layout.patterns[part] for part in sorted(kept))

    def _round(self, *works: Work) -> None:
        run_round(self._clock, *works)

    def _solve_links(self, attempts: int, smallest: float) -> None:
        """Survey the links that could be in a cage of `smallest` carbons, then try to shorten them."""
        for _ in range(_SURVEY_PASSES):
            if not (probes := self._links.survey(smallest)):
                break
            self._round(self._links.work(probes))
        self._round(self._links.work(self._links.shorten(attempts, smallest)))

    def _try_lightest(self, count: int, wanted: int, orders: int = ORDERS) -> None:
        lightest = self._trees.lightest(count, wanted)
        # The first batch sets the weight that the rest must beat.
        first = max(wanted, count // 4)
        for batch in filter(None, (lightest[:first], lightest[first:])):
            ceiling = self._trees.weight_to_beat(wanted)
            placings = [Placing(tree) for weight, tree in batch if weight < ceiling]
            self._round(self._trees.work(placings, ceiling, orders))

    def _finish_orders(self) -> None:
        """Go on with the trees that could be in the better half of the cages kept, or that are needed."""
        trees = self._trees
        ceiling = trees.weight_to_beat(-(-self._keep // 2)) if len(trees.best) >= self._keep else NO_LINK
        hopeful = [
            rest for tree, rest in trees.unfinished.items() if self._catalogue.tree_weight(tree) < ceiling
        ]
        self._round(trees.work(hopeful, ceiling))

    def _rescue(self) -> None:
        """The lightest trees all failed, so steer ever clearer of the links on which they did."""
        effort, trees = self._effort, self._trees
        detours = 1.0 * (trees.times_stuck > 0)
        for turn in range(1, 1 + _RESCUES):
            if turn % _RESCUES_A_SOLVE == 1:
                self._solve_links(effort.attempts[-1] + turn * effort.attempts[0], math.inf)
            before, weights = trees.times_stuck.copy(), self._catalogue.weights + detours + detours.T
            lightest, _ = self._chunks.lightest(weights, _RESCUE_TREES, NO_LINK)
            self._round(trees.work([Placing(tree, turn) for _, tree in lightest], math.inf))
            if trees.best or self._clock.expired:
                return
            detours += _STUCK_COST * (trees.times_stuck > before)

    def _diversify(self, collided: list[Tree]) -> list[Probe]:
        links = {link for tree in collided[:_DIVERSIFIED_TREES] for link in tree}
        stuck = {link for link in links if self._trees.times_stuck[link]}
        return self._links.diversify(stuck, _DIVERSIFY * self._effort.attempts[-1])

    def _retries(self, collided: list[Tree]) -> Work:
        placings = [
            Placing(collided[retry % min(len(collided), 1 + retry // _RETRIES_A_TREE)], retry)
            for retry in range(1, 1 + self._effort.retries if collided else 1)
        ]
        return self._trees.work(placings, self._trees.weight_to_beat(1))

    def _progress(self) -> SearchProgress:
        """A link that was never probed counts at its reach bound, as do all where attempts are few."""
        catalogue, fewest = self._catalogue, self._trees.fewest_carbons
        doubtful = catalogue.unprobed if self._effort.trusts_lengths else catalogue.above_reach
        bounds = priced_graph(np.where(doubtful, catalogue.reach, catalogue.lengths), self._parts).bounds
        carbons = min(math.ceil(bounds.min() - 1e-6), fewest)
        lower_bound = int(3 * carbons + 4 * self._parts.item(-1)) if carbons < NO_LINK / 2 else -1
        in_doubt = math.ceil(bounds[doubtful].min(initial=NO_LINK) - 1e-6)
        least_left = max(carbons, min(in_doubt, math.floor(self._trees.untried)))
        stop: Stop = "exhausted" if least_left >= min(fewest, NO_LINK / 2) else "effort"
        return SearchProgress("time_limit" if self._clock.expired else stop, lower_bound, self._counters)
