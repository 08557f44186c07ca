"""Relax a cage with its guest and without, and measure how much of the design holds."""

from dataclasses import replace

import numpy as np
from rdkit import Chem

from cagecore._cages.cavity import cavity_volume, van_der_waals_volume
from cagecore._cages.measures import hydrogen_bonds, rmsd, rotatable_bonds
from cagecore._cages.xtb import require_tblite, xtb_interaction_energy
from cagecore._core.chem import to_rdkit
from cagecore._core.molecule import Molecule, join
from cagecore._core.records import Cage, Measures
from cagecore._energy.kernels import compile_kernels
from cagecore._energy.mmff import ForceField
from cagecore._energy.parameters import UntypedError
from cagecore._geometry.enclosure import enclosure
from cagecore._models.bondi import BONDI

_DECIMALS = 4
_MOST_STEPS = 5000
_TOLERANCE = 0.002  # kcal/mol/Å, of the gradient's root mean square: near the limit of single precision


def refine(cage: Cage, guest: Molecule, *, xtb: bool = False) -> Measures:
    """Where MMFF94 cannot describe the guest or the cage, the result holds that reason and no measure."""
    if xtb:
        require_tblite()
    built, n = join([cage.molecule, guest]), len(cage.molecule)
    # A flexible cage has many minima close together. Starting from the coordinates as they are stored and
    # exported gives the same one before and after storing.
    start = np.concatenate([cage.molecule.xyz.astype(np.float32), guest.xyz], dtype=np.float64)
    if cage.path_atoms < 0:  # not built round the rigid guest
        if cage.measures.value("binding_reason"):
            return Measures({"refine_reason": "there is no bound complex to relax"})
        if "bound" in cage.measures.coordinates:
            start = cage.measures.coordinates["bound"].astype(np.float32).astype(np.float64)
    built = replace(built, xyz=start.round(_DECIMALS))
    fields = []
    for role, molecule in (("guest", guest), ("cage", cage.molecule)):
        try:
            fields.append(ForceField.of(molecule, "MMFF94", fallback=False))
        except UntypedError as error:
            return Measures({"refine_reason": f"MMFF94 cannot type the {role}: {error}"})
    guest_field, cage_field = fields
    field = cage_field + guest_field

    compile_kernels()
    energy, xyz = field.minimise(built.xyz, _MOST_STEPS, _TOLERANCE)
    if energy == np.inf:
        return Measures({"refine_reason": "the relaxation with MMFF94 diverged"})
    empty = cage_field.minimise(xyz[:n], _MOST_STEPS, _TOLERANCE).xyz
    host, held = replace(cage.molecule, xyz=xyz[:n]), replace(guest, xyz=xyz[n:])
    heavy = built.numbers != 1
    designed = hydrogen_bonds(built, n)
    cavity = cavity_volume(host, held)
    mol = to_rdkit(cage.molecule)
    Chem.SanitizeMol(mol)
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
        "rotatable_bonds": rotatable_bonds(mol),
    }
    return Measures(values, {"relaxed": xyz})
