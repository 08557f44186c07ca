"""The one place that sets numba's options and its cache."""

import fcntl
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import cloudpickle
import numba
from numba.core import event
from numba.core.registry import cpu_target

from cagecore._core.errors import CagecoreError
from cagecore._core.sources import files_digest, source_files
from cagecore._geometry.processor import processor_kind

F = TypeVar("F", bound=Callable[..., Any])

_STARTED = time.time()
_njit: Any = numba.njit  # its annotations leave out most options
_OPTIONS: dict[str, Any] = {
    # Without the runtime there is no reference counting, and a kernel cannot allocate.
    "_nrt": False,
    # Reassociation lets sums and minima use vector instructions. Infinities must keep their meaning.
    "fastmath": {"reassoc", "contract", "arcp", "nsz", "nnan"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


@cache
def cache_root() -> Path:
    """The first place that can be written to, since the install itself may be read-only."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    private = Path(tempfile.gettempdir()) / f"cagecore-{os.getuid()}"
    chosen = [Path(name)] if (name := os.environ.get("CAGECORE_CACHE")) else []
    for root in (*chosen, user_cache / "cagecore", private):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError:
            continue
        # The cache holds code, so another user's folder in /tmp will not do.
        if os.access(root, os.W_OK) and (root != private or private.stat().st_uid == os.getuid()):
            return root
    return Path(tempfile.mkdtemp(prefix="cagecore-"))


def _check_numba() -> None:
    """Two things here are not numba's public interface: the option `_nrt`, and what `_loading_only` skips."""
    for owner, name in ((cpu_target.options, "_nrt"), (type(cpu_target.target_context), "refresh")):
        if not hasattr(owner, name):
            raise CagecoreError(
                f"numba {numba.__version__} has no `{name}`, which cagecore needs; "
                "install cagecore again to get a numba that it works with"
            )


_check_numba()


@cache
def _cache_folder(module: str) -> Path | None:
    """Where a module's kernels are kept, or None if they cannot safely be.

    numba alone would miss a change in the file of a callee or a constant. The folder is named after every
    file that the module imports, at any depth. Each kind of processor has its own, so that nodes which
    compile at once without a lock cannot mix up their code.
    """
    sources = source_files([module])
    # A file that was edited while this process ran may differ from what it imported.
    if not sources or any(_STARTED < source.stat().st_mtime <= time.time() for source in sources):
        return None
    return cache_root() / processor_kind() / files_digest(sources)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk with all that it calls."""
    options = _OPTIONS | {"nogil": True}
    if folder := _cache_folder(function.__module__):
        config: Any = numba.config
        default, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            # numba raises this if it can write nowhere.
            with suppress(RuntimeError):
                cached: Any = _njit(cache=True, **options)(function)
                # If it cannot write to our folder it takes one of its own, where code would go stale.
                if Path(cached.stats.cache_path).is_relative_to(folder):
                    return cast(F, cached)
        finally:
            config.CACHE_DIR = default
    return cast(F, _njit(**options)(function))


def inner(function: F) -> F:
    """Compile a function that only kernels call, which spares a wrapper. Python must not call it."""
    return cast(F, _njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """As `inner`, for a function so small or so hot that a call would cost more than its body."""
    return cast(F, _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


class _NotCachedError(BaseException):
    """Not an `Exception`, so that numba lets it through."""


class _CompileHook(event.Listener):
    def __init__(self, hook: Callable[[], None]) -> None:
        self._hook = hook

    def on_start(self, event: event.Event) -> None:
        self._hook()

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def _loading_only() -> Iterator[None]:
    """Kernels come from the cache, or raise `_NotCachedError`."""

    def refuse() -> None:
        raise _NotCachedError

    # Before a load, numba imports all that it can compile, SciPy included. Kernels that use no runtime need
    # none of it, and skipping it cuts the start of every command and rank from 0.88 s to 0.54 s.
    context = cpu_target.target_context
    context.refresh = lambda: None
    try:
        with event.install_listener("numba:compile", _CompileHook(refuse)):
            yield
    finally:
        del context.refresh


@contextmanager
def _compile_lock() -> Iterator[None]:
    """It only saves work, so where the file system has no locks each process compiles for itself."""
    with ExitStack() as stack:
        with suppress(OSError):
            lock = stack.enter_context((cache_root() / f"{processor_kind()}.lock").open("ab"))
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@cache
def _announce() -> None:
    print(f"cagecore: compiling the kernels, once, into {cache_root()}", file=sys.stderr)


def _loads(exercise: Callable[[], None]) -> bool:
    try:
        with _loading_only():
            exercise()
    except _NotCachedError:
        return False
    return True


def _compile_elsewhere(exercise: Callable[[], None]) -> None:
    """Fill the cache from a child process.

    Code that has just been compiled calls other copies of its callees than it does once loaded, and those
    round otherwise. A search would then end elsewhere in the process that happened to compile.
    """
    script = "import pickle, sys; sys.path[:] = sys.argv[1:]; pickle.load(sys.stdin.buffer)()"
    with suppress(OSError):
        subprocess.run(
            [sys.executable, "-P", "-c", script, *map(str, sys.path)],
            input=cloudpickle.dumps(exercise),
            env=os.environ | {"CAGECORE_CACHE": str(cache_root())},
            capture_output=True,
            check=False,  # the caller then compiles for itself, and meets the same error
        )


def compile_once(exercise: Callable[[], None]) -> None:
    """Load the kernels that `exercise` calls. If need be, one process compiles while others wait."""
    # Loading takes no lock, or hundreds of ranks would queue for it.
    if _loads(exercise):
        return
    with _compile_lock():
        if not _loads(exercise):
            _announce()
            _compile_elsewhere(exercise)
            exercise()  # which compiles only what could not be cached
