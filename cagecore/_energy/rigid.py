"""A rigid guest in a rigid host: many poses scored and settled for the price of one flexible minimisation."""

import math

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._energy.mmff import ForceField
from cagecore._energy.simd import WIDTH, broadcast, if_less, load, sqrt, total
from cagecore._energy.terms import pair_energy
from cagecore._geometry.jit import inner, kernel
from cagecore._geometry.vectors import Vector, add, along, cross, dot, norm, put, row, scale, sub

# A real host gives way, so inside this share of R* (a short hydrogen bond) a pair's energy only rises gently.
_SOFT_CORE = 0.72
_SOFT_SLOPE = 6.0  # kcal/mol/Å
_LONGEST_STEP = 0.6  # Å
_FIRST_SCALE = 0.02  # Å² mol/kcal
_CONVERGED = 0.3  # kcal/mol/Å


class RigidDocking:
    """The MMFF94 energy between a host and a guest, with softened clashes, in kcal/mol."""

    def __init__(self, host: ForceField, guest: ForceField) -> None:
        self._pairs = host.pairs_with(guest)

    def settle(self, host: Floats, poses: Floats, steps: int = 30) -> tuple[Floats, Floats]:
        """Move and turn each of `poses` (k, guest atoms, 3) downhill in `host` (n, 3), for at most `steps`.

        Returns the energies (k,) and the new poses. With no steps it only scores them.
        """
        columns = np.zeros((-(-len(host) // WIDTH) * WIDTH, 3), np.float32)
        columns[: len(host)] = host
        columns = np.ascontiguousarray(columns.reshape(-1, WIDTH, 3).transpose(0, 2, 1))
        poses, energies = np.array(poses, np.float64, order="C"), np.empty(len(poses))
        _settle(self._pairs, columns, poses, steps, energies, np.empty(poses.shape[1:]))
        return energies, poses


@inner
def _score(pairs: Floats, host: Floats, pose: Floats, centre: Vector) -> tuple[float, Vector, Vector]:
    """The energy, the force and the torque about `centre`."""
    zero, at = broadcast(0.0), 0
    energy, force, torque = zero, (zero, zero, zero), (zero, zero, zero)
    for atom in range(len(pose)):
        here = broadcast(pose[atom, 0]), broadcast(pose[atom, 1]), broadcast(pose[atom, 2])
        pull = zero, zero, zero
        for block in range(0, 3 * len(host), 3):
            arm = sub((load(host, block), load(host, block + 1), load(host, block + 2)), here)
            r, over_size = sqrt(dot(arm, arm) + 1e-6), load(pairs, at)
            core = if_less(0.0, over_size, _SOFT_CORE / (over_size + 1e-9), 0.0)
            held = if_less(r, core, core, r)
            pair, slope = pair_energy(held, over_size, load(pairs, at + 1), load(pairs, at + 2))
            energy += pair + _SOFT_SLOPE * (held - r)
            pull = along(pull, arm, if_less(r, core, -_SOFT_SLOPE / r, slope))
            at += 3
        force, torque = add(force, pull), add(torque, cross(sub(here, centre), pull))
    return (
        total(energy),
        (total(force[0]), total(force[1]), total(force[2])),
        (total(torque[0]), total(torque[1]), total(torque[2])),
    )


@inner
def _move(pose: Floats, centre: Vector, shift: Vector, turn: Vector, out: Floats) -> None:
    """Cayley's rotation, by about the length of `turn` in radians."""
    factor = 1 / (1 + dot(turn, turn) / 4)
    for atom in range(len(pose)):
        swing = cross(turn, sub(row(pose, atom), centre))
        put(out, atom, along(add(row(pose, atom), shift), along(swing, cross(turn, swing), 0.5), factor))


@kernel
def _settle(pairs: Floats, host: Floats, poses: Floats, steps: int, energies: Floats, trial: Floats) -> None:
    """Descent with the step lengths of Barzilai and Borwein, turns weighed by the radius of gyration."""
    for k in range(len(poses)):
        pose, centre, inertia = poses[k], (0.0, 0.0, 0.0), 0.1
        for atom in range(len(pose)):
            centre = along(centre, row(pose, atom), 1 / len(pose))
        for atom in range(len(pose)):
            inertia += norm(sub(row(pose, atom), centre)) ** 2 / len(pose)
        energy, force, torque = _score(pairs, host, pose, centre)
        length = _FIRST_SCALE
        for _ in range(steps):
            squared = dot(force, force) + dot(torque, torque) / inertia
            if squared < _CONVERGED**2 or squared * length**2 < 1e-5:
                break
            length = min(length, _LONGEST_STEP / math.sqrt(squared))
            shift = scale(force, length)
            _move(pose, centre, shift, scale(torque, length / inertia), trial)
            lower, new_force, new_torque = _score(pairs, host, trial, add(centre, shift))
            if lower < energy:
                left = (dot(force, new_force) + dot(torque, new_torque) / inertia) / squared
                length /= max(1 - left, 0.25)
                energy, force, torque, centre = lower, new_force, new_torque, add(centre, shift)
                for atom in range(len(pose)):
                    put(pose, atom, row(trial, atom))
            else:
                length *= 0.35
        energies[k] = energy
