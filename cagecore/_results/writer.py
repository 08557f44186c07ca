"""From outcomes to a result file."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from cagecore._core.columns import COLUMNS, COORDINATES
from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage, Outcome, SetResult
from cagecore._core.settings import Settings, model_name
from cagecore._results.format import COUNTERS
from cagecore._results.order import ranked
from cagecore._results.origin import Origin, StoredSet, origin_of, settings_of
from cagecore._results.sink import Sink, open_sink

_NO_GUEST = Molecule(np.zeros(0, int), np.zeros(0, int), np.zeros((0, 3)), np.zeros((0, 3), int))


def write_results(path: str | Path, outcomes: Iterable[Outcome], settings: Settings) -> None:
    """Stream one outcome for each substrate into `path`, which is replaced only when all is written."""
    write_with_origin(path, outcomes, origin_of(settings))


def write_with_origin(path: str | Path, outcomes: Iterable[Outcome], origin: Origin) -> None:
    """As `write_results`, for outcomes that were read from a file: `origin` is what made that file."""
    settings = settings_of(origin)
    blank = {name: column.missing for name, column in COLUMNS.items()}
    origins = {origin: 0}
    with open_sink(path, {**origin._asdict(), "model": model_name(settings), "seed": settings.seed}) as sink:
        for outcome in outcomes:
            cages = ranked(outcome)
            sets = sorted(outcome.sets, key=lambda result: result.index)
            _add_substrate(sink, outcome, len(cages))
            sink.add_rows("sets", [_set_row(result, origins) for result in sets])
            name = outcome.substrate.name
            sink.add_rows("cages", [blank | _cage_row(name, n, *pair) for n, pair in enumerate(cages, 1)])
            for _, cage in cages:
                _add_structure(sink, cage)
        sink.add_rows("origins", [known._asdict() for known in origins])


def _add_substrate(sink: Sink, outcome: Outcome, n_cages: int) -> None:
    substrate = outcome.substrate
    row = vars(substrate) | {
        "status": outcome.status,
        "reason": outcome.reason or substrate.reason,
        "n_cages": n_cages,
        "n_sets": outcome.n_sets,
        "guest_hash": _guest_hash(substrate.guest) if substrate.guest else 0,
    }
    sink.add_rows("substrates", [row])
    sink.add("warnings", {"text": substrate.warnings})
    _add_molecule(sink, "guest_", substrate.guest or _NO_GUEST)


def _guest_hash(guest: Molecule) -> int:
    """Equal for the same atoms at the same places, to a thousandth of an ångström."""
    atoms = np.column_stack([guest.numbers, guest.charges, np.rint(guest.xyz * 1000)]).astype("<i8")
    return int.from_bytes(hashlib.blake2b(atoms.tobytes(), digest_size=8).digest(), "little")


def _set_row(result: SetResult, origins: dict[Origin, int]) -> dict[str, Any]:
    progress = result.progress
    return vars(result) | {
        "set": result.index,
        "lower_bound": progress.lower_bound,
        "stop": progress.stop,
        **{name: getattr(progress.counters, name) for name in COUNTERS},
        "origin": origins.setdefault(result.origin, len(origins)) if isinstance(result, StoredSet) else 0,
    }


def _cage_row(substrate: str, rank: int, result: SetResult, cage: Cage) -> dict[str, Any]:
    return vars(cage) | {
        "substrate": substrate,
        "set": result.index,
        "rank": rank,
        "n_patterns": cage.n_hydrogen_patterns + cage.n_stacks,
        "n_atoms": len(cage.molecule),
        "lower_bound": result.progress.lower_bound,
        "stop": result.progress.stop,
        "refined": "relaxed" in cage.measures.coordinates,
        **cage.measures.values,
    }


def _add_molecule(sink: Sink, prefix: str, molecule: Molecule, **more: Any) -> None:
    atoms = {"number": molecule.numbers, "charge": molecule.charges, "xyz": molecule.xyz, **more}
    sink.add(f"{prefix}atoms", atoms)
    sink.add(f"{prefix}bonds", {"atoms": molecule.bonds[:, :2], "order": molecule.bonds[:, 2]})


def _add_structure(sink: Sink, cage: Cage) -> None:
    in_path = np.zeros(len(cage.molecule), bool) if cage.in_path is None else cage.in_path
    _add_molecule(sink, "", cage.molecule, in_path=in_path)
    numbers = [number for number, path in enumerate(cage.paths) for _ in path]
    sink.add("paths", {"path": numbers, "atom": [atom for path in cage.paths for atom in path]})
    for name in COORDINATES:
        sink.add(name, {"xyz": cage.measures.coordinates.get(name, ())})
    decoys = cage.measures.decoys
    sink.add("decoys", {"name": list(decoys), "binding_energy": list(decoys.values())})
