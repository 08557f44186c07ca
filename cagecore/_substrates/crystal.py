"""Whole molecules from a crystal's sites, across symmetry, cell edges and disorder."""

import heapq
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats
from cagecore._core.errors import CagecoreError
from cagecore._substrates.contacts import LONGEST_BOND, are_bonded, close_pairs
from cagecore._substrates.elements import C, H, N, O, is_metal
from cagecore._substrates.structure import Point

_SAME_PLACE = 0.3  # images of a site this close are one atom on a symmetry element
_MOST_ATOMS = 2000
_WHOLE = 0.99  # occupancy
_MOST_NEIGHBOURS = {C: 4, N: 4, O: 2}


class AtomSite(NamedTuple):
    number: int
    position: Floats  # fractional
    occupancy: float
    assembly: str
    group: str  # of disorder; a negative one is disordered about a symmetry element


class Crystal(NamedTuple):
    basis: Floats  # (3, 3) from fractional to Cartesian
    operations: Floats  # (k, 4, 4) the identity first
    sites: list[AtomSite]

    def images(self) -> Floats:
        """(sites, operations, 3) fractional."""
        positions = np.array([[*site.position, 1.0] for site in self.sites]).reshape(-1, 4)
        return np.einsum("kij,sj->ski", self.operations, positions)[..., :3]


class _Image(NamedTuple):
    site: int
    operation: int
    cell: tuple[int, ...]


@dataclass
class CrystalMolecule:
    numbers: list[int] = field(default_factory=list)
    xyz: list[Point] = field(default_factory=list)
    endless: bool = False
    by_symmetry: bool = False
    disordered: bool = False


def cell_contents(crystal: Crystal) -> dict[int, float]:
    """Atoms of each element in one cell, counting every site by its occupancy."""
    contents: dict[int, float] = {}
    for site, images in zip(crystal.sites, crystal.images(), strict=True):
        offsets = images - images[0]
        distances = np.linalg.norm((offsets - offsets.round()) @ crystal.basis.T, axis=1)
        order = 1 if site.group.startswith("-") else (distances < 0.05).sum()
        contents[site.number] = contents.get(site.number, 0) + site.occupancy * len(images) / order
    return contents


def major_sites(crystal: Crystal) -> list[AtomSite]:
    """Drop the minor disorder groups, and the minor sites of disorder that names no groups."""
    grouped = [i for i, site in enumerate(crystal.sites) if site.group]
    dropped = set()
    for region in _regions(crystal, grouped):
        shares: dict[str, list[float]] = {}
        for i in region:
            shares.setdefault(crystal.sites[i].group, []).append(crystal.sites[i].occupancy)
        major = max(sorted(shares), key=lambda group: round(float(np.median(shares[group])), 3))
        dropped |= {
            i for i in region if crystal.sites[i].group != major and crystal.sites[i].occupancy < _WHOLE
        }
    loose = {i: site.occupancy for i, site in enumerate(crystal.sites) if not site.group}
    majors = {share for share in loose.values() if 0.5 < share < _WHOLE}
    for i, share in loose.items():
        if share < 0.5 and (share < 0.15 or any(abs(share + major - 1) < 0.05 for major in majors)):
            dropped.add(i)
    return [site for i, site in enumerate(crystal.sites) if i not in dropped]


def _regions(crystal: Crystal, grouped: list[int]) -> list[list[int]]:
    """Neighbouring sites of one assembly. Files reuse group 1 and 2 for unrelated disorder."""
    if not grouped:
        return []
    xyz = np.array([crystal.sites[i].position for i in grouped]) @ crystal.basis.T
    regions = [[i] for i in grouped]
    place = {i: n for n, i in enumerate(grouped)}
    for a, b, _ in zip(*close_pairs(xyz, 3.0), strict=True):
        if (
            regions[a] is not regions[b]
            and crystal.sites[grouped[a]].assembly == crystal.sites[grouped[b]].assembly
        ):
            joined = regions[a] + regions[b]
            for i in joined:
                regions[place[i]] = joined
    return list({id(region): region for region in regions}.values())


class _Lattice:
    """Every image of every site, and which of them are bonded."""

    def __init__(self, crystal: Crystal) -> None:
        # Imported here because it is slow to load and only crystals need it.
        from scipy.spatial import KDTree

        self.sites, self.basis, self.images = crystal.sites, crystal.basis, crystal.images()
        self.numbers = np.array([site.number for site in self.sites])
        margin = LONGEST_BOND * np.linalg.norm(np.linalg.inv(self.basis), axis=1)
        distinct = np.array([self._first_of_each_place(images) for images in self.images])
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
        same = np.linalg.norm((offsets - offsets.round()) @ self.basis.T, axis=2) < 0.01
        return same.argmax(axis=1) == np.arange(len(images))

    def position(self, image: _Image) -> Floats:
        return self.basis @ (self.images[image.site, image.operation] + image.cell)

    def bonded_to(self, image: _Image) -> list[_Image]:
        fractional = self.images[image.site, image.operation] + image.cell
        cell = np.floor(fractional).astype(int)
        point = self.basis @ (fractional - cell)
        near = self.tree.query_ball_point(point, LONGEST_BOND)
        if len(near) > 5000:
            raise CagecoreError("atoms overlap: the cell is far too small for them")
        rows, distances = self.rows[near], np.linalg.norm(self.tree.data[near] - point, axis=1)
        bonded = are_bonded(self.numbers[[image.site]], self.numbers[rows[:, 0]], distances)
        found = [_Image(s, o, tuple((cell + shift).tolist())) for s, o, *shift in rows[bonded].tolist()]
        return [other for other in found if not self.are_alternatives(image, other)]

    def are_alternatives(self, a: _Image, b: _Image) -> bool:
        """Whether they belong to two orientations of a group that is disordered by symmetry."""
        first, second = self.sites[a.site], self.sites[b.site]
        partial = max(first.occupancy, second.occupancy) < _WHOLE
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
    """Follow bonds from the seed, surest atoms first, so that a doubtful one meets those it must fit."""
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
        molecule.disordered |= site.occupancy < _WHOLE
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
        sites = self.lattice.sites
        site = sites[image.site]
        distances, bonded = self._near(image)
        if any(self.images[i].site == image.site for i in np.flatnonzero(distances < _SAME_PLACE)):
            return False
        if site.occupancy >= _WHOLE:
            return True  # if it overlaps another, the record is refused later
        reach = (
            [1.25 if sites[other.site].number == H else 0.7 for other in self.images]
            if site.number == H
            else 1.0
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
        vouched = site.group and all(self.images[i][1:] == image[1:] for i in bonded)
        return bool(vouched) or not any(self.neighbours[i].intersection(bonded) for i in bonded)
