"""The page's automatic mode, in a real browser."""

import random

import pytest
from playwright.sync_api import expect

from neoalign import read
from neoalign.core.nucleotides import reverse_complement
from tests.comparison.test_align import PLASMID, PRIMER, crossing_read
from tests.gui.test_page import align, browser, page, pytestmark  # noqa: F401
from tests.msa.test_family import family
from tests.oracle import EXAMPLES, random_text
from tests.peers import BIOPYTHON_DATA, needs

# ruff: noqa: F811


def file(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_reverse_read_across_the_origin(page):
    page.set_input_files("#seq1-file", EXAMPLES / "plasmid.gb")
    align(page, None, crossing_read().sequence)
    expect(page.locator("#answer")).to_contain_text("seq2: differs.")
    expect(page.locator("#chosen")).to_contain_text("across the origin, on the reverse strand")
    expect(page.locator("#differences button")).to_have_text(["198 T>A", "9500 T>G"])
    page.press("#differences button >> nth=0", "ArrowDown")
    expect(page.locator("#lines mark")).to_have_text(["t", "G"])
    with page.expect_download() as download:
        page.get_by_role("link", name="variants").click()
    assert download.value.path().read_text().count("\n") == 3


def test_unrelated_haemoglobins_and_a_primer(page):
    rng = random.Random(0)
    align(page, random_text(rng, 900), random_text(rng, 700))
    expect(page.locator("#answer")).to_contain_text("unrelated")
    expect(page.locator("#viewer")).to_be_hidden()
    align(page, *((EXAMPLES / f"{name}_human.fa").read_text() for name in ("hba", "hbb")))
    expect(page.locator("#summary")).to_contain_text("BLOSUM62")
    align(page, PLASMID.sequence, PRIMER)
    expect(page.locator("#chosen")).to_contain_text("at 501 to 522, on the forward strand")


def test_a_hundred_reads_dropped_with_their_reference(page):
    text = PLASMID.sequence[:4040] + "T" + PLASMID.sequence[4040:]
    reads = [file(f"r{k}.fa", f"><b>r{k}\n{text[80 * k : 80 * k + 700]}") for k in range(100)]
    page.set_viewport_size({"width": 375, "height": 700})
    page.set_input_files(
        "#seq1-file", [*reads, file("p.gb", (EXAMPLES / "plasmid.gb").read_text())]
    )
    align(page)
    expect(page.locator("#answer")).to_have_text(
        "100 samples against NC_005816.1: 9 differ, 91 agree."
    )
    page.click("#plate summary")
    expect(page.locator(".places button")).to_have_count(1)
    page.click("#plate a .sure")
    expect(page.locator("#lines mark")).to_have_text(["-", "T"])
    assert fits(page) and page.locator("main b").count() == 0


@needs(BIOPYTHON_DATA)
def test_a_trace(page):
    trace = BIOPYTHON_DATA / "Abi/3730.ab1.gz"
    page.set_input_files("#seq2-file", trace)
    align(page, next(read(trace)).sequence)
    expect(page.locator("#chosen")).to_contain_text("1,165 bases, of which")
    expect(page.locator("#chosen .picture .poor").first).to_be_visible()


def test_a_family_of_five_hundred_and_its_tree(page):
    align(page, "".join(f">s{k}\n{text}\n" for k, text in enumerate(family(0, 500, 400))))
    expect(page.locator("#answer")).to_contain_text("500 sequences align")
    expect(page.locator("#tree .name")).to_have_count(500)
    page.press("#family", "End")
    expect(page.locator("#family-rows")).to_contain_text("s499")
    page.locator("#tree .name", has_text="s250").click()
    expect(page.locator("#family-rows .chosen")).to_contain_text("s250")
    assert page.locator("#family-rows").inner_text().count("\n") < 30 and fits(page)


def test_dna_against_protein(page):
    align(page, PLASMID.sequence, "MVTFETVMEIKILHKQGMSSRAIARELGISRNTVKRYLQAKSEPPKYTPRPAVASLLDEY")
    expect(page.locator("#parts")).to_contain_text("87 to 266")
    expect(page.locator("#lines")).to_contain_text("MVTFETVMEI")
    expect(page.locator("#answer")).to_contain_text("87 to 266")
    with page.expect_download() as download:
        page.get_by_role("link", name="summary").click()
    assert page.inner_text("#answer") in download.value.path().read_text()


def test_a_primer_pair(page):
    reverse = reverse_complement(PLASMID.sequence[1228:1250])
    align(page, PLASMID.sequence, f">f\n{PLASMID.sequence[500:522]}\n>r\n{reverse}")
    expect(page.locator("#plate p").first).to_contain_text("750")


@pytest.mark.parametrize(
    ("button", "command"),
    [("EMBOSS DNA", "--gap-open -9.5 --gap -0.5 --free-ends"), ("CLZG", "M EDNAFULL --gap -8")],
)
def test_ednafull(page, button, command):
    page.get_by_role("button", name=button, exact=True).click()
    page.select_option("#scheme", "matrix")
    page.select_option("#matrix", "EDNAFULL")
    align(page, "ACGTACGT", "ACGTACGT")
    expect(page.locator("#score")).to_contain_text("40")
    expect(page.locator("#command")).to_contain_text(command)
