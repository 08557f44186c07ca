"""The binding score: the lowest complex, less the lowest empty host and the lowest free guest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
from rdkit import Chem, rdBase

from cagecore._binding.effort import EFFORTS
from cagecore._binding.hbonds import bound_hydrogen_bonds
from cagecore._binding.matching import superposed
from cagecore._binding.provenance import score_settings
from cagecore._binding.searches import LET_OUT, Found, Partner, find_bound, find_free, release
from cagecore._binding.species import BindingError
from cagecore._binding.validity import warning
from cagecore._cages.xtb import require_tblite, xtb_energy
from cagecore._core.arrays import Floats
from cagecore._core.chem import to_rdkit
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule, join
from cagecore._core.records import Measures
from cagecore._energy.kernels import compile_kernels
from cagecore._energy.mmff import Minimum
from cagecore._geometry.enclosure import enclosure
from cagecore._models.bondi import BONDI

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class Host:
    molecule: Molecule
    designed: Floats | None = None  # a pose of the complex to start from: the host's atoms, then the guest's
    conformers: Sequence[Floats] = ()  # of the empty host, to start from beside its own coordinates
    decoy_poses: Mapping[str, Floats] = field(default_factory=dict)  # as `designed`, by the decoy's name


class _Pair(NamedTuple):
    host: Partner
    guest: Partner
    designed: Floats | None


class _Bound(NamedTuple):
    """The lowest complex of a pair, and each partner relaxed alone from it."""

    complex: Minimum
    host: Minimum
    guest: Minimum
    spread: float


def prepare_host(molecule: Molecule, context: Context) -> None:
    """Put the empty host's searches in the cache. A failure is left for `bind` to report."""
    _search_free([Partner(molecule, "host")], context)


def prepare_guest(molecule: Molecule, context: Context) -> None:
    """Put the free guest's searches in the cache. A failure is left for `bind` to report."""
    _search_free([Partner(molecule, "guest")], context)


def rivals(guest: Molecule, context: Context) -> dict[str, Molecule]:
    """The decoys by name, less any that is the guest itself."""
    itself = _identity(guest)
    return {d.name: d.guest for d in context.decoys if d.guest is not None and _identity(d.guest) != itself}


def bind(hosts: Sequence[Host], guest: Molecule, context: Context) -> list[Measures]:
    """Score `guest`, and each of the context's decoys, in each host. Every rank of the pool must call it.

    A host that cannot be scored gets a `binding_reason`.
    """
    if context.settings.xtb:
        require_tblite()
    own = Partner(guest, "guest")
    decoys = {name: Partner(decoy, "guest") for name, decoy in rivals(guest, context).items()}
    partners = [Partner(host.molecule, "host", host.conformers) for host in hosts]
    free = _search_free([*partners, own, *decoys.values()], context) if hosts else {}
    rows = [
        [
            _Pair(partner, own, host.designed),
            *(_Pair(partner, decoy, host.decoy_poses.get(name)) for name, decoy in decoys.items()),
        ]
        for host, partner in zip(hosts, partners, strict=True)
    ]
    bound = iter(_search_bound([pair for row in rows for pair in row], free, context))
    results = [[next(bound) for _ in row] for row in rows]
    return context.pool.map(
        lambda k: _measures(rows[k], results[k], list(decoys), free, context), range(len(rows))
    )


def _attempt(function: Callable[[T], R], tasks: Sequence[T], context: Context) -> list[R | str]:
    """Each task's result, or the reason why it has none."""

    def attempt(task: T) -> R | str:
        compile_kernels()
        try:
            return function(task)
        except BindingError as error:
            return str(error)

    return context.pool.map(attempt, tasks)


def _successes(results: Sequence[Found | str]) -> list[Found]:
    """Raises the first reason if every search failed."""
    if found := [result for result in results if not isinstance(result, str)]:
        return found
    raise BindingError(results[0])


def _search_free(partners: list[Partner], context: Context) -> dict[Partner, list[Found | str]]:
    count = EFFORTS[context.settings.effort].searches
    tasks = [(partner, index) for partner in partners for index in range(count)]
    found = _attempt(lambda task: find_free(*task, context), tasks, context)
    return {partner: found[k * count : (k + 1) * count] for k, partner in enumerate(partners)}


