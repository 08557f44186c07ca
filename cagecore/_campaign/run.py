"""One run of the workflow: what it was asked, and where its files lie.

    OUTDIR/work/store/KEY/STAGE/   results, kept from run to run; KEY covers the settings and the code
    OUTDIR/work/run-ID/            plans and markers; ID covers KEY and the state of the input files

A run with another ID plans afresh, and finds in the store whatever it need not compute.
"""

import fcntl
import hashlib
import json
import os
import shutil
import sys
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from cagecore._campaign.config import Config
from cagecore._campaign.costs import StageName
from cagecore._core.atomic import atomic_path
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings

RESULTS = "cages.h5"
REPORT = "report.html"
MERGED = "merged"
_REQUEST = "request.json"


def digest(value: Any, length: int = 16) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:length]


def write_whole(path: Path, content: bytes) -> None:
    with atomic_path(path) as partial:
        partial.write_bytes(content)


def _code_version() -> list[str]:
    """With the sources, since installs from two commits may bear one version number."""
    sources = hashlib.sha256()
    package = Path(__file__).parents[1]
    for path in sorted([*package.rglob("*.py"), *package.glob("_models/*.yaml")]):
        sources.update(path.read_bytes())
    return [metadata.version("cagecore-screen"), sources.hexdigest()]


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


def find_mpiexec() -> str | None:
    """The one beside Python comes first: it is the mpich wheel's, and its folder may not be on the PATH."""
    return shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")


@dataclass(frozen=True)
class Run:
    """Jobs read this from the run's folder, so a config that is edited meanwhile does not reach them."""

    folder: Path
    config: Config
    home: str  # the folder from which `config.substrates` is named
    store_key: str
    input_bytes: int
    ranks: int
    cores: int | None = None  # of this machine; None where jobs go to a cluster
    attempts: int = 1

    @classmethod
    def create(cls, config: Config) -> "Run":
        # Imported here to keep `status` quick.
        from cagecore._campaign.preflight import check_ready
        from cagecore._substrates.files import find_files

        check_ready(config.settings)
        files = [(str(path), path.stat()) for path in find_files(config.substrates)]
        # A program can set a file's mtime back, but not its ctime.
        state = [(name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for name, stat in files]
        key = digest([vars(config.settings), _code_version()])
        work = Path(config.outdir).expanduser().resolve() / "work"
        # Plans name results by their full paths, so a campaign that has moved must plan again.
        folder = work / f"run-{digest([key, state, str(work)])}"
        ranks = config.ranks if config.launcher or find_mpiexec() else 1
        return cls(folder, config, str(Path.cwd()), key, sum(stat.st_size for _, stat in files), ranks)

    @classmethod
    def load(cls, folder: Path) -> "Run":
        request = json.loads((folder / _REQUEST).read_bytes())
        return cls(folder.absolute(), **request | {"config": Config.from_values(request["config"])})

    @classmethod
    def latest(cls, outdir: Path) -> "Run | None":
        request = next(outdir.glob(f"work/run-*/{_REQUEST}"), None)
        return cls.load(request.parent) if request else None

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
    def stages(self) -> tuple[StageName, ...]:
        return ("place", "search", "refine") if self.settings.model == "physical" else ("place", "search")

    def ranks_of(self, stage: StageName) -> int:
        return 1 if stage == "place" else self.ranks

    def store(self, stage: StageName) -> Path:
        return self.folder.parent / "store" / self.store_key / stage

    def plan_file(self, stage: StageName) -> Path:
        return self.folder / f"{stage}.json"

    def job_file(self, stage: StageName, job: str) -> Path:
        return self.folder / stage / f"{job}.tasks"
