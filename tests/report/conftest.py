import shutil

import pytest
from playwright.sync_api import sync_playwright

from cagecore._report import page as report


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
    page = browser.new_page(offline=True)
    page.set_default_timeout(120_000)
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request",
        lambda request: request.url.startswith(("file:", "blob:", "data:")) or faults.append(request.url),
    )

    def open_report(path, webgl=True, width=1100):
        page.set_viewport_size({"width": width, "height": 700})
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
