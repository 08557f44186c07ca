"""From patterns and paths to whole, verified molecules."""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from rdkit import Chem, rdBase

from cagecore._cages.measures import SMALL_RING
from cagecore._cages.verify import GeometryCheck, first_fault
from cagecore._core.arrays import Bools, Ints
from cagecore._core.design import CageDesign, Fragment
from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage
from cagecore._models.model import Model

_BOND_TYPES = Chem.BondType.values


class _Core(NamedTuple):
    """A connector without its two endpoints."""

    molecule: Molecule
    backbone: list[int]  # from the way in to the way out


class _Chain(NamedTuple):
    """A path's connectors, with their atoms numbered from 0."""

    numbers: Ints
    charges: Ints
    bonds: Ints  # within each connector
    backbone: list[int]
    joints: list[int]  # the atoms that take each connector's way in and way out


def finish_cages(
    designs: Iterable[CageDesign], guest: Molecule, model: Model, keep: int, check: GeometryCheck
) -> tuple[list[Cage], str]:
    """The first `keep` distinct cages that pass verification, and the reason if there are none."""
    cages: dict[str, Cage] = {}
    faults = []
    for design in designs:
        cage = build_cage(design, model)
        if cage.smiles in cages:
            continue
        if fault := first_fault(cage, guest, model, check, imported=design.layout.imported):
            faults.append(fault)
            continue
        cages[cage.smiles] = cage
        if len(cages) == keep:
            break
    if cages:
        return list(cages.values()), ""
    if faults:
        return [], f"all {len(faults)} cages found failed verification; in the first, {faults[0]}"
    return [], "no paths were found that join all the patterns"


def build_cage(design: CageDesign, model: Model) -> Cage:
    """The patterns' atoms come first, less the hydrogens that paths replace, and then each path's."""
    whole = design.layout.whole
    used = [end for path in design.paths for end in (path.start, path.end)]
    patterns, index = _without(whole.molecule, whole.endpoints[used])
    anchors = index[whole.anchors].tolist()

    numbers, charges, bonds = [patterns.numbers], [patterns.charges], [patterns.bonds]
    size = len(patterns)
    backbones = []
    for path in design.paths:
        chain = _chain(model, path.connectors)
        joints = [anchors[path.start], *(size + atom for atom in chain.joints), anchors[path.end]]
        between = np.ones((len(joints) // 2, 3), dtype=int)
        between[:, 0], between[:, 1] = joints[::2], joints[1::2]
        numbers.append(chain.numbers)
        charges.append(chain.charges)
        bonds += [chain.bonds + np.array([size, size, 0]), between]
        backbones.append(tuple([size + atom for atom in chain.backbone] or joints))
        size += len(chain.numbers)

    xyz = np.concatenate([patterns.xyz, *(path.xyz for path in design.paths)]).astype(np.float64)
    molecule = Molecule(np.concatenate(numbers), np.concatenate(charges), xyz, np.concatenate(bonds))
    smiles, macrocycles = _describe(molecule)
    return Cage(
        molecule=molecule,
        smiles=smiles,
        paths=tuple(backbones),
        in_path=np.arange(size) >= len(patterns),
        path_atoms=design.path_atoms,
        nrmsd=design.nrmsd,
        n_hydrogen_patterns=design.layout.n_hydrogen_bonds,
        n_stacks=design.layout.n_stacks,
        macrocycles=macrocycles,
    )


def _without(molecule: Molecule, atoms: Ints | Bools) -> tuple[Molecule, Ints]:
    """The molecule less `atoms`, and the new number of each atom that stays."""
    stays = np.ones(len(molecule), dtype=bool)
    stays[atoms] = False
    index = np.cumsum(stays) - 1
    bonds = molecule.bonds.compress(stays[molecule.bonds[:, 0]] & stays[molecule.bonds[:, 1]], axis=0)
    bonds[:, :2] = index[bonds[:, :2]]
    return Molecule(molecule.numbers[stays], molecule.charges[stays], molecule.xyz[stays], bonds), index


@lru_cache(maxsize=1024)
def _chain(model: Model, connectors: tuple[int, ...]) -> _Chain:
    numbers, charges, bonds, backbone, joints = list[int](), [], [], [], []
    for connector in connectors:
        (molecule, route), size = _core(model.connectors[connector]), len(numbers)
        numbers += molecule.numbers.tolist()
        charges += molecule.charges.tolist()
        bonds += [(size + a, size + b, order) for a, b, order in molecule.bonds.tolist()]
        backbone += [size + atom for atom in route]
        joints += [size + route[0], size + route[-1]]
    return _Chain(
        np.array(numbers, int), np.array(charges, int), np.array(bonds, int).reshape(-1, 3), backbone, joints
    )


@lru_cache(maxsize=256)
def _core(connector: Fragment) -> _Core:
    molecule, index = _without(connector.molecule, connector.endpoints)
    way_in, way_out = index[connector.anchors].tolist()
    around = molecule.neighbours()
    routes = [[way_in]]
    while (route := routes.pop(0))[-1] != way_out:
        routes += [[*route, atom] for atom in around[route[-1]] if atom not in route]
    return _Core(molecule, route)


def _describe(molecule: Molecule) -> tuple[str, int]:
    """The SMILES, without stereochemistry so that mirror-image routes count once, and the macrocycles."""
    hydrogen = molecule.numbers == 1
    ends = molecule.bonds[:, :2]
    counts = np.bincount(ends[:, ::-1][hydrogen[ends]], minlength=len(molecule))[~hydrogen]
    skeleton, _ = _without(molecule, hydrogen)
    mol = Chem.RWMol()
    add_atom, add_bond = mol.AddAtom, mol.AddBond
    for atom in map(_atom, skeleton.numbers.tolist(), skeleton.charges.tolist(), counts.tolist()):
        add_atom(atom)
    for a, b, order in skeleton.bonds.tolist():
        add_bond(a, b, _BOND_TYPES[order])
    with rdBase.BlockLogs():
        Chem.SanitizeMol(mol, catchErrors=True)  # verification reports what is wrong
    smiles = Chem.MolToSmiles(mol)
    return smiles, sum(len(ring) > SMALL_RING for ring in Chem.GetSSSR(mol))


@cache
def _atom(number: int, charge: int, hydrogens: int) -> Chem.Atom:
    """A molecule takes a copy of it."""
    atom = Chem.Atom(number)
    atom.SetFormalCharge(charge)
    atom.SetNumExplicitHs(hydrogens)
    atom.SetNoImplicit(True)
    return atom
