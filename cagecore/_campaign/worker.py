"""What the ranks of a workflow job do: each task that is left, into a journal."""

import signal
import time
from typing import Any

from cagecore._campaign.costs import StageName, hang_seconds
from cagecore._campaign.journal import Journal
from cagecore._campaign.ledger import PlaceNote, SearchNote
from cagecore._campaign.planning import Order, orders_left
from cagecore._campaign.ranks import OneRank, Ranks
from cagecore._campaign.run import Run
from cagecore._campaign.spread import PLACE, REFINE, SEARCH, Stage
from cagecore._campaign.stages import RefineTask
from cagecore._search.run import compile_kernels

_STAGES: dict[StageName, Stage[Any, Any]] = {"place": PLACE, "search": SEARCH, "refine": REFINE}


def work(run: Run, stage: StageName, job: str, ranks: Ranks, only: str | None = None) -> None:
    # One rank looks, so that all agree on what is left.
    [orders] = ranks.map(lambda _: orders_left(run, stage, job), [None])
    orders = [order for order in orders if only in (None, order.key)]
    if stage == "search":
        compile_kernels(run.settings)
    ranks.barrier()
    journal = Journal(run.store(stage), job)

    def carry_out(order: Order, sharers: Ranks) -> None:
        if sharers.rank == 0:
            journal.begin(order.key)
        # Unhandled, the alarm ends the process even inside compiled code.
        signal.alarm(hang_seconds(stage, run.settings))
        start = time.perf_counter()
        result = _STAGES[stage].run(_task(stage, order), run.settings, sharers)
        seconds = (time.perf_counter() - start) * sharers.size
        signal.alarm(0)
        if sharers.rank == 0:
            journal.finish(order.key, result, _note(stage, result), seconds)
            print(f"{order.label!a}: {seconds:.2f} core-seconds", flush=True)

    if _STAGES[stage].is_shared(len(orders), ranks):
        for order in orders:
            carry_out(order, ranks)
    else:
        for ticket in ranks.tickets(len(orders)):
            carry_out(orders[ticket], OneRank())


def record_crash(run: Run, stage: StageName, job: str, order: Order, cause: str) -> None:
    result = _STAGES[stage].failed(_task(stage, order), cause)
    # A name of their own lets a user delete these records to try again.
    Journal(run.store(stage), f"{job}.crashed").finish(order.key, result, _note(stage, result), 0.0)


def _task(stage: StageName, order: Order) -> Any:
    if stage == "place":
        return order.subject
    placed, conformer, number, searched = order.subject
    task = placed.load()[conformer].tasks[number]
    return task if stage == "search" else RefineTask(task.guest, searched.load())


def _note(stage: StageName, result: Any) -> Any:
    if stage == "place":
        return [PlaceNote(one.substrate.name, one.status, one.reason, len(one.layouts)) for one in result]
    if stage == "search":
        return SearchNote(len(result.cages), result.reason, result.search_seconds)
    return None
