"""The keys of the store, which say when a stage's results can be used again."""

import hashlib
import json
from collections.abc import Mapping
from importlib import metadata
from typing import Any

from cagecore._campaign.stage import CacheStage, Stage
from cagecore._campaign.stages import CONFORMERS, stages_for
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._core.sources import files_digest, source_files
from cagecore._core.step import Step
from cagecore._generators.table import generator_for

# Tables, with their help texts. What a stage takes from them is in its key by value.
_TABLES = ("cagecore._core.settings", "cagecore._core.columns", "cagecore._generators.table")
_STORE_FORMAT = "3"  # of the journals and their notes, which no stage's code covers
_DATA_SUFFIXES = (".yaml", ".tsv", ".csv", ".smi", ".json")


def digest(value: Any, length: int = 16) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:length]


def stage_keys(settings: Settings, input_digests: Mapping[str, str]) -> dict[str, str]:
    """The key of each stage that applies, by name. `input_digests` stand in for settings that name files."""
    keys, earlier = {}, _STORE_FORMAT
    for stage in stages_for(settings):
        if isinstance(stage, CacheStage):
            keys[stage.name] = digest([cache_key(settings), own_key(stage, settings, input_digests)])
        else:
            keys[stage.name] = earlier = digest([earlier, own_key(stage, settings, input_digests)])
    return keys


def own_key(stage: Stage, settings: Settings, input_digests: Mapping[str, str]) -> str:
    """Covers the settings and the code that the stage's results depend on, but no stage before it."""
    values = vars(settings) | {"keep": cages_to_keep(settings)} | dict(input_digests)
    steps = stage.steps(settings)
    used = {name: values[name] for step in steps for name in step.settings}
    return digest([used, code_key(steps)])


def cache_key(settings: Settings) -> str:
    """Covers the code that fills the campaign's cache. Its own keys cover the settings."""
    generator = generator_for(settings)
    steps = [CONFORMERS.work, generator.make_cages] if generator.scored else [CONFORMERS.work]
    return code_key(steps)


def code_key(steps: list[Step]) -> str:
    """Covers the steps' modules, all that they import, the data files beside those, and the libraries."""
    sources = source_files((step.module for step in steps), without=_TABLES)
    folders = sorted({path.parent for path in sources})
    data = [path for folder in folders for path in sorted(folder.iterdir()) if path.suffix in _DATA_SUFFIXES]
    functions = [step.function for step in steps]
    versions = [_version(library) for step in steps for library in step.libraries]
    return digest([functions, files_digest([*sources, *data]), versions])


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return ""  # as where a site's module puts it on the path
