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
# Places in a row of a carbon and its four neighbours.
_TO_HYDROGENS = np.array([(0, 3), (0, 4)])
_CORNERS = np.array([(a, 0, b) for a, b in combinations(range(1, 5), 2)])


def chain_faults(cage: Cage, around: list[list[int]], model: Model) -> Iterator[str]:
    """The paper's paths: tetrahedral CH2 groups, of which only the last two may bend."""
    xyz, hydrogen = cage.molecule.xyz, cage.molecule.numbers == 1
    is_hydrogen = hydrogen.tolist()
    groups, chained, closures = [], list[tuple[int, int]](), []
    for path in cage.paths:
        # A row for each carbon: itself, its two heavy neighbours and its two hydrogens.
        rows = [[atom, *sorted(around[atom], key=is_hydrogen.__getitem__)] for atom in path]
        if len(path) < 3 or any(
            len(row) != 5 or is_hydrogen[row[2]] or not is_hydrogen[row[3]] for row in rows
        ):
            yield f"the path from atom {path[0] + 1} is not three or more CH2 groups"
            return
        groups += rows
        chained += pairwise(path[:-1])
        closures.append((*path[-3:], next(atom for atom in rows[-1][1:3] if atom != path[-2])))
    if not closures:
        return
    table, closing = np.array(groups), np.array(closures)
    pairs = np.concatenate([chained, table[:, _TO_HYDROGENS].reshape(-1, 2)])
    triples = table[:, _CORNERS].reshape(-1, 3)
    ideal = np.where(hydrogen[pairs[:, 1]], BOND_TO_HYDROGEN, HEAVY_BOND)
    yield from worst_error("bond", pairs, lengths(xyz, pairs) - ideal, _FIXED_BOND, " Å")
    tetrahedral = np.degrees(TETRAHEDRAL)
    limits = np.full(len(xyz), _FIXED_ANGLE)
    limits[closing[:, 1:3]] = model.angle_tolerance + _ANGLE_SLACK
    yield from worst_error("angle", triples, angles(xyz, triples) - tetrahedral, limits[triples[:, 1]], "°")
    stretch = lengths(xyz, closing[:, 1:3]) - HEAVY_BOND
    yield from worst_error("closing bond", closing[:, 1:3], stretch, model.bond_tolerance + SLACK, " Å")

    bends = [(angles(xyz, closing[:, i : i + 3]) - tetrahedral) / model.angle_tolerance for i in (0, 1)]
    nrmsd = np.linalg.norm([*bends, stretch / model.bond_tolerance], axis=0).mean()
    if abs(nrmsd - cage.nrmsd) > _NRMSD:
        yield f"its NRMSD is {nrmsd:.3f}, not {cage.nrmsd:.3f}"
    if (count := sum(3 * len(path) - 2 for path in cage.paths)) != cage.path_atoms:
        yield f"its paths have {count} atoms, not {cage.path_atoms}"
