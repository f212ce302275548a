"""A dot plot of both strands, and an alignment's path or a chain to lay over it; and a tree."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from neoalign.core.alignment import Alignment
from neoalign.core.cigar import runs_of
from neoalign.core.nucleotides import IUPAC, as_dna, is_dna, reverse_complement
from neoalign.core.record import SequenceLike, named_text
from neoalign.fragments.result import Chain
from neoalign.mapping.result import Mapping
from neoalign.multiple.tree import Tree, percent, spots
from neoalign.plots.dots import WordIndex, default_word_size
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError, plain
from neoalign.support.extras import extra_module
from neoalign.support.options import whole_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette, which every common colour blindness can tell apart.
_FORWARD, _REVERSE, _PATH = "#0072b2", "#e69f00", "#009e73"
_LONGEST_WORD, MOST_NAMED = 200, 1000


def _axes(ax: "Axes | None") -> "Axes":
    return extra_module("matplotlib.pyplot", "plot").gca() if ax is None else ax


def _letters(text: str, dna: bool) -> bytes:
    letters = text.encode("ascii", "replace").upper()
    return (
        re.sub(f"[^{''.join(IUPAC)}]", "N", as_dna(letters.decode())).encode() if dna else letters
    )


def _legend(ax: "Axes") -> None:
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, markerscale=3)


def dot_plot(
    seq1: SequenceLike,
    seq2: SequenceLike,
    *,
    ax: "Axes | None" = None,
    word_size: int | None = None,
) -> "Axes":
    """Draw a dot wherever the sequences share a word, on both strands if they are DNA.

    seq1 runs to the right and seq2 upwards. The default `word_size` grows with the lengths, and
    the default `ax` is pyplot's current one. Two bacterial genomes take a few seconds.
    """
    (name1, text1), (name2, text2) = named_text(seq1, "seq1"), named_text(seq2, "seq2")
    dna, ax = is_dna((text1, text2)), _axes(ax)
    size = default_word_size(len(text1), len(text2), dna) if word_size is None else word_size
    if (size := whole_number("word_size", size)) > _LONGEST_WORD:
        raise OptionError(f"word_size is {size}: give at most {_LONGEST_WORD}")
    index = WordIndex(np.frombuffer(_letters(text1, dna), np.uint8), size, ord("N" if dna else "X"))
    forward, area = _letters(text2, dna), 6 if max(len(text1), len(text2)) < 1000 else 1.5
    strands = [(f"Words of {size}", _FORWARD, forward)]
    if dna:
        strands.append(("Reverse strand", _REVERSE, reverse_complement(forward.decode()).encode()))
    for label, colour, letters in strands:
        x, y = index.dots(np.frombuffer(letters, np.uint8))
        y = y if colour == _FORWARD else len(letters) - y
        ax.scatter(
            x, y, area, colour, marker="s", linewidths=0, label=label, rasterized=len(x) > 5000
        )
    ax.set(xlim=(0, max(1, len(text1))), ylim=(0, max(1, len(text2))))
    ax.set_xlabel(plain(name1)[:60], parse_math=False, usetex=False)
    ax.set_ylabel(plain(name2)[:60], parse_math=False, usetex=False)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:,.10g}")
    ax.locator_params(nbins=6)
    _legend(ax)
    return ax


def draw_tree(tree: Tree, ax: "Axes") -> None:
    """Names are left out past `MOST_NAMED` leaves."""
    found, named = list(spots(tree)), len(tree.ids) <= MOST_NAMED
    _, starts, ends, lines, tops, bottoms = np.array(found).T
    ax.hlines(lines, starts, ends, color="black", linewidth=1)
    ax.vlines(ends, tops, bottoms, color="black", linewidth=1)
    plainly: dict[str, Any] = {"textcoords": "offset points", "parse_math": False, "usetex": False}
    for node, _, end, line, _, _ in found if named else ():
        if node < len(tree.ids):
            ax.annotate(
                plain(tree.ids[node])[:60], (end, line), (4, 0), va="center", size=9, **plainly
            )
        elif support := percent(tree.supports[node]):
            ax.annotate(
                support, (end, line), (-2, 2), ha="right", size=7, color=_FORWARD, **plainly
            )
    ax.set(ylim=(len(tree.ids), -1), yticks=[], xlabel="Substitutions a site")
    ax.spines[["left", "top", "right"]].set_visible(False)


def _corners(alignment: Alignment) -> tuple[Array, Array]:
    runs = runs_of(alignment.cigar)
    across = np.cumsum([0, *(count * (kind != "I") for count, kind in runs)])
    up = np.cumsum([0, *(count * (kind != "D") for count, kind in runs)])
    return (
        alignment.start1 + across,
        alignment.start2 + up if alignment.strand == "+" else alignment.end2 - up,
    )


def _parts(mappings: Iterable[Mapping]) -> tuple[Array, int]:
    lines = [np.array(_corners(each.alignment), float) for each in mappings if each.alignment]
    breaks = [np.c_[line, [np.nan] * 2] for line in lines]
    return np.concatenate([np.empty((2, 0)), *breaks], axis=1), len(lines)


def plot_path(result: Alignment | Chain | list[Mapping], *, ax: "Axes | None" = None) -> "Axes":
    """Draw an alignment's path, a chain's fragments or a query's mappings, over a `dot_plot`."""
    if isinstance(result, Alignment):
        (x, y), label = _corners(result), f"Alignment (score {result.score})"
    elif isinstance(result, Chain):
        ends = [((i, j), (i + n, j + n), (np.nan, np.nan)) for i, j, n, _ in result.fragments]
        (x, y), label = np.array(ends).reshape(-1, 2).T, f"Chain (score {result.score:.1f})"
    elif isinstance(result, list) and all(isinstance(each, Mapping) for each in result):
        (x, y), count = _parts(result)
        label = f"Mapped parts ({count:,})"
    else:
        raise InputError(
            f"cannot plot a {type(result).__name__}: give an Alignment, a Chain or mappings"
        )
    ax = _axes(ax)
    ax.plot(x, y, color=_PATH, linewidth=4, alpha=0.35, label=label)
    _legend(ax)
    return ax
