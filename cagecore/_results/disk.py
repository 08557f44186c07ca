"""An HDF5 file open for writing that survives a full disk and Ctrl-C.

Once a write has failed, HDF5 cannot close the file, and may crash the process. So it never sees one fail.
"""

import io
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import h5py

Guard = Callable[[], AbstractContextManager[None]]


@contextmanager
def guarded_file(path: Path) -> Iterator[tuple[h5py.File, Guard]]:
    """The file, and the `with guard():` in which each use of it must stand."""
    with _Disk(path, "r+") as disk:
        file = None
        try:
            with disk.guard():
                file = h5py.File(disk, "w", libver=("v110", "v110"), rdcc_nbytes=2**19)
            yield file, disk.guard
        finally:
            with disk.guard():
                if file is not None:
                    file.close()


class _Disk(io.FileIO):
    _failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        with self._failure_held():
            while rest and not self._failure:
                rest = rest[super().write(rest) :]
        return len(data)

    def truncate(self, size: int | None = None) -> int:
        with self._failure_held():
            super().truncate(size)
        return size or 0

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Raise what went wrong only once HDF5 has returned."""
        try:
            with _signals_held():
                yield
        finally:
            if self._failure:
                raise self._failure

    @contextmanager
    def _failure_held(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._failure = self._failure or error.with_traceback(None)


@contextmanager
def _signals_held() -> Iterator[None]:
    """A Python handler would otherwise raise inside a write."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    caught = []
    handlers = {
        number: signal.signal(number, lambda received, _: caught.append(received))
        for number in numbers
        if callable(signal.getsignal(number))
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
