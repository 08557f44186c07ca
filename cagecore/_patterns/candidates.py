"""Every pattern that fits the guest, as rows of one table."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.design import Fragment
from cagecore._geometry.points import distances
from cagecore._models.binders import PlacingModel

_BLOCK = 2048  # pairs of candidates compared at once
_ELBOW_ROOM = 0.9  # Å between two patterns' spheres


class Rows(NamedTuple):
    """A row for each pose of each binder at each site. Lengths are in Å."""

    choice: Ints  # the same for rows that differ only in their pose
    site: Ints
    group: Ints
    binder: Ints
    is_stack: Bools
    score: Floats  # higher for more room and truer geometry; coarse, so that rounding cannot reorder rows
    rotation: Floats  # from the binder's frame
    centre: Floats
    foot: Floats  # where the binder's axis meets the guest
    xyz: Floats  # (rows, spheres, 3) its atoms, then its endpoints as carbons
    radii: Floats  # far below zero for padding, and for carbons that need no place kept
    leads: Floats  # (rows, endpoints, 3) a point just beyond each endpoint's carbon
    live: Bools  # (rows, endpoints) which have room for a path


@dataclass(frozen=True, eq=False)
class Candidates:
    model: PlacingModel
    rows: Rows

    def fragment(self, row: int) -> Fragment:
        fragment = self.model.binders[self.rows.binder[row]].fragment
        xyz = self.rows.xyz[row, : len(fragment.molecule)].copy()
        return replace(fragment, molecule=replace(fragment.molecule, xyz=xyz))

    def best_first(self, rows: Ints) -> Ints:
        return rows[np.argsort(-self.rows.score[rows], kind="stable")]

    def conflicts(self, a: Ints, b: Ints) -> Bools:
        """(a, b) which pairs use the same group, or collide with their endpoints as hydrogens or carbons."""
        return (self.rows.group[a][:, None] == self.rows.group[b]) | (self._overlaps(a, b, 0.0) > 0)

    def crowding(self, a: Ints, b: Ints) -> Floats:
        """(a, b) the Å by which each pair is too close for paths to leave both with ease."""
        return self._overlaps(a, b, _ELBOW_ROOM)

    def _overlaps(self, a: Ints, b: Ints, margin: float) -> Floats:
        """The deepest overlap between two rows' spheres, or 0. Rows of one group are never compared."""
        depths = np.zeros((len(a), len(b)))
        if not depths.size:
            return depths
        (xyz_a, radii_a, reach_a), (xyz_b, radii_b, reach_b) = self._spheres(a), self._spheres(b)
        close = distances(self.rows.centre[a], self.rows.centre[b]) < reach_a[:, None] + reach_b + margin
        pairs = np.argwhere(close & (self.rows.group[a][:, None] != self.rows.group[b]))
        for start in range(0, len(pairs), _BLOCK):
            i, j = pairs[start : start + _BLOCK].T
            first, second = xyz_a[i] - xyz_a[i, :1], xyz_b[j] - xyz_a[i, :1]
            squares = (first**2).sum(axis=2)[:, :, None] + (second**2).sum(axis=2)[:, None]
            squares -= 2 * first @ second.transpose(0, 2, 1)
            overlaps = radii_a[i, :, None] + radii_b[j, None] - np.sqrt(np.abs(squares))
            depths[i, j] = np.maximum(overlaps.max(axis=(1, 2)) + margin, 0)
        return depths

    def _spheres(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """Without the padding that all of `rows` share, and how far each row reaches from its centre."""
        radii = self.rows.radii[rows]
        used = radii.max(axis=0) > 0
        xyz, radii = self.rows.xyz[rows][:, used], radii[:, used]
        reach = np.sqrt(((xyz - self.rows.centre[rows, None]) ** 2).sum(axis=2)) + radii
        return xyz, radii, reach.max(axis=1)
