"""The default search: in rounds, solve the links that matter, find the lightest trees, realise them."""

import math

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._core.design import Assembly, Counters, Layout, Path, Progress, SearchResult, Stop
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool
from cagecore._core.settings import Settings
from cagecore._models.model import Model
from cagecore._paths.builder import Built, PathBuilder
from cagecore._paths.scene import make_scene
from cagecore._search.catalogue import Catalogue, Probe, best_distinct, run_probe
from cagecore._search.effort import EFFORTS, Clock
from cagecore._search.realise import Realiser
from cagecore._trees.best import Lightest, Tree, lightest_trees
from cagecore._trees.bounds import NO_LINK, link_bounds, priced_graph
from cagecore._trees.chunks import Link, split_trees
from cagecore._trees.count import count_trees

DEFAULT_MAX_LENGTH = 40
_USUAL_EXCESS = 1.5  # carbons by which a link's length passes its reach bound
_SURVEY_PASSES = 6
_RETRIES = 3  # extra rounds for a set that has no cage yet
_SPARE = 2  # times `keep`: different trees can give the same molecule


class _Search:
    """Every rank holds the same state, and changes it only from results that all ranks share."""

    def __init__(self, guest: Molecule, layout: Layout, model: Model, settings: Settings, pool: Pool) -> None:
        self.clock, self.effort = Clock(pool, settings.time_limit), EFFORTS[settings.effort]
        self.layout, self.seed, self.wanted = layout, settings.seed, _SPARE * settings.keep
        self.builder = PathBuilder(make_scene(guest, layout, model))
        self.parts = self.builder.scene.parts
        max_length = settings.max_length or DEFAULT_MAX_LENGTH
        self.catalogue = Catalogue(self.builder.scene, max_length, self.effort.variants)
        self.realiser = Realiser(self.builder, self.catalogue, self.effort.repairs, self.seed)
        self.chunks = [chunk.links for chunk in split_trees(layout.part_sizes)]
        self.tried: dict[Tree, float] = {}  # with the catalogue's weight at the time
        self.cages: dict[Tree, tuple[float, tuple[Path, ...]]] = {}
        self.untried = 0.0  # no untried tree of solved links is lighter
        self.counters = Counters()

    def run(self) -> SearchResult:
        *early, last = self.effort.attempts
        for attempts in early:
            self._solve_links(attempts)
            self._realise_trees(count=2 + self.effort.trees // 8, wanted=1)
        for retry in range(1 + _RETRIES):
            self._solve_links(last + retry * self.effort.attempts[0])
            self._realise_trees((self.wanted + self.effort.trees) * (1 + retry), self.wanted)
            if self.cages:
                break
        best = sorted(self.cages.values(), key=lambda cage: cage[0])[: self.wanted]
        return SearchResult([Assembly(self.layout, paths) for _, paths in best], self._progress())

    def _bounds(self, lengths: Floats) -> Floats:
        return link_bounds(priced_graph(lengths, self.parts))

    def _smallest(self) -> float:
        """The carbons of the smallest cage so far."""
        return min((math.floor(weight + 1e-9) for weight, _ in self.cages.values()), default=math.inf)

    def _solve_links(self, attempts: int) -> None:
        """Survey the links that could be in a smallest cage, then try to shorten them."""
        catalogue = self.catalogue
        for _ in range(_SURVEY_PASSES):
            slack = self._slack(catalogue.hoped_lengths(_USUAL_EXCESS))
            fresh = catalogue.possible & (catalogue.attempts == 0) & (slack <= _USUAL_EXCESS + 0.5)
            if not self._probe(dict.fromkeys(_links_where(fresh), attempts)):
                break
        # A link that failed so far might yet be short, and one far from the best trees is worth less work.
        failed = (catalogue.attempts > 0) & (catalogue.lengths == NO_LINK)
        slack = self._slack(catalogue.lengths)
        if failed.any():
            hope = catalogue.reach + 3.0 + (slack.min() < NO_LINK / 2) * np.log2(1 + catalogue.attempts)
            slack[failed] = self._slack(np.where(failed, hope, catalogue.lengths))[failed]
        deserved = (attempts / 4.0 ** np.clip(slack - 0.5, 0, 20)).astype(int)
        behind = (catalogue.attempts > 0) & (deserved > 1.25 * catalogue.attempts)
        self._probe({link: int(deserved[link]) for link in _links_where(behind)})

    def _slack(self, lengths: Floats) -> Floats:
        """How many carbons each link would have to lose to be in a smallest cage."""
        bounds = self._bounds(lengths)
        lightest = bounds.min()
        # Where the lightest trees cannot be realised, heavier ones count too.
        return bounds - (min(max(self._smallest(), lightest), lightest + 2) if self.cages else lightest)

    def _probe(self, attempts: dict[Link, int]) -> bool:
        probes = [probe for link, count in attempts.items() for probe in self.catalogue.probes(link, count)]
        probes.sort(key=lambda probe: -probe.attempts * probe.lengths[0])
        results = [built for _, built in self.clock.run(self._run_probe, probes)]
        self.catalogue.add(path for built in results for path in built.paths)
        self.counters.partial_paths += sum(built.partial_paths for built in results)
        self.counters.paths += sum(len(built.paths) for built in results)
        return bool(results)

    def _run_probe(self, probe: Probe) -> Built:
        built = run_probe(self.builder, probe, max(2, self.effort.variants // 2), self.seed)
        return built._replace(paths=best_distinct(built.paths, self.effort.variants))

    def _lightest_trees(self, count: int, ceiling: float) -> list[tuple[float, Tree]]:
        graph = priced_graph(self.catalogue.weights, self.parts)
        bounds = link_bounds(graph)

        def explore(prefix: Tree) -> Lightest:
            return lightest_trees(graph, prefix, count, ceiling, self.effort.nodes)

        def hopeful(chunks: list[Tree]) -> list[Tree]:
            ranked = sorted((max(bounds[link] for link in chunk), chunk) for chunk in chunks)
            return [chunk for bound, chunk in ranked if bound < min(ceiling, NO_LINK / 2)]

        # The most hopeful chunk goes first, to lower the ceiling for the rest.
        chunks = hopeful(self.chunks)
        trees = {tree for chunk in chunks[:1] for tree in explore(chunk).trees}
        complete = True
        for may_split in (True, False):
            if len(trees) >= count:
                ceiling = min(ceiling, sorted(trees)[count - 1][0] + 1e-9)
            results = self.clock.run(explore, hopeful(chunks))
            trees.update(tree for _, lightest in results for tree in lightest.trees)
            uneven = [chunk for chunk, lightest in results if not lightest.complete]
            complete = not uneven
            # Those that ran out of nodes are split by their second link.
            chunks = [
                half.links
                for chunk in uneven * may_split
                for half in split_trees(self.layout.part_sizes, chunk)
            ]
            if complete:
                break
        lightest = sorted(trees)[:count]
        self.untried = (lightest[-1][0] if len(lightest) == count else ceiling) if complete else bounds.min()
        return lightest

    def _realise_trees(self, count: int, wanted: int) -> None:
        """Try the `count` lightest trees, if they could be among the `wanted` lightest cages."""

        def ceiling() -> float:
            weights = sorted(weight for weight, _ in self.cages.values())
            return weights[wanted - 1] if len(weights) >= wanted else NO_LINK

        lightest = self._lightest_trees(count, ceiling())
        trees = [(w, tuple(sorted((min(link), max(link)) for link in tree))) for w, tree in lightest]
        trees = [(weight, tree) for weight, tree in trees if weight < self.tried.get(tree, math.inf) - 1e-3]
        # The first batch sets the weight that the rest must beat.
        for batch in (trees[: max(wanted, count // 4)], trees[max(wanted, count // 4) :]):
            limit = ceiling()
            hopeful = {tree: weight for weight, tree in batch if weight < limit}
            results = self.clock.run(
                lambda tree, limit=limit: self.realiser.realise(tree, limit), list(hopeful)
            )  # type: ignore[misc]
            for tree, (paths, _, partial_paths) in results:
                self.tried[tree] = hopeful[tree]
                self.counters.trees_tried += 1
                self.counters.partial_paths += partial_paths
                self.counters.cages_found += bool(paths)
                weight = self.catalogue.weight_of(paths)
                if paths and weight < self.cages.get(tree, (math.inf,))[0]:
                    self.cages[tree] = weight, paths
            self.catalogue.add(path for _, realised in results for path in realised.resolved)

    def _progress(self) -> Progress:
        """A link that was never probed counts at its reach bound."""
        catalogue = self.catalogue
        bounds = self._bounds(catalogue.hoped_lengths(0))
        carbons = min(math.ceil(bounds.min() - 1e-6), self._smallest())
        lower_bound = int(3 * carbons + 4 * self.parts[-1]) if carbons < NO_LINK / 2 else -1
        unprobed = bounds[catalogue.possible & (catalogue.attempts == 0)].min(initial=math.inf)
        left = max(carbons, min(unprobed, math.floor(self.untried)))
        stop: Stop = "exhausted" if left > min(self._smallest(), NO_LINK / 2) - 1 + 1e-6 else "effort"
        return Progress("time_limit" if self.clock.expired else stop, lower_bound, self.counters)


def _links_where(mask: Floats) -> list[Link]:
    return [(a, b) for a, b in np.argwhere(mask).tolist() if a < b]


def search_trees(
    guest: Molecule, layout: Layout, model: Model, settings: Settings, pool: Pool
) -> SearchResult:
    if len(layout.patterns) < 2 or not count_trees(layout.part_sizes):
        return SearchResult([], Progress())
    return _Search(guest, layout, model, settings, pool).run()
