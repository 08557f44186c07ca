"""Choosing rows of the cage table, reading only the columns that the choice depends on."""

import operator
import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.columns import COLUMNS
from cagecore._core.errors import CagecoreError
from cagecore._results.order import Lookup, hold_keys, hold_score
from cagecore._results.source import Source

DECOY = "decoy:"  # with a decoy's name, it stands for a column of that decoy's binding energies

_QUOTED = r"'[^']*'|\"[^\"]*\""
_CONDITION = re.compile(rf"\s*({DECOY}(?:{_QUOTED}|.+?)|\w+)\s*(<=|>=|==|!=|<|>|=)\s*(.*?)\s*", re.DOTALL)
_SORT_TERM = re.compile(rf"(?:^|,)\s*(-?{DECOY}(?:{_QUOTED})\s*(?=,|$)|[^,]*)")
_OPERATORS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt, "!=": operator.ne}
_TRUTH = {"true": "1", "yes": "1", "false": "0", "no": "0"}


def select(
    source: Source, substrate: str | None, top: int | None, where: Sequence[str], sort: str, overall: bool
) -> Ints:
    """The rows that meet every condition, in order. The arguments are those of `Results.best`."""
    if top is not None and top < 1:
        raise CagecoreError(f"top: {top} is less than 1")
    spans = source.column("spans/cages")
    if substrate is not None:
        spans = spans[[_substrate_row(source, substrate)]]
    start, stop = (spans[0, 0], spans[-1, 1]) if len(spans) else (0, 0)

    @cache
    def column(name: str) -> NDArray[Any]:
        if name.startswith(DECOY):
            return decoy_column(source, name)[start:stop]
        return hold_score(column) if _known(name) == "hold" else source.column(f"cages/{name}", start, stop)

    keep = np.ones(stop - start, bool)
    for condition in where:
        keep &= _meets(condition, column)
    rows = np.flatnonzero(keep)
    groups = np.zeros(len(rows), int) if overall else source.owners(rows + start)
    # The sort is stable and the rows are stored by rank, which therefore breaks ties.
    if overall or sort != "rank":
        keys = [key[rows] for term in [*_sort_terms(sort), "rank"] for key in _sort_keys(term, column)]
        rows = rows[np.lexsort([*reversed(keys), groups])]
    if top is not None:
        rows = rows[np.arange(len(rows)) - np.searchsorted(groups, groups) < top]
    return rows + start


def chosen_by_binding(source: Source) -> bool:
    """Whether the file's cages are recipes or given hosts, whose size says nothing of their worth."""
    return not (source.lacks("cages/precursors") and source.lacks("cages/host"))


def columns_named(where: Sequence[str], sort: str) -> list[str]:
    """The columns and orders that a valid query names."""
    conditions = (match[1] for match in map(_CONDITION.fullmatch, where) if match)
    return [_column_name(term.removeprefix("-")) for term in [*_sort_terms(sort), *conditions]]


def decoy_column(source: Source, column: str) -> Floats:
    """One decoy's binding energy in every cage of the file. NaN where it has none."""
    name, names = column.removeprefix(DECOY), source.column("decoys/name")
    found = np.flatnonzero(names == name)
    if not len(found):
        hint = _hint(name, list(set(names))) if len(names) else "; it was scored without `--decoys`"
        raise CagecoreError(f"{source.path}: no decoy is called {name!r}{hint}")
    ends = source.column("spans/decoys")[:, 1]
    energies = np.full(len(ends), np.nan)
    energies[np.searchsorted(ends, found, side="right")] = source.take("decoys/binding_energy", found)
    return energies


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


def _unquoted(text: str) -> str:
    return text[1:-1] if re.fullmatch(r"'.*'|\".*\"", text) else text


def _column_name(text: str) -> str:
    return DECOY + _unquoted(text.removeprefix(DECOY)) if text.startswith(DECOY) else text


def _meets(condition: str, column: Lookup) -> Bools:
    if not (match := _CONDITION.fullmatch(condition)):
        raise CagecoreError(f"where: {condition!r} is not a condition such as 'n_atoms<=100'")
    name, sign, text = _column_name(match[1]), match[2], match[3]
    values = column(name)
    compare = _OPERATORS.get(sign, operator.eq)
    if values.dtype == object:
        return compare(values, _unquoted(text))
    try:
        number = float(_TRUTH.get(text.lower(), text))
    except ValueError:
        raise CagecoreError(f"where: {name} must be compared with one number, not {text!r}") from None
    return compare(values, number) & ~missing(name, values)


def _sort_terms(sort: str) -> list[str]:
    return [term.strip() for term in _SORT_TERM.findall(sort)]


def _sort_keys(term: str, column: Lookup) -> list[NDArray[Any]]:
    """Ascending keys, the weightiest first. Rows with no value go last in either direction."""
    name = _column_name(term.removeprefix("-"))
    name = "binding_energy" if name == "binding" else name
    values = column(name)
    if name == "rank":
        keys = [column("n_atoms"), column("nrmsd")]
    elif name == "hold":
        keys = hold_keys(column)
    elif name == "selectivity":
        keys = [-values, column("binding_energy")]
    else:
        keys = [np.unique(values, return_inverse=True)[1] if values.dtype == object else values]
    if term.startswith("-"):
        keys = [-key.astype(float) for key in keys]
    return [missing(name, values), *keys]
