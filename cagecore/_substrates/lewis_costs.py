"""What it costs to give an atom a valence state, or a bond an order, in the light of the geometry.

Costs share one scale, on which about 1 is a doubt and 10 is next to impossible.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from cagecore._core.arrays import Floats
from cagecore._geometry.points import units
from cagecore._substrates.elements import TABLE, B, C, H, N, O, P, S
from cagecore._substrates.structure import UNKNOWN, InputStructure

# By count of outer electrons: the valences at each formal charge.
_VALENCES: dict[int, dict[int, tuple[int, ...]]] = {
    1: {0: (1,)},
    3: {0: (3,), -1: (4,)},
    4: {0: (4,), 1: (3,), -1: (3,)},
    5: {0: (3, 5), 1: (4,), -1: (2, 6)},
    6: {0: (2, 4, 6), 1: (3,), -1: (1,)},
    7: {0: (1, 3, 5, 7), 1: (2,), -1: (0,)},
}
_CHARGE_COSTS = {
    (C, 1): 8.0,
    (C, -1): 8.5,
    (N, 1): 1.5,
    (N, -1): 2.5,
    (O, 1): 3.0,
    (S, 1): 3.0,
    (S, -1): 1.5,
    (P, 1): 1.0,
}
# The length of a single bond between saturated atoms, and the length below which it is rather double.
_LENGTHS = {
    (C, C): (1.52, 1.43),
    (C, N): (1.46, 1.36),
    (C, O): (1.42, 1.30),
    (C, P): (1.80, 1.70),
    (C, S): (1.81, 1.71),
    (N, N): (1.44, 1.33),
    (N, O): (1.42, 1.33),
    (O, P): (1.60, 1.55),
    (O, S): (1.58, 1.54),
}
# The bond from a lone oxygen to each of these is no longer than this in an anion.
_ANION_LENGTHS = {C: 1.27, N: 1.36, P: 1.53, S: 1.49}
_PER_ANGSTROM = 25.0
_AGAINST_THE_FILE = 5.0
_LOST_HYDROGEN = 2.0


class ValenceState(NamedTuple):
    charge: int
    hydrogens: int  # to add
    pi: int  # bond orders beyond single, summed


def _excess(value: float, limit: float) -> float:
    return max(value - limit, 0.0)


def _elements(bond: Chem.Bond) -> list[int]:
    return sorted((bond.GetBeginAtom().GetAtomicNum(), bond.GetEndAtom().GetAtomicNum()))


def _reference(bond: Chem.Bond) -> tuple[float, float]:
    a, b = _elements(bond)
    single = TABLE.GetRcovalent(a) + TABLE.GetRcovalent(b)
    return _LENGTHS.get((a, b), (single, single - 0.11))


def _is_lone_oxygen(atom: Chem.Atom) -> bool:
    return bool(atom.GetAtomicNum() == O and atom.GetDegree() == 1)


class LewisCosts:
    """The costs for one structure."""

    def __init__(self, structure: InputStructure) -> None:
        mol = structure.mol
        self.is_3d = structure.is_3d
        self.xyz = mol.GetConformer().GetPositions() if self.is_3d else np.empty((0, 3))
        self.carriers = {
            n.GetAtomicNum() for a in mol.GetAtoms() if a.GetAtomicNum() == H for n in a.GetNeighbors()
        }
        rings = Chem.GetSymmSSSR(mol)
        self.flat_rings = [set(ring) for ring in rings if len(ring) in (5, 6) and self._is_flat(list(ring))]

    def states(self, atom: Chem.Atom) -> dict[ValenceState, float]:
        """The states that the atom's neighbours allow, with their costs."""
        number, degree = atom.GetAtomicNum(), atom.GetDegree()
        states = []
        for charge, valences in _VALENCES.get(TABLE.GetNOuterElecs(number), {0: (0,)}).items():
            for valence in valences[:1] if number < 11 else valences:
                spare = valence - degree
                most_added = spare if valence == valences[0] else int(number == P)
                states += [
                    ValenceState(charge, spare - pi, pi) for pi in range(4) if 0 <= spare - pi <= most_added
                ]
        costs = {
            state: self._chemical_cost(atom, state) + self._shape_cost(atom, state)
            for state in states
            if state.pi <= (2 if number < 11 else 3) and (number != H or not state.pi)
        }
        if self._is_nitroxide(atom):
            costs[ValenceState(0, 0, 0)] = -1.0
        return costs

    def orders(self, bond: Chem.Bond) -> list[float]:
        """The cost of the bond as single, double and triple."""
        kind = bond.GetBondType()
        if kind not in (UNKNOWN, Chem.BondType.AROMATIC):
            return [_AGAINST_THE_FILE * abs(order - bond.GetBondTypeAsDouble()) for order in (1, 2, 3)]
        if not self.is_3d:
            return [0.0, _AGAINST_THE_FILE if kind == UNKNOWN else -0.5, 2 * _AGAINST_THE_FILE]
        ends = {bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()}
        excess = self._length(bond) - _reference(bond)[1]
        double = 20 * excess + min(30 * _excess(excess, 0.02), 1.5) + 4 * _excess(self._twist(bond), 0.35)
        if any(ends <= ring for ring in self.flat_rings):
            double -= 0.8
        elif any(ends & ring for ring in self.flat_rings) and N in _elements(bond):
            double += 0.7  # an amine on an aromatic ring is far commoner than an imine
        return [0.0, double, 20 * (2 * excess + 0.17)]

    def _chemical_cost(self, atom: Chem.Atom, state: ValenceState) -> float:
        number, stated = atom.GetAtomicNum(), atom.GetFormalCharge()
        cost = 0.0
        if stated:
            cost += _AGAINST_THE_FILE * (state.charge != stated)
        elif state.charge:
            cost += self._charge_cost(atom, state)
        # Where the file has no hydrogens, or only polar ones, adding them is no surprise.
        if state.hydrogens and (C in self.carriers if number == C else self.carriers):
            cost += _LOST_HYDROGEN
        if number == C and not state.pi and any(b.GetIsAromatic() for b in atom.GetBonds()):
            cost += _AGAINST_THE_FILE
        if number > 10 and state.pi + state.charge + atom.GetDegree() > TABLE.GetDefaultValence(number):
            # An expanded octet is at home among oxygens, and not in a ring such as thiophene.
            if not state.charge and not any(map(_is_lone_oxygen, atom.GetNeighbors())):
                cost += 1.5 if atom.GetDegree() > 2 else 6.0
            cost += 2 * state.hydrogens
        if number == B:
            cost += 3 * state.pi
        return cost

    def _charge_cost(self, atom: Chem.Atom, state: ValenceState) -> float:
        number = atom.GetAtomicNum()
        if state.charge < 0 and _is_lone_oxygen(atom):
            return self._oxide_cost(atom)
        if state.charge < 0 and number == C:
            if atom.GetDegree() == 1 and state.pi == 2 and atom.GetNeighbors()[0].GetAtomicNum() != C:
                return 0.5  # an isocyanide
            if atom.IsInRingSize(5):
                return 7.0
        if (number, state.charge, state.pi) == (N, -1, 1) and [
            n.GetAtomicNum() for n in atom.GetNeighbors()
        ] == [N]:
            return 0.3  # the end of an azide or a diazo group
        if number == S and state.charge > 0 and atom.GetDegree() == 3:
            return 1.0
        if number == O and state.charge > 0 and not atom.IsInRing():
            return 6.0
        if number == N and state.charge > 0 and any(atom.GetIdx() in ring for ring in self.flat_rings):
            return 1.0  # keeps the ring aromatic, where the charge could as well be drawn outside it
        if number == B or not atom.GetDegree():
            return 0.5
        return _CHARGE_COSTS.get((number, state.charge), 3.0)

    def _oxide_cost(self, atom: Chem.Atom) -> float:
        centre = atom.GetNeighbors()[0]
        if atom.HasProp("anionic"):
            return 0.3
        limit = _ANION_LENGTHS.get(centre.GetAtomicNum(), np.inf)
        stretch = _PER_ANGSTROM * _excess(self._length(atom.GetBonds()[0]), limit) if self.is_3d else 0.0
        if centre.GetAtomicNum() != C or sum(map(_is_lone_oxygen, centre.GetNeighbors())) > 1:
            return 0.3 + min(stretch, 2.0)
        return 4.5 if centre.GetDegree() == 4 else 0.8 + min(stretch, 2.0)

    def _shape_cost(self, atom: Chem.Atom, state: ValenceState) -> float:
        number, degree = atom.GetAtomicNum(), atom.GetDegree()
        if not self.is_3d or number not in (C, N, O) or not degree:
            return 0.0
        bonds = [b for b in atom.GetBonds() if b.GetOtherAtom(atom).GetAtomicNum() != H]
        shortness = [_reference(bond)[0] - self._length(bond) for bond in bonds]
        if number == O:
            on_nitrogen = state.hydrogens and atom.GetNeighbors()[0].GetAtomicNum() == N
            return _PER_ANGSTROM * _excess(shortness[0], 0.12) if on_nitrogen else 0.0
        cost = 0.0
        tetrahedral = degree + state.hydrogens == 4
        if tetrahedral and state.hydrogens:
            cost += _PER_ANGSTROM * sum(_excess(short, 0.05) for short in shortness)
        arms = self._arms(atom)
        if degree == 2:
            angle = np.degrees(np.arccos(np.clip(arms[0] @ arms[1], -1, 1)))
            cost += 0.3 * (_excess(155, angle) if state.pi == 2 else _excess(angle, 150))
        elif degree == 3:
            pyramid = abs(np.linalg.det(arms))  # 0 if flat, 0.77 if tetrahedral
            cost += 20 * _excess(0.45, pyramid) if tetrahedral else 10 * _excess(pyramid, 0.35) * state.pi
        return cost

    def _is_nitroxide(self, atom: Chem.Atom) -> bool:
        """The one kind of radical that is common in crystals: a short N–O between two tertiary carbons."""
        if not (self.is_3d and _is_lone_oxygen(atom)):
            return False
        centre = atom.GetNeighbors()[0]
        degrees = sorted(other.GetDegree() for other in centre.GetNeighbors())
        short = 1.24 < self._length(atom.GetBonds()[0]) < 1.33
        return centre.GetAtomicNum() == N and degrees == [1, 4, 4] and short

    def _length(self, bond: Chem.Bond) -> float:
        return float(np.linalg.norm(self.xyz[bond.GetBeginAtomIdx()] - self.xyz[bond.GetEndAtomIdx()]))

    def _arms(self, atom: Chem.Atom) -> Floats:
        return units(self.xyz[[other.GetIdx() for other in atom.GetNeighbors()]] - self.xyz[atom.GetIdx()])

    def _twist(self, bond: Chem.Bond) -> float:
        """The mean sine of the torsions about a bond between carbons and nitrogens: 0 if it is flat."""
        a, b = bond.GetBeginAtom(), bond.GetEndAtom()
        if not set(_elements(bond)) <= {C, N}:
            return 0.0
        axis = (self.xyz[b.GetIdx()] - self.xyz[a.GetIdx()]) / self._length(bond)
        sides = []
        for atom in (a, b):
            across = self._arms(atom) - np.outer(self._arms(atom) @ axis, axis)
            sides.append([v / norm for v in across if (norm := np.linalg.norm(v)) > 0.5])
        sines = [np.sqrt(_excess(1, (u @ v) ** 2)) for u, v in product(*sides)]
        return float(np.mean(sines)) if sines else 0.0

    def _is_flat(self, ring: list[int]) -> bool:
        if not self.is_3d:
            return False
        points = self.xyz[ring]
        return bool(np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[-1] < 0.1)
