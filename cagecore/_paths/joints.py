"""Where a fragment takes a bond: its frame, and how that bond likes to be turned."""

import math
from enum import IntEnum

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._core.design import Fragment

FAR = 99  # bonds between atoms that are not connected
_LINEAR = 0.1  # Å: a neighbour this near to a bond's axis fixes no torsion

Neighbours = list[list[int]]  # `Molecule.neighbours()`, from a caller that has them already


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


def joint_kinds(fragment: Fragment, around: Neighbours | None = None) -> Ints:
    molecule = fragment.molecule
    numbers, around = molecule.numbers.tolist(), around or molecule.neighbours()
    multiple = {}
    for a, b, order in molecule.bonds.compress(molecule.bonds[:, 2] > 1, axis=0).tolist():
        multiple[a], multiple[b] = (order, numbers[b]), (order, numbers[a])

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


def joint_frames(fragment: Fragment, around: Neighbours | None = None) -> Floats:
    """(e, 4, 3): a frame in the middle of each endpoint's bond, with x pointing out of the fragment."""
    molecule, endpoints = fragment.molecule, fragment.endpoints.tolist()
    xyz, numbers, around = molecule.xyz, molecule.numbers, around or molecule.neighbours()
    frames = []
    # In plain floats, which are quicker than NumPy for the few endpoints of a layout.
    for anchor, endpoint, half in zip(
        fragment.anchors.tolist(), endpoints, fragment.half_bonds.tolist(), strict=True
    ):
        # Torsions are measured from another neighbour of the anchor, a heavy one if there is one.
        others = [atom for atom in around[anchor] if atom != endpoint] or [endpoint]
        reference = next((atom for atom in others if numbers.item(atom) > 1 or atom in endpoints), others[0])
        origin = xyz[anchor].tolist()
        x = _unit(_along(xyz[endpoint].tolist(), origin, -1.0))
        z = _cross(x, _along(xyz[reference].tolist(), origin, -1.0))
        if math.hypot(*z) < _LINEAR:
            least = min(range(3), key=lambda axis: abs(x[axis]))
            z = _cross(x, [float(axis == least) for axis in range(3)])
        z = _unit(z)
        frames += _along(origin, x, half) + x + _cross(z, x) + z
    return np.array(frames).reshape(-1, 4, 3)


def _along(a: list[float], b: list[float], factor: float) -> list[float]:
    return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]]


def _cross(a: list[float], b: list[float]) -> list[float]:
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def _unit(a: list[float]) -> list[float]:
    length = max(math.hypot(*a), 1e-12)
    return [a[0] / length, a[1] / length, a[2] / length]


def bonds_from_anchors(fragment: Fragment, around: Neighbours | None = None) -> Ints:
    """(e, n): the fewest bonds from each endpoint's anchor to each atom."""
    around = around or fragment.molecule.neighbours()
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
