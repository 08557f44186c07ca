"""The model of Demange, Strozecki and Vial."""

import math
from functools import cache, lru_cache

import numpy as np

from cagecore._core.design import Fragment
from cagecore._core.molecule import Molecule
from cagecore._models.binders import Binder, PlacingModel, make_binder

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


def _hydrogen_pattern(name: str, element: int, n_endpoints: int, *, donor: bool) -> Fragment:
    """One atom with its endpoints, and if it is a donor the hydrogen that it gives, last."""
    slope = TETRAHEDRAL if n_endpoints == 3 else math.radians(120)
    turns = 2 * np.pi * np.arange(n_endpoints) / n_endpoints
    arms = [[math.sin(slope) * math.cos(t), math.sin(slope) * math.sin(t), -math.cos(slope)] for t in turns]
    arms += [[0, 0, -1]] * donor
    molecule = Molecule(
        numbers=np.array([element] + [1] * len(arms)),
        charges=np.array([int(len(arms) == 4)] + [0] * len(arms)),
        xyz=BOND_TO_HYDROGEN * np.array([[0, 0, 0], *arms]),
        bonds=np.array([[0, arm + 1, 1] for arm in range(len(arms))]),
    )
    endpoints = np.arange(n_endpoints) + 1
    return Fragment(name, molecule, endpoints, 0 * endpoints, np.full(n_endpoints, HEAVY_BOND / 2))


def _benzene() -> Fragment:
    ring = np.arange(6)
    spokes = np.column_stack([np.cos(ring * np.pi / 3), np.sin(ring * np.pi / 3), np.zeros(6)])
    molecule = Molecule(
        numbers=np.repeat([6, 1], 6),
        charges=np.zeros(12, dtype=int),
        xyz=np.concatenate([HEAVY_BOND * spokes, (HEAVY_BOND + BOND_TO_HYDROGEN) * spokes]),
        bonds=np.array([bond for c in ring for bond in ([c, (c + 1) % 6, 1 + c % 2], [c, c + 6, 1])]),
    )
    return Fragment("benzene", molecule, ring + 6, ring, np.full(6, HEAVY_BOND / 2))


@cache
def _binders() -> tuple[Binder, ...]:
    return (
        make_binder(_hydrogen_pattern("oxygen", 8, 2, donor=False), ("hydrogen",), [0]),
        make_binder(_hydrogen_pattern("amine", 7, 2, donor=True), ("sp2",), [3]),
        make_binder(_hydrogen_pattern("ammonium", 7, 3, donor=True), ("sp3",), [4]),
        make_binder(_benzene(), ("ring",), list(range(6))),
    )


@lru_cache(maxsize=16)
def paper_model(clearance: float) -> PlacingModel:
    return PlacingModel(
        radii=np.full(119, COLLISION / 2),
        comfort=1.0,
        exempt_bonds=1,
        clearance=clearance,
        bond_tolerance=BOND_TOLERANCE,
        angle_tolerance=ANGLE_TOLERANCE,
        hydrogen_bond=WEAK_BOND,
        stack=WEAK_BOND,
        binders=_binders(),
        stack_offsets=(0.0, 0.7),
        connectors=(_methylene(),),
        bent_closure=True,
        prefers_torsions=False,
    )
