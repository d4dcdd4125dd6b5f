"""The report in Chromium."""

import shutil
from contextlib import contextmanager

import pytest

from optimizer.model import load_model
from optimizer.report import notebook, report_files
from tests.cases import CONFIGS
from tests.optimizer.report.made_up import (
    AWKWARD_NAMES,
    line,
    named_line,
    network_with_loops,
    ring,
    run_of,
    shop,
)

pytestmark = pytest.mark.browser

LAPTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True}
WITHIN_A4_AND_LETTER = {"width": 680, "height": 942}


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def opened(browser, tmp_path):
    """Fails on any console message, script error, or request for more than the file itself."""

    @contextmanager
    def open_report(model, device):
        path = tmp_path / "report.html"
        path.write_text(report_files(run_of(model).to_dict(), model)[path.name], encoding="utf-8")
        faults, requests = [], []
        with browser.new_context(offline=True, **device) as context:
            page = context.new_page()
            page.on("console", lambda message: faults.append(message.text))
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("request", lambda request: requests.append(request.url))
            page.goto(path.as_uri())
            yield page
        assert faults == []
        assert requests == [path.as_uri()]

    return open_report


def allocation(page):
    rows = page.locator("#picked tbody tr").all()
    return {
        row.locator("th").inner_text().removeprefix("Buffer before "): int(
            row.locator("td").first.inner_text()
        )
        for row in rows
    }


def middle_of_point(page, key):
    page.locator("#front .plot").scroll_into_view_if_needed()
    box = page.locator(f"#front [data-key='{key}'] > *").last.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_mouse_and_keys_pick_a_design(opened):
    with opened(named_line("Saw", *AWKWARD_NAMES), LAPTOP) as page:
        assert allocation(page) == dict.fromkeys(AWKWARD_NAMES, 3)
        page.mouse.move(*middle_of_point(page, 5))
        assert page.inner_text(".tip") == "Cost 150: 53.96/h, estimated"
        page.mouse.click(*middle_of_point(page, 5))
        assert allocation(page) == dict.fromkeys(AWKWARD_NAMES, 5)
        for key in ("ArrowRight", "ArrowLeft"):
            page.keyboard.press(key)
        assert allocation(page) == dict.fromkeys(AWKWARD_NAMES, 4)
        page.mouse.click(*middle_of_point(page, 1))
        assert page.inner_text("#picked h3") == "Today"


def test_a_finger_picks_a_design(opened):
    with opened(line(), PHONE) as page:
        x, y = middle_of_point(page, 0)
        page.touchscreen.tap(x + 8, y + 8)
        assert allocation(page) == {"S2": 0, "S3": 0}
        page.get_by_label("Dearer design").tap()
        assert allocation(page) == {"S2": 1, "S3": 1}


@pytest.mark.parametrize(
    "model",
    [line(30), line(300), ring(), network_with_loops(), shop(), named_line("A" * 80, "B" * 80)],
    ids=["30", "300", "ring", "loops", "shop", "long names"],
)
def test_the_page_fits_a_phone(opened, model):
    with opened(model, PHONE) as page:
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_folded_sizes_are_printed(opened):
    with opened(line(60), LAPTOP) as page:
        assert not page.locator("#design .levels").first.is_visible()
        page.pdf()
        assert page.locator("#design .levels").first.is_visible()


def test_the_first_screen_fits_a_laptop_and_one_page(opened):
    with opened(load_model(CONFIGS / "engine-line.yaml"), LAPTOP) as page:
        assert page.locator("#answer").bounding_box()["height"] < 700
        page.emulate_media(media="print")
        page.set_viewport_size(WITHIN_A4_AND_LETTER)
        assert page.locator("#answer").bounding_box()["height"] < WITHIN_A4_AND_LETTER["height"]
        assert (
            page.evaluate("document.documentElement.scrollWidth") == WITHIN_A4_AND_LETTER["width"]
        )


def test_a_notebook_keeps_its_own_styles(browser):
    def looks(page, selector):
        style = "each => ['fontSize', 'margin', 'fill'].map(key => getComputedStyle(each)[key])"
        return page.eval_on_selector(selector, style)

    own = '<h1 id="own" class="box lead">Notes</h1>'
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content(own)
        before = [looks(page, each) for each in ("#own", "body")]
        page.set_content(own + notebook.run_html(run_of(line()), line()))
        assert [looks(page, each) for each in ("#own", "body")] == before
        assert looks(page, ".station .busy")[2] == "rgb(47, 148, 112)"
