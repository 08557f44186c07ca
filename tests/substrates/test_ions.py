"""Ions, gases, single atoms and hypervalent centres, as guests and hosts."""

import numpy as np
import pytest
from rdkit import Chem


@pytest.mark.parametrize(
    ("smiles", "angles"),
    [
        ("FS(F)(F)(F)(F)F", {90, 180}),
        ("F[P-](F)(F)(F)(F)F", {90, 180}),
        ("FS(F)(F)(F)(F)c1ccccc1", {90, 180}),
        ("F[P-](F)(F)(F)(F)C(F)(F)F", {90, 180}),
        ("FP(F)(F)(F)F", {90, 120, 180}),
        ("I[I-]I", {180}),
        ("F[B-](F)(F)F", {109}),
        ("O=[N+]([O-])[O-]", {120}),
    ],
)
def test_small_ions_and_hypervalent_atoms_get_their_shapes(make, read, smiles, angles):
    (found,) = read("a.smi", smiles)
    guest = found.guest
    centre, around = max(enumerate(guest.neighbours()), key=lambda pair: len(pair[1]))
    arms = guest.xyz[around] - guest.xyz[centre]
    arms /= np.linalg.norm(arms, axis=1)[:, None]
    cosines = np.clip(arms @ arms.T, -1, 1)[np.triu_indices(len(around), 1)]
    assert set(np.degrees(np.arccos(cosines)).round()) == angles and len(found.warnings) == 1
    symbols = map(Chem.GetPeriodicTable().GetElementSymbol, guest.numbers.tolist())
    rows = "".join(f"{symbol} {x} {y} {z}\n" for symbol, (x, y, z) in zip(symbols, guest.xyz, strict=True))
    assert read("a.xyz", f"{len(guest)}\n\n{rows}")[0].smiles == found.smiles


@pytest.mark.parametrize(
    ("smiles", "length", "angle"),
    [
        ("O=C=O", 1.16, 180),
        ("S=C=S", 1.55, 180),
        ("N#N", 1.10, None),
        ("[C-]#N", 1.17, None),
        ("[N-]=[N+]=[N-]", 1.18, 180),
        ("O=S=O", 1.43, 119),
        ("O=N[O-]", 1.24, 115),
        ("O=C([O-])[O-]", 1.29, 120),
    ],
)
def test_gases_and_small_anions_get_their_bond_lengths(read, smiles, length, angle):
    (found,) = read("a.smi", smiles)
    centre, around = max(enumerate(found.guest.neighbours()), key=lambda pair: len(pair[1]))
    arms = found.guest.xyz[around] - found.guest.xyz[centre]
    lengths = np.linalg.norm(arms, axis=1)
    assert lengths == pytest.approx(length, abs=0.05) and len(found.warnings) == 1
    if angle:
        assert np.degrees(np.arccos(max(arms[0] @ arms[1] / lengths[:2].prod(), -1))) == pytest.approx(
            angle, abs=10
        )


@pytest.mark.parametrize(("smiles", "charge"), [("[Xe]", 0), ("[Cl-]", -1), ("[I-]", -1)])
def test_a_single_atom_is_a_guest(read, smiles, charge):
    (drawn,) = read("a.smi", smiles)
    (placed,) = read("a.xyz", f"1\ncharge={charge}\n{drawn.formula} 1 2 3\n")
    assert drawn.smiles == placed.smiles == smiles and len(drawn.warnings) == 1


@pytest.mark.parametrize(
    "smiles",
    [
        "c1c[n+]2ccc1-c1cc[n+](cc1)Cc1ccc(cc1)C[n+]1ccc(cc1)-c1cc[n+](cc1)Cc1ccc(cc1)C2",
        "C1C[NH2+]CCN2CC[NH2+]CC[NH2+]CCN(CC[NH2+]1)CC[NH2+]CC[NH2+]CC2",
    ],
)
def test_a_charged_host_gets_no_false_warning(read, smiles):
    (found,) = read("a.smi", smiles)
    assert found.charge == smiles.count("+") and len(found.warnings) == 1


def test_nitrate_gets_a_cage(tmp_path, cli):
    cli("build", "[O-][N+](=O)[O-]", "-o", tmp_path / "a.h5", "--sets", 2)
    cli("export", tmp_path / "a.h5", "-o", tmp_path / "a.sdf")
    assert next(Chem.SDMolSupplier(tmp_path / "a.sdf")).GetNumAtoms() > 10
