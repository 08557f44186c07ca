"""The places on a guest that a pattern can bind.

Nothing here depends on the guest's orientation, the order of its atoms or its Kekulé form.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from rdkit import Chem, rdBase

from cagecore._core.arrays import Floats
from cagecore._core.chem import to_rdkit
from cagecore._core.molecule import Molecule
from cagecore._geometry.points import cross, units
from cagecore._models.binders import SiteKind
from cagecore._models.contacts import polar_atoms
from cagecore._models.paper import TETRAHEDRAL
from cagecore._patterns.graphs import components

NO_SITES = "the guest has no hydrogen-bond site and no aromatic ring"

_LARGEST_RING = 7
_PUCKER = 0.25  # Å from the mean plane, beyond which a ring has no face to stack on
_FLAT = 0.3  # the unit vectors along an atom's bonds add up to less where it has no free side
_TRIGONAL = np.radians(120)


@dataclass(frozen=True, eq=False)
class Site:
    kind: SiteKind
    origin: Floats  # the hydrogen, the acceptor or the ring's centroid
    direction: Floats  # unit vector: along the X–H bond, the lone pair or the ring's normal
    # Sites of one group (a hydroxyl, an NH2, a nitro group, a face of a ring system) share one pattern.
    group: int


def find_sites(guest: Molecule) -> list[Site]:
    """Ring faces and hydrogen-bond sites, in an order that only the guest's shape decides."""
    chemistry = _Chemistry(guest)
    sites = [*chemistry.faces()]
    for atom in np.flatnonzero(polar_atoms(guest)).tolist():
        sites += chemistry.polar_sites(atom)
    if not sites:
        return []
    keys = _shape_keys(np.array([site.origin + site.direction for site in sites]), guest.xyz)
    return [sites[i] for i in np.argsort(keys)]


def _shape_keys(points: Floats, xyz: Floats) -> Floats:
    """Outermost first. The second term tells mirror images apart, so only a rotation can make a tie."""
    centre = xyz.mean(axis=0)
    spread = (xyz - centre).T @ (xyz - centre)
    arms = points - centre
    once = units(arms @ spread)
    handedness = (units(arms) * cross(once, units(once @ spread))).sum(axis=1)
    return handedness - np.linalg.norm(arms, axis=1)


class _Chemistry:
    def __init__(self, guest: Molecule) -> None:
        self.guest = guest
        self.numbers: list[int] = guest.numbers.tolist()
        self.around = guest.neighbours()
        self.rings = _aromatic_rings(guest)
        self.aromatic = {atom for ring in self.rings for atom in ring}
        self.unsaturated = set(guest.bonds[guest.bonds[:, 2] > 1, :2].ravel().tolist()) | self.aromatic

    def faces(self) -> Iterator[Site]:
        fused = [
            [j for j, other in enumerate(self.rings) if len(set(ring) & set(other)) > 1]
            for ring in self.rings
        ]
        for system in components(range(len(self.rings)), fused):
            up = None
            for ring in system:
                points = self.guest.xyz[list(self.rings[ring])]
                centroid = points.mean(axis=0)
                normal = np.linalg.svd(points - centroid)[2][2]
                if np.abs((points - centroid) @ normal).max() > _PUCKER:
                    continue
                up = normal if up is None or normal @ up > 0 else -normal
                for side, direction in enumerate((up, -up)):
                    yield Site("ring", centroid, direction, len(self.guest) + 2 * system[0] + side)

    def polar_sites(self, atom: int) -> Iterator[Site]:
        xyz, others = self.guest.xyz, self.around[atom]
        group = others[0] if self._is_nitro_oxygen(atom) else atom
        for other in others:
            if self.numbers[other] == 1:
                yield Site("hydrogen", xyz[other], units(xyz[other] - xyz[atom]), group)
        if others and self.guest.charges[atom] <= 0:
            kind, directions = self._lone_pairs(atom)
            for direction in directions:
                yield Site(kind, xyz[atom], direction, group)

    def _is_nitro_oxygen(self, atom: int) -> bool:
        """Of a nitro group or an N-oxide. Nitrate is an anion, and each of its oxygens binds on its own."""
        if self.numbers[atom] != 8 or [self.numbers[other] for other in self.around[atom]] != [7]:
            return False
        (centre,) = self.around[atom]
        has_substituent = any(self.numbers[o] != 8 or len(self.around[o]) > 1 for o in self.around[centre])
        return bool(self.guest.charges[centre] > 0 and has_substituent)

    def _conjugated(self, atom: int) -> bool:
        """Beside a π system, or a sulfonyl or phosphoryl group however its bonds are written."""
        return any(
            other in self.unsaturated or (self.numbers[other] in (15, 16) and len(self.around[other]) == 4)
            for other in self.around[atom]
        )

    def _lone_pairs(self, atom: int) -> tuple[SiteKind, list[Floats]]:
        bonds = units(self.guest.xyz[self.around[atom]] - self.guest.xyz[atom])
        away = -bonds.sum(axis=0)
        if len(bonds) == 1:
            return "sp2", self._terminal_lone_pairs(atom, away)
        if np.linalg.norm(away) < _FLAT:
            return "sp2", []
        away = units(away)
        if len(bonds) > 2:
            return "sp3", [] if self._conjugated(atom) else [away]
        if self.numbers[atom] == 7 or atom in self.aromatic:
            return "sp2", [away]
        normal = units(cross(bonds[0], bonds[1]))
        return "sp3", [np.cos(TETRAHEDRAL / 2) * away + s * np.sin(TETRAHEDRAL / 2) * normal for s in (1, -1)]

    def _terminal_lone_pairs(self, atom: int, axis: Floats) -> list[Floats]:
        """Opposite each of the next atom's other bonds, or along the axis where those give no side."""
        (base,) = self.around[atom]
        arms = self.guest.xyz[[other for other in self.around[base] if other != atom]] - self.guest.xyz[base]
        sides = units(arms) - np.outer(units(arms) @ axis, axis)
        sides = units(sides[np.linalg.norm(sides, axis=1) > _FLAT])
        if self.numbers[atom] == 7 or not len(sides):
            return [axis]
        if len(sides) == 1:
            sides = np.concatenate([sides, -sides])
        return list(-np.cos(_TRIGONAL) * axis - np.sin(_TRIGONAL) * sides)


def _aromatic_rings(guest: Molecule) -> list[tuple[int, ...]]:
    if (guest.bonds[:, 2] == 1).all():
        return []
    mol = to_rdkit(guest)
    steps = Chem.SANITIZE_SYMMRINGS | Chem.SANITIZE_SETAROMATICITY
    with rdBase.BlockLogs():
        Chem.SanitizeMol(mol, steps, catchErrors=True)
    return [
        ring
        for ring in mol.GetRingInfo().AtomRings()
        if len(ring) <= _LARGEST_RING and all(mol.GetAtomWithIdx(atom).GetIsAromatic() for atom in ring)
    ]
