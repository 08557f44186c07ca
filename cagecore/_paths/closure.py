"""The paper's closing of a path: two CH2 groups that bend to meet."""

import math

from cagecore._geometry.jit import inline
from cagecore._geometry.vectors import Vector, add, along, angle_between, cross, norm, sub, unit
from cagecore._models.paper import BOND_TO_HYDROGEN, HEAVY_BOND, TETRAHEDRAL

BEND = math.pi - TETRAHEDRAL  # how far a chain turns at a carbon
_H_BACK = BOND_TO_HYDROGEN * math.cos(TETRAHEDRAL / 2)
_H_ASIDE = BOND_TO_HYDROGEN * math.sin(TETRAHEDRAL / 2)


@inline
def closing_errors(
    last: Vector, heading: Vector, end: Vector, outward: Vector, tolerances: tuple[float, float]
) -> Vector:
    """The errors of the closing bond and of the angles at `last` and `end`, as shares of their tolerances.

    `heading` is the direction of the bond into `last`, and `outward` that from the pattern to `end`.
    The tolerances are in Å and radians. A path closes if no share passes 1; their norm is its NRMSD.
    """
    bond = sub(end, last)
    direction = unit(bond)
    return (
        (norm(bond) - HEAVY_BOND) / tolerances[0],
        (angle_between(heading, direction) - BEND) / tolerances[1],
        (TETRAHEDRAL - angle_between(outward, direction)) / tolerances[1],
    )


@inline
def methylene_hydrogens(before: Vector, carbon: Vector, after: Vector) -> tuple[Vector, Vector]:
    """The hydrogens of a carbon between two atoms."""
    a, b = unit(sub(before, carbon)), unit(sub(after, carbon))
    middle, normal = along(carbon, unit(add(a, b)), -_H_BACK), unit(cross(a, b))
    return along(middle, normal, _H_ASIDE), along(middle, normal, -_H_ASIDE)
