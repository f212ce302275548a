"""The products of primers, against slices of the template."""

import random

from neoalign import Record, compare
from neoalign.comparison.effects.pcr import products_of
from tests.comparison.planted import rc
from tests.oracle import random_text

TEXT = random_text(random.Random(5), 3000)


def pcr(template=TEXT, circular=False, **primers):
    queries = [Record(name, "", text) for name, text in primers.items()]
    return products_of(compare(template, queries, circular=circular))


def test_tails_are_counted_on_either_strand():
    forward, reverse = "CGCGGATCC" + TEXT[100:122], "CCGGAATTC" + rc(TEXT[678:700])
    for template in (TEXT, rc(TEXT)):
        found = pcr(template, r=reverse, f=forward)
        assert [each.size for each in found.products] == [618] and not found.others
        assert "give a product of 618 bp" in found.sentences[0]


def test_primers_that_face_away_give_a_product_only_round_a_circle():
    primers = {"a": TEXT[2800:2822], "b": rc(TEXT[100:122])}
    assert pcr(**primers).sentences == ("a and b give no product: they face away from each other.",)
    assert pcr(circular=True, **primers).sentences == (
        "a and b give a product of 322 bp, from 2,801 to 122 across the origin.",
    )
    assert "same strand" in pcr(a=TEXT[:22], b=TEXT[500:522]).sentences[0]


def test_several_pairs_and_other_sites():
    pairs = {"x_F": TEXT[100:122], "y_F": TEXT[900:922], "x_R": rc(TEXT[378:400])}
    found = pcr(**pairs, y_R=rc(TEXT[1378:1400]))
    assert [each.size for each in found.products] == [300, 500]
    found = pcr(TEXT + TEXT[378:400], f=pairs["x_F"], r=pairs["x_R"])
    assert sorted(each.size for each in found.products + found.others) == [300, 2922]
    assert pcr(a=TEXT[:300], b=rc(TEXT[500:800])) is None
