"""`search`: checks its arguments, hands out the chunks, and ranks what they give."""

import functools
import io
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal

from neoalign.core.alignment import STRANDS, Strand, Strands
from neoalign.core.matrix import BundledName
from neoalign.core.nucleotides import AlphabetName, is_dna, reverse_complement
from neoalign.core.pool import Pool
from neoalign.core.record import SequenceLike, one_or_more
from neoalign.core.scheme import scheme_of
from neoalign.core.scoring import Scoring
from neoalign.database import scanning
from neoalign.database.chunks import Chunk, Database, as_dna, chunks_of
from neoalign.database.hits import Hit
from neoalign.database.masking import masked
from neoalign.database.ranking import Ranking
from neoalign.database.seeded import seeded
from neoalign.database.statistics import statistics_of
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.routes.planner import planner_for
from neoalign.routes.request import Request
from neoalign.support.errors import InputError, OptionError, warn
from neoalign.support.executors import Executor, checked_executor, ordered_results
from neoalign.support.limits import MAX_CELLS
from neoalign.support.options import choice, real_number, whole_number, yes_or_no
from neoalign.support.progress import SILENT, Meter, Progress

Method = Callable[[Task, Pool, Cutoffs, Meter], list[Found]]
_WORD_SIZES = range(4, 16)


