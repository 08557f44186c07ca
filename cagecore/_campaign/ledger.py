"""What a run holds of each substrate, read from the journals' indexes without loading a result."""

import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cagecore._campaign.costs import StageName
from cagecore._campaign.journal import Stored, finished
from cagecore._campaign.run import Run, digest, write_whole
from cagecore._core.records import Status

_LISTING = "substrates.jsonl"


class Listed(NamedTuple):
    """One record of the input."""

    name: str
    source: str
    record: int
    digest: str

    @property
    def key(self) -> str:
        """A placement bears its substrate's name; a search does not, so it survives a renaming."""
        return digest([self.digest, self.name], 32)


class PlaceNote(NamedTuple):
    """The note on a placement has one of these for each conformer."""

    name: str
    status: Status
    reason: str
    n_layouts: int


class SearchNote(NamedTuple):
    n_cages: int
    reason: str
    search_seconds: float


class SetAccount(NamedTuple):
    key: str
    searched: Stored | None
    refined: Stored | None
    wants_refining: bool

    @property
    def is_done(self) -> bool:
        return self.searched is not None and not self.wants_refining


class Account(NamedTuple):
    """One conformer of one record, or the whole record while it has not been placed."""

    listed: Listed
    placed: Stored | None
    conformer: int = 0
    sets: tuple[SetAccount, ...] = ()

    @property
    def note(self) -> PlaceNote | None:
        return self.placed and PlaceNote(*self.placed.note[self.conformer])

    @property
    def is_done(self) -> bool:
        return self.placed is not None and all(account.is_done for account in self.sets)


def write_listing(run: Run, listing: Iterable[Listed]) -> None:
    write_whole(run.folder / _LISTING, "".join(json.dumps(listed) + "\n" for listed in listing).encode())


def accounts(run: Run) -> Iterator[Account]:
    """In the order of the input; none before the input has been read."""
    if not (run.folder / _LISTING).exists():
        return
    stored: dict[StageName, dict[str, Stored]] = {stage: finished(run.store(stage)) for stage in run.stages}

    def of_set(key: str) -> SetAccount:
        searched, refined = stored["search"].get(key), stored.get("refine", {}).get(key)
        has_cages = searched is not None and SearchNote(*searched.note).n_cages > 0
        return SetAccount(key, searched, refined, "refine" in stored and has_cages and refined is None)

    with (run.folder / _LISTING).open("rb") as lines:
        for listed in (Listed(*json.loads(line)) for line in lines):
            placed = stored["place"].get(listed.key)
            if placed is None:
                yield Account(listed, None)
                continue
            for conformer, note in enumerate(placed.note):
                keys = (f"{listed.digest}/{conformer}/{n}" for n in range(PlaceNote(*note).n_layouts))
                yield Account(listed, placed, conformer, tuple(map(of_set, keys)))
