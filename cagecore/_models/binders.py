"""Binding patterns before they are placed, and a model's rules for placing them."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cagecore._core.arrays import Ints
from cagecore._core.design import Fragment
from cagecore._geometry.points import units
from cagecore._models.model import Model

# What a guest offers: a hydrogen on N or O, a lone pair, or the face of an aromatic ring.
SiteKind = Literal["hydrogen", "sp2", "sp3", "ring"]


@dataclass(frozen=True, eq=False)
class Binder:
    """A pattern in its own frame: its binding atoms are centred on the origin and face down the z axis."""

    fragment: Fragment
    sites: tuple[SiteKind, ...]
    atoms: Ints  # its acceptor, its donated hydrogens or its ring


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacingModel(Model):
    """A model whose patterns are placed on the guest before any path is built."""

    hydrogen_bond: float  # H···A
    stack: float  # plane to plane
    binders: tuple[Binder, ...]
    stack_offsets: tuple[float, ...]  # Å by which a stack is shifted sideways, the preferred one first


def make_binder(fragment: Fragment, sites: tuple[SiteKind, ...], atoms: list[int]) -> Binder:
    """The binder of `fragment`, whose `atoms` bind a site of one of the kinds in `sites`."""
    molecule = fragment.molecule
    xyz = molecule.xyz - molecule.xyz[atoms].mean(axis=0)
    if "ring" in sites:
        axis = np.linalg.svd(xyz[atoms])[2][2]
    else:
        around = molecule.neighbours()
        bonds = np.array([xyz[other] - xyz[atom] for atom in atoms for other in around[atom]])
        axis = units(units(bonds).sum(axis=0))
    sideways = np.cross(axis, xyz[fragment.endpoints[0]])
    if np.linalg.norm(sideways) < 0.1:
        sideways = np.cross(axis, xyz[fragment.endpoints[1]])
    sideways = units(sideways)
    frame = np.array([np.cross(sideways, axis), sideways, axis])
    return Binder(replace(fragment, molecule=replace(molecule, xyz=xyz @ frame.T)), sites, np.array(atoms))
