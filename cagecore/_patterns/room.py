"""Whether a path can leave an endpoint: the first CH2 and the carbon after it, at each torsion."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._core.design import Fragment
from cagecore._core.molecule import Molecule
from cagecore._geometry.points import cross, distances, units
from cagecore._models.model import Model
from cagecore._models.paper import TETRAHEDRAL

SAFETY = 0.01  # Å beyond every limit, so that no rounding makes a collision
_TORSIONS = 12
_GIRTH = 0.3  # added to the second carbon's radius, for the hydrogens and the chain that it will bear


class Obstacles(NamedTuple):
    xyz: Floats
    radii: Floats


def guest_obstacles(guest: Molecule, model: Model) -> Obstacles:
    """The guest as paths see it."""
    return Obstacles(guest.xyz, model.guest_radii(guest.numbers))


def path_carbons(fragment: Fragment, model: Model) -> tuple[Floats, Floats]:
    """Where each endpoint's carbon lies once a path starts there, and the direction of its bond."""
    xyz = fragment.molecule.xyz
    directions = units(xyz[fragment.endpoints] - xyz[fragment.anchors])
    lengths = fragment.half_bonds + model.connectors[0].half_bonds[0]
    return xyz[fragment.anchors] + lengths[:, None] * directions, directions


@lru_cache(maxsize=256)
def probes(fragment: Fragment, model: Model) -> Floats:
    """(endpoints, points, 3): the carbon, its hydrogen at each torsion, then the next carbon at each."""
    methylene = model.connectors[0]
    carbons, forward = path_carbons(fragment, model)
    # Torsions count from the binder's axis, so that one of them straddles it.
    across = cross(forward, np.array([1e-6, 2e-6, 1.0]))
    across, up = units(across), units(cross(across, forward))
    torsions = 2 * np.pi * np.arange(_TORSIONS)[:, None] / _TORSIONS
    sideways = np.cos(torsions) * up[:, None] + np.sin(torsions) * across[:, None]
    arms = np.sin(TETRAHEDRAL) * sideways - np.cos(TETRAHEDRAL) * forward[:, None]
    xyz = methylene.molecule.xyz
    to_hydrogen = np.linalg.norm(xyz[methylene.endpoints[0]] - xyz[methylene.anchors[0]])
    steps = [0 * arms[:, :1], to_hydrogen * arms, methylene.half_bonds.sum() * arms]
    return carbons[:, None] + np.concatenate(steps, axis=1)


def gaps(points: Floats, obstacles: Obstacles) -> Floats:
    """From each point to the surface of each obstacle."""
    return (distances(points.reshape(-1, 3), obstacles.xyz) - obstacles.radii).reshape(*points.shape[:-1], -1)


def room(nearest: Floats, model: Model) -> Floats:
    """The Å to spare at the best torsion, negative if none, given each probe point's smallest gap."""
    carbon, hydrogen = model.radii[6] + SAFETY, model.radii[1] + SAFETY
    hydrogens = nearest[..., 1 : 1 + _TORSIONS] - hydrogen
    spare = nearest[..., 1 + _TORSIONS :] - carbon - _GIRTH
    for third in (1, 2):
        spare = np.minimum(spare, hydrogens[..., (np.arange(_TORSIONS) + third * _TORSIONS // 3) % _TORSIONS])
    return np.minimum(spare.max(axis=-1), nearest[..., 0] - carbon)
