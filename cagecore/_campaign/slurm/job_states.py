"""The states of a campaign's jobs, in words that the plugin acts on."""

import os
import re
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from cagecore._campaign.slurm.commands import query
from cagecore._campaign.slurm.session import Session

# For this state the plugin has Snakemake look whether the job left its output, and retry it if not.
_FORGOTTEN = "UNKNOWN"
# The plugin hopes that Slurm will requeue these. But a job that Slurm requeues shows as pending.
_TAKEN_FOR_RUNNING = {"PREEMPTED", "NODE_FAIL"}
_CUT_SHORT = {"BOOT_FAIL", "CANCELLED", "DEADLINE", "OUT_OF_MEMORY", "TIMEOUT", *_TAKEN_FOR_RUNNING}
_ENDED = {"COMPLETED", "FAILED", *_CUT_SHORT}
# Reasons for pending that no other job's end will remove.
_STUCK = r"Partition(Time|Node)Limit|PartitionConfig|PerJob|BadConstraints|Invalid|Held|requeued held"
_SECONDS = 45.0  # the plugin gives up at 60


def job_states(name: str, session: Session) -> dict[str, str]:
    """The state of each job of this name, by number. A job is left out if Slurm does not answer for now.

    The controller answers for the jobs that it still holds, which is until MinJobAge after their end. For the
    others the accounting database does, if there is one.
    """
    deadline = time.monotonic() + _SECONDS
    states = dict(line.split()[:2] for line in session.read("ended"))
    unfinished = defaultdict(list)
    # Read first, so that each of these jobs was in the queue before the question.
    for job, _, cluster in (line.partition(";") for line in session.read("submitted")):
        if job not in states:
            unfinished[cluster].append(job)
    for cluster, jobs in unfinished.items():
        options = ["--noheader", f"--name={name}", f"--user={os.getuid()}"]
        options += [f"--clusters={cluster}"] if cluster else []
        for job, state in _ask_slurm(jobs, options, deadline, session).items():
            if job not in states:
                states[job] = "FAILED" if state in _TAKEN_FOR_RUNNING else state
                if has_ended(state):
                    with suppress(OSError):  # even on a full disk, the plugin must get its answer
                        session.append("ended", f"{job} {states[job]}")
                if state in _CUT_SHORT:
                    session.tell(f"Slurm job {job} ended as {state}")
    return states


def has_ended(state: str) -> bool:
    return state in _ENDED or state == _FORGOTTEN


def _ask_slurm(jobs: list[str], options: list[str], deadline: float, session: Session) -> dict[str, str]:
    def rows(command: Sequence[str], fields: int) -> list[list[str]] | None:
        lines = query([*command, *options], seconds=(deadline - time.monotonic()) / 2)
        return lines and [row for row in lines if len(row) == fields]

    # --all looks into hidden partitions. It also lists the copies that a federation has revoked.
    queue = rows(["squeue", "--all", "--array", "--states=all", "--format=%i|%T|%r"], 3)
    states = {job: state for job, state, _ in queue or () if state != "REVOKED"}
    for job, state, reason in queue or ():
        if state not in _ENDED and re.search(_STUCK, reason):
            session.tell(f"Slurm job {job} will not start as things are: {reason}")
    # The tasks of an array job are named JOB_TASK, and the plugin falls back on JOB.
    listed = {job.partition("_")[0] for job in states}
    if gone := [job for job in jobs if job not in listed]:
        sacct = ["sacct", "--allocations", "--parsable2", "--format=JobID,State", f"--jobs={','.join(gone)}"]
        if queue is not None:
            states |= dict.fromkeys(gone, _FORGOTTEN)
        # Without the controller's word, a preempted job may yet have been requeued.
        trusted = _ENDED if queue is not None else _ENDED - _TAKEN_FOR_RUNNING
        for job, words in rows(sacct, 2) or ():
            if (state := words.partition(" ")[0]) in trusted:  # "CANCELLED by 1000"
                states[job] = state
    return states
