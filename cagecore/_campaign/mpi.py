"""The pool of MPI ranks. Importing this module starts MPI."""

import os
import pickle
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import mpi4py
import numpy as np

from cagecore._campaign.batches import task_batches
from cagecore._core.errors import CagecoreError
from cagecore._geometry.processor import processor_kind

mpi4py.rc.thread_level = "serialized"  # rank 0 has two threads, but only one of them talks at a time

from mpi4py import MPI  # noqa: E402

T = TypeVar("T")
R = TypeVar("R")

_ASK, _ANSWER = 1, 2
_NONE_LEFT = -1
# MPI's own waits spin. Ours nap for a fraction of the time waited so far, within these bounds in seconds.
_SHORTEST_NAP, _LONGEST_NAP = 5e-5, 2e-3
_NAP_FRACTION = 1 / 16
_SERVER_NAP = 2.5e-4
_GRACE_SECONDS = 10.0


def _nap(waited: float) -> float:
    return min(waited * _NAP_FRACTION, _LONGEST_NAP)


def _wait(request: MPI.Request, seconds: float = float("inf")) -> bool:
    start = time.monotonic()
    while not request.Test():
        waited = time.monotonic() - start
        if waited > seconds:
            return False
        if _nap(waited) < _SHORTEST_NAP:
            os.sched_yield()
        else:
            time.sleep(_nap(waited))
    return True


def _unlink_shared_memory() -> None:
    """Let the kernel free MPICH's segment however the ranks end. All of them must have mapped it.

    Killed ranks would leave it on the node. Its name comes from the Slurm job and step, and the next ranks
    with those numbers would fail in MPI_Init.
    """
    with suppress(OSError):  # no /proc, or another rank was first
        for segment in re.findall(rb"/dev/shm/mpich_shm_\w+$", Path("/proc/self/maps").read_bytes(), re.M):
            Path(segment.decode()).unlink()


def library_name() -> str:
    name, version = MPI.get_vendor()
    return f"{name} {'.'.join(map(str, version))}"


class MpiPool:
    """All the ranks of the job. Rank 0 hands out tasks from one thread and computes in another.

    `alike` says whether all the ranks have one kind of processor. Ranks that share a task each repeat the
    steps between its calls of `map`, so unlike ranks, which round differently, must take whole tasks.
    """

    def __init__(self) -> None:
        self._comm = MPI.COMM_WORLD.Dup()
        # Apart from the work, where a failed rank's messages would be taken for something else.
        self._failures = MPI.COMM_WORLD.Dup()
        _unlink_shared_memory()
        self.rank: int = self._comm.rank
        self.size: int = self._comm.size
        self.alike = set(self._exchange(processor_kind())) <= {processor_kind()}
        # While a task runs Python code, the serving thread waits this long for the interpreter.
        sys.setswitchinterval(_SERVER_NAP)

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> list[R]:
        """As `Pool.map`. The error of the earliest task that fails is raised on every rank."""
        batches = task_batches(len(tasks), self.size)
        results: dict[int, R] = {}
        errors: dict[int, Exception] = {}
        for batch in self.claim_tasks(len(batches)):
            for index in batches[batch]:
                try:
                    if not errors:
                        results[index] = function(tasks[index])
                except Exception as error:
                    errors[index] = error
        for other_results, other_errors in self._exchange((results, errors)):
            results |= other_results
            errors |= other_errors
        if errors:
            raise errors[min(errors)]
        return [results[index] for index in range(len(tasks))]

    def claim_tasks(self, count: int) -> Iterator[int]:
        """Yield each number below `count` on the rank that is first free. All ranks must loop to the end."""
        if len(counts := set(self._gather(count))) > 1:
            raise CagecoreError(
                f"the MPI ranks count from {min(counts)} to {max(counts)} tasks; "
                "they must all see the same files and the same cagecore"
            )
        if count <= self.size:
            yield from range(count)[self.rank : self.rank + 1]
        elif self.rank:
            yield self.rank
            yield from iter(self._ask, _NONE_LEFT)
        else:
            # Taking a number from a range is atomic, so both threads may draw from it.
            left = iter(range(self.size, count))
            drained = threading.Event()
            server = threading.Thread(target=self._serve, args=(left, count - 1, drained), daemon=True)
            server.start()
            yield 0
            yield from left
            drained.set()
            server.join()
            for rank in range(1, self.size):
                _wait(self._comm.Irecv(bytearray(), rank, _ASK))

    def _ask(self) -> int:
        number = np.empty(1, dtype=np.int64)
        reply = self._comm.Irecv(number, 0, _ANSWER)
        _wait(self._comm.Isend(b"", 0, _ASK))
        _wait(reply)
        return int(number[0])

    def _serve(self, left: Iterator[int], last: int, drained: threading.Event) -> None:
        status = MPI.Status()
        number = 0
        idle_since = time.monotonic()
        while number != last and not drained.is_set():
            if not self._comm.Iprobe(MPI.ANY_SOURCE, _ASK, status):
                drained.wait(max(_nap(time.monotonic() - idle_since), _SERVER_NAP))
            elif (number := next(left, _NONE_LEFT)) == _NONE_LEFT:
                break
            else:
                self._comm.Recv(bytearray(), status.source, _ASK)
                self._answer(status.source, number)
                idle_since = time.monotonic()
        # Each rank's last question is answered before it is asked, so that no rank waits for a refusal.
        for rank in range(1, self.size):
            self._answer(rank, _NONE_LEFT)

    def _answer(self, rank: int, number: int) -> None:
        _wait(self._comm.Isend(np.array([number], dtype=np.int64), rank, _ANSWER))

    def _gather(self, number: int) -> list[int]:
        """The number of each rank."""
        mine, numbers = np.array([number], dtype=np.int64), np.empty(self.size, dtype=np.int64)
        _wait(self._comm.Iallgather(mine, numbers))
        return numbers.tolist()

    def _exchange(self, value: Any) -> list[Any]:
        """The values of the other ranks."""
        mine = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        lengths = self._gather(len(mine))
        whole = bytearray(sum(lengths))
        _wait(self._comm.Iallgatherv(mine, (whole, lengths)))
        spans = enumerate(pairwise(accumulate(lengths, initial=0)))
        return [pickle.loads(whole[start:stop]) for rank, (start, stop) in spans if rank != self.rank]

    def barrier(self) -> None:
        _wait(self._comm.Ibarrier())

    def fail_together(self) -> bool:
        """Whether all the other ranks come to say that they failed too. If not, only `abort` is left."""
        return _wait(self._failures.Ibarrier(), seconds=_GRACE_SECONDS)

    def abort(self) -> NoReturn:
        sys.stderr.flush()
        MPI.COMM_WORLD.Abort(1)
