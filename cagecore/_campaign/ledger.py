"""How far a run has got with each substrate, read from the journals' indexes without loading a result."""

import json
import time
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from cagecore._campaign.journal import Stored, finished
from cagecore._campaign.keys import digest
from cagecore._campaign.outcome import Placement
from cagecore._campaign.run import Run, write_whole
from cagecore._campaign.stage import GuestStage, PlaceNote, SearchNote
from cagecore._campaign.stages import PLACE, SEARCH, STAGES, guest_stages_for
from cagecore._core.errors import CagecoreError

_LISTING = "substrates.jsonl"
# NFS may show a folder as it was up to a minute ago (acdirmax).
_NFS_DELAY_SECONDS = 90.0
_POLL_SECONDS = 2.0


class ListedRecord(NamedTuple):
    """One record of the input."""

    name: str
    source: str
    record: int
    digest: str

    @property
    def key(self) -> str:
        """A placement bears its substrate's name; a search does not, so it survives a renaming."""
        return digest([self.digest, self.name], 32)


class StoredPlacement(NamedTuple):
    """Where one conformer's placement lies, and the results of each stage that it has been through."""

    placed: Stored
    conformer: int
    results: dict[str, list[Stored]]

    def load(self) -> Placement:
        placement: Placement = self.placed.load()[self.conformer]
        for name, results in self.results.items():
            stage = STAGES[name]
            assert isinstance(stage, GuestStage)
            placement = stage.combine(placement, [stored.load() for stored in results])
        return placement


class SubstrateState(NamedTuple):
    """One conformer of one record, or the whole record while it has not been placed."""

    listed: ListedRecord
    stored: StoredPlacement | None = None
    waits_for: str | None = PLACE.name  # the first stage that lacks a result; None when all is done
    missing: Sequence[tuple[int, str]] = ()  # the number and key of each task that this stage lacks

    @property
    def placed(self) -> PlaceNote | None:
        return self.stored and PlaceNote(*self.stored.placed.note[self.stored.conformer])

    @property
    def searched(self) -> list[SearchNote]:
        return _search_notes(self.stored) if self.stored else []


def _search_notes(stored: StoredPlacement) -> list[SearchNote]:
    return [SearchNote(*result.note) for result in stored.results.get(SEARCH.name, ())]


def write_listing(run: Run, listing: Iterable[ListedRecord]) -> None:
    write_whole(run.folder / _LISTING, "".join(json.dumps(listed) + "\n" for listed in listing).encode())


def substrate_states(run: Run) -> Iterator[SubstrateState]:
    """In the order of the input; none before the input has been read."""
    if not (run.folder / _LISTING).exists():
        return
    placements = finished(run.store(PLACE.name))
    stores = [(stage, finished(run.store(stage.name))) for stage in guest_stages_for(run.settings)]

    def state(listed: ListedRecord, stored: StoredPlacement) -> SubstrateState:
        placed, stem = PlaceNote(*stored.placed.note[stored.conformer]), f"{listed.digest}/{stored.conformer}"
        for stage, store in stores:
            keys = [f"{stem}/{n}" for n in range(stage.count_tasks(placed, _search_notes(stored)))]
            if missing := [(n, key) for n, key in enumerate(keys) if key not in store]:
                return SubstrateState(listed, stored, stage.name, missing)
            stored.results[stage.name] = [store[key] for key in keys]
            # A task that crashed may be tried again, and what was built on its first result is then void.
            stem = digest([stem, [store[key].checksum for key in keys]], 32)
        return SubstrateState(listed, stored, None)

    with (run.folder / _LISTING).open("rb") as lines:
        for listed in (ListedRecord(*json.loads(line)) for line in lines):
            if record := placements.get(listed.key):
                for conformer in range(len(record.note)):
                    yield state(listed, StoredPlacement(record, conformer, {}))
            else:
                yield SubstrateState(listed)


def wait_for_results(run: Run, before: str | None = None) -> None:
    """Return when this machine sees all the results of the stages before `before`, or of all stages.

    Their jobs have ended, so whatever is missing is either hidden by a network file system or lost.
    """
    names = [stage.name for stage in run.stages]
    earlier = names[: names.index(before)] if before else names
    deadline = time.monotonic() + (0 if run.cores else _NFS_DELAY_SECONDS)
    while lost := _first_missing(run, earlier):
        if time.monotonic() >= deadline:
            raise CagecoreError(
                f"results for {lost} are gone from the store, or this machine cannot see them yet: "
                f"rerun, and if that fails too, delete {run.folder} and rerun"
            )
        _refresh_listings(run)
        time.sleep(_POLL_SECONDS)


def _first_missing(run: Run, stages: Sequence[str]) -> str:
    if not (run.folder / _LISTING).exists():
        return "all the substrates"
    return next((state.listed.name for state in substrate_states(run) if state.waits_for in stages), "")


def _refresh_listings(run: Run) -> None:
    """An NFS client reads a folder afresh once it has changed that folder itself."""
    stores = [run.store(stage.name) for stage in run.stages]
    for folder in (run.folder, *(folder for store in stores for folder in (*store.parents[1::-1], store))):
        with suppress(OSError):
            probe = folder / f".{uuid.uuid4().hex}"
            probe.touch()
            probe.unlink()
