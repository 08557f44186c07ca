"""Append-only files of finished tasks, which survive a kill or a full disk at any moment.

Each writer has its own pair of files. A result goes to the `.data` file and is flushed to disk before its
line goes to the `.index` file, so a whole line always names a whole result.
"""

import json
import os
import uuid
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from cagecore._core.packing import pack, unpack


class Stored(NamedTuple):
    """Where a task's result lies, and what planning and `status` need to know of it."""

    file: str
    offset: int
    size: int
    checksum: int
    seconds: float
    note: Any

    def load(self) -> Any:
        with Path(self.file).open("rb") as data:
            data.seek(self.offset)
            return unpack(data.read(self.size))


class Journal:
    def __init__(self, folder: Path, name: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._index = folder / f"{name}.{uuid.uuid4().hex[:12]}.index"
        self._size = 0

    def begin(self, key: str) -> None:
        """Leave word of the task in hand, in case it is the death of this process."""
        self._append_line([key])

    def finish(self, key: str, result: Any, note: Any, seconds: float) -> None:
        packed = pack(result)
        _append(self._index.with_suffix(".data"), packed, sync=True)
        self._append_line([key, self._size, len(packed), zlib.crc32(packed), round(seconds, 4), note])
        self._size += len(packed)

    def _append_line(self, fields: list[Any]) -> None:
        _append(self._index, json.dumps(fields).encode() + b"\n", sync=False)


def _append(path: Path, content: bytes, sync: bool) -> None:
    try:
        with path.open("ab") as file:
            file.write(content)
            file.flush()
            if sync:
                os.fsync(file.fileno())
    except OSError as error:
        error.filename = path  # a failed write does not name its file
        raise


def _lines(folder: Path, prefix: str) -> Iterator[tuple[str, list[Any]]]:
    for index in sorted(folder.glob(f"{prefix}*.index")):
        data = str(index.with_suffix(".data").absolute())
        with index.open("rb") as lines:
            for line in lines:
                try:
                    yield data, json.loads(line)
                except ValueError:
                    break  # the writer died in mid-line


def finished(folder: Path, prefix: str = "") -> dict[str, Stored]:
    """The results in the journals whose names start with `prefix`, by key."""
    return {key: Stored(data, *fields) for data, (key, *fields) in _lines(folder, prefix) if fields}


def begun(folder: Path, prefix: str) -> set[str]:
    return {fields[0] for _, fields in _lines(folder, prefix)}
