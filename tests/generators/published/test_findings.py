"""The paper's results and findings, on the authors' instances."""

import itertools

import pytest

from benchmarks.cases import CLEARANCE, find_case
from benchmarks.paper_tables import search_figures
from benchmarks.peer import export_cages, search_case
from cagecore._core.pool import SerialPool
from cagecore._core.settings import Settings
from cagecore._generators.published.strategy import tally_cages
from cagecore._models.paper import paper_model

LENGTHS = {"ABABELa": 10, "BAHSUYa": 5, "YARZUN03a": 11, "YILLAGc": 8}


@pytest.fixture
def case(reference):
    return lambda name: find_case(reference / "data" / "authors", name)


@pytest.fixture
def figures(case):
    def run(name, **options):
        return search_figures(case(name), Settings(strategy="paper", clearance=CLEARANCE, **options))[0]

    return run


@pytest.mark.parametrize(("name", "length"), LENGTHS.items())
def test_paths_are_no_longer_than_the_papers(figures, name, length):
    assert figures(name)["Length"] <= length


def test_the_euclidean_distance_fails_where_the_hybrid_one_succeeds(figures):
    assert figures("YARZUN03a", distance="euclidean")["Paths"] == 0 < figures("YARZUN03a")["Paths"]


@pytest.mark.parametrize("name", LENGTHS)
def test_each_cut_shrinks_the_search_and_keeps_the_shortest_length(figures, name):
    none, shortest, projected = (figures(name, cut=cut) for cut in ("none", "min-length", "projected"))
    assert none["Partial paths"] > shortest["Partial paths"] > projected["Partial paths"]
    assert none["Length"] == shortest["Length"] == projected["Length"]


@pytest.mark.parametrize("name", ["BAHSUY", "YILLAGc"])
def test_astar_and_ssmta_make_the_same_search(figures, name):
    astar, ssmta = (figures(name, distance=distance, max_length=9) for distance in ("astar", "ssmta"))
    assert astar == ssmta
    assert astar["Paths"]


@pytest.mark.parametrize("name", ["ABCLUA10", "ABINOS"])
def test_ordered_trees_give_smaller_cages_for_the_same_work(case, name):
    guest, layout = case(name).read()
    sizes = []
    for trees in ("ordered", "on-the-fly"):
        settings = Settings(strategy="paper", clearance=CLEARANCE, trees=trees, time_limit=700.0)
        clock = itertools.count().__next__
        tally, _ = tally_cages(guest, layout, paper_model(CLEARANCE), settings, SerialPool(), clock)
        sizes.append(min(tally.cages_by_size))
    assert sizes[0] < sizes[1]


def test_the_judge_accepts_cages_from_every_option(case, judge, tmp_path):
    options = [
        *({"distance": distance} for distance in ("euclidean", "astar", "ssmta")),
        *({"angles": angles} for angles in ("outward", "subdivide")),
        *({"cut": cut} for cut in ("none", "min-length")),
        {"trees": "on-the-fly", "edge_removal": False},
        {"branching": 4, "samples": 24, "spacing": 5.0, "grid_step": 0.8, "max_length": 12},
    ]
    lactic_acid = case("YILLAG")
    for number, given in enumerate(options):
        settings = Settings(strategy="paper", clearance=CLEARANCE, max_cages=30, keep=4, **given)
        outcome, _ = search_case(lactic_acid, settings)
        assert outcome.status == "ok", given
        export_cages(outcome, settings, tmp_path / f"{number}.sdf")
    (whole := tmp_path / "all").write_text("".join(path.read_text() for path in tmp_path.glob("*.sdf")))
    verdict = judge("check.py", whole, "--clearance", CLEARANCE, "--patterns", lactic_acid.files[1])
    count = whole.read_text().count("$$$$")
    assert verdict == f"{count} of {count} cages valid\n"
