"""What a stage is. Its kind says what one of its tasks covers, and `stages.py` has the table."""

import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cagecore._campaign.outcome import FAILED, Placement
from cagecore._campaign.ranks import OneRank, Ranks, abort_if_alone
from cagecore._core.context import Context
from cagecore._core.design import SearchProgress
from cagecore._core.errors import CagecoreError
from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage, Measures, Outcome, SetResult, Status, Substrate, with_measures
from cagecore._core.settings import Settings
from cagecore._core.step import Step
from cagecore._generators.protocol import Plan, Task
from cagecore._generators.table import generator_for
from cagecore._results.order import ranked

# With this many tasks for each rank, giving each a task of its own wastes less than sharing every task.
_TASKS_PER_RANK = 8
_RANKING = Step("cagecore._results.order:ranked")  # stored measures are in this order


class PlaceNote(NamedTuple):
    """The note on a placed record has one of these for each conformer."""

    name: str
    status: Status
    reason: str
    n_tasks: int


class SearchNote(NamedTuple):
    n_cages: int
    reason: str
    search_seconds: float


@dataclass(frozen=True, kw_only=True)
class Stage(ABC):
    """A task is the tuple of arguments that `work` takes before the context."""

    name: str
    title: str  # what users are told that it is doing
    work: Step  # a pure function, so that it matters not where or when it runs
    seconds: Callable[[Settings, int], float]  # expected of a task on one core, with so many decoys
    applies: Callable[[Settings], bool] = lambda settings: True
    compile: Step | None = None  # (settings) -> None: load or compile the kernels that `work` calls
    uses_mpi: bool = True

    def steps(self, settings: Settings) -> list[Step]:
        """All that the results depend on, which makes the stage's key in the store."""
        return [self.work]

    def load_kernels(self, settings: Settings) -> None:
        if self.compile:
            self.compile(settings)

    @abstractmethod
    def failed(self, task: Any, cause: str, settings: Settings) -> Any:
        """The result that records a fault."""

    def note(self, result: Any) -> Any:
        """What planning and `status` need to know of a result without loading it, as JSON."""
        return None

    def run(self, task: Any, context: Context, ranks: Ranks) -> Any:
        """The result of a task that all of `ranks` share. Its fault does not stop the other tasks."""
        try:
            return self._do(task, replace(context, pool=ranks))
        except OSError:
            raise  # the machine's fault, not the substrate's
        except Exception as error:
            abort_if_alone(ranks, error)
            where = traceback.extract_tb(error.__traceback__)[-1].name
            unforeseen = " ".join(f"{type(error).__name__} in {where}: {error}".split())
            cause = str(error) if isinstance(error, CagecoreError) else unforeseen
            return self.failed(task, cause, context.settings)

    def run_all(self, tasks: Sequence[Any], context: Context, ranks: Ranks) -> Iterable[Any]:
        """The results in order, one by one where they come that way."""
        if self.is_shared(len(tasks), ranks):
            return (self.run(task, context, ranks) for task in tasks)
        return ranks.map(lambda task: self.run(task, context, OneRank()), tasks)

    def is_shared(self, n_tasks: int, ranks: Ranks) -> bool:
        """Whether the ranks work on one task at a time, together. Unlike processors would round apart."""
        return ranks.size == 1 or (ranks.alike and n_tasks < _TASKS_PER_RANK * ranks.size)

    def _do(self, task: Any, context: Context) -> Any:
        return self.work(*task, context)


@dataclass(frozen=True, kw_only=True)
class RecordStage(Stage):
    """A task for each record of the input: `work(entry, context)` gives a placement for each conformer."""

    def steps(self, settings: Settings) -> list[Step]:
        return [self.work, generator_for(settings).make_tasks]

    def failed(self, task: Any, cause: str, settings: Settings) -> list[Placement]:
        [entry] = task
        substrate = Substrate(entry.name, entry.source, entry.record)
        return [Placement(substrate, Plan(status="failed", reason=cause))]

    def note(self, result: list[Placement]) -> list[PlaceNote]:
        return [PlaceNote(p.substrate.name, p.plan.status, p.plan.reason, len(p.plan.tasks)) for p in result]

    def is_shared(self, n_tasks: int, ranks: Ranks) -> bool:
        return False


@dataclass(frozen=True, kw_only=True)
class CacheStage(Stage):
    """A task for each host and decoy: `work(molecule, is_host, context)` only fills the campaign's cache.

    Many jobs would otherwise each do that work at the same time. No result depends on this stage.
    """

    def tasks(self, context: Context) -> list[tuple[Substrate, bool]]:
        return [*((host, True) for host in context.hosts), *((decoy, False) for decoy in context.decoys)]

    def failed(self, task: Any, cause: str, settings: Settings) -> None:
        return None  # the stage that needs the molecule meets the fault again, and records it

    def is_shared(self, n_tasks: int, ranks: Ranks) -> bool:
        return False


