"""A host, a guest or their complex, made ready for searching."""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from rdkit import Chem

from cagecore._binding.rotors import Rotor, find_rotors
from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.molecule import Molecule, join
from cagecore._energy.mmff import ForceField
from cagecore._energy.parameters import UntypedError
from cagecore._geometry.points import cross, distances, lengths, units
from cagecore._models.contacts import polar_hydrogens

_CLOSEST = 1.2  # Å; atoms nearer than this, and not bonded, have been fused by their charges
_MOST_STRETCH = 0.25  # Å; a longer bond is threaded through a ring
_SHORTEST = 0.75  # of the covalent radii, as in a triple bond; MMFF94 makes azide's bonds far too long
_FLAT = 0.15  # a centre or double bond whose measure is under this has no configuration to keep
_SWELLING = 0.2  # the charge that swells a molecule, over the root of its number of atoms
# Tuned on how low GFN-FF finds the results of short searches, for 16 guests in 44 cages and for those empty.
_SHRINK, _DEPTH = 0.1, 1.25
_AMINE = 8  # MMFF94's type
_WEAKEST_ACCEPTOR = -0.3  # partial charge


class BindingError(Exception):
    """Why there is no score, in words fit for a user."""


class Species:
    """A molecule with its MMFF94s field, the moves that change its shape, and the test of a sound shape."""

    def __init__(self, molecule: Molecule, field: ForceField, parts: tuple["Species", ...] = ()) -> None:
        self.molecule, self.field, self.parts = molecule, field, parts

    @classmethod
    def of(cls, molecule: Molecule, role: str = "molecule") -> "Species":
        """The coordinates fix the stereochemistry. Raises `BindingError`, which names the `role`."""
        try:
            field = ForceField.of(molecule)
        except UntypedError as error:
            raise BindingError(f"MMFF94 cannot type the {role}: {error}") from None
        return cls(molecule, _with_counterions(molecule, field))

    def __len__(self) -> int:
        return len(self.molecule)

    def __add__(self, guest: "Species") -> "Species":
        return Species(join([self.molecule, guest.molecule]), self.field + guest.field, (self, guest))

    def at(self, xyz: Floats) -> Molecule:
        return replace(self.molecule, xyz=xyz)

    def moved(self, xyz: Floats) -> "Species":
        """The same species from other coordinates of the same isomer, with all that it has worked out."""
        other = copy(self)
        other.molecule = self.at(xyz)
        return other

    @cached_property
    def softened(self) -> ForceField:
        """The field of the searches: MMFF94s with apolar contacts as close and as strong as GFN-FF's.

        Polar atoms keep their size, which is all that holds a hydrogen bond apart.
        """
        apolar = ~np.isin(self.molecule.numbers, (7, 8)) & (self.molecule.charges == 0)
        apolar[np.concatenate(self.polar_sites)] = False
        return self.field.with_contacts(_SHRINK * apolar, np.where(apolar, _DEPTH, 1.0))

    def in_dielectric(self, constant: float) -> ForceField:
        """The softened field with weaker electrostatics, whose minima are nearer to those in a solvent."""
        field = self.softened
        return field if constant == 1 else field.with_charges(field.charges / constant**0.5)

    @cached_property
    def uncharged(self) -> ForceField:
        return self.field.with_charges(np.zeros(len(self)))

    @cached_property
    def swollen(self) -> ForceField:
        """A field in which all atoms repel, so that rings and cages open and nothing sticks."""
        return self.field.with_charges(np.full(len(self), _SWELLING / len(self) ** 0.5))

    @cached_property
    def rotors(self) -> list[Rotor]:
        if not self.parts:
            return find_rotors(self.molecule)
        host, guest = self.parts
        return [*host.rotors, *(rotor.shifted(len(host)) for rotor in guest.rotors)]

    @cached_property
    def skeleton(self) -> Bools:
        """Every atom but the hydrogens on carbon."""
        numbers, (a, b, _) = self.molecule.numbers, self.molecule.bonds.T
        kept = numbers != 1
        kept[a[numbers[b] != 6]] = kept[b[numbers[a] != 6]] = True
        return kept if kept.any() else ~kept

    @cached_property
    def polar_sites(self) -> tuple[Ints, Ints, Ints]:
        """The hydrogens that can make a hydrogen bond, the atom that bears each, and the acceptors."""
        degrees = np.bincount(self.molecule.bonds[:, :2].ravel(), minlength=len(self))
        lone_pair = (degrees < 3) | (self.field.parameters.types == _AMINE)
        acceptors = np.flatnonzero(lone_pair & (self.field.charges < _WEAKEST_ACCEPTOR))
        return *polar_hydrogens(self.molecule), acceptors

    def is_sound(self, xyz: Floats) -> bool:
        """Whether bonds, stereocentres and double bonds are as they were, and no two atoms have fused."""
        if not np.isfinite(xyz).all():
            return False
        bonds = self.field.parameters.tables[0]
        found = lengths(xyz, bonds.atoms)
        if ((found > bonds.constants[:, 1] + _MOST_STRETCH) | (found < self._least_lengths)).any():
            return False
        if (self._configuration(xyz) * self._given_configuration < 0).any():
            return False
        return not ((distances(xyz, xyz) < _CLOSEST) & (self.field.parameters.separation > 2)).any()

    @cached_property
    def _least_lengths(self) -> Floats:
        bonds, covalent = self.field.parameters.tables[0], Chem.GetPeriodicTable().GetRcovalent
        radii = np.array([covalent(number) for number in self.molecule.numbers.tolist()])
        return np.minimum(bonds.constants[:, 1] - _MOST_STRETCH, _SHORTEST * radii[bonds.atoms].sum(axis=1))

    @cached_property
    def _given_configuration(self) -> Floats:
        values = self._configuration(self.molecule.xyz)
        return np.where(np.abs(values) > _FLAT, values, 0)

    def _configuration(self, xyz: Floats) -> Floats:
        """The signed volume at each centre, and about the cosine of the dihedral of each double bond."""
        centres, doubles = self._stereo
        arms = units(xyz[centres[:, 1:]] - xyz[centres[:, :1]])
        steps = units(np.diff(xyz[doubles], axis=1))
        normals = cross(steps[:, :2], steps[:, 1:])
        volumes = (cross(arms[:, 0], arms[:, 1]) * arms[:, 2]).sum(axis=1)
        return np.concatenate([volumes, (normals[:, 0] * normals[:, 1]).sum(axis=1)])

    @cached_property
    def _stereo(self) -> tuple[Ints, Ints]:
        around, numbers = self.molecule.neighbours(), self.molecule.numbers.tolist()

        def told_apart(atoms: list[int]) -> bool:
            ends = [numbers[atom] for atom in atoms if len(around[atom]) == 1]
            return len(ends) == len(set(ends))

        centres = [
            (atom, *ends[:3])
            for atom, ends in enumerate(around)
            if (len(ends) == 4 or (len(ends) == 3 and numbers[atom] > 14)) and told_apart(ends)
        ]
        doubles = []
        for a, b, order in self.molecule.bonds.tolist():
            if order == 2:
                sides = [i for i in around[a] if i != b], [i for i in around[b] if i != a]
                if all(0 < len(side) < 3 and told_apart(side) for side in sides):
                    doubles.append((sides[0][0], a, b, sides[1][0]))
        return np.array(centres, int).reshape(-1, 4), np.array(doubles, int).reshape(-1, 4)


def _with_counterions(molecule: Molecule, field: ForceField) -> ForceField:
    """Leaves a net charge of at most one. In a vacuum more would swamp all else that the search weighs."""
    net = int(molecule.charges.sum())
    if abs(net) < 2:
        return field
    groups = field.parameters.separation[molecule.charges * net > 0] <= 2
    shares = (groups / groups.sum(axis=1, keepdims=True)).mean(axis=0)
    return field.with_charges(field.charges - (net - np.sign(net)) * shares)
