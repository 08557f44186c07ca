"""A compiled MMFF94 and MMFF94s, at a dielectric constant of 1. Energies are in kcal/mol, lengths in Å."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.molecule import Molecule
from cagecore._energy import motion
from cagecore._energy.parameters import Parameters, Table, Variant, joined, parameters
from cagecore._energy.simd import WIDTH
from cagecore._energy.stiffness import Factor, Pattern, balance, find_pattern, make_factor
from cagecore._energy.terms import Terms, evaluate, fill_pairs
from cagecore._geometry.random import random_state

_HESSIAN_STEP = 0.01  # Å; a shorter one drowns in single precision


class Minimum(NamedTuple):
    energy: float
    xyz: Floats


class _Skeleton:
    """What the kernels need of the bonded terms. Fields that differ only in charges or springs share it."""

    def __init__(self, parameters: Parameters, parts: tuple["_Skeleton", ...] = ()) -> None:
        self._parameters, self._parts = parameters, parts

    @cached_property
    def tables(self) -> list[tuple[Ints, Floats]]:
        """Angles, out-of-plane bends and torsions."""
        return [_in_blocks(table) for table in self._parameters.tables[1:]]

    @cached_property
    def pattern(self) -> Pattern:
        if self._parts:
            return self._parts[0].pattern.beside(self._parts[1].pattern)
        return find_pattern(self._parameters.tables, len(self._parameters.types))

    @cached_property
    def factor(self) -> Factor:
        return make_factor(self.pattern)


class ForceField:
    """Every `xyz` has the shape (atoms, 3). A field and those made from it serve one thread at a time."""

    def __init__(self, parameters: Parameters, skeleton: _Skeleton | None = None) -> None:
        self.parameters, self._skeleton = parameters, skeleton or _Skeleton(parameters)
        self.gradients = 0
        """How many gradients it has evaluated."""

    @classmethod
    def of(cls, molecule: Molecule, variant: Variant = "MMFF94s", *, fallback: bool = True) -> "ForceField":
        """Raises `UntypedError`. With `fallback`, atoms that MMFF94 lacks get rough parameters instead."""
        return cls(parameters(molecule, variant, fallback=fallback))

    def __len__(self) -> int:
        return len(self.parameters.types)

    def __add__(self, other: "ForceField") -> "ForceField":
        """The field of both molecules together, the atoms of this one first."""
        both = joined(self.parameters, other.parameters)
        return ForceField(both, _Skeleton(both, (self._skeleton, other._skeleton)))

    @property
    def charges(self) -> Floats:
        return self.parameters.atoms[:, 0]

    def with_charges(self, charges: Floats) -> "ForceField":
        """The same field with other partial charges, shape (atoms,)."""
        atoms = np.column_stack([charges, self.parameters.atoms[:, 1:]])
        return ForceField(replace(self.parameters, atoms=atoms), self._skeleton)

    def with_contacts(self, shrink: Floats, depth: Floats) -> "ForceField":
        """Each atom's van der Waals radius less the share `shrink`, and a pair's ε times `depth` of both.

        Each has the shape (atoms,).
        """
        types, atoms = self.parameters.types, self.parameters.atoms.copy()
        atoms[:, 1] -= shrink * self.parameters.van_der_waals()[types, types, 0] / 2
        atoms[:, 2] *= depth
        return ForceField(replace(self.parameters, atoms=atoms), self._skeleton)

    def with_springs(self, pairs: ArrayLike, lengths: ArrayLike, stiffness: ArrayLike) -> "ForceField":
        """Adds stiffness · (distance - length)² for each of `pairs` (k, 2)."""
        bonds, *others = self.parameters.tables
        added = np.array(pairs, np.int32).reshape(-1, 2)
        if added.size and not 0 <= added.min() <= added.max() < len(self):
            raise ValueError("a spring names an atom that the molecule lacks")
        constants = np.column_stack([np.broadcast_to(c, len(added)) for c in (stiffness, lengths, 0.0)])
        bonds = Table(np.concatenate([bonds.atoms, added]), np.concatenate([bonds.constants, constants]))
        field = ForceField(replace(self.parameters, tables=(bonds, *others)), self._skeleton)
        field._pairs = self._pairs
        return field

    def pairs_with(self, guest: "ForceField") -> Floats:
        """The constants of `terms.pair_energy` for each atom of `guest` with each block of this molecule."""
        return _pairs(joined(self.parameters, guest.parameters), len(self), len(guest) * self._blocks)

    @property
    def _blocks(self) -> int:
        return -(-len(self) // WIDTH)

    @cached_property
    def _pairs(self) -> Floats:
        return _pairs(self.parameters, 0, WIDTH * self._blocks * (self._blocks + 1) // 2)

    @cached_property
    def _terms(self) -> Terms:
        bonds, (angles, bends, torsions) = _in_blocks(self.parameters.tables[0]), self._skeleton.tables
        scratch = _zeros(self._blocks, 6, WIDTH), _zeros(self._blocks * WIDTH, WIDTH)
        return Terms(*bonds, *angles, *bends, *torsions, self._pairs, *scratch)

    def _padded(self, xyz: Floats) -> tuple[Floats, Floats]:
        """The coordinates as kernels take them, about an origin that spares single precision."""
        origin = xyz.mean(axis=0).round()
        x = _zeros(self._blocks * WIDTH, 4)
        x[: len(self), :3] = xyz - origin
        return x, origin

    def _mobile(self, frozen: Bools | None) -> Floats:
        mobile = _zeros(self._blocks * WIDTH, 4)
        mobile[: len(self), :3] = 1 if frozen is None else ~frozen[:, None]
        return mobile

    def energy(self, xyz: Floats) -> float:
        return self.gradient(xyz)[0]

    def gradient(self, xyz: Floats) -> tuple[float, Floats]:
        """The energy, and its gradient (atoms, 3)."""
        x, _ = self._padded(xyz)
        gradient = np.empty_like(x)
        self.gradients += 1
        return evaluate(self._terms, x, gradient), gradient[: len(self), :3].astype(np.float64)

    def hessian(self, xyz: Floats) -> Floats:
        """Shape (3 atoms, 3 atoms), by central differences, good to about 0.1 kcal/mol/Å²."""
        n, (x, _) = len(self), self._padded(xyz)
        rows, below = np.empty((n, 3, *x.shape), np.float32), np.empty_like(x)
        for atom, axis in np.ndindex(n, 3):
            middle = x[atom, axis]
            for step, gradient in ((_HESSIAN_STEP, rows[atom, axis]), (-_HESSIAN_STEP, below)):
                x[atom, axis] = middle + step
                evaluate(self._terms, x, gradient)
            x[atom, axis] = middle
            rows[atom, axis] -= below
        self.gradients += 6 * n
        matrix = rows[:, :, :n, :3].reshape(3 * n, 3 * n)
        return (matrix + matrix.T) / (4 * _HESSIAN_STEP)

    def displacement(self, xyz: Floats, force: Floats, tether: float) -> Floats:
        """How far `force` (atoms, 3) would move the atoms against their bonds, angles and torsions.

        Each atom is also held to its place by `tether` kcal/mol/Å², which stands for its contacts.
        """
        x, _ = self._padded(xyz)
        step = np.zeros_like(x)
        step[: len(self), :3] = force
        balance(self._skeleton.pattern, self._skeleton.factor, x, self._mobile(None), float(tether), step)
        return step[: len(self), :3].astype(np.float64)

    def minimise(
        self, xyz: Floats, steps: int = 1000, tolerance: float = 0.03, *, frozen: Bools | None = None
    ) -> Minimum:
        """L-BFGS, for about `steps` gradients or until their root mean square is `tolerance` kcal/mol/Å.

        Atoms marked in `frozen` (atoms,) stay. The energy is infinite if the minimisation diverged.
        """
        x, origin = self._padded(xyz)
        limit = 3 * len(self) * float(tolerance) ** 2
        scratch = _zeros(2 * motion.MEMORY + 4, *x.shape), np.zeros((2, motion.MEMORY))
        model = self._skeleton.pattern, self._skeleton.factor
        energy, used = motion.minimise(self._terms, *model, self._mobile(frozen), x, steps, limit, *scratch)
        self.gradients += used
        return Minimum(energy if np.isfinite(energy + x.sum()) else np.inf, x[: len(self), :3] + origin)

    def dynamics(
        self,
        xyz: Floats,
        kelvin: float,
        steps: int,
        seed: int,
        *,
        cool_to: float | None = None,
        frozen: Bools | None = None,
    ) -> Floats:
        """The coordinates after Langevin steps of 3.5 fs, with every atom as heavy as carbon."""
        x, origin = self._padded(xyz)
        heat = np.array([kelvin, kelvin if cool_to is None else cool_to], np.float64)
        state = random_state(int(seed))
        motion.langevin(self._terms, self._mobile(frozen), x, heat, steps, state, _zeros(2, *x.shape))
        self.gradients += steps
        return x[: len(self), :3] + origin


def _zeros(*shape: int) -> Floats:
    """Float32, aligned so that no vector straddles two cache lines."""
    size = math.prod(shape)
    buffer = np.zeros(size + WIDTH, np.float32)
    start = -buffer.ctypes.data // 4 % WIDTH
    return buffer[start : start + size].reshape(shape)


def _pairs(parameters: Parameters, first: int, blocks: int) -> Floats:
    pairs = _zeros(blocks, 3, WIDTH)
    fill_pairs(
        parameters.types, parameters.van_der_waals(), parameters.atoms, parameters.separation, first, pairs
    )
    return pairs


def _in_blocks(table: Table) -> tuple[Ints, Floats]:
    """Padded with terms of no strength. Neighbouring terms go to different blocks, as they share atoms."""
    count, blocks = len(table.atoms), -(-len(table.atoms) // WIDTH)
    atoms = np.resize(table.atoms, (blocks * WIDTH, table.atoms.shape[1]))
    constants = np.zeros((blocks * WIDTH, table.constants.shape[1]), np.float32)
    constants[:count] = table.constants
    return (
        atoms.reshape(WIDTH, blocks, atoms.shape[1]).transpose(1, 2, 0).copy(),
        constants.reshape(WIDTH, blocks, constants.shape[1]).transpose(1, 2, 0).copy(),
    )
