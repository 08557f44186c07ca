"""What counts as inside a host. A bowl holds its guest far from its centroid, so no distance will do."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from cagecore._binding.species import Species
from cagecore._cages.measures import SMALL_RING
from cagecore._core.arrays import Floats
from cagecore._core.chem import to_rdkit
from cagecore._geometry.enclosure import enclosure, sphere_directions
from cagecore._geometry.points import distances
from cagecore._models.bondi import BONDI

# Chosen to admit the known poses of the receptors and the measured series of benchmarks/binding.py.
_HULL_MARGIN = 1.0  # Å, so that a flat macrocycle has an inside
_SHARE_IN_HULL = 0.4  # of the guest's atoms; a long guest sticks out of a ring or a bowl
_SHARE_OF_ENCLOSURE = 0.7  # of that at the middle of the opened host; a groove on the outside gives less
_ENCLOSURE_RANGE = (0.25, 0.6)  # the least and the most that is asked
_RAYS = 120
_OPENING_STEPS = 40
_CONTACT = 0.5  # Å between two atoms' spheres


class Opened(NamedTuple):
    xyz: Floats
    has_ring: bool
    least: float  # enclosure that counts as inside


@lru_cache(maxsize=4)  # one host meets many guests in a row
def opened(host: Species) -> Opened:
    xyz = host.swollen.minimise(host.molecule.xyz, _OPENING_STEPS).xyz
    has_ring = any(len(ring) > SMALL_RING for ring in Chem.GetSSSR(to_rdkit(host.molecule)))
    middle = enclosure(xyz, BONDI[host.molecule.numbers], xyz.mean(axis=0), _RAYS)
    return Opened(xyz, has_ring, float(np.clip(_SHARE_OF_ENCLOSURE * middle, *_ENCLOSURE_RANGE)))


class Cavity:
    def __init__(self, host: Species, guest: Species) -> None:
        _, self._has_ring, self._least = opened(host)
        self._touching = np.add.outer(BONDI[host.molecule.numbers], BONDI[guest.molecule.numbers]) + _CONTACT
        self._n, self._radii = len(host), BONDI[host.molecule.numbers]
        self._guest = len(host) + np.flatnonzero(guest.skeleton)

    def holds(self, xyz: Floats) -> bool:
        """Whether enough of the guest is in the host's convex hull, and enclosed there.

        A host without a macrocycle, such as a chain or a cleft, has no inside, so there a touch is enough.
        """
        if not self._has_ring:
            return bool((distances(xyz[: self._n], xyz[self._n :]) < self._touching).any())
        heights = xyz @ sphere_directions(_RAYS).T
        within = (heights[self._guest] < heights[: self._n].max(axis=0) + _HULL_MARGIN).all(axis=1)
        if within.mean() < _SHARE_IN_HULL:
            return False
        centre = xyz[self._guest[within]].mean(axis=0)
        return enclosure(xyz[: self._n], self._radii, centre, _RAYS) >= self._least
