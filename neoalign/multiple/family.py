"""`align_multiple`: check a family, choose a method, and spell out the rows."""

from collections.abc import Iterable
from typing import Literal, get_args

import numpy as np

from neoalign.core.nucleotides import AlphabetName, is_dna, kind_of, reverse_complement
from neoalign.core.record import Record, SequenceLike, collection, each_record
from neoalign.core.scoring import Scoring
from neoalign.multiple import accurate, fast, star
from neoalign.multiple.model import encoded
from neoalign.multiple.progressive import check_size
from neoalign.multiple.result import GAP, MultipleAlignment
from neoalign.multiple.strands import on_other_strand
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain, warn
from neoalign.support.options import choice, yes_or_no
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import thread_count

Method = Literal["auto", "accurate", "fast", "star"]
METHODS: tuple[Method, ...] = get_args(Method)

MOST_SEQUENCES, _LONGEST, _MOST_LETTERS = 200_000, 1_000_000, 200_000_000
_LIMITS = {
    "auto": (200, 5000, 80_000),
    "accurate": (500, 10_000, 200_000),
    "star": (5000, _LONGEST, 2_000_000),
}
"""Sequences, letters in one, and letters in all. Past its own, `auto` takes the fast method."""


def _checked(sequences: Iterable[SequenceLike]) -> list[Record]:
    records, letters = list[Record](), 0
    for record in each_record(collection(sequences, "sequences"), "", "sequences"):
        records.append(record)
        letters += len(record)
        if len(record) > _LONGEST:
            raise InputError(
                f"{plain(record.id)} has {len(record):,} letters, over the limit of {_LONGEST:,}"
                ": align a region, or compare genomes with 'neoalign map'"
            )
        if len(records) > MOST_SEQUENCES or letters > _MOST_LETTERS:
            raise InputError(
                f"the family passes the limit of {MOST_SEQUENCES:,} sequences or {_MOST_LETTERS:,} "
                f"letters at {plain(record.id)}: align a part of it"
            )
        if (gap := record.sequence.find("-")) >= 0:
            raise InputError(
                f"{plain(record.id)}, position {gap + 1}: '-' is a gap: remove the gaps first"
            )
    if not records:
        raise InputError("there are no sequences to align: give some")
    return records


def _method(asked: Method, records: list[Record]) -> Method:
    lengths, limits = list(map(len, records)), _LIMITS.get(asked, ())
    sizes = len(lengths), max(lengths), sum(lengths)
    for size, limit, what in zip(
        sizes, limits, ("sequences", "letters in a sequence", "letters in all"), strict=False
    ):
        if size > limit and asked == "auto":
            return "fast"
        if size > limit:
            raise InputError(
                f"the {asked} method takes up to {limit:,} {what}, not {size:,}: choose fast"
            )
    return "accurate" if asked == "auto" else asked


def _on_one_strand(records: list[Record], adjust: bool) -> list[Record]:
    if not (turned := on_other_strand([each.sequence for each in records])):
        return records
    names = ", ".join(plain(records[k].id) for k in turned[:10])
    names += f" and {len(turned) - 10:,} more" * (len(turned) > 10)
    if not adjust:
        warn(f"on the other strand: {names}: add --adjust-strand (adjust_strand=True in Python)")
        return records
    for k in turned:
        id, text, description = records[k].id, records[k].sequence, records[k].description
        records[k] = Record(
            id, f"{description} (reverse complement)".lstrip(), reverse_complement(text, id)
        )
    return records


def _rows(records: list[Record], columns: list[Array]) -> Iterable[str]:
    width = 1 + max((int(each[-1]) for each in columns if len(each)), default=-1)
    check_size(len(records), width)
    for record, places in zip(records, columns, strict=True):
        row = np.full(width, GAP, np.uint8)
        row[places] = np.frombuffer(record.sequence.encode(), np.uint8)
        yield row.tobytes().decode()


def align_multiple(
    sequences: Iterable[SequenceLike],
    scoring: Scoring | None = None,
    *,
    method: Method = "auto",
    adjust_strand: bool = False,
    alphabet: AlphabetName = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> MultipleAlignment:
    """Align a family of proteins, DNA or RNA. Every method is a heuristic.

    Args:
        scoring: takes the place of the fitted scores. `"star"` follows it exactly.
        method: `"accurate"`, `"fast"` or `"star"`. `"auto"` is the first for up to 200 sequences,
            5,000 letters in one and 80,000 in all, and else the second.
        adjust_strand: turn DNA that runs against most of the family, and say so in its
            description. Otherwise it gets a warning.

    >>> align_multiple(["MKWCHEDFYP", "MKWCEDFYP", "mkwchedfy"]).rows
    ('MKWCHEDFYP', 'MKWC-EDFYP', 'mkwchedfy-')
    """
    choice("method", method, METHODS), yes_or_no("adjust_strand", adjust_strand)
    threads, meter, records = thread_count(threads), Meter(progress, 1), _checked(sequences)
    method, dna = _method(method, records), is_dna((each.sequence for each in records), alphabet)
    records = _on_one_strand(records, adjust_strand) if dna else records
    if not dna and alphabet == "auto":
        odd = (
            each for each in records[:1000] if len(each) >= 50 and kind_of(each.sequence) == "dna"
        )
        if stranger := next(odd, None):
            warn(
                f"{plain(stranger.id)} looks like DNA among proteins: translate it, or leave it out"
            )
    ids, texts = tuple(each.id for each in records), [each.sequence for each in records]
    model, codes = encoded(ids, texts, scoring, dna, soft=method == "accurate")
    keys = [each.tobytes() for each in codes]
    distinct = {key: each for key, each in zip(keys, codes, strict=True) if key}
    if len(distinct) < 2:
        columns = list(map(np.arange, map(len, codes)))
    elif method == "star":
        scoring = scoring or Scoring.preset("blastn" if dna else "blastp")
        columns = star.aligned(records, scoring, threads, progress)
    else:
        some = list(distinct.values())
        if method == "fast":
            found = fast.aligned(model, some, dna, threads, progress)
        else:
            found = accurate.aligned(model, some, threads, progress)
        columns = list(
            map({b"": np.arange(0), **dict(zip(distinct, found, strict=True))}.__getitem__, keys)
        )
    meter.finish()
    descriptions = tuple(each.description for each in records)
    return MultipleAlignment(ids, tuple(_rows(records, columns)), descriptions, method)
