"""Writing a file so that a reader finds the old one or the new one, never a part."""

import glob
import os
import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cagecore._core.errors import CagecoreError


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` when the block ends without an error."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise CagecoreError(f"{path}: cannot be written, since it is a folder or a device")
    prefix = f".{target.name[:50]}.{socket.gethostname()[:32]}."
    partial = target.with_name(f"{prefix}{os.getpid()}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(target.parent, prefix)
        partial.write_bytes(b"")
    except OSError as error:
        raise CagecoreError(f"{path}: cannot be written: {error.strerror}") from error
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(partial)):
            raise
        raise CagecoreError(f"{path}: cannot be written: {os.strerror(error.errno)}") from error
    finally:
        partial.unlink(missing_ok=True)


def _remove_abandoned(folder: Path, prefix: str) -> None:
    """Remove what killed processes of this host left. A live writer keeps its file."""
    for partial in folder.glob(f"{glob.escape(prefix)}*.partial"):
        with suppress(OSError, ValueError, OverflowError):
            try:
                os.kill(int(partial.stem.removeprefix(prefix)), 0)
            except ProcessLookupError:
                partial.unlink()
