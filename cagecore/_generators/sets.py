"""Sets of patterns as tasks, for the generators that join patterns by paths."""

from pathlib import Path

from cagecore._core.context import Context
from cagecore._core.design import Layout
from cagecore._core.molecule import Molecule
from cagecore._core.records import SetResult
from cagecore._generators.protocol import Plan, Task
from cagecore._models.paper import paper_model
from cagecore._patterns.imported import read_layout
from cagecore._patterns.sets import choose_sets
from cagecore._trees.count import count_trees


def plan_paper_sets(guest: Molecule, context: Context) -> Plan:
    """A task for each of the guest's best `sets` sets in the paper model. Its subject is the `Layout`."""
    settings = context.settings
    sets = choose_sets(guest, paper_model(settings.clearance), settings.sets, settings.seed)
    tasks = [_task(index, layout) for index, layout in enumerate(sets.layouts)]
    reason = "" if tasks else f"{sets.reason}; --model synthetic needs no patterns"
    return Plan(tasks, sets.n_sets, "too_few_patterns", reason)


def plan_layout(path: str | Path) -> Plan:
    """The one task of a mol2 file of patterns in the authors' format."""
    return Plan([_task(0, read_layout(path))], n_sets=1.0)


def _task(index: int, layout: Layout) -> Task:
    n_trees = float(count_trees(layout.part_sizes))
    return Task(layout, SetResult(index, layout.n_hydrogen_bonds, layout.n_stacks, n_trees))