def search(
    queries: SequenceLike | Iterable[SequenceLike],
    database: Database | Iterable[SequenceLike],
    scoring: Scoring | None = None,
    *,
    method: Literal["auto", "exact", "seeded"] = "auto",
    evalue: float = 10,
    max_hits: int | None = 500,
    alphabet: AlphabetName = "auto",
    strand: Strands = "both",
    word_size: int = 11,
    mask: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Iterator[Hit]:
    """The hits of each query in turn, by falling score and then by place in the database.

    E-values need the database's size, so the first hit comes when all of it has been read.

    Args:
        database: a `Database`, or any iterable of records, which is read once, in chunks.
        scoring: by default BLOSUM62 with -11, -1 for proteins, and 2, -3 with -5, -2 for DNA.
        method: `"exact"`, the default for proteins, gives the best alignment with every record
            and strand. `"seeded"`, the default for DNA, is a heuristic: it is quicker and gives
            several hits to a record, but it can miss some.
        max_hits: keep each query's best N, after everything else; None keeps all.
        strand: which strands of a DNA query to search with.
        word_size: the length of a DNA seed, from 4 to 15.
        mask: replace the queries' stretches of low complexity by X or N.
        executor: a `concurrent.futures.Executor` or a Dask `Client` to search the chunks on.
    """
    choice("method", method, ("auto", "exact", "seeded"))
    if (evalue := real_number("evalue", evalue)) == 0:
        raise OptionError("evalue is 0: give a number above 0, such as 1e-3")
    if (word_size := whole_number("word_size", word_size)) not in _WORD_SIZES:
        raise OptionError(f"word_size is {word_size}: give a number from 4 to 15")
    limit = None if max_hits is None else whole_number("max_hits", max_hits)
    strands = STRANDS[choice("strand", strand, tuple(STRANDS))]
    if checked_executor(executor) is not None and threads is None:
        threads = 1

    ids, texts = one_or_more(queries, "query", "queries")
    chunks = iter(database._chunks) if isinstance(database, Database) else chunks_of(database)
    first = next(chunks, Chunk([], []))
    dna = _is_dna(alphabet, texts, first)
    scoring, used = _schemes(scoring, dna)
    plan = planner_for(
        Request.checked(used, mode="local", threads=threads, max_cells=MAX_CELLS)._replace(
            doubts_letters=False
        )
    )
    Pool(ids, texts, plan.request.scheme.alphabet).codes

    strands, texts = (strands, list(map(as_dna, texts))) if dna else (("+",), texts)
    texts = [masked(text, dna) for text in texts] if yes_or_no("mask", mask) else texts
    row_ids, rows = _on_strands(ids, texts, strands)
    task = Task(plan, statistics_of(used, dna), row_ids, rows, strands, limit, word_size, dna)
    way: Method = scanning.exact
    if method == "seeded" or (method == "auto" and dna):
        way = seeded if dna else scanning.filtered
    if way is seeded and any(len(text) < word_size for text in texts):
        warn(
            f"a query of under {word_size} letters has no seed, and so no hit: use the exact method"
        )
    total = database.letters * sum(map(len, rows)) if isinstance(database, Database) else 0
    ranking, meter = Ranking(task, scoring, min(evalue, 1e300)), Meter(progress, total)
    return _hits(task, way, itertools.chain([first], chunks), ranking, executor, meter)


def _on_strands(
    ids: Sequence[str], texts: list[str], strands: tuple[Strand, ...]
) -> tuple[list[str], list[str]]:
    rows = [
        text if strand == "+" else reverse_complement(text, id)
        for id, text in zip(ids, texts, strict=True)
        for strand in strands
    ]
    return [id for id in ids for _ in strands], rows


def _schemes(scoring: Scoring | None, dna: bool) -> tuple[Scoring, Scoring]:
    """The scheme that the hits report, and the one that finds them."""
    if scoring is None and dna:
        scoring = Scoring(2, -3, -2, gap_open=-5)
    elif scoring is None:
        scoring = Scoring.from_matrix(BundledName("BLOSUM62"), gap=-1, gap_open=-11)
    if scheme_of(scoring).scoring.case_sensitive:
        raise OptionError("a search ignores case: give a scheme that is not case_sensitive")
    if scheme_of(scoring).protein and dna:
        raise OptionError(
            f"{scoring.name} is a protein matrix, but this is DNA: leave it out, or set alphabet"
        )
    return scoring, _for_dna(scoring) if dna and scoring.name is None else scoring


def _is_dna(alphabet: AlphabetName, queries: list[str], first: Chunk) -> bool:
    """A short peptide can look like DNA by chance, so the database decides."""
    samples = ["".join(text[:200] for text in texts[:500]) for texts in (queries, first.texts)]
    dna = is_dna(samples[1:] if samples[1] else samples, alphabet)
    if alphabet == "auto" and len(samples[0]) >= 30 and is_dna(samples[:1]) != dna:
        kinds = ("protein", "DNA") if dna else ("DNA", "protein")
        raise InputError(
            f"the queries look like {kinds[0]}, and the database like {kinds[1]}: "
            "translate the DNA, or set --alphabet (alphabet in Python)"
        )
    return dna


def _for_dna(scoring: Scoring) -> Scoring:
    """Match and mismatch as a matrix in which N matches nothing: runs of N are no hits."""
    letters = "ACGTNRYSWKMBDHVX"
    rows = (
        [a, *(scoring.match if a == b in "ACGT" else scoring.mismatch for b in letters)]
        for a in letters
    )
    stream = io.StringIO("\n".join(" ".join(map(str, row)) for row in (letters, *rows)))
    stream.name = "the DNA alphabet"
    return Scoring.from_matrix(stream, gap=scoring.gap, gap_open=scoring.gap_open)


def _search_chunk(
    task: Task, way: Method, chunk: Chunk, cutoffs: Cutoffs, meter: Meter | None
) -> list[Found]:
    return way(
        task, chunk.pool(task.planner.request.scheme.alphabet, task.dna), cutoffs, meter or SILENT
    )


def _hits(
    task: Task,
    way: Method,
    chunks: Iterable[Chunk],
    ranking: Ranking,
    executor: Executor,
    meter: Meter,
) -> Iterator[Hit]:
    letters = sum(map(len, task.texts))

    def jobs() -> Iterator[tuple[object, ...]]:
        for chunk in chunks:
            if chunk.letters and letters:
                yield functools.partial(
                    _search_chunk,
                    task,
                    way,
                    chunk,
                    ranking.admit(chunk),
                    meter if executor is None else None,
                )

    for found in ordered_results(executor, jobs()):
        chunk_letters = ranking.add(found)
        meter.advance(0 if executor is None else chunk_letters * letters)
    meter.finish()
    yield from ranking.hits()
