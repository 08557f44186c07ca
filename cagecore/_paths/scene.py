"""What is in a path's way, and where paths may attach."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._core.design import Layout, LinkPath
from cagecore._core.molecule import Molecule
from cagecore._geometry.space import Space, index_atoms
from cagecore._models.model import Model
from cagecore._models.paper import HEAVY_BOND
from cagecore._paths.connectors import connector_tables
from cagecore._paths.joints import FAR, bonds_from_anchors, joint_frames, joint_kinds


class Atoms(NamedTuple):
    """Atoms as obstacles."""

    xyz: Floats
    radii: Floats
    # (e, n) bonds from each endpoint's anchor; -FAR for an atom that a path from there would replace.
    bonds: Ints


@dataclass(frozen=True, eq=False)
class Scene:
    """A layout of e endpoints round its guest, as the path builder sees it. Lengths are in Å."""

    model: Model
    obstacles: Atoms  # the guest, then the patterns with every endpoint a hydrogen, then any paths
    frames: Floats  # (e, 4, 3) see `joint_frames`
    anchors: Floats  # (e, 3)
    joints: Ints  # (e,)
    parts: Ints  # (e,) the pattern of each endpoint
    apart: Ints  # (e, e) bonds between anchors

    @cached_property
    def space(self) -> Space:
        reach = HEAVY_BOND + self.model.comfort * float(self.model.radii[6])
        return index_atoms(self.obstacles.xyz, self.obstacles.radii, reach)

    @cached_property
    def carbons(self) -> Floats:
        """(e, 3) where each endpoint is once it has become a CH2."""
        return self.frames[:, 0] + self.model.connectors[0].half_bonds[0] * self.frames[:, 1]

    def with_atoms(self, more: Sequence[Atoms]) -> "Scene":
        xyz, radii, bonds = zip(self.obstacles, *more, strict=True)
        obstacles = Atoms(
            np.concatenate(xyz), np.concatenate(radii), np.ascontiguousarray(np.concatenate(bonds, axis=1))
        )
        return Scene(self.model, obstacles, self.frames, self.anchors, self.joints, self.parts, self.apart)

    def atoms_of(self, path: LinkPath) -> Atoms:
        """The path as an obstacle to others."""
        radii, from_start, from_end = _chain_atoms(self.model, path.connectors)
        bonds = np.minimum(
            self.apart[:, path.start, None] + from_start, self.apart[:, path.end, None] + from_end
        )
        return Atoms(np.ascontiguousarray(path.xyz), radii, np.ascontiguousarray(bonds))

    def carbons_of(self, endpoints: Sequence[int]) -> Atoms:
        """The carbons that these endpoints will become, so that other paths leave room for them."""
        bonds = self.apart.take(endpoints, axis=1) + 1
        for column, endpoint in enumerate(endpoints):
            bonds[endpoint, column] = -FAR
        return Atoms(self.carbons.take(endpoints, axis=0), self.model.radii.take([6] * len(endpoints)), bonds)


@lru_cache(maxsize=1024)
def _chain_atoms(model: Model, connectors: tuple[int, ...]) -> tuple[Floats, Ints, Ints]:
    """The radii of a path's atoms, and their bonds from the anchor of its start and from that of its end."""
    tables = connector_tables(model)
    chain = np.array(connectors)
    sizes = np.diff(tables.first)[chain]
    atoms = np.repeat(tables.first[chain] - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
    walked = np.cumsum(tables.through[chain])
    from_start = np.repeat(walked - tables.through[chain], sizes) + 1 + tables.depth[atoms, 0]
    from_end = np.repeat(walked[-1] - walked, sizes) + 1 + tables.depth[atoms, 1]
    return tables.radii[atoms], from_start, from_end


def make_scene(guest: Molecule, layout: Layout, model: Model) -> Scene:
    whole = layout.whole
    around = whole.molecule.neighbours()
    bonds = bonds_from_anchors(whole, around)
    apart = bonds.take(whole.anchors, axis=1)
    for number, atom in enumerate(whole.endpoints.tolist()):
        bonds[number, atom] = -FAR
    obstacles = Atoms(
        np.concatenate([guest.xyz, whole.molecule.xyz]),
        np.concatenate([model.guest_radii(guest.numbers), model.radii[whole.molecule.numbers]]),
        np.concatenate([np.full((len(bonds), len(guest)), FAR), bonds], axis=1),
    )
    parts = np.array([part for part, size in enumerate(layout.part_sizes) for _ in range(size)])
    anchors = whole.molecule.xyz.take(whole.anchors, axis=0)
    frames, joints = joint_frames(whole, around), joint_kinds(whole, around)
    return Scene(model, obstacles, frames, anchors, joints, parts, apart)
