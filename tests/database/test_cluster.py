"""A real Dask cluster of two worker processes, on loopback."""

import os
import signal
import socket
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from neoalign import align_pairs, score_all, search
from tests.database.test_search import family

QUERIES, RECORDS = family(4, 600)


@pytest.fixture(scope="module")
def client():
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as connected,
    ):
        yield connected


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr("neoalign.database.chunks.CHUNK_LETTERS", 8000)


def test_results_equal_the_local_ones(client, cli):
    expected = list(search(QUERIES, RECORDS))
    assert list(search(QUERIES, RECORDS, executor=client)) == expected
    assert (
        score_all(QUERIES, RECORDS[:40], executor=client) == score_all(QUERIES, RECORDS[:40])
    ).all()
    pairs = [(QUERIES[0], record) for record in RECORDS[:9]]
    assert list(align_pairs(pairs, executor=client)) == list(align_pairs(pairs))
    Path("db.fa").write_text("".join(f">{each.id}\n{each.sequence}\n" for each in RECORDS))
    words = "search", f"asis:{QUERIES[0].sequence}", "db.fa"
    assert cli(*words, "--cluster", client.scheduler.address) == cli(*words)


def test_a_worker_dies_part_way(client):
    victims = list(client.run(os.getpid).values())

    def records():
        yield from RECORDS[:300]
        os.kill(victims.pop(), signal.SIGKILL)
        yield from RECORDS[300:]

    assert list(search(QUERIES, records(), executor=client)) == list(search(QUERIES, RECORDS))
    assert len(victims) == 1


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("neoalign.cli.cluster._TIMEOUT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        outcome = cli("search", "asis:ACGT", "asis:ACGT", "--cluster", address)
    assert (
        outcome.code == 1
        and outcome.err.count("\n") == 1
        and f"no Dask scheduler answers at {address}" in outcome.err
    )
