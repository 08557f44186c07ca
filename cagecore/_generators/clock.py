"""The time limit of a search, read so that all the ranks agree on it."""

import time
from collections.abc import Callable, Sequence
from types import EllipsisType
from typing import TypeVar

from cagecore._core.pool import Pool

T = TypeVar("T")
R = TypeVar("R")


class Clock:
    """A pool that stops starting tasks at the time limit. Every rank learns of that from the results."""

    def __init__(self, pool: Pool, time_limit: float) -> None:
        self._pool, self._deadline = pool, time.monotonic() + time_limit
        self.expired = False

    def run(self, function: Callable[[T], R], tasks: Sequence[T]) -> list[tuple[T, R]]:
        """The tasks that were run, with their results."""

        def in_time(task: T) -> R | EllipsisType:
            return function(task) if time.monotonic() < self._deadline else ...

        if not tasks:
            return []
        # Even a lone task runs on one rank only: unlike processors may round it differently.
        results = self._pool.map(in_time, tasks)
        done = [(task, result) for task, result in zip(tasks, results, strict=True) if result is not ...]
        self.expired |= len(done) < len(tasks)
        return done
