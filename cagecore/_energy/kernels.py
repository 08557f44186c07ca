"""Compile or load the force field's kernels."""

from functools import cache

import numpy as np

from cagecore._core.molecule import Molecule
from cagecore._energy.mmff import ForceField
from cagecore._energy.rigid import RigidDocking
from cagecore._geometry.jit import compile_once


@cache
def compile_kernels() -> None:
    """Call it before the first use, so that many ranks neither all compile nor race for the cache."""
    xyz = np.array([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])
    field = ForceField.of(
        Molecule(np.array([8, 1, 1]), np.zeros(3, int), xyz, np.array([[0, 1, 1], [0, 2, 1]]))
    )

    def exercise() -> None:
        field.displacement(xyz, field.gradient(xyz)[1], 1.0)
        field.minimise(field.dynamics(xyz, 300.0, 1, 0))
        RigidDocking(field, field).settle(xyz, xyz[None] + 3)

    compile_once(exercise)
