"""A quick score for any piece of a host near a guest: probe points, looked up in the guest's grid.

The numbers are in kcal/mol and Å. Their weights are guided by a regression on what GFN-FF gave, in
chloroform, for 2,600 hosts built round ten guests of benchmarks/synthetic.py. They only choose what is built.
"""

from typing import NamedTuple

import numpy as np
from rdkit import Chem

from cagecore._core.arrays import Bools, Floats
from cagecore._geometry.points import units

# A probe's kind is the channel of the grid that it reads. A reach is where a partner's site should be.
CARBON, POLAR, HYDROGEN, POLAR_HYDROGEN, DONOR, DONOR_REACH, ACCEPTOR, ACCEPTOR_REACH, POTENTIAL = range(9)
WEIGHT, CHARGE, KIND = 3, 4, 5  # a probe's columns, after x, y and z

# The first atom that a pattern matches, and its strength. An earlier pattern wins.
_DONORS = {
    "[#1][$([NX3;+0]([#1,CX4])([#1,CX4])[#1,CX4])]": 0.35,
    "[#1][#7,#8]": 1.0,
    "[#1][$(c1nnnc1),$(c(n)[n+]),$(c[n+])]": 0.4,
}
_ACCEPTORS = {
    "[X0;-,--]": 1.2,
    "[$([OX1]~[N+]=O),$(O=[N+]);!$(O~N(~O)~O)]": 0.4,
    "[OX1]": 1.0,
    "[$([nX2]:n),NX1]": 0.6,
    "[#7X2;+0,-]": 1.0,
    "[NX3;+0;$(N([#1,CX4])([#1,CX4])[#1,CX4])]": 1.0,
    "[$([OX2][CX4]),SX1,$(F[*-])]": 0.6,
    "[#8X2]": 0.3,
}
_QUERIES = [[(Chem.MolFromSmarts(s), w) for s, w in table.items()] for table in (_DONORS, _ACCEPTORS)]
_HYDROGEN_BOND, _BOND_LENGTH, _BOND_WIDTH = 5.5, 1.9, 0.8
_HOST_ACCEPTOR_SHARE = 0.65  # of that, where the guest is the donor
_RADII = np.array([1.9, 1.7, 1.15, 1.0])  # half of a contact's length, for the first four kinds
_DEPTHS = np.array([0.32, 0.31, 0.12, 0.06])  # the product of two is a contact's depth
_POLAR_SHORTENING = {(POLAR, POLAR): 0.5, (POLAR, POLAR_HYDROGEN): 0.95, (POLAR_HYDROGEN, POLAR): 0.95}
_SOFT, _HARD, _GIVE = 0.7, 6.0, 0.8  # an overlap costs by its square, and far more once past _GIVE
_COULOMB = 332.0 / 9  # with a dielectric of nine times the distance
_STEP, _MARGIN, _BIN = 0.4, 6.5, 0.05
# What a piece pays whether it touches the guest or not. An idle donor binds decoys, or the host itself.
_DONOR_PRICE, _ROTOR_PRICE, _ATOM_PRICE = 0.3, 0.3, 0.03
_LOOSE = Chem.MolFromSmarts("[CX4,OX2;!$([CH3]);!$([OH])]-&!@[CX4,OX2,NX3;!$([CH3]);!$([OH])]")


class Grid(NamedTuple):
    """What each kind of probe scores round a guest whose centroid is at the origin."""

    values: Floats  # (nx, ny, nz, 9) float32
    corner: Floats  # (3,)
    per_length: float  # cells in 1 Å


def place_probes(mol: Chem.Mol, xyz: Floats, charges: Floats, counted: Bools) -> Floats:
    """The probes (conformers, probes, 6) of the `counted` atoms, heavy ones first.

    `mol` has its hydrogens, and `xyz` has the shape (conformers, atoms, 3).
    """
    donors, acceptors = _strengths(mol)
    kinds = _kinds(mol)
    rows = [(xyz[:, i], 1.0, charges[i], kinds[i]) for i in np.argsort(kinds, kind="stable") if counted[i]]
    for strengths, site, reach in ((donors, DONOR, DONOR_REACH), (acceptors, ACCEPTOR, ACCEPTOR_REACH)):
        for i in np.flatnonzero(strengths * counted).tolist():
            around = [atom.GetIdx() for atom in mol.GetAtomWithIdx(i).GetNeighbors()]
            rows.append((xyz[:, i], strengths[i] * (1 if around else 2), 0.0, site))
            if around:
                outward = units(units(xyz[:, i, None] - xyz[:, around]).sum(axis=1))
                rows.append((xyz[:, i] + _BOND_LENGTH * outward, strengths[i], 0.0, reach))
    probes = np.empty((len(xyz), len(rows), 6), np.float32)
    for column, (points, *values) in enumerate(rows):
        probes[:, column, :3], probes[:, column, 3:] = points, values
    return probes


