"""A molecular graph as plain arrays, which every stage can read without RDKit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cagecore._core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Molecule:
    """Atoms with every hydrogen explicit, and bonds in Kekulé form."""

    numbers: Ints  # (n,) atomic numbers
    charges: Ints  # (n,) formal charges
    xyz: Floats  # (n, 3)
    bonds: Ints  # (m, 3) atom, atom, order 1 to 3

    def __len__(self) -> int:
        return len(self.numbers)

    def neighbours(self) -> list[list[int]]:
        around: list[list[int]] = [[] for _ in range(len(self))]
        for a, b, _ in self.bonds.tolist():
            around[a].append(b)
            around[b].append(a)
        return around


def join(molecules: Sequence[Molecule]) -> Molecule:
    """The molecules side by side, their atoms in the order given."""
    offsets = np.cumsum([0, *map(len, molecules)])
    return Molecule(
        np.concatenate([m.numbers for m in molecules]),
        np.concatenate([m.charges for m in molecules]),
        np.concatenate([m.xyz for m in molecules]),
        np.concatenate([m.bonds + np.array([n, n, 0]) for m, n in zip(molecules, offsets, strict=False)]),
    )
