"""Queries and exports of cages that have binding scores, recipes or no paths."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from openbabel import pybel
from rdkit import Chem

from cagecore._core.columns import BIND
from cagecore._core.errors import CagecoreError
from cagecore._core.records import Measures, with_measures
from cagecore._results.merge import merge
from cagecore._results.results import Results
from tests.results.samples import SYNTHETIC, VERSION_1, cage, caged, molecule, run, scored, searched, written


@pytest.mark.parametrize(
    ("query", "energies"),
    [
        ({}, [-12, -8, -15]),
        ({"sort": "rank"}, [-8, -12, -15]),
        ({"sort": "binding", "overall": True}, [-15, -12, -8]),
        ({"sort": "-binding", "top": 1}, [-8, -15]),
        ({"sort": "selectivity", "overall": True}, [-15, -8, -12]),
        ({"sort": "-selectivity", "overall": True}, [-12, -8, -15]),
        ({"where": "selectivity>2"}, [-8, -15]),
        ({"where": "decoy:urea > -5"}, [-8, -15]),
        ({"where": "decoy:urea>-5", "substrate": "second"}, [-15]),
        ({"where": "decoy:1,4-dioxane<0"}, [-12]),
        ({"sort": "-decoy:'1,4-dioxane', -decoy:urea", "overall": True}, [-12, -8, -15]),
    ],
)
def test_choosing_by_binding(synthetic, query, energies):
    assert list(Results(synthetic).best(**query)["binding_energy"]) == energies


def test_every_decoy_can_be_read(synthetic):
    cages = Results(synthetic).best()
    assert list(cages["decoy:urea"]) == [each["urea"] for each in cages.decoys()] == [-11, -1, -2]
    rows = json.loads(run("best", synthetic, "--all", "--with-decoys", "--format", "json").stdout)
    assert [row["decoy:1,4-dioxane"] for row in rows] == [-4, None, None]
    assert "decoy:urea" in run("best", synthetic, "--where", "decoy:urea<0").stdout
    with pytest.raises(CagecoreError, match="no decoy is called 'Urea'; did you mean 'urea'"):
        Results(synthetic).best(sort="decoy:Urea")


def test_best_shows_the_recipe_or_the_host_with_warnings_and_reasons(synthetic, given):
    head, first, *rest = run("best", synthetic).stdout.splitlines()
    assert {"binding_energy", "selectivity", "reaction", "precursors"} <= set(head.split())
    assert "nrmsd" not in head
    assert rest[-2].endswith("Solvent: chloroform.")
    assert first.endswith("2 C(=O)C=O + 2 NCCCN")
    assert ("[1]" in first, rest[-1]) == (True, "[1] not checked for ions")
    _, bound, failed, *_, note = run("best", given, "--all").stdout.splitlines()
    assert (bound.split()[2], failed.split()[2], note) == ("crown", "ethane", "[1] it left")
    assert "cagecore bind" in run("best", VERSION_1, "--sort", "binding").stderr


def test_the_judge_reads_the_recipes(synthetic, judge, tmp_path):
    (tmp_path / "best.json").write_text(run("best", synthetic, "--all", "--format", "json").stdout)
    assert judge("recipe.py", tmp_path / "best.json") == "3 of 3 recipes add up\n"


def test_status_and_merge_take_cages_without_paths(synthetic, tmp_path):
    merge([synthetic, synthetic], tmp_path / "all.h5")
    results = Results(tmp_path / "all.h5")
    assert [(s.status, s.path_atoms) for s in results.status()] == [
        ("ok", None),
        ("no_binding", None),
        ("ok", None),
    ]
    heads = [run("status", path).stdout.splitlines()[0].split() for path in (synthetic, VERSION_1)]
    assert set(heads[1]) - set(heads[0]) == {"path_atoms", "lower_bound", "stop"}
    assert list(results.best()) == list(Results(synthetic).best())
    assert results.best().decoys()[0] == {"urea": -11, "1,4-dioxane": -4}


def test_merging_joins_a_refined_copy_with_a_scored_one_and_prefers_success(tmp_path):
    copies = [
        with_measures(cage("CCC"), BIND, scored("CCC").measures),
        cage("CCC", rmsd=0.5),
        with_measures(cage("CCC", reason="killed"), BIND, Measures({"binding_reason": "killed"})),
    ]
    files = [written(tmp_path / f"{n}.h5", caged("a", searched(0, copy))) for n, copy in enumerate(copies)]
    merge(files, files[0])
    (row,) = Results(files[0]).best()
    assert (row["binding_energy"], row["rmsd"], row["binding_reason"], row["refine_reason"]) == (
        -20,
        0.5,
        "",
        "",
    )


@pytest.mark.parametrize("shift", [-9.0, 1.0], ids=["the same shape", "another shape"])
def test_merging_scores_in_two_solvents_keeps_the_last_and_warns(tmp_path, shift):
    cages = scored("CCC"), replace(scored("CCC", -3.0, solvent="water"), molecule=molecule("CCC", shift))
    files = [written(tmp_path / f"{n}.h5", caged("a", searched(0, one))) for n, one in enumerate(cages)]
    merge(files, files[0])
    assert list(Results(files[0]).best()["solvent"]) == ["water"]
    assert "chloroform and water" in Results(files[0]).status()[0].warnings[-1]


HOST = "C1=N/[C@@H]2CCCC[C@H]2/N=C/c2cc(cc[n+]2C)Cn2cc(nn2)COB2OCC(CO2)C/1"
GUESTS = ["[Cl-]", "[Xe]", "F[P-](F)(F)(F)(F)F", "C[N+](C)(C)C", "C[C@H](O)C(=O)[O-]"]


@pytest.fixture(scope="module")
def ions(tmp_path_factory):
    outcomes = (caged(guest, searched(0, scored(HOST, guest=guest)), guest=guest) for guest in GUESTS)
    return written(tmp_path_factory.mktemp("ions") / "cages.h5", *outcomes, settings=SYNTHETIC)


@pytest.mark.parametrize("options", [["--with-guest"], ["--with-guest", "--bound"]])
def test_an_sdf_record_is_the_bound_cage_then_its_guest(ions, tmp_path, options):
    run("export", ions, *options, "-o", tmp_path / "out.sdf")
    for mol, guest in zip(Chem.SDMolSupplier(tmp_path / "out.sdf", removeHs=False), GUESTS, strict=True):
        host, held = Chem.GetMolFrags(mol, asMols=True)
        assert (mol.GetProp("substrate"), mol.GetProp("coordinates")) == (guest, "bound")
        assert mol.GetIntProp("n_atoms") == host.GetNumAtoms()
        assert Chem.MolToInchi(host) == Chem.MolToInchi(Chem.MolFromSmiles(HOST))
        assert Chem.MolToInchi(held) == Chem.MolToInchi(Chem.MolFromSmiles(guest))
        assert np.allclose(held.GetConformer().GetPositions(), molecule(guest, -4.0).xyz, atol=1e-4)


@pytest.mark.parametrize("extension", ["mol2", "pdb", "xyz", "smi"])
def test_every_format_takes_any_element(ions, tmp_path, extension):
    run("export", ions, "--bound", "--with-guest", "-o", path := tmp_path / f"out.{extension}")
    for mol, guest in zip(pybel.readfile(extension, str(path)), GUESTS, strict=True):
        expected = pybel.readstring("smi", f"{HOST}.{guest}")
        assert mol.formula.rstrip("+-") == expected.formula.rstrip("+-")
        assert extension == "xyz" or mol.charge == expected.charge


def test_a_cage_built_round_its_guest_is_bound_only_if_asked(tmp_path):
    one = with_measures(cage("CCC"), BIND, scored("CCC").measures)
    cages = Results(written(tmp_path / "cages.h5", caged("a", searched(0, one)))).best()
    assert np.allclose(cages.coordinates(with_guest=True)[0][11:], molecule("CO", 9.0).xyz)
    assert np.allclose(cages.coordinates(bound=True)[0], molecule("CCC", -9.0).xyz, atol=1e-5)
    with pytest.raises(CagecoreError, match="not both"):
        cages.to_rdkit(bound=True, relaxed=True)


def test_a_cage_with_no_bound_shape_is_left_out_or_refused(given, tmp_path):
    output = ["--format", "smi", "-o", "-"]
    done = run("export", given, "--with-guest", *output)
    assert (done.stdout, "Cages left out" in done.stderr) == ("C1COCCOCCO1.CO\tfirst_cage_2_crown\n", True)
    assert len(run("export", given, *output).stdout.splitlines()) == 2
    with pytest.raises(CagecoreError, match="cage 1 of first has no bound coordinates: it left"):
        Results(given).best().coordinates(with_guest=True)
    with pytest.raises(CagecoreError, match="none of these cages is bound; run `cagecore bind` first"):
        run("export", VERSION_1, "--bound", *output)


def test_the_shopping_list_has_each_precursor_once(synthetic, given):
    text = run("export", synthetic, "--format", "precursors", "-o", "-").stdout
    rows = list(csv.DictReader(text.splitlines()))
    assert "diamine" in rows[1]["name"]
    assert [list(row.values())[1:] for row in rows] == [
        ["O=CC=O", "LEQAOMBKQFMDFZ-UHFFFAOYSA-N", "C2H2O2", "3", "first_cage_2; first_cage_1; second_cage_1"],
        ["NCCN", "PIICEJLVQHRZGT-UHFFFAOYSA-N", "C2H8N2", "2", "first_cage_1; second_cage_1"],
        ["NCCCN", "XFNJVJPLKCPIBV-UHFFFAOYSA-N", "C3H10N2", "1", "first_cage_2"],
    ]
    with pytest.raises(CagecoreError, match="only cages of `--model synthetic` have precursors"):
        run("export", given, "--format", "precursors", "-o", "-")


@pytest.mark.parametrize("name", ["=1+1", "+1+1", "-1+1", "@SUM(1)"])
def test_no_csv_starts_a_cell_with_a_formula(tmp_path, name):
    one = scored("CC", decoys={name: -1.0}, best_decoy=name, host=name, precursors="C.C")
    path = written(tmp_path / "cages.h5", caged(name, searched(0, one)))

    def row(*arguments):
        return next(csv.DictReader(run(*arguments).stdout.splitlines()))

    for cells in (row("best", path, "--format=csv"), row("export", path, "--format=csv", "-o", "-")):
        assert [cells[key] for key in ("substrate", "best_decoy", "host")] == [f"'{name}"] * 3
        assert cells["binding_energy"] == "-20.0"
    assert row("export", path, "--format=precursors", "-o", "-")["cages"] == f"'{name}_cage_1_{name}"


def test_a_decoy_name_stays_text_in_a_heading(tmp_path):
    one = scored("CC", decoys={"a;=1+1\x1b[2J": -1.0})
    path = written(tmp_path / "cages.h5", caged("a", searched(0, one)))
    assert "decoy:a;'=1+1\\x1b[2J\n" in run("best", path, "--with-decoys", "--format", "csv").stdout
    assert "\x1b" not in run("best", path, "--with-decoys").stdout
