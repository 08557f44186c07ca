"""Flat coordinates for the structural formula of a cage.

RDKit's two layouts stretch bonds across the page, or pile up rings, where large rings share atoms. So RDKit
lays out only the stiff parts here, and a model of springs arranges those: it starts in three dimensions,
where strands can pass each other, and is pressed flat. Lengths are in bonds.
"""

from typing import NamedTuple

import numpy as np
import scipy  # loads its parts on first use, and most formulas need none
from rdkit import Chem
from rdkit.Chem import rdDepictor

from cagecore._core.arrays import Bools, Floats, Ints

_STIFF_RING = 9  # the largest ring that keeps its regular shape: that of cyclotriveratrylene
_RDKIT_BOND = 1.5
_CIS, _TRANS = 2.0, 7**0.5  # between the neighbours of a double bond
_ZIGZAG = 0.87  # the reach of a stretched chain, for each bond

# Set by eye, on known receptors from macrocycles to [4+6] cages, and on cages of the physical model.
_RING_SPRING, _BOND_SPRING, _ANGLE_SPRING = 2.0, 1.5, 1.2
_SPREADING = 0.02  # pulls far atoms to their distance along the bonds, which opens the rings
_ROOM, _CROWDING = 1.7, 0.8  # atoms closer than this repel each other so strongly
_CROSSING = 2.0  # the energy that a crossing of two bonds is worth
_CLEARANCE = 1.0  # added to a bond that crosses another, which keeps the atoms' labels off the crossing
_KINK = 0.2  # the least distance of a chain's atom from the line through its neighbours
_PRESS, _PRESSED_STEPS, _FLAT_STEPS = 0.1, 30, 70  # the spring to the plane, and the minimiser's steps


class _Springs(NamedTuple):
    """All (atoms, atoms)."""

    lengths: Floats
    stiffness: Floats
    crowding: Floats


def lay_out(mol: Chem.Mol, attempts: int) -> None:
    """Give `mol` a flat conformer. If it has a large ring, that is the clearest of `attempts` tries."""
    rings = mol.GetRingInfo().BondRings()
    if all(len(ring) <= _STIFF_RING for ring in rings) or len(Chem.GetMolFrags(mol)) > 1:
        rdDepictor.Compute2DCoords(mol)
        return
    bonds = bond_atoms(mol)
    stiff = np.isin(np.arange(len(bonds)), [b for ring in rings if len(ring) <= _STIFF_RING for b in ring])
    springs = _springs(mol, bonds, stiff)
    solid, random = _principal_coordinates(springs.lengths), np.random.default_rng(0)
    found = []
    for attempt in range(attempts):
        xyz = solid
        if attempt:
            xyz = scipy.spatial.transform.Rotation.from_quat(random.normal(size=4)).apply(solid)
        xyz = xyz + random.normal(scale=0.3, size=xyz.shape)
        xyz, _ = _relax(xyz, springs, _PRESS, _PRESSED_STEPS)
        xy, energy = _relax(xyz[:, :2], springs, 0.0, _FLAT_STEPS)
        found.append((energy + _CROSSING * crossings(xy, bonds).sum() / 2, xy))
    xy = min(found, key=lambda pair: pair[0])[1]
    if len(crossed := bonds[crossings(xy, bonds).any(axis=1) & ~stiff]):
        xy, _ = _relax(xy, _lengthened(springs, Chem.GetDistanceMatrix(mol), crossed), 0.0, _FLAT_STEPS)
    _kink(mol, xy)
    xy = xy - xy.mean(axis=0)
    xy = xy @ np.linalg.svd(xy, full_matrices=False)[2].T  # the long axis runs across the page
    conformer = Chem.Conformer(len(xy))
    conformer.SetPositions(np.column_stack([xy * _RDKIT_BOND, np.zeros(len(xy))]))
    conformer.Set3D(False)
    mol.RemoveAllConformers()
    mol.AddConformer(conformer)


def bond_atoms(mol: Chem.Mol) -> Ints:
    """(bonds, 2)."""
    pairs = [(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()) for bond in mol.GetBonds()]
    return np.array(pairs, int).reshape(-1, 2)


def crossings(xy: Floats, bonds: Ints) -> Bools:
    """Which of `bonds`, (n, 2) atoms, cross which in the plane: (n, n)."""
    z = xy[:, 0] + 1j * xy[:, 1]
    start, end = z[bonds.T]
    sides = [((end - start).conj()[:, None] * (point - start[:, None])).imag for point in (start, end)]
    parted = sides[0] * sides[1] < -1e-9
    return parted & parted.T


