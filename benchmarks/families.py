"""Multiple alignment and trees, on reference families that are not part of the project.

Each file of their folder is xz-packed JSON lines. A family has `sequences` and `reference` (aligned
rows, whose upper-case letters are judged), both as lists of [id, letters]. The default scores were
fitted on one half of each set. To measure on the other half, give its folder with `--families`.
"""

import functools
import json
import lzma
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from math import comb
from pathlib import Path
from statistics import mean
from typing import Any

import neoalign
from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, Timed, process

Rows = dict[str, str]


class Options:
    folder: Path | None = None
    slow_peers = False


def _families(name: str) -> list[dict[str, Any]]:
    if Options.folder is None or not (path := Options.folder / f"{name}.jsonl.xz").exists():
        raise data.MissingError(f"{name}.jsonl.xz is missing: give its folder with --families")
    with lzma.open(path, "rt") as lines:
        return list(map(json.loads, lines))


def _sum_of_pairs(reference: list[list[str]], rows: Rows) -> float:
    """The share of the reference's pairs of letters that `rows` has too."""
    meetings = Counter[tuple[int, int]]()
    for id, row in reference:
        columns = iter([k for k, letter in enumerate(rows[id]) if letter != "-"])
        placed = [(k, letter, next(columns)) for k, letter in enumerate(row) if letter != "-"]
        meetings.update((k, ours) for k, letter, ours in placed if letter.isupper())
    wanted = Counter(k for k, _ in meetings.elements())
    pairs = sum(comb(n, 2) for n in wanted.values())
    return sum(comb(n, 2) for n in meetings.values()) / pairs if pairs else 1.0


def _ours(sequences: Rows) -> Rows:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", neoalign.NeoalignWarning)
        rows = neoalign.align_multiple(sequences.values(), threads=1).rows
    return dict(zip(sequences, rows, strict=True))


def _program(line: str, sequences: Rows) -> Rows:
    words = line.format(data.saved("family.fa", sequences)).split()
    entries = process(words, runs=1).result.split(">")[1:]
    return {words[0]: "".join(words[1:]) for words in map(str.split, entries)}


def _famsa(sequences: Rows) -> Rows:
    import pyfamsa

    given = [pyfamsa.Sequence(id.encode(), text.encode()) for id, text in sequences.items()]
    return {
        row.id.decode(): row.sequence.decode() for row in pyfamsa.Aligner(threads=1).align(given)
    }


def _run(name: str, align: Callable[[Rows], Rows], label: str = "") -> Timed:
    families, seconds, scores = _families(name), 0.0, []
    align(dict(families[0]["sequences"]))
    for family in families:
        start = time.perf_counter()
        rows = align(dict(family["sequences"]))
        seconds += time.perf_counter() - start
        scores.append(_sum_of_pairs(family["reference"], rows))
    return Timed(seconds, mean(scores), label)


def _race(name: str, peers: dict[str, Callable[[Rows], Rows]], target: float) -> Iterator[Row]:
    ours = _run(name, _ours)
    for label, align in peers.items():
        peer = _run(name, align, label)
        yield Row(name, ours, peer, target, f"score {ours.result:.4f} against {peer.result:.4f}")
        target = 1


_MUSCLE = {
    "MUSCLE 5": functools.partial(_program, "muscle -threads 1 -align {} -output /dev/stdout")
}


def w30() -> Iterator[Row]:
    peers = {"MAFFT L-INS-i": functools.partial(_program, "mafft --localpair --maxiterate 1000 {}")}
    if Options.slow_peers:
        peers |= _MUSCLE | {
            "Clustal Omega": functools.partial(_program, "clustalo --threads 1 -i {}")
        }
    yield from _race("balibase", dict(peers), 5)
    if Options.folder and (Options.folder / "sabre.jsonl.xz").exists():  # it has no fitted half
        yield from _race("sabre", dict(peers), 1)


def w31() -> Iterator[Row]:
    return _race("bralibase", dict(_MUSCLE), 1)


def w32() -> Iterator[Row]:
    for name in ("balifam1000", "balifam10000"):
        (row,) = _race(name, {"FAMSA": _famsa}, 1)
        largest = max(
            (dict(each["sequences"]) for each in _families(name)), key=lambda some: len(str(some))
        )
        peak = process([*NEOALIGN, "msa", data.saved("family.fa", largest)], runs=1).megabytes
        yield row._replace(remark=f"{row.remark}; {peak:.0f} MB")


def w33() -> Iterator[Row]:
    records = [
        neoalign.Record(id, "", text) for id, text in _families("balifam1000")[0]["sequences"]
    ]
    (path := data.SCRATCH / "family.sto").write_text(
        neoalign.render(neoalign.align_multiple(records[:1000]), "stockholm")
    )
    ours, peer = (
        process([*NEOALIGN, "tree", path, "--threads=1"]),
        process(["quicktree", "-kimura", path], "QuickTree"),
    )
    yield Row("neighbour joining from 1,000 aligned proteins, process", ours, peer, 2)
