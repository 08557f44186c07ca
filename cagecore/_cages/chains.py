"""The check of a cage's geometry in the paper model."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from cagecore._cages.verify import SLACK, worst_error
from cagecore._core.records import Cage
from cagecore._geometry.points import angles, lengths
from cagecore._models.model import Model
from cagecore._models.paper import BOND_TO_HYDROGEN, HEAVY_BOND, TETRAHEDRAL

_ANGLE_SLACK = 0.03  # degrees, for arithmetic and for rounding on export
# Away from the closure the paper's geometry is exact.
_FIXED_BOND = 0.004
_FIXED_ANGLE = 2.9
_NRMSD = 0.008


def chain_faults(cage: Cage, around: list[list[int]], model: Model) -> Iterator[str]:
    """The paper's paths: tetrahedral CH2 groups, of which only the last two may bend."""
    xyz, hydrogen = cage.molecule.xyz, cage.molecule.numbers == 1
    bonds: list[tuple[int, int]] = []
    corners: list[tuple[int, int, int]] = []
    closures = []
    for path in cage.paths:
        if len(path) < 3 or any(len(around[atom]) != 4 or hydrogen[around[atom]].sum() != 2 for atom in path):
            yield f"the path from atom {path[0] + 1} is not three or more CH2 groups"
            return
        bonds += pairwise(path[:-1])
        bonds += [(atom, other) for atom in path for other in around[atom] if hydrogen[other]]
        corners += [(a, atom, b) for atom in path for a, b in combinations(around[atom], 2)]
        anchor = next(atom for atom in around[path[-1]] if atom != path[-2] and not hydrogen[atom])
        closures.append((*path[-3:], anchor))
    if not closures:
        return
    pairs, triples, closing = np.array(bonds), np.array(corners), np.array(closures)
    ideal = np.where(hydrogen[pairs[:, 1]], BOND_TO_HYDROGEN, HEAVY_BOND)
    yield from worst_error("bond", pairs, lengths(xyz, pairs) - ideal, _FIXED_BOND, " Å")
    tetrahedral = np.degrees(TETRAHEDRAL)
    bent = np.isin(triples[:, 1], closing[:, 1:3])
    limits = np.where(bent, model.angle_tolerance + _ANGLE_SLACK, _FIXED_ANGLE)
    yield from worst_error("angle", triples, angles(xyz, triples) - tetrahedral, limits, "°")
    stretch = lengths(xyz, closing[:, 1:3]) - HEAVY_BOND
    yield from worst_error("closing bond", closing[:, 1:3], stretch, model.bond_tolerance + SLACK, " Å")

    bends = [(angles(xyz, closing[:, i : i + 3]) - tetrahedral) / model.angle_tolerance for i in (0, 1)]
    nrmsd = np.linalg.norm([*bends, stretch / model.bond_tolerance], axis=0).mean()
    if abs(nrmsd - cage.nrmsd) > _NRMSD:
        yield f"its NRMSD is {nrmsd:.3f}, not {cage.nrmsd:.3f}"
    if (count := sum(3 * len(path) - 2 for path in cage.paths)) != cage.path_atoms:
        yield f"its paths have {count} atoms, not {cage.path_atoms}"
