"""Binding in the product: the stage, the command on a file, decoys and given hosts."""

import json

import numpy as np
import pytest

import cagecore
from cagecore._campaign.file_commands import bind_file
from tests.campaign.support import BIN, as_options, run, times_done, write_smiles

SMALL = {"effort": "quick", "sets": 1, "keep": 2, "bind_top": 1}
# A ring with two pyridine diamides, whose four N–H point inward.
HOST = "O=C1NCc2cccc(c2)CNC(=O)c2cccc(n2)C(=O)NCc2cccc(c2)CNC(=O)c2cccc1n2"
LACTIC_ACID = "C[C@H](O)C(=O)O"
GUESTS = {"urea": "NC(N)=O", "xenon": "[Xe]"}


def column(path, name):
    with cagecore.Results(path) as results:
        return results.best(sort="rank")[name].tolist()


def options(settings):
    return as_options({name.replace("_", "-"): value for name, value in settings.items()})


@pytest.fixture(scope="module")
def unscored(tmp_path_factory):
    path = tmp_path_factory.mktemp("unscored") / "cages.h5"
    cagecore.build(LACTIC_ACID, path, cagecore.Settings(**SMALL)).close()
    return path


def test_binding_and_then_another_solvent_repeat_no_search(tmp_path, unscored):
    command = [BIN / "cagecore", "screen", LACTIC_ACID, "-o", tmp_path, "--cores=2", *options(SMALL)]
    run([*command, "--bind"])
    in_chloroform = column(tmp_path / "cages.h5", "binding_energy")
    run([*command, "--bind", "--solvent=water"])

    assert [times_done(tmp_path, stage) for stage in ("place", "search", "bind")] == [1, 1, 2]
    assert column(tmp_path / "cages.h5", "solvent") == ["water", ""]
    assert in_chloroform[0] < 0
    assert np.isnan(in_chloroform[1])
    # The campaign had two ranks, and this has one process.
    cagecore.bind(unscored, tmp_path / "scored.h5").close()
    assert column(tmp_path / "scored.h5", "binding_energy")[0] == in_chloroform[0]


def test_a_file_is_scored_again_only_where_its_score_is_not_current(unscored, tmp_path, capsys):
    path = tmp_path / "cages.h5"

    def bind(top=None, **given):
        return bind_file(path, None, {"decoys": (), "xtb": False} | given, top=top, cores=1)

    path.write_bytes(unscored.read_bytes())
    assert [bind(decoys="O"), bind(decoys="O"), bind()] == [1, 0, 0]
    assert column(path, "best_decoy") == ["O", ""]
    assert bind(top=2) == 1
    assert "decoys" not in capsys.readouterr().err
    assert bind(solvent="dmso") == 2
    assert "has no decoys, and so no selectivity: 1;" in capsys.readouterr().err
    assert column(path, "solvent") == ["dmso", "dmso"]
    assert column(path, "best_decoy") == ["", ""]


def test_guests_are_screened_in_a_given_host_as_their_own_decoys(tmp_path, cli):
    guests = write_smiles(tmp_path / "guests.smi", GUESTS | {"bad": "C1CC"})
    hosts = write_smiles(tmp_path / "hosts.smi", {"ring": HOST})
    given = ["--host", hosts, "--decoys", guests, "--effort=quick"]

    said = cli("screen", guests, "-o", tmp_path / "out", "--cores=2", *given).stderr
    cli("build", guests, "-o", tmp_path / "built.h5", *given)

    assert f"warning: decoys: {guests}, record 3 (bad): left out: not a valid SMILES" in said
    assert said.count("warning") == 1
    assert times_done(tmp_path / "out", "conformers") == 3
    urea, xenon = json.loads(cli("best", tmp_path / "out/cages.h5", "--format=json").stdout)
    assert (urea["host"], urea["best_decoy"], xenon["best_decoy"]) == ("ring", "xenon", "urea")
    assert urea["binding_energy"] < xenon["binding_energy"] < 0
    assert urea["selectivity"] == pytest.approx(xenon["binding_energy"] - urea["binding_energy"])
    assert urea["bound_hbonds"] >= 2
    assert column(tmp_path / "built.h5", "binding_energy") == [
        urea["binding_energy"],
        xenon["binding_energy"],
    ]
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--solvent=beer"], "'beer' is not one of 'chloroform', 'water'"),
        (["--decoys=absent.smi"], "decoys: absent.smi: no such file"),
        (["--host=bad.smi"], "host: bad.smi, record 1 (bad): not a valid SMILES"),
        (["--host=CC", "--model=physical"], "host: a given host is not designed"),
        (["--blocks=NCCN"], "blocks: the paper model has no precursors"),
        (["--decoys=bad.smi", "--decoys=O", "-o", "bad.smi"], "the output would overwrite an input"),
    ],
)
def test_bad_binding_settings_are_refused_before_any_work(tmp_path, cli, arguments, said):
    write_smiles(tmp_path / "bad.smi", {"bad": "C1CC"})
    done = cli("build", "CCO", "-o", "out.h5", *arguments, check=False, cwd=tmp_path)
    assert done.returncode != 0
    assert said in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["bad.smi"]
