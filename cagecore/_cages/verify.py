"""Hold a finished cage to its model, from its coordinates and bonds alone."""

from collections.abc import Iterator
from itertools import chain, combinations, pairwise

import numpy as np

from cagecore._cages.forcefield import ForceField, UntypedError
from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.molecule import Molecule, join
from cagecore._core.records import Cage
from cagecore._geometry.points import angles, distances, lengths
from cagecore._models.contacts import least_distances
from cagecore._models.model import Model
from cagecore._models.paper import BOND_TO_HYDROGEN, HEAVY_BOND, TETRAHEDRAL

# Allowances for arithmetic, in Å and degrees. Rounding on export must not carry a cage over a limit.
_SLACK = 1e-3
_ANGLE_SLACK = 0.03
# Away from the closure the paper's geometry is exact.
_FIXED_BOND = 0.004
_FIXED_ANGLE = 2.9
_NRMSD = 0.008
# A real molecule's bonds and angles lie this close to MMFF94's reference values.
_REAL_BOND = 0.119
_REAL_ANGLE = 11.9

_VALENCES = {(1, 0): 1, (6, 0): 4, (7, 0): 3, (7, 1): 4, (8, 0): 2}


def first_fault(cage: Cage, guest: Molecule, model: Model, *, imported: bool = False) -> str:
    """What is wrong with the cage, or "" if nothing is. An imported layout's own atoms are taken as given."""
    around = cage.molecule.neighbours()
    shape = (
        _chain_faults(cage, around, model) if model.bent_closure else _strain_faults(cage.molecule, around)
    )
    return next(
        chain(_graph_faults(cage, around, imported), shape, _collisions(cage, guest, model, imported)), ""
    )


def _graph_faults(cage: Cage, around: list[list[int]], imported: bool) -> Iterator[str]:
    molecule = cage.molecule
    if not np.isfinite(molecule.xyz).all():
        yield "a coordinate is not finite"
    if "." in cage.smiles:
        yield "the cage is not one molecule"
    valences = np.bincount(molecule.bonds[:, :2].ravel(), molecule.bonds[:, 2].repeat(2), len(molecule))
    kinds = zip(molecule.numbers.tolist(), molecule.charges.tolist(), strict=True)
    missing = np.array([_VALENCES.get(kind, 0) for kind in kinds]) - valences
    for atom in np.flatnonzero((missing < 0) | ((missing > 0) & (cage.in_path | (not imported)))):
        yield f"atom {atom + 1} has a valence of {valences[atom]:.0f}"
    for path in cage.paths:
        if any(b not in around[a] for a, b in pairwise(path)):
            yield f"the path from atom {path[0] + 1} is not a chain"


def _worst(what: str, atoms: Ints, errors: Floats, limits: Floats | float, unit: str) -> Iterator[str]:
    excess = np.abs(errors) - limits
    if excess.max(initial=0) > 0:
        i = excess.argmax()
        yield f"the {what} {'-'.join(map(str, atoms[i] + 1))} is {abs(errors[i]):.3f}{unit} from its ideal"


def _chain_faults(cage: Cage, around: list[list[int]], model: Model) -> Iterator[str]:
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
    yield from _worst("bond", pairs, lengths(xyz, pairs) - ideal, _FIXED_BOND, " Å")
    tetrahedral = np.degrees(TETRAHEDRAL)
    bent = np.isin(triples[:, 1], closing[:, 1:3])
    limits = np.where(bent, model.angle_tolerance + _ANGLE_SLACK, _FIXED_ANGLE)
    yield from _worst("angle", triples, angles(xyz, triples) - tetrahedral, limits, "°")
    stretch = lengths(xyz, closing[:, 1:3]) - HEAVY_BOND
    yield from _worst("closing bond", closing[:, 1:3], stretch, model.bond_tolerance + _SLACK, " Å")

    bends = [(angles(xyz, closing[:, i : i + 3]) - tetrahedral) / model.angle_tolerance for i in (0, 1)]
    nrmsd = np.linalg.norm([*bends, stretch / model.bond_tolerance], axis=0).mean()
    if abs(nrmsd - cage.nrmsd) > _NRMSD:
        yield f"its NRMSD is {nrmsd:.3f}, not {cage.nrmsd:.3f}"
    if (count := sum(3 * len(path) - 2 for path in cage.paths)) != cage.path_atoms:
        yield f"its paths have {count} atoms, not {cage.path_atoms}"


def _collisions(cage: Cage, guest: Molecule, model: Model, imported: bool) -> Iterator[str]:
    whole, n = join([cage.molecule, guest]), len(cage.molecule)
    limits = least_distances(cage.molecule, whole, model)
    limits[:, :n][_within(cage.molecule, model.exempt_bonds)] = 0
    # An endpoint belongs to its pattern even as a carbon: only its new hydrogens are the path's.
    added = cage.in_path.copy()
    added[[path[end] for path in cage.paths for end in (0, -1)]] = False
    limits[added, n:] = np.maximum(limits[added, n:], model.clearance)
    if imported:
        limits[:, :n][np.outer(~added, ~added)] = 0
    gaps = distances(cage.molecule.xyz, whole.xyz)
    i, j = np.unravel_index((gaps - limits).argmin(), gaps.shape)
    if gaps[i, j] < limits[i, j] - _SLACK:
        other = f"atom {j + 1}" if j < n else f"guest atom {j + 1 - n}"
        yield f"atom {i + 1} is {gaps[i, j]:.3f} Å from {other}, under the limit of {limits[i, j]:.3f}"


def _within(molecule: Molecule, n_bonds: int) -> Bools:
    """Which pairs of atoms are at most `n_bonds` apart."""
    near = np.eye(len(molecule), dtype=bool)
    # Each row lists an atom's neighbours, padded with the atom itself.
    rows = np.array([(others + 4 * [atom])[:4] for atom, others in enumerate(molecule.neighbours())])
    for _ in range(n_bonds):
        near |= near[rows].any(axis=1)
    return near


def _strain_faults(molecule: Molecule, around: list[list[int]]) -> Iterator[str]:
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
    yield from _worst(
        "bond", pairs, lengths(molecule.xyz, pairs) - np.array(stretches)[:, 2], _REAL_BOND, " Å"
    )
    yield from _worst(
        "angle", corners, angles(molecule.xyz, corners) - np.array(bends)[:, 2], _REAL_ANGLE, "°"
    )
