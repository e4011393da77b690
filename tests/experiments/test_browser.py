"""The reports, in Chromium."""

import re
import shutil

import numpy as np
import pytest

import experiments
import validation

FLAGS = "gpu quic background-networking component-update sync"
SCRIPTS = ["距离误差", "خطأ المدى", "ошибка", "दूरी"]


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    flags = ["--no-first-run", *(f"--disable-{flag}" for flag in FLAGS.split())]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    actual = {"environment": {"v": {"sigma": 1e-3, "tau_s": 30}}}
    directory = tmp_path_factory.mktemp("report")
    experiments.Experiment(actual=actual, n_mc=39, margins={"rcs_db": 1}).run(directory)
    # Alone, as when it has been sent by mail.
    return (directory / "report.html").rename(tmp_path_factory.mktemp("alone") / "report.html")


@pytest.fixture
def visit(browser):
    """Opens a page. It may neither ask for another file nor raise an error."""
    faults = []
    context = browser.new_context(offline=True)

    def open_page(path, width=1280, height=720):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": height})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert not faults


def row_of(page, name):
    return page.locator(f".rows details:has(> summary b :text-is('{name}'))")


def test_the_first_screen_holds_the_whole_answer(visit, report):
    page = visit(report)
    for text in (
        "Verdict: inconsistent",
        "Likeliest cause: slow noise or a bias in v",
        "What to do next",
        "A box is the margin",
    ):
        box = page.get_by_text(text).first.bounding_box()
        assert box["y"] + box["height"] <= 720, text
    sizes = page.locator(".spans").inner_text()
    assert {"dB", "msin", "within"} <= set(sizes.split())
    assert not re.search(r"_target_|v_environment|\d sin", page.inner_text("body"))


def test_the_test_is_described(visit, report):
    page = visit(report)
    assert re.search(r"satellite \d+", page.title())
    for drawing in "Sky plot of the pass", "range (km) against", "elevation (°) against":
        assert page.get_by_label(drawing).is_visible()


def test_every_metric_opens_from_its_bar(visit, report):
    page = visit(report)
    names = page.locator(".bars bdi").all_inner_texts()
    assert len(names) == 26
    assert page.locator(".rows .chart:visible").count() == 0
    for bar in page.locator(".bars a").all():
        bar.dispatch_event("click")
    assert page.locator(".rows .chart:visible").count() == 2 * 26


def test_a_row_opens_on_its_error_its_sigma_and_the_failing_stretch(visit, report):
    row = row_of(visit(report), "dz3")
    row.locator("summary").click()
    text = row.inner_text()
    for words in "dz3 (msin)", "dz3 − observed (msin)", "reported sigma", "failing stretch":
        assert words in text
    assert row.locator(".frame .band").first.bounding_box()["width"] > 300


def test_the_statistical_columns_come_on_demand(visit, report):
    page = visit(report)
    assert "p adj" not in row_of(page, "pe").inner_text()
    page.get_by_label("Show the statistical columns").check()
    assert "p adj" in row_of(page, "pe").inner_text()


def test_nothing_sticks_out_of_a_narrow_screen(visit, report):
    page = visit(report, width=360)
    page.get_by_label("Show the statistical columns").check()
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_print_has_every_metric_and_leaves_the_page_as_it_was(visit, report):
    page = visit(report)
    page.evaluate(
        "addEventListener('beforeprint',"
        " () => window.printed = document.querySelectorAll('.rows details[open]').length)"
    )
    n_pages = len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))
    assert page.evaluate("window.printed") == 26
    assert 5 <= n_pages <= 14
    assert page.locator("details[open]").count() == 0


def test_labels_in_any_script_are_text_for_the_browser(visit, tmp_path):
    values = np.random.default_rng(0).normal(size=(len(SCRIPTS), 40, 64))
    sides = (dict(zip(SCRIPTS, values[:, rows], strict=True)) for rows in (slice(1, None), 0))
    simulated, observed = sides
    page = visit(validation.score(simulated, observed).save(tmp_path / "score"))
    assert page.locator(".bars bdi").all_inner_texts() == SCRIPTS
    page = visit(validation.spectrum(simulated, observed).save(tmp_path / "spectrum"))
    drawn = page.evaluate(
        """Promise.all([...document.images].map(
            async image => image.naturalWidth && (await fetch(image.src)).text()))"""
    )
    assert all(any(f"{name}" in picture for picture in drawn) for name in SCRIPTS)
