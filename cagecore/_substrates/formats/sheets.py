"""SMILES lists, and CSV or TSV sheets with a column of SMILES."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from cagecore._substrates.entry import Record
from cagecore._substrates.formats.smiles import is_smiles, resembles_smiles

NO_COLUMN = "no column of SMILES or InChI was found"
_SAMPLE = 40  # lines that decide how a file is laid out
_SPACE = " "
_SMILES_HEADING = re.compile(
    r"(?:.*[^a-z])?(?:iso|cx|can|canonical|isomeric|connectivity)?smiles?(?:[^a-z]+[a-z]*[^a-z]*|string)?|smi|structure"
)
_DECIMAL = re.compile(r"-?\d*[.,]\d+")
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


class _Columns(NamedTuple):
    delimiter: str
    skip: int  # lines of title and header
    smiles: int  # columns
    name: int | None
    unread: tuple[str, ...] = ()  # skipped lines that are no header


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == _SPACE:
        # A CXSMILES extension stays with its SMILES.
        return re.findall(r"\S+(?:\s+\|[^|]*\|)?", line)
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _name_column(headings: list[str], smiles: int) -> int | None:
    for pattern in _NAME_HEADINGS:
        for column, heading in enumerate(headings):
            if column != smiles and pattern.fullmatch(heading.lower()[:80]):
                return column
    return None


def _layout(sample: list[str], delimiter: str) -> tuple[tuple[int, bool], _Columns]:
    """How the file reads with this delimiter, after its score: the SMILES found, and if it has a header."""
    rows = [_cells(line, delimiter) for line in sample]
    hits = [[i for i, cell in enumerate(row) if is_smiles(cell)] for row in rows]
    counts = Counter(chain.from_iterable(hits))
    for place, row in enumerate(rows):
        row = [cell.lstrip("# ") for cell in row if cell != "#" or delimiter != _SPACE]
        columns = [i for i, cell in enumerate(row) if _SMILES_HEADING.fullmatch(cell.lower()[:80])]
        if not columns or any(counts[i] > 1 for i in hits[place]):
            continue
        # Of several columns of SMILES, the one that keeps the stereochemistry.
        column = max(columns, key=lambda i: (counts[i] > 0, "iso" in row[i].lower()))
        below = rows[place + 1 : place + 2]
        is_title = any(_SMILES_HEADING.fullmatch(cell.lower()[:80]) for row in below for cell in row)
        if (
            (counts[column] or not (counts or " " in row[column]))
            and not is_title
            and not any(column in h for h in hits[:place])
        ):
            name = _name_column(row, column)
            measured = {i for data in below for i, cell in enumerate(data) if _DECIMAL.fullmatch(cell)}
            others = [i for i in range(max(len(row), 2)) if i not in {*columns, *measured}]
            name = others[0] if name is None and others else name
            return (counts[column], True), _Columns(delimiter, place + 1, column, name)
    # On a tie, the column of longer entries: a name such as "B" or "NO" is also a SMILES.
    sizes = {i: sum(len(row[i]) for row in rows if i < len(row)) for i in counts}
    column = max(counts, key=lambda i: (counts[i], i == 0 and delimiter == _SPACE, sizes[i]), default=0)
    # The first line may be a header in other words. One that could be a broken SMILES is a record.
    first = next((place for place, found in enumerate(hits) if column in found), 0)
    skip = 0
    while skip < first and not any(map(resembles_smiles, rows[skip][column : column + 1])):
        skip += 1
    name = _name_column(rows[skip - 1], column) if skip else None
    unread = tuple(line for line in sample[:skip] if name is None and not line.lstrip().startswith("#"))
    layout = _Columns(delimiter, skip, column, int(column == 0) if name is None else name, unread)
    return (counts[column], False), layout


def _split(lines: Iterable[str], *, sheet: bool) -> Iterator[Record]:
    filled = (line for line in lines if line.strip(' \t,;"'))
    sample = list(islice(filled, _SAMPLE))
    if not sample:
        return
    delimiters = [d for d in "\t,;|" if any(d in line for line in sample)]
    # Words of a sheet's cells are not columns, but a list may be parted by spaces.
    delimiters = (delimiters or [",", _SPACE]) if sheet else [*delimiters, _SPACE]
    (count, headed), layout = max((_layout(sample, d) for d in delimiters), key=lambda scored: scored[0])
    if sheet and not headed and 4 * count < len(sample):
        yield Record("", "", NO_COLUMN)
        return
    if not sheet:
        # In a list a title cannot be told from a bad first record, which must not vanish.
        yield from (_record(line, layout) for line in layout.unread)
    rows = chain(sample[layout.skip :], filled)
    for line in rows if layout.delimiter == _SPACE else _join_quoted(rows, layout.delimiter):
        if layout.skip and line == sample[layout.skip - 1]:
            continue  # the header again, where files were joined
        record = _record(line, layout)
        if not line.lstrip().startswith("#") or (layout.smiles and is_smiles(record.text)):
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


def _record(line: str, layout: _Columns) -> Record:
    cells = _cells(line, layout.delimiter)
    if layout.delimiter == _SPACE and layout.smiles == 0 and layout.name == 1:
        cells[1:] = [" ".join(cells[1:])]
    elif layout.smiles == 0 and len(cells) == 1 and cells[0]:
        return _record(cells[0], _Columns(_SPACE, 0, 0, 1))  # a row typed with spaces among tabs
    smiles, name = (
        cells[i] if i is not None and i < len(cells) else "" for i in (layout.smiles, layout.name)
    )
    return Record(name, smiles, "" if smiles else "the row has no SMILES")


def split_list(lines: Iterable[str]) -> Iterator[Record]:
    return _split(lines, sheet=False)


def split_sheet(lines: Iterable[str]) -> Iterator[Record]:
    return _split(lines, sheet=True)
