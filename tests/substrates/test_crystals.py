"""Molecules rebuilt from CIF."""

import re

import numpy as np
import pytest
from rdkit.Chem.rdMolTransforms import GetDihedralDeg, SetDihedralDeg

INVERSION = ("x,y,z", "-x,-y,-z")


def hydroquinone_half():
    def at(radius, degrees):
        return radius * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0])

    carbons = [("C", at(1.39, angle)) for angle in (0, 60, 120)]
    return [*carbons, ("O", at(2.76, 0)), ("H", at(2.34, 60)), ("H", at(2.34, 120)), ("H", (3.05, 0.78, 0))]


def test_half_a_molecule_is_completed_by_symmetry(make, read):
    (found,) = read("a.cif", make.cif(hydroquinone_half(), operations=INVERSION, formula="C6 H6 O2"))
    assert found.smiles == "Oc1ccc(O)cc1"


def test_atoms_on_a_symmetry_element_are_not_doubled(make, read):
    sites = [("C", (0, 0, 0)), ("O", (0, 0, 1.25)), ("N", (1.15, 0, -0.68))]
    (found,) = read("a.cif", make.cif(sites, operations=("x,y,z", "-x,-y,z"), formula="C H4 N2 O"))
    assert found.smiles == "NC(N)=O"


def test_a_molecule_is_joined_across_cell_edges(make, read):
    (found,) = read("a.cif", make.cif(make.model("C[C@H](N)CO"), cell=(9, 9, 9), wrap=True))
    assert found.smiles == "C[C@H](N)CO"


@pytest.mark.parametrize(
    ("shares", "groups"),
    [((0.3, 0.7), "12"), ((0.3, 0.7), ("-1", "-2")), ((0.3, 0.7), ".."), ((0.5, 0.5), "21")],
)
def test_the_major_disorder_component_is_kept(make, read, shares, groups):
    places = [(2.05, 1.32, 0), (2.05, -0.66, 1.14)]
    sites = [("O", (-0.5, 1.33, 0)), ("C", (0, 0, 0)), ("C", (1.52, 0, 0))]
    sites += [("F", place, share, group) for place, share, group in zip(places, shares, groups, strict=True)]
    (found,) = read("a.cif", make.cif(sites, formula="C2 H5 F O"))
    assert found.smiles == "OCCF" and any("disorder" in warning for warning in found.warnings)
    assert found.guest.xyz[3] == pytest.approx(places[1], abs=1e-3)


def test_a_molecule_disordered_over_a_centre_keeps_one_orientation(make, read):
    sites = [(*atom, 0.5, -1) for atom in make.atoms(make.model("Cc1ccccc1"))]
    (found,) = read("a.cif", make.cif(sites, operations=INVERSION, formula="C7 H8"))
    assert found.smiles == "Cc1ccccc1"


def test_the_moiety_formula_gives_charge_and_hydrogens(make, read):
    sites = [*make.atoms(make.model("NCCO", hydrogens=False)), ("Cl", (8, 8, 8))]
    (found,) = read("a.cif", make.cif(sites, formula="C2 H8 Cl N O", moiety="C2 H8 N O 1+, Cl 1-"))
    assert found.smiles == "[NH3+]CCO"


def test_a_molecule_that_contradicts_the_formula_is_refused(make, read):
    (found,) = read("a.cif", make.cif(hydroquinone_half(), formula="C7 H8 O2"))
    assert "does not match the stated formula" in found.reason


@pytest.mark.parametrize(("second", "reason"), [("C", "a polymer"), ("Zn", "coordination polymer of Zn")])
def test_a_polymer_is_refused(make, read, second, reason):
    sites = [("C", (0, 0, 0)), (second, (0.85, 0, 1.27))]
    assert reason in read("a.cif", make.cif(sites, cell=(9, 9, 2.54)))[0].reason


def test_blocks_are_records_and_text_fields_are_not_blocks(make, read):
    paper = "data_global\n_publ_section_title\n;\ndata_trap\n;\n"
    text = paper + make.cif(make.model("CO"), "CSD_CIF_METHOL") + make.cif(make.model("CN"), "II")
    assert [(s.name, s.record, s.smiles) for s in read("a.cif", text)] == [
        ("METHOL", 1, "CO"),
        ("II", 2, "CN"),
    ]


def shifted(make, smiles, by=5.0, hydrogens=True):
    return [(symbol, place + by) for symbol, place in make.atoms(make.model(smiles, hydrogens))]


