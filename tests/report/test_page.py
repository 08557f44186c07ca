from dataclasses import replace

import pytest
from playwright.sync_api import expect

from cagecore._core.columns import COLUMNS
from cagecore._core.errors import CagecoreError
from cagecore._report import page as report
from cagecore._report.content import choose_cages, closest_decoys, standings
from cagecore._results.results import Results
from cagecore._results.source import Source
from tests.report.support import COUNT_COLOURS, column, drawings, shows
from tests.results import samples
from tests.results.samples import (
    AWKWARD_NAMES,
    VERSION_1,
    caged,
    campaign,
    scored,
    searched,
    uncaged,
    written,
)


def test_a_version_1_file_in_the_table_the_plot_and_the_3d_view(visit):
    cages = list(Results(VERSION_1).best(sort="hold", overall=True))
    page = visit(VERSION_1)
    shows(page, f"{cages[0]['substrate']}, cage {cages[0]['rank']}")
    assert page.is_visible("#design-limits")
    assert [page.locator(part).count() for part in ("#heatmap", "[data-column=binding_energy]")] == [0, 0]
    assert page.get_attribute("[data-column=nrmsd] button", "title") == COLUMNS["nrmsd"].meaning
    assert len(drawings(page)) == len(column(page, "cages", "atoms")) == 2
    assert column(page, "reasons", "status") == ["too_few_patterns", "unreadable"]
    assert page.text_content("#hbonds").startswith(f"{cages[0]['hbonds_built']}\xa0hydrogen bond")
    built = page.evaluate(COUNT_COLOURS)
    assert min(built) > 20

    page.click("#shapes :text('relaxed')")
    assert page.evaluate(COUNT_COLOURS) != built

    with page.expect_download() as download:
        page.click("#save")
    assert download.value.path().read_bytes().startswith(b"\x89PNG")

    page.uncheck("#only-best")
    page.dblclick("[data-column=n_atoms]")
    largest = sorted(cages, key=lambda row: -row["n_atoms"])
    assert column(page, "cages", "atoms") == [str(row["n_atoms"]) for row in largest]
    page.click("#cages tbody tr")
    expect(page.locator("#smiles")).to_have_text(largest[0]["smiles"])

    assert page.locator("#plot circle").count() == sum(row["refined"] for row in cages)
    page.select_option("#x-axis", "nrmsd")
    page.select_option("#y-axis", "n_atoms")
    assert page.locator("#plot circle").count() == len(cages)
    page.fill("#search", "LACTIC")
    assert set(column(page, "cages", "substrate")) == {"lactic acid"}
    page.locator("#plot circle").first.dispatch_event("click")
    expect(page.locator("#chosen")).to_contain_text("lactic acid, cage")


