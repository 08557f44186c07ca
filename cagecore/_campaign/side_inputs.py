"""The molecules that settings name, beside the substrates: decoys, hosts and blocks."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from cagecore._campaign.keys import code_key, digest
from cagecore._core.cache import Cache
from cagecore._core.context import Context
from cagecore._core.errors import CagecoreError
from cagecore._core.pool import Pool
from cagecore._core.records import Substrate
from cagecore._core.settings import INPUT_SETTINGS, Settings
from cagecore._core.step import Step
from cagecore._generators.table import generator_for

_MOST_HOST_ATOMS = 600
_ROUTINE = "added hydrogens and embedded"  # every SMILES gets this warning
_PREPARE = Step("cagecore._substrates.reading:prepare", libraries=("rdkit", "gemmi"))


class SideInputs(NamedTuple):
    """By the name of the setting."""

    molecules: Mapping[str, Sequence[Substrate]]  # those that could be read
    digests: Mapping[str, str]  # of their names and content, wherever their files lie
    warnings: Sequence[str]

    def context(self, settings: Settings, cache: Cache) -> Context:
        decoys, hosts, blocks = (self.molecules.get(name, ()) for name in ("decoys", "host", "blocks"))
        return Context(settings, cache=cache, decoys=decoys, hosts=hosts, blocks=blocks)


def read_side_inputs(settings: Settings, cache: Cache, pool: Pool) -> SideInputs:
    """A record that cannot be read gets a warning. A setting with no readable record at all is an error."""
    molecules, digests, warnings = {}, {}, []
    for name in INPUT_SETTINGS:
        if not getattr(settings, name):
            continue
        read, digests[name] = _read(name, settings, cache, pool)
        molecules[name] = [substrate for substrate in read if substrate.guest]
        if not molecules[name]:
            raise CagecoreError(f"{name}: {_where(read[0])}: {read[0].reason}")
        for substrate in read:
            said = substrate.warnings if substrate.guest else [f"left out: {substrate.reason}"]
            warnings += [f"{name}: {_where(substrate)}: {t}" for t in said if not t.startswith(_ROUTINE)]
    return SideInputs(molecules, digests, warnings)


def _read(name: str, settings: Settings, cache: Cache, pool: Pool) -> tuple[list[Substrate], str]:
    from cagecore._substrates.files import find_files
    from cagecore._substrates.reading import scan

    # Decoys are read as the guests are, so that one that is the guest itself is known as such.
    own = Settings(seed=settings.seed, max_atoms=max(settings.max_atoms, _MOST_HOST_ATOMS))
    reading = replace(settings, conformers=1) if name == "decoys" else own
    try:
        find_files(getattr(settings, name))  # refuses the standard input, which is the substrates'
        entries = list(scan(getattr(settings, name), reading))
    except CagecoreError as error:
        raise CagecoreError(f"{name}: {error}") from error
    code = code_key([_PREPARE])
    prepared = pool.map(
        lambda entry: cache.get(
            digest([code, entry.digest, entry.name, entry.source, entry.record], 32),
            lambda: _PREPARE(entry, reading),
        ),
        entries,
    )
    read = [substrate for substrates in prepared for substrate in substrates]
    return read, digest([code, [(entry.name, entry.digest) for entry in entries]])


def _where(substrate: Substrate) -> str:
    return f"{substrate.source}, record {substrate.record} ({substrate.name})"


def check_ready(side: SideInputs, context: Context, *, tell: bool = True) -> None:
    """Raise for what would fail for every substrate, and `tell` of the side inputs that will not be used."""
    if context.settings.xtb:
        from cagecore._cages.xtb import require_tblite

        require_tblite()
    check = generator_for(context.settings).check
    warnings = [*side.warnings, *((check and check(context)) or ())]
    for warning in warnings if tell else ():
        print(f"cagecore: warning: {' '.join(warning.split())}", file=sys.stderr)
