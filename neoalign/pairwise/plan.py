"""The options of a call, checked once, and what follows from them for a pair of any size."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from neoalign.clz import filler as clz
from neoalign.clz.factors import Factors
from neoalign.core.alignment import STRANDS, Alignment, Context, Strand, on_strand
from neoalign.core.alphabet import looks_like_dna, reverse_complement
from neoalign.core.errors import OptionError, warn
from neoalign.core.limits import cell_limit
from neoalign.core.modes import FreeEnds, Mode, parse_mode
from neoalign.core.options import byte_count, choice, yes_or_no
from neoalign.core.progress import Meter
from neoalign.core.scoring import Scheme, Scoring, scheme_of
from neoalign.core.units import SHORT, Number, Units
from neoalign.dp import numpy_engine
from neoalign.simd import jit
from neoalign.simd.threads import thread_count
from neoalign.tiles.filler import Filler
from neoalign.tiles.problem import Problem
from neoalign.tiles.solve import Path, Solver

if TYPE_CHECKING:
    from neoalign.pairwise.short import ShortPairs

Method = Literal["dp", "clz"]
Strands = Literal["forward", "reverse", "both"]

DEFAULT_MEMORY = {"dp": 256 << 20, "clz": 1 << 30}


@dataclass(frozen=True, eq=False)
class Plan:
    scheme: Scheme
    mode: Mode
    method: Method
    engine: jit.Engine
    threads: int | None
    budget: int
    prune: bool
    max_cells: float
    strands: tuple[Strand, ...]
    doubts_letters: bool = True
    """Whether `check_letters` may warn: a search has settled its alphabet already."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @functools.cached_property
    def short(self) -> "ShortPairs":
        """The one-call route for short pairs. It imports Numba."""
        from neoalign.pairwise.short import ShortPairs

        return ShortPairs(self.scheme.units(0), self.mode, self.budget)

    def is_short(self, n: int, m: int) -> bool:
        """Whether a pair of this size goes by `short`. It counts towards loading the kernels."""
        return (
            self.method == "dp"
            and n + m < SHORT
            and (jit.State.loaded or self.compiles(n, m))
            and self.engine != "numpy"
            and n * m <= self.short.most_cells
        )

    def compiles(self, n: int, m: int, times: int = 1) -> bool:
        estimate = clz.seconds if self.method == "clz" else numpy_engine.seconds
        return jit.should_compile(times * estimate(n, m), self.engine)

    def check_letters(self, text1: str, text2: str) -> None:
        """Warn if a protein matrix is about to score what looks like DNA."""
        if not (self.scheme.protein and self.doubts_letters):
            return
        # A short peptide can look like DNA by chance.
        if (_is_dna(text1, 7) and _is_dna(text2, 7)) or _is_dna(text1, 30) or _is_dna(text2, 30):
            warn(
                f"{self.scheme.scoring.name} is a protein matrix, but the letters look like DNA: "
                "use EDNAFULL, or match and mismatch scores"
            )

    def context(self, name1: str, text1: str, name2: str, text2: str, strand: Strand) -> Context:
        aligned = text2 if strand == "+" else reverse_complement(text2, name2)
        return Context(name1, name2, text1, aligned, self.scheme.scoring, self.mode)

    def problem(self, context: Context) -> Problem:
        alphabet = self.scheme.alphabet
        codes1 = np.frombuffer(alphabet.encode(context.text1, context.id1), np.uint8)
        codes2 = np.frombuffer(alphabet.encode(context.text2, context.id2), np.uint8)
        return Problem(codes1, codes2, self.scheme.units(len(codes1) + len(codes2)), self.mode)

    def solver(
        self,
        problem: Problem,
        keep: bool,
        meter: Meter,
        factors: tuple[Factors | None, Factors | None] = (None, None),
    ) -> Solver:
        """The route for a pair of any size; `keep` says whether its path will be asked for."""
        compiles = self.compiles(len(problem.codes1), len(problem.codes2))
        threads = thread_count(self.threads) if compiles else 1
        filler: Filler
        if self.method == "clz":
            run = jit.compiled if compiles else jit.interpreted
            filler = clz.ClzFiller(problem, run, factors, self.budget, threads, keep, meter)
            return Solver(filler, self.budget // 2, threads, False, meter)
        if compiles:
            from neoalign.dp.simd_engine import SimdFiller

            filler = SimdFiller(problem, self.budget // 4)
        else:
            filler = numpy_engine.NumpyFiller(problem, self.budget // 4)
        return Solver(filler, self.budget * 3 // 4, threads, self.prune, meter)


def _is_dna(text: str, least: int) -> bool:
    """The test of the first letters spares proteins the slower one."""
    return len(text) >= least and not text[:4].strip("ACGTUNacgtun") and looks_like_dna(text)


def alignment_of(
    context: Context, units: Units, path: Path | tuple[Any, ...], strand: Strand
) -> Alignment:
    """The public value for a path through `context`'s texts."""
    score, start1, end1, start2, end2, cigar = path
    start2, end2 = on_strand(start2, end2, len(context.text2), strand)
    true_score: Number = units.true_score(score)
    return Alignment(context, true_score, start1, end1, start2, end2, cigar, strand)


def _make_plan(
    scheme: Scheme,
    mode: str,
    method: str,
    free_ends: FreeEnds,
    engine: str,
    threads: int | None,
    max_memory: int | str | None,
    prune: bool,
    max_cells: float | None,
    strand: str,
) -> Plan:
    ends = parse_mode(mode, free_ends)
    methods: tuple[Method, ...] = ("dp", "clz")
    engines: tuple[jit.Engine, ...] = ("auto", "numpy", "simd")
    chosen = choice("method", method, methods)
    if chosen == "clz" and scheme.scoring.gap_open:
        other = "SW" if ends.local else "NW"
        raise OptionError(
            f"CLZ is defined for linear gaps only, and this scheme's gap opening is "
            f"{scheme.scoring.gap_open}: make it 0, or use {other} (method='dp' in Python)"
        )
    if ends.has_free_end and scheme.units(0).rewards_gaps:
        raise OptionError("free ends need gap scores of 0 or less: make the gap score negative")
    return Plan(
        scheme,
        ends,
        chosen,
        choice("engine", engine, engines),
        None if threads is None else thread_count(threads),
        DEFAULT_MEMORY[chosen] if max_memory is None else byte_count("max_memory", max_memory),
        yes_or_no("prune", prune),
        cell_limit(max_cells),
        STRANDS[choice("strand", strand, tuple(STRANDS))],
    )


_known_plan = functools.lru_cache(maxsize=128, typed=True)(_make_plan)


def make_plan(scoring: Scoring | None, *options: Any) -> Plan:
    """The `Plan` for the options of `align`, in the order of `_make_plan`."""
    scheme = scheme_of(scoring)
    try:
        return _known_plan(scheme, *options)
    except TypeError:  # an option that cannot be hashed, such as a list of ends
        return _make_plan(scheme, *options)


def simple_plan(
    scoring: Scoring | None,
    mode: str,
    *,
    method: Method = "dp",
    free_ends: FreeEnds = False,
    threads: int | None = None,
    max_cells: float | None = None,
    strand: str = "forward",
) -> Plan:
    """`make_plan` for a caller that offers no choice of engine, memory or pruning."""
    return make_plan(
        scoring, mode, method, free_ends, "auto", threads, None, True, max_cells, strand
    )
