"""The figures of the authors' C programs: from running them, or as recorded."""

import csv
import os
import re
import resource
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.cases import Case
from benchmarks.timing import median_run
from cagecore._trees.count import count_trees

_PAPER_SETTINGS = ["-n", "0", "-s", "15", "-r", "1000000", "-t", "0", "-l", "1", "-p", "1", "-b", "1"]
_ENVIRONMENT = {"DISTANCE_TYPE": "HYBRID", "CAGE_DISABLE_WRITE": "1"}
_MEMORY = 6 * 2**30
_POLL_SECONDS, _GRACE_SECONDS = 0.25, 10
RECORDED_SECONDS = 120.0


class Score(NamedTuple):
    size: int  # the length of a single path, or a whole cage's `path_atoms`
    nrmsd: float  # the best at that size, to two decimals


@dataclass(frozen=True)
class Peer:
    chemins: Path | None
    gen_ict: Path | None
    recorded: Path  # the folder of paths.tsv and cages.tsv
    seconds: float

    def one_path(self, case: Case) -> tuple[Score | None, float]:
        if self.chemins:
            return median_run(partial(self._run, case, "min_path", ordered=True))
        row = self._row("paths.tsv", case, needed=True)
        return _score(row, "peer_length", "peer_nrmsd"), float(row["peer_ms"]) / 1e3

    def whole(self, case: Case) -> tuple[Score | None, float | None]:
        """In ordered mode, and then on the fly where that gave nothing. No time is on record."""
        if not self.chemins:
            return _score(self._row("cages.tsv", case, needed=True), "peer_path_atoms", "peer_nrmsd"), None
        score, seconds = self._run(case, "min_atoms", ordered=True)
        return (score, seconds) if score else self._run(case, "min_atoms", ordered=False)

    def best_known(self, table: str, case: Case) -> Score | None:
        return _score(self._row(table, case, needed=False), "best_known", "best_known_nrmsd")

    def seconds_per_tree(self, part_sizes: Sequence[int]) -> float | None:
        if not self.gen_ict:
            notes = self.recorded / "README.md"
            found = re.search(r"(\d+) ns per tree", notes.read_text()) if notes.is_file() else None
            return int(found[1]) / 1e9 if found else None
        parts = [part for part, size in enumerate(part_sizes) for _ in range(size)]
        with tempfile.NamedTemporaryFile("w") as file:
            print(f"{len(parts)} {len(part_sizes)}", *parts, sep="\n", file=file, flush=True)
            done = subprocess.run([self.gen_ict, file.name], capture_output=True, text=True, check=False)
        # A build with weights, which stores and sorts the trees, prints two more fields.
        found = re.search(rf",{count_trees(part_sizes)},([\d.]+),[\d.]+,ok$", done.stdout)
        if not found:
            raise click.ClickException(f"{self.gen_ict}: not the output of Gen_ICT built without -DWEIGHTED")
        return float(found[1]) / 1e3 / count_trees(part_sizes)

    def _row(self, table: str, case: Case, *, needed: bool) -> dict[str, str]:
        with suppress(FileNotFoundError), (self.recorded / table).open(newline="") as file:
            for row in csv.DictReader(file, delimiter="\t"):
                if row["name"] == case.name:
                    return row
        if needed:
            raise click.ClickException(
                f"{self.recorded / table}: no {case.name}; give --recorded or --chemins"
            )
        return {}

    def _run(self, case: Case, size: str, *, ordered: bool) -> tuple[Score | None, float]:
        command = [str(self.chemins), "-i", f"{case.folder}/", *_PAPER_SETTINGS, "-g", str(int(ordered))]
        output = _run_limited(command, self.seconds)
        if "COMPONENT_SUMMARY" not in output:
            raise click.ClickException(f"{self.chemins}: did not read {case.folder}")
        # There is no summary when it runs out of memory.
        summary = dict(re.findall(r"(\w+)=(\S+)", output.partition("RESULT_SUMMARY")[2]))
        return _score(summary, size, f"{size}_best_rmsd"), float(summary.get("total_time_ms", 0)) / 1e3


def _score(row: dict[str, str], size: str, nrmsd: str) -> Score | None:
    return Score(int(row[size]), round(float(row[nrmsd]), 2)) if row.get(size, "").isdigit() else None


def _cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _run_limited(command: list[str], seconds: float) -> str:
    """The program reports on SIGTERM but not on SIGXCPU, so its CPU time is watched from outside."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen(
            command, stdout=output, stderr=output, cwd=folder, env=os.environ | _ENVIRONMENT
        )
        try:
            with suppress(ProcessLookupError):
                resource.prlimit(process.pid, resource.RLIMIT_AS, (_MEMORY, _MEMORY))
            while process.poll() is None and _cpu_seconds(process.pid) < seconds:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE_SECONDS)
        finally:
            process.kill()
            process.wait()
        output.seek(0)
        return output.read()
