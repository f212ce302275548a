"""The note of a slow exact search, on a clock that the test moves."""

from types import SimpleNamespace

import pytest

from neoalign import search
from neoalign.cli.forecast import Forecast

PROTEIN = "MKWVTFISLL"


@pytest.fixture
def notes(monkeypatch, capsys):
    """What is said of a search that does a thousand cells a second."""
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr("neoalign.cli.forecast.time", SimpleNamespace(monotonic=lambda: clock.now))

    def run(total, database="-", queries=1, method="exact"):
        reports = []
        forecast = Forecast(lambda *report: reports.append(report), str(database))
        forecast.watch(search([PROTEIN] * queries, [PROTEIN], method=method).task)
        forecast(0, total)
        for second in range(1, 6):
            clock.now = 100 + second  # after a long time of compiling
            forecast(1000 * second, total)
        assert len(reports) == 6
        return capsys.readouterr().err.splitlines()

    return run


def test_a_slow_search_says_once_how_long_it_will_take(notes):
    (note,) = notes(603_000)
    assert "roughly 10 minutes: --method seeded" in note
    (note,) = notes(603_000, queries=100)
    assert "--method fast" in note


def test_a_quick_or_heuristic_search_says_nothing(notes):
    assert notes(20_000) == notes(603_000, method="seeded") == []


def test_a_stream_is_judged_by_its_file_or_by_the_billion(notes, tmp_path):
    database = tmp_path / "db.fa"
    database.write_bytes(bytes(30_300))
    assert "roughly 5 minutes:" in notes(0, database)[0]
    assert "116 days for each billion letters" in notes(0)[0]
