"""Small files of every format, written here from SMILES."""

from types import SimpleNamespace

import numpy as np
import pytest
from rdkit import Chem
from rdkit.Chem import AllChem

from cagecore._core.settings import Settings
from cagecore._substrates.reading import read_substrates


def model(smiles, hydrogens=True):
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    assert AllChem.EmbedMolecule(mol, randomSeed=7) == 0
    field = AllChem.MMFFGetMoleculeProperties(mol)
    field.SetMMFFEleTerm(False)
    AllChem.MMFFGetMoleculeForceField(mol, field).Minimize(maxIts=1000)
    Chem.SanitizeMol(mol)
    return mol if hydrogens else Chem.RemoveAllHs(mol)


def atoms(mol):
    return list(zip((a.GetSymbol() for a in mol.GetAtoms()), mol.GetConformer().GetPositions(), strict=True))


def xyz(mol, title="guest"):
    rows = "".join(f"{symbol} {x:.4f} {y:.4f} {z:.4f}\n" for symbol, (x, y, z) in atoms(mol))
    return f"{mol.GetNumAtoms()}\n{title}\n{rows}"


def mol2(mol, title="guest", types=None, charges=None, orders=True):
    lines = [
        "@<TRIPOS>MOLECULE",
        title,
        f"{mol.GetNumAtoms()} {mol.GetNumBonds()} 1",
        "SMALL",
        "@<TRIPOS>ATOM",
    ]
    for i, (symbol, (x, y, z)) in enumerate(atoms(mol)):
        tail = f" 1 LIG {charges[i]:.4f}" if charges else ""
        lines.append(f"{i + 1} {symbol}{i + 1} {x:.4f} {y:.4f} {z:.4f} {types[i] if types else symbol}{tail}")
    lines.append("@<TRIPOS>BOND")
    for bond in mol.GetBonds():
        order = "ar" if bond.GetIsAromatic() else int(bond.GetBondTypeAsDouble())
        ends = f"{bond.GetBeginAtomIdx() + 1} {bond.GetEndAtomIdx() + 1}"
        lines.append(f"{bond.GetIdx() + 1} {ends} {order if orders else 1}")
    return "\n".join(lines) + "\n"


def sdf(mol, title="guest", v3000=False):
    return title + "\n" + Chem.MolToMolBlock(mol, forceV3000=v3000).partition("\n")[2] + "$$$$\n"


def pdb(mol, title="guest"):
    return f"COMPND    {title}\n" + Chem.MolToPDBBlock(mol, flavor=8)


def cif(sites, title="guest", operations=("x,y,z",), cell=(20, 20, 20), formula="", moiety="", wrap=False):
    """`sites` is a molecule, or rows of element, position in Å, and perhaps occupancy and disorder group."""
    lines = [f"data_{title}"]
    lines += [f"_cell_length_{axis} {length}(2)" for axis, length in zip("abc", cell, strict=True)]
    lines += [f"_cell_angle_{angle} 90" for angle in ("alpha", "beta", "gamma")]
    lines += [f"_chemical_formula_{k} '{v}'" for k, v in (("sum", formula), ("moiety", moiety)) if v]
    lines += ["loop_", "_symmetry_equiv_pos_as_xyz", *operations, "loop_"]
    columns = ("label", "fract_x", "fract_y", "fract_z", "occupancy", "disorder_group")
    lines += [f"_atom_site_{column}" for column in columns]
    for i, (symbol, position, *rest) in enumerate(atoms(sites) if isinstance(sites, Chem.Mol) else sites):
        x, y, z = np.divide(position, cell) % 1 if wrap else np.divide(position, cell)
        lines.append(f"{symbol}{i + 1} {x:.6f} {y:.6f} {z:.6f} {' '.join(map(str, rest or (1, '.')))}")
    return "\n".join(lines) + "\n"


def smi(mol, title="guest"):
    return f"{Chem.MolToSmiles(Chem.RemoveHs(mol))} {title}\n"


def csv(mol, title="guest"):
    return f"name,SMILES\n{title},{Chem.MolToSmiles(Chem.RemoveHs(mol))}\n"


@pytest.fixture(scope="session")
def make():
    """`make.model(smiles)` is a molecule in 3D, and `make.xyz(mol)` and the like are its files."""
    return SimpleNamespace(**{f.__name__: f for f in (model, atoms, xyz, mol2, sdf, pdb, cif, smi, csv)})


@pytest.fixture
def read(tmp_path):
    """The substrates of a file with this name and content."""

    def read(name, content, **settings):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return list(read_substrates([path], Settings(**settings)))

    return read
