"""Spreading a stage's tasks over the ranks, such that one task's fault does not stop the others."""

import traceback
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from cagecore._campaign import stages
from cagecore._campaign.ranks import OneRank, Ranks, abort_if_alone
from cagecore._core.errors import CagecoreError
from cagecore._core.pool import Pool
from cagecore._core.settings import Settings

T = TypeVar("T")
R = TypeVar("R")

# With this many tasks for each rank, giving each a task of its own wastes less than sharing every task.
_TASKS_PER_RANK = 8


class Stage(NamedTuple, Generic[T, R]):
    work: Callable[[T, Settings, Pool], R]
    failed: Callable[[T, str], R]  # the result that records a fault

    def run(self, task: T, settings: Settings, ranks: Ranks) -> R:
        """All of `ranks` share the task."""
        try:
            return self.work(task, settings, ranks)
        except OSError:
            raise  # the machine's fault, not the substrate's
        except Exception as error:
            abort_if_alone(ranks, error)
            if isinstance(error, CagecoreError):
                return self.failed(task, str(error))
            where = traceback.extract_tb(error.__traceback__)[-1].name
            return self.failed(task, " ".join(f"{type(error).__name__} in {where}: {error}".split()))

    def run_all(self, tasks: Sequence[T], settings: Settings, ranks: Ranks) -> Iterable[R]:
        """The results in order, one by one where they come that way."""
        if self.is_shared(len(tasks), ranks):
            return (self.run(task, settings, ranks) for task in tasks)
        return ranks.map(lambda task: self.run(task, settings, OneRank()), tasks)

    def is_shared(self, n_tasks: int, ranks: Ranks) -> bool:
        """Whether the ranks do better to work on one task at a time, together."""
        return self is not PLACE and n_tasks < _TASKS_PER_RANK * ranks.size


PLACE = Stage(stages.place, stages.place_failed)
SEARCH = Stage(stages.search_set, stages.search_failed)
REFINE = Stage(stages.refine_set, stages.refine_failed)
