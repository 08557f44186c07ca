"""How the search of one set scales: measured on real ranks, and simulated for more."""

import heapq
import pickle
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

import click

from benchmarks.cases import CLEARANCE, Case, find_case
from benchmarks.options import choices_option, folder_argument
from benchmarks.tables import print_table
from benchmarks.timing import run_cagecore
from cagecore._campaign.batches import task_batches
from cagecore._core.settings import Settings
from cagecore._generators.trees.cages import compile_kernels
from cagecore._generators.trees.effort import EFFORTS
from cagecore._generators.trees.search import search_trees
from cagecore._models.paper import paper_model
from cagecore._results.reader import stream_outcomes
from cagecore._results.source import Source

T = TypeVar("T")
R = TypeVar("R")

_SIMULATED_RANKS = (2, 16, 64, 256)


class Round(NamedTuple):
    """One call of `Pool.map`, in seconds."""

    tasks: list[float]
    packing: float  # pickling the results, which the ranks share
    unpacking: float  # which every rank does in full


@dataclass
class RecordingPool:
    rounds: list[Round] = field(default_factory=list)
    serial: float = 0.0  # the time between calls, which every rank spends
    _left_at: float = field(default_factory=time.process_time)

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> list[R]:
        marks, results = [time.process_time()], []
        self.serial += marks[0] - self._left_at
        for task in tasks:
            results.append(function(task))
            marks.append(time.process_time())
        message = pickle.dumps(results, pickle.HIGHEST_PROTOCOL)
        packed_at = time.process_time()
        pickle.loads(message)
        self._left_at = time.process_time()
        seconds = [after - before for before, after in pairwise(marks)]
        self.rounds.append(Round(seconds, packed_at - marks[-1], self._left_at - packed_at))
        return results

    def finish(self) -> None:
        self.serial += time.process_time() - self._left_at


def replay(round_: Round, ranks: int, latency: float) -> float:
    """The seconds that a round takes by the MPI pool's rule. A message costs one `latency`."""
    free_at = [0.0] * ranks
    for number, batch in enumerate(task_batches(len(round_.tasks), ranks)):
        work = sum(round_.tasks[task] for task in batch)
        heapq.heapreplace(free_at, free_at[0] + work + latency * (number >= ranks))
    # Two gathers, of the lengths and of the results, each by recursive doubling.
    gathering = 2 * latency * (ranks - 1).bit_length()
    return max(free_at) + round_.packing / ranks + gathering + round_.unpacking


def _simulated_rows(cases: Sequence[Case], effort: str, latency: float) -> Iterator[list[object]]:
    settings = Settings(clearance=CLEARANCE, effort=effort)  # type: ignore[arg-type]
    compile_kernels(settings)
    for case in cases:
        (guest, layout), model = case.read(), paper_model(settings.clearance)
        pool = RecordingPool()
        search_trees(guest, layout, model, settings, pool)
        pool.finish()
        tasks = [seconds for round_ in pool.rounds for seconds in round_.tasks]
        alone = pool.serial + sum(tasks)
        row: list[object] = [case.name, alone, pool.serial, len(pool.rounds), len(tasks), max(tasks)]
        for ranks in _SIMULATED_RANKS:
            speed_up = alone / (pool.serial + sum(replay(round_, ranks, latency) for round_ in pool.rounds))
            row.append(f"{speed_up:.1f} ({speed_up / ranks:.0%})")
        yield row


def _real_run(case: Case, effort: str, ranks: int) -> tuple[float, list[object]]:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "cages.h5")
        run_cagecore([*case.build_arguments, "--effort", effort, "-o", output], ranks)
        with Source(output) as source:
            (outcome,) = stream_outcomes(source)
    if not outcome.sets:
        raise click.ClickException(f"{case.name}: {outcome.reason}")
    return outcome.sets[0].search_seconds, [cage.molecule.xyz.tolist() for cage in outcome.sets[0].cages]


def _real_rows(cases: Sequence[Case], effort: str, ranks: int) -> Iterator[list[object]]:
    for case in cases:
        (alone, cages), (together, same) = (_real_run(case, effort, n) for n in (1, ranks))
        yield [case.name, alone, together, alone / together, cages == same]


@click.command(help=f"{__doc__}\n\nFOLDER is laid out as the authors' PathsGeneration.")
@folder_argument
@choices_option("part", ("real", "simulated"), "A part to run; both if none is named.")
@click.option("--case", "names", multiple=True, default=("ADENOS10", "DIGOXN10"), show_default=True)
@click.option("--effort", type=click.Choice(list(EFFORTS)), default="thorough", show_default=True)
@click.option("--ranks", type=click.IntRange(2), default=2, show_default=True, help="Real ranks.")
@click.option(
    "--latency", type=click.FloatRange(0), default=0.3, show_default=True, help="Of a message, in ms."
)
def main(
    folder: Path, parts: Sequence[str], names: Sequence[str], effort: str, ranks: int, latency: float
) -> None:
    cases = [find_case(folder, name) for name in names]
    if "real" in parts:
        header = ["Layout", "1 rank (s)", f"{ranks} ranks (s)", "Speed-up", "Same cages"]
        print_table(f"Real ranks, `--effort {effort}`: search time", header, _real_rows(cases, effort, ranks))
    if "simulated" in parts:
        header = ["Layout", "1 rank (s)", "Serial (s)", "Rounds", "Tasks", "Longest task (s)"]
        header += [f"{ranks} ranks, simulated" for ranks in _SIMULATED_RANKS]
        rows = _simulated_rows(cases, effort, latency / 1e3)
        print_table(f"Simulated ranks, `--effort {effort}`: speed-up (efficiency)", header, rows)
        click.echo(
            f"Replayed from one rank's CPU times, with {latency:g} ms a message. What a task leaves in its"
            " rank's caches counts once here, and once on each rank in a real job.\n"
        )


if __name__ == "__main__":
    main()
