"""Each link's shortest known paths, with only the guest and the patterns in the way."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.design import Link
from cagecore._geometry.jit import kernel
from cagecore._paths.packed import PackedPath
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
    """Attempts on a link. Each of its tasks tries the lengths in turn, both ways, until one gives paths."""

    link: Link
    lengths: range
    attempts: int
    a_task: int  # attempts
    spent: int  # attempts on the link before these

    @property
    def n_tasks(self) -> int:
        return -(-self.attempts // self.a_task)


class Catalogue:
    """Arrays are (e, e) and symmetric; a link's key has its lower endpoint first."""

    def __init__(self, scene: Scene, max_length: int, variants: int) -> None:
        self.paths: dict[Link, list[PackedPath]] = {}  # of one length, least NRMSD first
        self.reach = reach_bounds(scene)
        self._possible: Bools = (scene.parts[:, None] != scene.parts) & (self.reach <= max_length)
        # Spent on each way of the link; 0 if never probed.
        self.attempts = np.zeros(self.reach.shape, dtype=np.int64)
        self.lengths = np.full(self.reach.shape, NO_LINK)
        # Lengths, with the NRMSD as a fraction so small that no tree's sum reaches one carbon.
        self.weights = self.lengths.copy()
        self._nrmsd_weight = 0.5 / (scene.parts.item(-1) + 1)
        self.max_length, self.variants = max_length, variants

    @property
    def unprobed(self) -> Bools:
        return self._possible & (self.attempts == 0)

    @property
    def above_reach(self) -> Bools:
        """The links that may have a shorter path than any found, for all that their reach bound says."""
        return self._possible & (self.lengths > self.reach)

    def weight_of(self, paths: Iterable[PackedPath]) -> float:
        return sum([path.length + self._nrmsd_weight * path.nrmsd for path in paths])

    def tree_weight(self, links: Iterable[Link]) -> float:
        """The weight of the links' best paths."""
        return sum(map(self.weights.item, links))

    def estimated_lengths(self, excess: float) -> Floats:
        """The lengths, with `excess` over the reach bound for the links that are yet to be probed."""
        return np.where(self.unprobed, self.reach + excess, self.lengths)

    def probes(self, link: Link, attempts: int) -> list[Probe]:
        """The probes that bring the link's attempts up to `attempts`, or that first survey it."""
        reach, spent = self.reach.item(link), self.attempts.item(link)
        total = attempts if spent else _SURVEY_ATTEMPTS
        self.attempts[link] = self.attempts[link[::-1]] = total
        if link in self.paths:
            known = self.paths[link]
            length = known[0].length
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
            _in_tasks(link, lengths, -(-(total - spent) // share), spent)
            for lengths, share in plans
            if lengths and lengths[0] >= reach
        ]

    def more_variants(self, link: Link, attempts: int) -> Probe:
        length = int(self.lengths[link])
        return _in_tasks(link, range(length, length + 1), attempts, int(self.attempts[link]))

    def new_paths(self, link: Link, paths: list[PackedPath]) -> list[PackedPath]:
        """The paths that `add` would take. Sifting them where they are made spares every rank the work."""
        known = self.paths.get(link, [])
        if not paths or (known and paths[0].length > known[0].length):
            return []
        return [path for path in _best_distinct(known + paths, self.variants) if path not in known]

    def add(self, paths: Iterable[PackedPath]) -> None:
        """Take the paths that are as short as any known, and unlike those."""
        offered: dict[Link, list[PackedPath]] = {}
        for path in paths:
            offered.setdefault(path.link, []).append(path)
        for link, new in offered.items():
            best = self.paths[link] = _best_distinct(self.paths.get(link, []) + new, self.variants)
            self.lengths[link] = self.lengths[link[::-1]] = best[0].length
            self.weights[link] = self.weights[link[::-1]] = self.weight_of(best[:1])


def _in_tasks(link: Link, lengths: range, attempts: int, spent: int) -> Probe:
    # A survey stays one task, since it stops at the first length that works.
    most = max(1, _CARBONS_A_TASK // (sum(lengths) + 2 * len(lengths))) if spent else attempts
    return Probe(link, lengths, attempts, most, spent)


def _nrmsd_step(path: PackedPath) -> int:
    """A new path displaces a known one only for a real gain."""
    return round(path.nrmsd / _NRMSD_STEP)


def _best_distinct(paths: list[PackedPath], count: int) -> list[PackedPath]:
    """Up to `count` of the shortest paths, least NRMSD first, no two of them alike."""
    shortest = min([path.length for path in paths])
    paths = sorted([path for path in paths if path.length == shortest], key=_nrmsd_step)
    if len(paths) < 2:
        return paths
    xyz = np.frombuffer(bytearray().join([path.xyz for path in paths])).reshape(len(paths), shortest + 2, -1)
    starts, kept = np.array([path.start for path in paths]), np.empty(count, dtype=np.int64)
    return [paths[index] for index in kept[: _keep_distinct(xyz, starts, kept)].tolist()]


@kernel
def _keep_distinct(xyz: Floats, starts: Ints, kept: Ints) -> int:
    """List in `kept` the first paths that are unlike those before. `xyz` is (paths, CH2 groups, 9)."""
    count, groups = 0, xyz.shape[1]
    for path in range(len(xyz)):
        alike = False
        for other in kept[:count]:
            apart = 0.0
            for k in range(groups):
                same = k if starts[path] == starts[other] else groups - 1 - k
                for axis in range(3):
                    apart = max(apart, abs(xyz[path, k, axis] - xyz[other, same, axis]))
            alike = alike or apart <= _SAME_PATH
        if not alike:
            kept[count] = path
            count += 1
            if count == len(kept):
                break
    return count
