"""Writing chosen cages to a file."""

import gzip
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from cagecore._core.atomic import atomic_path
from cagecore._core.errors import CagecoreError
from cagecore._results.formats.mol2 import mol2_record
from cagecore._results.formats.pdb import pdb_models
from cagecore._results.formats.pymol import pymol_script
from cagecore._results.formats.sdf import sdf_record
from cagecore._results.formats.xyz import xyz_frame
from cagecore._results.structures import CageStructure
from cagecore._results.text import one_line

_FORMATS = ("sdf", "mol2", "xyz", "pdb", "smi", "csv", "pml", "precursors")
_SYNONYMS = {"sd": "sdf", "mol": "sdf", "smiles": "smi", "pymol": "pml"}


def choose_format(path: str | Path, format: str | None) -> str:
    """The format asked for, or else the one that the file's extension stands for."""
    word = (format or Path(str(path).lower().removesuffix(".gz")).suffix[1:]).lower()
    word = _SYNONYMS.get(word, word)
    if word not in _FORMATS:
        cause = f"the format {format!r} is unknown" if format else "its extension names no format"
        raise CagecoreError(f"{path}: {cause}; use one of {', '.join(_FORMATS)}")
    return word


def structure_text(format: str, structures: Iterable[CageStructure]) -> Iterator[str]:
    """The text of a structure file, piece by piece."""
    if format == "pdb":
        return pdb_models(structures)
    if format == "pml":
        return pymol_script(structures)
    record = {"sdf": sdf_record, "mol2": mol2_record, "xyz": xyz_frame, "smi": _smiles_line}[format]
    return map(record, structures)


@contextmanager
def open_output(path: str | Path) -> Iterator[TextIO]:
    """Standard output for `-`; else a file that appears whole, and is compressed if it ends in .gz."""
    if str(path) == "-":
        yield sys.stdout
        return
    opener = gzip.open if str(path).lower().endswith(".gz") else open
    with atomic_path(path) as partial, opener(partial, "wt", encoding="utf-8", newline="\n") as out:
        yield out


def _smiles_line(structure: CageStructure) -> str:
    smiles = structure.values["smiles"]
    if structure.guest_smiles:
        smiles += f".{structure.guest_smiles}"
    return f"{smiles}\t{one_line(structure.title)}\n"
