"""Comparisons of results, and of reading, that take too long for the tests."""

import contextlib
import io
import itertools
import subprocess
from collections.abc import Iterator

import neoalign
from benchmarks import data
from benchmarks.clz import neobio_command
from benchmarks.genomes import aligned_pairs, dialign
from benchmarks.timing import agree, duration, timed
from neoalign.cli.commands import run


def neobio() -> Iterator[str]:
    """All four commands on every sample pair of NeoBio's: the score, and NW's and SW's lines."""
    folder, count = data.path("dnamatrix.txt").parent, 0
    for first in sorted(folder.glob("*[0-9]a.txt")):
        matrix = folder / ("dnamatrix.txt" if first.name.startswith("dna") else "blosum62.txt")
        pair = first, first.with_name(first.name.replace("a.txt", "b.txt"))
        for name, scheme in itertools.product(
            ("NW", "SW", "CLZG", "CLZL"), (["S", 1, -1, -1], ["M", matrix])
        ):
            theirs = subprocess.run(
                neobio_command(name, *pair, *scheme), capture_output=True, text=True
            )
            with (
                contextlib.redirect_stdout(ours := io.StringIO()),
                contextlib.redirect_stderr(io.StringIO()),
            ):
                run([name, *map(str, [*pair, *scheme]), "--case-sensitive"])
            if "Score:" not in theirs.stdout:
                yield f"{name} {first.name} {scheme[0]}: NeoBio gives no result"
                continue
            lines = 1 if name.startswith("CLZ") else 5
            agree(ours.getvalue().splitlines()[-lines:], theirs.stdout.splitlines()[-lines:])
            count += 1
    yield f"{count} runs agree"


def proteins() -> Iterator[str]:
    """The share of dialign2-2's aligned pairs that `chain` has, within two families."""
    swiss = [
        r.sequence
        for r in neoalign.read(data.path("seq.dat"))
        if "Full=Flavodoxin" in r.description
    ]
    for family, texts in (("globins", data.texts("globins.fasta")), ("flavodoxins", swiss[:10])):
        both = theirs = ours = 0
        for a, b in itertools.combinations(texts, 2):
            found, peer = aligned_pairs(neoalign.chain(a, b).fragments), dialign(a, b).result
            both, theirs, ours = both + len(found & peer), theirs + len(peer), ours + len(found)
        yield f"{family}: {both / theirs:.1%} of its {theirs:,} pairs, and ours has {ours:,}"


def reading() -> Iterator[str]:
    """The protein database, beside Biopython's SeqIO."""
    from Bio import SeqIO

    path = data.path("DB.fasta")
    ours = timed(lambda: sum(len(record.sequence) for record in neoalign.read(path)))
    peer = timed(lambda: sum(len(record.seq) for record in SeqIO.parse(path, "fasta")))
    agree(ours.result, peer.result)
    yield f"read: {duration(ours.seconds)}; SeqIO: {duration(peer.seconds)}"
