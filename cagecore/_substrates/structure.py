"""What a record says, before any chemistry is worked out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from rdkit import Chem

from cagecore._core.errors import CagecoreError

Point = tuple[float, float, float]
Bonds = Mapping[tuple[int, int], Chem.BondType]
UNKNOWN = Chem.BondType.UNSPECIFIED

# Beyond this a record is refused before its solvent and counter-ions are sorted out.
MOST_RECORD_ATOMS = 10_000


@dataclass
class InputStructure:
    """A parsed record, or one of its components. Preparation changes it, and says how in `warnings`.

    An atom of `mol` may carry the properties "place" (its number in the record), "partial" (its partial
    charge), "anionic" (it is marked as the oxygen of an anion) and "most_hydrogens" (that it may be given).
    """

    mol: Chem.Mol  # not sanitised; bonds may be of unknown order
    is_3d: bool = True  # False for a drawing or a SMILES
    has_orders: bool = False  # the format states bond orders and charges, and implies the hydrogens
    strict: bool = False  # and a fault in them is an error, not something to mend
    racemic: bool = False  # the record stands for its mirror image too
    warnings: list[str] = field(default_factory=list)

    charge: int | None = None  # of this molecule, where the record states it
    hydrogens: int | None = None  # likewise
    lacks_no_hydrogens: bool = False  # on N and O, though it has none: the record has others, or says none
    record_charge: int | None = None  # of all components together, where the record states it
    has_counter_ions: bool = True  # False where other ions are there by chance, as in a protein
    balancing_charge: int = 0  # that the other components leave for this one

    in_crystal: bool = False
    copies: float = 1.0  # in the record, or in a crystal's cell
    endless: bool = False  # a crystal's polymer
    fault: str = ""  # why this component is refused, should it be chosen

    def copy(self) -> "InputStructure":
        return replace(self, mol=Chem.RWMol(self.mol), warnings=list(self.warnings))


def hydrogen_carriers(mol: Chem.Mol) -> set[int]:
    """The atomic numbers of the atoms that bear a listed hydrogen."""
    hydrogens = (atom for atom in mol.GetAtoms() if atom.GetAtomicNum() == 1)
    return {other.GetAtomicNum() for atom in hydrogens for other in atom.GetNeighbors()}


def assemble(numbers: Sequence[int], xyz: Sequence[Point], bonds: Bonds) -> Chem.RWMol:
    check_record_size(len(numbers))
    mol = Chem.RWMol()
    for number in numbers:
        mol.AddAtom(Chem.Atom(number))
    for (a, b), order in bonds.items():
        mol.AddBond(a, b, order)
    conformer = Chem.Conformer(len(numbers))
    conformer.SetPositions(np.array(xyz, dtype=np.float64))
    mol.AddConformer(conformer)
    return mol


def check_record_size(n_atoms: int) -> None:
    if not n_atoms:
        raise CagecoreError("the record has no atoms")
    if n_atoms > MOST_RECORD_ATOMS:
        raise CagecoreError(
            f"too large: {n_atoms} atoms in one record, over the limit of {MOST_RECORD_ATOMS}"
        )


def read_point(fields: Sequence[str], atom: int) -> Point:
    """The coordinates of the record's `atom`th atom, from 1."""
    try:
        # Fortran writes 1.0D+00, and some locales a decimal comma.
        x, y, z = (float(text.upper().replace("D", "E").replace(",", ".")) for text in fields)
    except ValueError:
        raise CagecoreError(f"atom {atom} has unreadable coordinates {' '.join(fields)[:60]!r}") from None
    if not all(map(math.isfinite, (x, y, z))):
        raise CagecoreError(f"atom {atom} has a coordinate that is NaN or infinite")
    if max(abs(x), abs(y), abs(z)) > 1e5:
        raise CagecoreError(f"atom {atom} has a coordinate beyond 100,000 Å")
    return x, y, z
