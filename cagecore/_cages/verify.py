"""Hold a finished cage to its model, from its coordinates and bonds alone."""

from collections.abc import Callable, Iterator
from itertools import chain, pairwise

import numpy as np

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.molecule import Molecule, join
from cagecore._core.records import Cage
from cagecore._geometry.points import distances
from cagecore._models.contacts import least_distances
from cagecore._models.model import Model

SLACK = 1e-3  # Å: neither arithmetic nor rounding on export may carry a cage over a limit

_VALENCES = {(1, 0): 1, (6, 0): 4, (7, 0): 3, (7, 1): 4, (8, 0): 2}

# The faults of a cage's bonds and angles, given the cage, each atom's neighbours and the model.
GeometryCheck = Callable[[Cage, list[list[int]], Model], Iterator[str]]


def first_fault(
    cage: Cage, guest: Molecule, model: Model, check: GeometryCheck, *, imported: bool = False
) -> str:
    """What is wrong with the cage, or "" if nothing is. An imported layout's own atoms are taken as given."""
    around = cage.molecule.neighbours()
    faults = chain(
        _graph_faults(cage, around, imported),
        check(cage, around, model),
        _collisions(cage, guest, model, imported),
    )
    return next(faults, "")


def _in_path(cage: Cage) -> Bools:
    assert cage.in_path is not None, "only a cage of patterns and paths has a model to be held to"
    return cage.in_path


def _graph_faults(cage: Cage, around: list[list[int]], imported: bool) -> Iterator[str]:
    molecule = cage.molecule
    if not np.isfinite(molecule.xyz).all():
        yield "a coordinate is not finite"
    if "." in cage.smiles:
        yield "the cage is not one molecule"
    valences = np.bincount(molecule.bonds[:, :2].ravel(), molecule.bonds[:, 2].repeat(2), len(molecule))
    kinds = zip(molecule.numbers.tolist(), molecule.charges.tolist(), strict=True)
    missing = np.array([_VALENCES.get(kind, 0) for kind in kinds]) - valences
    for atom in np.flatnonzero((missing < 0) | ((missing > 0) & (_in_path(cage) | (not imported)))):
        yield f"atom {atom + 1} has a valence of {valences[atom]:.0f}"
    for path in cage.paths:
        if any(b not in around[a] for a, b in pairwise(path)):
            yield f"the path from atom {path[0] + 1} is not a chain"


def worst_error(what: str, atoms: Ints, errors: Floats, limits: Floats | float, unit: str) -> Iterator[str]:
    """A message on the row of `atoms` whose error is furthest over its limit, if any is over."""
    excess = np.abs(errors) - limits
    if excess.max(initial=0) > 0:
        i = excess.argmax()
        yield f"the {what} {'-'.join(map(str, atoms[i] + 1))} is {abs(errors[i]):.3f}{unit} from its ideal"


def contact_limits(cage: Cage, guest: Molecule, model: Model, imported: bool = False) -> Floats:
    """How near, in Å, each of the cage's atoms may come to each of its own and then the guest's."""
    whole, n = join([cage.molecule, guest]), len(cage.molecule)
    limits = least_distances(cage.molecule, whole, model)
    limits[:, :n][_within(cage.molecule, model.exempt_bonds)] = 0
    # An endpoint belongs to its pattern even as a carbon: only its new hydrogens are the path's.
    added = _in_path(cage).copy()
    added[[path[end] for path in cage.paths for end in (0, -1)]] = False
    limits[added, n:] = np.maximum(limits[added, n:], model.clearance)
    if imported:
        limits[:, :n][np.outer(~added, ~added)] = 0
    return limits


def _collisions(cage: Cage, guest: Molecule, model: Model, imported: bool) -> Iterator[str]:
    limits, n = contact_limits(cage, guest, model, imported), len(cage.molecule)
    gaps = distances(cage.molecule.xyz, np.concatenate([cage.molecule.xyz, guest.xyz]))
    i, j = np.unravel_index((gaps - limits).argmin(), gaps.shape)
    if gaps[i, j] < limits[i, j] - SLACK:
        other = f"atom {j + 1}" if j < n else f"guest atom {j + 1 - n}"
        yield f"atom {i + 1} is {gaps[i, j]:.3f} Å from {other}, under the limit of {limits[i, j]:.3f}"


def _within(molecule: Molecule, n_bonds: int) -> Bools:
    """Which pairs of atoms are at most `n_bonds` apart."""
    near = np.eye(len(molecule), dtype=bool)
    a, b = np.concatenate([molecule.bonds[:, :2], molecule.bonds[:, 1::-1]]).T
    near[a, b] = n_bonds > 0
    for _ in range(n_bonds - 1):
        bonds, reached = near[b].nonzero()
        near[a[bonds], reached] = True
    return near
