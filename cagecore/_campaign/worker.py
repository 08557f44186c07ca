"""What the ranks of a workflow job do: each task that is left, into a journal."""

import signal
import time

from cagecore._campaign.journal import Journal
from cagecore._campaign.planning import PlannedTask, tasks_left
from cagecore._campaign.ranks import OneRank, Ranks
from cagecore._campaign.run import Run
from cagecore._campaign.stages import STAGES


def work(run: Run, stage: str, job: str, ranks: Ranks, only: str | None = None) -> None:
    """Do the job's unfinished tasks, or just the one whose key is `only`."""
    row, context = STAGES[stage], run.context()
    # One rank looks, so that all agree on what is left.
    [tasks] = ranks.map(lambda _: tasks_left(run, stage, job), [None])
    tasks = [task for task in tasks if only in (None, task.key)]
    row.load_kernels(run.settings)
    ranks.barrier()
    journal = Journal(run.store(stage), job)

    def carry_out(task: PlannedTask, sharers: Ranks) -> None:
        if sharers.rank == 0:
            journal.begin(task.key)
        # Unhandled, the alarm ends the process even inside compiled code.
        signal.alarm(run.hang_seconds(stage))
        start = time.perf_counter()
        result = row.run(task.load(stage), context, sharers)
        seconds = (time.perf_counter() - start) * sharers.size
        signal.alarm(0)
        if sharers.rank == 0:
            journal.finish(task.key, result, row.note(result), seconds)
            print(f"{task.label!a}: {seconds:.2f} core-seconds", flush=True)

    if row.is_shared(len(tasks), ranks):
        for task in tasks:
            carry_out(task, ranks)
    else:
        for number in ranks.claim_tasks(len(tasks)):
            carry_out(tasks[number], OneRank())


def record_crash(run: Run, stage: str, job: str, task: PlannedTask, cause: str) -> None:
    row = STAGES[stage]
    result = row.failed(task.load(stage), cause, run.settings)
    # A name of their own lets a user delete these records to try again.
    Journal(run.store(stage), f"{job}.crashed").finish(task.key, result, row.note(result), 0.0)
