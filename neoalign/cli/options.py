"""The arguments and options that several commands share."""

from typing import Annotated

from neoalign.cli.parsing import Option


def option(
    *names: str, help: str, metavar: str | None = None, panel: str | None = None, default: str = ""
) -> Option:
    return Option(names, help, metavar, panel, default)


def format_option(choices: str) -> Option:
    return option("--format", "-f", metavar="F", panel="Output", help=choices)


def sequence(metavar: str) -> Option:
    return option(metavar=metavar, help="A file, - for standard input, or asis:ACGT.")


Seq = Annotated[str, sequence("SEQ")]
Seq1 = Annotated[str, sequence("SEQ1")]
Seq2 = Annotated[str, sequence("SEQ2")]
Scheme = Annotated[
    list[str] | None,
    option(
        metavar="M MATRIX | S MATCH MISMATCH GAP",
        help="A matrix's file or name, or three scores.",
    ),
]
GapOpen = Annotated[
    str | None,
    option("--gap-open", metavar="N", panel="Scoring", help="Added once to each gap: 0 or less."),
]
Gap = Annotated[
    str | None,
    option("--gap", "--gap-extend", metavar="N", panel="Scoring", help="Each gap letter's score."),
]
Preset = Annotated[
    str | None,
    option("--preset", metavar="NAME", panel="Scoring", help="blastn, blastp or emboss."),
]
CaseSensitive = Annotated[
    bool, option("--case-sensitive", panel="Scoring", help="Tell upper from lower case.")
]
Wildcards = Annotated[
    bool, option("--wildcards", panel="Scoring", help="The query's IUPAC codes match their bases.")
]
Alphabet = Annotated[
    str, option("--alphabet", metavar="A", panel="Input", help="auto, dna or protein.")
]
Strand = Annotated[
    str, option("--strand", metavar="STRAND", panel="Input", help="forward, reverse or both.")
]
Circular = Annotated[
    bool, option("--circular", panel="Input", help="The reference's end is joined to its start.")
]
Trim = Annotated[bool, option("--trim", panel="Input", help="Cut off the poor ends of reads.")]
Paired = Annotated[
    bool, option("--paired", panel="Input", help="Take the records in step, not each with each.")
]
JoinRecords = Annotated[
    bool,
    option("--join-records", panel="Input", help="Read a file as one sequence, as NeoBio does."),
]
Text = Annotated[
    bool, option("--text", panel="Input", help="Take files as text, not as sequences.")
]
Output = Annotated[
    str | None, option("-o", "--output", metavar="FILE", panel="Output", help="Write to this file.")
]
Threads = Annotated[
    int | None, option("--threads", metavar="N", panel="Resources", help="By default, all cores.")
]
MaxCells = Annotated[
    float,
    option(
        "--max-cells",
        metavar="N",
        panel="Resources",
        default="4e14",
        help="The limit on work; inf lifts it.",
    ),
]
Verbose = Annotated[
    bool, option("--verbose", "-v", panel="Output", help="Report the route and the time.")
]
GeneticCode = Annotated[
    int, option("--genetic-code", metavar="N", panel="Input", help="NCBI's number for it.")
]
Cluster = Annotated[
    str | None, option("--cluster", metavar="ADDRESS", panel="Resources", help="A Dask scheduler.")
]
