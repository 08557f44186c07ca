"""Design molecular cages round guest molecules. What is listed in `__all__` is the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cagecore._api import bind, build, inspect, merge, refine, report, screen
    from cagecore._core.errors import CagecoreError
    from cagecore._core.records import Substrate
    from cagecore._core.settings import Settings
    from cagecore._results.results import Cages, Results
    from cagecore._results.status import SubstrateStatus

    __version__: str

__all__ = [
    "CagecoreError",
    "Cages",
    "Results",
    "Settings",
    "Substrate",
    "SubstrateStatus",
    "bind",
    "build",
    "inspect",
    "merge",
    "refine",
    "report",
    "screen",
]


def __getattr__(name: str) -> Any:
    """Names are loaded on first use, since every command imports this package and must start quickly."""
    if name == "__version__":
        return import_module("importlib.metadata").version("cagecore-screen")
    if name in __all__:
        return getattr(import_module("cagecore._api"), name)
    raise AttributeError(f"module 'cagecore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
