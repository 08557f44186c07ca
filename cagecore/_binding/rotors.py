"""The groups of atoms that can turn as one: side chains, and short stretches of a ring, such as an amide."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np
from rdkit import Chem, rdBase

from cagecore._core.arrays import Floats, Ints
from cagecore._core.chem import to_rdkit
from cagecore._core.molecule import Molecule

_LONGEST_STRETCH = 5  # bonds between the two atoms on which a stretch of ring turns


class Rotor(NamedTuple):
    first: int  # the axis runs through these two atoms
    second: int
    atoms: Ints  # those that turn

    def shifted(self, offset: int) -> "Rotor":
        return Rotor(self.first + offset, self.second + offset, self.atoms + offset)

    def turned(self, xyz: Floats, angle: float) -> Floats:
        """A copy of `xyz` with the group turned by `angle` radians."""
        axis = xyz[self.second] - xyz[self.first]
        x, y, z = axis / max(float(np.linalg.norm(axis)), 1e-9)
        spin = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        rotation = np.eye(3) + np.sin(angle) * spin + (1 - np.cos(angle)) * spin @ spin
        xyz = xyz.copy()
        xyz[self.atoms] = (xyz[self.atoms] - xyz[self.first]) @ rotation.T + xyz[self.first]
        return xyz


def find_rotors(molecule: Molecule) -> list[Rotor]:
    around, mol = molecule.neighbours(), to_rdkit(molecule)
    with rdBase.BlockLogs():
        Chem.SanitizeMol(mol, Chem.SANITIZE_ALL ^ Chem.SANITIZE_PROPERTIES, catchErrors=True)
    apart, cycles = Chem.GetDistanceMatrix(mol), _cycles_through_bonds(around)
    alike = defaultdict(list)
    for a, b, _ in molecule.bonds.tolist():
        single = min(len(around[a]), len(around[b])) > 1 and mol.GetBondBetweenAtoms(a, b).GetBondType() == 1
        if single:
            alike[cycles[frozenset((a, b))]].append((a, b))

    rotors = []
    for a, b in alike.pop(0, []):
        if 2 * (apart[b] < apart[a]).sum() > len(molecule):
            a, b = b, a
        atoms: Ints = np.flatnonzero(apart[b] < apart[a])
        methyl_like = len(atoms) == 4 == len(around[b]) and len(set(molecule.numbers[atoms[atoms != b]])) == 1
        if not methyl_like:
            rotors.append(Rotor(a, b, atoms))
    # Two bonds that lie on just the same cycles cut out the stretch between them.
    for bonds in alike.values():
        for one, other in combinations(bonds, 2):
            span, first, second = max((apart[a, b], a, b) for a in one for b in other)
            if span <= _LONGEST_STRETCH:
                atoms = _reached(around, sum(one) - first, {first, second})
                if 2 * len(atoms) < len(molecule):
                    rotors.append(Rotor(first, second, atoms))
    return rotors


def _reached(around: list[list[int]], start: int, barred: set[int]) -> Ints:
    seen, queue = barred | {start}, [start]
    for atom in queue:
        queue += [other for other in around[atom] if other not in seen]
        seen.update(around[atom])
    return np.array(queue)


def _cycles_through_bonds(around: list[list[int]]) -> dict[frozenset[int], int]:
    """For each bond, the fundamental cycles that it lies on, as bits."""
    parents: dict[int, int] = {}
    for root in range(len(around)):
        queue = [] if root in parents else [root]
        parents.setdefault(root, root)
        for atom in queue:
            children = [other for other in around[atom] if other not in parents]
            parents |= dict.fromkeys(children, atom)
            queue += children
    cycles, below = dict[frozenset[int], int](), [0] * len(around)
    for a, ends in enumerate(around):
        for b in ends:
            if a < b and parents[a] != b and parents[b] != a:
                cycles[frozenset((a, b))] = bit = 1 << len(cycles)
                below[a] ^= bit
                below[b] ^= bit
    for atom, parent in reversed(parents.items()):
        cycles[frozenset((atom, parent))] = below[atom]
        below[parent] ^= below[atom]
    return cycles
