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
        check_values(values, WORKFLOW_KEYS | settings_schema())
        for name in _REQUIRED:
            if name not in values:
                raise CagecoreError(f"{name}: not set. {WORKFLOW_KEYS[name]['description']}")
        keys = {name: values.get(name, schema.get("default")) for name, schema in WORKFLOW_KEYS.items()}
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
        "properties": WORKFLOW_KEYS | settings_schema(),
        "required": _REQUIRED,
        "additionalProperties": False,
    }


def load_config(file: Path, overrides: Mapping[str, Any], arguments: Sequence[str] = ()) -> Config:
    """`overrides` is what Snakemake made of `--configfile` and `--config`, whose words are `arguments`."""
    values = _read_yaml(file) | dict(overrides)
    for name, _, text in (argument.partition("=") for argument in arguments):
        # Snakemake reads a value as YAML, which would turn the folder 1.10 into 1.1 and cut a name at " #".
        is_text = "minLength" in WORKFLOW_KEYS.get(name, ())
        if is_text and text and (name != "substrates" or not isinstance(values[name], list)):
            values[name] = text
    return Config.from_values(values)


def _read_yaml(file: Path) -> dict[str, Any]:
    import yaml  # `--help` does without it

    try:
        values = yaml.safe_load(file.read_bytes())
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise CagecoreError(f"{file}, line {line}: not YAML: {error.problem}") from error
    except yaml.YAMLError as error:
        raise CagecoreError(f"{file}: not UTF-8 or UTF-16 text; save it as UTF-8") from error
    if not isinstance(values, dict | None):
        raise CagecoreError(f"{file}: expected lines of the form `name: value`")
    return values or {}
