"""The tasks of a campaign. Each is a pure function, so it matters not where or when it runs."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from cagecore._cages.finish import finish_cages
from cagecore._campaign.verdict import FAILED, verdict
from cagecore._core.design import Layout, Progress
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool
from cagecore._core.records import Outcome, Refinement, SetResult, Status, Substrate
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._models.choose import model_for
from cagecore._patterns.imported import read_layout
from cagecore._patterns.sets import choose_sets
from cagecore._search.run import search
from cagecore._substrates.reading import Entry, prepare, read_as_given
from cagecore._trees.count import count_trees


class SetTask(NamedTuple):
    guest: Molecule
    layout: Layout
    number: int


class RefineTask(NamedTuple):
    guest: Molecule
    result: SetResult


@dataclass(frozen=True)
class Placement:
    """A substrate and the sets to search, or why it has none."""

    substrate: Substrate
    layouts: Sequence[Layout] = ()
    n_sets: float = 0.0
    status: Status = "too_few_patterns"
    reason: str = ""

    @property
    def tasks(self) -> list[SetTask]:
        guest = self.substrate.guest
        return [] if guest is None else [SetTask(guest, layout, n) for n, layout in enumerate(self.layouts)]

    def outcome(self, results: Sequence[SetResult]) -> Outcome:
        if not results:
            return Outcome(self.substrate, self.status, self.reason, self.n_sets)
        status, reason = verdict([(len(result.cages), result.reason) for result in results])
        return Outcome(self.substrate, status, reason, self.n_sets, tuple(results))


def place(entry: Entry, settings: Settings, pool: Pool) -> list[Placement]:
    def one(substrate: Substrate) -> Placement:
        if substrate.guest is None:
            return Placement(substrate, status="unreadable", reason=substrate.reason)
        sets = choose_sets(substrate.guest, model_for(settings), settings.sets, settings.seed)
        return Placement(substrate, sets.layouts, sets.n_sets, reason=sets.reason)

    return pool.map(one, prepare(entry, settings))


def place_failed(entry: Entry, cause: str) -> list[Placement]:
    return [Placement(Substrate(entry.name, entry.source, entry.record), status="failed", reason=cause)]


def place_as_given(substrate_file: str | Path, layout_file: str | Path, settings: Settings) -> Placement:
    layout = read_layout(layout_file)
    substrate = read_as_given(substrate_file, settings)
    if substrate.guest is None:
        return Placement(substrate, status="unreadable", reason=substrate.reason)
    if len(layout.patterns) < 2:
        return Placement(substrate, reason=f"{layout_file} holds fewer than two patterns")
    return Placement(substrate, [layout], n_sets=1.0)


def _blank_result(task: SetTask) -> SetResult:
    layout = task.layout
    n_trees = float(count_trees(layout.part_sizes))
    return SetResult(task.number, layout.n_hydrogen_bonds, layout.n_stacks, n_trees)


def search_set(task: SetTask, settings: Settings, pool: Pool) -> SetResult:
    model = model_for(settings)
    start = time.perf_counter()
    found = search(task.guest, task.layout, model, settings, pool)
    seconds = time.perf_counter() - start
    cages, reason = finish_cages(found.assemblies, task.guest, model, cages_to_keep(settings))
    return replace(
        _blank_result(task),
        cages=tuple(cages),
        progress=found.progress,
        search_seconds=seconds,
        reason=reason,
    )


def search_failed(task: SetTask, cause: str) -> SetResult:
    return replace(_blank_result(task), progress=Progress("failed"), reason=FAILED + cause)


def refine_set(task: RefineTask, settings: Settings, pool: Pool) -> list[Refinement]:
    # Imported here to keep the paper model's start quick.
    from cagecore._cages.refine import refine

    return pool.map(lambda cage: refine(cage, task.guest, xtb=settings.xtb), task.result.cages)


def refine_failed(task: RefineTask, cause: str) -> list[Refinement]:
    return [Refinement(reason=FAILED + cause) for _ in task.result.cages]


def with_refinements(result: SetResult, refinements: Sequence[Refinement]) -> SetResult:
    pairs = zip(result.cages, refinements, strict=True)
    return replace(result, cages=tuple(replace(cage, refinement=found) for cage, found in pairs))
