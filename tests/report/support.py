"""Reading a report in the browser."""

from urllib.parse import unquote

from playwright.sync_api import expect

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


def column(page, table, name):
    return page.eval_on_selector(
        f"#{table}",
        """(table, name) => {
          const n = [...table.tHead.rows[0].cells].findIndex((cell) => cell.firstChild?.textContent === name);
          const rows = [...table.tBodies[0].rows].filter((row) => !row.hidden);
          return rows.map((row) => row.cells[n].textContent);
        }""",
        name,
    )


def shows(page, title):
    expect(page.locator("#card[aria-busy=false] #chosen")).to_have_text(title, timeout=120_000)


def drawings(page):
    """The SVG of each formula in view, all of which the browser must be able to draw."""
    script = "images => Promise.all(images.map(image => image.decode().then(() => image.src)))"
    return [unquote(source) for source in page.locator("img:visible").evaluate_all(script)]