@pytest.mark.parametrize("centre", [0, 10])
def test_listed_symmetry_copies_are_one_atom(make, read, centre):
    half = hydroquinone_half()
    whole = [(symbol, centre + sign * np.array(place)) for sign in (1, -1) for symbol, place in half]
    (found,) = read("a.cif", make.cif(whole, operations=INVERSION, formula="C6 H6 O2"))
    assert found.smiles == "Oc1ccc(O)cc1" and not any("formula" in warning for warning in found.warnings)


def test_the_csds_suppressed_sites_are_minor(make, read):
    sites = [("O", (-0.5, 1.33, 0)), ("C", (0, 0, 0)), ("C", (1.52, 0, 0))]
    text = make.cif([*sites, ("F", (2.05, 1.32, 0)), ("F", (2.05, -0.66, 1.14))], formula="C2 H5 F O")
    text = text.replace("_atom_site_occupancy\n", "").replace(" 1 .\n", " .\n").replace("F4", "F4?")
    assert read("a.cif", text)[0].smiles == "OCCF"


@pytest.mark.parametrize("operations", [("?",), ("x,y,z",), ("x,y", "-x,-y"), ("1 x,y,z",)])
@pytest.mark.parametrize(
    "item",
    [
        "_symmetry_space_group_name_H-M 'P -1'",
        "_space_group_name_H-M_alt P2(1)/c",
        r"_space_group_name_H-M_alt P\=1",
        "_space_group_name_Hall '-P 2ybc'",
    ],
)
def test_a_space_groups_name_stands_in_for_its_operations(make, read, operations, item):
    text = make.cif(hydroquinone_half(), operations=operations, formula="C6 H6 O2") + item
    assert read("a.cif", text)[0].smiles == "Oc1ccc(O)cc1"


def test_a_space_groups_number_is_the_last_resort(make, read):
    text = make.cif(hydroquinone_half(), operations=("?",), formula="C6 H6 O2")
    assert "no symmetry operations" in read("a.cif", text)[0].reason
    (found,) = read("a.cif", text + "_space_group_IT_number 14")
    assert found.smiles == "Oc1ccc(O)cc1" and "standard setting" in found.warnings[0]


@pytest.mark.parametrize(
    "slip",
    [
        "_exptl_note pale yellow",
        "_exptl_note 'pale yellow",
        "_exptl_note 'pale\nyellow'",
        "_exptl_note\n;\nnever closed",
        "_exptl_note\n;\nnever closed\n_exptl_more 1\n_exptl_other\n;\nclosed\n;",
        "loop_\n_exptl_note\n_exptl_more\n1 2 3",
        "loop_\n_exptl_note\n_geom_bond_atom_site_label_1\n1 2 3",
        "_exptl_colour red\nexptl_note 'lost its underscore'",
    ],
)
def test_a_slip_in_an_unused_item_is_named_and_passed(make, read, slip):
    text = make.cif(make.model("CCO"), formula="C2 H6 O").replace("\n", f"\n{slip}\n", 1)
    (found,) = read("a.cif", text)
    assert found.smiles == "CCO" and "exptl_note" in found.warnings[0]


def test_words_after_the_atoms_are_named_and_passed(make, read):
    (found,) = read("a.cif", make.cif(make.model("CCO")) + "end of file\n")
    assert found.smiles == "CCO" and "'end of file'" in found.warnings[0]


def test_a_slip_in_a_needed_item(make, read):
    text = make.cif(hydroquinone_half(), operations=("x, y, z", "-x, -y, -z"), formula="C6 H6 O2")
    assert read("a.cif", text.replace("'", ""))[0].smiles == "Oc1ccc(O)cc1"
    assert "_atom_site_label" in read("a.cif", text.replace("\nO4 ", "\nO 4 "))[0].reason


@pytest.mark.parametrize(
    ("smiles", "metal", "formula"),
    [
        ("O=C([O-])C(Cl)(Cl)Cl", "Na", "C2 Cl3 Na O2"),
        ("O=C([O-])C(=O)[O-]", "Ca", "C2 Ca O4"),
        ("O=S(=O)([O-])C(F)(F)F", "K", ""),
        ("O=C([O-])c1ccccc1", "K", "C7 K O2"),
        ("CC(C)(C)[O-]", "K", "C4 H9 K O"),
        ("O=S(=O)([O-])[O-]", "Ba", "Ba O4 S"),
    ],
)
def test_a_salt_without_hydrogens_keeps_its_anion(make, read, smiles, metal, formula):
    sites = [*shifted(make, smiles, hydrogens=False), (metal, (12, 12, 12))]
    assert read("a.cif", make.cif(sites, formula=formula))[0].smiles == smiles


