"""The page, in the Chromium on PATH."""

import gzip
import random
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.oracle import EXAMPLES, ROOT, mutated, random_text

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH: install it with apt")
OFFLINE = [
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
expect.set_options(timeout=120_000)  # a first run compiles


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture
def page(browser, address):
    page, problems = browser.new_page(), []
    page.on("pageerror", lambda error: problems.append(error))
    page.on(
        "request", lambda request: request.url.startswith(address) or problems.append(request.url)
    )
    page.goto(address)
    expect(page.get_by_role("button", name="Thesis DNA")).to_be_visible()
    yield page
    page.close()
    assert not problems


def align(page, seq1=None, seq2=None):
    for name, text in (("seq1", seq1), ("seq2", seq2)):
        if text and len(text) > 1000:
            page.set_input_files(
                f"#{name}-file", {"name": "long", "mimeType": "text/plain", "buffer": text.encode()}
            )
        elif text:
            page.fill(f"#{name}", text)
    page.press("#run", "Enter")


def test_the_thesis_proteins_and_a_download(page):
    page.get_by_role("button", name="Thesis proteins").click()
    align(page)
    expect(page.locator("#score")).to_have_text("179")
    expect(page.locator("#viewer")).to_contain_text("MVHLG----QARKGSM")
    expect(page.locator("#command")).to_contain_text("M BLOSUM62")
    with page.expect_download() as download:
        page.get_by_role("link", name="classic").click()
    assert download.value.path().read_text().endswith("Score: 179\n")


def test_uploaded_sequences_and_matrix(page, tmp_path):
    (tmp_path / "b.fa.gz").write_bytes(
        gzip.compress((EXAMPLES / "thesis_protein_b.fa").read_bytes())
    )
    page.set_input_files("#seq1-file", EXAMPLES / "thesis_protein_a.fa")
    page.set_input_files("#seq2-file", tmp_path / "b.fa.gz")
    page.select_option("#algorithm", "SW")
    page.select_option("#scheme", "upload")
    page.set_input_files("#matrix_file", ROOT / "matrices/blosum62.txt")
    align(page)
    expect(page.locator("#score")).to_have_text("187")
    expect(page.locator("#command")).to_have_text(
        "neoalign SW thesis_protein_a.fa b.fa.gz M blosum62.txt"
    )


def test_an_error_stands_beside_its_field_and_the_input_is_kept(page):
    align(page, "ACGT", "AC\nG7T")
    expect(page.locator("#seq2-error")).to_contain_text("line 2: a digit")
    expect(page.locator("#seq2")).to_have_value("AC\nG7T")
    expect(page.locator("#seq2")).to_be_focused()


def test_a_hostile_header_is_shown_as_text(page):
    page.get_by_role("button", name="NW", exact=True).click()
    align(page, "><img/src=x/onerror=alert(1)><script>\nACGT", "ACGT")
    expect(page.locator("#summary")).to_contain_text("<img/src=x/onerror=alert(1)><script>")
    assert page.locator("main img, main script").count() == 0


def test_blocks_by_keyboard(page):
    page.get_by_role("button", name="Thesis DNA").click()
    align(page)
    expect(page.locator("#table .marked")).to_have_count(14)
    expect(page.locator("#block h3")).to_have_text("Block (T, GT)")
    page.get_by_role("button", name="Block 7, 4:").press("ArrowRight")
    expect(page.locator("#block h3")).to_have_text("Block (CG, AAG)")
    expect(page.locator("#block tr").last.locator("td")).to_have_text(
        ["-1", "-1", "-1", "1", "2", "3"]
    )
    expect(page.locator("#blocks .prefix")).to_have_text(["D", "T", "L"])


def test_cancel_and_then_a_long_alignment(page):
    rng = random.Random(0)
    page.select_option("#algorithm", "NW")
    align(page, random_text(rng, 2_000_000), random_text(rng, 2_000_000))
    expect(page.locator("#status")).to_contain_text("%")
    page.click("#cancel")
    expect(page.locator("#status")).to_have_text("Cancelled")
    align(page, text := random_text(rng, 100_000), mutated(rng, text, 0.02))
    page.fill("#goto", "100000", timeout=120_000)
    expect(page.locator("#lines")).to_contain_text(" 100000")
    assert page.locator("#lines pre").count() <= 12