@dataclass(frozen=True, kw_only=True)
class GuestStage(Stage):
    """Takes a placement one step further."""

    @abstractmethod
    def count_tasks(self, placed: PlaceNote, searched: Sequence[SearchNote]) -> int:
        """The length of `tasks`, from the notes alone."""

    @abstractmethod
    def tasks(self, placement: Placement) -> list[Any]: ...

    @abstractmethod
    def combine(self, placement: Placement, results: Sequence[Any]) -> Placement:
        """The placement with a result for each of its tasks."""


@dataclass(frozen=True, kw_only=True)
class SetStage(GuestStage):
    """A task for each that the generator planned: `work(guest, task, context)` gives a `SetResult`."""

    def steps(self, settings: Settings) -> list[Step]:
        return [self.work, generator_for(settings).make_cages]

    def load_kernels(self, settings: Settings) -> None:
        if step := generator_for(settings).compile:
            step(settings)

    def count_tasks(self, placed: PlaceNote, searched: Sequence[SearchNote]) -> int:
        return placed.n_tasks

    def tasks(self, placement: Placement) -> list[tuple[Molecule | None, Task]]:
        return [(placement.substrate.guest, task) for task in placement.plan.tasks]

    def combine(self, placement: Placement, results: Sequence[SetResult]) -> Placement:
        return replace(placement, results=tuple(results))

    def failed(self, task: tuple[Molecule, Task], cause: str, settings: Settings) -> SetResult:
        return replace(task[1].blank, progress=SearchProgress("failed"), reason=FAILED + cause)

    def note(self, result: SetResult) -> SearchNote:
        return SearchNote(len(result.cages), result.reason, result.search_seconds)


@dataclass(frozen=True, kw_only=True)
class CageStage(GuestStage):
    """A task for each substrate with cages: `work(cages, guest, context)` gives each cage its `Measures`.

    They replace those of the columns whose group is the stage's name. A cage's measures must not depend on
    the other cages, since the stage also runs on a result file, a cage at a time.
    """

    reason_column: str = ""  # says why a cage has no measures; if unset, a fault leaves them missing
    # (cages by rank, settings) -> those to measure; if unset, all
    choose: Step | None = None
    # (cage, context) -> whether a cage of a result file has these measures already; if unset, never
    is_current: Step | None = None

    def steps(self, settings: Settings) -> list[Step]:
        return [self.work, _RANKING, *filter(None, [self.choose])]

    def count_tasks(self, placed: PlaceNote, searched: Sequence[SearchNote]) -> int:
        return int(any(note.n_cages for note in searched))

    def tasks(self, placement: Placement) -> list[tuple[list[Cage], Molecule | None]]:
        cages = ranked_cages(placement.outcome())
        return [(cages, placement.substrate.guest)] if cages else []

    def combine(self, placement: Placement, results: Sequence[list[Measures | None]]) -> Placement:
        found = dict(zip(ranked_cages(placement.outcome()), results[0], strict=True)) if results else {}
        return replace(placement, results=self.measured(placement.results, found))

    def measured(self, sets: Sequence[SetResult], found: dict[Cage, Any]) -> tuple[SetResult, ...]:
        """The sets, with new measures for the cages that have some in `found`."""

        def updated(cage: Cage) -> Cage:
            return with_measures(cage, self.name, found[cage]) if found.get(cage) else cage

        return tuple(replace(result, cages=tuple(map(updated, result.cages))) for result in sets)

    def failed(self, task: tuple[list[Cage], Molecule], cause: str, settings: Settings) -> list[Any]:
        chosen = self.chosen(task[0], settings)
        measures = Measures({self.reason_column: FAILED + cause} if self.reason_column else {})
        return [measures if cage in chosen else None for cage in task[0]]

    def chosen(self, cages: list[Cage], settings: Settings) -> list[Cage]:
        return self.choose(cages, settings) if self.choose else cages

    def _do(self, task: tuple[list[Cage], Molecule], context: Context) -> list[Measures | None]:
        cages, guest = task
        chosen = self.chosen(cages, context.settings)
        found = dict(zip(chosen, self.work(chosen, guest, context), strict=True))
        return [found.get(cage) for cage in cages]


def ranked_cages(outcome: Outcome) -> list[Cage]:
    """The cages that the result file will hold, by rank."""
    return [cage for _, cage in ranked(outcome)]