def test_a_salt_may_be_stated_as_one_moiety(make, read):
    sites = [*shifted(make, "CC(=O)[O-]"), ("K", (12, 12, 12))]
    (found,) = read("a.cif", make.cif(sites, formula="C2 H3 K O2", moiety="C2 H3 K O2"))
    assert found.smiles == "CC(=O)[O-]" and not any("stated" in warning for warning in found.warnings)


def test_a_molecule_on_a_mirror_plane_is_no_drawing(make, read):
    sites = [("C", (1, 1, 0)), ("C", (2.53, 1, 0)), ("O", (3.03, 2.34, 0))]
    assert read("a.cif", make.cif(sites, operations=("x,y,z", "x,y,-z")))[0].smiles == "CCO"


def test_an_ion_on_a_symmetry_element_counts_by_its_share(make, read):
    sites = [*shifted(make, "O=C([O-])CCC(=O)O", hydrogens=False), ("Ca", (0, 0, 0))]
    assert read("a.cif", make.cif(sites, operations=INVERSION))[0].charge == -1


@pytest.mark.parametrize(
    ("smiles", "torsion", "turn", "formula"),
    [
        ("CC(C)O", (0, 1, 3), 120, "C3 H8 O"),
        ("CC(C)O", (0, 1, 3), 120, ""),
        ("CC(C)O", (0, 1, 3), 50, ""),
        ("Oc1ccccc1", (2, 1, 0), 180, "C6 H6 O"),
        ("Cc1ccccc1", (2, 1, 0), 60, "C7 H8"),
        ("CCN", (0, 1, 2), 120, "C2 H7 N"),
        ("CCS", (0, 1, 2), 120, "C2 H6 S"),
        ("CCN", (2, 1, 0), 60, ""),
    ],
)
def test_a_hydrogen_on_two_sites_counts_once(make, read, smiles, torsion, turn, formula):
    mol = make.model(smiles)
    sites = make.atoms(mol)
    hydrogens = [a.GetIdx() for a in mol.GetAtomWithIdx(torsion[2]).GetNeighbors() if a.GetSymbol() == "H"]
    angle = GetDihedralDeg(mol.GetConformer(), *torsion, hydrogens[0])
    SetDihedralDeg(mol.GetConformer(), *torsion, hydrogens[0], angle + turn)
    for symbol, place in (make.atoms(mol)[i] for i in hydrogens):
        if min(np.linalg.norm(place - other) for _, other in sites) > 0.6:
            sites.append((symbol, place))
    assert len(sites) > mol.GetNumAtoms()
    (found,) = read("a.cif", make.cif(sites, formula=formula))
    assert found.smiles == smiles and any("second site" in warning for warning in found.warnings)


def test_two_hydroxyls_with_two_sites_each(make, read):
    mol = make.model("OP(O)(C)=O")
    sites = make.atoms(mol)
    for torsion in ((3, 1, 0, 5), (3, 1, 2, 6)):
        SetDihedralDeg(mol.GetConformer(), *torsion, GetDihedralDeg(mol.GetConformer(), *torsion) + 180)
        sites.append(make.atoms(mol)[torsion[-1]])
    assert read("a.cif", make.cif(sites, formula="C H5 O3 P"))[0].smiles == "CP(=O)(O)O"


def test_two_sites_of_a_hydrogen_may_overlap(make, read):
    sites = make.atoms(make.model("CO"))
    text = make.cif([*sites, ("H", sites[-1][1] + (0, 0, 0.3))], formula="C H4 O")
    assert read("a.cif", text)[0].smiles == "CO"


def test_a_hydrate_with_two_independent_molecules_and_wrapped_rows(make, read):
    sites = [*shifted(make, "NC(C)=O", 3), *shifted(make, "NC(C)=O", 9), *shifted(make, "O", 15)]
    text = make.cif(sites, formula="C4 H12 N2 O3", moiety="2(C2 H5 N O), H2 O").replace(" 1 .", "\n1 .")
    (found,) = read("a.cif", text)
    assert found.smiles == "CC(N)=O" and "dropped C2H5NO, H2O" in found.warnings[0]


def test_a_salt_whose_whole_atoms_are_in_a_negative_disorder_group(make, read):
    anion = [(*site, 1, -1) for site in shifted(make, "CC(=O)[O-]", 12)]
    text = make.cif([*shifted(make, "CCCCC[NH3+]"), *anion], moiety="C5 H14 N 1+, C2 H3 O2 1-")
    assert [s.smiles for s in read("a.cif", text, component="all")] == ["CCCCC[NH3+]", "CC(=O)[O-]"]


