"""Rows as a table, CSV or JSON. Whatever a name holds, it stays text."""

import csv
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, TextIO

Row = Mapping[str, Any]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
# A cell starts after a semicolon too, for a spreadsheet in a locale with decimal commas.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")


def one_line(text: str) -> str:
    """Line breaks and other control characters become their escapes, such as `\\n`."""
    return _CONTROL.sub(lambda match: ascii(match.group())[1:-1], text)


def write_csv(out: TextIO, names: Sequence[str], rows: Iterable[Row]) -> None:
    writer = csv.writer(out, lineterminator="\n")
    for cells in chain([names], ([row[name] for name in names] for row in rows)):
        writer.writerow([_FORMULA.sub(r"\1'", one_line(c)) if c and isinstance(c, str) else c for c in cells])


def write_json(out: TextIO, rows: Iterable[Row]) -> None:
    """A list with one object on each line."""
    out.write("[")
    for number, row in enumerate(rows):
        out.write(f"{',' if number else ''}\n{json.dumps(row)}")
    out.write("\n]\n")


def write_table(out: TextIO, names: Sequence[str], rows: Sequence[Row]) -> None:
    columns = []
    for name in names:
        cells = [one_line(name), *(cell_text(row[name]) for row in rows)]
        width = max(map(len, cells))
        is_text = any(isinstance(row[name], str) for row in rows)
        columns.append([cell.ljust(width) if is_text else cell.rjust(width) for cell in cells])
    out.writelines("  ".join(line).rstrip() + "\n" for line in zip(*columns, strict=True))


def cell_text(value: Any) -> str:
    if value is None:
        return "-"
    return f"{value:.2f}" if isinstance(value, float) else one_line(str(value))
