"""The physical model's rings, walls and patterns, cut from the precursors of the synthetic model."""

from collections.abc import Iterator
from functools import cache

from rdkit import Chem

from cagecore._blocks.block import Block
from cagecore._blocks.library import library
from cagecore._blocks.reactions import groups

# What a reactive group becomes in a pattern: an amide, whose N–H can face the guest.
_LINKS = {"acid": "[*:1]C(=O)N*", "amine": "[*:1]NC(=O)*"}
# Heavy atoms. Larger cores cost more to build and to score.
_LARGEST_CONNECTOR, _LARGEST_WALL = 16, 24
_ELEMENTS = {0, 6, 7, 8}
_HINGE = Chem.MolFromSmarts("[CX4,OX2,NX3H0;!R;!D1]")
_PHENOL = Chem.MolFromSmarts("[OX2H]")  # binds the links beside it, and not the guest
_LARGE_RING = Chem.MolFromSmarts("[r{9-}]")  # would count among the cage's macrocycles
_BRIDGEHEAD = Chem.MolFromSmarts("[CX4;R]")  # as in triptycene, which turns only edges to the guest
_ARYL_HYDROGEN = Chem.MolFromSmarts("[cH]")


def connector_cores() -> Iterator[str]:
    """The stiff cores that have two reactive groups, as SMILES with a `*` for each."""
    for _, core in _stiff_cores():
        if _is_connector(core):
            yield Chem.MolToSmiles(core)


def pattern_cores() -> Iterator[str]:
    """Those cores again, with the amides that their own reactive groups can form."""
    for block, core in _stiff_cores():
        if _is_connector(core):
            for group, link in _LINKS.items():
                if block.sites(groups()[group]):
                    yield Chem.MolToSmiles(_linked(core, link))


def wall_cores() -> Iterator[str]:
    """The stiff cores of hubs, and each plain arene with an endpoint in place of every hydrogen."""
    for _, core in _stiff_cores():
        ring_atoms = [atom for atom in core.GetAtoms() if atom.GetAtomicNum()]
        is_arene = all(atom.GetIsAromatic() and atom.GetAtomicNum() == 6 for atom in ring_atoms)
        if is_arene:
            starred = Chem.RWMol(core)
            for (atom,) in core.GetSubstructMatches(_ARYL_HYDROGEN):
                starred.AddBond(atom, starred.AddAtom(Chem.Atom(0)), Chem.BondType.SINGLE)
            Chem.SanitizeMol(starred)
            yield Chem.MolToSmiles(starred)
        elif len(_stars(core)) > 2 and not core.HasSubstructMatch(_BRIDGEHEAD):
            yield Chem.MolToSmiles(core)


@cache
def _stiff_cores() -> list[tuple[Block, Chem.Mol]]:
    """Neutral cores of C, H, N and O with their reactive groups on aromatic rings, and no sp3 hinge."""
    cores = []
    for block in library():
        core = block.core()
        stars = _stars(core)
        if (
            all(atom.GetAtomicNum() in _ELEMENTS and not atom.GetFormalCharge() for atom in core.GetAtoms())
            and all(star.GetDegree() == 1 and star.GetNeighbors()[0].GetIsAromatic() for star in stars)
            and core.GetNumAtoms() - len(stars) <= _LARGEST_WALL
            and not any(map(core.HasSubstructMatch, (_HINGE, _PHENOL, _LARGE_RING)))
        ):
            cores.append((block, core))
    return cores


def _is_connector(core: Chem.Mol) -> bool:
    return len(_stars(core)) == 2 and core.GetNumAtoms() - 2 <= _LARGEST_CONNECTOR


def _stars(core: Chem.Mol) -> list[Chem.Atom]:
    return [atom for atom in core.GetAtoms() if not atom.GetAtomicNum()]


def _linked(core: Chem.Mol, link: str) -> Chem.Mol:
    for star in reversed(_stars(core)):
        marked = Chem.Mol(core)
        marked.GetAtomWithIdx(star.GetIdx()).SetAtomMapNum(1)
        core = Chem.molzip(marked, Chem.MolFromSmiles(link))
    return core
