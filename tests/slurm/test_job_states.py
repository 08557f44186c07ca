"""What the plugin's own queries get from the wrappers, on a real Slurm."""

import os
import re
import uuid

import pytest
from snakemake_executor_plugin_slurm.job_status_query import query_job_status_sacct, query_job_status_squeue

from cagecore._campaign.slurm.hooks import use_wrappers
from tests.campaign.support import run
from tests.slurm.support import (
    eventually,
    forgetful_controller,
    squeue_for_an_ordinary_user,
    without_accounting,
)


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{squeue_for_an_ordinary_user(tmp_path)}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("SQUEUE_PARTITION", "urgent")  # a user's own default
    for variable in ("CAGECORE_PYTHON", "CAGECORE_SLURM_SESSION"):
        monkeypatch.setenv(variable, "")  # to have it taken out again
    return use_wrappers(tmp_path / "session")


@pytest.fixture
def name():
    return str(uuid.uuid4())


def submit(name, command, *options):
    sbatch = ["sbatch", "--parsable", f"--job-name={name}", "--output=/dev/null", f"--wrap={command}"]
    return run([*sbatch, *options], input="").stdout.strip()


def states(query, **variables):
    lines = run(query, shell=True, env=os.environ | variables).stdout.splitlines()
    return dict(line.split("|") for line in lines)


def test_jobs_that_the_controller_has_forgotten_are_noticed(session, name, tmp_path):
    other = f"{name}-unaccounted"
    with forgetful_controller():
        unaccounted = submit(other, "true")
        completed, failed, cancelled = submit(name, "true"), submit(name, "false"), submit(name, "true", "-H")
        run(["scancel", cancelled])
        eventually(lambda: name not in run(["scontrol", "show", "jobs"]).stdout)
    # Asked by time, sacct would leave out a job that was never eligible to run.
    accounted = ["sacct", "--allocations", "--noheader", f"--jobs={completed},{failed},{cancelled}"]
    eventually(lambda: len(re.findall("COMPLETED|FAILED|CANCELLED", run(accounted).stdout)) == 3)
    expected = {completed: "COMPLETED", failed: "FAILED", cancelled: "CANCELLED"}
    # The session holds the jobs of both names, and accounting knows none of the other name.
    (session.folder / "submitted").write_text("".join(f"{job}\n" for job in expected))
    assert states(query_job_status_sacct(name)) == expected
    (session.folder / "submitted").write_text(f"{unaccounted}\n")
    assert states(query_job_status_squeue(other), **without_accounting(tmp_path))[unaccounted] == "UNKNOWN"


def test_a_job_in_a_hidden_partition_is_seen_and_one_that_cannot_start_is_told_of(session, name):
    job = submit(name, "true", "--partition=secret", "--hold")
    assert states(query_job_status_squeue(name)) == {job: "PENDING"}
    assert session.read("messages") == [f"Slurm job {job} will not start as things are: JobHeldUser"]


def test_no_job_is_given_up_while_slurm_does_not_answer(session, name, tmp_path):
    submit(name, "true", "--hold")
    (tmp_path / "squeue").write_text("#!/bin/sh\nexit 1\n")
    assert states(query_job_status_squeue(name)) == {}
