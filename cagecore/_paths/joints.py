"""Where a fragment takes a bond: its frame, and how that bond likes to be turned."""

import math
from enum import IntEnum

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._core.design import Fragment
from cagecore._geometry.points import cross, units

FAR = 99  # bonds between atoms that are not connected


class Joint(IntEnum):
    """The kind of atom that takes the bond."""

    ALKYL = 0
    ARYL = 1
    CARBONYL = 2
    ALKYNE = 3
    AMINE = 4
    AMIDE = 5  # its nitrogen
    ETHER = 6


# The bonds that may be made: period and phase of their preferred torsions, and the departure that
# costs about 0.3 kcal/mol, in degrees. Others would give unstable groups such as N–O or anhydrides.
_TORSIONS = {
    (Joint.ALKYL, Joint.ALKYL): (120, 60, 12),
    (Joint.ALKYL, Joint.AMINE): (120, 60, 12),
    (Joint.ALKYL, Joint.ETHER): (120, 60, 14),
    (Joint.ALKYL, Joint.ARYL): (180, 90, 28),
    (Joint.ALKYL, Joint.CARBONYL): (180, 90, 60),
    (Joint.ALKYL, Joint.AMIDE): (180, 90, 50),
    (Joint.ALKYL, Joint.ALKYNE): (360, 0, math.inf),
    (Joint.ARYL, Joint.ARYL): (90, 45, 15),
    (Joint.ARYL, Joint.CARBONYL): (180, 0, 32),
    (Joint.ARYL, Joint.AMIDE): (180, 0, 25),
    (Joint.ARYL, Joint.ETHER): (180, 0, 18),
    (Joint.ARYL, Joint.ALKYNE): (360, 0, math.inf),
}


def torsion_table() -> Floats:
    """For two joints: period, phase and stiffness (1 / departure), in radians. The period is 0 if barred."""
    table = np.zeros((len(Joint), len(Joint), 3))
    for (a, b), degrees in _TORSIONS.items():
        period, phase, departure = np.radians(degrees)
        table[a, b] = table[b, a] = period, phase, 1 / departure
    return table


def joint_kinds(fragment: Fragment) -> Ints:
    molecule = fragment.molecule
    numbers, around = molecule.numbers.tolist(), molecule.neighbours()
    multiple = {
        atom: (order, numbers[other])
        for a, b, order in molecule.bonds.tolist()
        for atom, other in ((a, b), (b, a))
        if order > 1
    }

    def kind(atom: int) -> Joint:
        if numbers[atom] == 8:
            return Joint.ETHER
        if numbers[atom] == 7:
            return Joint.AMIDE if any(other in multiple for other in around[atom]) else Joint.AMINE
        if atom not in multiple:
            return Joint.ALKYL
        order, partner = multiple[atom]
        return Joint.ALKYNE if order == 3 else Joint.CARBONYL if partner == 8 else Joint.ARYL

    return np.array([kind(anchor) for anchor in fragment.anchors.tolist()], dtype=np.int64)


def joint_frames(fragment: Fragment) -> Floats:
    """(e, 4, 3): a frame in the middle of each endpoint's bond, with x pointing out of the fragment."""
    molecule, xyz = fragment.molecule, fragment.molecule.xyz
    around = molecule.neighbours()
    backbone = molecule.numbers > 1
    backbone[fragment.endpoints] = True
    # Torsions are measured from another neighbour of the anchor, a heavy one if there is one.
    references = [
        max((atom for atom in around[anchor] if atom != endpoint), key=backbone.item, default=endpoint)
        for anchor, endpoint in zip(fragment.anchors.tolist(), fragment.endpoints.tolist(), strict=True)
    ]
    x = units(xyz[fragment.endpoints] - xyz[fragment.anchors])
    z = cross(x, xyz[references] - xyz[fragment.anchors])
    linear = np.linalg.norm(z, axis=1) < 0.1
    if linear.any():
        z[linear] = cross(x[linear], np.eye(3)[np.abs(x[linear]).argmin(axis=1)])
    z = units(z)
    return np.stack([xyz[fragment.anchors] + fragment.half_bonds[:, None] * x, x, cross(z, x), z], axis=1)


def bonds_from_anchors(fragment: Fragment) -> Ints:
    """(e, n): the fewest bonds from each endpoint's anchor to each atom."""
    around = fragment.molecule.neighbours()
    table = []
    for anchor in fragment.anchors.tolist():
        bonds, queue = [FAR] * len(around), [anchor]
        bonds[anchor] = 0
        for atom in queue:
            for other in around[atom]:
                if bonds[other] == FAR and bonds[atom] + 1 < FAR:
                    bonds[other] = bonds[atom] + 1
                    queue.append(other)
        table.append(bonds)
    return np.array(table, dtype=np.int64).reshape(len(table), len(around))
