"""A molecule's MMFF94 terms, as RDKit types them, in kcal/mol, Å and radians."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal, NamedTuple

import numpy as np
from rdkit import Chem, rdBase
from rdkit.Chem import rdForceFieldHelpers, rdqueries

from cagecore._core.arrays import Floats, Ints
from cagecore._core.chem import to_rdkit
from cagecore._core.molecule import Molecule
from cagecore._energy.fallback import Rules, foreign_atoms, stand_in

Variant = Literal["MMFF94", "MMFF94s"]

FAR = 4  # atoms this many bonds apart, or more, interact in full
_MILLIDYNE = 143.9325  # kcal/mol in a millidyne ångström
_LINEAR_TYPES = (4, 53, 61)
_TWISTING = (Chem.HybridizationType.SP2, Chem.HybridizationType.SP3)
# RDKit may miss that a ring within a macrocycle is aromatic, yet see it once another molecule stands beside
# it. These supply the types that such a ring had alone.
_UNAROMATIC = "C=CN.C=COC=CSC.CC=NC.NC=O.C=[NH+]C.C=[N+](C)[O-]"
_VAN_DER_WAALS = np.full((100, 100, 2), np.nan)  # R* and ε by pair of types, filled as pairs are met


class UntypedError(Exception):
    """MMFF94 cannot describe a molecule. The message completes "MMFF94 cannot type it: "."""


class Table(NamedTuple):
    """The terms of one kind. `terms.Terms` says what the columns hold."""

    atoms: Ints
    constants: Floats


@dataclass(frozen=True, eq=False)
class Parameters:
    tables: tuple[Table, ...]  # bonds, angles, out-of-plane bends, torsions
    types: Ints  # (n,)
    atoms: Floats  # (n, 3) partial charge, addition to R*, factor on ε
    separation: Ints  # (n, n) bonds between two atoms, up to FAR
    typed: tuple[Chem.Mol, ...]  # the molecules that RDKit typed, for van der Waals pairs not yet met

    def van_der_waals(self) -> Floats:
        """R* and ε, shape (100, 100, 2), for at least these types."""
        present = np.unique(self.types)
        if np.isnan(_VAN_DER_WAALS[present[:, None], present]).any():
            mol = Chem.AddHs(Chem.MolFromSmiles(_UNAROMATIC))
            for part in self.typed:
                mol = Chem.CombineMols(mol, part)
            properties = _properties(mol, "MMFF94")
            examples = {properties.GetMMFFAtomType(atom): atom for atom in range(mol.GetNumAtoms())}
            for s, a in examples.items():
                for t, b in examples.items():
                    _VAN_DER_WAALS[s, t] = properties.GetMMFFVdWParams(a, b)[2:]
        return _VAN_DER_WAALS


def joined(a: Parameters, b: Parameters) -> Parameters:
    """Two molecules side by side."""
    n, size = len(a.types), len(a.types) + len(b.types)
    separation = np.full((size, size), FAR, np.int8)
    separation[:n, :n], separation[n:, n:] = a.separation, b.separation
    tables = tuple(
        Table(np.concatenate([s.atoms, t.atoms + n]), np.concatenate([s.constants, t.constants]))
        for s, t in zip(a.tables, b.tables, strict=True)
    )
    types, atoms = np.concatenate([a.types, b.types]), np.concatenate([a.atoms, b.atoms])
    return Parameters(tables, types, atoms, separation, a.typed + b.typed)


def _properties(mol: Chem.Mol, variant: Variant) -> Any:
    """RDKit's types and charges. It changes `mol` to MMFF94's idea of aromaticity."""
    with rdBase.BlockLogs():
        if Chem.SanitizeMol(mol, catchErrors=True):
            raise UntypedError("it has an impossible valence")
        if len(mol.GetAtomsMatchingQuery(rdqueries.NumRadicalElectronsGreaterQueryAtom(0))):
            raise UntypedError("it has an open valence")
        properties = rdForceFieldHelpers.MMFFGetMoleculeProperties(mol, variant)
    if properties is None:
        raise UntypedError("it has no parameters for one of its atoms")
    return properties


def parameters(molecule: Molecule, variant: Variant, *, fallback: bool) -> Parameters:
    if not fallback:
        return _parameters(molecule, variant, set())
    try:
        return _parameters(molecule, variant, foreign_atoms(molecule, charged=False))
    except UntypedError:
        if not molecule.charges.any():
            raise
        return _parameters(molecule, variant, foreign_atoms(molecule, charged=True))


def _parameters(molecule: Molecule, variant: Variant, foreign: set[int]) -> Parameters:
    n = len(molecule)
    mol, caps = stand_in(molecule, foreign) if foreign else (to_rdkit(molecule), {})
    untyped = Chem.Mol(mol)
    properties, rules = _properties(mol, variant), Rules(molecule, foreign, mol)
    types = [properties.GetMMFFAtomType(atom) for atom in range(n)]
    atoms = np.tile([0.0, 0.0, 1.0], (n, 1))
    atoms[:, 0] = [properties.GetMMFFPartialCharge(atom) for atom in range(n)]
    for atom in foreign:
        atoms[atom] = molecule.charges[atom], *rules.van_der_waals(atom)
    for cap, atom in caps.items():
        group = [cap, *(a.GetIdx() for a in mol.GetAtomWithIdx(cap).GetNeighbors() if a.GetIdx() >= n)]
        atoms[atom, 0] += sum(map(properties.GetMMFFPartialCharge, group))

    around, pairs = molecule.neighbours(), molecule.bonds[:, :2].tolist()
    bonds, lengths = [], {}
    for a, b in pairs:
        found = foreign.isdisjoint((a, b)) and properties.GetMMFFBondStretchParams(mol, a, b)
        stiffness, length = found[1:] if found else rules.bond(a, b)
        lengths[a, b] = lengths[b, a] = length
        bonds.append((a, b, _MILLIDYNE / 2 * stiffness, length, 1.0))

    angles, bends = list[Any](), []
    for centre, ends in enumerate(around):
        for a, b in combinations(ends, 2):
            found = foreign.isdisjoint((a, centre, b)) and properties.GetMMFFAngleBendParams(
                mol, a, centre, b
            )
            stiffness, angle = found[1:] if found else rules.angle(a, centre, b)
            if types[centre] in _LINEAR_TYPES or (not found and angle == 180):
                angles.append((a, centre, b, 0, 0, 0, 0, 0, 0, stiffness))
            else:
                couple = (found and properties.GetMMFFStretchBendParams(mol, a, centre, b)) or (0, 0, 0)
                angles.append(
                    (
                        a,
                        centre,
                        b,
                        stiffness / 2,
                        angle,
                        *couple[1:],
                        lengths[a, centre],
                        lengths[b, centre],
                        0,
                    )
                )
        if len(ends) == 3:
            if foreign.isdisjoint((centre, *ends)):
                stiffness = properties.GetMMFFOopBendParams(mol, ends[0], centre, ends[1], ends[2])
            else:
                stiffness = rules.out_of_plane(centre)
            if stiffness:
                bends.append((centre, *ends, _MILLIDYNE / 2 * stiffness))

    twists = [
        len(ends) > 1 and (atom in foreign or mol.GetAtomWithIdx(atom).GetHybridization() in _TWISTING)
        for atom, ends in enumerate(around)
    ]
    paths = [
        (i, a, b, j) for a, b in pairs for i in around[a] if i != b for j in around[b] if j != a and j != i
    ]
    torsions = []
    for path in paths:
        if twists[path[1]] and twists[path[2]]:
            if not foreign.isdisjoint(path):
                torsions.append((*path, *rules.torsion(*path[1:3])))
            elif found := properties.GetMMFFTorsionParams(mol, *path):
                torsions.append(path + found[1:])

    tables = _table(bonds, 2, 3), _table(angles, 3, 7), _table(bends, 4, 1), _table(torsions, 4, 3)
    tables[1].constants[:] *= [_MILLIDYNE, np.pi / 180, _MILLIDYNE, _MILLIDYNE, 1, 1, _MILLIDYNE]
    separation = np.full((n, n), FAR, np.int8)
    for count, chains in ((3, _table(paths, 4, 0).atoms), (2, tables[1].atoms), (1, tables[0].atoms)):
        separation[chains[:, 0], chains[:, -1]] = separation[chains[:, -1], chains[:, 0]] = count
    np.fill_diagonal(separation, 0)
    return Parameters(tables, np.array(types), atoms, separation, (untyped,))


def _table(rows: list[Any], atoms: int, constants: int) -> Table:
    values = np.array(rows, float).reshape(-1, atoms + constants)
    return Table(values[:, :atoms].astype(np.int32), values[:, atoms:])
