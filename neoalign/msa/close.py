"""Near-identical sequences, in time that follows their differences once they have been read.

A sample of the rows is aligned with its most central one. Their consensus is the *backbone*, which
lacks each row's own gaps, ragged ends and runs of N. Each row that is close to it is laid along it.
The other rows are first aligned with the backbone as a family of their own, by the usual methods.
"""

from typing import NamedTuple

import numpy as np

from neoalign.msa.adding import Job, add_close
from neoalign.msa.anchors import LETTERS_A_JOB, Backbone, Block, backbone_of, close_chains
from neoalign.msa.frame import NO_LETTER, consensus_of, frame_of
from neoalign.msa.partial import without_empty_columns
from neoalign.support.arrays import Array, even_slices

_LEAST_LETTERS = 20_000
"""Any method aligns a smaller family in a moment."""
_SAMPLED_ROWS = 24
_LONGEST_ROWS = 4
"""These join the sample, for the rest may all be fragments."""
_JUDGED_ROWS = 12
"""So many of the sample are candidates for its centre."""
_LEAST_CLOSE_SHARE = 0.6
"""Of the rows. With fewer, the rest would have too little help from those that are close."""
_LONG_BACKBONE = 5000
_LEAST_SHARE_IF_LONG = 0.25
"""Long rows are so slow otherwise that each of several clades gets a backbone in turn."""
_LEAST_CLOSE_ROWS = 2
_MOST_OVERHANG = 0.8
"""The share of a sampled row that may reach past the centre, and so lengthen the backbone."""
_MOST_ROUNDS = 4
"""In each, the rows that overlap the backbone so far lengthen it."""


class Survey(NamedTuple):
    backbone: Backbone
    chains: dict[int, list[Block]]
    """The anchors of each close row, by its number."""

    def among(self, numbers: list[int]) -> "Survey | None":
        """Of just these rows, if enough of them are close."""
        places = enumerate(numbers)
        chains = {k: self.chains[number] for k, number in places if number in self.chains}
        return Survey(self.backbone, chains) if len(chains) >= _LEAST_CLOSE_ROWS else None


def _are_enough(survey: Survey, count: int) -> bool:
    """Whether enough of so many rows are close."""
    is_long = len(survey.backbone.codes) >= _LONG_BACKBONE
    share = _LEAST_SHARE_IF_LONG if is_long else _LEAST_CLOSE_SHARE
    return len(survey.chains) >= max(share * count, _LEAST_CLOSE_ROWS)


def _central(job: Job, sample: list[Array]) -> Survey | None:
    """Along the row that the most letters of the sample are close to, if enough rows are.

    Rows with many known letters are tried first, and one that suits most rows ends the search.
    """
    known = [int(np.count_nonzero(row != job.unknown)) for row in sample]
    best = None
    most_letters = 0
    for number in np.argsort(np.negative(known), kind="stable")[:_JUDGED_ROWS]:
        backbone = backbone_of(sample[number], job.unknown)
        chains = close_chains(backbone, sample, job.threads, job.meter.quiet(), _MOST_OVERHANG)
        letters = sum(known[each] for each in chains)
        if letters > most_letters and _are_enough(Survey(backbone, chains), len(sample)):
            best = Survey(backbone, chains)
            most_letters = letters
        if best and 2 * most_letters > sum(known):
            break
    return best


def _consensus(job: Job, sample: list[Array], survey: Survey) -> Backbone:
    """Of the sample's close rows."""
    backbone, chains = survey
    frame = backbone.codes[np.newaxis]
    columns = np.arange(len(backbone.codes))
    close = [sample[number] for number in chains]
    draft = add_close(job, frame, backbone, columns, close, list(chains.values()))
    consensus = consensus_of(frame_of(close, draft.columns), job.model)
    return backbone_of(consensus.codes, job.unknown)


def _grown(job: Job, sample: list[Array], survey: Survey) -> Backbone:
    """The consensus, once no more of the sample's rows join it."""
    backbone = _consensus(job, sample, survey)
    for _ in range(_MOST_ROUNDS):
        chains = close_chains(backbone, sample, job.threads, job.meter.quiet(), _MOST_OVERHANG)
        if len(chains) <= len(survey.chains):
            break
        survey = Survey(backbone, chains)
        backbone = _consensus(job, sample, survey)
    return backbone


def surveyed(job: Job, rows: list[Array]) -> Survey | None:
    """None unless many of the rows are close to one sequence. That takes little time to tell."""
    lengths = np.array(list(map(len, rows)))
    if lengths.sum() < _LEAST_LETTERS:
        return None
    spread = np.linspace(0, len(rows) - 1, _SAMPLED_ROWS).astype(int)
    longest = np.argsort(-lengths, kind="stable")[:_LONGEST_ROWS]
    sample = [rows[number] for number in sorted({*spread.tolist(), *longest.tolist()})]
    central = _central(job, sample)
    if central is None:
        return None
    backbone = _grown(job, sample, central)
    survey = Survey(backbone, close_chains(backbone, rows, job.threads, job.meter))
    return survey if _are_enough(survey, len(rows)) else None


def _are_all_filled(wanted: Array, all_columns: list[Array], width: int) -> bool:
    """Whether some row has a letter in each wanted column. The first few rows mostly settle it."""
    is_filled = np.zeros(width, bool)
    for some in even_slices(np.array(list(map(len, all_columns))), LETTERS_A_JOB):
        is_filled[np.concatenate(all_columns[some])] = True
        if is_filled[wanted].all():
            return True
    return False


def aligned(job: Job, rows: list[Array], survey: Survey) -> list[Array]:
    """The column of each letter of each row."""
    backbone, chains = survey
    others = [number for number in range(len(rows)) if number not in chains]
    family = [backbone.codes, *(rows[number] for number in others)]
    in_frame = job.align(family) if others else [np.arange(len(backbone.codes))]
    close = [rows[number] for number in chains]
    frame = frame_of(family, in_frame)
    backbone_columns = np.flatnonzero(frame[0] != NO_LETTER)
    addition = add_close(job, frame, backbone, backbone_columns, close, list(chains.values()))
    columns = dict(zip(chains, addition.columns, strict=True))
    columns.update(zip(others, (addition.moved[each] for each in in_frame[1:]), strict=True))
    in_order = [columns[number] for number in range(len(rows))]
    # The backbone is no row, so a letter of it may have been left alone in its column.
    if _are_all_filled(addition.moved[backbone_columns], in_order, addition.width):
        return in_order
    return without_empty_columns(in_order)
