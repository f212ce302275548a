"""Every command warns of an ending of `-o` that does not name the format that it writes."""

import pytest

from tests.oracle import EXAMPLES

DNA = "asis:GATTACAGGCTTAACCGTAGCTAGGATCC"
FAMILY = EXAMPLES / "globins.fa"
COMMANDS = {
    **dict.fromkeys(("NW", "SW", "CLZG", "CLZL", "chain"), ("classic", DNA, DNA)),
    **dict.fromkeys(("distance", "common"), ("text", DNA, DNA)),
    **dict.fromkeys(("suffixes", "repeat", "bwt"), ("text", DNA)),
    "align": ("summary", DNA, DNA),
    "search": ("blast", DNA, DNA),
    "map": ("sam", DNA, DNA),
    "mums": ("mummer", DNA, DNA),
    "msa": ("fasta", FAMILY),
    "tree": ("newick", FAMILY),
    "factor": ("lz78", DNA),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_an_ending_that_names_no_format_of_the_command(cli, command):
    format, *inputs = COMMANDS[command]
    for name in ("x.xlsx", "x.XYZ.gz", "x.sto" if command != "msa" else "x.nwk"):
        outcome = cli(command, *inputs, "-o", name)
        assert outcome.code == 0 and outcome.err.count(f"{name} gets the {format} format") == 1
    for name in ("x", "x.txt.gz"):
        assert "gets the" not in cli(command, *inputs, "-o", name).err
