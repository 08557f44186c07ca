"""The reader of each format."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from cagecore._core.settings import Settings
from cagecore._substrates.entry import Record
from cagecore._substrates.formats import cdxml, mol2, molfile, pdb, sheets, smiles, xyz
from cagecore._substrates.structure import InputStructure

Reader = Callable[[str, Settings], list[InputStructure]]


class Format(NamedTuple):
    split: Callable[[Iterable[str]], Iterator[Record]]  # cheap, and never raises for one bad record
    read: Reader  # one structure, or one for each molecule of a crystal


def _whole(read: Callable[[str], InputStructure]) -> Reader:
    return lambda text, _: [read(text)]


# The crystal formats' libraries are slow to import. The store's keys follow import statements, even these.
def _split_cif(lines: Iterable[str]) -> Iterator[Record]:
    from cagecore._substrates.formats.cif_syntax import split_cif

    return split_cif(lines)


def _read_cif(text: str, settings: Settings) -> list[InputStructure]:
    from cagecore._substrates.formats.cif import read_cif

    return read_cif(text, settings)


def _split_shelx(lines: Iterable[str]) -> Iterator[Record]:
    from cagecore._substrates.formats.shelx import split_shelx

    return split_shelx(lines)


def _read_shelx(text: str, settings: Settings) -> list[InputStructure]:
    from cagecore._substrates.formats.shelx import read_shelx

    return read_shelx(text, settings)


FORMATS = {
    "mol2": Format(mol2.split_mol2, _whole(mol2.read_mol2)),
    "SDF": Format(molfile.split_molfile, _whole(molfile.read_molfile)),
    "PDB": Format(pdb.split_pdb, _whole(pdb.read_pdb)),
    "XYZ": Format(xyz.split_xyz, _whole(xyz.read_xyz)),
    "CIF": Format(_split_cif, _read_cif),
    "SHELX": Format(_split_shelx, _read_shelx),
    "CDXML": Format(cdxml.split_cdxml, _whole(cdxml.read_cdxml)),
    "SMILES": Format(sheets.split_list, _whole(smiles.read_line_notation)),
    "sheet": Format(sheets.split_sheet, _whole(smiles.read_line_notation)),
}

# Lines that only one format has. CIF comes first, as it may hold a whole file of another format.
_MARKS = {
    kind: re.compile(pattern, re.MULTILINE)
    for kind, pattern in {
        "CIF": r"^ *data_\S* *$(?s:.*)^ *_[a-z]+[_.]\w",
        "mol2": r"^ *@<TRIPOS>[A-Z]+ *$",
        "SDF": r"^[ \d]{6,40}[Vv][23]000 *$|^M  END *$",
        "PDB": r"^(?:ATOM  |HETATM).{24}(?:[ \d-]{4}\.\d{3}){3}|^(?:HEADER {4}|REMARK [ \d]{2}\d )",
        "SHELX": r"^CELL(?: +[\d.]+){7} *$",
        "CDXML": r"<CDXML\b",
        "XYZ": r"\A\s*\d+ *\n.*\n[ \t]*\w{1,3}(?:[ \t]+[-+]?\d*\.\d\S*){3}",
    }.items()
}


def format_by_content(head: list[str], expected: str) -> str:
    """The format that a file's first lines show, or "". The `expected` one wins if several fit."""
    text = "\n".join(line[:200] for line in head)
    fitting = [kind for kind, mark in _MARKS.items() if mark.search(text)]
    return expected if expected in fitting else next(iter(fitting), "")
