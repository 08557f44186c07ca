"""Excel workbooks, read by openpyxl."""

import csv
import io
import warnings
from collections.abc import Iterable, Iterator
from typing import IO

import openpyxl

from cagecore._core.errors import CagecoreError
from cagecore._substrates.entry import Record
from cagecore._substrates.formats.sheets import NO_COLUMN, split_sheet

_MOST_COLUMNS = 1000  # a formatted row can claim all of Excel's 16,384


def split_workbook(stream: IO[bytes]) -> Iterator[Record]:
    """The rows of every sheet that has a column of SMILES or InChI."""
    found = False
    for lines in _sheets(stream):
        for record in split_sheet(lines):
            if record.reason != NO_COLUMN:
                found = True
                yield record
    if not found:
        yield Record("", "", NO_COLUMN)


def _sheets(stream: IO[bytes]) -> Iterator[list[str]]:
    """Each sheet as lines of tab-separated values. A formula gives the value that Excel saved."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which do not matter here
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state a wrong size
            with warnings.catch_warnings(action="ignore"):
                lines = [_line(row[:_MOST_COLUMNS]) for row in sheet.iter_rows(values_only=True) if any(row)]
            yield lines
    except Exception as error:  # openpyxl has no error class for a bad file
        raise CagecoreError(f"a damaged workbook: {error}") from None


def _line(row: Iterable[object]) -> str:
    cells = ("" if value is None else " ".join(str(value).split()) for value in row)
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\t").writerow(cells)
    return text.getvalue()
