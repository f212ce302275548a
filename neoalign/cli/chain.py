"""`neoalign chain`."""

from collections.abc import Iterator
from typing import Annotated, Any

import neoalign
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.cli.pairing import Pairs, pairs_of
from neoalign.support.limits import MAX_CELLS
from neoalign.writers.documents.chains import CHAIN_FORMATS, chain_document


def _chains(pairs: Pairs, verbose: bool, **options: Any) -> Iterator["neoalign.Chain"]:
    for pair in pairs.each:
        found = neoalign.chain(*pair, **options)
        if verbose:
            console.note(f"#F is {found.candidates:,} and Nmax is {found.max_stored:,}")
        yield found


def chain(
    seq1: shared.Seq1,
    seq2: shared.Seq2,
    threshold: Annotated[
        float,
        option("--threshold", "-T", metavar="T", panel="Scoring", help="The weight to exceed."),
    ] = 0,
    l_max: Annotated[
        int, option("--l-max", metavar="N", panel="Scoring", help="The longest fragment.")
    ] = 40,
    s_min: Annotated[
        int,
        option(
            "--s-min",
            metavar="N",
            panel="Scoring",
            help="The least BLOSUM62 score of a first pair.",
        ),
    ] = 0,
    alphabet: shared.Alphabet = "auto",
    paired: shared.Paired = False,
    join_records: shared.JoinRecords = False,
    format: Annotated[
        str | None,
        shared.format_option(", ".join(CHAIN_FORMATS)),
    ] = None,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    threads: shared.Threads = None,
    max_cells: shared.MaxCells = MAX_CELLS,
) -> None:
    """Find islands of similarity, as a chain of gap-free fragments.

    Gaps cost nothing, and unaligned letters are in lower case. Example:

    neoalign chain a.fa b.fa --format tsv
    """
    inputs.check_one_standard_input(seq1, seq2)
    format = console.format_of(format, output, CHAIN_FORMATS, console.pair_format(output))
    with console.working(verbose) as progress:
        firsts = inputs.records(seq1, "seq1", join_records, paired)
        seconds = inputs.records(seq2, "seq2", join_records, paired)
        pairs = pairs_of(firsts, seconds, paired)
        chains = _chains(
            pairs,
            verbose,
            alphabet=alphabet,
            threshold=threshold,
            l_max=l_max,
            s_min=s_min,
            threads=threads,
            max_cells=max_cells,
            progress=progress,
        )
        style = console.style(output, labelled=pairs.several)
        console.write(chain_document(chains, format, style), output)
