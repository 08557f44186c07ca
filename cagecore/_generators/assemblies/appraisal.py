"""What a layout costs as a whole, which the search by geometry does not see piece by piece."""

import numpy as np
from scipy.spatial.distance import cdist

from cagecore._core.arrays import Floats
from cagecore._generators.assemblies.layouts import Layout, Target, place_bridges
from cagecore._generators.assemblies.merit import open_sides, promiscuity
from cagecore._generators.assemblies.pieces import LINKER
from cagecore._generators.assemblies.probes import KIND, POLAR, POLAR_HYDROGEN
from cagecore._generators.assemblies.scaffolds import Scaffold
from cagecore._geometry.enclosure import enclosure
from cagecore._models.bondi import BONDI

# In kcal/mol of the probes' score, and guided by the same regression.
_CONTACT, _OVERLAP_PRICE = 3.0, 1.0  # Å between heavy atoms, and the price of each Å² inside that
_ROOF_PRICE = 2.0  # as an odd pillar's
_RING_PRICE = 3.0  # a macrocycle folds up more easily than a cage
_RADII = BONDI[[6, 7, 1, 1]]  # of the kinds of probe that are atoms
_RAYS = 100


def appraise(scaffold: Scaffold, target: Target, layout: Layout, *, selective: bool) -> float:
    """The layout's score with the prices of its overlaps, its open sides and its kind.

    Prices in units of merit count at face value, about half of their worth, as the shape is still rough.
    """
    linkers, hubs, bridges = [], [], []
    for index, conformer, _, pose in place_bridges(scaffold, target, layout):
        bridge = scaffold.bridges.members[index]
        linker = np.flatnonzero(bridge.owners[: bridge.heavy, 0] == LINKER)
        linkers.append(bridge.xyz[conformer, linker] @ pose[:3] + pose[3])
        bridges.append(_atoms(bridge.probes[conformer], pose))
    for shape, pose in zip(layout.frame.shapes[0], layout.frame.poses[0], strict=True):
        hub, own = scaffold.hub_of(shape)
        hubs.append(_atoms(hub.probes[own], pose))
    atoms = np.concatenate(hubs + bridges)
    kinds = atoms[:, 3].astype(int)
    return (
        layout.score
        + _OVERLAP_PRICE * _overlap(linkers, [hub[hub[:, 3] <= POLAR, :3] for hub in hubs])
        + _ROOF_PRICE * (scaffold.topology.linkers and len(scaffold.hubs) > 1)
        + _RING_PRICE * (scaffold.sites == 2)
        + open_sides(enclosure(atoms[:, :3], _RADII[kinds], np.zeros(3), _RAYS), selective=selective)
        + selective * promiscuity(int((kinds == POLAR_HYDROGEN).sum()), int((kinds <= POLAR).sum()))
    )


def _atoms(probes: Floats, pose: Floats) -> Floats:
    """Shape (atoms, 4): where each probe that is an atom stands in `pose`, and its kind."""
    atoms = probes[probes[:, KIND] <= POLAR_HYDROGEN]
    return np.column_stack([atoms[:, :3] @ pose[:3] + pose[3], atoms[:, KIND]])


def _overlap(linkers: list[Floats], hubs: list[Floats]) -> float:
    """In Å², by which linkers run into each other or into hubs."""
    pieces, n = linkers + hubs, sum(map(len, linkers))
    xyz, part = np.concatenate(pieces), np.repeat(range(len(pieces)), list(map(len, pieces)))
    inside = np.maximum(_CONTACT - cdist(xyz[:n], xyz), 0)
    return float((inside[part[:n, None] < part] ** 2).sum())
