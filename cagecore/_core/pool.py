"""How a search spreads its tasks, without knowing of MPI."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")
R = TypeVar("R")


class Pool(Protocol):
    """Every rank runs the same program and calls `map` with the same tasks."""

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> list[R]:
        """Run each task on one rank, earliest first, and give every rank all the results in order.

        Only results travel between ranks, so `function` may be a closure.
        """
        ...


class SerialPool:
    """One rank."""

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> list[R]:
        return [function(task) for task in tasks]