def test_the_physical_model_on_a_phone(visit):
    page = visit(samples.VERSION_1_PHYSICAL, width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.click("#guests :text('acetanilide')")
    shows(page, "acetanilide, cage 2")
    page.click("#worse")
    shows(page, "acetanilide, cage 1")
    assert page.is_disabled("#worse")
    assert len(drawings(page)) == 2


def test_a_synthetic_cage_has_its_score_its_recipe_and_its_decoys(visit, tmp_path):
    page = visit(written(tmp_path / "cages.h5", *samples.recipes(), settings=samples.SYNTHETIC))
    shows(page, "second, cage 1")
    assert page.locator("#guests b").all_text_contents() == ["−15.0", "−12.0"]
    assert "−15.0 spread 1.5" in page.text_content("#scores")
    assert [page.is_visible(part) for part in ("#score-limits", "#in-water", "#left-key")] == [1, 0, 0]
    assert page.text_content("#reaction") == "imine · [2+2] · 1\xa0step"
    assert page.locator("#precursors b").all_text_contents() == ["2 × ", "2 × "]
    assert len(set(drawings(page))) == 4
    assert [column(page, "heatmap", name) for name in ("urea", "1,4-dioxane")] == [
        ["−2.0", "−11.0"],
        ["", "−4.0"],
    ]
    assert page.locator("[data-column=nrmsd], [data-column=hold]").count() == 0

    assert page.evaluate(COUNT_COLOURS)[0] > 20
    page.click("#shapes :text('empty')")
    assert page.evaluate(COUNT_COLOURS)[0] == 0

    page.click("#heatmap :text('first')")
    shows(page, "first, cage 2")
    assert page.inner_text("#remark") == "not checked for ions"
    assert "1.0close to urea" in page.text_content("#scores")
    page.select_option("#order", "selectivity")
    shows(page, "first, cage 1")
    assert column(page, "heatmap", "1,4-dioxane") == ["", "×"]
    assert page.is_visible("#left-key")


def test_given_hosts_are_named_and_one_that_failed_says_why(visit, tmp_path):
    page = visit(written(tmp_path / "cages.h5", *samples.given_hosts(), settings=samples.GIVEN), webgl=False)
    shows(page, "first in crown")
    assert page.is_hidden("#scheme")
    page.click("#worse")
    shows(page, "first in ethane")
    assert (page.inner_text("#remark"), page.inner_text("#legend")) == ("it left", "host")


def test_guests_that_are_each_others_decoys_in_a_long_table_and_two_solvents(visit, tmp_path):
    names = [f"guest {n}" for n in range(35)]

    def outcome(n, name):
        decoys = {other: -1.0 for other in names[:2] if other != name}
        return caged(name, searched(0, scored("CCC", n - 40.0, decoys, solvent="dmso" if n else "water")))

    page = visit(written(tmp_path / "cages.h5", *map(outcome, range(35), names)), webgl=False)
    assert "scored in dmso and water" in page.text_content("#solvents")
    assert page.is_visible("#in-water")
    assert column(page, "heatmap", "its guest")[:2] == ["−40.0", "−39.0"]
    assert column(page, "heatmap", "guest 0")[:2] == ["−40.0", "−1.0"]

    last = page.locator("#cages tbody tr").last
    page.fill("#search", "guest 34")
    assert last.is_visible()
    page.fill("#search", "")
    page.eval_on_selector("#cages", "table => table.parentElement.scrollBy(0, 100)")
    last.click()
    shows(page, "guest 34, cage 1")

    page.fill("#search", "guest 0")
    assert page.locator("#heatmap thead span").all_text_contents() == ["guest 0", "guest 1"]


def test_names_stay_text_and_the_page_works_without_webgl(visit, tmp_path):
    names = [name for name in AWKWARD_NAMES if name.isprintable()]
    markup = next(name for name in names if "onerror" in name)
    texts = dict.fromkeys(
        ["host", "reaction", "topology", "solvent", "best_decoy", "binding_warning"], markup
    )
    host = scored("CCC", decoys={markup: -1.0}, selectivity=19.0, precursors="CC.C", **texts)
    host = replace(host, smiles=f"CCC {markup}")  # RDKit takes what follows a SMILES for its name
    outcomes = [caged(name, searched(0, host)) for name in names]
    page = visit(written(tmp_path / "<b>.h5", *outcomes, uncaged("bad", reason="<img src=x>")), webgl=False)
    assert column(page, "cages", "substrate") == names
    assert column(page, "reasons", "reason") == ["<img src=x>"]
    page.locator("#guests button", has_text="onerror").click()
    shows(page, f"{markup} in {markup}")
    assert all(markup in page.text_content(part) for part in ("#scores", "#reaction", "#heatmap", "#plot"))
    assert (
        ["onerror" in svg for svg in drawings(page)] == [False] * 4 == [False] * page.locator("img").count()
    )
    assert page.title().endswith("<b>.h5")
    assert "needs WebGL" in page.text_content("#viewer")


def test_a_large_campaign_shows_a_bounded_top_and_says_so(tmp_path, monkeypatch):
    path = written(tmp_path / "cages.h5", *campaign())
    with Source(path) as source:
        for top, limit, smiles in [(None, 3, "CCC CC(C)C CCCO"), (1, 3, "CCC CC(C)C"), (2, 1, "CCC")]:
            rows = choose_cages(source, standings(source, "rank"), top, limit)
            assert list(source.take("cages/smiles", rows)) == smiles.split()

    def text():
        report.write_report(path, tmp_path / "report.html")
        return " ".join((tmp_path / "report.html").read_text().split())

    monkeypatch.setattr(report, "_MOST_ROWS", 3)
    page = text()
    assert "shows the top 3 of 6 cages" in page
    assert "lists 3 of 4 substrates, failures first" in page
    first_scene = page.partition('id="packed-scene-0"')[2].partition("</script>")[0]
    monkeypatch.setattr(report, "_MOST_SCENE_BYTES", len(first_scene))
    assert "shows the top 1 of 6 cages" in text()


def test_of_many_decoys_those_that_bind_best_are_shown():
    decoys = [{"a": -1.0, "b": -2.0, "c": float("nan")}, {"a": -1.0, "b": -2.0, "c": -3.0}, {}]
    assert closest_decoys(decoys, 2) == ["b", "c"]


def test_a_campaign_with_no_cage_gets_a_report(cli, tmp_path):
    path = written(tmp_path / "cages.h5", uncaged("a"))
    cli("report", path, "-o", tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text()
    assert "No substrate got a cage" in text
    assert "record 2 is truncated" in text
    with pytest.raises(CagecoreError, match="the result file itself"):
        report.write_report(path, path)
