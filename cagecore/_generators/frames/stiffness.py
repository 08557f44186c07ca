"""How far a frame is likely to fold when empty, from what it is made of."""

from functools import lru_cache

from rdkit import Chem

from cagecore._cages.measures import rotatable_bonds
from cagecore._core.chem import to_rdkit
from cagecore._core.design import Fragment

# In kcal/mol. Rounded from a regression on the folding of 99 frames for the guests of benchmarks/physical.py.
_PER_ATOM, _PER_ROTOR, _PER_IDLE_DONOR = 0.1, 0.3, 1.4


def fold_risk(atoms: int, rotors: int, idle_donors: int) -> float:
    """In kcal/mol. An idle donor is an N–H that the guest leaves free to seek the frame's own acceptors."""
    return _PER_ATOM * atoms + _PER_ROTOR * rotors + _PER_IDLE_DONOR * idle_donors


@lru_cache(maxsize=256)
def rotors_of(connector: Fragment) -> int:
    """The rotatable bonds that it adds to a strand. An alkyne only lengthens the axis of another bond."""
    mol = to_rdkit(connector.molecule)
    Chem.SanitizeMol(mol)
    return 1 + rotatable_bonds(mol) - int((connector.molecule.bonds[:, 2] == 3).sum())
