"""Whole molecules from a crystal's sites, across symmetry, cell edges and disorder."""

import heapq
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats
from cagecore._core.errors import CagecoreError
from cagecore._substrates.contacts import LONGEST_BOND, are_bonded
from cagecore._substrates.crystals.sites import WHOLE, Crystal
from cagecore._substrates.elements import C, H, N, O, is_metal
from cagecore._substrates.structure import Point

# In Å. Rules of thumb, checked on the COD entries among the test files of the COD's tools.
_SAME_PLACE = 0.3  # images of a site this close are one atom on a symmetry element
_SAME_IMAGE = 0.01
# A partly occupied site that is this close to a placed atom is an alternative to it.
_HEAVY_ROOM, _HYDROGEN_PAIR_ROOM, _HYDROGEN_ROOM = 1.0, 1.25, 0.7
_MOST_NEAR = 5000  # atoms within a bond's reach; only a cell that is far too small has more
_MOST_ATOMS = 2000
_MOST_NEIGHBOURS = {C: 4, N: 4, O: 2}


class _Image(NamedTuple):
    site: int
    operation: int
    cell: tuple[int, ...]


@dataclass
class CrystalMolecule:
    numbers: list[int] = field(default_factory=list)
    xyz: list[Point] = field(default_factory=list)
    copies: float = 1.0  # in the cell
    endless: bool = False
    by_symmetry: bool = False
    disordered: bool = False


class _Lattice:
    """Every image of every site, and which of them are bonded."""

    def __init__(self, crystal: Crystal) -> None:
        # Imported here because it is slow to load and only crystals need it.
        from scipy.spatial import KDTree

        self.sites, self.basis, self.images = crystal.sites, crystal.basis, crystal.images()
        self.numbers = np.array([site.number for site in self.sites])
        margin = LONGEST_BOND * np.linalg.norm(np.linalg.inv(self.basis), axis=1)
        distinct = np.array([self._first_of_each_place(images) for images in self.images])
        self.multiplicities = distinct.sum(axis=1)
        home, found = -np.floor(self.images).astype(int), []
        for shift in product((-1, 0, 1), repeat=3):
            cells = home + shift
            near = (abs(self.images + cells - 0.5) < 0.5 + margin).all(axis=2) & distinct
            found.append(np.column_stack([*np.nonzero(near), cells[near]]))
        self.rows = np.concatenate(found)  # site, operation, cell
        self.tree = KDTree((self.images[self.rows[:, 0], self.rows[:, 1]] + self.rows[:, 2:]) @ self.basis.T)

    def _first_of_each_place(self, images: Floats) -> Bools:
        """On a symmetry element, several operations give the same image."""
        offsets = images[:, None] - images
        same = np.linalg.norm((offsets - offsets.round()) @ self.basis.T, axis=2) < _SAME_IMAGE
        return same.argmax(axis=1) == np.arange(len(images))

    def position(self, image: _Image) -> Floats:
        return self.basis @ (self.images[image.site, image.operation] + image.cell)

    def bonded_to(self, image: _Image) -> list[_Image]:
        fractional = self.images[image.site, image.operation] + image.cell
        cell = np.floor(fractional).astype(int)
        point = self.basis @ (fractional - cell)
        near = self.tree.query_ball_point(point, LONGEST_BOND)
        if len(near) > _MOST_NEAR:
            raise CagecoreError("atoms overlap: the cell is far too small for them")
        rows, distances = self.rows[near], np.linalg.norm(self.tree.data[near] - point, axis=1)
        bonded = are_bonded(self.numbers[[image.site]], self.numbers[rows[:, 0]], distances)
        found = [_Image(s, o, tuple((cell + shift).tolist())) for s, o, *shift in rows[bonded].tolist()]
        return [other for other in found if not self.are_alternatives(image, other)]

    def are_alternatives(self, a: _Image, b: _Image) -> bool:
        """Whether they belong to two orientations of a group that is disordered by symmetry."""
        first, second = self.sites[a.site], self.sites[b.site]
        partial = max(first.occupancy, second.occupancy) < WHOLE
        return partial and first.group == second.group and first.group.startswith("-") and a[1:] != b[1:]


def grow_molecules(crystal: Crystal) -> list[CrystalMolecule]:
    """One of each independent molecule."""
    if not crystal.sites:
        return []
    lattice = _Lattice(crystal)
    molecules, seen = [], set[int]()
    for i, site in sorted(enumerate(crystal.sites), key=lambda pair: -pair[1].occupancy):
        if i not in seen and site.number != H:
            molecules.append(_grow(lattice, _Image(i, 0, (0, 0, 0)), seen))
    return molecules


