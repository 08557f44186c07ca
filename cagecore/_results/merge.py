"""Joining result files, in time linear in their size. Only an index of the substrates stays in memory."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cagecore._core.columns import COLUMNS
from cagecore._core.errors import CagecoreError
from cagecore._core.progress import progress_bar
from cagecore._core.records import Cage, Outcome, SetResult, with_measures
from cagecore._results.origin import Origin
from cagecore._results.reader import batches, outcomes_between, read_origin
from cagecore._results.source import Source, runs
from cagecore._results.writer import write_with_origin

_MOST_TELLING_FIRST = ("ok", "failed", "no_binding", "no_cage", "too_few_patterns", "unreadable")
_Identity = tuple[str, str, bytes]


@dataclass(slots=True)
class _Parts:
    """Where the parts of one substrate are."""

    name: str
    guest_hash: int
    n_cages: int = 0
    places: list[tuple[int, int]] = field(default_factory=list)  # file and row


def merge(paths: Iterable[str | Path], output: str | Path, *, progress: bool = False) -> None:
    """Join result files of one model into `output`, which may be one of them.

    Substrates with the same name and guest become one, and their cages are ranked together.
    """
    files = list(paths)
    origin, entries = _index(files)
    with progress_bar("Merging", "substrates", len(entries), show=progress) as bar:

        def outcomes() -> Iterator[Outcome]:
            for start, stop in batches([entry.n_cages for entry in entries]):
                yield from _read(files, entries[start:stop])
                bar.update(stop - start)

        write_with_origin(output, outcomes(), origin)


def join_outcomes(parts: Sequence[Outcome]) -> Outcome:
    """One outcome from several of the same substrate."""
    status = min((part.status for part in parts), key=_MOST_TELLING_FIRST.index)
    reasons = dict.fromkeys(part.reason for part in parts if part.status == status and part.reason)
    substrate = next((part for part in parts if part.substrate.guest), parts[0]).substrate
    cages = [cage for part in parts for result in part.sets for cage in result.cages]
    if len(parts) > 1 and len(solvents := {cage.measures.value("solvent") for cage in cages} - {""}) > 1:
        note = f"merged from scores in {' and '.join(sorted(solvents))}; each cage keeps only one"
        substrate = replace(substrate, warnings=tuple(dict.fromkeys([*substrate.warnings, note])))
    return Outcome(
        substrate,
        status,
        "; ".join(reasons),
        max(part.n_sets for part in parts),
        _join_sets([result for part in parts for result in part.sets]),
    )


def _join_sets(results: list[SetResult]) -> tuple[SetResult, ...]:
    """Where two searches bear one number, the later gets a new one unless it only repeats cages."""
    joined: dict[int, SetResult] = {}
    free = max((result.index for result in results), default=0) + 1
    measured: dict[_Identity, Cage] = {}
    for cage in (cage for result in results for cage in result.cages):
        identity = _identity(cage)
        measured[identity] = _join_copies(measured[identity], cage) if identity in measured else cage
    seen: set[_Identity] = set()
    for result in results:
        cages = {_identity(cage): cage for cage in result.cages}
        index = result.index
        if index in joined and seen.issuperset(cages):
            continue
        if index in joined and joined[index].cages:
            index, free = free, free + 1
        complete = (replace(cage, measures=measured[identity].measures) for identity, cage in cages.items())
        joined[index] = replace(result, index=index, cages=tuple(complete))
        seen.update(cages)
    return tuple(joined.values())


def _identity(cage: Cage) -> _Identity:
    return cage.smiles, cage.measures.value("host"), cage.molecule.xyz.tobytes()


def _join_copies(earlier: Cage, later: Cage) -> Cage:
    """Each group of measures comes whole from the later copy, unless that lacks it or failed at it."""
    for group in dict.fromkeys(COLUMNS[name].group for name in later.measures.values):
        old, new = earlier.measures.of_group(group), later.measures.of_group(group)
        if new.coordinates or not old.coordinates:
            earlier = with_measures(earlier, group, new)
    return earlier


def _index(files: list[str | Path]) -> tuple[Origin, list[_Parts]]:
    if not files:
        raise CagecoreError("there is no result file to merge")
    with Source(files[0]) as source:
        origin, model = read_origin(source), source.attribute("model")
    entries: list[_Parts] = []
    by_name: dict[str, list[_Parts]] = defaultdict(list)
    for number, path in enumerate(files):
        with Source(path) as source:
            if (other := source.attribute("model")) != model:
                raise CagecoreError(f"{path}: cannot mix its model {other!r} with {model!r} of {files[0]}")
            columns = [source.column(f"substrates/{k}").tolist() for k in ("name", "guest_hash", "n_cages")]
        for row, (name, guest, n_cages) in enumerate(zip(*columns, strict=True)):
            # A record that has no guest, since it failed, is the same substrate as its namesake.
            entry = next((e for e in by_name[name] if e.guest_hash in (guest, 0) or not guest), None)
            if entry is None:
                entries.append(entry := _Parts(name, guest))
                by_name[name].append(entry)
            entry.guest_hash = entry.guest_hash or guest
            entry.n_cages += n_cages
            entry.places.append((number, row))
    _rename_namesakes(by_name)
    return origin, entries


def _rename_namesakes(by_name: dict[str, list[_Parts]]) -> None:
    for name, namesakes in by_name.items():
        number = 2
        for entry in namesakes[1:]:
            while f"{name}_{number}" in by_name:
                number += 1
            entry.name, number = f"{name}_{number}", number + 1


def _read(files: list[str | Path], entries: list[_Parts]) -> Iterator[Outcome]:
    """Open each file once for a batch, and one at a time, since there may be thousands."""
    rows = defaultdict(list)
    for entry in entries:
        for number, row in entry.places:
            rows[number].append(row)
    parts = {}
    for number, wanted in rows.items():
        with Source(files[number]) as source:
            for run in runs(np.sort(wanted)):
                for row, outcome in enumerate(outcomes_between(source, run[0], run[-1] + 1), run[0]):
                    parts[number, row] = outcome
    for entry in entries:
        outcome = join_outcomes([parts[place] for place in entry.places])
        if (old := outcome.substrate).name != entry.name:
            note = f"renamed on merging, since another guest is called {old.name}"
            outcome = replace(
                outcome, substrate=replace(old, name=entry.name, warnings=(*old.warnings, note))
            )
        yield outcome
