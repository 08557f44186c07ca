"""What became of each substrate, read without touching a coordinate."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cagecore._results.source import Source, as_rows

_LEAST_COMPLETE_FIRST = ("failed", "time_limit", "max_cages", "effort", "exhausted")
_NUMBER, _QUOTED = re.compile(r"\b\d+(\.\d+)?\b"), re.compile(r"\B'.*?'\B")


@dataclass(frozen=True)
class SubstrateStatus:
    """The outcome for one substrate. `status` is `ok` when it has a cage."""

    substrate: str
    status: str
    reason: str = ""
    n_cages: int = 0
    search_seconds: float = 0.0
    path_atoms: int | None = None  # of the cage of rank 1
    lower_bound: int | None = None  # on `path_atoms` for that cage's set, from heuristic path lengths
    stop: str = ""  # how the least complete of its searches ended
    n_sets: float = 0.0
    source: str = ""
    record: int = 0
    warnings: tuple[str, ...] = ()
    sets: tuple[dict[str, Any], ...] = ()  # a row of the `sets` table for each search


def read_status(path: str | Path) -> list[SubstrateStatus]:
    with Source(path) as source:
        return status_of(source)


def status_of(source: Source) -> list[SubstrateStatus]:
    count = source.count("substrates")
    path_atoms, lower_bounds = source.column("cages/path_atoms"), source.column("cages/lower_bound")
    statuses = []
    for row, warnings, table, best in zip(
        source.rows("substrates"),
        source.children("warnings", 0, count),
        source.children("sets", 0, count),
        source.column("spans/cages")[:, 0].tolist(),
        strict=True,
    ):
        sets = as_rows(table)
        for result in sets:
            result["lower_bound"] = _count(result["lower_bound"])
        stops = {result["stop"] for result in sets}
        statuses.append(
            SubstrateStatus(
                row["name"],
                **{key: row[key] for key in ("status", "reason", "n_cages", "n_sets", "source", "record")},
                search_seconds=sum((result["search_seconds"] for result in sets), 0.0),
                path_atoms=_count(path_atoms[best]) if row["n_cages"] else None,
                lower_bound=_count(lower_bounds[best]) if row["n_cages"] else None,
                stop=next((stop for stop in _LEAST_COMPLETE_FIRST if stop in stops), ""),
                warnings=tuple(warnings["text"]),
                sets=tuple(sets),
            )
        )
    return statuses


def count_reasons(statuses: Iterable[SubstrateStatus]) -> list[tuple[int, str, str]]:
    """Count, status and reason, commonest first. Reasons that differ only in numbers or quotes are one."""
    groups: dict[tuple[str, str], Counter[str]] = {}
    for status in statuses:
        if status.status != "ok" and status.reason:
            general = _NUMBER.sub("N", _QUOTED.sub("'...'", status.reason))
            groups.setdefault((status.status, general), Counter())[status.reason] += 1
    counted = [
        (reasons.total(), status, next(iter(reasons)) if len(reasons) == 1 else general)
        for (status, general), reasons in groups.items()
    ]
    return sorted(counted, key=lambda item: -item[0])


def _count(stored: int) -> int | None:
    return None if stored < 0 else int(stored)
