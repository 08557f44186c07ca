"""The atom sites of a crystal, and which of them count."""

from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._substrates.contacts import close_pairs

# Rules of thumb, checked on the COD entries among the test files of the COD's tools. Lengths are in Å.
WHOLE = 0.99  # occupancy
_LEAST_OCCUPANCY = 0.15
_OCCUPANCY_SLACK = 0.05  # within which the occupancies of two alternatives add up to 1
_ON_ELEMENT = 0.05  # from its own image, for a site on a symmetry element
_COPY_OF_WHOLE, _COPY_OF_PARTIAL = 0.1, 0.02  # the two halves of a disordered molecule can nearly coincide
_REGION_REACH = 3.0  # between the sites of one patch of disorder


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


def site_order(crystal: Crystal, site: AtomSite, images: Floats) -> int:
    """How many of the site's (operations, 3) `images` coincide with it."""
    offsets = images - images[0]
    distances = np.linalg.norm((offsets - offsets.round()) @ crystal.basis.T, axis=1)
    return 1 if site.group.startswith("-") else int((distances < _ON_ELEMENT).sum())


def without_symmetry_copies(crystal: Crystal) -> list[AtomSite]:
    """Drop each site that is an image of an earlier one. The CSD lists those to complete a molecule."""
    # Imported here because it is slow to load and only crystals need it.
    from scipy.spatial import KDTree

    sites, images = crystal.sites, crystal.images()
    if not sites:
        return []
    tree = KDTree(images.reshape(-1, 3) % 1 % 1, boxsize=1)  # twice, as -1e-17 % 1 is 1
    reach = _COPY_OF_WHOLE * np.linalg.norm(np.linalg.inv(crystal.basis), 2)

    def is_copy(site: AtomSite, earlier: int, operation: int) -> bool:
        other, offset = sites[earlier], images[earlier, operation] - site.position
        if not operation and not offset.round().any():
            return False  # two atoms in one place overlap, which is a fault
        near = _COPY_OF_WHOLE if site.occupancy >= WHOLE else _COPY_OF_PARTIAL
        alike = site.number == other.number and abs(site.occupancy - other.occupancy) < _OCCUPANCY_SLACK
        return alike and bool(np.linalg.norm(crystal.basis @ (offset - offset.round())) < near)

    kept = []
    for index, site in enumerate(sites):
        found = (
            divmod(row, len(crystal.operations))
            for row in tree.query_ball_point(site.position % 1 % 1, reach)
        )
        if not any(earlier < index and is_copy(site, earlier, operation) for earlier, operation in found):
            kept.append(site)
    return kept


def cell_contents(crystal: Crystal) -> dict[int, float]:
    """Atoms of each element in one cell, counting every site by its occupancy."""
    contents: dict[int, float] = {}
    for site, images in zip(crystal.sites, crystal.images(), strict=True):
        order = site_order(crystal, site, images)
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
            i for i in region if crystal.sites[i].group != major and crystal.sites[i].occupancy < WHOLE
        }
    loose = {i: site.occupancy for i, site in enumerate(crystal.sites) if not site.group}
    majors = {share for share in loose.values() if 0.5 < share < WHOLE}
    for i, share in loose.items():
        if share < 0.5 and (
            share < _LEAST_OCCUPANCY or any(abs(share + major - 1) < _OCCUPANCY_SLACK for major in majors)
        ):
            dropped.add(i)
    return [site for i, site in enumerate(crystal.sites) if i not in dropped]


def _regions(crystal: Crystal, grouped: list[int]) -> list[list[int]]:
    """Neighbouring sites of one assembly. Files reuse group 1 and 2 for unrelated disorder."""
    if not grouped:
        return []
    xyz = np.array([crystal.sites[i].position for i in grouped]) @ crystal.basis.T
    regions = [[i] for i in grouped]
    place = {i: n for n, i in enumerate(grouped)}
    for a, b, _ in zip(*close_pairs(xyz, _REGION_REACH), strict=True):
        if (
            regions[a] is not regions[b]
            and crystal.sites[grouped[a]].assembly == crystal.sites[grouped[b]].assembly
        ):
            joined = regions[a] + regions[b]
            for i in joined:
                regions[place[i]] = joined
    return list({id(region): region for region in regions}.values())
