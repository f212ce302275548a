"""Which job some inputs call for, and which of them is the reference. Both doors ask here.

The first input is the reference, unless another is plainly the map.
"""

import itertools
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

from neoalign.comparison.placement.quality import scores_of
from neoalign.comparison.recommending import is_large
from neoalign.comparison.results import MOST_LISTED_READS
from neoalign.core.features import Annotated
from neoalign.core.nucleotides import is_dna, kind_of
from neoalign.core.record import Record
from neoalign.core.short import is_degenerate_primer, is_primer_sized, is_surely_dna
from neoalign.support.errors import InputError, plain

JUDGED = 2000
"""So many records of an input are enough to tell. That is five plates of 384 wells."""
SEARCH_EVALUE = 0.001
"""Only hits that are hardly ever chance are shown to someone who has chosen nothing."""
_SHORT_SEARCH_EVALUE = 0.05
"""A few codons cannot prove more, even if all of them match."""
_FEW_CODONS = 45
_THREE_CODONS = 9
"""Beside a protein, so many letters that are all bases are taken for DNA."""

_ENDINGS = re.compile(r"\.[A-Za-z]\w{0,6}(\.(gz|bz2|xz|zst))?$")
_SAMPLED_RECORDS = 20
_SAMPLED_LETTERS = 2000
"""Of each record, to tell DNA from protein."""
_TEMPLATE_TO_PRIMER = 10
"""A short sequence is taken for a primer beside one that is over so many times as long."""
_MAP_TO_PIECE = 2
"""Several sequences are taken for pieces of one that is over so many times as long as each."""
_CLONE_TO_MAP = 4
"""No clone is so many times as long as its map, even as a trimer: that is a gene in a genome."""
_LONGEST_PLAIN_PRIMER = 60
"""The mapper is made for longer sequences."""
_MOST_PRIMERS = 1000
"""A file of so many short sequences holds reads."""


class Input(NamedTuple):
    """A file, a folder or a pasted text."""

    word: str
    """What a command calls it. It is empty if no argument can name it."""
    head: Sequence[Record]
    """Its first records, or all of them. There is one at least."""
    rest: Iterable[Record] = ()


class Job(NamedTuple):
    kind: Literal["compare", "msa", "search"]
    reason: str
    """For `compare` it only tells of what a user may not expect, such as another reference."""
    references: list[Input]
    """A search's database. A family has none."""
    queries: list[Input]
    translate: Literal["query", "database"] | None = None


def records_in(inputs: Sequence[Input]) -> Iterator[Record]:
    for each in inputs:
        yield from each.head
        yield from each.rest


def words_of(inputs: Sequence[Input]) -> list[str]:
    return [each.word for each in inputs]


def heads_of(inputs: Sequence[Input]) -> Iterator[Record]:
    return itertools.chain.from_iterable(each.head for each in inputs)


def _longest(inputs: Sequence[Input]) -> int:
    return max(map(len, heads_of(inputs)))


def is_read(record: Record) -> bool:
    return bool(record.quality or record.trace) and not record.circular


def _has_empty_qualities(record: Record) -> bool:
    """A trace that has none is judged by its peaks instead."""
    return bool(record.quality) and not record.trace and scores_of(record.quality) is None


def _is_map(given: Input) -> bool:
    return isinstance(given.head[0], Annotated) and not is_read(given.head[0])


def _sample(inputs: Sequence[Input]) -> str:
    records = itertools.islice(heads_of(inputs), _SAMPLED_RECORDS)
    return "".join(each.sequence[:_SAMPLED_LETTERS] for each in records)


def _are_pieces_of(others: Sequence[Input], whole: Input) -> bool:
    records = list(heads_of(others))
    length = _longest([whole])
    if len(records) > 1:
        return len(whole.head) == 1 and _MAP_TO_PIECE * _longest(others) < length
    text = records[0].sequence
    if is_degenerate_primer(text):
        return len(text) < length
    return is_primer_sized(text) and _TEMPLATE_TO_PRIMER * len(text) < length


