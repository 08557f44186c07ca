"""The molecule that precursors give when their sites are joined."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from rdkit import Chem
from rdkit.Chem import rdChemReactions

from cagecore._blocks.reactions import Group, Reaction, Site


class End(NamedTuple):
    """One side of a link."""

    part: int  # which of the molecules
    group: Group
    site: Site


Link = tuple[End, End]
Origin = tuple[int, int]  # an atom of the precursors: which molecule, and which atom of it


def join(
    parts: Sequence[Chem.Mol], links: Sequence[Link], reaction: Reaction
) -> tuple[Chem.Mol, list[Origin]]:
    """The product with implicit hydrogens, and where each of its atoms came from. Imines are made E."""
    mol, starts = _side_by_side(parts)
    template = _product(reaction.product)
    leaving: set[int] = set()
    imines: list[tuple[int, ...]] = []
    for link in links:
        atoms: dict[int, int] = {}
        anchors: set[int] = set()
        for part, group, site in link:
            atoms |= {number: starts[part] + i for number, i in zip(group.map_numbers, site, strict=False)}
            anchors |= set(group.map_numbers[: group.anchors])
            leaving |= {starts[part] + i for i in site[len(group.map_numbers) :]}
        for number in atoms.keys() - anchors:
            atom = mol.GetAtomWithIdx(atoms[number])
            atom.SetFormalCharge(0)
            atom.SetNumExplicitHs(0)
            atom.SetNoImplicit(False)
        for first, second, order in template:
            if {first, second} & anchors:
                continue
            if not mol.GetBondBetweenAtoms(atoms[first], atoms[second]):
                mol.AddBond(atoms[first], atoms[second], order)
                if order == Chem.BondType.DOUBLE:
                    imines.append((atoms[first], atoms[second], *(atoms[n] for n in sorted(anchors))))
            mol.GetBondBetweenAtoms(atoms[first], atoms[second]).SetBondType(order)
    for first, second, before, after in imines:
        bond = mol.GetBondBetweenAtoms(first, second)
        bond.SetStereoAtoms(before, after)
        bond.SetStereo(Chem.BondStereo.STEREOTRANS)
    mol.BeginBatchEdit()
    for atom in leaving:
        mol.RemoveAtom(atom)
    mol.CommitBatchEdit()
    Chem.SanitizeMol(mol)
    origins = [(n, i) for n, part in enumerate(parts) for i in range(part.GetNumAtoms())]
    return mol.GetMol(), [origin for index, origin in enumerate(origins) if index not in leaving]


def run_reaction(parts: Sequence[Chem.Mol], links: Sequence[Link], reaction: Reaction) -> Chem.Mol | None:
    """The product by RDKit's reaction engine, one link at a time; None if a link cannot be made.

    This is slower than `join` and makes none of its edits, so it serves to check it.
    """
    engine = rdChemReactions.ReactionFromSmarts(reaction.smarts)
    flask = [(part, [(n, i) for i in range(part.GetNumAtoms())]) for n, part in enumerate(parts)]
    for link in links:
        free = {(part, atom) for part, _, site in link for atom in site}
        reacting = [entry for entry in flask if free.intersection(entry[1])]
        mol, _ = _side_by_side([mol for mol, _ in reacting])
        origins = [origin for _, atoms in reacting for origin in atoms]
        for atom, origin in zip(mol.GetAtoms(), origins, strict=True):
            if origin in free:
                atom.ClearProp("_protected")
            else:
                atom.SetProp("_protected", "1")
        products = engine.RunReactants((mol,))
        if not products:
            return None
        product = products[0][0]
        Chem.SanitizeMol(product)
        flask = [entry for entry in flask if entry not in reacting]
        flask.append((product, [origins[atom.GetIntProp("react_atom_idx")] for atom in product.GetAtoms()]))
    return _side_by_side([mol for mol, _ in flask])[0].GetMol()


def _side_by_side(parts: Sequence[Chem.Mol]) -> tuple[Chem.RWMol, list[int]]:
    mol = Chem.RWMol()
    for part in parts:
        mol.InsertMol(part)
    Chem.SanitizeMol(mol)
    return mol, [0, *accumulate(part.GetNumAtoms() for part in parts)]


@cache
def _product(smarts: str) -> list[tuple[int, int, Chem.BondType]]:
    """The bonds of a product template, as map numbers and order; the lower number first."""
    template = Chem.MolFromSmarts(smarts)
    bonds = []
    for bond in template.GetBonds():
        first, second = sorted((bond.GetBeginAtom().GetAtomMapNum(), bond.GetEndAtom().GetAtomMapNum()))
        bonds.append((first, second, bond.GetBondType()))
    return bonds
