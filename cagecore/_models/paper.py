"""The model of Demange, Strozecki and Vial."""

import math

import numpy as np

from cagecore._core.design import Fragment
from cagecore._core.molecule import Molecule
from cagecore._models.model import Model

HEAVY_BOND = 1.5
BOND_TO_HYDROGEN = 1.125
COLLISION = 1.125
WEAK_BOND = 1.8
TETRAHEDRAL = math.radians(109.5)
BOND_TOLERANCE = 0.5
ANGLE_TOLERANCE = 10.0


def _methylene() -> Fragment:
    sin, cos = math.sin(TETRAHEDRAL / 2), math.cos(TETRAHEDRAL / 2)
    directions = np.array([[0, 0, 0], [0, sin, -cos], [0, -sin, -cos], [sin, 0, cos], [-sin, 0, cos]])
    methane = Molecule(
        numbers=np.array([6, 1, 1, 1, 1]),
        charges=np.zeros(5, dtype=int),
        xyz=BOND_TO_HYDROGEN * directions,
        bonds=np.array([[0, hydrogen, 1] for hydrogen in range(1, 5)]),
    )
    return Fragment("methylene", methane, np.array([3, 4]), np.array([0, 0]), np.full(2, HEAVY_BOND / 2))


def paper_model(clearance: float) -> Model:
    return Model(
        name="paper",
        radii=np.full(119, COLLISION / 2),
        comfort=1.0,
        exempt_bonds=1,
        clearance=clearance,
        bond_tolerance=BOND_TOLERANCE,
        angle_tolerance=ANGLE_TOLERANCE,
        hydrogen_bond=WEAK_BOND,
        stack=WEAK_BOND,
        connectors=(_methylene(),),
        bent_closure=True,
        macrocycles=0,
        prefers_torsions=False,
    )
