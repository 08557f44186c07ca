"""The bonus that draws the user's own fragments into a frame."""

from collections.abc import Iterable

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._core.design import Fragment, LinkPath, Pattern
from cagecore._core.molecule import Molecule
from cagecore._geometry.points import distances
from cagecore._models.contacts import polar_atoms, polar_hydrogens
from cagecore._models.physical import PhysicalModel

# In kcal/mol: about the gap between a good frame and a fair one, so that it is held wherever it fits.
_PRESENT, _BOUND = -8.0, -4.0
_HYDROGEN_BOND = 2.5  # Å, at most


def own_bonus(
    model: PhysicalModel, guest: Molecule, paths: Iterable[LinkPath], walls: Iterable[Pattern] = ()
) -> float:
    """Once for each of the user's fragments among them, and again if its marked atoms bond to the guest."""
    marks = model.library.own
    if not marks:
        return 0.0
    placed = [(wall.fragment, wall.fragment.molecule.xyz) for wall in walls]
    for path in paths:
        start = 0
        for fragment in (model.connectors[kind] for kind in path.connectors):
            xyz, size = fragment.molecule.xyz.copy(), len(fragment.molecule) - 2
            xyz[np.delete(np.arange(len(xyz)), fragment.endpoints)] = path.xyz[start : start + size]
            placed.append((fragment, xyz))
            start += size
    own = [(fragment, xyz) for fragment, xyz in placed if fragment.name in marks]
    bound = {fragment.name for fragment, xyz in own if _binds(fragment, xyz, marks[fragment.name], guest)}
    return _PRESENT * len({fragment.name for fragment, _ in own}) + _BOUND * len(bound)


def _binds(fragment: Fragment, xyz: Floats, marked: Ints, guest: Molecule) -> bool:
    near = distances(xyz[marked], guest.xyz) < _HYDROGEN_BOND
    donors, acceptors = fragment.molecule.numbers[marked] == 1, polar_atoms(fragment.molecule)[marked]
    return bool(
        near[donors][:, polar_atoms(guest)].any() or near[acceptors][:, polar_hydrogens(guest)[0]].any()
    )
