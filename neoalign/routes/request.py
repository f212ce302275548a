"""The options of a call, checked once. One `Request` goes from the doors to the kernels."""

from typing import Literal, NamedTuple

import numpy as np

from neoalign.compiler.kernels import Engine
from neoalign.core.alignment import STRANDS, Context, Strand
from neoalign.core.modes import FreeEnds, Mode, parse_mode
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import SequenceLike, named_text, quality_of
from neoalign.core.scheme import Scheme, scheme_of
from neoalign.core.scoring import Scoring
from neoalign.core.short import is_surely_dna
from neoalign.support.errors import OptionError, warn
from neoalign.support.limits import cell_limit
from neoalign.support.options import byte_count, choice, yes_or_no
from neoalign.support.threads import thread_count
from neoalign.tiles.problem import Problem

Method = Literal["dp", "clz"]

DEFAULT_MEMORY = {"dp": 256 << 20, "clz": 1 << 30}
"""By method. CLZ has more, for it keeps a table of blocks as well as checkpoints."""
_METHODS: tuple[Method, ...] = ("dp", "clz")
_ENGINES: tuple[Engine, ...] = ("auto", "numpy", "simd")


class Request(NamedTuple):
    scheme: Scheme
    mode: Mode
    method: Method
    engine: Engine
    threads: int | None
    budget: int
    """Bytes for tables and checkpoints."""
    prune: bool
    max_cells: float
    strands: tuple[Strand, ...]
    doubts_letters: bool = True
    """Whether `check_letters` may warn: a search has settled its alphabet already."""
    literal: bool = False
    """Edit distance: any characters will do, and a path takes a match before all else."""
    route: str | None = None
    """The name of the route to try first whatever it costs, for a caller that knows its pairs."""

    @classmethod
    def checked(
        cls,
        scoring: Scoring | None,
        *,
        mode: str = "global",
        method: str = "dp",
        free_ends: FreeEnds = False,
        engine: str = "auto",
        threads: int | None = None,
        max_memory: int | str | None = None,
        prune: bool = True,
        max_cells: float | None = None,
        strand: str = "forward",
    ) -> "Request":
        """From the options of `align`."""
        scheme = scheme_of(scoring)
        checked_mode = parse_mode(mode, free_ends)
        checked_method = choice("method", method, _METHODS)
        _check_gaps(scheme, checked_mode, checked_method)
        return cls(
            scheme=scheme,
            mode=checked_mode,
            method=checked_method,
            engine=choice("engine", engine, _ENGINES),
            threads=None if threads is None else thread_count(threads),
            budget=_budget(max_memory, checked_method),
            prune=yes_or_no("prune", prune),
            max_cells=cell_limit(max_cells),
            strands=STRANDS[choice("strand", strand, tuple(STRANDS))],
        )

    def check_letters(self, text1: str, text2: str) -> None:
        """Warn if a protein matrix is about to score what looks like DNA."""
        if self.scheme.protein and self.doubts_letters and is_surely_dna(text1, text2):
            warn(
                f"{self.scheme.scoring.name} is a protein matrix, but the letters look like DNA: "
                "use EDNAFULL, or match and mismatch scores"
            )

    def context(self, seq1: SequenceLike, seq2: SequenceLike, strand: Strand = "+") -> Context:
        """What an `Alignment` of these sequences holds besides its path."""
        id1, text1 = named_text(seq1, "seq1")
        id2, text2 = named_text(seq2, "seq2")
        aligned = text2 if strand == "+" else reverse_complement(text2, id2)
        return Context(
            id1=id1,
            id2=id2,
            text1=text1,
            text2=aligned,
            strand=strand,
            given2=text2,
            quality=quality_of(seq2),
            scoring=self.scheme.scoring,
            mode=self.mode,
        )

    def problem(self, id1: str, id2: str, text1: str, text2: str) -> Problem:
        """The pair in codes. An unknown letter is an error."""
        alphabet = self.scheme.alphabet
        codes1 = np.frombuffer(alphabet.encode(text1, id1), np.uint8)
        codes2 = np.frombuffer(alphabet.encode(text2, id2), np.uint8)
        return Problem(codes1, codes2, self.scheme.units(len(codes1) + len(codes2)), self.mode)


def _check_gaps(scheme: Scheme, mode: Mode, method: Method) -> None:
    """Refuse gap scores for which the method or the mode is not defined."""
    if method == "clz" and scheme.scoring.gap_open:
        other = "SW" if mode.local else "NW"
        raise OptionError(
            f"CLZ is defined for linear gaps only, and this scheme's gap opening is "
            f"{scheme.scoring.gap_open}: make it 0, or use {other} (method='dp' in Python)"
        )
    if mode.has_free_end and scheme.units(0).rewards_gaps:
        raise OptionError("free ends need gap scores of 0 or less: make the gap score negative")


def _budget(max_memory: int | str | None, method: Method) -> int:
    return DEFAULT_MEMORY[method] if max_memory is None else byte_count("max_memory", max_memory)
