"""The lightest trees of a set: on each rank if that is quick, and otherwise chunk by chunk across them."""

from collections.abc import Sequence

from cagecore._core.arrays import Floats, Ints
from cagecore._generators.clock import Clock
from cagecore._trees.best import Lightest, lightest_trees
from cagecore._trees.bounds import NO_LINK, Graph, priced_graph
from cagecore._trees.chunks import Tree, split_trees

_NODES_ALONE = 6_000  # take about as long as the messages of two rounds on a few hundred ranks


class Chunks:
    """A set's trees, split by their first links. `nodes` bounds the branch and bound of each chunk."""

    def __init__(self, part_sizes: Sequence[int], parts: Ints, nodes: int, clock: Clock) -> None:
        self._part_sizes, self._parts, self._nodes, self._clock = part_sizes, parts, nodes, clock

    def lightest(self, weights: Floats, count: int, ceiling: float) -> Lightest:
        """The `count` lightest trees under `ceiling`, by the (e, e) `weights` of the links, in carbons."""
        graph = priced_graph(weights, self._parts)
        trees, complete = lightest_trees(graph, (), count, ceiling, _NODES_ALONE)
        if not complete:
            trees, complete = self._across_ranks(graph, count, ceiling, set(trees))
        ordered = [(w, tuple(sorted([(a, b) if a < b else (b, a) for a, b in tree]))) for w, tree in trees]
        return Lightest(ordered, complete)

    def _across_ranks(
        self, graph: Graph, count: int, ceiling: float, trees: set[tuple[float, Tree]]
    ) -> Lightest:
        """Improve on `trees`. A chunk that runs out of nodes is split once more, by its second link."""

        def explore(chunk: Tree) -> Lightest:
            return lightest_trees(graph, chunk, count, ceiling, self._nodes)

        unfinished: list[Tree] = [()]
        for _ in range(2):
            if len(trees) >= count:
                ceiling = min(ceiling, sorted(trees)[count - 1][0])
            chunks = [part.links for chunk in unfinished for part in split_trees(self._part_sizes, chunk)]
            ranked = sorted((max(graph.bounds[link] for link in chunk), chunk) for chunk in chunks)
            hopeful = [chunk for bound, chunk in ranked if bound < min(ceiling, NO_LINK / 2)]
            results = self._clock.run(explore, hopeful)
            trees.update(tree for _, lightest in results for tree in lightest.trees)
            unfinished = [chunk for chunk, lightest in results if not lightest.complete]
        return Lightest(sorted(trees)[:count], not unfinished)
