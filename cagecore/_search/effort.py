"""How much work each effort buys. Work is counted, not timed, so results do not depend on the machine."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from cagecore._core.pool import Pool

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Effort:
    # By round, the attempts that each way of a link of the best trees is brought up to.
    attempts: tuple[int, ...]
    variants: int  # paths kept for each link
    nodes: int  # of the decomposition, for each chunk
    trees: int  # realised in the last round, beyond those needed to fill `keep`
    repairs: int  # attempts to re-solve a link that collides, for each way and length
    retries: int  # of trees that are lighter than the best cage but failed
    frames: int  # closed frames drafted
    polish: int  # attempts for each link of the best of those


EFFORTS = {
    "quick": Effort((12,), 4, nodes=2_000, trees=4, repairs=8, retries=0, frames=24, polish=300),
    "standard": Effort(
        (8, 32, 128, 384), 8, nodes=10_000, trees=24, repairs=16, retries=40, frames=96, polish=1200
    ),
    "thorough": Effort(
        (64, 1024, 8192), 16, nodes=50_000, trees=400, repairs=32, retries=400, frames=600, polish=5000
    ),
}
DEFAULT_MAX_LENGTH = 40


class Clock:
    """A pool that stops starting tasks at the time limit. Every rank learns of that from the results."""

    def __init__(self, pool: Pool, time_limit: float) -> None:
        self._pool, self._deadline = pool, time.monotonic() + time_limit
        self.expired = False

    def run(self, function: Callable[[T], R], tasks: Sequence[T]) -> list[tuple[T, R]]:
        """The tasks that were run, with their results."""

        def in_time(task: T) -> tuple[R] | None:
            return (function(task),) if time.monotonic() < self._deadline else None

        if len(tasks) < 2 and not self.expired:
            # Every rank does a lone task sooner than one could do it and tell the others.
            return [(task, function(task)) for task in tasks]
        results = self._pool.map(in_time, tasks)
        self.expired |= None in results
        return [(task, result[0]) for task, result in zip(tasks, results, strict=True) if result is not None]
