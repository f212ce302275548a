"""From the columns of a sequence's letters to its row."""

import numpy as np

from neoalign.msa.anchors import LETTERS_A_JOB
from neoalign.msa.progressive import check_size
from neoalign.msa.result import GAP
from neoalign.support.arrays import Array, even_slices
from neoalign.support.threads import run_all


def spelt_row(text: str, columns: Array, width: int) -> Array:
    """A sequence's own letters in their columns, with gaps between."""
    row = np.full(width, GAP, np.uint8)
    row[columns] = np.frombuffer(text.encode(), np.uint8)
    return row


def spelt_rows(texts: list[str], columns: list[Array], width: int, threads: int) -> list[str]:
    check_size(len(texts), width)

    def spell(some: slice) -> list[str]:
        pairs = zip(texts[some], columns[some], strict=True)
        return [spelt_row(text, places, width).tobytes().decode() for text, places in pairs]

    jobs = even_slices(np.full(len(texts), width), LETTERS_A_JOB)
    return [row for part in run_all(spell, jobs, threads) for row in part]
