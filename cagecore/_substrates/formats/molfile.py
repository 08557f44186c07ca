"""SDF and mol files, V2000 and V3000."""

import re
from collections.abc import Iterable, Iterator

from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._substrates import contacts
from cagecore._substrates.elements import H
from cagecore._substrates.entry import Record
from cagecore._substrates.formats.aliases import expand_aliases
from cagecore._substrates.structure import UNKNOWN, InputStructure, check_record_size, read_point

_COUNTS = re.compile(r"[ \d]{2}\d[ \d]{2}\d[ \d]*(?:[Vv][23]000)?\s*")
_VERSION = re.compile(r"[ \d]{6,40}[Vv][23]000\s*")
_HEADER_LINES = 3
_POLYMER_GROUPS = {"SRU", "MON", "MER", "COP", "CRO", "GRA"}
_ORDERS = {Chem.BondType.SINGLE, Chem.BondType.DOUBLE, Chem.BondType.TRIPLE, Chem.BondType.AROMATIC}


def split_molfile(lines: Iterable[str]) -> Iterator[Record]:
    record: list[str] = []
    has_table = False
    for line in lines:
        if line.strip() == "$$$$":
            yield from _records(record)
            record, has_table = [], False
            continue
        if _VERSION.fullmatch(line):
            if has_table:  # the record before lacks its end
                yield from _records(record[:-_HEADER_LINES])
                record = record[-_HEADER_LINES:]
            has_table = True
        record.append(line)
    yield from _records(record)


def _records(lines: list[str]) -> Iterator[Record]:
    """None for blank lines. The counts line is found by its form, as blank lines get added and lost."""
    filled = [i for i, line in enumerate(lines) if line.strip()]
    if not filled:
        return
    counts = [i for i in filled if _VERSION.fullmatch(lines[i])]
    counts = counts or [i for i in filled[:6] if i >= _HEADER_LINES and _COUNTS.fullmatch(lines[i])]
    if not counts:
        yield Record(lines[0], "", "truncated or damaged: no line gives the numbers of atoms and bonds")
        return
    header = [""] * _HEADER_LINES + lines[: counts[0]]
    title, program, _ = header[-_HEADER_LINES:]
    if counts[0] != _HEADER_LINES and program[20:22] not in ("2D", "3D"):
        above = [line for line in header if line.strip()]
        program = next((line for line in above if line[20:22] in ("2D", "3D")), "")
        title = above[0] if above and above[0] != program else ""
    table = [lines[i] for i in filled if i >= counts[0]]
    end = next((i for i, line in enumerate(table, 1) if line.split() == ["M", "END"]), len(table))
    yield Record(title, "\n".join(["", f"{program[20:22]:>22}", "", *table[:end]]))


def _check_table(lines: list[str]) -> None:
    """Name the faults that RDKit would only log."""
    if "3000" in lines[0][-8:]:
        if not any("END CTAB" in line for line in lines):
            raise CagecoreError("truncated: the record stops before END CTAB")
        rows = [line.split() for line in lines]
        start = next((i for i, row in enumerate(rows) if row[2:] == ["BEGIN", "ATOM"]), len(rows))
        for place, row in enumerate(rows[start + 1 :], 1):
            if row[2:] == ["END", "ATOM"]:
                break
            if len(row) >= 8 and row[2].isdigit() and row[3].isalpha():
                read_point(row[4:7], place)
        return
    if not _COUNTS.fullmatch(lines[0]):
        raise CagecoreError("damaged: the numbers of atoms and bonds are unreadable")
    n_atoms, n_bonds = (int(lines[0][i : i + 3].replace(" ", "")) for i in (0, 3))
    body = [line for line in lines[1:] if not line.startswith(("M  ", ">"))]
    if len(body) < n_atoms + n_bonds or (n_bonds and len(body[n_atoms + n_bonds - 1]) < 9):
        raise CagecoreError(f"truncated: {n_atoms} atoms and {n_bonds} bonds are declared but not all listed")
    for place, line in enumerate(body[:n_atoms], 1):
        read_point([line[i : i + 10].strip() for i in (0, 10, 20)], place)
    if lines[-1].split() != ["M", "END"]:
        raise CagecoreError("truncated: the record stops before M  END, so its charges may be lost")


def read_molfile(text: str) -> InputStructure:
    lines = text.split("\n")
    _check_table(lines[_HEADER_LINES:])
    mol = Chem.MolFromMolBlock(text + "\n", sanitize=False, removeHs=False, strictParsing=False)
    if mol is None:
        raise CagecoreError("damaged: an atom, bond or property line does not follow the molfile format")
    check_record_size(mol.GetNumAtoms())
    if any(group.GetProp("TYPE") in _POLYMER_GROUPS for group in Chem.GetMolSubstanceGroups(mol)):
        raise CagecoreError("a polymer: the record marks a repeating unit")
    structure = InputStructure(mol, _is_3d(mol, lines[1].strip()), has_orders=True)
    # Files converted from PDB or XYZ often call every bond single.
    all_single = all(bond.GetBondType() == Chem.BondType.SINGLE for bond in mol.GetBonds())
    unordered = all_single and structure.is_3d and contacts.has_multiple_bonds(mol)
    for bond in mol.GetBonds():
        if unordered or bond.GetBondType() not in _ORDERS:
            bond.SetBondType(UNKNOWN)
            structure.has_orders = False
    if aliases := _aliases(mol):
        expand_aliases(structure, aliases)
    return structure


def _aliases(mol: Chem.Mol) -> dict[int, str]:
    """Labels by atom index: from an alias line, the atom's symbol, or a superatom of one atom."""
    found = {}
    for group in Chem.GetMolSubstanceGroups(mol):
        if group.GetProp("TYPE") == "SUP" and group.HasProp("LABEL") and len(group.GetAtoms()) == 1:
            found[group.GetAtoms()[0]] = group.GetProp("LABEL")
    for atom in mol.GetAtoms():
        if not atom.GetAtomicNum() and atom.HasProp("dummyLabel"):
            found[atom.GetIdx()] = atom.GetProp("dummyLabel")
        if atom.HasProp("molFileAlias"):
            found[atom.GetIdx()] = atom.GetProp("molFileAlias")
    return found


def _is_3d(mol: Chem.Mol, dimensions: str) -> bool:
    """The header's 2D or 3D is often wrong or absent, so it only settles doubts."""
    if not contacts.is_flat(mol):
        return mol.GetNumAtoms() > 1 or dimensions == "3D"
    if not mol.GetConformer().GetPositions().any():
        return dimensions == "3D"
    has_hydrogens = any(atom.GetAtomicNum() == H for atom in mol.GetAtoms())
    if (has_hydrogens or dimensions == "3D") and not contacts.looks_drawn(mol):
        return True
    contacts.check_overlaps(mol, contacts.DRAWING_SCALE)
    return False
