"""The low poses of a guest inside a host, by MMFF94s, with both free to bend."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from cagecore._binding.hopping import Move, Search, distinct
from cagecore._binding.species import Species
from cagecore._core.arrays import Floats
from cagecore._energy.mmff import Minimum
from cagecore._energy.rigid import RigidDocking
from cagecore._geometry.enclosure import enclosure, sphere_directions
from cagecore._models.bondi import BONDI

# All tuned on the receptors and the measured series of benchmarks/binding.py.
_HULL_MARGIN = 1.0  # Å, so that a flat macrocycle has an inside
_SHARE_IN_HULL = 0.4  # of the guest's heavy atoms; a long guest sticks out of a ring or a bowl
_SHARE_OF_ENCLOSURE = 0.8  # of that at the middle of the opened host; a groove on the outside gives less
_LEAST_ENCLOSURE = 0.3
_RAYS = 120
_RIGID_POSES = 16
_MOVES_PER_START = 6
_STARTS_PER_WALKER = 3


class Cavity:
    """What counts as inside a host. A bowl holds its guest far from its centroid, so distance will not do."""

    def __init__(self, host: Species, guest: Species) -> None:
        self.opened = host.swollen.minimise(host.molecule.xyz, 200).xyz
        self._n, self._radii = len(host), BONDI[host.molecule.numbers]
        self._guest = len(host) + np.flatnonzero(guest.skeleton)
        middle = enclosure(self.opened, self._radii, self.opened.mean(axis=0), _RAYS)
        self._least = max(_SHARE_OF_ENCLOSURE * min(middle, 0.85), _LEAST_ENCLOSURE)

    def holds(self, xyz: Floats) -> bool:
        """Whether enough of the guest is in the host's convex hull, and enclosed there."""
        heights = xyz @ sphere_directions(_RAYS).T
        within = (heights[self._guest] < heights[: self._n].max(axis=0) + _HULL_MARGIN).all(axis=1)
        if within.mean() < _SHARE_IN_HULL:
            return False
        centre = xyz[self._guest[within]].mean(axis=0)
        return enclosure(xyz[: self._n], self._radii, centre, _RAYS) >= self._least


def search_poses(
    host: Species,
    host_shapes: Sequence[Floats],
    guest: Species,
    guest_shapes: Sequence[Floats],
    moves: int,
    seed: int,
    *,
    starts: Sequence[Floats] = (),
    screened: bool = False,
) -> list[Minimum]:
    """Distinct minima of the complex, lowest first; none if the guest will not stay inside.

    The shapes are conformers of each, the likeliest first, and `starts` are poses of the complex: the host's
    atoms, then the guest's. Each of `moves` costs about 350 gradients; with none it only relaxes the starts.
    `screened` searches with weak electrostatics.
    """
    both, n, rng = host + guest, len(host), np.random.default_rng(seed)
    cavity, docking = Cavity(host, guest), RigidDocking(host.field, guest.field)
    search = Search(both, both.screened if screened else both.field, rng, cavity.holds)
    shapes = np.array([shape - shape.mean(axis=0) for shape in guest_shapes])

    def docked(shape: Floats, site: Floats, scatter: float, conformers: Floats = shapes) -> Floats:
        """The best of some rigid poses round `site`: the best inside, if any stays there."""
        picks = np.minimum(rng.geometric(0.3, _RIGID_POSES) - 1, len(conformers) - 1)
        turns = Rotation.from_quat(rng.normal(size=(_RIGID_POSES, 4))).as_matrix()
        placed = conformers[picks] @ turns + rng.normal(site, scatter, (_RIGID_POSES, 1, 3))
        energies, poses = docking.settle(shape, placed, 20)
        complexes = (np.concatenate([shape, poses[k]]) for k in np.argsort(energies)[: _RIGID_POSES // 2])
        return next(filter(cavity.holds, complexes), np.concatenate([shape, placed[0]]))

    def fresh(turn: int) -> Floats:
        """By turns, into a conformer of the empty host, and into an opened host that then closes."""
        shape = host_shapes[turn // 3 % len(host_shapes)]
        if turn % 3 == 0:
            return docked(shape, shape.mean(axis=0), 1.0)
        if turn == 1:
            shape = cavity.opened
        else:
            shape = host.swollen.minimise(search.shake(shape, (600, 2000), 300, host.swollen), 60).xyz
        xyz = search.field.minimise(docked(shape, shape.mean(axis=0), 0.8), 60).xyz
        return search.shake(xyz, (500, 900), 400)

    def redock(xyz: Floats) -> Floats:
        site = xyz[n:].mean(axis=0)
        conformers = shapes if rng.random() < 0.5 else (xyz[n:] - site)[None]
        return docked(xyz[:n], site, 0.7, conformers)

    given = [minimum for xyz in starts if (minimum := search.relax_given(xyz))]
    count = min(moves, max(moves // _MOVES_PER_START, 3))
    tried = [minimum for turn in range(count) if (minimum := search.relax(fresh(turn)))]
    is_host = np.arange(len(both)) < n
    groups = [both.skeleton & is_host, both.skeleton & ~is_host]
    kinds: list[tuple[float, Move]] = [
        (0.35, search.turn),
        (0.35, lambda xyz: search.shake(xyz, (600, 1500), 300)),
        (0.3, redock),
    ]
    search.hop(given + distinct(tried, groups, -(-count // _STARTS_PER_WALKER)), kinds, moves - count)
    return distinct(search.found, groups)
