"""What the tests on Slurm share."""

import os
import re
import shutil
import time
from contextlib import contextmanager
from pathlib import Path

from tests.campaign.support import run, with_fault


def with_quick_polls(folder, fault):
    """As `with_fault`, and Snakemake asks after its jobs each second, where it would slow to 180 s."""
    environment = with_fault(folder, fault)
    with (folder / "sitecustomize.py").open("a") as file:
        file.write("""
if "--profile" in sys.orig_argv:
    import asyncio
    sleep = asyncio.sleep
    asyncio.sleep = lambda seconds, *rest: sleep(min(seconds, 1), *rest)
""")
    return environment


def slurm_jobs(outdir, rule):
    """Each job of the rule that the controller holds, oldest first, as `scontrol` describes it."""
    lines = run(["scontrol", "--all", "--oneliner", "show", "jobs"]).stdout.splitlines()
    jobs = [line for line in lines if f"Comment=rule_{rule}" in line and outdir.parent.name in line]
    fields = [dict(word.split("=", 1) for word in line.split() if "=" in word) for line in jobs]
    return sorted(fields, key=lambda job: int(job["JobId"]))


def eventually(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return value


@contextmanager
def forgetful_controller():
    """Slurm forgets a job two seconds after its end."""
    path = Path(os.environ["SLURM_CONF"])
    usual = path.read_text()
    try:
        path.write_text(usual.replace("MinJobAge=3600", "MinJobAge=2"))
        run(["scontrol", "reconfigure"])
        yield
    finally:
        path.write_text(usual)
        run(["scontrol", "reconfigure"])


@contextmanager
def submit_limit(jobs):
    modify = ["sacctmgr", "--immediate", "modify", "user", "root", "set"]
    try:
        run([*modify, f"MaxSubmitJobs={jobs}"])
        yield
    finally:
        run([*modify, "MaxSubmitJobs=-1"])


def without_accounting(folder):
    """The variables under which Slurm's commands find no accounting."""
    config = re.sub(r"Accounting.*", "", Path(os.environ["SLURM_CONF"]).read_text())
    (folder / "slurm.conf").write_text(config)
    return {"SLURM_CONF": str(folder / "slurm.conf")}


def squeue_that_misses_the_end(folder, rule):
    """A folder for the PATH. As with slow polls, Slurm forgets the rule's jobs before their end is seen."""
    squeue = shutil.which("squeue")
    (folder / "squeue").write_text(f"""#!/bin/sh
jobs=$({squeue} --all --noheader --states=all --format='%i %k' | awk '/ rule_{rule}_/ {{print $1}}')
answer=$({squeue} "$@") || exit
for job in $jobs; do
    echo "$answer" | grep --quiet --extended-regexp "^$job.(COMPLETED|FAILED)" && exit 1
done
echo "$answer"
""")
    (folder / "squeue").chmod(0o755)
    return folder


def squeue_for_an_ordinary_user(folder):
    """A folder for the PATH. Root would see into hidden partitions unasked."""
    (folder / "squeue").write_text(
        f"#!/bin/sh\nSLURM_CONF={os.environ['SLURM_CONF']} "
        f'exec setpriv --reuid nobody --regid nogroup --clear-groups {shutil.which("squeue")} "$@"\n'
    )
    (folder / "squeue").chmod(0o755)
    return folder
