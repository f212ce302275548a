"""A dot plot of both strands, and an alignment's path or a chain to lay over it."""

import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from neoalign.core.alignment import Alignment
from neoalign.core.cigar import runs_of
from neoalign.core.nucleotides import IUPAC, as_dna, is_dna, reverse_complement
from neoalign.core.record import SequenceLike, named_text
from neoalign.fragments.result import Chain
from neoalign.mapping.result import Mapping
from neoalign.plots.dots import KmerIndex, default_word_size
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError, plain
from neoalign.support.extras import extra_module
from neoalign.support.options import whole_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette, which every common colour blindness can tell apart.
BLUE = "#0072b2"
_ORANGE = "#e69f00"
_GREEN = "#009e73"

_LONGEST_WORD = 200
"""Listing k-mers takes a pass over the sequence for each of their letters."""
_LONGEST_NAME = 60
_SHORT_SEQUENCE = 1000
"""Shorter sequences have few dots, which are drawn large."""
_LARGE_DOT = 6
_SMALL_DOT = 1.5
"""Areas, in square points."""
_MOST_VECTOR_DOTS = 5000
"""More are drawn as an image, to keep an SVG or a PDF small."""

AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
"""A name from a file is never read as TeX."""
_BREAK = (np.nan, np.nan)
"""A point that Matplotlib draws no line to or from."""


class _Line(NamedTuple):
    points: Array
    """A row of x and y for each."""
    label: str


def _axes(ax: "Axes | None") -> "Axes":
    return extra_module("matplotlib.pyplot", "plot").gca() if ax is None else ax


def _label(name: str) -> str:
    return plain(name)[:_LONGEST_NAME]


def _normalised(text: str, dna: bool) -> str:
    """ASCII in upper case. DNA has T for U, and N for what is no nucleotide."""
    text = text.encode("ascii", "replace").decode().upper()
    if dna:
        return re.sub(f"[^{''.join(IUPAC)}]", "N", as_dna(text))
    return text


def _letters(text: str) -> Array:
    return np.frombuffer(text.encode(), np.uint8)


def _scatter(ax: "Axes", x: Array, y: Array, area: float, colour: str, label: str) -> None:
    as_image = len(x) > _MOST_VECTOR_DOTS
    ax.scatter(x, y, area, colour, marker="s", linewidths=0, label=label, rasterized=as_image)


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
    name1, text1 = named_text(seq1, "seq1")
    name2, text2 = named_text(seq2, "seq2")
    dna = is_dna((text1, text2))
    ax = _axes(ax)
    if word_size is None:
        word_size = default_word_size(len(text1), len(text2), dna)
    k = whole_number("word_size", word_size)
    if k > _LONGEST_WORD:
        raise OptionError(f"word_size is {k}: give at most {_LONGEST_WORD}")
    text1, text2 = _normalised(text1, dna), _normalised(text2, dna)
    index = KmerIndex(_letters(text1), k, unknown=ord("N" if dna else "X"))
    area = _LARGE_DOT if max(len(text1), len(text2)) < _SHORT_SEQUENCE else _SMALL_DOT
    x, y = index.dots(_letters(text2))
    _scatter(ax, x, y, area, BLUE, f"Words of {k}")
    if dna:
        x, y = index.dots(_letters(reverse_complement(text2)))
        _scatter(ax, x, len(text2) - y, area, _ORANGE, "Reverse strand")
    ax.set(xlim=(0, max(1, len(text1))), ylim=(0, max(1, len(text2))))
    ax.set_xlabel(_label(name1), **AS_TEXT)
    ax.set_ylabel(_label(name2), **AS_TEXT)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:,.10g}")
    ax.locator_params(nbins=6)
    _legend(ax)
    return ax


def _corners(alignment: Alignment) -> Array:
    """The points where an alignment's runs start and end."""
    runs = runs_of(alignment.cigar)
    steps1 = [0 if operation == "I" else length for length, operation in runs]
    steps2 = [0 if operation == "D" else length for length, operation in runs]
    x = alignment.start1 + np.cumsum([0, *steps1])
    passed2 = np.cumsum([0, *steps2])
    y = alignment.start2 + passed2 if alignment.strand == "+" else alignment.end2 - passed2
    return np.column_stack([x, y])


def _chain_line(chain: Chain) -> _Line:
    points: list[tuple[float, float]] = []
    for fragment in chain.fragments:
        points.append((fragment.start1, fragment.start2))
        points.append((fragment.start1 + fragment.length, fragment.start2 + fragment.length))
        points.append(_BREAK)
    return _Line(np.array(points).reshape(-1, 2), f"Chain (score {chain.score:.1f})")


def _mappings_line(mappings: list[Mapping]) -> _Line:
    parts = [np.vstack([_corners(each.alignment), _BREAK]) for each in mappings if each.alignment]
    points = np.concatenate(parts) if parts else np.empty((0, 2))
    return _Line(points, f"Mapped parts ({len(parts):,})")


def _line_of(result: object) -> _Line:
    if isinstance(result, Alignment):
        return _Line(_corners(result), f"Alignment (score {result.score})")
    if isinstance(result, Chain):
        return _chain_line(result)
    if isinstance(result, list) and all(isinstance(each, Mapping) for each in result):
        return _mappings_line(result)
    raise InputError(
        f"cannot plot a {type(result).__name__}: give an Alignment, a Chain or mappings"
    )


def plot_path(result: Alignment | Chain | list[Mapping], *, ax: "Axes | None" = None) -> "Axes":
    """Draw an alignment's path, a chain's fragments or a query's mappings, over a `dot_plot`."""
    line = _line_of(result)
    x, y = line.points.T
    ax = _axes(ax)
    ax.plot(x, y, color=_GREEN, linewidth=4, alpha=0.35, label=line.label)
    _legend(ax)
    return ax
