"""The lightest trees of a set, found chunk by chunk across the ranks."""

from collections.abc import Sequence

from cagecore._core.arrays import Floats, Ints
from cagecore._generators.clock import Clock
from cagecore._trees.best import Lightest, lightest_trees
from cagecore._trees.bounds import NO_LINK, link_bounds, priced_graph
from cagecore._trees.chunks import Tree, split_trees


class Chunks:
    """A set's trees, split by their first link. `nodes` bounds the branch and bound of each chunk."""

    def __init__(self, part_sizes: Sequence[int], parts: Ints, nodes: int, clock: Clock) -> None:
        self._part_sizes, self._parts, self._nodes, self._clock = part_sizes, parts, nodes, clock
        self._first = self._split([()])

    def lightest(self, weights: Floats, count: int, ceiling: float) -> Lightest:
        """The `count` lightest trees under `ceiling`, by the (e, e) `weights` of the links, in carbons."""
        graph = priced_graph(weights, self._parts)
        bounds = link_bounds(graph)

        def explore(chunk: Tree) -> Lightest:
            return lightest_trees(graph, chunk, count, ceiling, self._nodes)

        def hopeful(chunks: list[Tree]) -> list[Tree]:
            ranked = sorted((max(bounds[link] for link in chunk), chunk) for chunk in chunks)
            return [chunk for bound, chunk in ranked if bound < min(ceiling, NO_LINK / 2)]

        trees: set[tuple[float, Tree]] = set()

        def run(chunks: list[Tree]) -> list[Tree]:
            """Returns the chunks that ran out of nodes."""
            nonlocal ceiling
            results = self._clock.run(explore, chunks)
            trees.update(tree for _, lightest in results for tree in lightest.trees)
            if len(trees) >= count:
                ceiling = min(ceiling, sorted(trees)[count - 1][0])
            return [chunk for chunk, lightest in results if not lightest.complete]

        # The most hopeful chunk goes alone, to lower the ceiling for the rest.
        chunks = hopeful(self._first)
        uneven = run(chunks[:1]) + run(hopeful(chunks[1:]))
        unfinished = run(hopeful(self._split(uneven)))
        ordered = [(w, tuple(sorted((min(link), max(link)) for link in tree))) for w, tree in sorted(trees)]
        return Lightest(ordered[:count], not unfinished)

    def _split(self, chunks: list[Tree]) -> list[Tree]:
        return [part.links for chunk in chunks for part in split_trees(self._part_sizes, chunk)]
