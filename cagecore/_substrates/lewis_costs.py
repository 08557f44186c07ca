"""The cost of each valence state of an atom, and of each order of a bond, given the record and its geometry.

Costs share one scale, on which 1 is a doubt and 10 is next to impossible. They were set by chemical
judgement, not fitted, and checked on the molecules of the tests, FreeSolv's mol2 files, S30L and the COD
entries among the test files of the COD's tools. Lengths are in Å.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from cagecore._core.arrays import Floats
from cagecore._geometry.points import units
from cagecore._substrates.elements import TABLE, B, C, H, N, O, P, S, atomic_numbers, is_terminal_oxygen
from cagecore._substrates.plausibility import SMALLEST_ALKYNE_RING
from cagecore._substrates.structure import UNKNOWN, InputStructure, hydrogen_carriers

# By count of outer electrons: the valences at each formal charge.
_VALENCES: dict[int, dict[int, tuple[int, ...]]] = {
    1: {0: (1,)},
    3: {0: (3,), -1: (4,)},
    4: {0: (4,), 1: (3,), -1: (3,), -2: (6,)},
    5: {0: (3, 5), 1: (4,), -1: (2, 6)},
    6: {0: (2, 4, 6), 1: (3,), -1: (1,)},
    7: {0: (1, 3, 5, 7), 1: (2,), -1: (0, 2)},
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
_DOUBLE_SHORTER_BY = 0.11  # than the sum of the covalent radii, for other elements
_TRIPLE_SHORTER_BY = 0.085  # than the limit for a double bond
# The bond from a terminal oxygen to each of these is no longer than this in an anion.
_ANION_LENGTHS = {C: 1.27, N: 1.36, P: 1.53, S: 1.49}
_NITROXIDE_LENGTHS = (1.24, 1.33)

# Departures from the record.
_AGAINST_THE_FILE = 5.0  # for each bond order, charge or hydrogen count that it states
_LOST_HYDROGEN = 2.0  # where it lists the others
_UNDRAWN_ANION = 1.0  # in a molfile, where a bare atom implies its hydrogen
_DELOCALISED_HYDROXYL = 2.0  # likewise, on an oxygen whose bond is marked as delocalised
_AROMATIC_DOUBLE = -0.5  # in a drawing

# Formal charges.
_CHARGES = {(C, 1): 8.0, (C, -1): 8.5, (N, 1): 1.5, (N, -1): 2.5, (O, 1): 3.0, (S, -1): 1.5, (P, 1): 1.0}
_OTHER_CHARGE = 3.0
_ACID_ANION = 0.3  # carboxylate, sulfonate, nitro; also the end of an azide or a diazo group
_PLAIN_ION = 0.5  # a single atom, a borate, an isocyanide
_PHENOXIDE = 0.8
_STABLE_CATION = 1.0  # sulfonium; or N+ in a flat ring, which keeps it aromatic
_ALKOXIDE = 4.5
_OPEN_OXONIUM = 6.0
_CYCLOPENTADIENIDE = 7.0
_MOST_FOR_STRETCHED_ANION = 2.0

# Valences.
_NITROXIDE = -1.0
_BARE_EXPANDED_OCTET = 1.5  # with no terminal oxygen
_CUMULATED_EXPANDED_OCTET = 6.0  # likewise, and on two neighbours, as if thiophene were C=S=C
_EXPANDED_OCTET_HYDROGEN = 2.0
_SULFONYL_PI_BOND = 3.0  # to N or C, as if the charge of saccharinate lay on a sulfonyl oxygen
_BORON_PI_BOND = 3.0
_LINEAR_IN_SMALL_RING = 10.0

# Geometry: each slope is a cost for each unit beyond its limit.
_LENGTH_SLOPE = 20.0  # of a double bond, from its limit in `_LENGTHS`
_LONG_DOUBLE_LIMIT, _LONG_DOUBLE_SLOPE, _MOST_FOR_LONG_DOUBLE = 0.02, 30.0, 1.5  # in addition
_MISFIT_SLOPE = 25.0  # of an anion's bond that is too long, or a saturated atom's that is too short
_SHORT_SATURATED_LIMIT = 0.05
_SHORT_HYDROXYLAMINE_LIMIT = 0.12
_TWIST_LIMIT, _TWIST_SLOPE = 0.35, 4.0  # mean sine of the torsions about a double bond
_LEAST_LINEAR_ANGLE, _GREATEST_BENT_ANGLE, _ANGLE_SLOPE = 155.0, 150.0, 0.3  # degrees
# The triple product of an atom's three unit bond vectors is 0 if it is flat, and 0.77 if tetrahedral.
_LEAST_TETRAHEDRAL_VOLUME, _FLATTENING_SLOPE = 0.45, 20.0
_GREATEST_FLAT_VOLUME, _PUCKERING_SLOPE = 0.35, 10.0
_FLAT_RING_THICKNESS = 0.1  # root sum of squares of its atoms' distances from their plane
_DOUBLE_IN_FLAT_RING = -0.8
_IMINE_ON_FLAT_RING = 0.7  # an amine on an aromatic ring is far commoner


class ValenceState(NamedTuple):
    charge: int
    hydrogens: int  # to add
    pi: int  # bond orders beyond single, summed


def _excess(value: float, limit: float) -> float:
    return max(value - limit, 0.0)


def _elements(bond: Chem.Bond) -> list[int]:
    return sorted((bond.GetBeginAtom().GetAtomicNum(), bond.GetEndAtom().GetAtomicNum()))


def _reference_lengths(bond: Chem.Bond) -> tuple[float, float]:
    a, b = _elements(bond)
    single = TABLE.GetRcovalent(a) + TABLE.GetRcovalent(b)
    return _LENGTHS.get((a, b), (single, single - _DOUBLE_SHORTER_BY))


def _valence(atom: Chem.Atom) -> float:
    return float(sum(bond.GetBondTypeAsDouble() or 1 for bond in atom.GetBonds()))


def _is_in_oxo_group(bond: Chem.Bond) -> bool:
    """Whether it holds a terminal O or S of a nitro, carboxylate, sulfonyl, phosphoryl or like group."""
    end, centre = sorted((bond.GetBeginAtom(), bond.GetEndAtom()), key=lambda atom: atom.GetDegree())
    if end.GetDegree() > 1 or end.GetAtomicNum() not in (O, S):
        return False
    return centre.GetAtomicNum() > 10 or sum(map(is_terminal_oxygen, centre.GetNeighbors())) > 1


def _is_sulfonyl(atom: Chem.Atom) -> bool:
    return atom.GetAtomicNum() == S and sum(map(is_terminal_oxygen, atom.GetNeighbors())) > 1


def _listed_hydrogens(structure: InputStructure) -> tuple[bool, bool]:
    """Whether the record seems to list all hydrogens on carbon, and all on other atoms."""
    mol = structure.mol
    if structure.lacks_no_hydrogens or C not in atomic_numbers(mol):
        return False, structure.is_3d
    carriers = hydrogen_carriers(mol)
    if structure.has_orders or not structure.is_3d:
        # A drawing may show a few hydrogens and imply the rest.
        carbons = [a for a in mol.GetAtoms() if a.GetAtomicNum() == C and not a.GetFormalCharge()]
        whole = C in carriers and all(_valence(atom) > 3 for atom in carbons)
        return whole, whole
    return C in carriers, bool(carriers)


class LewisCosts:
    """The costs for one structure."""

    def __init__(self, structure: InputStructure) -> None:
        mol = structure.mol
        self.is_3d, self.has_orders = structure.is_3d, structure.has_orders
        self.xyz = mol.GetConformer().GetPositions() if self.is_3d else np.empty((0, 3))
        self.lists_carbon_hydrogens, self.lists_polar_hydrogens = _listed_hydrogens(structure)
        rings = Chem.GetSymmSSSR(mol)
        self.flat_rings = [set(ring) for ring in rings if len(ring) in (5, 6) and self._is_flat(list(ring))]
        self.in_small_ring = {atom for ring in rings if len(ring) < SMALLEST_ALKYNE_RING for atom in ring}

    def states(self, atom: Chem.Atom) -> dict[ValenceState, float]:
        """The states that the atom's neighbours allow, with their costs."""
        number = atom.GetAtomicNum()
        most_pi = 0 if number == H else 2 if number < 11 else 3
        cap = atom.GetIntProp("most_hydrogens") if atom.HasProp("most_hydrogens") else 4
        states = []
        for charge, valences in _VALENCES.get(TABLE.GetNOuterElecs(number), {0: (0,)}).items():
            for valence in valences[:1] if number < 11 else valences:
                spare = valence - atom.GetDegree()
                expanded = valence != valences[0] or valence > 4
                most_added = min(int(number == P) if expanded else spare, cap)
                if number > 10 or valence <= 4:
                    pis = [pi for pi in range(most_pi + 1) if 0 <= spare - pi <= most_added]
                    states += [ValenceState(charge, spare - pi, pi) for pi in pis]
        costs = {state: self._chemical_cost(atom, state) + self._shape_cost(atom, state) for state in states}
        if self._is_nitroxide(atom):
            costs[ValenceState(0, 0, 0)] = _NITROXIDE
        return costs

    def orders(self, bond: Chem.Bond) -> list[float]:
        """The cost of the bond as single, double and triple."""
        kind = bond.GetBondType()
        if kind not in (UNKNOWN, Chem.BondType.AROMATIC):
            costs = [_AGAINST_THE_FILE * abs(order - bond.GetBondTypeAsDouble()) for order in (1, 2, 3)]
            if self.is_3d and kind == Chem.BondType.SINGLE and _is_in_oxo_group(bond):
                # Antechamber and others write every bond of such a group as single.
                centre = max(bond.GetBeginAtom(), bond.GetEndAtom(), key=lambda atom: atom.GetDegree())
                if all(other.GetBondTypeAsDouble() <= 1 for other in centre.GetBonds()):
                    costs[1] = min(costs[1], self._orders_by_geometry(bond)[1])
            return costs
        if not self.is_3d:
            return [0.0, _AGAINST_THE_FILE if kind == UNKNOWN else _AROMATIC_DOUBLE, 2 * _AGAINST_THE_FILE]
        return self._orders_by_geometry(bond)

    def _orders_by_geometry(self, bond: Chem.Bond) -> list[float]:
        ends = {bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()}
        stretch = self._length(bond) - _reference_lengths(bond)[1]
        double = _LENGTH_SLOPE * stretch
        double += min(_LONG_DOUBLE_SLOPE * _excess(stretch, _LONG_DOUBLE_LIMIT), _MOST_FOR_LONG_DOUBLE)
        double += _TWIST_SLOPE * _excess(self._twist(bond), _TWIST_LIMIT)
        if any(ends <= ring for ring in self.flat_rings):
            double += _DOUBLE_IN_FLAT_RING
        elif any(ends & ring for ring in self.flat_rings) and N in _elements(bond):
            double += _IMINE_ON_FLAT_RING
        if O not in _elements(bond) and (
            _is_sulfonyl(bond.GetBeginAtom()) or _is_sulfonyl(bond.GetEndAtom())
        ):
            double += _SULFONYL_PI_BOND
        return [0.0, double, 2 * _LENGTH_SLOPE * (stretch + _TRIPLE_SHORTER_BY)]

    def _chemical_cost(self, atom: Chem.Atom, state: ValenceState) -> float:
        number, stated = atom.GetAtomicNum(), atom.GetFormalCharge()
        listed = self.lists_carbon_hydrogens if number == C else self.lists_polar_hydrogens
        cost = 0.0
        if stated:
            cost += _AGAINST_THE_FILE * (state.charge != stated)
        elif state.charge:
            cost += self._charge_cost(atom, state)
            if state.charge < 0 and self.has_orders and not listed and not self._must_be_anion(atom):
                cost += _UNDRAWN_ANION
        if atom.GetNumExplicitHs():
            cost += _AGAINST_THE_FILE * (state.hydrogens != atom.GetNumExplicitHs())
        elif state.hydrogens and listed:
            cost += _LOST_HYDROGEN
        elif state.hydrogens and self.has_orders and atom.HasProp("anionic"):
            cost += _DELOCALISED_HYDROXYL
        if number == C and state.pi != 1 and any(b.GetIsAromatic() for b in atom.GetBonds()):
            cost += _AGAINST_THE_FILE
        if number < 11 and state.pi > 1 and atom.GetIdx() in self.in_small_ring:
            cost += _LINEAR_IN_SMALL_RING
        if number > 10 and state.pi + state.charge + atom.GetDegree() > TABLE.GetDefaultValence(number):
            if not state.charge and not any(map(is_terminal_oxygen, atom.GetNeighbors())):
                cost += _BARE_EXPANDED_OCTET if atom.GetDegree() > 2 else _CUMULATED_EXPANDED_OCTET
            cost += _EXPANDED_OCTET_HYDROGEN * state.hydrogens
        if number == B:
            cost += _BORON_PI_BOND * state.pi
        return cost

    def _must_be_anion(self, atom: Chem.Atom) -> bool:
        """In a delocalised group, or at the end of a nitro group, an N-oxide or an azide drawn uncharged."""
        beside_cation = any(
            other.GetAtomicNum() == N and _valence(other) > 3 for other in atom.GetNeighbors()
        )
        return bool(atom.HasProp("anionic") or (atom.GetDegree() == 1 and beside_cation))

    def _charge_cost(self, atom: Chem.Atom, state: ValenceState) -> float:
        number, degree = atom.GetAtomicNum(), atom.GetDegree()
        around = [other.GetAtomicNum() for other in atom.GetNeighbors()]
        if state.charge < 0 and is_terminal_oxygen(atom):
            return self._oxide_cost(atom)
        if state.charge < 0 and number == C:
            if degree == 1 and state.pi == 2 and around != [C]:
                return _PLAIN_ION
            if atom.IsInRingSize(5):
                return _CYCLOPENTADIENIDE
        if (number, state.charge, state.pi, around) == (N, -1, 1, [N]):
            return _ACID_ANION
        if number == S and state.charge > 0 and degree == 3:
            return _STABLE_CATION
        if number == O and state.charge > 0 and not atom.IsInRing():
            return _OPEN_OXONIUM
        if number == N and state.charge > 0 and any(atom.GetIdx() in ring for ring in self.flat_rings):
            return _STABLE_CATION
        if number == B or not degree or (state.charge < 0 and around == [53, 53]):  # triiodide
            return _PLAIN_ION
        return _CHARGES.get((number, state.charge), _OTHER_CHARGE)

    def _oxide_cost(self, atom: Chem.Atom) -> float:
        centre = atom.GetNeighbors()[0]
        if atom.HasProp("anionic"):
            return 0.0 if self.has_orders else _ACID_ANION
        limit = _ANION_LENGTHS.get(centre.GetAtomicNum(), np.inf)
        stretch = _excess(self._length(atom.GetBonds()[0]), limit) if self.is_3d else 0.0
        misfit = min(_MISFIT_SLOPE * stretch, _MOST_FOR_STRETCHED_ANION)
        if centre.GetAtomicNum() != C or sum(map(is_terminal_oxygen, centre.GetNeighbors())) > 1:
            return _ACID_ANION + misfit
        return _ALKOXIDE if centre.GetDegree() == 4 else _PHENOXIDE + misfit

    def _shape_cost(self, atom: Chem.Atom, state: ValenceState) -> float:
        number, degree = atom.GetAtomicNum(), atom.GetDegree()
        if not self.is_3d or number not in (C, N, O) or not degree:
            return 0.0
        bonds = [b for b in atom.GetBonds() if b.GetOtherAtom(atom).GetAtomicNum() != H]
        shortness = [_reference_lengths(bond)[0] - self._length(bond) for bond in bonds]
        if number == O:
            on_nitrogen = state.hydrogens and atom.GetNeighbors()[0].GetAtomicNum() == N
            return _MISFIT_SLOPE * _excess(shortness[0], _SHORT_HYDROXYLAMINE_LIMIT) if on_nitrogen else 0.0
        cost = 0.0
        tetrahedral = degree + state.hydrogens == 4
        if tetrahedral and state.hydrogens:
            cost += _MISFIT_SLOPE * sum(_excess(short, _SHORT_SATURATED_LIMIT) for short in shortness)
        arms = self._arms(atom)
        if degree == 2:
            angle = np.degrees(np.arccos(np.clip(arms[0] @ arms[1], -1, 1)))
            bend = (
                _excess(_LEAST_LINEAR_ANGLE, angle) if state.pi == 2 else _excess(angle, _GREATEST_BENT_ANGLE)
            )
            cost += _ANGLE_SLOPE * bend
        elif degree == 3 and tetrahedral:
            cost += _FLATTENING_SLOPE * _excess(_LEAST_TETRAHEDRAL_VOLUME, abs(np.linalg.det(arms)))
        elif degree == 3:
            cost += _PUCKERING_SLOPE * _excess(abs(np.linalg.det(arms)), _GREATEST_FLAT_VOLUME) * state.pi
        return cost

    def _is_nitroxide(self, atom: Chem.Atom) -> bool:
        """The one kind of radical that is common in crystals: a short N–O between two tertiary carbons."""
        if not (self.is_3d and is_terminal_oxygen(atom)):
            return False
        centre = atom.GetNeighbors()[0]
        degrees = sorted(other.GetDegree() for other in centre.GetNeighbors())
        short = _NITROXIDE_LENGTHS[0] < self._length(atom.GetBonds()[0]) < _NITROXIDE_LENGTHS[1]
        return centre.GetAtomicNum() == N and degrees == [1, 4, 4] and short

    def _length(self, bond: Chem.Bond) -> float:
        return float(np.linalg.norm(self.xyz[bond.GetBeginAtomIdx()] - self.xyz[bond.GetEndAtomIdx()]))

    def _arms(self, atom: Chem.Atom) -> Floats:
        """The unit vectors along the atom's bonds."""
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
            # A bond within 30° of the axis defines no torsion.
            sides.append([v / norm for v in across if (norm := np.linalg.norm(v)) > 0.5])
        sines = [np.sqrt(_excess(1, (u @ v) ** 2)) for u, v in product(*sides)]
        return float(np.mean(sines)) if sines else 0.0

    def _is_flat(self, ring: list[int]) -> bool:
        if not self.is_3d:
            return False
        points = self.xyz[ring]
        return bool(np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[-1] < _FLAT_RING_THICKNESS)
