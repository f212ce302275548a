"""`neoalign factor`."""

from collections.abc import Iterable, Iterator
from typing import Annotated

import neoalign
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.support.errors import OptionError
from neoalign.writers.shared.names import word


def factor(
    seq: shared.Seq,
    table: Annotated[bool, option("--list", help="List the factors, as in figure 2.4.")] = False,
    output: Annotated[
        str | None,
        option("-o", "--output", metavar="X.lz78", help="Save the factors in this file."),
    ] = None,
    join_records: shared.JoinRecords = False,
) -> None:
    """Compress a sequence into LZ78 factors.

    The count includes the empty factor. Every command reads the saved file, and CLZG and CLZL
    work from its factors. Example:

    neoalign factor genome.fa -o genome.lz78
    """
    if output == "-":
        raise OptionError("a .lz78 file is binary: give -o a file's name")
    found: Iterable[neoalign.Factors] = map(
        neoalign.factorize, inputs.records(seq, "seq", join_records)
    )
    if output is not None:
        console.check_ending(output, "lz78")
        found = list(found)
        neoalign.write_factors(found, console.destination(output))
    console.write(_lines(found, table), None)


def _lines(found: Iterable[neoalign.Factors], table: bool) -> Iterator[str]:
    for number, factors in enumerate(found):
        if number > 0:
            yield "\n"
        yield f"Sequence: {word(factors.id or 'seq')}\n"
        yield f"Length: {factors.length}\nFactors: {factors.count}\nRate: {factors.rate:.3f}\n"
        if table:
            yield "Number\tFactor\tPhrase\n"
            for k, (prefix, letter, phrase) in enumerate(factors):
                yield f"{k}\t({prefix},{letter})\t{phrase}\n" if k else "0\tempty\t\n"
