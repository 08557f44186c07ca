"""A round: kinds of work that share one call of the pool, so that the ranks wait once for all of them."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from itertools import accumulate
from operator import itemgetter
from typing import Any, NamedTuple

from cagecore._generators.clock import Clock


class Work(NamedTuple):
    """Tasks 0 to `n_tasks` - 1. `run` changes no state, and `take` gets the results on every rank."""

    n_tasks: int
    run: Callable[[int], Any]
    take: Callable[[list[tuple[int, Any]]], None]  # each task that was run in time, with its result


def run_round(clock: Clock, *works: Work) -> None:
    """The works are started and taken in order, so the one with the longest tasks should be first."""
    starts = list(accumulate((work.n_tasks for work in works), initial=0))

    def run(task: int) -> Any:
        which = bisect_right(starts, task) - 1
        return works[which].run(task - starts[which])

    results = clock.run(run, range(starts[-1]))
    cuts = [bisect_left(results, start, key=itemgetter(0)) for start in starts]
    for work, start, first, stop in zip(works, starts, cuts, cuts[1:], strict=False):
        if work.n_tasks:
            work.take([(task - start, result) for task, result in results[first:stop]])
