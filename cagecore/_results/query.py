"""Choosing rows of the cage table, reading only the columns that the choice depends on."""

import operator
import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagecore._core.arrays import Bools, Ints
from cagecore._core.columns import COLUMNS
from cagecore._core.errors import CagecoreError
from cagecore._results.order import Lookup, hold_keys, hold_score
from cagecore._results.source import Source

_CONDITION = re.compile(r"\s*(\w+)\s*(<=|>=|==|!=|<|>|=)\s*(.*?)\s*", re.DOTALL)
_OPERATORS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt, "!=": operator.ne}
_TRUTH = {"true": "1", "yes": "1", "false": "0", "no": "0"}


def select(
    source: Source, substrate: str | None, top: int | None, where: Sequence[str], sort: str, overall: bool
) -> Ints:
    """The rows that meet every condition, in order."""
    if top is not None and top < 1:
        raise CagecoreError(f"top: {top} is less than 1")
    spans = source.column("spans/cages")
    if substrate is not None:
        spans = spans[[_substrate_row(source, substrate)]]
    start, stop = (spans[0, 0], spans[-1, 1]) if len(spans) else (0, 0)

    @cache
    def column(name: str) -> NDArray[Any]:
        return hold_score(column) if name == "hold" else source.column(f"cages/{name}", start, stop)

    keep = np.ones(stop - start, bool)
    for condition in where:
        keep &= _meets(condition, column)
    rows = np.flatnonzero(keep)
    groups = np.zeros(len(rows), int) if overall else source.owners(rows + start)
    # The sort is stable and the rows are stored by rank, which therefore breaks ties.
    if overall or sort != "rank":
        keys = [key[rows] for term in [*sort.split(","), "rank"] for key in _sort_keys(term.strip(), column)]
        rows = rows[np.lexsort([*reversed(keys), groups])]
    if top is not None:
        rows = rows[np.arange(len(rows)) - np.searchsorted(groups, groups) < top]
    return rows + start


def missing(name: str, values: NDArray[Any]) -> Bools:
    """Where a column of numbers has no value. Empty text and false are values like any other."""
    if values.dtype.kind == "f":
        return np.isnan(values)
    return values == COLUMNS[name].missing if values.dtype.kind == "i" else np.zeros(len(values), bool)


def _substrate_row(source: Source, name: str) -> int:
    names = source.column("substrates/name").tolist()
    if name not in names:
        raise CagecoreError(f"{source.path}: no substrate is called {name!r}{_hint(name, names)}")
    return names.index(name)


def _hint(word: str, choices: Sequence[str]) -> str:
    close = [choice for choice in choices if choice.lower() == word.lower()]
    close = close or get_close_matches(word, choices, n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def _known(name: str) -> str:
    if name not in COLUMNS:
        hint = _hint(name, list(COLUMNS)) or f"; the columns are {', '.join(COLUMNS)}"
        raise CagecoreError(f"no column is called {name!r}{hint}")
    return name


def _meets(condition: str, column: Lookup) -> Bools:
    if not (match := _CONDITION.fullmatch(condition)):
        raise CagecoreError(f"where: {condition!r} is not a condition such as 'n_atoms<=100'")
    name, sign, text = match.groups()
    values = column(_known(name))
    compare = _OPERATORS.get(sign, operator.eq)
    if values.dtype == object:
        return compare(values, text[1:-1] if re.fullmatch(r"'.*'|\".*\"", text) else text)
    try:
        number = float(_TRUTH.get(text.lower(), text))
    except ValueError:
        raise CagecoreError(f"where: {name} must be compared with one number, not {text!r}") from None
    return compare(values, number) & ~missing(name, values)


def _sort_keys(term: str, column: Lookup) -> list[NDArray[Any]]:
    """Ascending keys, the weightiest first. Rows with no value go last in either direction."""
    name = _known(term.removeprefix("-"))
    if name == "rank":
        keys = [column("n_atoms"), column("nrmsd")]
    elif name == "hold":
        keys = hold_keys(column)
    else:
        values = column(name)
        keys = [np.unique(values, return_inverse=True)[1] if values.dtype == object else values]
    if term.startswith("-"):
        keys = [-key.astype(float) for key in keys]
    return [missing(name, column(name)), *keys]
