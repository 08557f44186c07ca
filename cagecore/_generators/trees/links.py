"""Filling the catalogue lazily: a link gets work by how near it is to being in a smallest cage."""

import math
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats
from cagecore._core.design import Counters, Link, LinkPath
from cagecore._generators.clock import Clock
from cagecore._generators.trees.catalogue import Catalogue, Probe, run_probe
from cagecore._paths.builder import PathBuilder
from cagecore._trees.bounds import NO_LINK, link_bounds, priced_graph

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_USUAL_EXCESS = 1.5  # carbons by which a link's length passes its reach bound
_SURVEY_PASSES = 6  # each may bring more links into question
_SLACK_OF_OVERSHOT = 2.0  # carbons; keeps ZZZUEE01's path through a narrow gap within reach
_SCARCEST = 3  # links that `diversify` works on
_LEAST_GROWTH = 1.25  # a link is probed again only if it has earned this many times its attempts
_WIDEST_MARGIN = 2  # carbons over the lightest tree
_FALLOFF = 4.0  # a link gets this many times less work for each carbon that it would have to lose


class _Probed(NamedTuple):
    new_paths: list[LinkPath]
    paths: int
    partial_paths: int


class LinkSolver:
    """Shares the attempts out among the links, and adds the paths found to the catalogue."""

    def __init__(
        self, builder: PathBuilder, catalogue: Catalogue, clock: Clock, seed: int, counters: Counters
    ) -> None:
        self._builder, self._catalogue, self._clock = builder, catalogue, clock
        self._seed, self._counters = seed, counters

    def solve(self, attempts: int, smallest: float) -> None:
        """Survey the links that could be in a cage of `smallest` carbons, then try to shorten them."""
        catalogue = self._catalogue
        for _ in range(_SURVEY_PASSES):
            fresh = catalogue.unprobed
            if fresh.any():
                fresh &= (
                    self._slack(catalogue.estimated_lengths(_USUAL_EXCESS), smallest) <= _USUAL_EXCESS + 0.5
                )
            if not fresh.any():
                break
            self._probe(dict.fromkeys(_links_where(fresh), attempts))
        slack = self._slack(catalogue.lengths, smallest)
        if (failed := (catalogue.attempts > 0) & (catalogue.lengths == NO_LINK)).any():
            # Hope fades with each failure, unless there is no tree without one of these links.
            hope = (
                catalogue.reach + 2 * _USUAL_EXCESS + (smallest < math.inf) * np.log2(1 + catalogue.attempts)
            )
            slack[failed] = self._slack(np.where(failed, hope, catalogue.lengths), smallest)[failed]
        # A survey can overshoot by far, so a link that might be in a smallest cage keeps a share of the work.
        overshoot = catalogue.lengths - catalogue.reach - _USUAL_EXCESS
        slack = np.where(~failed & (slack < overshoot), np.minimum(slack, _SLACK_OF_OVERSHOT), slack)
        deserved = (attempts / _FALLOFF ** np.clip(slack - 0.5, 0, 20)).astype(int)
        behind = (catalogue.attempts > 0) & (deserved > _LEAST_GROWTH * catalogue.attempts)
        self._probe({link: int(deserved[link]) for link in _links_where(behind)})

    def diversify(self, links: set[Link], attempts: int) -> None:
        """Look for more paths of the same length, for the links that have fewest. Fewer earns more work."""
        catalogue = self._catalogue
        counts = sorted((len(catalogue.paths[link]), link) for link in links)
        scarce = {link: attempts // n for n, link in counts[:_SCARCEST] if n < catalogue.variants}
        self._run([probe for link in scarce for probe in catalogue.more_variants(link, scarce[link])])

    def _slack(self, lengths: Floats, smallest: float) -> Floats:
        """How many carbons each link would have to lose to be in a smallest cage."""
        bounds = link_bounds(priced_graph(lengths, self._builder.scene.parts))
        lightest = bounds.min()
        # Where the lightest trees could not be realised, somewhat heavier ones count too.
        return bounds - (
            min(max(smallest, lightest), lightest + _WIDEST_MARGIN) if smallest < math.inf else lightest
        )

    def _probe(self, attempts: dict[Link, int]) -> None:
        self._run(
            [probe for link, count in attempts.items() for probe in self._catalogue.probes(link, count)]
        )

    def _run(self, probes: list[Probe]) -> None:
        # Slow links are mixed with quick ones, or a rank's batch of tasks could be all slow.
        probes.sort(key=lambda probe: hash((probe.key, *probe.link)))
        results = [probed for _, probed in self._clock.run(self._run_probe, probes)]
        self._catalogue.add(path for probed in results for path in probed.new_paths)
        self._counters.partial_paths += sum(probed.partial_paths for probed in results)
        self._counters.paths += sum(probed.paths for probed in results)

    def _run_probe(self, probe: Probe) -> _Probed:
        built = run_probe(self._builder, probe, max(2, self._catalogue.variants // 2), self._seed)
        return _Probed(
            self._catalogue.new_paths(probe.link, built.paths), len(built.paths), built.partial_paths
        )


def _links_where(mask: Bools) -> list[Link]:
    return [(a, b) for a, b in np.argwhere(mask).tolist() if a < b]
