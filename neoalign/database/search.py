"""`search`: checks its arguments, hands out the chunks, and ranks what they give."""

import functools
import inspect
import itertools
import math
from collections.abc import Generator, Iterable, Iterator
from typing import Literal

import numpy as np

from neoalign.core.alignment import STRANDS, Strands
from neoalign.core.nucleotides import AlphabetName
from neoalign.core.pool import Pool
from neoalign.core.record import Record, SequenceLike, each_record
from neoalign.core.scoring import Scoring, with_wildcards
from neoalign.core.translation import checked_code
from neoalign.database.chunks import Chunk, Database, chunks_of
from neoalign.database.exact import exact
from neoalign.database.hits import Hit
from neoalign.database.masking import masked
from neoalign.database.preparing import (
    CODON,
    Program,
    Translate,
    exact_rows,
    program_for,
    rows_of,
    search_scoring,
    tolerance_of,
)
from neoalign.database.ranking import Ranking
from neoalign.database.rating import rated
from neoalign.database.seeded import polished, seeded
from neoalign.database.sifting import ROUNDING_ERROR, sifted, still_wanted
from neoalign.database.sites.tolerance import Tolerance
from neoalign.database.statistics import statistics_of
from neoalign.database.task import ChunkResult, Cutoffs, Found, Standing, Task
from neoalign.routes.planner import planner_for
from neoalign.routes.request import Request
from neoalign.support.arrays import Array
from neoalign.support.errors import OptionError
from neoalign.support.executors import Executor, checked_executor, ordered_results
from neoalign.support.limits import MAX_CELLS
from neoalign.support.options import choice, real_number, share, whole_number, yes_or_no
from neoalign.support.progress import SILENT, Meter, Progress

Method = Literal["auto", "exact", "seeded", "fast"]
_WORD_SIZES = range(4, 65)
_LARGEST_EVALUE = 1e300
"""An infinite limit is lowered to this, so that its logarithm is finite."""


class _Default(int):
    """A number that the caller has not chosen."""


DEFAULT_MAX_HITS = _Default(500)


