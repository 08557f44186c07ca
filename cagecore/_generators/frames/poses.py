"""Patterns and branch points as rigid bodies on the guest's surface."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from cagecore._core.arrays import Floats
from cagecore._core.design import Fragment, Pattern
from cagecore._core.molecule import Molecule
from cagecore._geometry.points import distances, units
from cagecore._models.contacts import least_distances
from cagecore._models.model import Model
from cagecore._models.paper import HEAVY_BOND

_TURNS = 18


class PatternPose(NamedTuple):
    pattern: Pattern
    carbons: Floats  # (e, 3) where a path's first atom would be
    outward: Floats  # (e, 3)


def posed(pattern: Pattern, rotation: Floats, pivot: Floats, position: Floats) -> PatternPose:
    """The pattern, turned about `pivot` and moved so that the pivot is at `position`."""
    fragment = pattern.fragment
    xyz = (fragment.molecule.xyz - pivot) @ rotation.T + position
    outward = units(xyz[fragment.endpoints] - xyz[fragment.anchors])
    moved = replace(fragment, molecule=replace(fragment.molecule, xyz=xyz))
    return PatternPose(
        replace(pattern, fragment=moved), xyz[fragment.anchors] + HEAVY_BOND * outward, outward
    )


def turns_of(pattern: Pattern, guest: Molecule, model: Model) -> list[PatternPose]:
    """The pattern as placed, and as turned about its bond to the guest wherever that fits too."""
    assert pattern.site is not None
    assert pattern.centre is not None
    angles = 2 * np.pi * np.arange(_TURNS)[:, None] / _TURNS
    rotations = Rotation.from_rotvec(angles * units(pattern.centre - pattern.site)).as_matrix()
    first, *others = (posed(pattern, rotation, pattern.centre, pattern.centre) for rotation in rotations)
    return [first, *(pose for pose in others if room_beside(pose, guest, model) >= 0)]


def room_beside(pose: PatternPose, other: Molecule, model: Model) -> float:
    """The least distance to spare; negative where the two are too close for comfort."""
    own = pose.pattern.fragment.molecule
    return float((distances(own.xyz, other.xyz) - least_distances(own, other, model, model.comfort)).min())


def open_endpoints(pose: PatternPose, other: Molecule, model: Model) -> Floats:
    """For each endpoint, the distance that a carbon there would have to spare."""
    limits = model.comfort * (model.radii[6] + model.radii[other.numbers])
    return (distances(pose.carbons, other.xyz) - limits).min(axis=1)


def hub_pose(fragment: Fragment, position: Floats, wanted: Floats) -> PatternPose:
    """A branch point at `position`, whose first endpoints point as nearly as they can along `wanted`."""
    xyz = fragment.molecule.xyz
    outward = units(xyz[fragment.endpoints] - xyz[fragment.anchors])[: len(wanted)]
    # Kabsch's rotation. SciPy's costs ten times as much and warns of two vectors in line.
    left, _, right = np.linalg.svd(wanted.T @ outward)
    rotation = left * [1, 1, np.linalg.det(left @ right)] @ right
    return posed(Pattern(fragment), rotation, xyz[fragment.anchors].mean(axis=0), position)
