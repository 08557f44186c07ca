"""The work of the `conformers` and `bind` stages: score how cages bind their guest."""

from collections.abc import Sequence
from math import inf, isnan

import numpy as np

from cagecore._binding.provenance import score_settings
from cagecore._binding.score import Host, bind, prepare_guest, prepare_host
from cagecore._core.arrays import Floats
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage, Measures, Substrate
from cagecore._core.settings import Settings
from cagecore._energy import kernels
from cagecore._results.order import in_hold_order


def compile_kernels(settings: Settings) -> None:
    kernels.compile_kernels()


def prepare(substrate: Substrate, is_host: bool, context: Context) -> None:
    """Put the conformers of a host or a decoy into the cache."""
    assert substrate.guest
    (prepare_host if is_host else prepare_guest)(substrate.guest, context)


def most_promising(cages: list[Cage], settings: Settings) -> list[Cage]:
    """The first `bind_top` of one substrate's cages, by the score that chose them, or else by `hold`."""
    ordered = sorted(in_hold_order(cages), key=lambda cage: cage.measures.values.get("frame_score", inf))
    if not any(cage.paths for cage in cages):
        ordered.sort(key=lambda cage: cage.measures.values.get("binding_energy", inf))
    return ordered[: settings.bind_top]


def bind_cages(cages: Sequence[Cage], guest: Molecule, context: Context) -> list[Measures]:
    return bind([_as_host(cage, guest) for cage in cages], guest, context)


def _as_host(cage: Cage, guest: Molecule) -> Host:
    """The search starts from the design, and not from an earlier score's shapes, unless those are all."""
    shapes = {name: _as_stored(xyz) for name, xyz in cage.measures.coordinates.items()}
    if cage.paths:
        return Host(cage.molecule, shapes.get("relaxed", np.concatenate([cage.molecule.xyz, guest.xyz])))
    return Host(cage.molecule, shapes.get("bound"), [shapes["empty"]] if "empty" in shapes else [])


def _as_stored(xyz: Floats) -> Floats:
    return xyz.astype(np.float32).astype(np.float64)


def is_scored(cage: Cage, context: Context) -> bool:
    """A score with decoys also serves where none are asked for, so that they are not lost."""
    measures = cage.measures
    wanted = ["binding_energy", "xtb_binding_energy"] if context.settings.xtb else ["binding_energy"]
    is_whole = measures.value("binding_reason") or not any(isnan(measures.value(name)) for name in wanted)
    return is_whole and measures.value("binding_settings").startswith(score_settings(context))