def _plain_map(inputs: Sequence[Input]) -> Input | None:
    """The input that is the reference wherever it stands, if one is."""
    texts = [each for each in inputs if not is_read(each.head[0])]
    if not texts or not is_dna([_sample(inputs)]):
        return None
    longest = max(texts, key=lambda each: _longest([each]))
    maps = [each for each in texts if _is_map(each)]
    if maps and _CLONE_TO_MAP * _longest(maps[:1]) > _longest([longest]):
        return maps[0]
    if len(texts) == 1:  # beside reads; but a primer is looked for in a read that comes first
        is_primer = is_primer_sized(longest.head[0].sequence) and len(inputs[0].head) == 1
        return None if is_primer and len(inputs) == 2 else longest
    if _are_pieces_of([each for each in texts if each is not longest], longest):
        return longest
    return texts[0] if len(texts) < len(inputs) else None


def _taken_apart(given: Input) -> list[Input]:
    """One input for each of a pair, or for the one map that lies among reads."""
    if len(given.head) == 2:
        return [Input(f"{given.word}:{k}", [each]) for k, each in enumerate(given.head, 1)]
    texts = [each for each in given.head if not is_read(each)]
    if len(texts) != 1 or len(given.head) == 1:
        return [given]
    return [Input("", texts), Input("", [each for each in given.head if is_read(each)], given.rest)]


def _is_dna_beside_protein(dna: str, protein: str) -> bool:
    if kind_of(protein) != "protein":
        return False
    is_all_bases = len(dna) >= _THREE_CODONS and not dna.strip("ACGTUacgtu")
    return is_surely_dna(dna) or (is_all_bases and dna.upper() not in protein.upper())


def _job_against(reference: Input, queries: list[Input], reason: str) -> Job:
    first, second = _sample([reference]), _sample(queries)
    translated = "DNA and protein, so a translated search"
    if _is_dna_beside_protein(first, second):
        return Job("search", translated, [reference], queries, "database")
    if _is_dna_beside_protein(second, first):
        return Job("search", translated, [reference], queries, "query")
    is_pair = len(reference.head) == len(queries) == len(queries[0].head) == 1
    if is_pair or is_dna([first, second]):
        return Job("compare", reason, [reference], queries)
    return Job("search", "several proteins, so a search of the first input", [reference], queries)


def _other_maps(reference: Input, queries: Sequence[Input]) -> list[Input]:
    """The inputs that are as much like a map as the reference is, if some others are not."""
    if any(is_read(each.head[0]) for each in queries):
        return [each for each in queries if _is_map(each) or _is_one_text(each)]
    maps = list(filter(_is_map, queries)) if _is_map(reference) else []
    return maps if len(maps) < len(queries) else []


def _is_one_text(given: Input) -> bool:
    first = given.head[0]
    return len(given.head) == 1 and not is_read(first) and not is_primer_sized(first.sequence)


def with_best_match(job: Job, best_match: bool) -> Job:
    """Further maps join the reference; or without `best_match`, the reason tells of them."""
    others = _other_maps(job.references[0], job.queries) if job.kind == "compare" else []
    if not others:
        return job
    if best_match:
        queries = [each for each in job.queries if not any(each is other for other in others)]
        return job._replace(reason="", references=job.references + others, queries=queries)
    remark = (
        f"{plain(others[0].head[0].id)} is judged as a sample: if it is another construct's map, "
        "add --best-match"
    )
    return job._replace(reason="; ".join(filter(None, [job.reason, remark])))


