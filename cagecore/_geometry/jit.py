"""The one place that sets numba's options and its cache."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types
from numba.core.registry import cpu_target

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE_PARENT = Path(__file__).parents[2]
_OPTIONS: dict[str, Any] = {
    # Without the runtime there is no reference counting, and a kernel cannot allocate.
    "_nrt": False,
    # Reassociation lets sums and minima use vector instructions. Infinities must keep their meaning.
    "fastmath": {"reassoc", "contract", "arcp", "nsz", "nnan"},
    "error_model": "numpy",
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


@cache
def _digest(module: str) -> str:
    """Covers the modules that `module` imports: numba alone would miss a change in a callee's file."""
    source = (_PACKAGE_PARENT / f"{module.replace('.', '/')}.py").read_text(encoding="utf-8")
    # Records and settings hold nothing that is compiled in.
    imported = re.findall(r"^from (cagecore\.(?!_core)\w+\.[\w.]+) import", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:16]


def _compiler(**options: Any) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        default = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        numba.config.CACHE_DIR = str(cache_root() / _digest(function.__module__))  # type: ignore[attr-defined]
        try:
            dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
        finally:
            numba.config.CACHE_DIR = default  # type: ignore[attr-defined]
        # numba would compile a function again for each constant that a caller passes.
        resolve = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
        return cast(F, dispatcher)

    return decorate


kernel = _compiler(cache=True, nogil=True, no_cfunc_wrapper=True)
"""A function that Python calls. It is cached on disk with all that it calls."""

inner = _compiler(no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""A function that only kernels call, which spares compiling a wrapper. Python must not call it."""

inline = _compiler(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)
"""An `inner` function so small or so hot that a call would cost more than its body."""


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

    # Before a load, numba imports all that it can compile, SciPy included. That is a third of a command's
    # start, and kernels that use no runtime need none of it.
    context = cpu_target.target_context
    context.refresh = lambda: None
    try:
        with event.install_listener("numba:compile", _CompileHook(refuse)):
            yield
    finally:
        del context.refresh


def compile_once(exercise: Callable[[], None]) -> None:
    """Load the kernels that `exercise` calls. If need be, one process compiles while others wait."""

    @cache
    def announce() -> None:
        print(f"cagecore: compiling the search kernels, once, into {cache_root()}", file=sys.stderr)

    try:
        # Loading takes no lock, or hundreds of ranks would queue for it.
        with _loading_only():
            exercise()
    except _NotCachedError:
        from filelock import FileLock

        with (
            FileLock(cache_root() / "compiling.lock"),
            event.install_listener("numba:compile", _CompileHook(announce)),
        ):
            exercise()
