"""The settings, declared once: the command line and the config schema are made from these fields."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args, get_origin

from cagecore._core.errors import CagecoreError

_JSON_TYPES = {int: "integer", float: "number", bool: "boolean", type(None): "null"}


def _setting(default: Any, description: str, **bounds: float) -> Any:
    return field(default=default, metadata={"description": description, **bounds})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything that decides which cages a substrate gets.

    >>> Settings(effort="quick", sets=1).clearance
    1.8
    """

    model: Literal["paper", "physical"] = _setting("paper", "The geometry and chemistry of the cages.")
    strategy: Literal["default", "paper"] = _setting("default", "The default search, or the paper's.")
    effort: Literal["quick", "standard", "thorough"] = _setting("standard", "Work spent on each set.")
    sets: int = _setting(3, "Sets of patterns to build for each substrate.", minimum=1, maximum=10_000)
    keep: int | None = _setting(
        None,
        "Distinct cages to keep from each set: if unset, 5 in the physical model, else 10.",
        minimum=1,
        maximum=10_000,
    )
    clearance: float = _setting(1.8, "Least distance from path to guest, in Å.", minimum=1.125, maximum=5)
    seed: int = _setting(0, "Seed of every random choice.", minimum=0, maximum=2**31 - 1)
    time_limit: float = _setting(600.0, "Safety net, in seconds for each set.", exclusiveMinimum=0)
    max_length: int | None = _setting(
        None, "Most carbons in a path: if unset, 15 for the paper strategy, else 40.", minimum=1, maximum=60
    )

    conformers: int = _setting(1, "Conformers to screen of a 2D or SMILES guest.", minimum=1, maximum=1000)
    charge: int | None = _setting(None, "Charge of guests whose file states none.", minimum=-20, maximum=20)
    max_atoms: int = _setting(300, "Refuse guests with more atoms than this.", minimum=1, maximum=2000)

    macrocycles: int | None = _setting(
        None, "Large rings to close: if unset, 2 in the physical model, else 0.", minimum=0, maximum=5
    )
    fragments: Sequence[str] = _setting((), "Fragments to add to the physical model, as SMILES.")
    xtb: bool = _setting(False, "Add GFN2-xTB interaction energies when refining (needs tblite).")

    branching: int = _setting(3, "Paper strategy: positions kept at each step.", minimum=1, maximum=24)
    samples: int = _setting(12, "Paper strategy: angular samples at each step.", minimum=1, maximum=360)
    spacing: float = _setting(15.0, "Paper strategy: least degrees between samples.", minimum=0, maximum=180)
    angles: Literal["auto", "outward", "subdivide"] = _setting(
        "auto", "Paper strategy: how angles are sampled; auto follows the distance in use."
    )
    distance: Literal["euclidean", "astar", "ssmta", "hybrid"] = _setting(
        "hybrid", "Paper strategy: the distance that guides a path."
    )
    grid_step: float = _setting(0.5, "Paper strategy: voxel size, in Å.", minimum=0.2, maximum=2)
    cut: Literal["none", "min-length", "projected"] = _setting("projected", "Paper strategy: size pruning.")
    trees: Literal["ordered", "on-the-fly"] = _setting("ordered", "Paper strategy: the order of the trees.")
    edge_removal: bool = _setting(True, "Paper strategy: skip trees that hold a link that has failed.")
    max_cages: int = _setting(1_000_000, "Paper strategy: stop after this many cages.", minimum=1)

    def __post_init__(self) -> None:
        check_values(vars(self), settings_schema())
        object.__setattr__(self, "fragments", tuple(self.fragments))  # settings are hashed and compared
        for name, value in vars(self).items():
            if isinstance(value, float) and not math.isfinite(value):
                raise CagecoreError(f"{name}: {value} is not a finite number")
        if self.model == "physical" and self.strategy == "paper":
            raise CagecoreError("strategy: 'paper' builds only the paper model, not model 'physical'")
        if self.model == "paper" and self.macrocycles:
            raise CagecoreError("macrocycles: the paper model builds trees; use model 'physical' for rings")
        if self.model == "paper" and self.fragments:
            raise CagecoreError("fragments: the paper model has only its own; use model 'physical'")


def cages_to_keep(settings: Settings) -> int:
    """Fewer in the physical model, where each is polished and relaxed."""
    return settings.keep or (5 if settings.model == "physical" else 10)


def settings_schema() -> dict[str, dict[str, Any]]:
    """The JSON Schema of each setting, by name."""
    schema = {}
    for setting in fields(Settings):
        options = get_args(setting.type)
        kind: dict[str, Any]
        if get_origin(setting.type) is Literal:
            kind = {"enum": list(options)}
        elif get_origin(setting.type) is Sequence:
            kind = {"type": "array", "items": {"type": "string"}, "default": []}
        else:
            kind = {"type": [_JSON_TYPES[option] for option in options] or _JSON_TYPES[setting.type]}  # type: ignore[index]
        schema[setting.name] = {**setting.metadata, "default": setting.default, **kind}
    return schema


def check_values(values: Mapping[str, Any], schema: Mapping[str, Any]) -> None:
    """Raise for the first value that is unknown to `schema` or that breaks it."""
    # Imported here to keep `--help` and queries quick.
    from difflib import get_close_matches

    from jsonschema import Draft4Validator, Draft202012Validator, validators

    # Draft 4 alone refuses 3.0 as an integer.
    types = Draft4Validator.TYPE_CHECKER.redefine("array", lambda _, value: isinstance(value, list | tuple))
    validator = validators.extend(Draft202012Validator, type_checker=types)
    for name, value in values.items():
        if name not in schema:
            close = get_close_matches(str(name), schema, n=1)
            raise CagecoreError(f"{name}: unknown setting" + (f"; did you mean {close[0]}?" if close else ""))
        for error in validator(schema[name]).iter_errors(value):
            raise CagecoreError(f"{name}: {error.message}")
