"""SMILES lists, and CSV or TSV sheets with a column of SMILES."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from rdkit import Chem, rdBase

from cagecore._core.errors import CagecoreError
from cagecore._substrates.entry import Record
from cagecore._substrates.structure import Structure, check_record_size

_SAMPLE = 40  # lines that decide how a file is laid out
_SPACE = " "
_SMILES_HEADING = re.compile(
    r"(?:.*[^a-z])?(?:iso|cx|can|canonical|isomeric|connectivity)?smiles?(?:[^a-z].*|string)?|smi|structure"
)
# Best first.
_NAME_HEADINGS = [
    re.compile(pattern)
    for pattern in (
        r"((compound|molecule|mol|substrate|guest|drug|pref)[ _]?)?name|title|nom",
        r"id|identifier|refcode|compound|molecule|substrate|guest|label",
        r".*name",
        r".*(id|code)",
    )
]
_SMILES_TOKENS = re.compile(r"(?:\[[^\]]*\]|Cl|Br|[BCNOPSFIbcnops*]|[-=#$:/\\.()%\d<>~])+")
_EXTENSION = re.compile(r"\s+(\|[^|]*\|)")


class _Layout(NamedTuple):
    delimiter: str
    skip: int  # lines of title and header
    smiles: int  # columns
    name: int | None


def _parse(text: str) -> Chem.Mol | None:
    parameters = Chem.SmilesParserParams()
    parameters.sanitize = parameters.removeHs = parameters.parseName = False
    return Chem.MolFromSmiles(text, parameters) if text.isascii() else None


def _is_smiles(cell: str) -> bool:
    with rdBase.BlockLogs():
        return bool(_SMILES_TOKENS.fullmatch(_EXTENSION.sub("", cell[:2000]))) and _parse(cell) is not None


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == _SPACE:
        # A CXSMILES extension stays with its SMILES.
        return re.findall(r"\S+(?:\s+\|[^|]*\|)?", line)
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _heading(cells: list[str], patterns: list[re.Pattern[str]], but: int | None = None) -> int | None:
    found = (
        i for p in patterns for i, cell in enumerate(cells) if i != but and p.fullmatch(cell.lower()[:80])
    )
    return next(found, None)


def _layout(sample: list[str], delimiter: str) -> tuple[tuple[int, bool], _Layout]:
    """How the file reads with this delimiter, after a score for that reading."""
    rows = [_cells(line, delimiter) for line in sample]
    hits = [[i for i, cell in enumerate(row) if _is_smiles(cell)] for row in rows]
    counts = Counter(chain.from_iterable(hits))
    # On a tie, the column of longer entries: a name such as "B" or "NO" is also a SMILES.
    sizes = Counter({i: sum(len(row[i]) for row in rows if i < len(row)) for i in counts})
    column = max(counts, key=lambda i: (counts[i], i == 0 and delimiter == _SPACE, sizes[i]), default=0)
    first = next((place for place, found in enumerate(hits) if column in found), len(rows))
    for place in reversed(range(first)):
        row = [cell.lstrip("# ") for cell in rows[place] if cell != "#" or delimiter != _SPACE]
        named = column if _heading(row[column : column + 1], [_SMILES_HEADING]) == 0 else None
        named = _heading(row, [_SMILES_HEADING]) if named is None else named
        if named is not None and (counts[named] or not counts):
            name = _heading(row, _NAME_HEADINGS, but=named)
            if name is None and len(row) > 1 and not sample[place].startswith("#"):
                name = int(named == 0)
            if name is not None or len(row) > 1 or delimiter != _SPACE:
                return (counts[named], True), _Layout(delimiter, place + 1, named, name)
    # With no header to go by, a leading line that could be a broken SMILES is a record, not a title.
    skip = 0
    while skip < first and not _could_be_smiles(rows[skip][column : column + 1]):
        skip += 1
    return (counts[column], False), _Layout(delimiter, skip, column, int(column == 0))


def _could_be_smiles(cells: list[str]) -> bool:
    return any(
        _SMILES_TOKENS.fullmatch(cell[:2000]) or re.search(r"[(=\[]|_smiles|invalid", cell) for cell in cells
    )


def _split(lines: Iterable[str], delimiters: str) -> Iterator[Record]:
    filled = (line for line in lines if line.strip(' \t,;"'))
    sample = list(islice(filled, _SAMPLE))
    if not sample:
        return
    usable = [d for d in delimiters if d == _SPACE or any(d in line or '"' in line for line in sample)]
    (count, headed), layout = max((_layout(sample, d) for d in usable), key=lambda scored: scored[0])
    if not count and not headed:
        if delimiters[-1] == _SPACE and len(usable) > 1:
            yield Record("", "", "no column of SMILES was found")
            return
        layout = layout._replace(skip=0)
    rows = chain(sample[layout.skip :], filled)
    for line in rows if layout.delimiter == _SPACE else _join_quoted(rows, layout.delimiter):
        if layout.skip and line == sample[layout.skip - 1]:
            continue  # the header again, where files were joined
        record = _record(line, layout)
        if not line.lstrip().startswith("#") or (layout.smiles and _is_smiles(record.text)):
            yield record


def _join_quoted(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Join the lines of a cell that has line breaks, but let no stray quote swallow the rows after it."""
    open_cell = re.compile(f'(?:^|{re.escape(delimiter)})"(?:[^"]|"")*$')
    held: list[str] = []
    for line in lines:
        if held and line.count('"') % 2 and re.match(f'(?:[^"]|"")*"(?:{re.escape(delimiter)}|$)', line):
            line, held = " ".join([*held, line]), []
        elif held and '"' not in line and len(held) < _SAMPLE:
            held.append(line)
            continue
        yield from held
        held = [line] if line.count('"') % 2 and open_cell.search(line) else []
        if not held:
            yield line
    yield from held


def _record(line: str, layout: _Layout) -> Record:
    cells = _cells(line, layout.delimiter)
    if layout.delimiter == _SPACE and layout.smiles == 0 and layout.name == 1:
        cells[1:] = [" ".join(cells[1:])]
    elif layout.smiles == 0 and len(cells) == 1 and cells[0]:
        return _record(cells[0], _Layout(_SPACE, 0, 0, 1))  # a row typed with spaces among tabs
    smiles, name = (
        cells[i] if i is not None and i < len(cells) else "" for i in (layout.smiles, layout.name)
    )
    return Record(name, smiles, "" if smiles else "the row has no SMILES")


def splitter(delimiters: str) -> Callable[[Iterable[str]], Iterator[Record]]:
    """Split files whose columns may be parted by any of `delimiters`, the likeliest first."""
    return lambda lines: _split(lines, delimiters)


def read_smiles(text: str) -> Structure:
    mol = _parse(text)
    if mol is None:
        raise CagecoreError(f"not a valid SMILES: {text[:80]!r}")
    check_record_size(mol.GetNumAtoms())
    if Chem.GetMolSubstanceGroups(mol) and "Sg:" in text:
        raise CagecoreError("a polymer: its SMILES marks a repeating unit")
    mol.RemoveAllConformers()
    for atom in mol.GetAtoms():
        atom.SetAtomMapNum(0)
    Chem.SetBondStereoFromDirections(mol)
    return Structure(mol, spatial=False, stated=True, strict=True)
