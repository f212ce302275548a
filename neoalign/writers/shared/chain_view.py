"""A `Chain` as a summary and blocks, which the `pair` and `html` formats share."""

from collections.abc import Iterator

import numpy as np

from neoalign.fragments.result import Chain, rows_of
from neoalign.support.errors import plain
from neoalign.writers.shared.facts import Facts
from neoalign.writers.shared.pair_view import Paint, PairRows, pair_blocks
from neoalign.writers.shared.wrapping import Numbering, numbered_lines


def chain_facts(chain: Chain) -> Facts:
    pairs = sum(fragment.length for fragment in chain.fragments)
    return [
        ("Sequence 1", plain(chain.id1)),
        ("Sequence 2", plain(chain.id2)),
        ("Score", f"{chain.score:.2f}"),
        ("Fragments", f"{len(chain.fragments):,}, with {pairs:,} aligned pairs"),
        ("#F", f"{chain.candidates:,} considered"),
        ("Nmax", f"{chain.max_stored:,} stored at once"),
    ]


def has_letters(chain: Chain) -> bool:
    """A chain of the caller's own fragments has none."""
    return bool(rows_of(chain))


def _numbering(row: str) -> Numbering:
    return Numbering(has_letter=np.frombuffer(row.encode(), np.uint8) != ord("-"))


def chain_blocks(chain: Chain, width: int, paint: Paint | None) -> Iterator[str]:
    """Unaligned letters are in lower case."""
    # Asking a chain that has no letters for its rows raises the error that explains it.
    gapped1, gapped2, kinds = rows_of(chain) or (chain.gapped1, chain.gapped2, "")
    rows = PairRows(chain.id1, chain.id2, gapped1, chain.tags, gapped2, kinds)
    lines = numbered_lines(width, _numbering(gapped1), _numbering(gapped2))
    return pair_blocks(rows, lines, paint)