def _springs(mol: Chem.Mol, bonds: Ints, stiff: Bools) -> _Springs:
    """`stiff` marks the bonds of small rings."""
    apart = Chem.GetDistanceMatrix(mol)
    lengths, stiffness = _ZIGZAG * apart, _SPREADING / np.maximum(apart, 1) ** 2
    fixed = np.eye(len(apart), dtype=bool)
    for core, atoms, xy in _stiff_parts(mol, bonds, stiff):
        pairs = np.ix_(atoms, atoms)
        lengths[pairs] = scipy.spatial.distance.cdist(xy, xy)
        stiffness[pairs] = _ANGLE_SPRING / np.maximum(apart[pairs] - 1, 1) ** 2
        stiffness[np.ix_(core, core)], fixed[pairs] = _RING_SPRING, True
    stiffness[apart == 1] = np.maximum(stiffness[apart == 1], _BOND_SPRING)
    for bond in mol.GetBonds():
        if bond.GetStereo() > Chem.BondStereo.STEREOANY:
            a, b = bond.GetStereoAtoms()
            cis = bond.GetStereo() in (Chem.BondStereo.STEREOZ, Chem.BondStereo.STEREOCIS)
            lengths[[a, b], [b, a]], stiffness[[a, b], [b, a]] = _CIS if cis else _TRANS, _RING_SPRING
    return _Springs(lengths, stiffness, _CROWDING * ~fixed)


def _kink(mol: Chem.Mol, xy: Floats) -> None:
    """Bend chains where they were pulled straight, since an atom is seen only as a corner."""
    for atom in mol.GetAtoms():
        if atom.GetDegree() == 2 and atom.GetHybridization() == Chem.HybridizationType.SP3:
            a, b = xy[[other.GetIdx() for other in atom.GetNeighbors()]]
            normal = np.array([a[1] - b[1], b[0] - a[0]]) / np.linalg.norm(b - a)
            if abs(height := (xy[atom.GetIdx()] - a) @ normal) < _KINK:
                xy[atom.GetIdx()] += (np.copysign(_KINK, height) - height) * normal


def _lengthened(springs: _Springs, apart: Floats, bonds: Ints) -> _Springs:
    """With more room between all atoms whose shortest path runs through one of `bonds`."""
    through = np.any([np.add.outer(apart[a], apart[b]) + 1 == apart for a, b in bonds], axis=0)
    return springs._replace(lengths=springs.lengths + _CLEARANCE * (through | through.T))


def _stiff_parts(mol: Chem.Mol, bonds: Ints, stiff: Bools) -> list[tuple[list[int], list[int], Floats]]:
    """Each ring system or inner atom: its atoms, the same with their neighbours, and the layout of those."""
    joined = np.zeros((mol.GetNumAtoms(),) * 2, bool)
    joined[tuple(bonds[stiff].T)] = True
    count, labels = scipy.sparse.csgraph.connected_components(joined, directed=False)
    parts = []
    for label in range(count):
        touching = np.flatnonzero((labels[bonds] == label).any(axis=1)).tolist()
        if len(touching) > 1:
            places: dict[int, int] = {}
            part = Chem.PathToSubmol(mol, touching, atomMap=places)
            rdDepictor.Compute2DCoords(part, canonOrient=False)
            xy = part.GetConformer().GetPositions()[list(places.values()), :2] / _RDKIT_BOND
            parts.append((np.flatnonzero(labels == label).tolist(), list(places), xy))
    return parts


def _principal_coordinates(distances: Floats) -> Floats:
    """The points in three dimensions that best have these distances (classical scaling)."""
    squares = distances**2
    values, vectors = np.linalg.eigh(squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean())
    return vectors[:, :3] * np.sqrt(np.abs(values[:3]) / 2)


def _relax(start: Floats, springs: _Springs, press: float, steps: int) -> tuple[Floats, float]:
    def energy_and_gradient(flat: Floats) -> tuple[float, Floats]:
        points = flat.reshape(start.shape)
        distances = scipy.spatial.distance.cdist(points, points)
        stretch, overlap = distances - springs.lengths, np.minimum(distances - _ROOM, 0)
        pull, push = springs.stiffness * stretch, springs.crowding * overlap
        energy = (np.vdot(pull, stretch) + np.vdot(push, overlap)) / 2 + press * (points[:, 2:] ** 2).sum()
        weights = 2 * (pull + push) / (distances + 1e-9)
        gradient = weights.sum(axis=1)[:, None] * points - weights @ points
        gradient[:, 2:] += 2 * press * points[:, 2:]
        return energy, gradient.ravel()

    found = scipy.optimize.minimize(
        energy_and_gradient, start.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": steps}
    )
    return found.x.reshape(start.shape), found.fun
