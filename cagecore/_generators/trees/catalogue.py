"""Each link's shortest known paths, with only the guest and the patterns in the way."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats
from cagecore._core.design import Link, LinkPath
from cagecore._geometry.random import random_state
from cagecore._paths.builder import Built, PathBuilder
from cagecore._paths.reach import reach_bounds
from cagecore._paths.scene import Scene
from cagecore._trees.bounds import NO_LINK

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_SAME_PATH = 0.5  # Å: two paths are one if no atom differs by more
_SURVEY_ATTEMPTS = 3  # at each length, when a link is first tried
_SURVEY_LENGTHS = 9  # tried beyond the reach bound before a link is set aside for a while
_CARBONS_A_TASK = 600  # over all its attempts, so that tasks take about equally long
_NRMSD_STEP = 0.004  # paths whose NRMSDs are closer count as equally good
_GOOD_NRMSD = 0.02  # no better path of the same length is looked for
# The attempts are divided by these for lengths that are less likely to pay.
_RARE_LENGTHS, _KNOWN_LENGTH = 4, 2


class Probe(NamedTuple):
    """One task: try a link's lengths in turn, both ways, until one gives paths."""

    link: Link
    lengths: range
    attempts: int
    key: int  # tells apart the probes of one link


def length_of(path: LinkPath) -> int:
    """Its carbons, without the two that take the endpoints' places."""
    return len(path.connectors) - 2


def link_of(path: LinkPath) -> Link:
    return min(path.start, path.end), max(path.start, path.end)


def run_probe(
    builder: PathBuilder, probe: Probe, enough: int, seed: int, among: Scene | None = None
) -> Built:
    """Up to `enough` paths each way, of the first length that gives any. `among` has more obstacles."""
    random, steps = random_state(seed, probe.key, *probe.link), 0
    for length in probe.lengths:
        methylenes = np.zeros((1, length + 2), dtype=np.int64)
        one, other = (
            builder.build(ends, methylenes, probe.attempts, enough, random, among)
            for ends in (probe.link, probe.link[::-1])
        )
        steps += one.partial_paths + other.partial_paths
        if one.paths or other.paths:
            return Built(one.paths + other.paths, one.costs + other.costs, steps)
    return Built([], [], steps)


class Catalogue:
    """Arrays are (e, e) and symmetric; a link's key has its lower endpoint first."""

    def __init__(self, scene: Scene, max_length: int, variants: int) -> None:
        self.paths: dict[Link, list[LinkPath]] = {}  # of one length, least NRMSD first
        self.reach = reach_bounds(scene)
        self._possible: Bools = (scene.parts[:, None] != scene.parts) & (self.reach <= max_length)
        self.attempts = np.zeros_like(self.reach)  # spent on each way of the link; 0 if never probed
        self.lengths = np.full(self.reach.shape, NO_LINK)
        # Lengths, with the NRMSD as a fraction so small that no tree's sum reaches one carbon.
        self.weights = self.lengths.copy()
        self._nrmsd_weight = 0.5 / (scene.parts[-1] + 1)
        self.max_length, self.variants = max_length, variants

    @property
    def unprobed(self) -> Bools:
        return self._possible & (self.attempts == 0)

    def weight_of(self, paths: Iterable[LinkPath]) -> float:
        return sum(length_of(path) + self._nrmsd_weight * path.nrmsd for path in paths)

    def estimated_lengths(self, excess: float) -> Floats:
        """The lengths, with `excess` over the reach bound for the links that are yet to be probed."""
        return np.where(self.unprobed, self.reach + excess, self.lengths)

    def probes(self, link: Link, attempts: int) -> list[Probe]:
        """The tasks that bring the link's attempts up to `attempts`, or that first survey it."""
        reach, spent = int(self.reach[link]), int(self.attempts[link])
        total = attempts if spent else _SURVEY_ATTEMPTS
        self.attempts[link] = self.attempts[link[::-1]] = total
        if link in self.paths:
            known = self.paths[link]
            length = length_of(known[0])
            settled = known[0].nrmsd < _GOOD_NRMSD and 2 * len(known) >= self.variants
            # Much shorter paths are rare, so they get a part of the attempts.
            plans = [
                (range(max(reach, length - _SURVEY_LENGTHS), length - 1), _RARE_LENGTHS),
                (range(length - 1, length), 1),
            ]
            plans += [] if settled else [(range(length, length + 1), _KNOWN_LENGTH)]
        else:
            longest = min(self.max_length, reach + _SURVEY_LENGTHS + spent + reach // 2)
            plans = [(range(reach + 1 if spent else reach, longest + 1), _RARE_LENGTHS if spent else 1)]
        return [
            probe
            for lengths, share in plans
            if lengths and lengths[0] >= reach
            for probe in _in_tasks(link, lengths, -(-(total - spent) // share), spent)
        ]

    def more_variants(self, link: Link, attempts: int) -> list[Probe]:
        length = int(self.lengths[link])
        return _in_tasks(link, range(length, length + 1), attempts, int(self.attempts[link]))

    def new_paths(self, link: Link, paths: list[LinkPath]) -> list[LinkPath]:
        """The paths that `add` would take. Sifting them where they are made spares every rank the work."""
        known = self.paths.get(link, [])
        if not paths or length_of(paths[0]) > self.lengths[link]:
            return []
        return [path for path in _best_distinct(known + paths, self.variants) if path not in known]

    def add(self, paths: Iterable[LinkPath]) -> None:
        """Take the paths that are as short as any known, and unlike those."""
        offered: dict[Link, list[LinkPath]] = {}
        for path in paths:
            if length_of(path) <= self.lengths[link_of(path)]:
                offered.setdefault(link_of(path), []).append(path)
        for link, new in offered.items():
            best = self.paths[link] = _best_distinct(self.paths.get(link, []) + new, self.variants)
            self.lengths[link] = self.lengths[link[::-1]] = length_of(best[0])
            self.weights[link] = self.weights[link[::-1]] = self.weight_of(best[:1])


def _in_tasks(link: Link, lengths: range, attempts: int, spent: int) -> list[Probe]:
    # A survey stays one task, since it stops at the first length that works.
    most = max(1, _CARBONS_A_TASK // sum(length + 2 for length in lengths)) if spent else attempts
    return [
        Probe(link, lengths, min(most, attempts - done), hash((spent, done, lengths[0])))
        for done in range(0, attempts, most)
    ]


def _nrmsd_step(path: LinkPath) -> int:
    """A new path displaces a known one only for a real gain."""
    return round(path.nrmsd / _NRMSD_STEP)


def _best_distinct(paths: list[LinkPath], count: int) -> list[LinkPath]:
    """Up to `count` of the shortest paths, least NRMSD first, no two of them alike."""
    shortest = min(map(length_of, paths), default=0)
    paths = sorted((path for path in paths if length_of(path) == shortest), key=_nrmsd_step)
    if len(paths) < 2:
        return paths
    backbones = np.array([path.xyz[::3][:: 1 if path.start < path.end else -1].ravel() for path in paths])
    unseen, kept = np.ones(len(paths), dtype=bool), list[LinkPath]()
    while len(kept) < count and unseen[index := unseen.argmax()]:
        kept.append(paths[index])
        unseen &= np.abs(backbones - backbones[index]).max(axis=1) > _SAME_PATH
    return kept
