"""Collision-free angular intervals on a circle (the paper's Appendix A).

An atom that turns about a bond runs on a circle, and each obstacle near it forbids one arc of
torsions. Gather the arcs of every atom that the torsion moves, then take what they leave free.
"""

import math
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._geometry.frames import Frame
from cagecore._geometry.jit import inline, inner
from cagecore._geometry.space import Exempt, Space, is_exempt, near
from cagecore._geometry.vectors import Vector, along, dot, row, sub

TURN = 2 * math.pi
_MOST_ARCS = 512


class Circle(NamedTuple):
    """The track of one atom about a frame's x axis."""

    height: float  # along the axis
    radius: float
    phase: float  # the atom's angle from the y axis when the torsion is 0
    atom_radius: float


def empty_arcs() -> Floats:
    """Room for arcs as rows of (from, to), between 0 and 2π."""
    return np.empty((_MOST_ARCS, 2))


@inline
def circle_of(local: Vector, atom_radius: float) -> Circle:
    """For an atom that is at `local` in the frame when the torsion is 0."""
    radius = math.sqrt(local[1] ** 2 + local[2] ** 2)
    return Circle(local[0], radius, math.atan2(local[2], local[1]), atom_radius)


@inline
def _insert(arcs: Floats, count: int, low: float, high: float) -> int:
    """Keeps the arcs sorted by where they begin."""
    if count == len(arcs) - 1:  # so crowded that nothing is free
        count, low, high = 0, 0.0, TURN
    i = count
    while i > 0 and arcs[i - 1, 0] > low:
        arcs[i, 0], arcs[i, 1] = arcs[i - 1, 0], arcs[i - 1, 1]
        i -= 1
    arcs[i, 0], arcs[i, 1] = low, high
    return count + 1


@inner
def forbid(arcs: Floats, count: int, frame: Frame, circle: Circle, obstacle: Vector, radius: float) -> int:
    """Add the torsions at which the circle's atom hits one obstacle, and return the new count of arcs."""
    arm = sub(obstacle, frame.origin)
    y, z = dot(arm, frame.y), dot(arm, frame.z)
    # The squared distance, less the squared limit, is level - swing · cos(angle to the obstacle).
    level = (dot(arm, frame.x) - circle.height) ** 2 + circle.radius**2 + y * y + z * z
    level -= (radius + circle.atom_radius) ** 2
    swing = 2 * circle.radius * math.sqrt(y * y + z * z)
    if level >= swing:
        return count
    if level <= -swing:
        return _insert(arcs, count, 0.0, TURN)
    half = math.acos(level / swing)
    low = math.atan2(z, y) - circle.phase - half
    low -= TURN * math.floor(low / TURN)
    if low + 2 * half > TURN:
        count = _insert(arcs, count, 0.0, low + 2 * half - TURN)
    return _insert(arcs, count, low, min(TURN, low + 2 * half))


@inline
def forbid_space(arcs: Floats, count: int, frame: Frame, circle: Circle, space: Space, exempt: Exempt) -> int:
    """`forbid` for every atom of the space that is near the circle."""
    centre = along(frame.origin, frame.x, circle.height)
    for hit in range(near(space, centre, circle.radius + circle.atom_radius)):
        atom = space.found[hit]
        if not is_exempt(exempt, atom):
            count = forbid(arcs, count, frame, circle, row(space.xyz, atom), space.radii[atom])
    return count


@inner
def free_intervals(arcs: Floats, count: int) -> int:
    """Overwrite the arcs with the intervals that they leave free, in order, and count those.

    An interval that runs through 0 comes as two: the first and the last.
    """
    free, covered = 0, 0.0
    for i in range(count):
        low, high = arcs[i, 0], arcs[i, 1]
        if low > covered:
            arcs[free, 0], arcs[free, 1] = covered, low
            free += 1
        covered = max(covered, high)
    if covered < TURN:
        arcs[free, 0], arcs[free, 1] = covered, TURN
        free += 1
    return free
