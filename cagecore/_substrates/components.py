"""Which part of a record is the guest."""

from collections import Counter
from collections.abc import Iterable, Mapping

from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._substrates.elements import SALT_METALS, TABLE, C, H, is_metal
from cagecore._substrates.structure import InputStructure


def hill_formula(counts: Mapping[int, float]) -> str:
    """From the count of each atomic number."""
    symbols = {TABLE.GetElementSymbol(number): round(n, 2) for number, n in counts.items() if n}
    first = ("C", "H") if "C" in symbols else ()
    order = sorted(symbols, key=lambda symbol: (symbol not in first, symbol))
    return "".join(symbol + (f"{symbols[symbol]:g}" if symbols[symbol] != 1 else "") for symbol in order)


def formula_of(atoms: Iterable[Chem.Atom]) -> str:
    """Of the atoms themselves, without implied hydrogens."""
    return hill_formula(Counter(atom.GetAtomicNum() for atom in atoms))


def guest_rank(numbers: list[int]) -> tuple[bool, int, int, int, int]:
    """Highest for the largest organic component. Heavy atoms count first, as hydrogens may be missing."""
    return C in numbers, len(numbers) - numbers.count(H), numbers.count(C), len(numbers), sum(numbers)


def keep_guest(structure: InputStructure) -> None:
    """Drop all but the largest organic component, and refuse it if it is no free molecule."""
    mol = Chem.RWMol(structure.mol)
    _free_ions(mol, structure.has_orders)
    parts = [[mol.GetAtomWithIdx(i) for i in part] for part in Chem.GetMolFrags(mol)]
    guest = max(parts, key=lambda part: guest_rank([atom.GetAtomicNum() for atom in part]))
    others = [part for part in parts if part is not guest]
    # A lone transition metal is coordinated, though the record does not draw the bonds.
    lone = [part[0] for part in others if len(part) == 1 and part[0].GetAtomicNum() not in SALT_METALS]
    for atom in guest + lone:
        if is_metal(atom.GetAtomicNum()):
            raise CagecoreError(f"a metal complex or compound ({atom.GetSymbol()}): guests must be organic")
    if any(not atom.GetAtomicNum() or "AtomOr" in atom.DescribeQuery() for atom in guest):
        raise CagecoreError("a polymer, a fragment or a query: it has wildcard atoms (*, R)")
    numbers = [[atom.GetAtomicNum() for atom in part] for part in (guest, *others)]
    describe_dropped(structure, numbers[0], numbers[1:])
    mol.BeginBatchEdit()
    for index in [atom.GetIdx() for part in others for atom in part]:
        mol.RemoveAtom(index)
    mol.CommitBatchEdit()
    structure.mol = mol


def describe_dropped(structure: InputStructure, guest: list[int], others: list[list[int]]) -> None:
    """Warn of the components that are left out, given as atomic numbers, and note their charge."""
    if not others:
        return
    if C not in guest:
        raise CagecoreError("none of its components is organic")
    dropped = Counter(hill_formula(Counter(part)) for part in others)
    names = ", ".join(name if n == 1 else f"{n} × {name}" for name, n in dropped.most_common(8))
    structure.warnings.append(f"kept the largest organic component of {len(others) + 1}; dropped {names}")
    if H in guest:
        metals = sum(SALT_METALS.get(part[0], 0) for part in others if len(part) == 1)
        structure.counter_charge = round(metals / (1 + dropped[hill_formula(Counter(guest))]))


def _free_ions(mol: Chem.RWMol, stated: bool) -> None:
    """Cut the bonds that some programs draw to sodium, calcium and the like."""
    for metal in [atom for atom in mol.GetAtoms() if atom.GetAtomicNum() in SALT_METALS]:
        for other in metal.GetNeighbors():
            if other.GetAtomicNum() == C:
                continue
            mol.RemoveBond(metal.GetIdx(), other.GetIdx())
            valence = sum(bond.GetBondTypeAsDouble() for bond in other.GetBonds()) + other.GetNumExplicitHs()
            if (
                stated
                and not other.GetFormalCharge()
                and valence < TABLE.GetDefaultValence(other.GetAtomicNum())
            ):
                other.SetFormalCharge(-1)
