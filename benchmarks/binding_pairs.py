"""Scoring one guest in one known host, as `--host` does."""

import csv
import os
from functools import cache
from pathlib import Path
from typing import Any

import click

import cagecore
from benchmarks.options import existing_folder
from cagecore._binding.score import Host, bind
from cagecore._core.cache import Cache
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._core.records import Measures, Substrate

_REFERENCE = Path(os.environ.get("CAGECORE_REFERENCE", Path(__file__).parents[2] / "shared"))
binding_folder = click.argument("folder", type=existing_folder, default=_REFERENCE / "data/binding")


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as table:
        return list(csv.DictReader(table, delimiter="\t"))


@cache
def read_all(source: str | Path) -> list[Substrate]:
    """The molecules of a file or a SMILES, which must all be readable."""
    found = list(cagecore.inspect(source, cagecore.Settings(max_atoms=600)))
    for substrate in found:
        if not substrate.guest:
            raise click.ClickException(f"{source}: {substrate.reason}")
    return found


def read_molecule(source: str | Path) -> Molecule:
    return read_all(source)[0].guest


def score_pair(host: Molecule, guest: Molecule, store: Cache, **settings: Any) -> Measures:
    return bind([Host(host)], guest, Context(cagecore.Settings(**settings), cache=store))[0]
