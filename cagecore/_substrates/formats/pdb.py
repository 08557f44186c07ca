"""Ligands in PDB files, alone or in their protein."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
from rdkit import Chem

from cagecore._core.arrays import Floats
from cagecore._core.errors import CagecoreError
from cagecore._substrates import contacts
from cagecore._substrates.elements import NUMBERS, TABLE, C, H, atomic_number, labels
from cagecore._substrates.entry import Record
from cagecore._substrates.structure import InputStructure, assemble, check_record_size, read_point

_LONGEST_PEPTIDE = 30  # residues; a longer chain is the host, not the guest
_RESIDUE, _ALTERNATE, _SERIAL = slice(21, 27), 16, slice(6, 11)
# In Å, to tell Cl from C, Br from B, and Si and Se from S. From the usual lengths of their bonds to carbon.
_SHORTEST_TO_CARBON = {17: 1.62, 35: 1.72, 14: 1.72, 34: 1.84}
_LONGEST_TO_CARBON = 2.15
_LONGEST_CH = 1.2
_REACH = 1.0  # beyond an atom's covalent radius, for its nearest bonded neighbour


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


def _candidates(line: str) -> list[int]:
    """The element of an atom's line, or the two that its name could mean: by one letter, and by two."""
    if (symbol := line[76:78].strip()).isalpha():
        return [atomic_number(symbol)]
    # A two-letter element should start one column further left in the name, but so does any long name.
    name = line[12:16]
    letters = re.sub("[^A-Za-z]", "", name)
    two = letters[:2].capitalize() if len(letters) > 1 and letters[:2] in name else ""
    if two not in NUMBERS:
        return [atomic_number(letters[:1])]
    ion = name.strip() == line[17:20].strip()
    if ion or letters[1].islower() or letters[0].upper() not in NUMBERS or two == "Te":
        return [NUMBERS[two]]
    if name[0].isalpha() and name[0] not in "HCNOPSB":
        return [NUMBERS[two]]
    return [atomic_number(letters[0]), NUMBERS[two]]


def _elements(lines: list[str], xyz: Floats) -> tuple[list[int], list[int]]:
    """The atomic numbers, and the indices of the atoms whose bond lengths chose the two-letter element."""
    candidates = [_candidates(line) for line in lines]
    numbers = np.array([options[0] for options in candidates])
    guessed = []
    for index, (one, *two) in enumerate(candidates):
        if not two:
            continue
        distances = np.linalg.norm(xyz - xyz[index], axis=1)
        distances[index] = np.inf
        if two[0] in _SHORTEST_TO_CARBON:
            bonds = distances[(numbers == C) & (distances < _LONGEST_TO_CARBON)]
            has_hydrogen = one == C and (distances[numbers == H] < _LONGEST_CH).any()
            chosen = not has_hydrogen and (not len(bonds) or bonds.max() >= _SHORTEST_TO_CARBON[two[0]])
        else:
            # A metal, if it is too far from every atom to be the carbon of CA or the nitrogen of NA.
            chosen = one != H and not (distances < TABLE.GetRcovalent(one) + _REACH).any()
        if chosen:
            guessed.append(index)
    numbers[guessed] = [candidates[index][1] for index in guessed]
    return numbers.tolist(), guessed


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
    in_protein = len({line[_RESIDUE] for line in atoms if line.startswith("ATOM")}) > _LONGEST_PEPTIDE
    if in_protein:
        atoms = [line for line in atoms if line.startswith("HETATM") and line[17:20] not in ("HOH", "MSE")]
        if all(_candidates(line)[0] != C for line in atoms):
            raise CagecoreError("a polymer: a protein or nucleic acid with no organic ligand")
        warnings.append("dropped the protein or nucleic acid")
    if len(major := _major_locations(atoms)) < len(atoms):
        atoms = major
        warnings.append("kept the major alternate location")
    xyz = [read_point([line[i : i + 8].strip() for i in (30, 38, 46)], n) for n, line in enumerate(atoms, 1)]
    check_record_size(len(atoms))
    numbers, guessed = _elements(atoms, np.array(xyz))
    mol = assemble(numbers, xyz, {})
    if guessed:
        named = labels(map(mol.GetAtomWithIdx, guessed))
        warnings.append(f"has no element column: took {named} from the names and the bond lengths")
    for atom, line in zip(mol.GetAtoms(), atoms, strict=True):
        if re.fullmatch("[1-4][-+]", line[78:80]):
            atom.SetFormalCharge(int(line[79] + line[78]))
    contacts.check_overlaps(mol)
    contacts.connect(mol)
    _set_orders(mol, {line[_SERIAL].strip(): i for i, line in enumerate(atoms)}, lines)
    return InputStructure(mol, warnings=warnings, has_counter_ions=not in_protein)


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
