"""`search`: checks its arguments, hands out the chunks, and ranks what they give."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np

from neoalign.core.alignment import STRANDS, Strands
from neoalign.core.nucleotides import AlphabetName
from neoalign.core.pool import Pool
from neoalign.core.record import Record, SequenceLike, each_record
from neoalign.core.scoring import Scoring
from neoalign.core.translation import checked_code
from neoalign.database.chunks import Chunk, Database, chunks_of
from neoalign.database.exact import exact
from neoalign.database.hits import Hit
from neoalign.database.masking import masked
from neoalign.database.preparing import (
    Program,
    Translate,
    exact_rows,
    program_for,
    rows_of,
    search_scoring,
)
from neoalign.database.ranking import Ranking
from neoalign.database.seeded import polished, seeded
from neoalign.database.sifting import rated, sifted
from neoalign.database.statistics import statistics_of
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.routes.planner import planner_for
from neoalign.routes.request import Request
from neoalign.support.errors import OptionError
from neoalign.support.executors import Executor, checked_executor, ordered_results
from neoalign.support.limits import MAX_CELLS
from neoalign.support.options import choice, real_number, share, whole_number, yes_or_no
from neoalign.support.progress import SILENT, Meter, Progress

Method = Literal["auto", "exact", "seeded"]
_WORD_SIZES = range(4, 16)


def search(
    queries: SequenceLike | Iterable[SequenceLike],
    database: Database | Iterable[SequenceLike],
    scoring: Scoring | None = None,
    *,
    method: Method = "auto",
    evalue: float = 10,
    max_hits: int | None = 500,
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
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> "Search":
    """An iterator of each query's hits in turn, by falling score and then by place in the database.

    E-values need the database's size, so the first hit comes when all of it has been read.

    Args:
        database: a `Database`, or any iterable of records, which is read once, in chunks.
        scoring: by default the preset `"blastp"` for proteins, and `"blastn"` for DNA.
        method: `"exact"`, the default for protein against protein, gives the best alignment with
            every record and strand. `"seeded"`, the default otherwise, is a heuristic: it is
            quicker and gives several hits to a record, but it can miss some.
        max_hits: keep each query's best N, after everything else; None keeps all.
        strand: which strands of a DNA query to search with.
        word_size: the length of a DNA seed, from 4 to 15.
        mask: let no hit start from a query's stretches of low complexity.
        translate: `"query"`, `"database"` or `"both"`, in six frames. By default DNA is translated
            just if the other side is protein.
        genetic_code: NCBI's number for it.
        composition: correct proteins' E-values for their letters' frequencies.
        max_hsps: the most hits of a query to one record, or 0 for all, shifted repeats too.
        min_identity: the least share of a hit's columns that are identities, from 0 to 1.
        min_coverage: the least share of the query that a hit spans, from 0 to 1.
        executor: a `concurrent.futures.Executor` or a Dask `Client` to search the chunks on.
    """
    choice("method", method, ("auto", "exact", "seeded"))
    if (evalue := real_number("evalue", evalue)) == 0:
        raise OptionError("evalue is 0: give a number above 0, such as 1e-3")
    if (word_size := whole_number("word_size", word_size)) not in _WORD_SIZES:
        raise OptionError(f"word_size is {word_size}: give a number from 4 to 15")
    strands, genetic_code = (
        STRANDS[choice("strand", strand, tuple(STRANDS))],
        checked_code(genetic_code),
    )
    if checked_executor(executor) is not None and threads is None:
        threads = 1

    records, chunks = list(each_record(queries, "query", "queries")), chunks_of(database)
    first = next(chunks, Chunk([], [], []))
    program = program_for([each.sequence for each in records], first.texts, alphabet, translate)
    scoring = search_scoring(scoring, program.dna)
    request = Request.checked(scoring, mode="local", threads=threads, max_cells=MAX_CELLS)
    turns, rows = rows_of(records, program, strands, genetic_code)
    ids, lengths = (
        [each.id for each in records for _ in turns],
        np.repeat([len(each) for each in records], len(turns)),
    )
    request.scheme.alphabet.encode_all(
        rows, ids, Pool(ids, rows, request.scheme.alphabet).starts
    )  # a bad letter is an error now
    task = Task(
        planner=planner_for(request._replace(doubts_letters=False)),
        statistics=statistics_of(scoring, program.dna),
        ids=ids,
        texts=rows,
        masked=[masked(text, program.dna) for text in rows] if yes_or_no("mask", mask) else rows,
        exact=exact_rows(rows, method, program, word_size),
        rows_a_query=len(turns),
        dna=program.dna,
        genetic_code=genetic_code if program.translates_database else None,
        word_size=word_size,
        composition=yes_or_no("composition", composition),
        max_hits=None if max_hits is None else whole_number("max_hits", max_hits),
        max_hsps=None if max_hsps is None else whole_number("max_hsps", max_hsps, 0),
        min_identity=share("min_identity", min_identity),
        least_spans=np.ceil(
            lengths * share("min_coverage", min_coverage) / (3 if program.translates_query else 1)
            - 1e-9
        ),
    )
    work = sum(map(len, rows)) * (2 if program.translates_database else 1)
    meter = Meter(progress, database.letters * work if isinstance(database, Database) else 0)
    ranking = Ranking(task, records, turns, min(evalue, 1e300))
    found = _by_query(task, records, itertools.chain([first], chunks), ranking, executor, meter)
    return Search(program, task, ranking, evalue, found)


class Search(Iterator[Hit]):
    """The hits. To the formats it also gives them query by query, those with none too."""

    def __init__(
        self,
        program: Program,
        task: Task,
        ranking: Ranking,
        evalue: float,
        by_query: Iterator[tuple[Record, list[Hit]]],
    ) -> None:
        self.program, self.task, self.ranking, self.evalue, self.by_query = (
            program,
            task,
            ranking,
            evalue,
            by_query,
        )
        self._hits = (hit for _, hits in by_query for hit in hits)

    def __next__(self) -> Hit:
        return next(self._hits)

    def close(self) -> None:
        self._hits.close()


def _search_chunk(
    task: Task, chunk: Chunk, cutoffs: Cutoffs, meter: Meter | None
) -> tuple[list[Found], dict[int, str]]:
    """The paths by query and by rank, and the frames that they lie in if those are translated."""
    alphabet, meter, found = task.planner.request.scheme.alphabet, meter or SILENT, list[Found]()
    subjects, queries = (
        chunk.subjects(alphabet, task.genetic_code),
        Pool(task.ids, task.texts, alphabet),
    )
    for method, rows in (
        (exact, np.flatnonzero(task.exact)),
        (seeded, np.flatnonzero(~task.exact)),
    ):
        if len(rows) and len(subjects.codes):
            found += method(task, subjects, queries, rows, cutoffs, meter)
    found = polished(task, subjects, sifted(task, rated(task, subjects, queries, found)), meter)
    return found, {
        each.subject: subjects.texts[each.subject] for each in found if task.genetic_code
    }


def _by_query(
    task: Task,
    queries: list[Record],
    chunks: Iterable[Chunk],
    ranking: Ranking,
    executor: Executor | None,
    meter: Meter,
) -> Iterator[tuple[Record, list[Hit]]]:
    letters, watcher = sum(map(len, task.texts)), meter if executor is None else None
    jobs = (
        functools.partial(_search_chunk, task, chunk, ranking.admit(chunk), watcher)
        for chunk in (chunks if letters else ())
        if chunk.letters
    )
    for found, texts in ordered_results(executor, jobs):
        chunk_letters = ranking.add(found, texts)
        meter.advance(0 if executor is None else chunk_letters * letters)
    meter.finish()
    for number, query in enumerate(queries):
        yield query, ranking.hits(number)
