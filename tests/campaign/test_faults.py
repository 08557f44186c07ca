"""A search job that meets faults, run as its rule runs it."""

import json
import resource
import subprocess
from dataclasses import replace

import pytest

from cagecore._campaign import ledger
from cagecore._campaign.collect import collect
from cagecore._campaign.config import Config
from cagecore._campaign.planning import plan
from cagecore._campaign.ranks import OneRank
from cagecore._campaign.run import Run
from cagecore._campaign.status import unfinished_campaign
from cagecore._campaign.supervisor import COMMAND
from cagecore._campaign.worker import work
from cagecore._core.errors import CagecoreError
from tests.campaign.support import (
    GUESTS,
    contents,
    pause,
    run,
    stored,
    wait_until,
    with_fault,
    write_smiles,
)

NAMES = ("glycol", "urea", "lactic acid")  # the fault strikes at the one with nitrogen


def jobs_of(campaign, stage):
    return list(json.loads(campaign.plan_file(stage).read_text())["jobs"])


@pytest.fixture
def planned(tmp_path, monkeypatch):
    """Plan one search job for the guests, and give the run and the job's command."""
    monkeypatch.setattr("cagecore._campaign.planning.count_jobs", lambda n_tasks, *_: min(n_tasks, 1))

    def prepare(names=NAMES, **keys):
        substrates = write_smiles(tmp_path / "guests.smi", {name: GUESTS[name] for name in names})
        values = {
            "substrates": str(substrates),
            "outdir": str(tmp_path / "out"),
            "effort": "quick",
            "sets": 1,
        }
        campaign = Run.create(Config.from_values(values | keys))
        campaign.begin(cores=2, attempts=2)
        plan(campaign, "place")
        work(campaign, "place", *jobs_of(campaign, "place"), OneRank())
        plan(campaign, "search")
        return campaign, [*COMMAND, "job", "launch", campaign.folder, "search", *jobs_of(campaign, "search")]

    return prepare


def statuses(campaign):
    return [row["status"] for row in unfinished_campaign(campaign.outdir)]


def test_a_substrate_that_always_crashes_is_recorded_on_the_last_attempt(planned, tmp_path, monkeypatch):
    monkeypatch.setattr(ledger, "_NFS_DELAY_SECONDS", 0)
    campaign, job = planned(ranks=1)
    environment = with_fault(tmp_path, "os.kill(os.getpid(), signal.SIGKILL)")

    first = run([*job, "--attempt=1"], check=False, env=environment)
    assert first.returncode == 1
    assert "left 2 tasks undone" in first.stdout
    assert statuses(campaign) == ["ok", "pending", "pending"]
    with pytest.raises(CagecoreError, match="results for urea are gone"):
        collect(campaign)

    run([*job, "--attempt=2"], env=environment)
    assert statuses(campaign) == ["ok", "failed", "ok"]
    collect(campaign)
    outcome, cages = contents(campaign.outdir / "cages.h5")[1]
    assert outcome == ("urea", 2, "failed", "the search stage was killed, probably for lack of memory")
    assert not cages


def test_a_killed_rank_is_not_blamed_on_its_substrate(planned, tmp_path):
    campaign, job = planned(["urea"], ranks=2)
    environment = with_fault(tmp_path, "pool.rank == 1 and os.kill(os.getpid(), signal.SIGKILL)")
    run([*job, "--attempt=2"], env=environment)
    assert statuses(campaign) == ["ok"]


def test_sigterm_keeps_the_finished_tasks_and_blames_none(planned, tmp_path):
    campaign, job = planned(ranks=1)
    held = tmp_path / "held"
    environment = with_fault(tmp_path, pause(held))
    with subprocess.Popen(
        [*job, "--attempt=2"], env=environment, stderr=subprocess.PIPE, text=True
    ) as process:
        wait_until(held.exists, process)
        process.terminate()
        _, said = process.communicate(timeout=60)
    assert process.returncode == 1
    assert "stopped by SIGTERM" in said
    assert statuses(campaign) == ["ok", "pending", "pending"]

    before = stored(campaign.outdir, "search")
    work(campaign, "search", job[-1], OneRank())
    assert statuses(campaign) == ["ok", "ok", "ok"]
    assert stored(campaign.outdir, "search") | before == stored(campaign.outdir, "search")


def test_a_full_disk_loses_nothing(planned):
    def full_at(size):
        return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)), "check": False}

    campaign, job = planned(ranks=1)
    work(campaign, "search", job[-1], OneRank())
    collect(campaign)
    result_file = campaign.outdir / "cages.h5"
    previous = result_file.read_bytes()

    merge = run([*COMMAND, "job", "merge", campaign.folder], **full_at(len(previous) // 2))
    assert merge.returncode == 1
    assert merge.stdout.endswith("cages.h5: cannot be written: File too large\n")
    assert result_file.read_bytes() == previous
    assert sorted(path.name for path in campaign.outdir.iterdir()) == ["cages.h5", "work"]

    for journal in campaign.store("search").iterdir():
        journal.unlink()
    search = run([*job, "--attempt=2"], **full_at(500))
    assert search.returncode == 1
    assert ".data: File too large" in search.stdout
    assert statuses(campaign) == ["pending"] * 3


def test_results_that_a_network_file_system_hides_are_waited_for(planned, monkeypatch):
    campaign, _ = planned(ranks=1)
    on_a_cluster, store = replace(campaign, cores=None), campaign.store("place")
    hidden = store.rename(store.with_name("hidden"))
    monkeypatch.setattr(ledger.time, "sleep", lambda seconds: hidden.rename(store))
    plan(on_a_cluster, "search")
    assert json.loads(campaign.plan_file("search").read_text())["tasks"] == len(NAMES)


@pytest.mark.parametrize("hidden", ["store", "listing"])
def test_results_that_stay_hidden_are_not_taken_for_no_work(planned, monkeypatch, hidden):
    campaign, _ = planned(ranks=1)
    path = campaign.store("place") if hidden == "store" else campaign.folder / "substrates.jsonl"
    path.rename(path.with_name("hidden"))
    monkeypatch.setattr(ledger, "_NFS_DELAY_SECONDS", 0)
    for step in (lambda run: plan(run, "search"), collect):
        with pytest.raises(CagecoreError, match="gone from the store, or this machine cannot see them"):
            step(replace(campaign, cores=None))


def test_a_launcher_that_starts_single_ranks_is_named(planned):
    campaign, job = planned(ranks=2, launcher="""sh -c 'shift; "$@" & "$@"; wait' """)
    done = run([*job, "--attempt=2"], check=False)
    assert done.returncode == 1
    assert done.stdout.count("should have started 2 MPI ranks but started unrelated single ranks") == 2
    assert statuses(campaign) == ["pending"] * 3
