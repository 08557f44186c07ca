"""Filling the catalogue lazily: a link gets work by how near it is to being in a smallest cage."""

import math
from bisect import bisect_right
from itertools import accumulate

import numpy as np

from cagecore._core.arrays import Bools, Floats
from cagecore._core.design import Counters, Link
from cagecore._generators.trees.catalogue import Catalogue, Probe
from cagecore._generators.trees.rounds import Work
from cagecore._geometry.random import random_state
from cagecore._paths.builder import PathBuilder
from cagecore._paths.packed import PackedPath
from cagecore._trees.bounds import NO_LINK, priced_graph

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_USUAL_EXCESS = 1.5  # carbons by which a link's length passes its reach bound
_SLACK_OF_OVERSHOT = 2.0  # carbons; keeps ZZZUEE01's path through a narrow gap within reach
_SCARCEST = 3  # links that `diversify` works on
_LEAST_GROWTH = 1.25  # a link is probed again only if it has earned this many times its attempts
_WIDEST_MARGIN = 2  # carbons over the lightest tree
_FALLOFF = 4.0  # a link gets this many times less work for each carbon that it would have to lose

# A task's key, the paths that the catalogue may want, and its counts of paths and of partial paths; or that
# last count alone, if it found no path. Every rank unpickles thousands of these in a round.
_Probed = tuple[int, list[PackedPath], int, int] | int


class LinkSolver:
    """Shares the attempts out among the links, and adds the paths found to the catalogue.

    `smallest` is always the carbons of the smallest cage so far, or infinity.
    """

    def __init__(self, builder: PathBuilder, catalogue: Catalogue, seed: int, counters: Counters) -> None:
        self._builder, self._catalogue, self._seed, self._counters = builder, catalogue, seed, counters

    def survey(self, smallest: float, margin: float = 0.0) -> list[Probe]:
        """A first try of each link that could be in a smallest cage, or within `margin` carbons of one."""
        catalogue = self._catalogue
        if not (fresh := catalogue.unprobed).any():
            return []
        fresh &= (
            self._slack(catalogue.estimated_lengths(_USUAL_EXCESS), smallest) <= _USUAL_EXCESS + 0.5 + margin
        )
        return [probe for link in _links_where(fresh) for probe in catalogue.probes(link, 0)]

    def shorten(self, attempts: int, smallest: float) -> list[Probe]:
        """Bring the surveyed links of a smallest cage up to `attempts`, and the others to a share of it."""
        catalogue = self._catalogue
        slack, surveyed = self._slack(catalogue.lengths, smallest), catalogue.attempts > 0
        # A survey can overshoot by far, so a link that might be in a smallest cage keeps a share of the work.
        overshoot = catalogue.lengths - catalogue.reach - _USUAL_EXCESS
        np.minimum(slack, _SLACK_OF_OVERSHOT, out=slack, where=slack < overshoot)
        if (failed := surveyed & (catalogue.lengths == NO_LINK)).any():
            # Hope fades with each failure, unless there is no tree without one of these links.
            hope = (
                catalogue.reach + 2 * _USUAL_EXCESS + (smallest < math.inf) * np.log2(1 + catalogue.attempts)
            )
            slack[failed] = self._slack(np.where(failed, hope, catalogue.lengths), smallest)[failed]
        deserved = (attempts / _FALLOFF ** np.minimum(np.maximum(slack - 0.5, 0), 20)).astype(int)
        behind = _links_where(surveyed & (deserved > _LEAST_GROWTH * catalogue.attempts))
        return [probe for link in behind for probe in catalogue.probes(link, deserved.item(link))]

    def diversify(self, links: set[Link], attempts: int) -> list[Probe]:
        """Look for more paths of the same length, for the links that have fewest. Fewer earns more work."""
        catalogue = self._catalogue
        counts = sorted((len(catalogue.paths[link]), link) for link in links)
        return [
            catalogue.more_variants(link, attempts // n)
            for n, link in counts[:_SCARCEST]
            if n < catalogue.variants
        ]

    def work(self, probes: list[Probe]) -> Work:
        """The probes' tasks. Only the rank that runs a task works out what it is."""
        # Surveys and long paths make the slowest tasks, so they go first.
        probes = sorted(probes, key=lambda probe: (probe.spent > 0, -probe.lengths[-1]))
        starts = list(accumulate([probe.n_tasks for probe in probes], initial=0))
        enough = max(2, self._catalogue.variants // 2)

        def run(task: int) -> _Probed:
            which = bisect_right(starts, task) - 1
            link, lengths, attempts, a_task, spent = probes[which]
            done = (task - starts[which]) * a_task
            key = hash((spent, done, lengths[0]))
            random = random_state(self._seed, key, *link)
            paths, steps = self._builder.shortest(link, lengths, min(a_task, attempts - done), enough, random)
            if not paths:
                return steps
            return hash((key, *link)), self._catalogue.new_paths(link, paths), len(paths), steps

        return Work(starts[-1], run, self._take)

    def _take(self, results: list[tuple[int, _Probed]]) -> None:
        found = [probed for _, probed in results if isinstance(probed, tuple)]
        # The keys, and not the order of the tasks, settle ties between equally good paths.
        offers = sorted([probed for probed in found if probed[1]])
        self._catalogue.add([path for probed in offers for path in probed[1]])
        self._counters.paths += sum([probed[2] for probed in found])
        self._counters.partial_paths += sum([probed[3] for probed in found])
        self._counters.partial_paths += sum([steps for _, steps in results if isinstance(steps, int)])

    def _slack(self, lengths: Floats, smallest: float) -> Floats:
        """How many carbons each link would have to lose to be in a smallest cage."""
        bounds = priced_graph(lengths, self._builder.scene.parts).bounds
        lightest = bounds.min()
        # Where the lightest trees could not be realised, somewhat heavier ones count too.
        return bounds - (
            min(max(smallest, lightest), lightest + _WIDEST_MARGIN) if smallest < math.inf else lightest
        )


def _links_where(mask: Bools) -> list[Link]:
    rows, columns = mask.nonzero()
    return [(a, b) for a, b in zip(rows.tolist(), columns.tolist(), strict=True) if a < b]
