"""One run of the workflow: what it was asked, and where its files lie.

    OUTDIR/work/store/KEY/STAGE/   results, kept from run to run; KEY covers what the stage depends on
    OUTDIR/work/store/KEY/cache/   work that tasks share, such as a host's conformers
    OUTDIR/work/run-ID/            plans and markers; ID covers the settings, the code and the input files

A run with another ID plans afresh, and finds in the store whatever it need not compute.
"""

import fcntl
import json
import os
import shutil
from contextlib import chdir
from dataclasses import dataclass, replace
from pathlib import Path

from cagecore._campaign import costs
from cagecore._campaign.config import Config
from cagecore._campaign.keys import cache_key, digest, stage_keys
from cagecore._campaign.launcher import find_mpiexec
from cagecore._campaign.side_inputs import SideInputs, check_ready, read_side_inputs
from cagecore._campaign.stage import Stage
from cagecore._campaign.stages import STAGES, stages_for
from cagecore._core.atomic import atomic_path
from cagecore._core.cache import FolderCache
from cagecore._core.context import Context
from cagecore._core.errors import CagecoreError
from cagecore._core.pool import SerialPool
from cagecore._core.settings import INPUT_SETTINGS, Settings
from cagecore._core.sources import files_digest

RESULTS = "cages.h5"
REPORT = "report.html"
MERGED = "merged"
_REQUEST = "request.json"
_CACHE, _SIDE_INPUTS = "cache", "side inputs"


def write_whole(path: Path, content: bytes) -> None:
    with atomic_path(path) as partial:
        partial.write_bytes(content)


def _all_code() -> str:
    """Plans are pickled, and a new release may write a better file or report from the same results."""
    package = Path(__file__).parents[1]
    return files_digest(sorted(package.rglob("*.py")))


def _lock(work: Path) -> None:
    work.mkdir(parents=True, exist_ok=True)
    # Never closed: the system frees the lock when the process ends, however it ends.
    descriptor = os.open(work / "lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise CagecoreError(f"{work.parent}: another run is at work in this folder") from error
    except OSError:
        pass  # some cluster file systems have no locks


def _survives_snakemake(path: str) -> bool:
    """It quotes words for a job's shell with `repr`, whose double quotes would let $(...) run."""
    return "\\" not in repr(path) and not ("'" in path and {"$", "`"} & set(path))


@dataclass(frozen=True)
class Run:
    """Jobs read this from the run's folder, so a config that is edited meanwhile does not reach them."""

    folder: Path
    config: Config
    home: str  # the folder from which `config.substrates` is named
    keys: dict[str, str]  # of the store: each stage's, and the cache's
    input_bytes: int
    n_decoys: int
    ranks: int
    cores: int | None = None  # of this machine; None where jobs go to a cluster
    attempts: int = 1

    @classmethod
    def create(cls, config: Config) -> "Run":
        """Check the config against the inputs, and work out the keys."""
        from cagecore._substrates.files import find_files  # slow to import, and `status` does without it

        settings = config.settings
        files = [(str(path), path.stat()) for path in find_files(config.substrates)]
        # A program can set a file's mtime back, but not its ctime.
        state = [(name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for name, stat in files]
        work = Path(config.outdir).expanduser().resolve() / "work"
        keys = {_CACHE: cache_key(settings)}
        cache = FolderCache(work / "store" / keys[_CACHE] / _CACHE)
        side = read_side_inputs(settings, cache, SerialPool())
        check_ready(side, side.context(settings, cache))
        keys |= stage_keys(settings, side.digests)
        keys[_SIDE_INPUTS] = digest(side.digests, 32)
        if side.digests:
            cache.get(keys[_SIDE_INPUTS], lambda: side)  # for the jobs, whatever becomes of the files
        # Plans name results by their full paths, so a campaign that has moved must plan again.
        identity = [vars(settings), keys, _all_code(), config.substrates, state, str(work)]
        return cls(
            work / f"run-{digest(identity)}",
            config,
            str(Path.cwd()),
            keys,
            input_bytes=sum(stat.st_size for _, stat in files),
            n_decoys=len(side.molecules.get("decoys", ())),
            ranks=config.ranks if config.launcher or find_mpiexec() else 1,
        )

    @classmethod
    def load(cls, folder: Path) -> "Run":
        request = json.loads((folder / _REQUEST).read_bytes())
        return cls(folder.absolute(), **request | {"config": Config.from_values(request["config"])})

    @classmethod
    def latest(cls, outdir: Path) -> "Run | None":
        """None where there is no run, or only one that another release has planned in its own way."""
        request = next(outdir.glob(f"work/run-*/{_REQUEST}"), None)
        return cls.load(request.parent) if request and "keys" in json.loads(request.read_bytes()) else None

    def begin(self, cores: int | None, attempts: int) -> None:
        """Become the campaign's only run, for as long as this process lives."""
        if cores is None and not _survives_snakemake(str(self.outdir)):
            raise CagecoreError(
                f"{self.outdir}: Snakemake cannot hand cluster jobs a path with a backslash, or with an "
                'apostrophe as well as ", $ or `; choose another output folder'
            )
        _lock(self.folder.parent)
        for other in self.folder.parent.glob("run-*"):
            if other != self.folder:
                (other / MERGED).unlink(missing_ok=True)
                (other / _REQUEST).unlink(missing_ok=True)
                shutil.rmtree(other, ignore_errors=True)
        run = replace(self, ranks=min(self.ranks, cores or self.ranks), cores=cores, attempts=attempts)
        request = vars(run) | {"config": self.config.values()}
        del request["folder"]
        write_whole(self.folder / _REQUEST, json.dumps(request, indent=1).encode())

    @property
    def settings(self) -> Settings:
        return self.config.settings

    @property
    def outdir(self) -> Path:
        return self.folder.parents[1]

    @property
    def stages(self) -> list[Stage]:
        return stages_for(self.settings)

    def context(self) -> Context:
        cache = FolderCache(self.store(_CACHE))

        def read_again() -> SideInputs:
            with chdir(self.home):
                return read_side_inputs(self.settings, cache, SerialPool())

        has_side_inputs = any(getattr(self.settings, name) for name in INPUT_SETTINGS)
        side = cache.get(self.keys[_SIDE_INPUTS], read_again) if has_side_inputs else SideInputs({}, {}, ())
        return side.context(self.settings, cache)

    def ranks_of(self, stage: str) -> int:
        return self.ranks if STAGES[stage].uses_mpi else 1

    def task_seconds(self, stage: str) -> float:
        return STAGES[stage].seconds(self.settings, self.n_decoys)

    def hang_seconds(self, stage: str) -> int:
        return costs.hang_seconds(self.task_seconds(stage), self.settings)

    def store(self, stage: str) -> Path:
        return self.folder.parent / "store" / self.keys[stage] / stage

    def plan_file(self, stage: str) -> Path:
        return self.folder / f"{stage}.json"

    def job_file(self, stage: str, job: str) -> Path:
        return self.folder / stage / f"{job}.tasks"
