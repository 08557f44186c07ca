"""What is in a path's way, and where paths may attach."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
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
    bed: Floats  # the guest's heavy atoms

    @cached_property
    def space(self) -> Space:
        reach = HEAVY_BOND + self.model.comfort * float(self.model.radii[6])
        return index_atoms(self.obstacles.xyz, self.obstacles.radii, reach)

    @cached_property
    def carbons(self) -> Floats:
        """(e, 3) where each endpoint is once it has become a CH2."""
        return self.frames[:, 0] + self.model.connectors[0].half_bonds[0] * self.frames[:, 1]

    def with_atoms(self, more: Sequence[Atoms]) -> "Scene":
        groups = [self.obstacles, *more]
        obstacles = Atoms(
            np.concatenate([group.xyz for group in groups]),
            np.concatenate([group.radii for group in groups]),
            np.ascontiguousarray(np.concatenate([group.bonds for group in groups], axis=1)),
        )
        return replace(self, obstacles=obstacles)

    def atoms_of(self, path: LinkPath) -> Atoms:
        """The path as an obstacle to others."""
        tables = connector_tables(self.model)
        chain = np.array(path.connectors)
        sizes = np.diff(tables.first)[chain]
        atoms = np.repeat(tables.first[chain] - np.cumsum(sizes) + sizes, sizes) + np.arange(len(path.xyz))
        walked = np.cumsum(tables.through[chain])
        from_start = np.repeat(walked - tables.through[chain], sizes) + 1 + tables.depth[atoms, 0]
        from_end = np.repeat(walked[-1] - walked, sizes) + 1 + tables.depth[atoms, 1]
        bonds = np.minimum(self.apart[:, [path.start]] + from_start, self.apart[:, [path.end]] + from_end)
        return Atoms(np.ascontiguousarray(path.xyz), tables.radii[atoms], np.ascontiguousarray(bonds))

    def carbons_of(self, endpoints: Sequence[int]) -> Atoms:
        """The carbons that these endpoints will become, so that other paths leave room for them."""
        bonds = np.ascontiguousarray(self.apart[:, endpoints] + 1)
        bonds[endpoints, np.arange(len(endpoints))] = -FAR
        return Atoms(self.carbons[endpoints], np.full(len(endpoints), self.model.radii[6]), bonds)


def make_scene(guest: Molecule, layout: Layout, model: Model) -> Scene:
    whole = layout.whole
    bonds = bonds_from_anchors(whole)
    apart = bonds[:, whole.anchors]
    bonds[np.arange(len(bonds)), whole.endpoints] = -FAR
    obstacles = Atoms(
        np.concatenate([guest.xyz, whole.molecule.xyz]),
        np.concatenate([model.guest_radii(guest.numbers), model.radii[whole.molecule.numbers]]),
        np.concatenate([np.full((len(bonds), len(guest)), FAR), bonds], axis=1),
    )
    parts = np.repeat(np.arange(len(layout.patterns)), layout.part_sizes)
    anchors = whole.molecule.xyz[whole.anchors]
    bed = np.ascontiguousarray(guest.xyz[guest.numbers > 1], dtype=np.float64)
    return Scene(model, obstacles, joint_frames(whole), anchors, joint_kinds(whole), parts, apart, bed)
