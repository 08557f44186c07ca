"""What the commands that write one result file keep beside it while they work."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from cagecore._campaign.keys import cache_key, digest
from cagecore._core.cache import Cache, FolderCache
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import INPUT_SETTINGS, Settings
from cagecore._substrates.files import find_files

T = TypeVar("T")


class _ScratchCache:
    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder, self._settings = folder, settings

    @cached_property
    def _cache(self) -> Cache:
        """Most runs keep nothing, and need not read the code for its key."""
        return FolderCache(self._folder / cache_key(self._settings))

    def get(self, key: str, compute: Callable[[], T]) -> T:
        return self._cache.get(key, compute)


@contextmanager
def scratch_cache(output: Path, settings: Settings, *, owner: bool = True) -> Iterator[Cache]:
    """A cache in a hidden folder beside `output`, where all ranks can see it.

    The `owner` removes it when the block ends well, or on bad input. After a kill or Ctrl-C it stays, for
    the next run to resume from.
    """
    folder = output.absolute().with_name(f".{output.name[:50]}.{digest(output.name, 6)}.work")
    resumed = folder.exists()
    try:
        yield _ScratchCache(folder, settings)
    except CagecoreError:
        if owner and not resumed:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    if owner:
        shutil.rmtree(folder, ignore_errors=True)


def refuse_to_overwrite(output: Path, inputs: Sequence[Path], settings: Settings) -> None:
    """Raise if `output` is one of `inputs`, or a file that a setting names."""
    if not output.exists():
        return
    named = [find_files(given) for name in INPUT_SETTINGS if (given := getattr(settings, name))]
    if any(output.samefile(path) for files in (inputs, *named) for path in files):
        raise CagecoreError(f"{output}: the output would overwrite an input")
