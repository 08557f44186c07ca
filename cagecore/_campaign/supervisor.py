"""A workflow job: it launches the ranks, and outlives them to find which task kills them."""

import signal
import subprocess
import sys
from types import FrameType

from cagecore._campaign.journal import begun
from cagecore._campaign.launcher import launcher_words, rank_environment
from cagecore._campaign.planning import PlannedTask, tasks_left
from cagecore._campaign.run import Run
from cagecore._core.errors import CagecoreError

# -P keeps a user's own files in the working folder from shadowing modules.
COMMAND = (sys.executable, "-P", "-m", "cagecore")


def supervise(run: Run, stage: str, job: str, attempt: int) -> None:
    """A failure ends the job, so that a retry gets more time and memory. The last attempt goes on instead:
    it runs alone each task that was in hand, records it as failed if it crashes again, and starts anew.
    """
    work = [*COMMAND, "job", "work", str(run.folder), stage, job]
    ranks = run.ranks_of(stage)
    launcher = launcher_words(run.config.launcher, ranks, local=bool(run.cores))
    while tasks_left(run, stage, job):
        status = _launch([*launcher, *work, f"--ranks={ranks}"], run)
        left = tasks_left(run, stage, job)
        in_hand = begun(run.store(stage), job)
        suspects = [task for task in left if task.key in in_hand]
        if left and (attempt < run.attempts or not suspects):
            raise CagecoreError(f"the ranks ended with status {status} and left {len(left)} tasks undone")
        for task in suspects:
            status = _launch([*work, "--ranks=1", f"--only={task.key}"], run)
            if status:
                _blame(run, stage, job, task, status)


def _blame(run: Run, stage: str, job: str, task: PlannedTask, status: int) -> None:
    if status > 0 or -status in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGXFSZ):
        # A full disk, say, or a cancelled job: no fault of the substrate's.
        raise CagecoreError(f"the task {task.label!a} was stopped with status {status}")
    from cagecore._campaign.worker import record_crash

    if -status == signal.SIGALRM:
        cause = f"the {stage} stage did not end within {run.hang_seconds(stage)} s"
    elif -status == signal.SIGKILL:
        cause = f"the {stage} stage was killed, probably for lack of memory"
    else:
        cause = f"the {stage} stage crashed ({signal.strsignal(-status)})"
    print(f"{task.label!a}: {cause}", flush=True)
    record_crash(run, stage, job, task, cause)


def _launch(command: list[str], run: Run) -> int:
    environment = rank_environment(local=bool(run.cores))
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, env=environment) as process:

        def stop(number: int, _: FrameType | None) -> None:
            process.terminate()
            raise CagecoreError(f"stopped by {signal.Signals(number).name}; the finished tasks are kept")

        previous = signal.signal(signal.SIGTERM, stop)
        try:
            return process.wait()
        finally:
            signal.signal(signal.SIGTERM, previous)
