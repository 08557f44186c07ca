"""Tripos mol2 with Sybyl types, GAFF types or bare elements."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._substrates.elements import NUMBERS, atomic_number
from cagecore._substrates.entry import Record
from cagecore._substrates.structure import UNKNOWN, InputStructure, Point, assemble, read_point

_START = "@<TRIPOS>MOLECULE"
_ORDERS = {
    "1": Chem.BondType.SINGLE,
    "am": Chem.BondType.SINGLE,
    "2": Chem.BondType.DOUBLE,
    "3": Chem.BondType.TRIPLE,
    "ar": Chem.BondType.AROMATIC,
}
_NOT_ATOMS = {"lp", "du", "ep", "xx"}
_UNTYPED = "DU"  # antechamber's type for a real atom that it cannot classify


@dataclass(frozen=True)
class Mol2:
    """A record as written. Atoms are numbered from 0."""

    names: list[str]
    types: list[str]
    xyz: list[Point]
    charges: list[float]  # the charge column, or zeros
    bonds: list[tuple[int, int, str]]
    formal_charges: dict[int, int]  # from the section that Open Babel and Sybyl write


def split_mol2(lines: Iterable[str]) -> Iterator[Record]:
    record: list[str] = []
    for line in lines:
        if line.strip().upper() == _START:
            if record:
                yield _record(record)
            record = [line]
        elif record and (len(record) == 1 or not line.lstrip().startswith("#")):
            record.append(line)
    if record:
        yield _record(record)


def _record(lines: list[str]) -> Record:
    text = "\n".join(lines).rstrip()
    return Record(_header(text)[0], text)


def _header(text: str) -> tuple[str, list[int]]:
    """The title and the counts of atoms and bonds. The title may be blank, or itself a number."""
    head = text.partition("@<")[2].partition("@<")[0].split("\n")[1:]
    rows = [row.strip() for row in head if row.strip()][:2]
    counts = [re.fullmatch(r"(\d{1,9})(?:\s+(\d{1,9}))?(?:\s+\d+)*", row) for row in rows]
    for place, match in reversed(list(enumerate(counts))):
        if match:
            return rows[0] if place else "", [int(count) for count in match.groups() if count]
    return rows[0] if rows else "", []


def _sections(text: str) -> dict[str, list[list[str]]]:
    sections: dict[str, list[list[str]]] = {}
    rows: list[list[str]] = []
    for fields in map(str.split, text.replace("\\\n", " ").split("\n")):
        if fields and fields[0].upper().startswith("@<TRIPOS>"):
            rows = sections.setdefault(fields[0][9:].upper(), [])
        elif fields and not fields[0].startswith("#"):
            rows.append(fields)
    return sections


def parse_mol2(text: str) -> Mol2:
    """One record, with no chemistry applied. Raises `CagecoreError` with the cause."""
    sections = _sections(text)
    atoms, bonds = sections.get("ATOM", []), sections.get("BOND", [])
    counts = _header(text)[1]
    if not counts:
        raise CagecoreError("truncated or damaged: no line gives the number of atoms")
    for kind, rows, count, width in zip(("atom", "bond"), (atoms, bonds), counts, (6, 4), strict=False):
        whole = sum(len(row) >= width for row in rows)
        if whole != count or whole != len(rows):
            fault = "truncated" if whole < count else "damaged"
            raise CagecoreError(f"{fault}: {count} {kind}s are declared but {whole} are listed in full")
    index = {row[0]: place for place, row in enumerate(atoms)}
    if len(index) < len(atoms):
        raise CagecoreError("two atoms have the same number")
    for row in bonds:
        if len(row) < 4 or row[1] not in index or row[2] not in index or row[1] == row[2]:
            raise CagecoreError(f"bond {' '.join(row)[:40]!r} does not join two atoms of the record")
    return Mol2(
        [row[1] for row in atoms],
        [row[5] for row in atoms],
        [read_point(row[2:5], place) for place, row in enumerate(atoms, 1)],
        [_charge(row) for row in atoms],
        [(index[row[1]], index[row[2]], row[3].lower()) for row in bonds],
        _formal_charges(sections.get("UNITY_ATOM_ATTR", []), index),
    )


def _charge(row: list[str]) -> float:
    try:
        charge = float(row[8])
    except (IndexError, ValueError):
        return 0.0
    return charge if abs(charge) < 10 else 0.0


def _formal_charges(rows: list[list[str]], index: dict[str, int]) -> dict[int, int]:
    charges, atom = {}, None
    for row in rows:
        if row[0].isdigit():
            atom = index.get(row[0])
        elif atom is not None and re.fullmatch(r"charge [-+]?\d", " ".join(row)):
            charges[atom] = int(row[1])
    return charges


def _element(kind: str, name: str, force_field: bool) -> int:
    stem = kind.partition(".")[0]
    if stem.lower() in ("any", "hal", "het", "hev", "*", "r"):
        return 0
    if not force_field:
        return atomic_number(stem)
    if stem == _UNTYPED:
        stem = re.sub("[^A-Za-z]", "", name)
    # A force field's type starts with its element: `ca` is carbon, `os` oxygen, `na` nitrogen.
    if stem[:2].lower() in ("cl", "br", "si", "se", "fe") or (len(stem) > 1 and stem[:2] in NUMBERS):
        return atomic_number(stem[:2])
    first = stem.lstrip("23")[:1].upper()
    return atomic_number(first if first in "HBCNOFPSI" else stem)


def _has_force_field_types(types: list[str]) -> bool:
    """Sybyl's types have dots and elements a capital. GAFF's have neither, and Amber's are no elements."""
    real = [kind for kind in types if kind.lower() not in _NOT_ATOMS]
    if any("." in kind for kind in real):
        return False
    return any(kind.islower() or kind.capitalize() not in NUMBERS for kind in real if kind[0] in "HCNOhcno")


def _is_atom(kind: str, force_field: bool) -> bool:
    return kind.partition(".")[0].lower() not in _NOT_ATOMS or (force_field and kind == _UNTYPED)


def read_mol2(text: str) -> InputStructure:
    record = parse_mol2(text)
    force_field = _has_force_field_types(record.types)
    kept = [i for i, kind in enumerate(record.types) if _is_atom(kind, force_field)]
    index = {old: new for new, old in enumerate(kept)}
    # Some programs give every bond the order 1, which then says nothing.
    orders = _ORDERS if any(kind in ("2", "3", "ar") for *_, kind in record.bonds) else {}
    bonds = {
        (min(index[a], index[b]), max(index[a], index[b])): orders.get(kind, UNKNOWN)
        for a, b, kind in record.bonds
        if a in index and b in index and kind != "nc"
    }
    numbers = [_element(record.types[i], record.names[i], force_field) for i in kept]
    structure = InputStructure(assemble(numbers, [record.xyz[i] for i in kept], bonds))
    formal = all(charge.is_integer() for charge in record.charges)
    for atom, i in zip(structure.mol.GetAtoms(), kept, strict=True):
        atom.SetFormalCharge(record.formal_charges.get(i, int(record.charges[i]) if formal else 0))
        if not formal:
            atom.SetDoubleProp("partial", record.charges[i])
        if record.types[i].lower() == "o.co2":
            atom.SetBoolProp("anionic", True)
    if len(kept) < len(record.types):
        structure.warnings.append(f"dropped {len(record.types) - len(kept)} dummy atoms or lone pairs")
    return structure
