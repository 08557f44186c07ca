"""The reader of each format."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from cagecore._substrates.entry import Record
from cagecore._substrates.formats import mol2, molfile, pdb, sheets, smiles, xyz
from cagecore._substrates.structure import InputStructure


class Format(NamedTuple):
    split: Callable[[Iterable[str]], Iterator[Record]]  # cheap, and never raises for a bad record
    read: Callable[[str], InputStructure]


def _split_cif(lines: Iterable[str]) -> Iterator[Record]:
    from cagecore._substrates.formats.cif import split_cif  # gemmi is slow to import

    return split_cif(lines)


def _read_cif(text: str) -> InputStructure:
    from cagecore._substrates.formats.cif import read_cif

    return read_cif(text)


FORMATS = {
    "mol2": Format(mol2.split_mol2, mol2.read_mol2),
    "SDF": Format(molfile.split_molfile, molfile.read_molfile),
    "PDB": Format(pdb.split_pdb, pdb.read_pdb),
    "XYZ": Format(xyz.split_xyz, xyz.read_xyz),
    "CIF": Format(_split_cif, _read_cif),
    "SMILES": Format(sheets.split_list, smiles.read_smiles),
    "sheet": Format(sheets.split_sheet, smiles.read_smiles),
}

# Lines that only one format has. CIF comes first, as it may hold a whole file of another format.
_MARKS = {
    kind: re.compile(pattern, re.MULTILINE)
    for kind, pattern in {
        "CIF": r"^ *data_\S* *$(?s:.*)^ *_[a-z]+[_.]\w",
        "mol2": r"^ *@<TRIPOS>[A-Z]+ *$",
        "SDF": r"^[ \d]{6,40}[Vv][23]000 *$|^M  END *$",
        "PDB": r"^(?:ATOM  |HETATM).{24}(?:[ \d-]{4}\.\d{3}){3}|^(?:HEADER {4}|REMARK [ \d]{2}\d )",
        "XYZ": r"\A\s*\d+ *\n.*\n[ \t]*\w{1,3}(?:[ \t]+[-+]?\d*\.\d\S*){3}",
    }.items()
}


def format_by_content(head: list[str], expected: str) -> str:
    """The format that a file's first lines show, or "". The `expected` one wins if several fit."""
    text = "\n".join(line[:200] for line in head)
    fitting = [kind for kind, mark in _MARKS.items() if mark.search(text)]
    return expected if expected in fitting else next(iter(fitting), "")
