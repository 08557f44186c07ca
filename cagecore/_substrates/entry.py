"""A record on its way from a file to a guest."""

from dataclasses import dataclass
from typing import NamedTuple


class Record(NamedTuple):
    """What a format's splitter cuts from a file."""

    title: str
    text: str
    reason: str = ""  # set where the splitter can already tell that the record is bad


@dataclass(frozen=True)
class Entry:
    """One named record, not yet parsed."""

    name: str
    source: str
    record: int  # from 1
    digest: str  # of all that decides the guest, but not of where the record stands
    format: str
    text: str
    reason: str = ""
