"""A `Chain` as text: the alignment, with unaligned letters in lower case, or its fragments."""

from collections.abc import Iterable, Iterator

import numpy as np

from neoalign.formats import html, views
from neoalign.formats.exchange import fasta_entry
from neoalign.formats.summary import Style, cell, lines_of, pair_label, word
from neoalign.formats.tables import json_line
from neoalign.fragments.result import Chain, Fragment, rows_of
from neoalign.support.errors import plain
from neoalign.support.options import choice

CHAIN_FORMATS = ("classic", "pair", "fasta", "tsv", "json", "html")
_HEADS = {"tsv": "\t".join(["id1", "id2", *Fragment._fields]) + "\n", "html": html.HEAD}


def facts(chain: Chain) -> list[tuple[str, str]]:
    pairs = sum(fragment.length for fragment in chain.fragments)
    return [
        ("Sequence 1", plain(chain.id1)),
        ("Sequence 2", plain(chain.id2)),
        ("Score", f"{chain.score:.2f}"),
        ("Fragments", f"{len(chain.fragments):,}, with {pairs:,} aligned pairs"),
        ("#F", f"{chain.candidates:,} considered"),
        ("Nmax", f"{chain.max_stored:,} stored at once"),
    ]


def _blocks(chain: Chain, width: int, paint: views.Paint | None) -> Iterator[str]:
    first, second, kinds = rows_of(chain) or (chain.gapped1, chain.gapped2, "")
    filled1, filled2 = (
        np.frombuffer(row.encode(), np.uint8) != ord("-") for row in (first, second)
    )
    lines = lines_of(width, (filled1, 0, 1), (filled2, 0, 1))
    return views.blocks((chain.id1, chain.id2), (first, chain.tags, second), kinds, lines, paint)


def section(chain: Chain, style: Style) -> str:
    return html.section(
        facts(chain), _blocks(chain, style.width, html.paint) if rows_of(chain) else []
    )


def _body(chain: Chain, format: str, style: Style) -> str:
    if format == "classic":
        label = pair_label(chain.id1, chain.id2, style.labelled)
        rows = f"{chain.gapped1}\n{chain.tags}\n{chain.gapped2}"
        return f"{label}Alignment:\n{rows}\nScore: {chain.score:.2f}\n"
    if format == "pair":
        return views.page(
            facts(chain), _blocks(chain, style.width, views.ansi if style.colour else None), style
        )
    if format == "fasta":
        return fasta_entry(word(chain.id1), chain.gapped1) + fasta_entry(
            word(chain.id2), chain.gapped2
        )
    if format == "tsv":
        names = f"{cell(chain.id1)}\t{cell(chain.id2)}"
        return "".join(f"{names}\t{i}\t{j}\t{n}\t{w:.6f}\n" for i, j, n, w in chain.fragments)
    if format == "json":
        fields = {
            name: getattr(chain, name)
            for name in ("id1", "id2", "score", "candidates", "max_stored")
        }
        return json_line(fields | {"fragments": [each._asdict() for each in chain.fragments]})
    return section(chain, style)


def chain_document(chains: Iterable[Chain], format: str, style: Style) -> Iterator[str]:
    before = _HEADS.get(choice("format", format, CHAIN_FORMATS), "")
    for chain in chains:
        yield before + _body(chain, format, style)
        before = "\n" if format in ("classic", "pair") else ""
    yield html.TAIL if format == "html" else ""
