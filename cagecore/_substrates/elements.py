"""Facts about the elements."""

from rdkit import Chem

from cagecore._core.errors import CagecoreError

TABLE = Chem.GetPeriodicTable()
NUMBERS = {TABLE.GetElementSymbol(number): number for number in range(1, 104)} | {"D": 1, "T": 1}
H, B, C, N, O, P, S = 1, 5, 6, 7, 8, 15, 16  # noqa: E741

_NON_METALS = {0, 1, 2, *range(5, 11), *range(14, 19), *range(32, 37), 52, 53, 54, 85, 86}
# These form salts: their contacts with a guest are not bonds. The value is the ion's charge.
SALT_METALS = dict.fromkeys((3, 11, 19, 37, 55), 1) | dict.fromkeys((12, 20, 38, 56), 2)


def is_metal(number: int) -> bool:
    return number not in _NON_METALS


def atomic_number(symbol: str) -> int:
    """In upper or lower case."""
    if symbol.capitalize() not in NUMBERS:
        raise CagecoreError(f"unknown element {symbol[:20]!r}")
    return NUMBERS[symbol.capitalize()]


def label(atom: Chem.Atom) -> str:
    """The atom's element and its place in the record, such as O12."""
    return f"{atom.GetSymbol()}{atom.GetIntProp('place') if atom.HasProp('place') else atom.GetIdx() + 1}"
