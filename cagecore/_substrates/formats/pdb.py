"""Ligands in PDB files, alone or in their protein."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._substrates import contacts
from cagecore._substrates.elements import NUMBERS, C, atomic_number
from cagecore._substrates.entry import Record
from cagecore._substrates.structure import InputStructure, assemble, read_point

_LONGEST_PEPTIDE = 30  # residues; a longer chain is the host, not the guest
_RESIDUE, _ALTERNATE, _SERIAL = slice(21, 27), 16, slice(6, 11)


def split_pdb(lines: Iterable[str]) -> Iterator[Record]:
    """One record for each model."""
    title, record, closed = "", list[str](), False
    for line in lines:
        word = line[:6].strip()
        if closed and word in ("MODEL", "HEADER", "COMPND", "ATOM", "HETATM"):
            yield Record(title, "\n".join(record))
            title, record, closed = "" if "END" in record else title, [], False
        if word == "HEADER":
            title = line[62:66].strip()
        elif word == "COMPND" and not title and "MOL_ID" not in line and line[6:10].isspace():
            title = line[10:80].strip().removeprefix("UNNAMED")
        elif word in ("ATOM", "HETATM") or (record and word in ("CONECT", "END", "ENDMDL")):
            record.append(line.rstrip())
            closed = closed or word.startswith("END")
    if record:
        yield Record(title, "\n".join(record))


def _element(line: str) -> int:
    if (symbol := line[76:78].strip()).isalpha():
        return atomic_number(symbol)
    # A two-letter element starts one column further left in the name, but so does any long name.
    name = line[12:16]
    letters = re.sub("[^A-Za-z]", "", name)
    ion = name.strip() == line[17:20].strip()
    if letters[:2].upper() in ("CL", "BR") or (ion and letters.capitalize() in NUMBERS):
        return atomic_number(letters[:2])
    two = name[:2].capitalize() in NUMBERS and (name[1].islower() or name[0] not in "HCNOP")
    return atomic_number(name[:2] if two else letters[:1])


def _major_locations(atoms: list[str]) -> list[str]:
    occupancies: dict[str, dict[str, float]] = {}
    for line in atoms:
        if line[_ALTERNATE] != " ":
            share = float(match[0]) if (match := re.search(r"[0-9]\.[0-9]+", line[54:60])) else 0.0
            occupancies.setdefault(line[_RESIDUE], {}).setdefault(line[_ALTERNATE], share)
    major = {residue: max(shares, key=shares.__getitem__) for residue, shares in occupancies.items()}
    return [line for line in atoms if line[_ALTERNATE] in (" ", major.get(line[_RESIDUE]))]


def read_pdb(text: str) -> InputStructure:
    lines, warnings = text.split("\n"), []
    atoms = [line for line in lines if line.startswith(("ATOM", "HETATM"))]
    if any(len(line) < 54 for line in atoms):
        raise CagecoreError("truncated: an atom's line stops before its coordinates end")
    if lines[-1] in atoms[-1:]:
        warnings.append("has no END or CONECT line, so it may be truncated")
    if len({line[_RESIDUE] for line in atoms if line.startswith("ATOM")}) > _LONGEST_PEPTIDE:
        atoms = [line for line in atoms if line.startswith("HETATM") and line[17:20] not in ("HOH", "MSE")]
        if C not in map(_element, atoms):
            raise CagecoreError("a polymer: a protein or nucleic acid with no organic ligand")
        warnings.append("dropped the protein or nucleic acid")
    if len(major := _major_locations(atoms)) < len(atoms):
        atoms = major
        warnings.append("kept the major alternate location")
    xyz = [read_point([line[i : i + 8].strip() for i in (30, 38, 46)], n) for n, line in enumerate(atoms, 1)]
    mol = assemble([_element(line) for line in atoms], xyz, {})
    for atom, line in zip(mol.GetAtoms(), atoms, strict=True):
        if re.fullmatch("[1-4][-+]", line[78:80]):
            atom.SetFormalCharge(int(line[79] + line[78]))
    contacts.check_overlaps(mol)
    contacts.connect(mol)
    _set_orders(mol, {line[_SERIAL].strip(): i for i, line in enumerate(atoms)}, lines)
    return InputStructure(mol, warnings=warnings)


def _set_orders(mol: Chem.Mol, index: dict[str, int], lines: list[str]) -> None:
    """Some programs repeat a neighbour in CONECT for a double or triple bond."""
    listed = Counter(
        (line[_SERIAL].strip(), line[i : i + 5].strip())
        for line in lines
        if line.startswith("CONECT")
        for i in range(11, 31, 5)
    )
    counts = {(index[a], index[b]): n for (a, b), n in listed.items() if a in index and b in index}
    if len(set(counts.values())) > 1:
        for (a, b), count in sorted(counts.items(), key=lambda item: item[1]):
            if count <= 3 and (bond := mol.GetBondBetweenAtoms(a, b)):
                bond.SetBondType(Chem.BondType.values[count])
