"""The pool and `build` under a real mpiexec."""

import json
import platform
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cagecore._campaign.batches import task_batches
from tests.campaign.support import (
    BIN,
    GUESTS,
    QUICK,
    as_options,
    contents,
    many_guests,
    run,
    undisturbed,
    write_smiles,
)


def on_ranks(count, folder, body, check=True):
    """Run `body` on every rank, where `tell` gives back a value for each."""
    script = folder / "script.py"
    script.write_text(
        "import json, os, pathlib, time\n"
        "from cagecore._campaign import mpi, ranks\n"
        "from cagecore._core.errors import CagecoreError\n"
        "mpi._GRACE_SECONDS = 0.5\n"
        "def tell(value):\n"
        "    pathlib.Path(__file__).with_name(f'{pool.rank}.json').write_text(json.dumps(value))\n"
        "with ranks.join_ranks() as pool:\n" + "".join(f"    {line}\n" for line in body.splitlines())
    )
    done = run([BIN / "mpiexec", "-n", str(count), sys.executable, script], check=check, timeout=120)
    return done, [json.loads(path.read_text()) for path in sorted(folder.glob("?.json"))]


@given(st.integers(0, 2000), st.integers(1, 300))
def test_batches_shrink_and_cover_every_task_once(n_tasks, n_ranks):
    batches = task_batches(n_tasks, n_ranks)
    sizes = [len(batch) for batch in batches]
    assert sorted(task for batch in batches for task in batch) == list(range(n_tasks))
    assert sizes == sorted(sizes, reverse=True)
    assert set(sizes[-n_ranks:]) <= {1}


def test_every_rank_gets_all_results_in_order_and_each_task_runs_once(tmp_path):
    body = """
ran = []
def square(task):
    ran.append(task)
    return [task[1] ** 2, bytes(100_000 * (task[1] == 2))]
results = [pool.map(square, [(n, i) for i in range(n)]) for n in [*range(12), 300]]
tell([[[value for value, _ in result] for result in results], ran])"""
    _, told = on_ranks(4, tmp_path, body)
    counts = [*range(12), 300]
    assert [results for results, _ in told] == 4 * [[[i * i for i in range(n)] for n in counts]]
    assert sorted(task for _, ran in told for task in ran) == [[n, i] for n in counts for i in range(n)]
    assert all(ran for _, ran in told)


@pytest.mark.parametrize("busy", [0, 1])
def test_a_free_rank_takes_the_tasks_of_a_busy_one(tmp_path, busy):
    body = f"""
last = pathlib.Path({str(tmp_path / "last")!r})
def task(number):
    if number == 7:
        last.touch()
    while number == {busy} and not last.exists():
        time.sleep(0.01)
    return pool.rank
tell(pool.map(task, range(8)))"""
    _, told = on_ranks(2, tmp_path, body)
    assert told[0] == [busy if number == busy else 1 - busy for number in range(8)]


def test_waiting_does_not_spin(tmp_path):
    body = """
pool.barrier()
start = time.process_time()
pool.map(time.sleep, [0, 1.0])
tell(time.process_time() - start)"""
    _, told = on_ranks(2, tmp_path, body)
    assert told[0] < 0.5


def test_the_earliest_error_of_a_task_is_raised_on_every_rank(tmp_path):
    body = """
try:
    pool.map(lambda task: {}[task] if task in (5, 30) else task, range(40))
except KeyError as error:
    tell([error.args[0], pool.map(abs, [-1, -2, -3])])"""
    _, told = on_ranks(2, tmp_path, body)
    assert told == 2 * [[5, [1, 2, 3]]]


@pytest.mark.parametrize(
    ("fault", "said"),
    [("raise CagecoreError('disk is full')", "rank 1: disk is full"), ("os.kill(os.getpid(), 9)", "")],
)
def test_a_fault_on_one_rank_ends_the_job(tmp_path, fault, said):
    done, told = on_ranks(2, tmp_path, f"if pool.rank:\n    {fault}\ntell(pool.map(abs, range(9)))", False)
    assert done.returncode != 0
    assert said in done.stdout
    assert not told


def test_ranks_that_disagree_on_their_tasks_say_so(tmp_path):
    done, _ = on_ranks(2, tmp_path, "pool.map(abs, range(1 + 8 * pool.rank))", check=False)
    assert done.returncode != 0
    assert "the MPI ranks count from 1 to 9 tasks" in done.stdout


def test_killed_ranks_leave_no_shared_memory(tmp_path):
    body = """
tell([line.split()[5] for line in open("/proc/self/maps") if "/dev/shm/" in line])
pool.barrier()
os.kill(os.getpid(), 9)"""
    _, told = on_ranks(2, tmp_path, body, check=False)
    assert len(told) == 2 and all(told)
    assert [segment for segments in told for segment in segments if Path(segment).exists()] == []


def build_on(count, *arguments, check=True):
    launcher = [BIN / "mpiexec", "-n", str(count)]
    return run([*launcher, BIN / "cagecore", "build", *as_options(QUICK), *arguments], check)


@pytest.mark.parametrize(
    ("count", "guests"),
    [(4, {"lactic acid": GUESTS["lactic acid"]}), (2, dict(list(many_guests().items())[:10]))],
    ids=["ranks share each set", "each rank has sets of its own"],
)
def test_any_number_of_ranks_stores_the_same_cages(tmp_path, count, guests):
    substrates = write_smiles(tmp_path / "guests.smi", guests)
    build_on(count, substrates, "-o", tmp_path / "cages.h5")
    expected = undisturbed(substrates, **QUICK)
    assert contents(tmp_path / "cages.h5") == expected
    assert all(cages for _, cages in expected)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names an x86 processor")
def test_ranks_on_unlike_processors_each_take_whole_sets(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", {"lactic acid": GUESTS["lactic acid"]})
    build = [BIN / "cagecore", "build", substrates, "-o", tmp_path / "cages.h5", *as_options(QUICK)]
    older = ["env", "NUMBA_CPU_NAME=sandybridge", "NUMBA_CPU_FEATURES="]
    run([BIN / "mpiexec", "-n", "1", *build, ":", "-n", "1", *older, *build])
    [(substrate, cages)] = contents(tmp_path / "cages.h5")
    [(expected_substrate, expected)] = undisturbed(substrates, **QUICK)
    assert substrate == expected_substrate
    assert [set_number for set_number, *_ in cages] == [0, 0, 1, 1]
    assert cages[:2] == expected[:2]  # rank 0's set


def test_an_error_on_all_ranks_is_told_once(tmp_path):
    done = build_on(2, "guests.smi", "-o", tmp_path / "cages.h5", "--seed=-1", check=False)
    assert done.returncode != 0
    assert done.stdout == "cagecore: error: seed: -1 is less than the minimum of 0\n"
