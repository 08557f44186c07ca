"""The positions that a binder may take at a site: its turns, with each sideways shift of a stack."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.points import cross, distances, units
from cagecore._models.binders import Binder, PlacingModel
from cagecore._patterns.sites import Site

_TURNS = 24  # about the binder's axis
_SAME_PLACE = 0.05  # Å
_CLEAR_HARMONIC = 0.3  # well above what rounding of the coordinates could make
_BEARINGS = 6  # directions of a shift


class Poses(NamedTuple):
    """In a site's frame, whose z axis is its direction. A point `p` goes to `p @ rotation + centre`."""

    rotations: Floats  # (t, 3, 3)
    centres: Floats  # (t, 3)
    feet: Floats  # (t, 3) where the binder's axis meets the guest
    shift_rank: Ints  # (t,) 0 for the preferred shift


def _about_z(angles: Floats) -> Floats:
    rotations = np.zeros((len(angles), 3, 3))
    rotations[:, 0, 0] = rotations[:, 1, 1] = np.cos(angles)
    rotations[:, 0, 1], rotations[:, 1, 0], rotations[:, 2, 2] = np.sin(angles), -np.sin(angles), 1
    return rotations


def _distinct_turns(binder: Binder) -> Floats:
    """Symmetry spares the rest."""
    xyz = binder.fragment.molecule.xyz
    for order in (6, 3, 2, 1):
        if distances(xyz @ _about_z(np.array([2 * np.pi / order]))[0], xyz).min(axis=1).max() < _SAME_PLACE:
            break
    return 2 * np.pi * np.arange(_TURNS // order) / _TURNS


@lru_cache(maxsize=256)
def poses_of(binder: Binder, model: PlacingModel) -> Poses:
    stack = "ring" in binder.sites
    height = model.stack if stack else model.hydrogen_bond
    turns = _distinct_turns(binder)
    blocks = []
    for rank, amount in enumerate(model.stack_offsets if stack else (0.0,)):
        for bearing in _about_z(2 * np.pi * np.arange(_BEARINGS if amount else 1) / _BEARINGS):
            rotations = _about_z(turns)
            feet = np.tile(amount * bearing[0], (len(turns), 1))
            blocks.append((rotations, feet + height * rotations[:, 2], feet, np.full(len(turns), rank)))
    return Poses(*map(np.concatenate, zip(*blocks, strict=True)))


def site_frames(sites: list[Site], xyz: Floats) -> Floats:
    """(sites, 3, 3) the x, y and z axes of each site, fixed by the guest's shape alone.

    The x axis follows the lowest harmonic that the guest's atoms show round the site's direction.
    """
    z = np.array([site.direction for site in sites])
    x = units(cross(z, np.eye(3)[np.abs(z).argmin(axis=1)]))
    y = cross(z, x)
    arms = xyz - np.array([site.origin for site in sites])[:, None]
    around = (arms @ (x + 1j * y)[:, :, None])[:, :, 0]
    around /= np.maximum(np.abs(around), 1.0)
    orders = np.arange(1, 8)
    harmonics = (around[:, :, None] ** orders).sum(axis=1)
    lowest = (np.abs(harmonics) > _CLEAR_HARMONIC).argmax(axis=1)
    angle = (np.angle(harmonics[np.arange(len(sites)), lowest]) / orders[lowest])[:, None]
    x = np.cos(angle) * x + np.sin(angle) * y
    return np.stack([x, cross(z, x), z], axis=1)
