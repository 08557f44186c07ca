"""Lists of SMILES or InChI, and CSV or TSV sheets with a column of them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from cagecore._substrates.elements import NUMBERS
from cagecore._substrates.entry import Record
from cagecore._substrates.formats import inchi
from cagecore._substrates.formats.smiles import is_line_notation, resembles_smiles

NO_COLUMN = "no column of SMILES or InChI was found"
_SAMPLE = 40  # lines that decide how a file is laid out
_SPACE = " "
_SMILES_HEADING = re.compile(
    r"(?:.*[^a-z])?(?:iso|cx|can|canonical|isomeric|connectivity)?smiles?(?:[^a-z]+[a-z]*[^a-z]*|string)?|smi|structure"
    r"|(?:.*[^a-z])?(?:std)?inchi(?:[ _]?(?:string|code))?"
)
_NO_CONTENT = re.compile(r'[ \t,;"]*|```\w*\s*')  # empty cells, or the fence of a block copied from Markdown
_DECIMAL_OR_DATE = re.compile(r"-?\d*[.,]\d+|\d{4}-[01]\d-[0-3]\d")
# A CXSMILES extension, by how its fields begin. A cell between two bars begins otherwise.
_EXTENSION = re.compile(
    r"(?<=\S)(?:[ \t]+|(?=\|[&o]\d+:\d))(\|(?:[$(]|r(?=[,|])|[&o^]\d+:|[A-Za-z@]{1,3}:|atomProp:)[^|]*\|)"
)
_COORDINATES = re.compile(r"(?:[\s,;]+[-+]?\d*\.\d{3,}){3}")
# Delimiters within one cell are hidden as private-use characters while a line is cut.
_DELIMITERS = "\t,;|"
_HIDDEN = "\ue000\ue001\ue002\ue003\ue004"
_HIDE, _SHOW = str.maketrans(_DELIMITERS + " ", _HIDDEN), str.maketrans(_HIDDEN, _DELIMITERS + " ")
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


def _protect(line: str) -> str:
    """Hide the delimiters that belong to a CXSMILES extension, or to an InChI that is not quoted."""
    if "|" in line:
        line = _EXTENSION.sub(lambda match: f" {match[1]}".translate(_HIDE), line)
    if inchi.PREFIX in line:
        line = re.sub(r'(?<!")InChI=[^\s"|]+', lambda match: _protect_inchi(match[0]), line)
    return line


def _protect_inchi(text: str) -> str:
    """`text` is an InChI, perhaps followed by further cells."""
    ends = [len(text), *(match.start() for match in reversed(list(re.finditer("[,;]", text))))]
    fitting = (end for end in ends[:_SAMPLE] if text[end - 1] not in ",;" and inchi.is_exact(text[:end]))
    end = next(fitting, len(text)) if len(ends) > 1 else 0
    return text[:end].translate(_HIDE) + text[end:]


def _cells(line: str, delimiter: str) -> list[str]:
    """Of a line that has passed `_protect`."""
    if delimiter == _SPACE:
        cells = re.findall(r"\S+(?:\s+\|[^|]*\|)?", line)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    return [cell.translate(_SHOW).strip() for cell in cells]


def _name_column(headings: list[str], smiles: int) -> int | None:
    for pattern in _NAME_HEADINGS:
        for column, heading in enumerate(headings):
            if column != smiles and pattern.fullmatch(heading.lower()[:80]):
                return column
    return None


def _find_columns(sample: list[str], delimiter: str) -> tuple[tuple[int, bool], _Columns]:
    """A score for this delimiter (the SMILES found, and whether there is a header), and its columns."""
    rows = [_cells(line, delimiter) for line in sample]
    hits = [[i for i, cell in enumerate(row) if is_line_notation(cell)] for row in rows]
    counts = Counter(chain.from_iterable(hits))
    for place, row in enumerate(rows):
        row = [cell.lstrip("# ") for cell in row if cell != "#" or delimiter != _SPACE]
        columns = [i for i, cell in enumerate(row) if _SMILES_HEADING.fullmatch(cell.lower()[:80])]
        if not columns or any(counts[i] > 1 for i in hits[place]):
            continue
        # Of several columns of SMILES, the one that keeps the tautomer and the stereochemistry.
        column = max(
            columns, key=lambda i: (counts[i] > 0, "inchi" not in row[i].lower(), "iso" in row[i].lower())
        )
        below = rows[place + 1 : place + 2]
        is_title = any(_SMILES_HEADING.fullmatch(cell.lower()[:80]) for row in below for cell in row)
        if (
            (counts[column] or not (counts or " " in row[column]))
            and not is_title
            and not any(column in h for h in hits[:place])
        ):
            name = _name_column(row, column)
            measured = {
                i for data in below for i, cell in enumerate(data) if _DECIMAL_OR_DATE.fullmatch(cell)
            }
            others = [i for i in range(max(len(row), 2)) if i not in {*columns, *measured}]
            name = others[0] if name is None and others else name
            return (counts[column], True), _Columns(delimiter, place + 1, column, name)
    # On a tie, the column of longer entries: a name such as "B" or "NO" is also a SMILES.
    sizes = {
        i: sum(len(row[i]) for row in rows if i < len(row) and inchi.PREFIX not in row[i]) for i in counts
    }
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
    filled = (_protect(line) for line in lines if not _NO_CONTENT.fullmatch(line))
    sample = list(islice(filled, _SAMPLE))
    if not sample:
        return
    delimiters = [d for d in _DELIMITERS if any(d in line for line in sample)]
    # Words of a sheet's cells are not columns, but a list may be parted by spaces.
    delimiters = (delimiters or [",", _SPACE]) if sheet else [*delimiters, _SPACE]
    (count, headed), layout = max(
        (_find_columns(sample, d) for d in delimiters), key=lambda scored: scored[0]
    )
    if not headed and _lists_atoms(sample):
        yield Record(
            "", "", "it looks like atoms and their coordinates, not SMILES: save it as XYZ, SDF or mol2"
        )
        return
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
        if not line.lstrip().startswith("#") or (layout.smiles and is_line_notation(record.text)):
            yield record


def _lists_atoms(sample: list[str]) -> bool:
    """Whether lines have an element and three coordinates. As SMILES, C and O would be methane and water."""
    atoms = [
        line
        for line in sample
        if _COORDINATES.search(f" {line}") and any(word in NUMBERS for word in re.split(r"[\s,;]+", line))
    ]
    molecules = [line for line in sample if re.search(r"(?<![^\s,;])(?:C[CO(]|c1|InChI=)", line)]
    return len(atoms) > max(len(molecules), 1)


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
        return _record(_protect(cells[0]), _Columns(_SPACE, 0, 0, 1))  # a row typed with spaces among tabs
    smiles, name = (
        cells[i] if i is not None and i < len(cells) else "" for i in (layout.smiles, layout.name)
    )
    smiles = smiles or next((cell for cell in cells if cell.startswith(inchi.PREFIX)), "")
    return Record(name, smiles, "" if smiles else "the row has no SMILES")


def split_list(lines: Iterable[str]) -> Iterator[Record]:
    return _split(lines, sheet=False)


def split_sheet(lines: Iterable[str]) -> Iterator[Record]:
    return _split(lines, sheet=True)
