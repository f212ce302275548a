"""How time and memory grow with length. The plots go to docs/images."""

import functools
import time
import tracemalloc
from collections.abc import Callable, Iterator
from unittest import mock

import numpy as np

import neoalign
from benchmarks import data
from benchmarks.timing import duration, timed
from neoalign.clz.filler import ClzFiller

Series = dict[str, dict[int, float]]


def _times(
    pair: Callable[[int], tuple[str, str]], sizes: list[int], **options: object
) -> dict[int, float]:
    call = functools.partial(neoalign.align, threads=1, **options)
    return {size: timed(functools.partial(call, *pair(size)), budget=0.3).seconds for size in sizes}


def _unrelated(size: int) -> tuple[str, str]:
    return data.random_dna(size, 1), data.random_dna(size, 2)


def _similar(size: int) -> tuple[str, str]:
    return (text := data.random_dna(size, 1)), data.edited(text, 0.02, 2)


def _perfect(size: int) -> tuple[str, str]:
    return data.perfect(size, 1), data.perfect(size, 2)


def _report(series: Series, title: str, name: str) -> Iterator[str]:
    from matplotlib.figure import Figure

    axes = Figure(figsize=(6.4, 4.2), layout="constrained").add_subplot()
    colours = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00"
    for (label, points), colour, marker in zip(series.items(), colours, "os^vDx", strict=False):
        axes.loglog(points.keys(), points.values(), marker=marker, color=colour, label=label)
        exponent = np.polyfit(np.log(list(points)), np.log(list(points.values())), 1)[0]
        cells = ", ".join(f"{size:,}: {duration(seconds)}" for size, seconds in points.items())
        yield f"{label}: exponent {exponent:.2f}; {cells}"
    axes.set(xlabel="Letters in each sequence", ylabel="Seconds for the alignment", title=title)
    axes.grid(alpha=0.3)
    axes.legend()
    axes.figure.savefig(data.ROOT / "docs" / "images" / name, dpi=100)


def lengths() -> Iterator[str]:
    """NW and SW from 1 kb to 100 kb."""
    sizes, series = [1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000], {}
    for name, mode in (("NW", "global"), ("SW", "local")):
        for kind, pair in (("unrelated", _unrelated), ("2% edits", _similar)):
            series[f"{name}, {kind}"] = _times(
                pair, sizes, scoring=data.DNA, mode=mode, engine="simd"
            )
        unpruned = _times(_unrelated, sizes[3:], scoring=data.DNA, mode=mode, prune=False)
        worst = max(series[f"{name}, unrelated"][size] / unpruned[size] for size in unpruned)
        yield f"{name}: on unrelated sequences, pruning takes at most {worst:.2f} times the time"
    yield from _report(series, "Time against length, on one thread", "lengths.png")


def thesis() -> Iterator[str]:
    """The thesis's figure 5.3, extended."""
    sizes = [500 << k for k in range(9)]
    series = {
        "CLZG, perfect factorisation": _times(
            _perfect, sizes, method="clz", engine="simd", max_memory="4G"
        ),
        "CLZG, random DNA": _times(
            _unrelated, sizes[:7], method="clz", engine="simd", max_memory="4G"
        ),
        "NW, numpy engine": _times(_perfect, sizes[:7], engine="numpy"),
        "NW, simd engine": _times(_perfect, sizes, engine="simd"),
    }
    yield from _report(series, "CLZ and the plain fill, on one thread", "clz.png")


def crossovers() -> Iterator[str]:
    """Each way to find column maxima, alone, by the mean size of a border."""
    ways = {"every input": (1 << 30, 1 << 30), "halving": (0, 1 << 30), "SMAWK": (0, 0)}
    for size in (500, 2000, 8000, 32_000, 128_000):
        pair, cells = _perfect(size), []
        for name, limits in list(ways.items())[size > 50_000 :]:
            with mock.patch.object(ClzFiller, "crossovers", limits):
                call = functools.partial(
                    neoalign.score, *pair, method="clz", engine="simd", max_memory="4G"
                )
                cells.append(f"{name} {duration(timed(call, budget=0.3).seconds)}")
        yield f"border {(2 * size) ** 0.5:.0f}: {', '.join(cells)}"


def _traced(call: Callable[[], object]) -> tuple[float, int, object]:
    """The time, the peak of NumPy's and Python's memory, and the result."""
    tracemalloc.start()
    start, result = time.perf_counter(), call()
    seconds, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak, result


def memory() -> Iterator[str]:
    """Chaining as in the paper's experiment, and suffix arrays to 50 million letters."""
    neoalign.chain(*_similar(2000)), neoalign.lcp_array(data.random_dna(200_000, 0))
    for size in (10_000, 100_000):
        for kind, pair in (
            ("identical", _unrelated(size)[:1] * 2),
            ("independent", _unrelated(size)),
        ):
            seconds, peak, found = _traced(functools.partial(neoalign.chain, *pair, threads=1))
            counts = f"#F {found.candidates:,}, Nmax {found.max_stored:,}"
            yield f"chain, {kind}, {size:,}: {duration(seconds)}, {peak / 1e6:.0f} MB, {counts}"
    for size in (5_000_000, 50_000_000):
        letters = (
            np.random.default_rng(0)
            .choice(np.frombuffer(b"ACGT", np.uint8), size)
            .tobytes()
            .decode()
        )
        for kind, text in (("random", letters), ("repetitive", letters[:1000] * (size // 1000))):
            seconds, peak, _ = _traced(
                lambda t=text: (neoalign.suffix_array(t), neoalign.lcp_array(t))
            )
            cost = f"{duration(seconds)}, {peak / size + 1:.1f} bytes a letter with the text"
            yield f"suffix and LCP arrays, {kind}, {size:,}: {cost}"
