"""What a login node can tell of the install and of Slurm's settings."""

import getpass
import re
import shlex
import sys
from collections.abc import Iterator

from cagecore._campaign.doctor.finding import Finding, Level
from cagecore._campaign.slurm.commands import query

_SECONDS = 10.0


def check_site(account: str | None, partition: str | None) -> Iterator[Finding]:
    if shlex.quote(sys.executable) != sys.executable:
        yield Finding("FAIL", f"Snakemake does not quote {sys.executable}; install under a plainer path")
    lines = query(["scontrol", "show", "config"], _SECONDS)
    if lines is None:
        yield Finding("FAIL", "Slurm's controller does not answer `scontrol show config`")
        return
    config = dict(re.findall(r"^(\w+) *= (.*)", _text(lines), re.MULTILINE))
    yield Finding("ok", f"Slurm {config.get('SLURM_VERSION', '')} answers")
    if query(["sacct", "--allocations", "--noheader", "--starttime=now-1"], _SECONDS) is None:
        yield Finding(
            "note",
            f"accounting does not answer, and Slurm forgets a job {config.get('MinJobAge', 'soon')} after "
            "its end; such a job will be judged by its output",
        )
    else:
        yield Finding("ok", "accounting answers")
        yield from _check_submit_limit(account)
    yield from _check_partition(partition)


def _check_submit_limit(account: str | None) -> Iterator[Finding]:
    command = ["sacctmgr", "--noheader", "--parsable2", "show", "associations", f"user={getpass.getuser()}"]
    for name, limit in query([*command, "format=Account,MaxSubmit"], _SECONDS) or ():
        if limit.isdigit() and int(limit) and account in (None, name):
            yield Finding(
                "note", f"account {name} may queue {limit} jobs; more will wait, or pass --jobs {limit}"
            )


def _check_partition(name: str | None) -> Iterator[Finding]:
    lines = query(["scontrol", "--all", "--oneliner", "show", "partitions"], _SECONDS) or []
    partitions = [dict(re.findall(r"(\w+)=(\S*)", line)) for line in _text(lines).splitlines()]
    chosen = [
        one
        for one in partitions
        if (one.get("PartitionName") in name.split(",") if name else one.get("Default") == "YES")
    ]
    if partitions and not chosen:
        names = ", ".join(one.get("PartitionName", "") for one in partitions)
        yield Finding(
            "FAIL", f"there is no {name or 'default'} partition; set --slurm-partition to one of {names}"
        )
    for one in chosen:
        label = f"partition {one['PartitionName']}"
        level: Level = "ok" if one.get("State") == "UP" else "FAIL"
        yield Finding(level, f"{label} is {one.get('State')}, and its time limit is {one.get('MaxTime')}")
        if re.search("CANCEL|REQUEUE", one.get("PreemptMode", "")):
            yield Finding(
                "note", f"{label} may preempt jobs; they keep their finished tasks, but pass --retries 10"
            )


def _text(lines: list[list[str]]) -> str:
    return "\n".join(map("|".join, lines))
