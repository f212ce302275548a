"""The HTML report, read back as a document."""

import io
import random
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import neoalign
from neoalign.core.features import Annotated, Feature, Traced
from neoalign.core.nucleotides import reverse_complement
from neoalign.writers.drawing.plates import wells_of
from neoalign.writers.report import report
from neoalign.writers.shared.style import Style
from tests.oracle import random_text
from tests.traces import abif, simulated

TEXT = random_text(random.Random(0), 1500)
HOSTILE = '<script>"&'
MAP = Annotated("map", "", TEXT, None, (Feature("CDS", HOSTILE, "join(1401..1500,1..200)"),), True)


def body_of(queries, **options):
    text = report(neoalign.compare(MAP, queries, **options), Style())
    return ElementTree.fromstring(text[text.index("<body>") : text.index("</html>")])


def traced(id, text):
    record = next(neoalign.read(io.BytesIO(abif(simulated(text)))))
    return Traced(id, "", record.sequence, record.quality, record.trace)


def letters_by_x(group):
    text = group.find("text[@class='bases']")
    return dict(zip(map(int, text.get("x").split()), text.text, strict=True))


def heights_by_x(path):
    """Follows the path's relative steps."""
    heights = {}
    for piece in path.get("d").split("M")[1:]:
        xs, ys = np.array(re.findall(r"-?\d+", piece), int).reshape(-1, 2).cumsum(axis=0).T
        heights |= {x: -np.interp(x, xs, ys) for x in range(xs[0], xs[-1] + 1)}
    return heights


@pytest.mark.parametrize("place", [4, 700, 1495])
@pytest.mark.parametrize(("lost", "gained"), [(1, "X"), (3, ""), (0, "XXXX")])
def test_peaks_stand_under_their_bases_on_both_strands(place, lost, gained):
    turned = (TEXT * 3)[1500 + place - 200 : 1500 + place + 200]
    gained = gained.replace("X", min(set("ACGT") - set(turned[199:201])))
    clone = turned[:200] + gained + turned[200 + lost :]
    body = body_of([traced("a_F", clone), traced("a_R", reverse_complement(clone))], sample="a")
    figure = body.find(".//figure")
    reference = letters_by_x(figure.find(".//g[@class='reference']"))
    assert "".join(reference.values()).replace("-", "") in turned[150:250]
    lanes = figure.findall(".//g[@class='lane']")
    assert len(lanes) == 2
    for lane in lanes:
        letters = letters_by_x(lane)
        assert "".join(letters.values()).replace("-", "") in clone[150:250]
        assert sum(letters[x] != reference[x] for x in reference) == max(lost, len(gained))
        curves = {
            base: heights_by_x(lane.find(f"path[@class='channel {base}']")) for base in "ACGT"
        }
        for x, letter in letters.items():
            assert letter == "-" or max(curves, key=lambda base: curves[base][x]) == letter


@pytest.mark.parametrize("lost", [0, 300])
def test_long_new_bases_run_on_from_the_left_flank(lost):
    clone = TEXT[100:600] + random_text(random.Random(1), 400) + TEXT[600 + lost : 1400]
    letters = letters_by_x(body_of([clone]).find(".//g[@class='lane']"))
    assert len(letters) == 41 and "".join(letters.values()) in clone[470:530]


def test_names_stay_whole_and_are_text_and_links_lead_somewhere():
    names = [f"{HOSTILE}{'long' * 20}{k}" for k in range(3)]
    texts = TEXT[100:300] + TEXT[310:500], "N" * 50, TEXT[600:700] + "N" * 30 + TEXT[730:900]
    body = body_of(
        [neoalign.Record(name, "", text) for name, text in zip(names, texts, strict=True)]
    )
    rows = body.findall(".//table[@class='samples']/tbody/tr")
    assert [row.find("td/a").text for row in rows] == names
    assert [row.find("td/span/span").tail for row in rows] == ["differs", "failed", "agrees"]
    assert body.find(".//script") is None
    assert body.find(".//g[@class='features']/g/text").text == HOSTILE
    assert body.find(".//g[@class='unknown']") is not None
    ids = {f"#{each.get('id')}" for each in body.iter()}
    assert {each.get("href") for each in body.iter("a")} <= ids


@pytest.mark.slow
def test_a_plate_of_mutants_is_of_a_size_to_mail():
    read = traced("", TEXT[:200] + TEXT[203:300] + TEXT[305:400] + TEXT[402:600])
    names = [f"{row}{column + 1:02}" for row in "ABCDEFGHIJKLMNOP" for column in range(24)]
    reads = [Traced(name, "", read.sequence, read.quality, read.trace) for name in names]
    body = body_of(reads)
    assert all(each.find("figure") is not None for each in body.findall("section")[1:])
    assert len(body.findall("section")) == 385 and len(ElementTree.tostring(body)) < 6_000_000


def test_wells_are_taken_only_if_every_name_has_its_own():
    assert wells_of(["P1_A01", "P1_A2", "P1_H12", "P1_P24"]) == [(0, 0), (0, 1), (7, 11), (15, 23)]
    assert not wells_of(["A01_F", "A01_R", "A02_F", "A02_R"])
    assert not wells_of(["A01", "A02", "A03", "pUC19"])
