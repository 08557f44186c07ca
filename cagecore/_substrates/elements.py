"""Facts about the elements, formulas, and the labels of atoms in messages."""

from collections import Counter
from collections.abc import Iterable, Mapping

from rdkit import Chem

from cagecore._core.errors import CagecoreError

TABLE = Chem.GetPeriodicTable()
NUMBERS = {TABLE.GetElementSymbol(number): number for number in range(1, 104)} | {"D": 1, "T": 1}
H, B, C, N, O, F, P, S = 1, 5, 6, 7, 8, 9, 15, 16  # noqa: E741

_NON_METALS = {0, 1, 2, *range(5, 11), *range(14, 19), *range(32, 37), 52, 53, 54, 85, 86}
# These form salts: their contacts with a guest are not bonds. The value is the ion's charge.
SALT_METALS = dict.fromkeys((3, 11, 19, 37, 55), 1) | dict.fromkeys((12, 20, 38, 56), 2)


def is_metal(number: int) -> bool:
    return number not in _NON_METALS


def atomic_number(symbol: str) -> int:
    """Of an element's symbol in upper or lower case."""
    if symbol.capitalize() not in NUMBERS:
        raise CagecoreError(f"unknown element {symbol[:20]!r}")
    return NUMBERS[symbol.capitalize()]


def label(atom: Chem.Atom) -> str:
    """The atom's element and its place in the record, such as O12."""
    return f"{atom.GetSymbol()}{atom.GetIntProp('place') if atom.HasProp('place') else atom.GetIdx() + 1}"


def labels(atoms: Iterable[Chem.Atom]) -> str:
    return ", ".join(map(label, atoms))


def atomic_numbers(mol: Chem.Mol) -> list[int]:
    return [atom.GetAtomicNum() for atom in mol.GetAtoms()]


def matching_atoms(mol: Chem.Mol, pattern: Chem.Mol) -> list[int]:
    """The indices of the atoms that fit a SMARTS of one atom."""
    return sorted(index for (index,) in mol.GetSubstructMatches(pattern, maxMatches=mol.GetNumAtoms()))


def is_terminal_oxygen(atom: Chem.Atom, *, with_hydrogen: bool = False) -> bool:
    """An oxygen with one neighbour, not counting implied hydrogens or, if `with_hydrogen`, listed ones."""
    if atom.GetAtomicNum() != O:
        return False
    return sum(not with_hydrogen or other.GetAtomicNum() != H for other in atom.GetNeighbors()) == 1


def hill_formula(counts: Mapping[int, float]) -> str:
    """The formula in Hill order, from the count of each atomic number."""
    symbols = {TABLE.GetElementSymbol(number): round(n, 2) for number, n in counts.items() if n}
    first = ("C", "H") if "C" in symbols else ()
    order = sorted(symbols, key=lambda symbol: (symbol not in first, symbol))
    return "".join(symbol + (f"{symbols[symbol]:g}" if symbols[symbol] != 1 else "") for symbol in order)


def formula_of(mol: Chem.Mol) -> str:
    """The formula of the atoms themselves, without implied hydrogens."""
    return hill_formula(Counter(atomic_numbers(mol)))
