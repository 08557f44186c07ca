"""The settings, declared once: the command line and the config schema are made from these fields."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args, get_origin

from cagecore._core.errors import CagecoreError

_JSON_TYPES = {int: "integer", float: "number", bool: "boolean", type(None): "null"}

# The solvents that GFN-FF has ALPB parameters for.
Solvent = Literal[
    "chloroform", "water", "acetonitrile", "dmso", "acetone", "benzene", "dichloromethane", "dioxane", "dmf",
    "ether", "ethyl-acetate", "hexane", "methanol", "nitromethane", "octanol", "thf", "toluene", "none",
]  # fmt: skip

GIVEN = "given"  # stands for the model where the user gives the hosts
# Cages kept of each task, for all efforts or for each. Scoring them is much of a synthetic search's cost.
_KEEP: dict[str, int | dict[str, int]] = {
    "paper": 10,
    "physical": 5,
    "synthetic": {"quick": 2, "standard": 3, "thorough": 5},
    GIVEN: 1,
}
# The settings that one model alone can honour, with the error for any other.
_ONE_MODEL = {
    "macrocycles": ("physical", "the {} model takes no such count; use model 'physical' for rings"),
    "fragments": ("physical", "the {} model has only its own; use model 'physical'"),
    "blocks": ("synthetic", "the {} model has no precursors; use model 'synthetic'"),
    "host": ("paper", "a given host is not designed, so leave out model '{}'"),
}
# These name files or molecules, as the substrates do.
INPUT_SETTINGS = ("decoys", "host", "blocks")


def _setting(default: Any, description: str, **bounds: float) -> Any:
    return field(default=default, metadata={"description": description, **bounds})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything that decides which cages a substrate gets.

    >>> Settings(effort="quick", sets=1).clearance
    1.8
    """

    model: Literal["paper", "physical", "synthetic"] = _setting(
        "paper", "The geometry and chemistry of the cages."
    )
    strategy: Literal["default", "paper"] = _setting("default", "The default search, or the paper's.")
    effort: Literal["quick", "standard", "thorough"] = _setting("standard", "Work spent on each search.")
    sets: int = _setting(3, "Sets of patterns to build for each substrate.", minimum=1, maximum=10_000)
    keep: int | None = _setting(
        None,
        "Distinct cages to keep from each set: if unset, 10 (paper), 5 (physical) or 2 to 5 (synthetic).",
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
    component: Literal["largest", "anion", "cation", "all"] = _setting(
        "largest", "Which part of a salt or solvate is the guest; `all` makes a guest of each."
    )
    ignore_formula: bool = _setting(False, "Read a guest even where it contradicts its file's formula.")

    macrocycles: int | None = _setting(
        None, "Large rings to close: if unset, 2 in the physical model, else 0.", minimum=0, maximum=5
    )
    fragments: Sequence[str] = _setting((), "Fragments to add to the physical model, as SMILES.")
    blocks: Sequence[str] = _setting((), "Precursors to add to the synthetic model, as files or SMILES.")
    only_blocks: bool = _setting(False, "Build from `blocks` alone, without the library.")

    bind: bool = _setting(False, "Score binding; implied by host, decoys and the synthetic model.")
    bind_top: int = _setting(3, "Cages of each substrate to score, the most promising first.", minimum=1)
    solvent: Solvent = _setting("chloroform", "The solvent in which binding is scored.")  # noqa: RUF009
    decoys: Sequence[str] = _setting((), "Guests that the cage should not bind, as files or SMILES.")
    host: Sequence[str] = _setting((), "Design nothing: put each guest in these hosts, as files or SMILES.")
    xtb: bool = _setting(False, "Add GFN2-xTB energies when refining and binding (needs tblite).")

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
        for name in INPUT_SETTINGS:
            object.__setattr__(self, name, _as_list(getattr(self, name)))
        check_values(vars(self), settings_schema())
        for name, value in vars(self).items():
            if isinstance(value, list):
                object.__setattr__(self, name, tuple(value))  # settings are hashed and compared
            if isinstance(value, float) and not math.isfinite(value):
                raise CagecoreError(f"{name}: {value} is not a finite number")
        if self.strategy == "paper" and model_name(self) != "paper":
            other = "a given host" if self.host else f"model '{self.model}'"
            raise CagecoreError(f"strategy: 'paper' builds only the paper model, not {other}")
        for name, (model, message) in _ONE_MODEL.items():
            if getattr(self, name) and self.model != model:
                raise CagecoreError(f"{name}: {message.format(self.model)}")
        if self.only_blocks and not self.blocks:
            raise CagecoreError("only_blocks: no blocks are given to take the library's place")


def _as_list(inputs: Any) -> Any:
    """One input stands for a list of one, and a path for its text. Anything else is left to be refused."""
    if isinstance(inputs, str | os.PathLike):
        inputs = [inputs]
    if isinstance(inputs, list | tuple):
        return [os.fspath(name) if isinstance(name, os.PathLike) else name for name in inputs]
    return inputs


def model_name(settings: Settings) -> str:
    """The model, or `GIVEN` where nothing is designed."""
    return GIVEN if settings.host else settings.model


def cages_to_keep(settings: Settings) -> int:
    """For each task. Fewer where each cage is costly to finish."""
    usual = _KEEP[model_name(settings)]
    return settings.keep or (usual if isinstance(usual, int) else usual[settings.effort])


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
        if setting.name in INPUT_SETTINGS:
            kind |= {"type": ["array", "string"], "items": {"type": "string", "minLength": 1}}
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
