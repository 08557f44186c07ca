"""A shopping list: the distinct precursors of some cages, as CSV."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import TextIO

from rdkit import Chem, rdBase
from rdkit.Chem import rdMolDescriptors

from cagecore._blocks.library import library
from cagecore._results.recipes import count_precursors
from cagecore._results.structures import cage_title
from cagecore._results.text import Row, write_csv

_HEADER = ("name", "smiles", "inchikey", "formula", "n_cages", "cages")


def write_shopping_list(out: TextIO, cages: Iterable[Row]) -> None:
    """A row for each precursor, the most used first."""
    canonical = cache(Chem.CanonSmiles)
    users = defaultdict(list)
    for cage in cages:
        for smiles in dict.fromkeys(map(canonical, count_precursors(cage["precursors"]))):
            users[smiles].append(cage_title(cage))
    write_csv(out, _HEADER, (_row(*item) for item in sorted(users.items(), key=lambda item: -len(item[1]))))


@cache
def precursor_name(smiles: str) -> str:
    """Its name in the library of precursors, or else an empty string."""
    canonical = Chem.CanonSmiles(smiles)
    return next((block.name for block in library() if block.smiles == canonical), "")


def _row(smiles: str, cages: list[str]) -> Row:
    mol = Chem.MolFromSmiles(smiles)
    with rdBase.BlockLogs():  # InChI remarks on every charge and open stereocentre
        key = Chem.MolToInchiKey(mol)
    cells = (
        precursor_name(smiles),
        smiles,
        key,
        rdMolDescriptors.CalcMolFormula(mol),
        len(cages),
        "; ".join(cages),
    )
    return dict(zip(_HEADER, cells, strict=True))
