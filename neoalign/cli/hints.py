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
_BLAST_RENAMED = {
    "-out": "--output",
    "-outfmt": "--outfmt",
    "-evalue": "--evalue",
    "-word_size": "--word-size",
    "-max_target_seqs": "--max-hits",
    "-num_alignments": "--max-hits",
    "-max_hsps": "--max-hsps",
    "-culling_limit": "--cull",
    "-perc_identity": "--min-identity",
    "-qcov_hsp_perc": "--min-coverage",
    "-num_threads": "--threads",
    "-query_gencode": "--genetic-code",
    "-db_gencode": "--genetic-code",
    "-strand": "--strand",
    "-gapopen": "--gap-open",
    "-gapextend": "--gap",
}
_BLAST_REWORDED = (
    *("-query", "-db", "-subject", "-matrix", "-reward", "-penalty"),
    *("-task", "-seg", "-dust", "-comp_based_stats"),
)
"""These have no option of ours that takes the same value."""
_BLAST_TASKS = {"megablast": "--word-size 28", "blastn-short": "--method exact"}
_BLAST_STRANDS = {"plus": "forward", "minus": "reverse"}
_MIN_LIKENESS = 0.7
"""Of a misspelt command to the right one, by difflib's ratio: one wrong letter in four passes."""
_WORDS_BEFORE_A_SCHEME = 3
_SCORES_IN_A_SCHEME = 3


def for_command(words: list[str], commands: Collection[str]) -> str | None:
    """`words` start with no command."""
    if os.path.isfile(words[0]) or words[0].startswith("asis:"):
        return shlex.join(["neoalign", "align", *words])
    typed = words[0].lower()
    for ours, theirs in _OTHER_PROGRAMS.items():
        if typed in theirs.split():
            return f"neoalign {ours}"
    close = difflib.get_close_matches(typed, commands, n=1, cutoff=_MIN_LIKENESS)
    return f"neoalign {close[0]}" if close else None


def _without_scheme_options(words: list[str]) -> tuple[list[str], dict[str, str]]:
    """The other words, and the values of options for a scheme, which other programs have."""
    rest = []
    for word in words:
        rest += word.split("=", 1) if word.startswith("--m") else [word]
    values: dict[str, str] = {}
    for name in ("--match", "--mismatch", "--matrix"):
        if name in rest[:-1]:
            values[name] = rest.pop(rest.index(name) + 1)
            rest.remove(name)
    return rest, values


def _starts_with_scores(words: list[str]) -> bool:
    scores = words[:_SCORES_IN_A_SCHEME]
    return len(scores) == _SCORES_IN_A_SCHEME and all(map(_NUMBER.fullmatch, scores))


def _names_a_matrix(word: str) -> bool:
    stem, _ = os.path.splitext(word)
    return stem.upper() in matrix_names() or word.endswith(".txt")


def for_scheme(words: list[str]) -> str | None:
    """For a command that takes `S MATCH MISMATCH GAP` or `M MATRIX` after two sequences."""
    words, given = _without_scheme_options(words)
    head = words[:_WORDS_BEFORE_A_SCHEME]
    rest = words[_WORDS_BEFORE_A_SCHEME:]
    if "--matrix" in given:
        scheme = ["M", given["--matrix"]]
    elif given:
        scheme = ["S", given.get("--match", "1"), given.get("--mismatch", "-1"), "-1"]
    elif _starts_with_scores(rest):
        scheme = ["S"]
    elif rest and _names_a_matrix(rest[0]):
        scheme = ["M"]
    else:
        return None
    return shlex.join(["neoalign", *head, *scheme, *rest])


def _in_our_words(flag: str, value: str) -> list[str]:
    """One of BLAST's options, but for those of its files and its pair scores."""
    if flag in ("-seg", "-dust"):
        return [] if value == "no" else ["--mask"]
    if flag == "-comp_based_stats":
        return ["--no-composition"] if value in ("0", "F", "f") else []
    if flag == "-task":
        return _BLAST_TASKS.get(value, "").split()
    if flag in ("-gapopen", "-gapextend"):
        value = "-" + value.removeprefix("-")
    if flag == "-strand":
        value = _BLAST_STRANDS.get(value, value)
    return [_BLAST_RENAMED[flag], value]


def for_blast_options(words: list[str]) -> str | None:
    """The whole message, for a `search` that was given options as BLAST spells them."""
    given: dict[str, str] = {}
    others = []
    rest = iter(words[1:])
    for word in rest:
        flag, _, attached = word.partition("=")
        if flag in _BLAST_RENAMED or flag in _BLAST_REWORDED:
            given[flag] = attached or next(rest, "VALUE")
        else:
            others.append(word)
    if not given:
        return None
    cause = f"{next(iter(given))} is BLAST's spelling"

    database = given.pop("-db", None) or given.pop("-subject", None)
    line = [given.pop("-query")] if "-query" in given else []
    while others and not others[0].startswith("-"):
        line.append(others.pop(0))
    if database:
        line.insert(1, database)
    if "-matrix" in given:
        line += ["M", given.pop("-matrix")]
    if "-reward" in given or "-penalty" in given:
        gap = "-" + given.pop("-gapextend", "2").removeprefix("-")
        line += ["S", given.pop("-reward", "2"), given.pop("-penalty", "-3"), gap]
        given.setdefault("-gapopen", "5")
    given.pop("-subject", None)
    for flag, value in given.items():
        line += _in_our_words(flag, value)
    return f"{cause}: try {shlex.join(['neoalign', 'search', *line, *others])}"
