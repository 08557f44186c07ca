"""A model is a value that the stages are given: they hold no distance or tolerance of their own."""

from dataclasses import dataclass

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._core.design import Fragment


@dataclass(frozen=True, eq=False)
class Model:
    """Lengths are in Å."""

    # By atomic number. Two atoms collide when closer than the sum of their radii.
    radii: Floats
    # Paths are built to this multiple of the radii where they can be.
    comfort: float
    exempt_bonds: int  # atoms at most this many bonds apart never collide
    clearance: float  # least distance from a path atom to a guest atom
    bond_tolerance: float  # of the closing bond
    angle_tolerance: float  # of the closing angles, in degrees
    # Each has two endpoints, the way in and then the way out. The first is CH2.
    connectors: tuple[Fragment, ...]
    # The paper closes a path on two CH2 groups that bend to fit; otherwise every connector is rigid.
    bent_closure: bool
    prefers_torsions: bool = True  # staggered bonds and flat conjugation

    def guest_radii(self, numbers: Ints) -> Floats:
        """Radii that keep even a path's hydrogens at `clearance`."""
        return np.maximum(self.radii[numbers], self.clearance - self.radii[1])
