"""From a result file back to outcomes."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cagecore._core.columns import COLUMNS, COORDINATES, STRUCTURE
from cagecore._core.design import Counters, SearchProgress
from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage, Measures, Outcome, Substrate
from cagecore._results.format import COUNTERS
from cagecore._results.origin import Origin, StoredSet
from cagecore._results.source import Arrays, Source, as_rows

_BATCH_CAGES = 2000  # held in memory at once


def read_origin(source: Source) -> Origin:
    origin = Origin(*map(source.attribute, Origin._fields))
    with source.reading():
        json.loads(origin.settings)  # HDF5 keeps no checksum of text
    return origin


def stream_outcomes(source: Source) -> Iterator[Outcome]:
    """Every substrate of a file, in bounded memory."""
    for start, stop in batches(source.column("substrates/n_cages").tolist()):
        yield from outcomes_between(source, start, stop)


def batches(n_cages: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Ranges of substrates that are small enough to read at once."""
    start = load = 0
    for stop, count in enumerate(n_cages, 1):
        load += count + 1
        if load >= _BATCH_CAGES or stop == len(n_cages):
            yield start, stop
            start, load = stop, 0


def outcomes_between(source: Source, start: int, stop: int) -> list[Outcome]:
    origins = [Origin(**row) for row in source.rows("origins")]
    spans = source.column("spans/cages", start, stop)
    rows = source.rows("cages", spans[0, 0], spans[-1, 1])
    cages = _cages(source, spans[0, 0], rows)
    outcomes = []
    for row, guest, warnings, sets, (first, last) in zip(
        source.rows("substrates", start, stop),
        guests_between(source, start, stop),
        source.children("warnings", start, stop),
        source.children("sets", start, stop),
        (spans - spans[0, 0]).tolist(),
        strict=True,
    ):
        by_set = defaultdict(list)
        for index in range(first, last):
            by_set[rows[index]["set"]].append(cages[index])
        substrate = Substrate(
            **_pick(row, "name", "source", "record", "smiles", "formula", "charge"),
            guest=guest,
            warnings=tuple(warnings["text"]),
            reason="" if guest else row["reason"],
        )
        results = tuple(_set(result, by_set[result["set"]], origins) for result in as_rows(sets))
        outcomes.append(Outcome(substrate, row["status"], row["reason"], row["n_sets"], results))
    return outcomes


def guests_between(source: Source, start: int, stop: int) -> list[Molecule | None]:
    parts = (source.children(table, start, stop) for table in ("guest_atoms", "guest_bonds"))
    return [as_molecule(atoms, bonds) or None for atoms, bonds in zip(*parts, strict=True)]


def as_molecule(atoms: Arrays, bonds: Arrays) -> Molecule:
    return Molecule(
        atoms["number"].astype(np.int64),
        atoms["charge"].astype(np.int64),
        atoms["xyz"].astype(np.float64),
        np.concatenate([bonds["atoms"], bonds["order"][:, None]], axis=1, dtype=np.int64),
    )


def as_paths(paths: Arrays) -> tuple[tuple[int, ...], ...]:
    atoms = defaultdict(list)
    for path, atom in zip(paths["path"].tolist(), paths["atom"].tolist(), strict=True):
        atoms[path].append(atom)
    return tuple(map(tuple, atoms.values()))


def as_decoys(decoys: Arrays) -> dict[str, float]:
    return dict(zip(decoys["name"].tolist(), decoys["binding_energy"].tolist(), strict=True))


def _pick(row: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: row[name] for name in names}


def _set(row: dict[str, Any], cages: list[Cage], origins: list[Origin]) -> StoredSet:
    return StoredSet(
        **_pick(row, "n_hydrogen_patterns", "n_stacks", "n_trees", "search_seconds", "reason"),
        index=row["set"],
        cages=tuple(cages),
        progress=SearchProgress(row["stop"], row["lower_bound"], Counters(**_pick(row, *COUNTERS))),
        origin=origins[row["origin"]],
    )


def _cages(source: Source, start: int, rows: list[dict[str, Any]]) -> list[Cage]:
    tables = ("atoms", "bonds", "paths")
    parts = (source.children(table, start, start + len(rows)) for table in tables)
    return [
        Cage(
            **_pick(row, "smiles", "path_atoms", "nrmsd", "n_hydrogen_patterns", "n_stacks", "macrocycles"),
            molecule=as_molecule(atoms, bonds),
            paths=as_paths(paths),
            in_path=atoms["in_path"].copy(),
            measures=measures,
        )
        for row, measures, atoms, bonds, paths in zip(
            rows, _measures(source, start, rows), *parts, strict=True
        )
    ]


def _measures(source: Source, start: int, rows: list[dict[str, Any]]) -> Iterator[Measures]:
    stop = start + len(rows)
    measured = {
        name: column
        for name, column in COLUMNS.items()
        if column.group != STRUCTURE and column.stored != "never" and not source.lacks(f"cages/{name}")
    }
    del measured["refined"]  # it only says that there are relaxed coordinates
    shapes = {name: source.children(name, start, stop) for name in COORDINATES if source.count(name)}
    decoys = source.children("decoys", start, stop) if source.count("decoys") else None
    for n, row in enumerate(rows):
        yield Measures(
            {name: row[name] for name, column in measured.items() if not column.is_missing(row[name])},
            {name: xyz.astype(np.float64) for name, parts in shapes.items() if len(xyz := parts[n]["xyz"])},
            as_decoys(decoys[n]) if decoys else {},
        )
