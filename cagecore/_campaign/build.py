"""A whole campaign in one process, or in one MPI job, without Snakemake."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from cagecore._campaign.outcome import Placement
from cagecore._campaign.placing import place_as_given
from cagecore._campaign.ranks import Ranks
from cagecore._campaign.scratch import refuse_to_overwrite, scratch_cache
from cagecore._campaign.side_inputs import check_ready, read_side_inputs
from cagecore._campaign.stage import CacheStage, GuestStage
from cagecore._campaign.stages import PLACE, stages_for
from cagecore._core.context import Context
from cagecore._core.errors import CagecoreError
from cagecore._core.progress import progress_bar
from cagecore._core.records import Outcome
from cagecore._core.settings import Settings
from cagecore._results.writer import write_results
from cagecore._substrates.entry import Entry
from cagecore._substrates.files import find_files, find_inputs, read_pipes
from cagecore._substrates.reading import scan

# Bounds the results in memory, and is large enough that ranks seldom wait at the end of a block.
_SUBSTRATES_PER_RANK = 16


def build(
    inputs: Sequence[str | Path],
    output: Path,
    settings: Settings,
    ranks: Ranks,
    patterns: str | Path | None = None,
    progress: bool = False,
) -> Counter[tuple[str, str]]:
    """Rank 0 writes `output`. Returns how many substrates have each status and reason."""
    # The first task goes to rank 0, which alone has the standard input.
    [inputs] = ranks.map(read_pipes, [inputs])
    given = None
    if patterns is not None:
        first, *others = find_inputs(inputs)
        if others:
            count = 1 + len(others)
            raise CagecoreError(f"{patterns}: a layout of patterns fits one substrate file, not {count}")
        given = place_as_given(first, patterns, settings)
    refuse_to_overwrite(output, [*find_files(inputs), *map(Path, filter(None, [patterns]))], settings)
    tally: Counter[tuple[str, str]] = Counter()

    def outcomes(blocks: Iterable[list[Placement]], context: Context) -> Iterator[Outcome]:
        started = False
        for block in blocks:
            if not started and any(placement.plan.tasks for placement in block):
                _start(context, ranks, bar.set_postfix_str)
                started = True
            for outcome in _finish_block(block, context, ranks, bar.set_postfix_str):
                tally[outcome.status, outcome.reason] += 1
                bar.update()
                yield outcome

    with scratch_cache(output, settings, owner=ranks.rank == 0) as cache:
        side = read_side_inputs(settings, cache, ranks)
        context = side.context(settings, cache)
        check_ready(side, context, tell=ranks.rank == 0)
        blocks = [[given]] if given else _place_in_blocks(scan(inputs, settings), context, ranks)
        with progress_bar("Building", "substrates", show=progress and ranks.rank == 0) as bar:
            if not bar.disable and settings.conformers == 1 and settings.component != "all":
                bar.reset(total=sum(1 for _ in scan(inputs, settings)))
            if ranks.rank:
                deque(outcomes(blocks, context), maxlen=0)
            else:
                write_results(output, outcomes(blocks, context), settings)
    return tally


def _place_in_blocks(entries: Iterator[Entry], context: Context, ranks: Ranks) -> Iterator[list[Placement]]:
    size = 1 if ranks.size == 1 else _SUBSTRATES_PER_RANK * ranks.size
    while block := [(entry,) for entry in islice(entries, size)]:
        yield list(chain.from_iterable(PLACE.run_all(block, context, ranks)))


def _start(context: Context, ranks: Ranks, tell: Callable[[str], None]) -> None:
    """What is done once, and only when some guest has a task."""
    for stage in stages_for(context.settings):
        stage.load_kernels(context.settings)
        if isinstance(stage, CacheStage):
            tell(stage.title)
            deque(stage.run_all(stage.tasks(context), context, ranks), maxlen=0)
    ranks.barrier()  # or the wait for a slow start would count as search time


def _finish_block(
    block: list[Placement], context: Context, ranks: Ranks, tell: Callable[[str], None]
) -> list[Outcome]:
    for stage in stages_for(context.settings):
        if isinstance(stage, GuestStage):
            own_tasks = list(map(stage.tasks, block))
            tasks, results = list(chain.from_iterable(own_tasks)), []
            for result in stage.run_all(tasks, context, ranks):
                results.append(result)
                tell(f"{stage.title}: {len(results)} of {len(tasks)}")
            left = iter(results)
            pairs = zip(block, own_tasks, strict=True)
            block = [stage.combine(placement, list(islice(left, len(own)))) for placement, own in pairs]
    return [placement.outcome() for placement in block]
