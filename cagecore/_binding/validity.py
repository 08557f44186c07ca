"""Where the score has been checked, and what to say outside that. docs/binding.md has the figures."""

from collections.abc import Sequence

from cagecore._core.molecule import Molecule

_CHECKED_SOLVENTS = ("none", "chloroform")


def warning(solvent: str, molecules: Sequence[Molecule]) -> str:
    """Why the score of these molecules deserves less trust, or "" if nothing is known against it."""
    doubts = []
    if solvent == "water":
        doubts.append("in water the score ranks guests only roughly")
    elif solvent not in _CHECKED_SOLVENTS:
        doubts.append(f"the score is not validated in {solvent}")
    if any(molecule.charges.sum() for molecule in molecules):
        doubts.append("the score is not validated for charged hosts or guests")
    return "; ".join(doubts)