def test_a_wrong_formula_can_be_overruled(make, read, cli):
    text = make.cif(make.model("ClCCO"), formula="C3 H5 Br O")
    assert "--ignore-formula" in read("a.cif", text)[0].reason
    (found,) = read("a.cif", text, ignore_formula=True)
    assert found.smiles == "OCCCl" and "ignored the stated formula" in found.warnings[0]
    assert "OCCCl" in cli("inspect", "-", "--ignore-formula", "--no-count-sets", input=text).stdout


def test_cif_2(make, read):
    head = '#\\#CIF_2.0\ndata_two\n_note.list [1 [2 3] {"a":b}]\n_note.text """é\ndata_trap\n;\n"""\n'
    body = make.cif(hydroquinone_half(), operations=INVERSION, formula="C6 H6 O2").partition("\n")[2]
    body = re.sub(r"(?m)^(_cell|_atom_site|_chemical_formula)_", r"\1.", body)
    vectors = re.sub(r"(?m)^(\w+) (\S+ \S+ \S+) 1", r"\1 [\2] 1", body)
    vectors = re.sub(r"(?s)fract_x.*fract_z", "fract_xyz", vectors)
    for text in (body, vectors):
        (found,) = read("a.cif", head + text)
        assert (found.name, found.smiles) == ("two", "Oc1ccc(O)cc1")
        assert not any("damaged" in warning for warning in found.warnings)


def shelx(rows, lattice=1, symmetry=""):
    """`rows` are instructions, or an element, a position in Å and perhaps a coded occupancy."""
    lines = ["TITL guest in P-1", "CELL 0.71073 20 20 20 90 90 90", "ZERR 1 0 0 0 0 0 0", f"LATT {lattice}"]
    lines += [symmetry, "SFAC C H N O F", "UNIT 6 6 0 2 0", "L.S. 4 0 0 0", "FVAR 1.0 0.3", "  a comment"]
    for i, row in enumerate(rows):
        if isinstance(row, str):
            lines.append(row)
            continue
        symbol, place, share = (*row, 11.0)[:3]
        x, y, z = np.divide(place, 20)
        lines.append(f"{symbol}{i} {'CHNOF'.index(symbol) + 1} {x:.5f} {y:.5f} {z:.5f} {share} 0.03 0.03 =")
        lines.append("   0.03 0.0 0.0 0.0 ! anisotropic")
    return "\n".join([*lines, "HKLF 4", "END", "Q1 1 0.1 0.2 0.1 11.0 0.05 0.3", ""])


@pytest.mark.parametrize(
    ("lattice", "symmetry"), [(1, ""), (-1, "SYMM -X, -Y, Z"), (7, "SYMM -X, Y, 0.5-Z"), (2, "")]
)
def test_shelx_symmetry(read, lattice, symmetry):
    for name in ("a.res", "a.ins", "a.txt"):
        (found,) = read(name, shelx(hydroquinone_half(), lattice, symmetry))
        assert (found.name, found.smiles) == ("guest", "Oc1ccc(O)cc1")


def test_shelx_fixed_coordinates_and_special_positions(read):
    rows = [("C", (200, 200, 0), 10.5), ("O", (200, 200, 1.25), 10.5), ("N", (1.15, 0, -0.68))]
    (found,) = read("a.res", shelx(rows, -1, "SYMM -X, -Y, Z"))
    assert found.smiles == "NC(N)=O" and not any("disorder" in warning for warning in found.warnings)


def test_shelx_parts_and_free_variables(read):
    rows = [("O", (-0.5, 1.33, 0)), ("C", (0, 0, 0)), ("C", (1.52, 0, 0))]
    rows += ["PART 1", ("F", (2.05, 1.32, 0), 21.0), "PART 2 -21", ("F", (2.05, -0.66, 1.14)), "PART 0"]
    (found,) = read("a.res", shelx(rows, -1))
    assert found.smiles == "OCCF" and found.guest.xyz[3] == pytest.approx((2.05, -0.66, 1.14), abs=1e-3)


def test_shelx_faults(read):
    text = shelx(hydroquinone_half())
    assert "not solved" in read("a.ins", shelx([]))[0].reason
    assert "no CELL" in read("a.res", text.replace("CELL", "REM "))[0].reason
    assert "damaged" in read("a.res", text.replace("O3 4 0.13800", "O3 4 0.13B00"))[0].reason
    assert "damaged" in read("a.res", text.replace("O3 4", "O3 9"))[0].reason
