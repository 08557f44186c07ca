"""The reader of each format."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from cagecore._substrates import mol2, molfile, pdb, sheets, smiles, xyz
from cagecore._substrates.entry import Record
from cagecore._substrates.structure import Structure


class Format(NamedTuple):
    split: Callable[[Iterable[str]], Iterator[Record]]  # cheap, and never raises for a bad record
    read: Callable[[str], Structure]


def _split_cif(lines: Iterable[str]) -> Iterator[Record]:
    from cagecore._substrates.cif import split_cif  # gemmi is slow to import

    return split_cif(lines)


def _read_cif(text: str) -> Structure:
    from cagecore._substrates.cif import read_cif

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
