"""Worker processes on this machine, for the commands that run without MPI."""

import ctypes
import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, TypeVar

from cagecore._campaign.ranks import pin_threads

T = TypeVar("T")
R = TypeVar("R")

_PR_SET_PDEATHSIG = 1


def usable_cores() -> int:
    """Within an allocation or a container, those of its share."""
    import loky

    return int(loky.cpu_count())


def _start_worker() -> None:
    pin_threads()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent saves the results, and ends us
    die_with_parent()


def die_with_parent() -> None:
    """Have the system kill this process when its parent ends, however that ends."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


@contextmanager
def forked_map(size: int) -> Iterator[Callable[..., Iterator[Any]]]:
    """A `map` over `size` copies of this process, which start at once since they need import nothing.

    It is for the workflow's own steps. A user's program may have threads, which a fork does not survive.
    """
    if size == 1 or sys.platform != "linux":
        yield map
        return
    executor = ProcessPoolExecutor(size, multiprocessing.get_context("fork"), initializer=_start_worker)
    try:
        yield executor.map
    finally:
        executor.shutdown(cancel_futures=True)


class ProcessPool:
    """Built on loky, which sends closures, and does not run the calling script again as `spawn` would."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._executor: Any = None

    def results(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[tuple[int, Any]]:
        """Each task's number and result, as they end. A task that kills its process gives the error."""
        if self.size == 1:
            yield from enumerate(map(function, tasks))
            return
        left = set(range(len(tasks)))
        while left:
            futures = {self._submit(function, tasks[number]): number for number in sorted(left)}
            try:
                for future in as_completed(futures):
                    result = future.result()
                    left.remove(futures[future])
                    yield futures[future], result
            except BrokenExecutor:
                self.close()
                # Tasks start in order, so the culprit is among the first that have not ended.
                for number in sorted(left)[: self.size]:
                    left.remove(number)
                    yield number, self._alone(function, tasks[number])

    def _alone(self, function: Callable[[T], R], task: T) -> R | BrokenExecutor:
        try:
            return self._submit(function, task).result()
        except BrokenExecutor as error:
            self.close()
            return error

    def _submit(self, function: Callable[[T], R], task: T) -> Any:
        import loky

        if self._executor is None:
            self._executor = loky.ProcessPoolExecutor(self.size, initializer=_start_worker)
        return self._executor.submit(function, task)

    def close(self) -> None:
        """End the workers at once. The next task starts new ones."""
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None