def _search_bound(
    pairs: list[_Pair], free: dict[Partner, list[Found | str]], context: Context
) -> list[_Bound | str]:
    count = EFFORTS[context.settings.effort].searches

    def parts(pair: _Pair, index: int) -> tuple[Found, Found]:
        hosts, guests = _successes(free[pair.host]), _successes(free[pair.guest])
        return hosts[index % len(hosts)], guests[index % len(guests)]

    def search(task: tuple[_Pair, int]) -> Found:
        pair, index = task
        return find_bound(pair.host, pair.guest, parts(pair, index), pair.designed, index, context)

    found = _attempt(search, [(pair, index) for pair in pairs for index in range(count)], context)

    def conclude(k: int) -> _Bound:
        pair, results, n = pairs[k], found[k * count : (k + 1) * count], len(pairs[k].host.molecule)
        best = min((result.lowest for result in _successes(results)), key=_energy)
        scores = [
            result.lowest.energy - sum(part.lowest.energy for part in parts(pair, index))
            for index, result in enumerate(results)
            if not isinstance(result, str)
        ]
        spread = max(scores) - min(scores) if len(scores) > 1 else np.nan
        return _Bound(
            best,
            release(pair.host, best.xyz[:n], context),
            release(pair.guest, best.xyz[n:], context),
            spread,
        )

    return _attempt(conclude, range(len(pairs)), context)


def _measures(
    pairs: list[_Pair],
    results: list[_Bound | str],
    names: list[str],
    free: dict[Partner, list[Found | str]],
    context: Context,
) -> Measures:
    """One host's row. The first pair holds the guest, and the rest hold the decoys of these names."""
    solvent, (host, guest, _), own = context.settings.solvent, pairs[0], results[0]
    asked = {"solvent": solvent, "binding_settings": score_settings(context)}
    if isinstance(own, str):
        return Measures({**asked, "binding_reason": own})

    def lowest(partner: Partner, released: list[Minimum]) -> Minimum:
        return min([*(found.lowest for found in _successes(free[partner])), *released], key=_energy)

    # A missed conformer would flatter the host, so any complex that relaxes to a lower one supplies it.
    empty = lowest(host, [result.host for result in results if not isinstance(result, str)])

    def score(pair: _Pair, result: _Bound | str) -> float:
        if isinstance(result, str):
            return np.nan
        return result.complex.energy - empty.energy - lowest(pair.guest, [result.guest]).energy

    energy, *others = map(score, pairs, results)
    xyz, n = own.complex.xyz, len(host.molecule)
    whole = join([host.species.at(xyz[:n]), guest.species.at(xyz[n:])])
    values: dict[str, Any] = {
        **asked,
        "binding_energy": energy,
        "binding_spread": own.spread,
        "opening_energy": own.host.energy - empty.energy,
        "bound_hbonds": len(bound_hydrogen_bonds(whole, n)),
        "bound_enclosure": enclosure(xyz[:n], BONDI[host.molecule.numbers], xyz[n:].mean(axis=0)),
        "binding_warning": warning(solvent, host.molecule, guest.molecule),
    }
    decoys = dict(zip(names, others, strict=True))
    if scored := [(other, name) for name, other in decoys.items() if not np.isnan(other)]:
        values |= {"selectivity": min(scored)[0] - energy, "best_decoy": min(scored)[1]}
    elif decoys and all(result == LET_OUT for result in results[1:]):
        values["selectivity"] = -energy  # no decoy binds at all
    if context.settings.xtb:
        apart = host.species.at(empty.xyz), guest.species.at(lowest(guest, [own.guest]).xyz)
        values["xtb_binding_energy"] = xtb_energy(whole, solvent) - sum(xtb_energy(m, solvent) for m in apart)
    bound = superposed(xyz, xyz[:n], host.molecule.xyz)
    return Measures(values, {"bound": bound, "empty": superposed(empty.xyz, empty.xyz, bound[:n])}, decoys)


def _energy(minimum: Minimum) -> float:
    return minimum.energy


def _identity(molecule: Molecule) -> str:
    """The same for two conformers of a molecule, however they are numbered, but not for stereoisomers."""
    mol = to_rdkit(molecule)
    with rdBase.BlockLogs():
        Chem.SanitizeMol(mol, Chem.SANITIZE_ALL ^ Chem.SANITIZE_PROPERTIES, catchErrors=True)
        Chem.AssignStereochemistryFrom3D(mol)
        for atom in mol.GetAtoms():
            if atom.GetDegree() > 4:
                atom.SetChiralTag(Chem.ChiralType.CHI_UNSPECIFIED)
        return str(Chem.MolToSmiles(Chem.RemoveHs(mol, sanitize=False)))
