"""What every task of a campaign is given, beside its own subject."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cagecore._core.cache import Cache, MemoryCache
from cagecore._core.pool import Pool, SerialPool
from cagecore._core.records import Substrate
from cagecore._core.settings import Settings


@dataclass(frozen=True)
class Context:
    """`Context(settings)` alone runs a task in this process."""

    settings: Settings
    pool: Pool = field(default_factory=SerialPool)  # the ranks that share this task
    cache: Cache = field(default_factory=MemoryCache)  # shared by the whole campaign
    # The molecules that the settings of these names point to. Each has its `guest`, and a distinct name.
    decoys: Sequence[Substrate] = ()
    hosts: Sequence[Substrate] = ()
    blocks: Sequence[Substrate] = ()
