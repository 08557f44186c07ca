"""Molecules rebuilt from CIF."""

import numpy as np
import pytest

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
