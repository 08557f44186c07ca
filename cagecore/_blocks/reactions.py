"""The reactive groups and the reactions of `reactions.yaml`."""

from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import yaml
from rdkit import Chem

Site = tuple[int, ...]  # a group's atoms in one molecule: the mapped ones by number, then those that leave


@dataclass(frozen=True)
class Group:
    """A functional group. The first `anchors` atoms of a site belong to the core that carries it."""

    name: str
    smarts: str
    anchors: int = 1
    model: str = ""  # SMILES of a small molecule that has one

    @cached_property
    def map_numbers(self) -> tuple[int, ...]:
        """The map number of each atom of a site that stays in the product."""
        return tuple(sorted(filter(None, (atom.GetAtomMapNum() for atom in _query(self.smarts).GetAtoms()))))

    def find(self, mol: Chem.Mol) -> tuple[Site, ...]:
        """Each site of this group in `mol`, whose hydrogens must be implicit."""
        query = _query(self.smarts)
        numbers = [atom.GetAtomMapNum() for atom in query.GetAtoms()]
        order = sorted(range(len(numbers)), key=lambda i: (not numbers[i], numbers[i]))
        return tuple(tuple(match[i] for i in order) for match in mol.GetSubstructMatches(query))


@dataclass(frozen=True)
class Reaction:
    """A way to join two groups. `reactions.yaml` explains the fields."""

    name: str
    groups: tuple[Group, Group]
    product: str
    reversible: bool
    stepwise: bool
    steps: int
    cleaved_in: tuple[str, ...]
    interfering: tuple[str, ...]

    @property
    def smarts(self) -> str:
        """Reaction SMARTS for two groups that stand in one RDKit molecule."""
        return f"({self.groups[0].smarts}.{self.groups[1].smarts})>>{self.product}"

    def partner(self, group: Group) -> Group:
        return self.groups[group == self.groups[0]]


@cache
def groups() -> dict[str, Group]:
    return {name: Group(name, **entry) for name, entry in _data()["groups"].items()}


@cache
def reactions() -> dict[str, Reaction]:
    found = {}
    for name, entry in _data()["reactions"].items():
        lists = {key: tuple(entry[key]) for key in ("cleaved_in", "interfering")}
        pair = tuple(groups()[group] for group in entry["groups"])
        found[name] = Reaction(name, **{**entry, **lists, "groups": pair})
    return found


@cache
def _data() -> dict[str, Any]:
    return yaml.safe_load(Path(__file__).with_name("reactions.yaml").read_text(encoding="utf-8"))


@cache
def _query(smarts: str) -> Chem.Mol:
    return Chem.MolFromSmarts(smarts)