def search(
    queries: SequenceLike | Iterable[SequenceLike],
    database: Database | Iterable[SequenceLike],
    scoring: Scoring | None = None,
    *,
    method: Method = "auto",
    evalue: float = 10,
    max_hits: int | None = DEFAULT_MAX_HITS,
    alphabet: AlphabetName = "auto",
    strand: Strands = "both",
    word_size: int = 11,
    mask: bool = False,
    translate: Translate | None = None,
    genetic_code: int = 1,
    composition: bool = True,
    max_hsps: int | None = None,
    min_identity: float = 0,
    min_coverage: float = 0,
    cull: int | None = None,
    max_edits: int | None = None,
    max_mismatches: int | None = None,
    circular: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> "Search":
    """An iterator of each query's hits in turn, by falling score and then by place in the database.

    E-values need the database's size, so the first hit comes when all of it has been read.

    Args:
        database: a `Database`, or any iterable of records, which is read once, in chunks.
        scoring: by default the preset `"blastp"` for proteins, and `"blastn"` for DNA.
        method: `"exact"`, the default for protein against protein and for primers, gives the best
            alignment with every record and strand, and every site of DNA of up to 100 bases.
            `"seeded"`, the default otherwise, is a heuristic: it is quicker and gives several hits
            to a record, but it can miss some. `"fast"` is for many protein or translated queries,
            and misses more of the weak hits; for DNA against DNA it is `"seeded"`.
        max_hits: keep each query's best N, after everything else; None keeps all.
        strand: which strands of a DNA query to search with.
        word_size: the length of a DNA seed, from 4 to 64.
        mask: let no hit start from a query's stretches of low complexity.
        translate: `"query"`, `"database"` or `"both"`, in six frames. By default DNA is translated
            just if the other side is protein.
        genetic_code: NCBI's number for it.
        composition: correct proteins' E-values for their letters' frequencies.
        max_hsps: the most hits of a query to one record, or 0 for all, shifted repeats too.
        min_identity: the least share of a hit's columns that are identities, from 0 to 1.
        min_coverage: the least share of the query that a hit spans, from 0 to 1.
        cull: drop a hit if so many better ones each cover more than half of its stretch of the
            query. Each gene of a contig then keeps its best hits.
        max_edits: list every site at which the whole of a DNA query lies with at most so many
            mismatches and gap letters. IUPAC codes in the query match their bases. `method`,
            `evalue`, `mask` and the default `max_hits` then have no effect.
        max_mismatches: the same without gaps.
        circular: take every record for a circle, as one is whose file says so. A site may then
            cross its origin, and ends past its length.
        executor: a `concurrent.futures.Executor` or a Dask `Client` to search the chunks on.
    """
    choice("method", method, ("auto", "exact", "seeded", "fast"))
    evalue = _checked_evalue(evalue)
    word_size = _checked_word_size(word_size)
    strands = STRANDS[choice("strand", strand, tuple(STRANDS))]
    genetic_code = checked_code(genetic_code)
    tolerance = tolerance_of(max_edits, max_mismatches)
    if tolerance:
        method, evalue, mask = "exact", math.inf, False
        max_hits = None if max_hits is DEFAULT_MAX_HITS else max_hits
    max_hits = _count_or_none("max_hits", max_hits)
    cull = _count_or_none("cull", cull)
    if checked_executor(executor) is not None and threads is None:
        threads = 1

    records = list(each_record(queries, "query", "queries"))
    chunks = chunks_of(database)
    first = next(chunks, Chunk([], [], [], []))
    program = program_for([each.sequence for each in records], first.texts, alphabet, translate)
    scoring = search_scoring(scoring, program.dna)
    if tolerance:
        _check_site_search(tolerance, program, records, first.letters)
        scoring = with_wildcards(scoring)
    request = Request.checked(scoring, mode="local", threads=threads, max_cells=MAX_CELLS)
    orientations, rows = rows_of(records, program, strands, genetic_code)
    ids = [each.id for each in records for _ in orientations]
    _ = Pool(ids, rows, request.scheme.alphabet).codes  # A bad letter is an error now.
    task = Task(
        planner=planner_for(request._replace(doubts_letters=False)),
        statistics=statistics_of(scoring, program.dna),
        ids=ids,
        texts=rows,
        masked=[masked(text, program.dna) for text in rows] if yes_or_no("mask", mask) else rows,
        tolerance=tolerance,
        exact=exact_rows(records, rows, method, program, word_size),
        fast=method == "fast" and not program.dna,
        strands=tuple(each.strand for each in orientations),
        dna=program.dna,
        circular=yes_or_no("circular", circular),
        genetic_code=genetic_code if program.translates_database else None,
        word_size=word_size,
        composition=yes_or_no("composition", composition),
        max_hits=None if cull else max_hits,
        cull=cull,
        max_hsps=_count_or_none("max_hsps", max_hsps, least=0),
        min_identity=share("min_identity", min_identity),
        least_spans=_least_spans(records, program, min_coverage).repeat(len(orientations)),
    )
    meter = Meter(progress, _cell_count(task, database))
    ranking = Ranking(task, records, orientations, min(evalue, _LARGEST_EVALUE), max_hits)
    found = _by_query(task, records, itertools.chain([first], chunks), ranking, executor, meter)
    return Search(program, task, ranking, evalue, found)


def _checked_evalue(given: float) -> float:
    evalue = real_number("evalue", given)
    if evalue == 0:
        raise OptionError("evalue is 0: give a number above 0, such as 1e-3")
    return evalue


def _checked_word_size(given: int) -> int:
    word_size = whole_number("word_size", given)
    if word_size not in _WORD_SIZES:
        raise OptionError(f"word_size is {word_size}: give a number from 4 to 64")
    return word_size


def _check_site_search(
    tolerance: Tolerance, program: Program, queries: list[Record], letters: int
) -> None:
    from neoalign.database.sites.chance import check_patterns

    if not program.dna:
        raise OptionError(
            f"{tolerance.option} finds DNA in DNA, but this search is of proteins: leave it out"
        )
    check_patterns(queries, tolerance, letters)


def _count_or_none(option: str, value: int | None, least: int = 1) -> int | None:
    return None if value is None else whole_number(option, value, least)


def _least_spans(queries: list[Record], program: Program, min_coverage: float) -> Array:
    """For each query, how many letters of one of its rows a hit must cover."""
    spans = np.array([len(each) for each in queries]) * share("min_coverage", min_coverage)
    if program.translates_query:
        spans = spans / CODON
    return np.ceil(spans - ROUNDING_ERROR)


def _cell_count(task: Task, database: Database | Iterable[SequenceLike]) -> int:
    """The measure of the whole search's progress, or 0 for a stream, whose size is not known."""
    if not isinstance(database, Database):
        return 0
    return database.letters * task.cells_a_letter


class Search(Iterator[Hit]):
    """The hits. To the formats it also gives them query by query, those with none too."""

    def __init__(
        self,
        program: Program,
        task: Task,
        ranking: Ranking,
        evalue: float,
        by_query: Generator[tuple[Record, list[Hit]], None, None],
    ) -> None:
        self.program = program
        self.task = task
        self.ranking = ranking
        self.evalue = evalue
        self.by_query = by_query
        self._hits = (hit for _, hits in by_query for hit in hits)

    @property
    def is_unread(self) -> bool:
        return inspect.getgeneratorstate(self.by_query) == inspect.GEN_CREATED

    def __next__(self) -> Hit:
        return next(self._hits)

    def close(self) -> None:
        self._hits.close()


def _paths_in(
    task: Task,
    chunk: Chunk,
    pools: tuple[Pool, Pool],
    cutoffs: Cutoffs,
    standing: Standing,
    meter: Meter,
) -> Iterator[list[Found]]:
    """Those of each method that some rows go by. A short search imports no other."""
    subjects, queries = pools
    if not len(subjects.codes):
        return
    circles = range(len(subjects)) if task.circular else chunk.circles
    exact_rows = np.flatnonzero(task.exact & (queries.lengths > 0))
    if task.tolerance:
        from neoalign.database.sites.hits import whole_site_hits

        yield whole_site_hits(task, subjects, circles, exact_rows, meter)
        return

    is_primer: Array = np.fromiter(map(task.gets_every_site, exact_rows.tolist()), np.bool_)
    if len(rows := exact_rows[is_primer]):
        from neoalign.database.sites.hits import local_site_hits

        yield local_site_hits(task, subjects, circles, rows, cutoffs, standing, meter)
    if len(rows := exact_rows[~is_primer]):
        yield exact(task, subjects, queries, rows, cutoffs, meter)
    if len(rows := np.flatnonzero(~task.exact)):
        if task.fast:
            from neoalign.database.fast import fast

            yield fast(task, subjects, queries, rows, cutoffs, meter)
        else:
            yield seeded(task, subjects, queries, rows, cutoffs, meter, standing)


def _search_chunk(
    task: Task, chunk: Chunk, cutoffs: Cutoffs, standing: Standing, meter: Meter | None
) -> ChunkResult:
    """One job, which may run on a worker."""
    meter = meter or SILENT
    alphabet = task.planner.request.scheme.alphabet
    subjects = chunk.subjects(alphabet, task.genetic_code)
    queries = Pool(task.ids, task.texts, alphabet)

    by_method = _paths_in(task, chunk, (subjects, queries), cutoffs, standing, meter)
    found = list(itertools.chain.from_iterable(by_method))
    found = still_wanted(task, standing, found)
    found = rated(task, subjects, queries, found)
    if task.min_identity:  # where the gaps lie can change it
        found = sifted(task, polished(task, subjects, found, meter))
    else:
        found = polished(task, subjects, sifted(task, found), meter)

    translations = {}
    if task.translates_database:
        translations = {each.subject: subjects.texts[each.subject] for each in found}
    return ChunkResult(found, translations)


def _by_query(
    task: Task,
    queries: list[Record],
    chunks: Iterable[Chunk],
    ranking: Ranking,
    executor: Executor | None,
    meter: Meter,
) -> Generator[tuple[Record, list[Hit]], None, None]:
    """Search every chunk, and then give each query with its hits."""
    query_letters = sum(map(len, task.texts))
    if not query_letters:
        chunks = ()
    # A worker cannot reach the meter, so there a chunk counts when it comes back.
    job_meter = meter if executor is None else None
    jobs = (
        functools.partial(
            _search_chunk, task, chunk, ranking.admit(chunk), ranking.standing(), job_meter
        )
        for chunk in chunks
        if chunk.letters
    )
    for result in ordered_results(executor, jobs):
        chunk_letters = ranking.add(result)
        meter.advance(0 if executor is None else chunk_letters * query_letters)
    meter.finish()
    for number, query in enumerate(queries):
        yield query, ranking.hits(number)