def _grow(lattice: _Lattice, seed: _Image, seen: set[int]) -> CrystalMolecule:
    """Follow bonds from the seed. Full sites come first, and a partial one is kept only if it fits."""
    molecule = CrystalMolecule()
    placed = _GrowingMolecule(lattice)
    cells: dict[tuple[int, int], tuple[int, ...]] = {}
    queue, queued = [((False, 0.0, 0), seed)], {seed}
    while queue:
        _, image = heapq.heappop(queue)
        site = lattice.sites[image.site]
        if molecule.endless and image.site in seen:
            continue  # of a polymer, one image of each site is enough
        seen.add(image.site)
        molecule.disordered |= site.occupancy < WHOLE
        if not placed.has_room(image):
            continue
        if cells.setdefault(image[:2], image.cell) != image.cell:
            molecule.endless |= site.number != H
            continue
        if len(placed.images) > _MOST_ATOMS:
            raise CagecoreError(f"too large, or a polymer: a molecule has over {_MOST_ATOMS} atoms")
        placed.add(image)
        for other in [] if site.number == H else lattice.bonded_to(image):
            if other not in queued:
                queued.add(other)
                doubt = lattice.sites[other.site].number == H, -lattice.sites[other.site].occupancy
                heapq.heappush(queue, ((*doubt, other.operation), other))
    for image in sorted(placed.images, key=lambda image: (image[1:], image.site)):
        molecule.numbers.append(lattice.sites[image.site].number)
        molecule.xyz.append(tuple(lattice.position(image).tolist()))
        molecule.by_symmetry |= image[1:] != seed[1:]
    first = lattice.sites[seed.site]
    # The major part of a disordered molecule stands for all of it, but half a molecule on a site is half.
    share = first.occupancy if first.occupancy <= 0.5 and not first.group.isalnum() else 1.0
    own = sum(image.site == seed.site for image in placed.images)
    molecule.copies = share * float(lattice.multiplicities[seed.site]) / own
    return molecule


class _GrowingMolecule:
    """The atoms of a molecule so far."""

    def __init__(self, lattice: _Lattice) -> None:
        self.lattice = lattice
        self.images: list[_Image] = []
        self.xyz = np.empty((0, 3))
        self.neighbours: list[set[int]] = []

    def _near(self, image: _Image) -> tuple[Floats, list[int]]:
        """The distance to each placed atom, and those that the image would be bonded to."""
        numbers = self.lattice.numbers
        distances = np.linalg.norm(self.xyz - self.lattice.position(image), axis=1)
        others = numbers[[other.site for other in self.images]]
        bonded = np.flatnonzero(are_bonded(numbers[[image.site]], others, distances)).tolist()
        return distances, [i for i in bonded if not is_metal(others[i])]

    def add(self, image: _Image) -> None:
        bonded = self._near(image)[1]
        for i in bonded:
            self.neighbours[i].add(len(self.images))
        self.neighbours.append(set(bonded))
        self.images.append(image)
        self.xyz = np.vstack([self.xyz, self.lattice.position(image)])

    def has_room(self, image: _Image) -> bool:
        """Whether the image is a further atom, and not a copy of a placed one or an alternative to it."""
        sites = self.lattice.sites
        site = sites[image.site]
        distances, bonded = self._near(image)
        if any(self.images[i].site == image.site for i in np.flatnonzero(distances < _SAME_PLACE)):
            return False
        if site.occupancy >= WHOLE:
            # A file with no occupancies may list two sites of one hydrogen. Other overlaps are refused later.
            crowding = (sites[self.images[i].site].number for i in np.flatnonzero(distances < _HYDROGEN_ROOM))
            return not (site.number == H and H in crowding)
        reach = (
            [
                _HYDROGEN_PAIR_ROOM if sites[other.site].number == H else _HYDROGEN_ROOM
                for other in self.images
            ]
            if site.number == H
            else _HEAVY_ROOM
        )
        if (distances < reach).any() or any(
            self.lattice.are_alternatives(image, self.images[i]) for i in bonded
        ):
            return False
        if any(
            len(self.neighbours[i]) >= _MOST_NEIGHBOURS.get(sites[self.images[i].site].number, 6)
            for i in bonded
        ):
            return False
        # Two alternative places on one atom can lie a bond's length apart, and would make a triangle.
        same_group = site.group and all(self.images[i][1:] == image[1:] for i in bonded)
        return bool(same_group) or not any(self.neighbours[i].intersection(bonded) for i in bonded)
