"""The doctor's checks in order, and the job that it submits."""

import json
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from cagecore._campaign.doctor.finding import Finding
from cagecore._campaign.doctor.node import check_launchers
from cagecore._campaign.doctor.site import check_site
from cagecore._campaign.slurm.commands import query
from cagecore._campaign.slurm.job_states import has_ended, job_states
from cagecore._campaign.slurm.session import Session
from cagecore._campaign.slurm.submit import job_number, refusal_text
from cagecore._geometry.jit import cache_root

# The least that a campaign's job asks for, and a second node if one is free.
_REQUEST = ("--ntasks=2", "--nodes=1-2", "--cpus-per-task=1", "--mem-per-cpu=1000", "--time=10")
_POLL_SECONDS = 2.0
_LISTING_SECONDS = 10.0  # that a file system may take to show a node's new file


def examine(
    outdir: Path, account: str | None, partition: str | None, launcher: str | None, seconds: float
) -> Iterator[Finding]:
    """Check that a campaign could run into `outdir`, waiting up to `seconds` for one two-rank job."""
    if not shutil.which("sbatch"):
        yield Finding("note", "sbatch is not on the PATH, so only this machine is checked")
        yield from check_launchers(launcher, local=True)
        return
    findings = list(check_site(account, partition))
    yield from findings
    if any(finding.level == "FAIL" for finding in findings):
        return
    options = [
        f"--{name}={value}" for name, value in (("account", account), ("partition", partition)) if value
    ]
    outdir = outdir.expanduser().absolute()
    existing = next(filter(Path.is_dir, [outdir, *outdir.parents]))
    with (
        tempfile.TemporaryDirectory(
            prefix="cagecore-doctor-", dir=existing, ignore_cleanup_errors=True
        ) as name,
        tempfile.NamedTemporaryFile(prefix="doctor-", dir=cache_root()) as marker,
    ):
        yield from _run_job(Path(name), options, [marker.name, launcher or ""], seconds)


def _run_job(folder: Path, options: list[str], arguments: list[str], seconds: float) -> Iterator[Finding]:
    answer, log = folder / "answer.json", folder / "log"
    node = [sys.executable, "-P", "-m", "cagecore._campaign.doctor.node", str(answer), *arguments]
    sbatch = ["sbatch", "--parsable", "--export=ALL", f"--job-name={folder.name}", f"--output={log.name}"]
    script = f"#!/bin/sh\nexec {shlex.join(node)}\n".encode(errors="surrogateescape")
    done = subprocess.run([*sbatch, *_REQUEST, *options], input=script, capture_output=True, cwd=folder)
    if done.returncode or not (submitted := job_number(done.stdout)):
        refusal = refusal_text(done.stderr)
        yield Finding("FAIL", f"sbatch refuses the job: {refusal}; see --slurm-account and --slurm-partition")
        return
    job, _, cluster = submitted.partition(";")
    yield Finding("ok", f"sbatch takes a two-rank job, number {job}")

    session = Session.begin(folder / "session")
    session.append("submitted", submitted)
    state, deadline = "PENDING", time.monotonic() + seconds
    try:
        while not answer.exists() and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            if not has_ended(state) and has_ended(state := job_states(folder.name, session).get(job, state)):
                deadline = time.monotonic() + _LISTING_SECONDS
    finally:
        if not answer.exists() and not has_ended(state):
            query(["scancel", *([f"--clusters={cluster}"] if cluster else []), job])
    yield from (Finding("note", message) for message in session.read("messages"))
    if answer.exists():
        yield Finding("ok", f"the nodes see the install and {folder.parent}")
        yield from (Finding(*finding) for finding in json.loads(answer.read_bytes()))
    elif not has_ended(state):
        yield Finding("FAIL", f"the job was still {state.lower()} after {seconds:g} s; try a longer --wait")
    elif log.exists():
        last = log.read_text(errors="replace").strip().rpartition("\n")[2]
        yield Finding("FAIL", f"the job failed; do the nodes see {sys.prefix}? Its log ends: {last}")
    else:
        yield Finding(
            "FAIL", f"the job left no log, so the nodes do not see {folder.parent}; choose another -o"
        )
