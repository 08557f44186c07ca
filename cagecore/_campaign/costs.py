"""What tasks are expected to cost, and the jobs and Slurm requests that follow from it."""

import math
from typing import NamedTuple

from cagecore._core.settings import Settings, cages_to_keep
from cagecore._generators.table import PAIR_SECONDS, generator_for

# Core-seconds, rounded up from the example guests and the NCI list on one core of an AMD EPYC.
_PLACE = 0.2  # for a conformer
_REFINE_PER_CAGE = 2.0
_REFINE_GROWTH = 2.5  # the power of a cage's size by which its refinement grows
_XTB_FACTOR = 3.5
_HOST = {"quick": 5.0, "standard": 20.0, "thorough": 100.0}  # to search an empty host of 150 atoms
_MERGE_PER_CAGE = 0.001
_SCAN_BYTES_PER_SECOND = 1e6

_MEMORY_MB = 1000
_LEDGER_MB_PER_SET = 0.002
_SCAN_MB_PER_BYTE = 1e-5  # generous, since the input may be gzipped
_START_MINUTES = 10  # covers a slow file system, and compiling for another kind of processor
_MARGIN = 3
_MOST_ROOM_SECONDS = 3600

# Shorter jobs would spend too much of their time on starting.
_SHORTEST_JOB_SECONDS = {"local": 5.0, "cluster": 60.0}
_CLUSTER_SLOTS = 32
_MOST_DOUBLINGS = 2  # of a retry's requests: a job may be preempted any number of times


def place_seconds(settings: Settings, n_decoys: int) -> float:
    return _PLACE * settings.conformers


def conformers_seconds(settings: Settings, n_decoys: int) -> float:
    return (_HOST if settings.host else PAIR_SECONDS)[settings.effort]


def search_seconds(settings: Settings, n_decoys: int) -> float:
    generator = generator_for(settings)
    pairs = cages_to_keep(settings) * n_decoys if generator.scored else 0
    return generator.seconds(settings) + pairs * PAIR_SECONDS[settings.effort]


def refine_seconds(settings: Settings, n_decoys: int) -> float:
    size = max(1, (settings.macrocycles or 0) / 2)  # beside a bicyclic cage
    per_cage = _REFINE_PER_CAGE * size**_REFINE_GROWTH * (_XTB_FACTOR if settings.xtb else 1)
    return per_cage * settings.sets * cages_to_keep(settings)


def bind_seconds(settings: Settings, n_decoys: int) -> float:
    n_cages = min(settings.bind_top, settings.sets * cages_to_keep(settings))
    return n_cages * (_HOST[settings.effort] + (1 + n_decoys) * PAIR_SECONDS[settings.effort])


def hang_seconds(task_seconds: float, settings: Settings) -> int:
    """A task that takes this long is taken to hang."""
    return min(math.ceil(2 * settings.time_limit + 20 * task_seconds + 300), 2**31 - 1)


def count_jobs(n_tasks: int, seconds: float, job_minutes: float, slots: int | None) -> int:
    """Jobs for tasks that would take one job `seconds`. `slots` jobs run at once here; None is a cluster.

    The tasks are spread as far as is worth a job's start, and so that no job is longer than `job_minutes`.

    >>> count_jobs(18, 18.0, 20, None), count_jobs(300, 300.0, 20, None), count_jobs(300_000, 3e5, 20, None)
    (1, 5, 250)
    """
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
        return math.ceil(_START_MINUTES + seconds / 60) * 2 ** min(attempt - 1, _MOST_DOUBLINGS)

    def mb_per_rank(self, attempt: int) -> int:
        return math.ceil(_MEMORY_MB + self.mb) * 2 ** min(attempt - 1, _MOST_DOUBLINGS)


def scan_need(input_bytes: int) -> Need:
    return Need(input_bytes / _SCAN_BYTES_PER_SECOND, input_bytes * _SCAN_MB_PER_BYTE)


def merge_need(n_substrates: int, settings: Settings) -> Need:
    n_sets = n_substrates * settings.conformers * settings.sets
    return Need(n_sets * cages_to_keep(settings) * _MERGE_PER_CAGE, n_sets * _LEDGER_MB_PER_SET)
