"""Tab-separated tables with a header: a row for each alignment, fragment or hit."""

import itertools
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from neoalign.core.alignment import FIELDS, Alignment
from neoalign.writers.shared.names import cell, tab_line
from neoalign.writers.shared.style import Style, Writer

if TYPE_CHECKING:
    from neoalign.database.hits import Hit
    from neoalign.fragments.result import Chain

_FRAGMENT_FIELDS = ("id1", "id2", "start1", "start2", "length", "weight")
_HIT_FIELDS = (*FIELDS, "bit_score", "evalue")
_TRANSLATED_HIT_FIELDS = (*_HIT_FIELDS, "query_frame", "subject_frame")


def _cells(alignment: Alignment) -> dict[str, object]:
    cells = {name: getattr(alignment, name) for name in FIELDS}
    cells["id1"] = cell(alignment.id1)
    cells["id2"] = cell(alignment.id2)
    cells["identity"] = f"{alignment.identity:.4f}"
    return cells


def _alignment(alignment: Alignment, style: Style) -> str:
    return tab_line(_cells(alignment).values())


def _chain(chain: "Chain", style: Style) -> str:
    ids = f"{cell(chain.id1)}\t{cell(chain.id2)}"
    return "".join(
        f"{ids}\t{each.start1}\t{each.start2}\t{each.length}\t{each.weight:.6f}\n"
        for each in chain.fragments
    )


def _hit_cells(hit: "Hit", translated: bool) -> dict[str, object]:
    """A translated hit has its own positions, which are in the letters as given."""
    cells: dict[str, object]
    if translated:
        cells = dict(hit.to_dict())
    else:
        cells = {name: getattr(hit.alignment, name) for name in FIELDS}
    cells["id1"] = cell(hit.subject_id)
    cells["id2"] = cell(hit.query_id)
    cells["identity"] = f"{cells['identity']:.4f}"
    cells["bit_score"] = f"{hit.bit_score:.1f}"
    cells["evalue"] = f"{hit.evalue:.3g}"
    return cells


def hit_rows(hits: Iterable["Hit"]) -> Iterator[str]:
    """The first hit shows whether there are columns for the frames."""
    from neoalign.writers.shared.hsps import is_translated

    rest = iter(hits)
    first = list(itertools.islice(rest, 1))
    names = _TRANSLATED_HIT_FIELDS if any(map(is_translated, first)) else _HIT_FIELDS
    yield tab_line(names)
    for hit in itertools.chain(first, rest):
        cells = _hit_cells(hit, is_translated(hit))
        yield tab_line([cells[name] for name in names])


ALIGNMENTS = Writer(_alignment, head=tab_line(FIELDS))
CHAINS = Writer(_chain, head=tab_line(_FRAGMENT_FIELDS))
