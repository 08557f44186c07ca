"""A model's connectors and rules, as the tables that kernels read."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._models.model import Model
from cagecore._paths.joints import bonds_from_anchors, joint_frames, joint_kinds, torsion_table


class Connectors(NamedTuple):
    """Each connector is a rigid step from the frame of one bond to the frame of the next."""

    first: Ints  # connector c has atoms first[c] to first[c + 1] - 1
    local: Floats  # (atoms, 3) in the frame of the bond that leads in
    radii: Floats  # (atoms,)
    depth: Ints  # (atoms, 2) bonds from the atom that takes the way in, and from that of the way out
    exits: Floats  # (c, 4, 3) the frame of the way out
    through: Ints  # (c,) bonds from the way in to the way out, and one more for the bond between connectors
    joints: Ints  # (c, 2)
    half_bonds: Floats  # (c,) of the way out
    torsions: Floats  # see `torsion_table`


class Rules(NamedTuple):
    tolerances: tuple[float, float]  # of the closing bond, in Å, and angles, in radians
    comfort: float
    reach_margin: float  # the most that comfort adds to an obstacle's radius
    exempt_bonds: int
    bent_closure: bool


@lru_cache(maxsize=8)
def connector_tables(model: Model) -> Connectors:
    local, radii, depth, exits, through = [], [], [], [], []
    for fragment in model.connectors:
        way_in, way_out = joint_frames(fragment)
        axes = way_in[1:] * np.array([[-1], [1], [-1]])  # facing into the connector
        own = np.delete(np.arange(len(fragment.molecule)), fragment.endpoints)
        bonds = bonds_from_anchors(fragment)
        local.append((fragment.molecule.xyz[own] - way_in[0]) @ axes.T)
        radii.append(model.radii[fragment.molecule.numbers[own]])
        depth.append(bonds[:, own].T)
        exits.append(np.vstack([way_out[0] - way_in[0], way_out[1:]]) @ axes.T)
        through.append(bonds[0, fragment.anchors[1]] + 1)
    return Connectors(
        first=np.cumsum([0, *map(len, local)]),
        local=np.concatenate(local),
        radii=np.concatenate(radii),
        depth=np.ascontiguousarray(np.concatenate(depth)),
        exits=np.array(exits),
        through=np.array(through),
        joints=np.array([joint_kinds(fragment) for fragment in model.connectors]),
        half_bonds=np.array([fragment.half_bonds[1] for fragment in model.connectors], dtype=np.float64),
        torsions=torsion_table() * np.array([1, 1, model.prefers_torsions]),
    )


@lru_cache(maxsize=8)
def rules_of(model: Model) -> Rules:
    tolerances = (float(model.bond_tolerance), math.radians(model.angle_tolerance))
    margin = (model.comfort - 1) * float(model.guest_radii(np.arange(1, len(model.radii))).max())
    return Rules(
        tolerances,
        float(model.comfort),
        margin,
        model.exempt_bonds,
        model.bent_closure,
    )
