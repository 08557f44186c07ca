"""The trees that a search has tried, the cages that they gave, and the trees to try next."""

import math
from collections.abc import Sequence

import numpy as np

from cagecore._core.design import Counters
from cagecore._generators.trees.catalogue import Catalogue
from cagecore._generators.trees.lightest import Chunks
from cagecore._generators.trees.realise import ORDERS, Placing, Realised, Realiser
from cagecore._generators.trees.rounds import Work
from cagecore._trees.bounds import NO_LINK
from cagecore._trees.chunks import Tree

_NEGLIGIBLE = 1e-3  # of weight


class Shortlist:
    """A weight is a count of carbons, with the NRMSDs as a fraction."""

    def __init__(self, catalogue: Catalogue, chunks: Chunks, realiser: Realiser, counters: Counters) -> None:
        self._catalogue, self._chunks, self._realiser, self._counters = catalogue, chunks, realiser, counters
        self._tried: dict[Tree, float] = {}  # with the catalogue's weight at the time
        self._cages: dict[Tree, Realised] = {}
        self.best: list[Realised] = []  # the cages, lightest first
        self.unfinished: dict[Tree, Placing] = {}  # the orders that are left of a tree which had trouble
        self.times_stuck = np.zeros(catalogue.weights.shape)  # by link
        self.untried = 0.0  # no untried tree of solved links is lighter

    def weight_to_beat(self, wanted: int) -> float:
        """To be among the `wanted` lightest cages."""
        return self.best[wanted - 1].weight if len(self.best) >= wanted else NO_LINK

    @property
    def fewest_carbons(self) -> float:
        """Those of the smallest cage so far."""
        return math.floor(self.best[0].weight + 1e-9) if self.best else math.inf

    def lightest(self, count: int, wanted: int) -> list[tuple[float, Tree]]:
        """Those of the `count` lightest trees that are new or lighter, and could be among `wanted` cages."""
        ceiling = self.weight_to_beat(wanted)
        trees, complete = self._chunks.lightest(self._catalogue.weights, count, ceiling)
        self.untried = (trees[-1][0] if len(trees) == count else ceiling) if complete else 0.0
        return [
            (weight, tree)
            for weight, tree in trees
            if weight < self._tried.get(tree, math.inf) - _NEGLIGIBLE or tree in self.unfinished
        ]

    def collided(self, untried: Sequence[Tree] = ()) -> list[Tree]:
        """The trees that would beat the best cage if only their paths did not collide, lightest first."""
        ceiling = self.weight_to_beat(1) - _NEGLIGIBLE
        trees = ((self._catalogue.tree_weight(tree), tree) for tree in {*self._tried, *untried})
        return [tree for _, tree in sorted(pair for pair in trees if pair[0] < ceiling)]

    def work(self, placings: list[Placing], ceiling: float, orders: int = ORDERS) -> Work:
        """A task for each placing, which tries at most so many `orders` for a cage under `ceiling`."""

        def run(task: int) -> Realised:
            placing = placings[task]
            own = (
                self._cages[placing.tree].weight if placing.order and placing.tree in self._cages else ceiling
            )
            return self._realiser.realise(placing, min(ceiling, own), orders)

        return Work(len(placings), run, lambda results: self._take(placings, results))

    def _take(self, placings: list[Placing], results: list[tuple[int, Realised]]) -> None:
        for task, realised in results:
            tree = placings[task].tree
            self._counters.trees_tried += tree not in self._tried
            self._tried[tree] = realised.ideal
            self._counters.partial_paths += realised.partial_paths
            for link in realised.stuck:
                self.times_stuck[link] += 1
            if realised.paths and (tree not in self._cages or realised.weight < self._cages[tree].weight):
                self._cages[tree] = realised
            self.unfinished.pop(tree, None)
            if realised.rest:
                self.unfinished[tree] = realised.rest
        self._counters.cages_found = len(self._cages)
        self.best = sorted(self._cages.values(), key=lambda cage: cage.weight)
        self._catalogue.add([path for _, realised in results for path in realised.resolved])
