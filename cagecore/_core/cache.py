"""Work that many tasks need, such as a host's conformers, kept so that a campaign does it once."""

import hashlib
import lzma
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Protocol, TypeVar

from cagecore._core.atomic import atomic_path
from cagecore._core.packing import pack, unpack

T = TypeVar("T")


class Cache(Protocol):
    def get(self, key: str, compute: Callable[[], T]) -> T:
        """The value kept under `key`, or else that of `compute`, which is then kept.

        `key` must hold all that the value depends on, settings included, so that no result depends on who
        asked first. Other ranks may not make this call, so `compute` must not use the pool.
        """
        ...


class MemoryCache:
    """For one process."""

    def __init__(self) -> None:
        self._values: dict[str, bytes] = {}

    def get(self, key: str, compute: Callable[[], T]) -> T:
        if key not in self._values:
            self._values[key] = pickle.dumps(compute(), pickle.HIGHEST_PROTOCOL)
        return pickle.loads(self._values[key])


class FolderCache:
    """For all the processes that see `folder`. It takes no lock: two may compute a value at the same time."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def get(self, key: str, compute: Callable[[], T]) -> T:
        name = hashlib.sha256(key.encode(errors="backslashreplace")).hexdigest()[:32]
        path = self._folder / name[:2] / name[2:]
        with suppress(FileNotFoundError, lzma.LZMAError):
            return unpack(path.read_bytes())
        value = compute()
        with atomic_path(path) as partial:
            partial.write_bytes(pack(value))
        return value
