"""The wrappers of Slurm's commands, against stand-ins. tests/slurm has them on a real Slurm."""

import io
import os
import signal
import subprocess

import pytest
from snakemake_executor_plugin_slurm.job_status_query import query_job_status_squeue

from cagecore._campaign.slurm import submit
from cagecore._campaign.slurm.hooks import use_wrappers
from tests.campaign.support import run, wait_until

POLICY = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    for variable in ("CAGECORE_PYTHON", "CAGECORE_SLURM_SESSION"):
        monkeypatch.setenv(variable, "")  # to have it taken out again
    monkeypatch.chdir(tmp_path)
    for command in ("sbatch", "squeue", "sacct"):
        stand_in(tmp_path / command, "exit 1")
    return use_wrappers(tmp_path / "session")


def stand_in(path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize(
    ("refusal", "seconds"),
    [
        (f"QOSMaxSubmitJobPerUserLimit; {POLICY}", 1800),
        (f"AssocGrpSubmitJobsLimit; {POLICY}", 1800),
        ("Unable to contact slurm controller (connect failure)", 1800),
        ("Socket timed out on send/recv operation", 1800),
        ("This site's filter says no", 60),
        (f"QOSMaxWallDurationPerJobLimit; {POLICY}", 0),
        ("Invalid account or account/partition combination specified", 0),
        ("Requested node configuration is not available", 0),
    ],
)
def test_a_refusal_is_waited_out_only_if_it_can_pass(refusal, seconds):
    assert submit.patience_with(refusal) == seconds


def test_each_try_gets_the_script_and_the_job_is_remembered(session, tmp_path):
    refuse_once = "test -e refused || { touch refused; echo 'sbatch: error: too many jobs' >&2; exit 1; }"
    stand_in(tmp_path / "sbatch", f"cat >> scripts; {refuse_once}; echo 'Welcome 2 you'; echo '17;north'")
    assert run(["sbatch", "/dev/stdin"], input="job\n", cwd=tmp_path).stdout.endswith("17;north\n")
    assert (tmp_path / "scripts").read_text() == "job\njob\n"
    assert session.read("submitted") == ["17;north"]
    assert session.read("messages") == ["Slurm refuses a job for now, so it waits: too many jobs"]


def test_after_one_vain_wait_no_other_job_waits_for_the_same_refusal(session, tmp_path, monkeypatch):
    sbatch = stand_in(tmp_path / "sbatch", "echo >> tries; echo no >&2; exit 1")
    monkeypatch.setattr(submit, "_OTHER_PATIENCE", 0.9)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO()))
    assert submit.submit([sbatch], session) == 1
    tries = len((tmp_path / "tries").read_text())
    monkeypatch.setattr(submit, "_OTHER_PATIENCE", 60)
    assert submit.submit([sbatch], session) == 1
    assert len((tmp_path / "tries").read_text()) == tries + 1


def test_no_job_is_submitted_once_a_wait_was_interrupted(session, tmp_path):
    def hear_interrupts():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(["sbatch"], stdin=subprocess.DEVNULL, preexec_fn=hear_interrupts) as waiting:
        wait_until(lambda: session.read("messages"), waiting)
        waiting.send_signal(signal.SIGINT)
    stand_in(tmp_path / "sbatch", "echo 5")
    assert run(["sbatch"], input="", check=False).stdout == "the campaign has stopped\n"


def test_jobs_are_sought_on_their_own_cluster_and_arrays_by_task(session, tmp_path):
    north = "printf 'CLUSTER: north\\n7|RUNNING|None\\n8_1|NODE_FAIL|None\\n8_2|PENDING|Priority\\n'"
    stand_in(tmp_path / "squeue", f'case "$*" in *--clusters=north*) {north};; esac')
    for job in ("6", "7;north", "8;north"):
        session.append("submitted", job)
    answer = run(query_job_status_squeue("name"), shell=True).stdout
    assert answer.split() == ["6|UNKNOWN", "7|RUNNING", "8_1|FAILED", "8_2|PENDING"]
