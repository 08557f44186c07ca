"""Timing a function, or a whole command."""

import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import click

from cagecore._campaign.launcher import find_mpiexec
from cagecore._campaign.supervisor import COMMAND

R = TypeVar("R")

_REPEATS, _ENOUGH_SECONDS = 9, 1.0
# A child inherits its parent's peak memory, so the command is started from a fresh, small interpreter.
_REPORT_USAGE = (
    "import resource, subprocess, sys, time; start = time.perf_counter();"
    "code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
    "print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss);"
    "sys.exit(code)"
)


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: int  # of the largest process
    messages: str


def run_cagecore(arguments: Sequence[object], ranks: int = 1, **environment: str) -> Usage:
    launcher = []
    if ranks > 1:
        if not (mpiexec := find_mpiexec()):
            raise click.ClickException("no mpiexec: load your site's MPI, or `pip install mpich`")
        launcher = [mpiexec, "-n", str(ranks)]
    command = [sys.executable, "-c", _REPORT_USAGE, *launcher, *COMMAND, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=False)
    if done.returncode:
        raise click.ClickException(done.stderr)
    seconds, cpu_seconds, kibibytes = map(float, done.stdout.split())
    return Usage(seconds, cpu_seconds, round(kibibytes * 1024 / 1e6), done.stderr)


def median_run(run: Callable[[], tuple[R, float]]) -> tuple[R, float]:
    """The last result of `run` and the median of its seconds: of nine runs, or as many as fit in a second."""
    times: list[float] = []
    while True:
        result, seconds = run()
        times.append(seconds)
        if len(times) == _REPEATS or sum(times) > _ENOUGH_SECONDS:
            return result, statistics.median(times)
