"""GFN-FF in its own process."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from benchmarks.binding_energies import NEUTRAL_S30L, embedded, s30l
from cagecore._core.molecule import join
from cagecore._core.settings import Solvent
from cagecore._energy import gfnff
from cagecore._energy.gfnff import Gfnff, GfnffError
from cagecore._energy.mmff import ForceField


def test_each_molecule_of_a_complex_keeps_its_own_charge():
    host, guest = embedded("c1ccccc1"), embedded("CC(=O)[O-]")
    far = join([host, replace(guest, xyz=guest.xyz + 40)])
    assert Gfnff(far, "none").charges()[len(host) :].sum() == pytest.approx(-1)
    apart = Gfnff(host, "none").energy() + Gfnff(guest, "none").energy()
    assert Gfnff(far, "none").energy() == pytest.approx(apart, abs=0.5)


def test_every_solvent_is_known_to_alpb_and_stabilises_an_ion():
    acetate = embedded("CC(=O)[O-]")
    energies = {solvent: Gfnff(acetate, solvent).energy() for solvent in get_args(Solvent)}
    assert len({round(energy, 4) for energy in energies.values()}) == len(energies)
    assert energies["water"] < energies["hexane"] < energies["none"] - 10


def test_the_minimiser_goes_downhill_and_then_stays():
    molecule = embedded("CC(=O)Nc1ccc(O)cc1")
    guide = ForceField.of(molecule)
    start = replace(molecule, xyz=guide.minimise(molecule.xyz).xyz)
    energy, xyz = Gfnff(start, "chloroform").minimise(guide)
    assert energy < Gfnff(start, "chloroform").energy() - 1
    again = Gfnff(replace(start, xyz=xyz), "chloroform").minimise(guide)
    assert again.energy == pytest.approx(energy, abs=0.2)


def test_an_estimate_comes_nearer_to_the_relaxed_energy_and_a_clash_does_not_flatter_it():
    host, guest = embedded("CC(=O)Nc1ccc(O)cc1"), embedded("C")
    guide = ForceField.of(host)
    start = replace(host, xyz=guide.minimise(host.xyz).xyz)
    field = Gfnff(start, "chloroform")
    point, estimate, relaxed = field.energy(), field.estimate(guide), field.minimise(guide).energy
    assert abs(estimate - relaxed) < (point - relaxed) / 3

    normal = np.linalg.svd(start.xyz - start.xyz.mean(axis=0))[2][2]
    both = guide + ForceField.of(guest)
    near, far = (
        Gfnff(join([start, replace(guest, xyz=guest.xyz + start.xyz[5] + gap * normal)]), "chloroform")
        for gap in (2.3, 30)
    )
    assert near.estimate(both) > far.estimate(both)


@pytest.mark.parametrize("path", [".", ":elsewhere", "elsewhere:"])
def test_a_relative_pythonpath_does_not_hide_the_package(path, monkeypatch, tmp_path):
    water = embedded("O")
    expected = Gfnff(water, "water").energy()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", path)
    gfnff._server.stop()
    assert Gfnff(water, "water").energy() == expected


def test_a_crash_or_a_nan_is_an_error_and_the_next_call_works(capfd):
    water = embedded("O")
    before = Gfnff(water, "water").energy()
    gfnff._server._process.kill()
    with pytest.raises(GfnffError, match="crashed"):
        Gfnff(water, "water").energy()
    for xyz in (np.full((3, 3), np.nan), np.zeros((3, 3))):
        with pytest.raises(GfnffError):
            Gfnff(replace(water, xyz=xyz), "water").energy()
    assert Gfnff(water, "water").energy() == before
    assert capfd.readouterr() == ("", "")


def test_the_neutral_complexes_of_s30l(reference):
    rows = s30l(reference / "data/binding/s30l")
    errors = [abs(ours - known) for number, _, known, ours in rows if number in NEUTRAL_S30L]
    assert len(errors) == 16
    assert np.mean(errors) < 3
