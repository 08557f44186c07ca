"""Rough parameters for atoms that MMFF94 lacks, such as xenon, iodide, boron and the centre of SF6.

They only have to lead a search to sensible shapes, since GFN-FF gives the energies. Units are MMFF94's.
"""

from itertools import combinations

import numpy as np
from rdkit import Chem

from cagecore._core.chem import to_rdkit
from cagecore._core.molecule import Molecule

_TABLE = Chem.GetPeriodicTable()
_BONDED = frozenset({1, 6, 7, 8, 9, 14, 15, 16, 17, 35, 53})
_IONS = frozenset(
    {(3, 1), (9, -1), (11, 1), (12, 2), (17, -1), (19, 1), (20, 2), (26, 2), (26, 3), (29, 1), (29, 2)}
    | {(30, 2), (35, -1)}
)
_HALOGENS = (9, 17, 35, 53)
_CARBON_SIZE, _CARBON_DEPTH = 3.94, 0.068  # R* and ε of the alkyl carbon that stands in
_DEPTH_BY_PERIOD = (0.02, 0.07, 0.2, 0.35, 0.5, 0.6, 0.6)  # near those of the noble gases
_ANION_GROWTH = 0.7  # Å on R*
_PI_SHORTENING = 0.13  # Å, of a bond from trigonal boron to N, O or F, and for each extra bond order


def foreign_atoms(molecule: Molecule, *, charged: bool) -> set[int]:
    """The atoms that MMFF94 has no type for. With `charged`, also every atom that has a formal charge."""
    degrees = np.bincount(molecule.bonds[:, :2].ravel(), minlength=len(molecule)).tolist()
    atoms = zip(molecule.numbers.tolist(), molecule.charges.tolist(), degrees, strict=True)

    def foreign(number: int, charge: int, degree: int) -> bool:
        if degree == 0:
            return (number, charge) not in _IONS
        hypervalent = degree > 4 or (number in _HALOGENS and degree > 1 and (number, degree) != (17, 4))
        return number not in _BONDED or hypervalent or (charged and charge != 0)

    return {index for index, atom in enumerate(atoms) if foreign(*atom)}


def stand_in(molecule: Molecule, foreign: set[int]) -> tuple[Chem.Mol, dict[int, int]]:
    """A molecule with the same first atoms, where each foreign one is cut out and turned into methane.

    A new carbon caps each cut bond. Also returns the foreign atom that each cap stands for.
    """
    mol, caps = Chem.RWMol(to_rdkit(molecule)), {}
    for a, b, order in molecule.bonds.tolist():
        if a in foreign or b in foreign:
            mol.RemoveBond(a, b)
        if (a in foreign) != (b in foreign):
            cap = mol.AddAtom(Chem.Atom(6))
            caps[cap], kept = (a, b) if a in foreign else (b, a)
            mol.AddBond(kept, cap, Chem.BondType.values[order])
    for atom in foreign:
        mol.ReplaceAtom(atom, Chem.Atom(6))
    mol.UpdatePropertyCache(strict=False)
    return Chem.AddHs(mol), caps


class Rules:
    """Constants for the terms that hold a foreign atom, in the form that RDKit gives its own."""

    def __init__(self, molecule: Molecule, foreign: set[int], mol: Chem.Mol) -> None:
        self._molecule, self._foreign, self._mol = molecule, foreign, mol
        self._numbers, self._around = molecule.numbers.tolist(), molecule.neighbours()
        self._orders = {frozenset((a, b)): order for a, b, order in molecule.bonds.tolist()}

    def _lone_pairs(self, atom: int) -> int:
        bonding = sum(self._orders[frozenset((atom, other))] for other in self._around[atom])
        electrons = _TABLE.GetNOuterElecs(self._numbers[atom]) - int(self._molecule.charges[atom])
        return max(electrons - bonding, 0) // 2

    def _trigonal(self, atom: int) -> bool:
        if atom in self._foreign:
            return len(self._around[atom]) == 3 and not self._lone_pairs(atom)
        return bool(self._mol.GetAtomWithIdx(atom).GetHybridization() == Chem.HybridizationType.SP2)

    def _donates(self, a: int, b: int) -> bool:
        """Whether one gives a lone pair to the other's empty orbital."""
        return any(
            i in self._foreign and self._trigonal(i) and self._numbers[j] in (7, 8, 9)
            for i, j in ((a, b), (b, a))
        )

    def bond(self, a: int, b: int) -> tuple[float, float]:
        length = _TABLE.GetRcovalent(self._numbers[a]) + _TABLE.GetRcovalent(self._numbers[b])
        return 5.0, length - _PI_SHORTENING * (self._orders[frozenset((a, b))] - 1 + self._donates(a, b))

    def angle(self, a: int, centre: int, b: int) -> tuple[float, float]:
        if centre not in self._foreign:
            linear = self._mol.GetAtomWithIdx(centre).GetHybridization() == Chem.HybridizationType.SP
            return 0.8, 180.0 if linear else 120.0 if self._trigonal(centre) else 109.5
        degree, lone_pairs = len(self._around[centre]), self._lone_pairs(centre)
        if degree > 4:
            opposite = self._opposite_pairs(centre)
            if {a, b} in opposite:
                return 1.5, 180.0
            return 0.4, 90.0 if any(pair & {a, b} for pair in opposite) else 360 / (degree - 2)
        if degree == 2 and lone_pairs in (0, 3):
            return 0.4, 180.0
        return 0.8, 109.5 if degree == 4 else 100.0 if lone_pairs else 120.0

    def _opposite_pairs(self, centre: int) -> list[set[int]]:
        """The three axes of an octahedron, or the one of a bipyramid, as the coordinates suggest them."""
        arms = self._molecule.xyz - self._molecule.xyz[centre]
        pairs: list[set[int]] = []
        for a, b in sorted(combinations(self._around[centre], 2), key=lambda p: arms[p[0]] @ arms[p[1]]):
            if not any(pair & {a, b} for pair in pairs):
                pairs.append({a, b})
        return pairs[: 3 if len(self._around[centre]) == 6 else 1]

    def out_of_plane(self, centre: int) -> float:
        return 0.08 if self._trigonal(centre) else 0.0

    def torsion(self, a: int, b: int) -> tuple[float, float, float]:
        """About the bond from `a` to `b`."""
        if max(len(self._around[a]), len(self._around[b])) > 4:
            return 0.0, 0.0, 0.0
        if self._donates(a, b):
            return 0.0, 4.0, 0.0
        if all(self._trigonal(atom) or len(self._around[atom]) == 2 for atom in (a, b)):
            bond = self._mol.GetBondBetweenAtoms(a, b)
            stiff = self._orders[frozenset((a, b))] > 1 or (bond is not None and bond.GetIsAromatic())
            return 0.0, 7.0 if stiff else 1.2, 0.0
        return 0.0, 0.0, 0.2

    def van_der_waals(self, atom: int) -> tuple[float, float]:
        """What the atom adds to a carbon's R* with any other atom, and its factor on ε."""
        number, charge = self._numbers[atom], self._molecule.charges[atom]
        size = 2 * _TABLE.GetRvdw(number)
        if not self._around[atom] and charge:
            size = size + _ANION_GROWTH if charge < 0 else 2 * _TABLE.GetRcovalent(number)
        return (size - _CARBON_SIZE) / 2, (_DEPTH_BY_PERIOD[_TABLE.GetRow(number) - 1] / _CARBON_DEPTH) ** 0.5
