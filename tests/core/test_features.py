import pytest

from neoalign.core.features import Feature


@pytest.mark.parametrize(
    ("location", "spans"),
    [
        ("one-of(1888,1901)..2200", [(1887, 2200, 1)]),
        ("100..one-of(200,230,210)", [(99, 230, 1)]),
        ("(8.10)..(20.25)", [(7, 25, 1)]),
        ("one-of(5,9)", [(4, 9, 1)]),
        ("complement(join(one-of(1,4)..10,21..one-of(30,33)))", [(20, 33, -1), (0, 10, -1)]),
        ("join(5,9)", [(4, 5, 1), (8, 9, 1)]),
        ("complement(5)", [(4, 5, -1)]),
    ],
)
def test_an_uncertain_end_gives_the_widest_feature(location, spans):
    assert Feature("CDS", "", location).spans(3000) == spans
