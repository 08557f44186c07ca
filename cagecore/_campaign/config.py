"""The workflow's config: the settings, and the keys that say where and how to run."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings, check_values, settings_schema

_TEXT = {"type": "string", "minLength": 1}
_OPTIONAL_TEXT = {"type": ["string", "null"], "minLength": 1, "default": None}

WORKFLOW_KEYS: dict[str, dict[str, Any]] = {
    "substrates": {
        "description": "A substrate file, a folder or a glob, or a list of them.",
        "type": ["string", "array"],
        "minLength": 1,
        "minItems": 1,
        "items": _TEXT,
    },
    "outdir": {"description": "Folder for the results, logs and work in progress.", **_TEXT},
    "ranks": {
        "description": "MPI ranks in each search or refinement job.",
        "type": "integer",
        "minimum": 1,
        "maximum": 4096,
        "default": 2,
    },
    "launcher": {
        "description": "Starts the ranks: if unset, `srun --mpi=pmi2` on Slurm, else mpiexec.",
        **_OPTIONAL_TEXT,
    },
    "slurm_account": {"description": "The account to charge: if unset, your default.", **_OPTIONAL_TEXT},
    "slurm_partition": {"description": "The partition: if unset, the cluster's default.", **_OPTIONAL_TEXT},
    "job_minutes": {
        "description": "Length to aim for when packing tasks into jobs.",
        "type": "number",
        "minimum": 0.01,
        "maximum": 10_000,
        "default": 20,
    },
}
_KEYS = WORKFLOW_KEYS | settings_schema()
_REQUIRED = [name for name, schema in WORKFLOW_KEYS.items() if "default" not in schema]


@dataclass(frozen=True)
class Config:
    """A config that has been checked, with its defaults filled in."""

    settings: Settings
    substrates: list[str]
    outdir: str
    ranks: int
    launcher: str | None
    slurm_account: str | None
    slurm_partition: str | None
    job_minutes: float

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> "Config":
        """A key whose value is None is unset, and takes its default."""
        values = {name: value for name, value in values.items() if value is not None or name not in _KEYS}
        check_values(values, _KEYS)
        for name in _REQUIRED:
            if name not in values:
                raise CagecoreError(f"{name}: not set. {WORKFLOW_KEYS[name]['description']}")
        keys: dict[str, Any] = {
            name: values.get(name, key.get("default")) for name, key in WORKFLOW_KEYS.items()
        }
        if isinstance(keys["substrates"], str):
            keys["substrates"] = [keys["substrates"]]
        if not keys["job_minutes"] > 0:
            raise CagecoreError("job_minutes: nan is not a number")
        check_launcher(keys["launcher"])
        return cls(Settings(**{name: values[name] for name in values.keys() - keys.keys()}), **keys)

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in WORKFLOW_KEYS} | vars(self.settings)


def check_launcher(launcher: str | None) -> None:
    try:
        shlex.split(launcher or "")
    except ValueError as error:
        raise CagecoreError(f"launcher: {error}") from error


def config_schema() -> dict[str, Any]:
    """What workflow/schemas/config.schema.json holds."""
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "description": "The config of the cagecore workflow. `make schema` writes this file.",
        "type": "object",
        "properties": {name: key if name in _REQUIRED else _or_null(key) for name, key in _KEYS.items()},
        "required": _REQUIRED,
        "additionalProperties": False,
    }


def _or_null(schema: dict[str, Any]) -> dict[str, Any]:
    if "enum" in schema:
        return schema | {"enum": [*schema["enum"], None]}
    types = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
    return schema | {"type": list(dict.fromkeys([*types, "null"]))}


def load_config(
    file: Path, overrides: Mapping[str, Any], arguments: Sequence[str] = (), files: Sequence[Path] = ()
) -> Config:
    """The workflow's config, from its own `file` and what Snakemake was given.

    `overrides` is what Snakemake made of the `files` of `--configfile` and the `arguments` of `--config`.
    Those are read again, since Snakemake would turn the folder 1.10 into 1.1 and cut a name at " #".
    """
    from cagecore._campaign.config_file import as_type, read_config_file  # `--help` does without YAML

    values = read_config_file(file) | dict(overrides)
    contents = [read_config_file(Path(other)) for other in files]
    if not any("__use_yte__" in content for content in contents):  # a template, which Snakemake has filled
        for content in contents:
            values |= content
    for name, _, text in (argument.partition("=") for argument in arguments):
        types = _KEYS.get(name, {}).get("type", ())
        is_list = "array" in types and isinstance(overrides[name], list)
        values[name] = text if "string" in types and not is_list else overrides[name]
    return Config.from_values({name: as_type(value, _KEYS.get(name, {})) for name, value in values.items()})