def price(mol: Chem.Mol, counted: Bools) -> float:
    """What the `counted` atoms cost a host in selectivity, stiffness and size."""
    rotors = sum(counted[list(bond)].all() for bond in mol.GetSubstructMatches(_LOOSE))
    each = _DONOR_PRICE * _strengths(mol)[0] + _ATOM_PRICE * (_kinds(mol) <= POLAR)
    return float(each[counted].sum() + _ROTOR_PRICE * rotors)


def guest_grid(mol: Chem.Mol, xyz: Floats, charges: Floats) -> Grid:
    """`xyz` (atoms, 3) must be centred on the origin."""
    corner = xyz.min(axis=0) - _MARGIN
    axes = [np.arange(low, high + _MARGIN, _STEP) for low, high in zip(corner, xyz.max(axis=0), strict=True)]
    values = np.zeros((*map(len, axes), POTENTIAL + 1), np.float32)
    r = np.arange(0, np.linalg.norm(np.ptp(xyz, axis=0) + 2 * _MARGIN) + 1, _BIN) + _BIN / 2

    def add(point: Floats, by_distance: Floats) -> None:
        x, y, z = ((axis - c) ** 2 for axis, c in zip(axes, point, strict=True))
        bins = (np.sqrt(x[:, None, None] + y[:, None] + z) / _BIN).astype(np.int32)
        np.add(values, by_distance.astype(np.float32).take(bins, axis=0), out=values)

    table, kinds, acceptors = Chem.GetPeriodicTable(), _kinds(mol), _strengths(mol)[1]
    growth = np.maximum([table.GetRvdw(atom.GetAtomicNum()) - 1.6 for atom in mol.GetAtoms()], 0.0)
    growth *= np.array([atom.GetAtomicNum() > 9 for atom in mol.GetAtoms()]) * 1.5
    for i, kind in enumerate(np.where(acceptors > 0, POLAR, kinds).tolist()):
        terms = np.zeros((len(r), POTENTIAL + 1))
        for other in range(len(_RADII)):
            length = _RADII[kind] + _RADII[other] + growth[i] - _POLAR_SHORTENING.get((kind, other), 0)
            depth = _DEPTHS[kind] * _DEPTHS[other] * (1 + 2 * growth[i])
            sixth, overlap = np.minimum(length / r, 1) ** 6, np.maximum(length - r, 0)
            clash = _SOFT * overlap**2 + _HARD * np.maximum(overlap - _GIVE, 0) ** 2
            terms[:, other] = depth * sixth * (sixth - 2) + clash
        terms[:, POTENTIAL] = _COULOMB * charges[i] / np.maximum(r, 2.0) ** 2
        add(xyz[i], terms)
    partner = {DONOR: ACCEPTOR_REACH, DONOR_REACH: ACCEPTOR, ACCEPTOR: DONOR_REACH, ACCEPTOR_REACH: DONOR}
    for probe in place_probes(mol, xyz[None], charges, np.ones(len(xyz), bool))[0]:
        if int(probe[KIND]) in partner:
            terms = np.zeros((len(r), POTENTIAL + 1))
            bell = np.exp(-0.5 * (r / _BOND_WIDTH) ** 2)
            share = _HOST_ACCEPTOR_SHARE if probe[KIND] in (DONOR, DONOR_REACH) else 1.0
            terms[:, partner[int(probe[KIND])]] = -share * _HYDROGEN_BOND / 2 * probe[WEIGHT] * bell
            add(probe[:3], terms)
    values[[0, -1]] = values[:, [0, -1]] = values[:, :, [0, -1]] = 0  # what a probe reads beyond the grid
    return Grid(values, corner - _STEP / 2, 1 / _STEP)


def empty_grid() -> Grid:
    """No guest: every probe scores zero."""
    return Grid(np.zeros((1, 1, 1, POTENTIAL + 1), np.float32), np.zeros(3), 1 / _STEP)


def _strengths(mol: Chem.Mol) -> Floats:
    """Shape (2, atoms): as a donated hydrogen, and as an acceptor."""
    strengths = np.zeros((2, mol.GetNumAtoms()))
    for row, queries in zip(strengths, _QUERIES, strict=True):
        for query, strength in reversed(queries):
            row[[match[0] for match in mol.GetSubstructMatches(query, uniquify=False)]] = strength
    return strengths


def _kinds(mol: Chem.Mol) -> Floats:
    numbers = np.array([atom.GetAtomicNum() for atom in mol.GetAtoms()])
    polar = np.isin(numbers, (7, 8, 9))
    on_polar = Chem.GetAdjacencyMatrix(mol) @ polar > 0
    return np.where(numbers == 1, HYDROGEN + on_polar, np.where(polar, POLAR, CARBON))
