"""`neoalign plot`."""

import itertools
from typing import Annotated, Any

import neoalign
from neoalign.cli import console, inputs, pictures, scheme
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.core.nucleotides import is_dna
from neoalign.support.errors import InputError, OptionError
from neoalign.support.options import choice

_PATHS = ("NW", "SW", "CLZG", "CLZL", "CHAIN", "MAP")
_SIDE_INCHES = 7


def _only_record(argument: str, name: str, join: bool) -> Any:
    first, *more = itertools.islice(inputs.records(argument, name, join), 2)
    if more:
        raise InputError(f"{argument} has several records: lay them end to end with --join-records")
    return first


def _alignment(
    name: str, pair: tuple[Any, Any], choices: scheme.Choices, **options: Any
) -> neoalign.Alignment:
    mode, method = scheme.ALGORITHMS[name]
    scoring = choices.scoring(is_dna(each.sequence for each in pair))
    free_ends = choices.frees_ends and mode == "global"
    return neoalign.align(*pair, scoring, mode=mode, method=method, free_ends=free_ends, **options)


def plot(
    seq1: shared.Seq1,
    seq2: shared.Seq2,
    output: Annotated[
        str, option("-o", "--output", metavar="FILE", help="A .png, .svg or .pdf file.")
    ],
    words: shared.Scheme = None,
    path: Annotated[
        str | None,
        option("--path", metavar="ALGORITHM", help="Lay NW, SW, CLZG, CLZL, chain or map on top."),
    ] = None,
    word_size: Annotated[
        int | None,
        option("--word-size", metavar="N", help="By default, it grows with the lengths."),
    ] = None,
    gap_open: shared.GapOpen = None,
    gap: shared.Gap = None,
    preset: shared.Preset = None,
    strand: shared.Strand = "forward",
    join_records: shared.JoinRecords = False,
    threads: shared.Threads = None,
) -> None:
    """Draw a dot plot of both strands.

    The scheme and --strand are for the alignment of --path. For two genomes, --path map draws the
    mapped parts, with each file's records end to end. Example:

    neoalign plot a.fa b.fa --path NW -o dots.png
    """
    inputs.check_one_standard_input(seq1, seq2)
    name = path and choice("--path", path.upper(), _PATHS)
    if (words or gap_open or gap or preset) and name in (None, "CHAIN", "MAP"):
        raise OptionError("a scoring scheme is for an alignment's path: add --path NW or --path SW")
    with console.working() as progress, pictures.drawn(output, _SIDE_INCHES, _SIDE_INCHES) as axes:
        join = join_records or name == "MAP"
        pair = _only_record(seq1, "seq1", join), _only_record(seq2, "seq2", join)
        neoalign.dot_plot(*pair, ax=axes, word_size=word_size)
        options: Any = {"threads": threads, "progress": progress}
        if name == "CHAIN":
            neoalign.plot_path(neoalign.chain(*pair, **options), ax=axes)
        elif name == "MAP":
            neoalign.plot_path(list(neoalign.map_reads(*pair, **options)), ax=axes)
        elif name:
            choices = scheme.Choices(words, gap_open, gap, preset)
            neoalign.plot_path(_alignment(name, pair, choices, strand=strand, **options), ax=axes)
