"""Running a stage on the cages of a result file, on all the cores of this machine."""

import hashlib
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path

from cagecore._campaign.keys import own_key
from cagecore._campaign.processes import ProcessPool, usable_cores
from cagecore._campaign.ranks import OneRank
from cagecore._campaign.scratch import refuse_to_overwrite, scratch_cache
from cagecore._campaign.side_inputs import check_ready, read_side_inputs
from cagecore._campaign.stage import CageStage, ranked_cages
from cagecore._campaign.stages import CONFORMERS
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._core.pool import SerialPool
from cagecore._core.progress import progress_bar
from cagecore._core.records import Cage, Measures, Outcome
from cagecore._core.settings import Settings
from cagecore._results.reader import read_origin, stream_outcomes
from cagecore._results.source import Source
from cagecore._results.writer import write_with_origin

# Bounds the cages in memory, and is large enough that cores seldom wait at the end of a block.
_SUBSTRATES_PER_CORE = 32

Selection = Callable[[list[Cage]], list[Cage]]


def rework(
    stage: CageStage,
    path: str | Path,
    output: str | Path | None,
    settings: Settings,
    select: Selection,
    cores: int | None = None,
    progress: bool = False,
) -> int:
    """Measure those cages that `select` takes from each substrate's, unless their measures are current.

    The result replaces `output`, or else `path`. After Ctrl-C it still does, with the work done so far, and
    after a kill the next run finds that work beside it. Returns how many cages were newly measured.
    """
    target, stage = Path(output or path), replace(stage, choose=None)
    refuse_to_overwrite(target, [], settings)
    with Source(path) as source, scratch_cache(target, settings) as cache:
        side = read_side_inputs(settings, cache, SerialPool())
        context = side.context(settings, cache)
        check_ready(side, context)

        def due(outcome: Outcome) -> list[Cage]:
            chosen = select(ranked_cages(outcome))
            return [cage for cage in chosen if not (stage.is_current and stage.is_current(cage, context))]

        total = sum(len(due(outcome)) for outcome in stream_outcomes(source))
        if not total and output is None:
            return 0
        key, measured, interrupted = own_key(stage, settings, side.digests), 0, False

        def outcomes() -> Iterator[Outcome]:
            nonlocal measured, interrupted
            stream = stream_outcomes(source)
            while block := list(islice(stream, _SUBSTRATES_PER_CORE * pool.size)):
                tasks = [(cage, one.substrate.guest) for one in block for cage in due(one)]
                found: dict[Cage, Measures] = {}
                try:
                    for cage, measures in () if interrupted else _measure(stage, key, tasks, context, pool):
                        found[cage] = measures
                        measured += not measures.values.get(stage.reason_column)
                        bar.update()
                except KeyboardInterrupt:
                    interrupted = True
                    pool.close()
                yield from (replace(outcome, sets=stage.measured(outcome.sets, found)) for outcome in block)

        with (
            closing(ProcessPool(min(cores or usable_cores(), max(total, 1)))) as pool,
            progress_bar(stage.title, "cages", total, show=progress) as bar,
        ):
            if total:
                _prepare(stage, context, pool)
            write_with_origin(target, outcomes(), read_origin(source))
        if interrupted:
            raise KeyboardInterrupt
    return measured


def _prepare(stage: CageStage, context: Context, pool: ProcessPool) -> None:
    stage.load_kernels(context.settings)  # compiled here once, and not by each process
    for _ in pool.results(lambda task: CONFORMERS.run(task, context, OneRank()), CONFORMERS.tasks(context)):
        pass


def _measure(
    stage: CageStage,
    key: str,
    tasks: Sequence[tuple[Cage, Molecule | None]],
    context: Context,
    pool: ProcessPool,
) -> Iterable[tuple[Cage, Measures]]:
    def one(task: tuple[Cage, Molecule | None]) -> Measures:
        def compute() -> Measures:
            stage.load_kernels(context.settings)
            return stage.run(([task[0]], task[1]), context, OneRank())[0]

        return context.cache.get(f"{key} {hashlib.sha256(pickle.dumps(task)).hexdigest()}", compute)

    for number, result in pool.results(one, tasks):
        cage, guest = tasks[number]
        if isinstance(result, BrokenExecutor):
            assert guest
            [result] = stage.failed(([cage], guest), f"the {stage.name} stage crashed", context.settings)
        yield cage, result
