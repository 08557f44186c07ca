"""Finding the tasks of a stage that the store lacks, and packing them into jobs."""

import json
import pickle
import re
from contextlib import chdir
from typing import Any, NamedTuple

from cagecore._campaign.costs import StageName, count_jobs, task_seconds
from cagecore._campaign.journal import Stored, finished
from cagecore._campaign.ledger import Listed, accounts, write_listing
from cagecore._campaign.run import Run, digest, write_whole


class SetOrder(NamedTuple):
    """Where a job finds a set, and for refinement its cages."""

    placed: Stored
    conformer: int
    number: int
    searched: Stored | None


class Order(NamedTuple):
    key: str
    label: str
    subject: Any  # an Entry to place, or a SetOrder


def plan(run: Run, stage: StageName) -> None:
    """Write each job's orders, then the plan: each job's expected seconds, and the size of the campaign."""
    n_substrates, wanted = _to_place(run) if stage == "place" else _to_build(run, stage)
    orders = list({order.key: order for order in wanted}.values())  # one molecule may come under two names
    ranks = run.ranks_of(stage)
    seconds = task_seconds(stage, run.settings) / ranks
    slots = run.cores and run.cores // ranks
    n_jobs = count_jobs(len(orders), len(orders) * seconds, run.config.job_minutes, slots)
    jobs = {}
    for number in range(n_jobs):
        # Dealt in turn, since a list is often sorted by size.
        share = orders[number::n_jobs]
        label = re.sub(r"[^A-Za-z0-9]+", "-", share[0].label)[-40:] if len(share) == 1 else f"{number:04}"
        # Named by its content, a job cannot be taken for done by the marker of another.
        job = f"{label.strip('-')}_{digest([order.key for order in share], 10)}"
        write_whole(run.job_file(stage, job), pickle.dumps(share))
        jobs[job] = len(share) * seconds
    write_whole(run.plan_file(stage), json.dumps({"substrates": n_substrates, "jobs": jobs}).encode())


def orders_left(run: Run, stage: StageName, job: str) -> list[Order]:
    done = finished(run.store(stage), job)
    return [order for order in pickle.loads(run.job_file(stage, job).read_bytes()) if order.key not in done]


def _to_place(run: Run) -> tuple[int, list[Order]]:
    from cagecore._substrates.reading import scan

    done = finished(run.store("place"))
    listing, orders = [], []
    with chdir(run.home):
        for entry in scan(run.config.substrates, run.settings):
            listing.append(Listed(entry.name, entry.source, entry.record, entry.digest))
            if (key := listing[-1].key) not in done:
                orders.append(Order(key, entry.name, entry))
    write_listing(run, listing)
    return len(listing), orders


def _to_build(run: Run, stage: StageName) -> tuple[int, list[Order]]:
    n_substrates, orders = 0, []
    for account in accounts(run):
        n_substrates += account.conformer == 0
        for number, one in enumerate(account.sets):
            if account.placed and (one.searched is None if stage == "search" else one.wants_refining):
                subject = SetOrder(account.placed, account.conformer, number, one.searched)
                orders.append(Order(one.key, f"{account.listed.name}-set{number}", subject))
    return n_substrates, orders
