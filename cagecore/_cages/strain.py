"""The check of a cage's geometry against MMFF94's reference values."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cagecore._cages.verify import worst_error
from cagecore._core.arrays import Floats, Ints
from cagecore._core.records import Cage
from cagecore._energy.parameters import Parameters, UntypedError, parameters
from cagecore._geometry.points import angles, lengths
from cagecore._models.model import Model

# A real molecule's bonds and angles lie this close to MMFF94's reference values.
REAL_BOND = 0.119  # Å
REAL_ANGLE = 11.9  # degrees


class Errors(NamedTuple):
    atoms: Ints  # (k, 2) of bonds, or (k, 3) of angles
    excess: Floats  # (k,) over the reference value, in Å or degrees


def bond_errors(xyz: Floats, terms: Parameters) -> Errors:
    atoms, constants = terms.tables[0]
    return Errors(atoms, lengths(xyz, atoms) - constants[:, 1])


def angle_errors(xyz: Floats, terms: Parameters) -> Errors:
    atoms, constants = terms.tables[1]
    is_linear = constants[:, -1] > 0
    return Errors(atoms, angles(xyz, atoms) - np.where(is_linear, 180, np.degrees(constants[:, 1])))


def strain_faults(cage: Cage, around: list[list[int]], model: Model) -> Iterator[str]:
    """The bond and the angle that are furthest beyond those of a real molecule."""
    try:
        terms = parameters(cage.molecule, "MMFF94", fallback=False)
    except UntypedError as error:
        yield f"MMFF94 cannot type the cage: {error}"
        return
    yield from worst_error("bond", *bond_errors(cage.molecule.xyz, terms), REAL_BOND, " Å")
    yield from worst_error("angle", *angle_errors(cage.molecule.xyz, terms), REAL_ANGLE, "°")
