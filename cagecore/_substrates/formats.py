"""The file formats, by extension."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from cagecore._substrates import mol2, smiles
from cagecore._substrates.entry import Record
from cagecore._substrates.structure import Structure


class Format(NamedTuple):
    split: Callable[[Iterable[str]], Iterator[Record]]  # cheap, and never raises for a bad record
    read: Callable[[str], Structure]


FORMATS = {
    extension: Format(split, read)
    for extensions, split, read in (
        ("mol2 ml2", mol2.split_mol2, mol2.read_mol2),
        ("smi smiles ism cxsmiles txt", smiles.splitter("\t ,;"), smiles.read_smiles),
        ("csv tsv", smiles.splitter("\t,;| "), smiles.read_smiles),
    )
    for extension in extensions.split()
}
