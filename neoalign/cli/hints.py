"""For a command line that has been refused: the line that was probably meant."""

import difflib
import os
import re
import shlex
from collections.abc import Collection

from neoalign.core.matrix import matrix_names

_NUMBER = re.compile(r"[-+\u2212]?(\d+\.?\d*|\.\d+)")
_OTHER_PROGRAMS = {
    "search": "blast blastn blastp blastx tblastn tblastx",
    "map": "minimap2 bwa nucmer",
    "msa": "clustal clustalo mafft muscle",
    "NW": "needle global",
    "SW": "water local",
    "--help": "help",
}


def for_command(words: list[str], commands: Collection[str]) -> str | None:
    """`words` start with no command."""
    if os.path.isfile(words[0]) or words[0].startswith("asis:"):
        return shlex.join(["neoalign", "align", *words])
    named = [ours for ours, theirs in _OTHER_PROGRAMS.items() if words[0].lower() in theirs.split()]
    close = named or difflib.get_close_matches(words[0].lower(), commands, 1, 0.7)
    return f"neoalign {close[0]}" if close else None


def for_scheme(words: list[str]) -> str | None:
    """For a command that takes `S MATCH MISMATCH GAP` or `M MATRIX` after two sequences."""
    words = [
        part
        for word in words
        for part in (word.split("=", 1) if word.startswith("--m") else [word])
    ]
    given = dict[str, str]()
    for name in ("--match", "--mismatch", "--matrix"):
        if name in words[:-1]:
            given[name] = words.pop(words.index(name) + 1)
            words.remove(name)
    head, rest = words[:3], words[3:]
    if "--matrix" in given:
        scheme = ["M", given["--matrix"]]
    elif given:
        scheme = ["S", given.get("--match", "1"), given.get("--mismatch", "-1"), "-1"]
    elif len(rest) >= 3 and all(map(_NUMBER.fullmatch, rest[:3])):
        scheme = ["S"]
    elif rest and (
        os.path.splitext(rest[0])[0].upper() in matrix_names() or rest[0].endswith(".txt")
    ):
        scheme = ["M"]
    else:
        return None
    return shlex.join(["neoalign", *head, *scheme, *rest])
