"""The low poses of a guest inside a host, by a softened MMFF94s, with both free to bend."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.spatial.transform import Rotation

from cagecore._binding.cavity import Cavity, opened
from cagecore._binding.hopping import Burst, Move, Search, distinct
from cagecore._binding.matching import BOND_LENGTH, Match, find_matches
from cagecore._binding.species import Species
from cagecore._core.arrays import Floats, Ints
from cagecore._energy.dispersion import dispersion
from cagecore._energy.mmff import Minimum
from cagecore._energy.rigid import RigidDocking
from cagecore._geometry.points import distances, lengths

# All tuned on the receptors of benchmarks/binding.py, of which Hamilton's is the hardest, and on 16 guests in
# 44 cages of the synthetic model.
_MOVES_PER_START = 6
_SHORT_MOVES_PER_START, _SHORT_STARTS = 3, (3, 8)  # a short search gains more from starts
_STARTS_PER_WALKER = 4
_RIGID_POSES = 12  # for each docking
_SHAPES_PER_MOVE, _MOST_SHAPES = 2, 70  # of the host, that are sampled for matching
_EASING_STEPS, _SETTLING_STEPS = 10, 20  # downhill: to undo clashes, and to near a minimum
_LONGEST_BOND = 2.4  # Å, from a hydrogen to its acceptor
_SPRING = 4.0  # kcal/mol/Å²
_REACH = 0.8  # Å; each such length makes a new bond e times less likely to be tried
_BOND_CREDIT, _DISPERSION = 3.5, 0.7  # kcal/mol for each hydrogen bond, and a share
# Bursts of dynamics.
_SHAKE = Burst(600, 1500, 150)
_OPEN = Burst(600, 2000, 150)
_CLOSE = Burst(500, 900, 200)
_SAMPLE = Burst(2000, 3500, 60)
_FOLD = Burst(1200, 2000, 600)
_PULL = Burst(1200, 2000, 220)


def search_poses(
    host: Species,
    host_shapes: Sequence[Floats],
    guest: Species,
    guest_shapes: Sequence[Floats],
    moves: int,
    seed: int,
    *,
    starts: Sequence[Floats] = (),
    dielectric: float = 1.0,
) -> list[Minimum]:
    """Distinct minima of the complex, the likeliest first; none if the guest will not stay inside.

    The shapes are conformers of each, the likeliest first, and `starts` are poses of the complex: the host's
    atoms, then the guest's. With no `moves` it only relaxes the starts.
    """
    search = _PoseSearch(host, host_shapes, guest, guest_shapes, np.random.default_rng(seed), dielectric)
    fewest = int(np.clip(moves // _SHORT_MOVES_PER_START, *_SHORT_STARTS))
    count = min(moves, max(moves // _MOVES_PER_START, fewest))
    samples = min(_SHAPES_PER_MOVE * moves, _MOST_SHAPES)
    matches = [] if dielectric > 1 or count < 4 else search.matches(samples, seed)[: count // 2]
    given = [minimum for xyz in starts if (minimum := search.relax_given(xyz))]
    for match in matches:
        search.relax(search.pulled(match.xyz, match.pairs + np.array([0, len(host)]), _FOLD))
    for turn in range(count - len(matches)):
        search.relax(search.fresh(turn))
    kinds: list[tuple[float, Move]] = [
        (0.2, search.turn),
        (0.15, lambda xyz: search.shake(xyz, _SHAKE)),
        (0.3, search.redock),
        (0.35, search.add_bond),
    ]
    walkers = max(count // _STARTS_PER_WALKER, 1) + len(given)
    search.hop(distinct(search.ranked(), search.groups, walkers), kinds, moves - count, walkers)
    # A given pose may be one that GFN-FF chose, whatever its rating here. The leg in a vacuum offers it.
    ranked, offered = search.ranked(), given[:1] if dielectric == 1 else []
    return distinct([*ranked[:1], *offered, *ranked], search.groups)


@lru_cache(maxsize=8)  # one host meets many guests in a row
def _reachable(host: Species, samples: int, seed: int) -> list[Floats]:
    """Up to `samples` shapes that the opened host can take."""
    search = Search(host, host.swollen, np.random.default_rng([seed, 1]))
    shapes, xyz = [], opened(host).xyz
    for _ in range(samples):
        turned = search.field.minimise(search.turn(search.turn(xyz)), _EASING_STEPS).xyz
        turned = search.field.minimise(search.shake(turned, _SAMPLE), _EASING_STEPS).xyz
        if host.is_sound(turned):
            shapes.append(xyz := turned)
    return shapes


class _PoseSearch(Search):
    """The starts and the moves of a complex."""

    def __init__(
        self,
        host: Species,
        host_shapes: Sequence[Floats],
        guest: Species,
        guest_shapes: Sequence[Floats],
        rng: np.random.Generator,
        dielectric: float,
    ) -> None:
        both, self._cavity = host + guest, Cavity(host, guest)
        super().__init__(both, both.in_dielectric(dielectric), rng, self._cavity.holds)
        self._host, self._guest, self._n = host, guest, len(host)
        self._host_shapes, self._bond_credit = host_shapes, _BOND_CREDIT / dielectric
        self._guest_shapes = np.array([shape - shape.mean(axis=0) for shape in guest_shapes])
        self._docking = RigidDocking(host.softened, guest.softened)
        in_host = np.arange(len(both)) < len(host)
        self.groups = [both.skeleton & in_host, both.skeleton & ~in_host]
        hydrogens, _, acceptors = both.polar_sites
        h, a = np.nonzero(in_host[hydrogens, None] != in_host[acceptors])
        self._partners = np.column_stack([hydrogens[h], acceptors[a]])

    def _docked(self, shape: Floats, site: Floats, scatter: float, conformers: Floats) -> Floats:
        """The best of some rigid poses round `site`: the best inside, if any stays there."""
        picks = np.minimum(self.rng.geometric(0.3, _RIGID_POSES) - 1, len(conformers) - 1)
        turns = Rotation.from_quat(self.rng.normal(size=(_RIGID_POSES, 4))).as_matrix()
        placed = conformers[picks] @ turns + self.rng.normal(site, scatter, (_RIGID_POSES, 1, 3))
        energies, poses = self._docking.settle(shape, placed, 20)
        complexes = (np.concatenate([shape, poses[k]]) for k in np.argsort(energies)[: _RIGID_POSES // 2])
        return next(filter(self._cavity.holds, complexes), np.concatenate([shape, placed[0]]))

    def fresh(self, turn: int) -> Floats:
        """The guest docked, by turns, in a conformer of the empty host and in an opened one that closes."""
        shape, swollen = self._host_shapes[turn // 3 % len(self._host_shapes)], self._host.swollen
        if turn % 3 == 0:
            return self._docked(shape, shape.mean(axis=0), 1.0, self._guest_shapes)
        if turn == 1:
            shape = opened(self._host).xyz
        else:
            shape = swollen.minimise(self.shake(shape, _OPEN, swollen), _SETTLING_STEPS).xyz
        docked = self._docked(shape, shape.mean(axis=0), 0.8, self._guest_shapes)
        return self.shake(self.field.minimise(docked, _SETTLING_STEPS).xyz, _CLOSE)

    def matches(self, samples: int, seed: int) -> list[Match]:
        """Sets of hydrogen bonds, for the guest's first conformers and shapes that the host can reach."""
        if len(self._partners) < 2:
            return []
        shapes = [*self._host_shapes, *_reachable(self._host, samples, seed)]
        found = [
            find_matches(self._host, np.array(shapes), self._guest, x, self.rng)
            for x in self._guest_shapes[:2]
        ]
        return [match for row in zip(*found, strict=False) for match in row]

    def pulled(self, xyz: Floats, pairs: Ints, burst: Burst) -> Floats:
        """Springs between `pairs` keep their bonds through dynamics hot enough to refold the host."""
        loose = self.species.swollen.with_springs(pairs, BOND_LENGTH, _SPRING / 2)
        xyz = loose.minimise(xyz, _EASING_STEPS).xyz
        return self.shake(xyz, burst, self.field.with_springs(pairs, BOND_LENGTH, _SPRING))

    def add_bond(self, xyz: Floats) -> Floats:
        """Keep the hydrogen bonds, and pull one more hydrogen to an acceptor, most likely a near one."""
        gaps = lengths(xyz, self._partners)
        made = self._partners[gaps < _LONGEST_BOND]
        free = np.flatnonzero(~np.isin(self._partners[:, 0], made[:, 0]))
        if not len(free):
            return self.shake(xyz, _SHAKE)
        added = free[(gaps[free] - _REACH * self.rng.gumbel(size=len(free))).argmin()]
        return self.pulled(xyz, np.vstack([made, self._partners[added]]), _PULL)

    def redock(self, xyz: Floats) -> Floats:
        site = xyz[self._n :].mean(axis=0)
        conformers = self._guest_shapes if self.rng.random() < 0.5 else (xyz[self._n :] - site)[None]
        return self._docked(xyz[: self._n], site, 0.7, conformers)

    def rating(self, minimum: Minimum) -> float:
        """GFN-FF rewards hydrogen bonds and a buried guest more than MMFF94s does."""
        xyz = minimum.xyz
        bonds = len(set(self._partners[lengths(xyz, self._partners) < _LONGEST_BOND, 0]))
        apart = distances(xyz[: self._n], xyz[self._n :])
        contact = dispersion(apart, self._host.molecule.numbers, self._guest.molecule.numbers)
        return minimum.energy - self._bond_credit * bonds + _DISPERSION * contact
