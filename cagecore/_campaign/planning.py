"""Finding the tasks of a stage that the store lacks, and packing them into jobs."""

import json
import re
from contextlib import chdir
from typing import Any, NamedTuple

from cagecore._campaign.costs import count_jobs
from cagecore._campaign.journal import finished
from cagecore._campaign.keys import digest
from cagecore._campaign.ledger import (
    ListedRecord,
    StoredPlacement,
    substrate_states,
    wait_for_results,
    write_listing,
)
from cagecore._campaign.run import Run, write_whole
from cagecore._campaign.stage import CacheStage, GuestStage, RecordStage
from cagecore._campaign.stages import STAGES
from cagecore._core.packing import pack, unpack


class PlannedTask(NamedTuple):
    key: str  # of its result in the store
    label: str  # for the logs
    source: Any  # the task itself, or the `StoredPlacement` that it comes from
    number: int = 0  # among that placement's tasks

    def load(self, stage: str) -> Any:
        row = STAGES[stage]
        if isinstance(self.source, StoredPlacement) and isinstance(row, GuestStage):
            return row.tasks(self.source.load())[self.number]
        return self.source


def plan(run: Run, stage: str) -> None:
    """Write each job's tasks, then the plan: the expected seconds of each job, and the counts."""
    row = STAGES[stage]
    if isinstance(row, RecordStage):
        n_substrates, wanted = _records(run, row)
    elif isinstance(row, CacheStage):
        n_substrates, wanted = 0, _side_inputs(run, row)
    else:
        n_substrates, wanted = _placements(run, stage)
    tasks = list({task.key: task for task in wanted}.values())  # one molecule may come under two names
    ranks = run.ranks_of(stage)
    seconds = run.task_seconds(stage) / ranks
    slots = run.cores and run.cores // ranks
    n_jobs = count_jobs(len(tasks), len(tasks) * seconds, run.config.job_minutes, slots)
    jobs = {}
    for number in range(n_jobs):
        # Dealt in turn, since a list is often sorted by size.
        share = tasks[number::n_jobs]
        label = re.sub(r"[^A-Za-z0-9]+", "-", share[0].label)[-40:] if len(share) == 1 else f"{number:04}"
        # Named by its content, a job cannot be taken for done by the marker of another.
        job = f"{label.strip('-')}_{digest([task.key for task in share], 10)}"
        write_whole(run.job_file(stage, job), pack(share))
        jobs[job] = len(share) * seconds
    counts = {"substrates": n_substrates, "tasks": len(tasks), "stored": len(finished(run.store(stage)))}
    write_whole(run.plan_file(stage), json.dumps(counts | {"jobs": jobs}).encode())


def tasks_left(run: Run, stage: str, job: str) -> list[PlannedTask]:
    done = finished(run.store(stage), job)
    return [task for task in unpack(run.job_file(stage, job).read_bytes()) if task.key not in done]


def _records(run: Run, stage: RecordStage) -> tuple[int, list[PlannedTask]]:
    from cagecore._substrates.reading import scan

    done = finished(run.store(stage.name))
    listing, tasks = [], []
    with chdir(run.home):
        for entry in scan(run.config.substrates, run.settings):
            listing.append(ListedRecord(entry.name, entry.source, entry.record, entry.digest))
            if (key := listing[-1].key) not in done:
                tasks.append(PlannedTask(key, entry.name, (entry,)))
    write_listing(run, listing)
    return len(listing), tasks


def _side_inputs(run: Run, stage: CacheStage) -> list[PlannedTask]:
    done = finished(run.store(stage.name))
    tasks = [PlannedTask(str(n), task[0].name, task) for n, task in enumerate(stage.tasks(run.context()))]
    return [task for task in tasks if task.key not in done]


def _placements(run: Run, stage: str) -> tuple[int, list[PlannedTask]]:
    wait_for_results(run, before=stage)
    records, tasks = set(), []
    for state in substrate_states(run):
        records.add(state.listed.key)
        if state.waits_for == stage:
            name = state.listed.name
            tasks += [PlannedTask(key, f"{name}-{n}", state.stored, n) for n, key in state.missing]
    return len(records), tasks
