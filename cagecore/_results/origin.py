"""What made a result: the settings and the package version, which merging and refining carry along."""

import json
from dataclasses import asdict, dataclass, fields
from functools import cache
from typing import NamedTuple

from cagecore._core.records import SetResult
from cagecore._core.settings import Settings


class Origin(NamedTuple):
    settings: str  # JSON, so that a setting unknown to this release is kept
    package_version: str


@dataclass(frozen=True, kw_only=True)
class StoredSet(SetResult):
    """A set that was read from a file."""

    origin: Origin


@cache
def origin_of(settings: Settings) -> Origin:
    from importlib.metadata import version  # slow to import, and queries do without it

    return Origin(json.dumps(asdict(settings)), version("cagecore-screen"))


def settings_of(origin: Origin) -> Settings:
    """Settings that the file lacks take their defaults, and those unknown here are left out."""
    stored = json.loads(origin.settings)
    return Settings(**{field.name: stored[field.name] for field in fields(Settings) if field.name in stored})
