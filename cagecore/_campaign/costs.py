"""What tasks are expected to cost, and the jobs and Slurm requests that follow from it."""

import math
from typing import Literal, NamedTuple

from cagecore._core.settings import Settings, cages_to_keep

StageName = Literal["place", "search", "refine"]

# Core-seconds to place a substrate, and to search a set.
_PLACE = 0.2
_SEARCH = {"quick": 0.2, "standard": 2.0, "thorough": 20.0}
_PHYSICAL_FACTOR = 8.0
_REFINE_PER_CAGE = 2.0
_REFINE_GROWTH = 2.5  # the power of a cage's size by which its refinement grows
_XTB_FACTOR = 3.5
_MERGE_PER_CAGE = 0.001
_SCAN_BYTES_PER_SECOND = 1e6

_MEMORY_MB = 1000
_LEDGER_MB_PER_SET = 0.002
_SCAN_MB_PER_BYTE = 1e-5  # generous, since the input may be gzipped
_START_MINUTES = 10  # covers a slow file system, and compiling for another kind of processor
_MARGIN = 3
_MOST_ROOM_SECONDS = 3600

_UNPACKED_TASKS = 24
_SHORTEST_JOB_SECONDS = {"local": 5.0, "cluster": 60.0}
_CLUSTER_SLOTS = 32


def task_seconds(stage: StageName, settings: Settings) -> float:
    if stage == "place":
        return _PLACE * settings.conformers
    size = max(1, (settings.macrocycles or 0) / 2)  # beside a bicyclic cage
    if stage == "refine":
        return (
            _REFINE_PER_CAGE
            * size**_REFINE_GROWTH
            * cages_to_keep(settings)
            * (_XTB_FACTOR if settings.xtb else 1)
        )
    if settings.strategy == "paper":
        return settings.time_limit  # on most real sets nothing else stops it
    factor = _PHYSICAL_FACTOR * size if settings.model == "physical" else 1
    return min(_SEARCH[settings.effort] * factor, settings.time_limit)


def hang_seconds(stage: StageName, settings: Settings) -> int:
    """A task that takes this long is taken to hang."""
    return min(math.ceil(2 * settings.time_limit + 20 * task_seconds(stage, settings) + 300), 2**31 - 1)


def count_jobs(n_tasks: int, seconds: float, job_minutes: float, slots: int | None) -> int:
    """Jobs for tasks that would take one job `seconds`. `slots` jobs run at once here; None is a cluster.

    Few tasks get a job each. More are spread as far as is worth a job's start, up to `job_minutes` each.

    >>> count_jobs(18, 18.0, 20, None), count_jobs(300, 300.0, 20, None), count_jobs(300_000, 3e5, 20, None)
    (18, 5, 250)
    """
    if n_tasks <= _UNPACKED_TASKS:
        return n_tasks
    worthwhile = math.ceil(seconds / _SHORTEST_JOB_SECONDS["local" if slots else "cluster"])
    count = max(math.ceil(seconds / (60 * job_minutes)), min(slots or _CLUSTER_SLOTS, worthwhile))
    if slots and count > slots:
        count += -count % slots  # so that no core idles through the last round
    return min(count, n_tasks)


class Need(NamedTuple):
    """What a job is expected to take, beyond its start."""

    seconds: float = 0.0
    mb: float = 0.0
    hang_seconds: float = 0.0

    def minutes(self, attempt: int) -> int:
        # A retry has room to find out that a task hangs. A first request is short, to start sooner.
        room = min(self.hang_seconds, _MOST_ROOM_SECONDS) if attempt > 1 else 0
        seconds = _MARGIN * self.seconds + room
        return math.ceil(_START_MINUTES + seconds / 60) * 2 ** (attempt - 1)

    def mb_per_rank(self, attempt: int) -> int:
        return math.ceil(_MEMORY_MB + self.mb) * 2 ** (attempt - 1)


def scan_need(input_bytes: int) -> Need:
    return Need(input_bytes / _SCAN_BYTES_PER_SECOND, input_bytes * _SCAN_MB_PER_BYTE)


def merge_need(n_substrates: int, settings: Settings) -> Need:
    n_sets = n_substrates * settings.conformers * settings.sets
    return Need(n_sets * cages_to_keep(settings) * _MERGE_PER_CAGE, n_sets * _LEDGER_MB_PER_SET)
