"""A real Dask cluster of two worker processes, on loopback."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from neoalign import (
    NeoalignError,
    NeoalignWarning,
    Scoring,
    align_pairs,
    map_reads,
    score_all,
    search,
)
from tests.database.test_search import family
from tests.database.test_translated import GLOBIN, gene
from tests.oracle import ROOT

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
    fast = list(search(QUERIES, RECORDS, method="fast"))
    assert list(search(QUERIES, iter(RECORDS), method="fast", executor=client)) == fast != []
    dna = [gene(), "ACGT" * 3000, gene(6)]
    assert list(search(GLOBIN, iter(dna), executor=client)) == list(search(GLOBIN, dna)) != []
    assert list(map_reads(dna, dna[::2], executor=client)) == list(map_reads(dna, dna[::2]))
    sites = list(search(gene()[30:53], dna, max_edits=3))
    assert list(search(gene()[30:53], iter(dna), max_edits=3, executor=client)) == sites != []
    pairs = [(QUERIES[0], record) for record in RECORDS[:9]]
    assert list(align_pairs(pairs, executor=client)) == list(align_pairs(pairs))
    Path("db.fa").write_text("".join(f">{each.id}\n{each.sequence}\n" for each in RECORDS))
    words = "search", f"asis:{QUERIES[0].sequence}", "db.fa"
    assert cli(*words, "--cluster", client.scheduler.address) == cli(*words)


def test_a_workers_warning_reaches_the_client(client):
    with pytest.warns(NeoalignWarning, match="score as X"):
        list(align_pairs([("MKUV", "MKV")], Scoring.preset("blastp"), executor=client))


def test_a_worker_of_another_release_is_noticed(client, monkeypatch):
    monkeypatch.setattr("neoalign.support.executors.__version__", "9.9")
    with pytest.raises(NeoalignError, match="install the same release"):
        score_all(["A"], ["A"], executor=client)


def test_a_scheduler_dies_part_way(tmp_path):
    words = [
        sys.executable,
        "-m",
        "distributed.cli.dask_scheduler",
        "--host=127.0.0.1",
        "--port=0",
        "--no-dashboard",
        "--dashboard-address=127.0.0.1:0",
    ]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as scheduler:
        address = next(line for line in scheduler.stderr if "Scheduler at" in line).split()[-1]
        words = [
            sys.executable,
            "-m",
            "neoalign",
            "search",
            "asis:MKVLE",
            "asis:MKVLE",
            "--cluster",
            address,
        ]
        with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, cwd=ROOT) as search:
            waiting = search.stderr.readline()
            scheduler.kill()
            lines = search.stderr.read().splitlines()
    assert "waiting for a worker" in waiting and search.returncode == 1
    assert len(lines) == 1 and "the cluster failed" in lines[0]


def test_a_worker_dies_part_way(client):
    victims = list(client.run(os.getpid).values())

    def records():
        yield from RECORDS[:300]
        os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))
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
