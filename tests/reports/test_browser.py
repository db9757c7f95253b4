"""The page itself, in headless Chromium."""

import pytest

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser(tool):
    chromium = tool("chromium", "chromium-browser", "google-chrome")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Opens a file offline. Any other request, dialog or console message fails the test."""
    page, events = browser.new_page(offline=True), []
    page.on("request", lambda request: request.is_navigation_request() or events.append(request))
    page.on("dialog", events.append)
    page.on("console", events.append)

    def open_(path):
        page.goto(path.resolve().as_uri())
        return page

    yield open_
    page.close()
    assert events == []


def test_a_finding_is_told_in_order_and_its_proof_folds(visit, hostile):
    folder, text = hostile
    page = visit(folder / "report.html")
    assert page.locator(".statement").inner_text().startswith(text)
    headings = page.locator(".finding h3").evaluate_all("all => all.map(h => h.firstChild.data)")
    assert [each.strip() for each in headings] == [
        "Program",
        "Trace",
        "Derivation",
        "What goes wrong",
        "Store",
        "Rules that differ",
        "Reproduce",
    ]
    root = page.locator(".proofs > .proof > details > summary").first
    redex = page.locator(".proof.focus code").first
    assert redex.bounding_box()["y"] < root.bounding_box()["y"]
    root.click()
    assert not redex.is_visible()
    root.press("Enter")
    assert redex.is_visible()
    page.locator(".command").click()
    assert page.evaluate("getSelection().toString()").endswith("(open ())\nEOF_")


def test_a_campaign_fits_any_window_and_links_its_findings(visit, cli, linear, tmp_path):
    options = ["--programs", 40, "--seed", 0, "--workers", 1, "--out", "out"]
    assert cli("fuzz", linear, "--rules", "drop:T-App.argument", *options).status in (0, 1)
    assert cli("fuzz", linear, "--rules", "drop:T-Abs.used", *options).status == 1
    page = visit(tmp_path / "out" / "report.html")
    for width in (320, 768, 1600):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") == width
    targets = page.locator("a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    assert len(targets) > 3
    assert all(page.locator(f'[id="{each[1:]}"]').count() == 1 for each in targets)
    colours = set()
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        colours.add(page.evaluate("getComputedStyle(document.body).backgroundColor"))
    assert len(colours) == 2
