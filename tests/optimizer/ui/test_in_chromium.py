"""The page in Chromium, on the screen of a small laptop."""

import io
import re
import shutil

import openpyxl
import pytest

from optimizer import load_model
from tests.optimizer.ui.visitor import TWO_MACHINES

pytestmark = pytest.mark.browser

DROP = """([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
FOCUSED = """() => {
  const it = document.activeElement;
  return it.ariaLabel ?? it.labels?.[0]?.textContent ?? (it.id || it.type ? it.textContent : "");
}"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser, visitor):
    """Fails on any console message, script error, or request that leaves the page's address."""
    faults, requests = [], []
    with browser.new_context(viewport={"width": 1280, "height": 640}) as context:
        context.set_default_timeout(60_000)  # A first call compiles.
        page = context.new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(visitor.address)
        yield page
        assert page.evaluate("document.documentElement.scrollWidth") <= 1280
    assert faults == []
    assert all(url.startswith(visitor.address) for url in requests)


def drop(page, name, content):
    page.evaluate(DROP, [name, list(content.encode() if isinstance(content, str) else content)])


def sees(page, selector, text):
    page.locator(selector, has_text=text).first.wait_for()


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_from_a_dropped_workbook_to_a_downloaded_report(page, tmp_path):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    for row in ("Station", "Cycle time (s)", "cv", "Hüpfer"), ("Saw", 60, 1), ("Mill", 60, 1, 1):
        workbook.active.append(row)
    workbook.save(content)
    drop(page, "Pair.xlsx", content.getvalue())
    sees(page, "#figure-1", "40.00/h")
    page.get_by_label("Read column D").select_option("buffer")
    sees(page, "#figure-1", "45.00/h")

    page.locator("#drawing [data-station='1']").click()
    page.get_by_label("Mill: Price of a place").fill("100")
    page.get_by_role("tab", name="What to buy").click()
    page.get_by_label("Money to add").fill("200")
    page.reload()
    page.get_by_role("button", name="Find the best design").click()
    sees(page, "#comparison", re.compile("45.00/h.*50.00/h", re.S))
    assert page.inner_text("#command").endswith("--spend 200")

    point = page.locator("#front [data-key='1'] > *").last
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    sees(page, "#comparison", "48.00/h")
    page.reload()
    assert "48.00/h" in page.inner_text("#comparison")
    assert load_model(download(page, "Model with this design", tmp_path)).today.tolist() == [2]
    assert openpyxl.load_workbook(download(page, "Download workbook", tmp_path)).sheetnames
    (saved,) = tmp_path.glob("results/*/report.html")
    assert download(page, "Download report", tmp_path).read_bytes() == saved.read_bytes()


def tab_to(page, label):
    for _ in range(60):
        page.keyboard.press("Tab")
        if label in page.evaluate(FOCUSED):
            return
    pytest.fail(f"the keyboard does not reach {label}")


def test_by_keyboard_alone(page):
    drop(page, "pair.yaml", TWO_MACHINES)
    sees(page, "#figure-1", "0.7500/min")
    tab_to(page, "Mill: Buffer")
    page.keyboard.press("ArrowUp")
    sees(page, "#figure-1", "0.8000/min")
    page.keyboard.press("Control+a")
    page.keyboard.type("17")
    sees(page, "#figure-1", "0.9500/min")
    assert page.evaluate("document.activeElement.value") == "17"
    page.keyboard.press("Control+z")
    sees(page, "#figure-1", "0.7500/min")
    assert page.evaluate("document.activeElement.value") == "1"

    tab_to(page, "Try changes")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    sees(page, "#question", "Money to add")
    tab_to(page, "Money to add")
    page.keyboard.type("2\n")
    sees(page, "#comparison", "0.8333/min")
    tab_to(page, "Design, by cost")
    page.keyboard.press("ArrowLeft")
    sees(page, "#comparison", "0.8000/min")
    tab_to(page, "Try this design")
    page.keyboard.press("Enter")
    sees(page, "#figure-1", "0.8000/min")


def test_names_stay_text(page):
    name = "</title></td><img src=x>'{{7*7}}"
    drop(page, "<b>'x.csv", f"Station,Cycle time (s),cv,{name}\nSaw,50,1,\n{name},60,1,2\n")
    sees(page, "#bottleneck", name)
    sees(page, "#reading td", name)
    page.get_by_label("Read column D").select_option("buffer")
    page.get_by_role("tab", name="Try changes").click()
    page.get_by_label(f"{name}: Buffer").fill(name)
    sees(page, "#stations .fault", "<img src=x>")
    assert page.locator("img").count() == 0
    page.get_by_role("button", name="Undo").click()
    page.get_by_role("tab", name="What to buy").click()
    page.get_by_label("Money to add").fill("1")
    page.keyboard.press("Enter")
    sees(page, "#purchases", name)
    assert page.locator("img").count() == 0
