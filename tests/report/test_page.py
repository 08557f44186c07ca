import shutil

import pytest
from playwright.sync_api import sync_playwright

from cagecore._core.errors import CagecoreError
from cagecore._report import page as report
from cagecore._report.content import choose_cages
from cagecore._results.results import Results
from cagecore._results.source import Source
from tests.results.samples import AWKWARD_NAMES, VERSION_1, cage, caged, campaign, searched, uncaged, written

# How many pixels of the 3D view are green (the guest), orange (patterns) and magenta (hydrogen bonds).
COUNT_COLOURS = """() => {
  const view = document.querySelector("#viewer canvas");
  const copy = new OffscreenCanvas(view.width, view.height).getContext("2d");
  copy.drawImage(view, 0, 0);
  const { data } = copy.getImageData(0, 0, view.width, view.height);
  const counts = [0, 0, 0];
  for (let n = 0; n < data.length; n += 4) {
    const [r, g, b] = [data[n], data[n + 1], data[n + 2]];
    counts[0] += g > r + 60 && g > b;
    counts[1] += r > g && g > b + 60;
    counts[2] += r > b && b > g + 60;
  }
  return counts;
}"""


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not found:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=["--enable-unsafe-swiftshader"])


@pytest.fixture
def visit(browser, tmp_path):
    """Open a result file's report with no network, and fail on any error or request."""
    page = browser.new_page(offline=True, viewport={"width": 1100, "height": 700})
    page.set_default_timeout(120_000)
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "blob:")) or faults.append(request.url)
    )

    def open_report(path, webgl=True):
        if not webgl:
            page.add_init_script(
                "HTMLCanvasElement.prototype.getContext = () => null; OffscreenCanvas = undefined"
            )
        report.write_report(path, tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_report
    page.close()
    assert [fault for fault in faults if "creating WebGL context" not in str(fault)] == []


def column(page, table, number):
    return page.locator(f"#{table} tbody tr:visible td:nth-child({number})").all_text_contents()


def test_the_table_the_plot_and_the_3d_view_work_together(visit):
    cages = list(Results(VERSION_1).best(sort="hold"))
    page = visit(VERSION_1)
    assert column(page, "cages", 4) == [str(row["n_atoms"]) for row in cages]
    assert page.locator("#plot circle").count() == len(cages)
    assert column(page, "reasons", 2) == ["too_few_patterns", "unreadable"]
    assert page.text_content("#hbonds").startswith(f"{cages[0]['hbonds_built']} hydrogen bond")
    built = page.evaluate(COUNT_COLOURS)
    assert min(built) > 20

    page.check("#relaxed")
    assert page.evaluate(COUNT_COLOURS) != built

    with page.expect_download() as download:
        page.click("#save")
    assert download.value.path().read_bytes().startswith(b"\x89PNG")

    atoms = page.get_by_role("button", name="Atoms", exact=True)
    atoms.dblclick()
    largest = max(cages, key=lambda row: row["n_atoms"])
    assert column(page, "cages", 4) == [
        str(n) for n in sorted((row["n_atoms"] for row in cages), reverse=True)
    ]
    page.click("#cages tbody tr")
    assert page.text_content("#smiles") == largest["smiles"]

    page.fill("#search", "LACTIC")
    assert set(column(page, "cages", 1)) == {"lactic acid"}
    page.locator("#plot circle").first.dispatch_event("click")
    assert page.text_content("#chosen").startswith("lactic acid, cage")


def test_names_stay_text_and_the_page_works_without_webgl(visit, tmp_path):
    names = [name for name in AWKWARD_NAMES if name.isprintable()]
    outcomes = [caged(name, searched(0, cage("CCC"))) for name in names]
    page = visit(written(tmp_path / "<b>.h5", *outcomes, uncaged("bad", reason="<img src=x>")), webgl=False)
    assert column(page, "cages", 1) == names
    assert column(page, "reasons", 3) == ["<img src=x>"]
    page.locator("#cages tbody tr", has_text="onerror").click()
    assert "</script><img" in page.text_content("#chosen")
    assert page.locator("img").count() == 0
    assert page.title().endswith("<b>.h5")
    assert "needs WebGL" in page.text_content("#viewer")


def test_a_large_campaign_shows_a_bounded_top_and_says_so(tmp_path, monkeypatch):
    path = written(tmp_path / "cages.h5", *campaign())
    with Source(path) as source:
        chosen = [list(source.take("cages/smiles", choose_cages(source, "rank", None, n))) for n in (1, 2, 3)]
    assert chosen == [["CCC"], ["CC(C)C", "CCC"], ["CC(C)C", "CCC", "CCCO"]]
    monkeypatch.setattr(report, "_MOST_ROWS", 3)
    report.write_report(path, tmp_path / "report.html")
    text = " ".join((tmp_path / "report.html").read_text().split())
    assert "shows the top 3 of 6 cages" in text
    assert "lists 3 of 4 substrates, failures first" in text


def test_a_campaign_with_no_cage_gets_a_report(cli, tmp_path):
    path = written(tmp_path / "cages.h5", uncaged("a"))
    cli("report", path, "-o", tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text()
    assert "No substrate got a cage" in text
    assert "record 2 is truncated" in text
    with pytest.raises(CagecoreError, match="the result file itself"):
        report.write_report(path, path)
