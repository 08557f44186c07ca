"""A function as a table names it: imported on its first call, so that reading the table costs nothing."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Step:
    """Its stored results hold until its module, a module that this imports, or one of `settings` changes."""

    function: str  # "package.module:name"
    settings: tuple[str, ...] = ()
    libraries: tuple[str, ...] = ()  # another release of one of these is such a change too

    @property
    def module(self) -> str:
        return self.function.partition(":")[0]

    def __call__(self, *arguments: Any) -> Any:
        return getattr(import_module(self.module), self.function.partition(":")[2])(*arguments)
