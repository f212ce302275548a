"""A plate of traces, in a real browser."""

import csv

import pytest
from playwright.sync_api import expect

from neoalign.gui.uploads import MOST_FILE_BYTES
from tests.gui.plates import CHANGED, FAILED, MIXED, MUTANT, OTHER_BASE, PLASMID, plate, zipped
from tests.gui.test_page import align, browser, page, pytestmark  # noqa: F401
from tests.oracle import EXAMPLES

# ruff: noqa: F811

PATTERN = "^[^_]+"


@pytest.fixture(scope="module")
def files():
    return plate()


def run(page, files, pattern=PATTERN):
    page.set_input_files("#seq1-file", EXAMPLES / "plasmid.gb")
    page.set_input_files(
        "#seq2-file",
        [{"name": name, "mimeType": "x/y", "buffer": content} for name, content in files.items()],
    )
    page.fill("#sample", pattern)
    align(page)


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_role("link", name=name).click()
    return download.value.path().read_text()


def test_a_mutant_and_a_failed_well_by_keyboard(page, files, tmp_path):
    run(page, files)
    expect(page.locator(".samples tbody tr")).to_have_count(12)
    expect(page.locator(".wells a")).to_have_count(12)
    expect(page.locator("#chosen h3")).to_contain_text(f"{MUTANT}: differs")
    expect(page.locator("#close-up h4")).to_have_text(
        f"{CHANGED + 1} {PLASMID[CHANGED]}>{OTHER_BASE}"
    )
    expect(page.locator("#close-up .lane .channel")).to_have_count(8)
    page.press(".samples [aria-current] button", "End")
    page.keyboard.press("ArrowUp")
    expect(page.locator("#chosen h3")).to_contain_text(f"{FAILED}: failed")
    expect(page.locator("#close-up h4")).to_have_text("The middle of the trace")
    expect(page.locator("#viewer")).to_be_hidden()
    rows = csv.DictReader(downloaded(page, "samples (CSV)").splitlines())
    verdicts = {row["sample"]: row["verdict"] for row in rows}
    assert (verdicts[MUTANT], verdicts[FAILED], verdicts["A01"]) == ("differs", "failed", "agrees")
    assert downloaded(page, "consensus").count(">") == 12

    (tmp_path / "report.html").write_text(downloaded(page, "report"))
    report = page.context.browser.new_page()
    report.goto((tmp_path / "report.html").as_uri())
    report.get_by_role("link", name=MUTANT, exact=True).press("Enter")
    expect(report.locator(":target h3")).to_contain_text(f"{MUTANT}: differs")
    report.close()


def test_a_bad_pattern_and_too_many_bytes(page, files, tmp_path):
    run(page, dict(list(files.items())[:2]), "(")
    expect(page.locator("#sample-error")).to_contain_text("no regular expression")
    expect(page.locator("#limit")).to_contain_text("300 MB")
    with open(tmp_path / "large.zip", "wb") as large:
        large.truncate(MOST_FILE_BYTES + 1)
    page.set_input_files("#seq2-file", tmp_path / "large.zip")
    expect(page.locator("#seq2-error")).to_contain_text("the page takes 300 MB")


def test_a_whole_molecule_lacks_what_it_does_not_cover(page):
    page.set_input_files("#seq1-file", EXAMPLES / "plasmid.gb")
    page.check("[name=whole]")
    align(page, None, PLASMID[3000:] + PLASMID[:2100])
    expect(page.locator("#differences button")).to_contain_text(["del of 900"])
    expect(page.locator("#command")).to_contain_text("--whole")


@pytest.mark.parametrize("as_zip", [False, True])
def test_a_mixed_well(page, files, as_zip):
    run(page, {"order.zip": zipped(files)} if as_zip else files)
    expect(page.locator("#answer")).to_contain_text("1 failed, 1 mixed, 1 differs, 9 agree")
    page.get_by_role("link", name=f"{MIXED}: mixed").click()
    expect(page.locator("#chosen h3")).to_contain_text(f"{MIXED}: mixed")
    expect(page.locator("#chosen .picture .two")).to_have_count(2)
    page.get_by_role("button", name="double peaks at base").first.click()
    expect(page.locator("#close-up h4")).to_contain_text("double peaks")
    expect(page.locator("#close-up .double")).to_have_count(2)
