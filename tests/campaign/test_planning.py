"""The journal, the identity of a run, and the packing of tasks into jobs."""

import json
import os

import pytest

from cagecore._campaign.config import Config
from cagecore._campaign.costs import Need, count_jobs, refine_seconds, search_seconds
from cagecore._campaign.journal import Journal, begun, finished
from cagecore._campaign.planning import plan, tasks_left
from cagecore._campaign.run import Run
from cagecore._campaign.status import unfinished_campaign
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from tests.campaign.support import GUESTS, write_smiles


def new_run(folder, **values):
    values = {"substrates": str(folder / "guests.smi"), "outdir": str(folder / "out"), **values}
    return Run.create(Config.from_values(values))


def test_a_journal_cut_at_any_byte_gives_only_whole_results(tmp_path):
    journal = Journal(tmp_path, "job")
    results = {"a": [1.5] * 50, "b": "é"}
    for key, result in results.items():
        journal.begin(key)
        journal.finish(key, result, note=[key], seconds=1.0)
    [index] = tmp_path.glob("*.index")
    whole = index.read_bytes()
    seen = []
    for length in range(len(whole) + 1):
        index.write_bytes(whole[:length])
        found = {key: stored.load() for key, stored in finished(tmp_path).items()}
        assert found == {key: results[key] for key in found}
        seen.append((sorted(begun(tmp_path, "job")), list(found)))
    states = [state for n, state in enumerate(seen) if state not in seen[:n]]
    assert states == [([], []), (["a"], []), (["a"], ["a"]), (["a", "b"], ["a"]), (["a", "b"], ["a", "b"])]


def test_the_cluster_keys_change_no_plan(tmp_path):
    write_smiles(tmp_path / "guests.smi", GUESTS)
    first = new_run(tmp_path)
    assert new_run(tmp_path, ranks=8, slurm_partition="long", job_minutes=5).folder == first.folder
    assert new_run(tmp_path, seed=1).folder != first.folder


def test_an_edit_is_seen_even_if_size_and_time_are_kept(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", {"guest": "OCCO"})
    first, stat = new_run(tmp_path), substrates.stat()
    while substrates.stat().st_ctime_ns == stat.st_ctime_ns:
        write_smiles(substrates, {"guest": "OCCN"})
        os.utime(substrates, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    second = new_run(tmp_path)
    assert second.folder != first.folder
    assert second.store("search") == first.store("search")


def test_two_runs_cannot_work_in_one_folder(tmp_path):
    write_smiles(tmp_path / "guests.smi", GUESTS)
    first = new_run(tmp_path)
    first.begin(cores=2, attempts=1)
    with pytest.raises(CagecoreError, match="another run is at work"):
        new_run(tmp_path, seed=1).begin(cores=2, attempts=1)
    assert Run.latest(first.outdir).settings == first.settings


@pytest.mark.parametrize("name", ["it's $(id)", "it's `id`", 'it\'s "x"', "a\\b"])
def test_a_folder_that_a_cluster_job_would_take_for_code_is_refused(tmp_path, name):
    write_smiles(tmp_path / "guests.smi", GUESTS)
    run = new_run(tmp_path, outdir=str(tmp_path / name))
    with pytest.raises(CagecoreError, match="choose another output folder"):
        run.begin(cores=None, attempts=1)
    run.begin(cores=1, attempts=1)
    assert Run.latest(tmp_path / name).cores == 1


def test_ten_thousand_substrates_are_packed_into_a_few_jobs(tmp_path):
    write_smiles(tmp_path / "guests.smi", {f"guest {n}": "OCCO" for n in range(10_000)})
    run = new_run(tmp_path)
    run.begin(cores=None, attempts=1)
    assert unfinished_campaign(run.outdir) == []

    plan(run, "place")

    jobs = json.loads(run.plan_file("place").read_text())["jobs"]
    labels = [task.label for job in jobs for task in tasks_left(run, "place", job)]
    assert sorted(labels) == sorted(f"guest {n}" for n in range(10_000))
    assert 10 <= len(jobs) <= 100
    assert [row["status"] for row in unfinished_campaign(run.outdir / "cages.h5")] == ["pending"] * 10_000


@pytest.mark.parametrize(
    ("n_tasks", "seconds", "slots", "n_jobs"),
    [
        (0, 0, None, 0),
        (18, 18, None, 1),
        (18, 3600, None, 18),
        (60, 300, None, 5),
        (3000, 3000, None, 32),
        (300_000, 300_000, None, 250),
        (3000, 300, 1, 1),
        (60, 60, 8, 8),
        (3000, 11_000, 8, 16),
        (30, 1e6, None, 30),
    ],
)
def test_jobs_are_as_many_as_the_work_calls_for(n_tasks, seconds, slots, n_jobs):
    assert count_jobs(n_tasks, seconds, job_minutes=20, slots=slots) == n_jobs


def test_larger_frames_are_given_more_time():
    settings = [Settings(model="physical", macrocycles=rings, sets=1) for rings in (1, None, 4)]
    assert [search_seconds(one, 0) for one in settings] == [16, 16, 32]
    assert [round(refine_seconds(one, 0)) for one in settings] == [10, 10, 57]


def test_requests_follow_the_work_and_double_on_a_retry():
    need = Need(seconds=1200, mb=500, hang_seconds=600)
    assert [need.minutes(attempt) for attempt in (1, 2, 3, 9)] == [70, 160, 320, 320]
    assert [need.mb_per_rank(attempt) for attempt in (1, 2, 3, 9)] == [1500, 3000, 6000, 6000]
