"""Where the score has been checked, and what to say outside that. docs/binding.md has the figures."""

from rdkit import Chem, rdBase

from cagecore._blocks.reactions import reactions
from cagecore._core.chem import to_rdkit
from cagecore._core.molecule import Molecule

_CHECKED_SOLVENTS = ("none", "chloroform")


def warning(solvent: str, host: Molecule, guest: Molecule) -> str:
    """Why the score of this pair deserves less trust, or "" if nothing is known against it."""
    doubts = []
    if solvent == "water":
        doubts.append("in water the score ranks guests only roughly, and hardly sees hydrogen bonds")
    else:
        if solvent not in _CHECKED_SOLVENTS:
            doubts.append(f"the score is not validated in {solvent}")
        if host.charges.sum() or guest.charges.sum():
            doubts.append("the score is not validated for charged hosts or guests")
    doubts += [f"the host's {link} links may not survive {solvent}" for link in _cleaved_links(host, solvent)]
    return "; ".join(doubts)


def _cleaved_links(host: Molecule, solvent: str) -> list[str]:
    mol = to_rdkit(host)
    with rdBase.BlockLogs():
        Chem.SanitizeMol(mol, Chem.SANITIZE_ALL ^ Chem.SANITIZE_PROPERTIES, catchErrors=True)
    return [
        reaction.name
        for reaction in reactions().values()
        if solvent in reaction.cleaved_in and mol.HasSubstructMatch(Chem.MolFromSmarts(reaction.product))
    ]