def job_for(inputs: Sequence[Input], first_is_reference: bool = True) -> Job:
    """Without `first_is_reference`, three or more sequences with no plain map are a family."""
    records = list(itertools.islice(heads_of(inputs), 3))
    if len(records) == 1:
        raise InputError(
            f"{plain(records[0].id)} is the only sequence: give another to align it with"
        )
    inputs = _taken_apart(inputs[0]) if len(inputs) == 1 else inputs
    reference = _plain_map(inputs) if len(inputs) > 1 else None
    if reference is None and len(records) > 2 and (len(inputs) == 1 or not first_is_reference):
        given = "traces and no map" if records[0].trace else "several sequences"
        return Job("msa", f"{given}, so a multiple alignment", [], list(inputs))
    reference = reference or inputs[0]
    is_first = reference is inputs[0] and bool(reference.word)
    queries = [each for each in inputs if each is not reference]
    name = plain(reference.head[0].id)
    reason = "" if is_first else f"{name} is taken as the reference"
    if len(records) > 2 and is_read(reference.head[0]):
        reason = f"there is no map, so the read {name} is the reference, with N for its poor bases"
    if any(map(_has_empty_qualities, itertools.islice(heads_of(queries), _SAMPLED_RECORDS))):
        remark = "qualities that are all 0 say nothing, so poor bases cannot be told from good"
        reason = f"{reason}; {remark}" if reason else remark
    return _job_against(reference, queries, reason)


def _is_from_a_run(record: Record) -> bool:
    is_long = len(record) > _LONGEST_PLAIN_PRIMER and not is_degenerate_primer(record.sequence)
    return not record.trace and not record.circular and (is_read(record) or is_long)


def are_runs_of_reads(job: Job) -> bool:
    """Whether each file of queries has several reads, and no traces or primers."""
    are_several = all(len(each.head) > 1 for each in job.queries)
    return are_several and all(map(_is_from_a_run, heads_of(job.queries)))


def are_reads_without_a_map(job: Job) -> bool:
    """Whether there are three or more, of which the first stands in for the reference."""
    head = list(itertools.islice(heads_of(job.references + job.queries), 3))
    return bool(job.references) and len(head) == 3 and all(map(is_read, head))


def are_samples_by_file(job: Job) -> bool:
    """Whether each file has so many reads that it is likelier to be one sample than a plate."""
    are_many = all(len(each.head) > MOST_LISTED_READS for each in job.queries)
    is_dna_job = is_dna([_sample(job.references), _sample(job.queries)])
    return are_many and is_dna_job and are_runs_of_reads(job)


def _stem(name: str) -> str:
    return _ENDINGS.sub("", name) or name


def _short_name(given: Input, file_name: str) -> str:
    if given.word not in ("", "-") and not given.word.startswith("asis:"):
        return _stem(file_name)
    return given.head[0].id if len(given.head) == 1 else "reads"


def sample_names(inputs: Sequence[Input]) -> list[str]:
    """Of files and folders. Those that would be alike keep their endings, then their paths."""
    paths = [each.word for each in inputs]
    endings = [os.path.basename(os.path.abspath(path)) for path in paths]
    names = list(map(_short_name, inputs, endings))
    numbered = [f"{name}_{number}" for number, name in enumerate(names, 1)]
    for longer in (endings, paths, numbered):
        counts = Counter(names)
        names = [
            own if counts[own] == 1 else other for own, other in zip(names, longer, strict=True)
        ]
    return names


def is_a_mapping_run(job: Job) -> bool:
    """Whether the queries are one file of reads or a genome, from which a program expects SAM."""
    references, queries = job.references[0].head, job.queries[0].head
    if len(job.queries) > 1 or any(each.trace for each in queries):
        return False
    if len(references) == len(queries) == 1:
        is_dna_pair = is_dna([references[0].sequence, queries[0].sequence])
        return is_dna_pair and is_large(len(references[0]), len(queries[0]))
    are_short = all(is_primer_sized(each.sequence) for each in queries)
    return not are_short or is_read(queries[0]) or len(queries) >= _MOST_PRIMERS


def search_options(job: Job) -> dict[str, Any]:
    """Keywords for `search`, so that it runs what has been announced."""
    sides = {"query": job.queries, "database": job.references}
    is_short = job.translate is not None and _longest(sides[job.translate]) <= _FEW_CODONS
    evalue = _SHORT_SEARCH_EVALUE if is_short else SEARCH_EVALUE
    return {"evalue": evalue, "translate": job.translate}


def search_command(job: Job) -> list[str]:
    """The name and the options of the command that runs the same search."""
    command = ["search", "--evalue", str(search_options(job)["evalue"])]
    return [*command, "--translate", job.translate] if job.translate else command
