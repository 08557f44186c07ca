"""What `cagecore screen` and `cagecore doctor` show on one machine."""

import os
import pty
import re
import subprocess
import termios
from contextlib import suppress

from cagecore._campaign.snakemake_log import SnakemakeLog
from tests.campaign.support import BIN, QUICK, as_options, run


def screen(*arguments):
    return [BIN / "cagecore", "screen", *arguments, "-o", "out", "--cores=2", *as_options(QUICK)]


def test_each_stage_gets_one_line_and_a_finished_campaign_none(tmp_path):
    lines = run(screen("-", "NCCO"), input="OCCO glycol\n", cwd=tmp_path).stdout.splitlines()
    *progress, results, report = (line for line in lines if not line.startswith("Compiling"))
    assert [re.sub(r"\d+ s", "N s", line) for line in progress] == [
        "Reading the substrates",
        "Preparing the guests: 2 tasks, about N s left",
        "Searching: 4 tasks, about N s left",
        "Writing the results and the report",
    ]
    assert results.endswith("cages.h5: 2 of 2 substrates have a cage")
    assert "Finished jobid" in (tmp_path / "out/logs/snakemake.log").read_text()
    again = run(screen("-", "NCCO"), input="OCCO glycol\n", cwd=tmp_path)
    assert again.stdout.splitlines() == [results, report]


def test_a_terminal_gets_bars_and_a_failure_its_cause_and_the_log(tmp_path):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    shown = b""
    command = screen("OCCO", "--launcher=no-such-launcher", "--retries=0")
    with subprocess.Popen(command, stderr=theirs, cwd=tmp_path) as process, suppress(OSError):
        os.close(theirs)
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert process.returncode == 1
    assert re.search(r"Preparing the guests +\S{22} 1/1, took \d\d:\d\d", shown.decode())
    log = tmp_path / "out/logs/snakemake.log"
    last = shown.decode().splitlines()[-1]
    assert last == f"cagecore: error: no-such-launcher: No such file or directory (see {log})"
    assert "Trying to restart" not in log.read_text()


def test_the_cause_is_that_of_the_last_failure_and_not_its_consequence(tmp_path):
    log = SnakemakeLog(tmp_path / "log")
    log.path.write_text(
        "Error in rule place:\ncagecore: error: mended by a retry\nError in rule search:\n"
        "Traceback (most recent call last):\nModuleNotFoundError: No module named 'gfnff'\n"
        "cagecore: error: the ranks ended with status 1 and left 4 tasks undone\n"
        "WorkflowError:\nAt least one job did not complete successfully.\n"
    )
    assert log.cause_of_failure() == "ModuleNotFoundError: No module named 'gfnff'"


def test_without_slurm_the_doctor_checks_mpi_and_finds_a_launcher():
    done = run([BIN / "cagecore", "doctor", "--launcher=missing"], check=False, env=os.environ | {"PATH": ""})
    assert done.returncode == 1
    assert "FAIL  `missing` cannot start two ranks: missing: No such file or directory" in done.stdout
    assert "note  set --launcher mpiexec" in done.stdout
