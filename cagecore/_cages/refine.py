"""Relax a cage with its guest and without, and measure how much of the design holds."""

from dataclasses import replace

import numpy as np

from cagecore._cages.cavity import cavity_volume, van_der_waals_volume
from cagecore._cages.forcefield import ForceField, UntypedError
from cagecore._cages.measures import hydrogen_bonds, rmsd, rotatable_bonds
from cagecore._cages.xtb import require_tblite, xtb_interaction_energy
from cagecore._core.molecule import Molecule, join
from cagecore._core.records import Cage, Measures
from cagecore._geometry.enclosure import enclosure
from cagecore._models.bondi import BONDI

_DECIMALS = 4


def refine(cage: Cage, guest: Molecule, *, xtb: bool = False) -> Measures:
    """Where MMFF94 cannot describe the guest or the cage, the result holds that reason and no measure."""
    if xtb:
        require_tblite()
    built, n = join([cage.molecule, guest]), len(cage.molecule)
    # A flexible cage has many minima close together. Starting from the coordinates as they are stored and
    # exported gives the same one before and after storing, and to anyone who relaxes the exported file.
    start = np.concatenate([cage.molecule.xyz.astype(np.float32), guest.xyz], dtype=np.float64)
    if cage.path_atoms < 0:  # not built round the rigid guest
        if cage.measures.value("binding_reason"):
            return Measures({"refine_reason": "there is no bound complex to relax"})
        if "bound" in cage.measures.coordinates:
            start = cage.measures.coordinates["bound"].astype(np.float32).astype(np.float64)
    built = replace(built, xyz=start.round(_DECIMALS))
    try:
        guest_field, cage_field = ForceField(guest, "guest"), ForceField(cage.molecule, "cage")
        field = ForceField(built, "complex")
    except UntypedError as error:
        return Measures({"refine_reason": str(error)})

    xyz = field.relaxed(built.xyz)
    if not np.isfinite(xyz).all():
        return Measures({"refine_reason": "the relaxation with MMFF94 diverged"})
    empty = cage_field.relaxed(xyz[:n])
    host, held = replace(cage.molecule, xyz=xyz[:n]), replace(guest, xyz=xyz[n:])
    heavy = built.numbers != 1
    designed = hydrogen_bonds(built, n)
    cavity = cavity_volume(host, held)
    values = {
        "hbonds_built": len(designed),
        "hbonds_kept": len(designed & hydrogen_bonds(replace(built, xyz=xyz), n)),
        "rmsd": rmsd(built.xyz[heavy], xyz[heavy]),
        "empty_rmsd": rmsd(host.xyz[heavy[:n]], empty[heavy[:n]]),
        "strain": cage_field.energy(built.xyz[:n]) - cage_field.energy(empty),
        "interaction_energy": field.energy(xyz) - cage_field.energy(host.xyz) - guest_field.energy(held.xyz),
        "xtb_interaction_energy": xtb_interaction_energy(host, held) if xtb else float("nan"),
        "enclosure": enclosure(host.xyz, BONDI[host.numbers], held.xyz.mean(axis=0)),
        "cavity_volume": cavity,
        "packing_coefficient": van_der_waals_volume(held) / cavity if cavity else float("nan"),
        "rotatable_bonds": rotatable_bonds(cage_field.mol),
    }
    return Measures(values, {"relaxed": xyz})
