"""Tripos mol2 records, which RDKit cannot write."""

from rdkit import Chem

from cagecore._results.formats.mol import RESIDUE_NUMBERS, RESIDUES, as_mol, atom_names
from cagecore._results.structures import CageStructure
from cagecore._results.text import one_line

_AMIDE = Chem.MolFromSmarts("[NX3]-[CX3]=O")


def mol2_record(structure: CageStructure) -> str:
    mol = as_mol(structure)
    amides = {frozenset(match[:2]) for match in mol.GetSubstructMatches(_AMIDE, maxMatches=10_000)}
    kinds = dict.fromkeys(amides, "am") | dict.fromkeys(_aromatic_bonds(structure, mol), "ar")
    bonds = [(a, b, kinds.get(frozenset((a, b)), str(n))) for a, b, n in structure.molecule.bonds.tolist()]
    around: list[list[str]] = [[] for _ in structure.roles]
    for a, b, kind in bonds:
        around[a].append(kind)
        around[b].append(kind)

    title = one_line(structure.title).replace("@<", "@ <")  # some readers find a section mark anywhere
    lines = ["@<TRIPOS>MOLECULE", f"_{title}" if title.lstrip().startswith("#") else title]
    lines += [f"{len(around)} {len(bonds)} {len(set(structure.roles))} 0 0", "SMALL", "USER_CHARGES", ""]
    lines.append("@<TRIPOS>ATOM")
    for n, (atom, name, role) in enumerate(
        zip(mol.GetAtoms(), atom_names(mol), structure.roles, strict=True)
    ):
        x, y, z = structure.molecule.xyz[n]
        lines.append(
            f"{n + 1:7} {name:<6} {x:10.4f} {y:10.4f} {z:10.4f} {_sybyl_type(atom, around[n]):<6}"
            f" {RESIDUE_NUMBERS[role]} {RESIDUES[role]} {atom.GetFormalCharge():8.4f}"
        )
    if charged := [atom for atom in mol.GetAtoms() if atom.GetFormalCharge()]:
        lines.append("@<TRIPOS>UNITY_ATOM_ATTR")
        lines += [f"{atom.GetIdx() + 1} 1\ncharge {atom.GetFormalCharge()}" for atom in charged]
    lines.append("@<TRIPOS>BOND")
    lines += [f"{n:6} {a + 1:5} {b + 1:5} {kind}" for n, (a, b, kind) in enumerate(bonds, 1)]
    return "\n".join(lines) + "\n"


def _aromatic_bonds(structure: CageStructure, mol: Chem.Mol) -> set[frozenset[int]]:
    """Those of benzene-like ring systems. Other rings keep their Kekulé form, which no reader mistakes."""
    double = [frozenset((a, b)) for a, b, order in structure.molecule.bonds.tolist() if order == 2]
    rings = [ring for ring in mol.GetRingInfo().AtomRings() if len(ring) == 6]
    while True:
        bonds = {frozenset((ring[n - 1], ring[n])) for ring in rings for n in range(6)}
        paired = {atom for bond in bonds.intersection(double) for atom in bond}
        kept = [ring for ring in rings if paired.issuperset(ring)]
        if kept == rings:
            return bonds
        rings = kept


def _sybyl_type(atom: Chem.Atom, bonds: list[str]) -> str:
    symbol = atom.GetSymbol()
    if symbol not in ("C", "N", "O", "S", "P"):
        return symbol
    if symbol in ("C", "N"):
        if "ar" in bonds:
            return f"{symbol}.ar"
        if "3" in bonds or (bonds.count("2") == len(bonds) == 2):
            return f"{symbol}.1"
    if symbol == "N" and len(bonds) >= 3:
        planar = "2" in bonds or atom.GetHybridization() == Chem.HybridizationType.SP2
        return "N.4" if len(bonds) == 4 else "N.am" if "am" in bonds else "N.pl3" if planar else "N.3"
    if symbol == "S" and len(bonds) >= 3:
        oxygens = sum(other.GetSymbol() == "O" and other.GetDegree() == 1 for other in atom.GetNeighbors())
        return ("S.3", "S.O", "S.O2")[min(oxygens, 2)]
    return f"{symbol}.2" if "2" in bonds and symbol != "P" else f"{symbol}.3"
