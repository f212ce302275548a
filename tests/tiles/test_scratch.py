"""The scratch that the striped fill and the table route ask for is exactly what they take.

Under `NEOALIGN_CHECKED=1`, an estimate that is one byte short fails here.
"""

import random

import pytest

from neoalign import Scoring, align
from neoalign.compiler.target import CHECKED
from neoalign.routes import planner
from neoalign.routes.dp import simd_engine, stripes
from neoalign.routes.dp.whole import WholeTable
from neoalign.routes.request import Request
from neoalign.routes.route import NO_FALLBACK, Pair
from neoalign.tiles.borders import whole_table
from neoalign.tiles.problem import BEST
from tests.oracle import random_text

DNA = Scoring(2, -3, -2, gap_open=-5)
SHORT_STRIPS = Scoring(60, -50, -5, gap_open=-40)
"""16-bit lanes hold only 256 rows of this."""
SHAPES = [(1, 1), (33, 70), (256, 10), (1024, 31), (1100, 40)]

only_checked = pytest.mark.skipif(not CHECKED, reason="needs NEOALIGN_CHECKED=1")


def texts_of(shape):
    rng = random.Random(0)
    return [random_text(rng, length) for length in shape]


def table_route(scoring, mode):
    request = Request.checked(scoring, mode=mode, engine="simd")
    return planner.planner_for(request).route("table", request.scheme.units(0))


def by_table_route(a, b, scoring, mode):
    """Straight to the route, for the planner rounds the lengths up."""
    return table_route(scoring, mode).path(Pair("a", "b", a, b), NO_FALLBACK)


def by_one_tile(a, b):
    problem = Request.checked(DNA).problem("a", "b", a, b)
    filler = simd_engine.SimdFiller(problem, 1 << 20)
    region = whole_table(problem, filler.run)
    filler.fill(0, 0, region.top[1:], region.left, 1)
    return region.top[-1, BEST] - problem.level(len(a), len(b))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("scoring", "mode"), [(DNA, "global"), (SHORT_STRIPS, "local")])
def test_the_table_route_has_enough(shape, scoring, mode):
    a, b = texts_of(shape)
    expected = align(a, b, scoring, mode=mode, engine="numpy")
    path = by_table_route(a, b, scoring, mode)
    assert (path.score, path.cigar) == (expected.score, expected.cigar)


@pytest.mark.parametrize("shape", SHAPES[:-1])
def test_the_striped_fill_has_enough(shape):
    a, b = texts_of(shape)
    assert by_one_tile(a, b) == align(a, b, DNA, engine="numpy").score


@only_checked
@pytest.mark.parametrize("shape", SHAPES)
def test_the_table_route_has_no_byte_to_spare(monkeypatch, shape):
    exact = WholeTable.scratch_bytes
    monkeypatch.setattr(WholeTable, "scratch_bytes", lambda *given: exact(*given) - 1)
    scoring = Scoring(3, -4, -2, gap_open=-6)  # its own, for a route remembers its estimates
    with pytest.raises(IndexError):
        by_table_route(*texts_of(shape), scoring, "global")


@only_checked
@pytest.mark.parametrize("shape", SHAPES[:-1])
def test_the_striped_fill_has_no_byte_to_spare(monkeypatch, shape):
    exact = stripes.scratch_bytes
    monkeypatch.setattr(stripes, "scratch_bytes", lambda *given: exact(*given) - 1)
    with pytest.raises(IndexError):
        by_one_tile(*texts_of(shape))


@pytest.mark.parametrize("end", range(490, 513))
def test_one_strips_flags_do_not_run_into_the_next(end):
    """A strip's flags here end within a cache line, and the path ends among the last of them."""
    a = random_text(random.Random(end), 600)
    path = by_table_route(a, a[end - 40 : end], SHORT_STRIPS, "local")
    assert (path.start1, path.cigar) == (end - 40, "40=")
