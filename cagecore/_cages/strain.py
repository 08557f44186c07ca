"""The check of a cage's geometry against MMFF94's reference values."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from cagecore._cages.forcefield import ForceField, UntypedError
from cagecore._cages.verify import worst_error
from cagecore._core.records import Cage
from cagecore._geometry.points import angles, lengths
from cagecore._models.model import Model

# A real molecule's bonds and angles lie this close to MMFF94's reference values.
_REAL_BOND = 0.119
_REAL_ANGLE = 11.9


def strain_faults(cage: Cage, around: list[list[int]], model: Model) -> Iterator[str]:
    """The bond and the angle that are furthest beyond those of a real molecule."""
    molecule = cage.molecule
    try:
        field = ForceField(molecule, "cage")
    except UntypedError as error:
        yield str(error)
        return
    mol, mmff = field.mol, field.types
    pairs = molecule.bonds[:, :2]
    triples = [(a, atom, b) for atom, others in enumerate(around) for a, b in combinations(others, 2)]
    stretches = [mmff.GetMMFFBondStretchParams(mol, *pair) for pair in pairs.tolist()]
    bends = [mmff.GetMMFFAngleBendParams(mol, *triple) for triple in triples]
    if None in stretches or None in bends:
        yield "MMFF94 has no parameters for a bond or an angle of the cage"
        return
    corners = np.array(triples)
    yield from worst_error(
        "bond", pairs, lengths(molecule.xyz, pairs) - np.array(stretches)[:, 2], _REAL_BOND, " Å"
    )
    yield from worst_error(
        "angle", corners, angles(molecule.xyz, corners) - np.array(bends)[:, 2], _REAL_ANGLE, "°"
    )
