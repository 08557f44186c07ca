"""The space inside a cage, and how much of it the guest fills."""

import numpy as np
from scipy import ndimage
from scipy.spatial import ConvexHull, QhullError

from cagecore._core.arrays import Bools, Floats
from cagecore._core.molecule import Molecule
from cagecore._models.bondi import BONDI

PROBE = 1.2  # a hydrogen atom: the smallest thing that a guest can put in a corner
_STEP = 0.4
_FINE_STEP = 0.2  # for the guest, which is smaller

_Axes = list[Floats]


def van_der_waals_volume(molecule: Molecule) -> float:
    return float(_covered(_axes(molecule, _FINE_STEP), molecule, 0.0).sum()) * _FINE_STEP**3


def cavity_volume(cage: Molecule, guest: Molecule) -> float:
    """What a probe can sweep within the convex hull of the cage's atoms, starting from the guest."""
    try:
        faces = ConvexHull(cage.xyz).equations
    except QhullError:  # a flat cage has no inside
        return 0.0
    axes = _axes(cage, _STEP)
    inside = _inside(axes, faces)
    pockets, _ = ndimage.label(inside & ~_covered(axes, cage, PROBE), np.ones((3, 3, 3)))
    centres = np.isin(pockets, pockets[_covered(axes, guest, 0.0)]) & (pockets > 0)
    if not centres.any():
        return 0.0
    # The nearest centre on the grid lies about a third of a step short of where the probe can go.
    swept = ndimage.distance_transform_edt(~centres, sampling=_STEP) <= PROBE + _STEP / 3
    return float((swept & inside & ~_covered(axes, cage, 0.0)).sum()) * _STEP**3


def _axes(molecule: Molecule, step: float) -> _Axes:
    low, high = molecule.xyz.min(axis=0) - BONDI.max(), molecule.xyz.max(axis=0) + BONDI.max()
    return [np.arange(start, stop + step, step) for start, stop in zip(low, high, strict=True)]


def _covered(axes: _Axes, molecule: Molecule, margin: float) -> Bools:
    """The voxels within `margin` of an atom's Bondi sphere."""
    covered = np.zeros([len(axis) for axis in axes], dtype=bool)
    for centre, radius in zip(molecule.xyz, BONDI[molecule.numbers] + margin, strict=True):
        box = [
            slice(*axis.searchsorted([c - radius, c + radius])) for axis, c in zip(axes, centre, strict=True)
        ]
        x, y, z = ((axis[part] - c) ** 2 for axis, part, c in zip(axes, box, centre, strict=True))
        covered[tuple(box)] |= x[:, None, None] + y[:, None] + z < radius**2
    return covered


def _inside(axes: _Axes, faces: Floats) -> Bools:
    """Each column of voxels is inside between the highest face below it and the lowest above."""
    x, y, z = axes
    slopes = np.where(faces[:, 2] == 0, 1e-12, faces[:, 2])
    heights = -(x[:, None, None] * faces[:, 0] + y[:, None] * faces[:, 1] + faces[:, 3]) / slopes
    floor, ceiling = heights[..., slopes < 0].max(axis=2), heights[..., slopes > 0].min(axis=2)
    return (z >= floor[..., None]) & (z <= ceiling[..., None])
