"""Writing a multiple alignment: for other programs, and as a coloured view for people."""

import itertools
import re
from collections.abc import Callable, Iterator
from html import escape

import numpy as np

from neoalign.core.nucleotides import is_dna
from neoalign.formats import html
from neoalign.formats.exchange import clustal_blocks, fasta_entry
from neoalign.formats.summary import Style, word
from neoalign.formats.views import page
from neoalign.multiple.result import MultipleAlignment
from neoalign.support.errors import plain, warn
from neoalign.support.options import choice

FAMILY_FORMATS = ("fasta", "clustal", "phylip", "stockholm", "html", "pair")
_BASES, _RESIDUES = ("C", "G", "A", "TU"), ("AVLIMC", "KRH", "STNQ", "DE", "GP", "FWY")
"""The letters that share a colour."""
_ANSI = (153, 223, 158, 218, 229, 189)
_BARS, _RUN, _LONGEST_NAME = " .:-=+#*", re.compile(r"(.)\1*"), 24


def colour_groups(alignment: MultipleAlignment) -> tuple[str, ...]:
    return _BASES if is_dna(row.replace("-", "") for row in alignment.rows[:100]) else _RESIDUES


def family_facts(alignment: MultipleAlignment) -> list[tuple[str, str]]:
    shares = alignment.conservation
    facts = [("Sequences", f"{len(alignment.rows):,}")]
    facts.append(("Columns", f"{len(shares):,}, of which {shares.count(1):,} are the same in all"))
    return facts + [("Method", str(alignment.method))] * bool(alignment.method)


def _blocks(
    alignment: MultipleAlignment, width: int, paint: Callable[[int, str], str] | None
) -> Iterator[str]:
    """A letter is coloured if it is of the consensus letter's kind."""
    kinds = np.full(128, ord("0"), np.uint8)
    for number, letters in enumerate(colour_groups(alignment), 1):
        kinds[list((letters + letters.lower()).encode())] += number
    rows, names = (
        [*alignment.rows, alignment.consensus],
        [word(id)[:_LONGEST_NAME] for id in alignment.ids],
    )
    indent, ends = max(12, *map(len, names)), [0] * len(names)
    bars = "".join(_BARS[int(share * (len(_BARS) - 1))] for share in alignment.conservation)
    for start in range(0, len(bars), width):
        parts, lines = [row[start : start + width] for row in rows], [f"{'':{indent}} {start + 1}"]
        table = kinds[np.frombuffer("".join(parts).encode(), np.uint8)].reshape(len(parts), -1)
        table[table != table[-1]] = ord("0")
        for k, (name, part) in enumerate(zip([*names, "consensus"], parts, strict=True)):
            margin, end = f"{name:{indent}} ", ""
            if k < len(names):
                ends[k] += len(part) - part.count("-")
                end = f" {ends[k]}"
            if paint:
                runs = _RUN.finditer(table[k].tobytes().decode())
                margin = paint(0, margin)
                part = "".join([paint(int(run[1]), part[run.start() : run.end()]) for run in runs])
            lines.append(margin + part + end)
        yield "\n".join(
            [*lines, f"{'conservation':{indent}} {bars[start : start + width]}".rstrip(), ""]
        )


def _in_ansi(kind: int, text: str) -> str:
    return f"\x1b[30;48;5;{_ANSI[kind - 1]}m{text}\x1b[0m" if kind else text


def _in_html(kind: int, text: str) -> str:
    return f"<i class=c{kind}>{text}</i>" if kind else escape(text)


def _distinct(names: list[str]) -> Iterator[str]:
    taken, given = set(names), set[str]()
    for name in names:
        if name in given:
            warn(f"stockholm needs distinct ids, so the copies of {name} are numbered")
            name = next(new for k in itertools.count(2) if (new := f"{name}_{k}") not in taken)
        taken.add(name)
        given.add(name)
        yield name


def _one_line_each(names: list[str], alignment: MultipleAlignment) -> Iterator[str]:
    indent = max(9, *map(len, names))
    return (f"{name:{indent}} {row}\n" for name, row in zip(names, alignment.rows, strict=True))


def family_document(alignment: MultipleAlignment, format: str, style: Style) -> Iterator[str]:
    names = [word(id) or "_" for id in alignment.ids]
    if choice("format", format, FAMILY_FORMATS) == "fasta":
        headers = (
            f"{name} {plain(text)}".rstrip()
            for name, text in zip(names, alignment.descriptions, strict=True)
        )
        yield from map(fasta_entry, headers, alignment.rows)
    elif format == "clustal":
        marks = "".join(" *"[share == 1] for share in alignment.conservation)
        yield from clustal_blocks(names, alignment.rows, marks)
    elif format == "phylip":
        yield f"{len(names)} {len(alignment.rows[0])}\n"
        yield from _one_line_each(names, alignment)
    elif format == "stockholm":
        names = list(_distinct([re.sub("^(?=#|//)", "_", name) for name in names]))
        yield "# STOCKHOLM 1.0\n"
        yield from (
            f"#=GS {name} DE {plain(text)}\n"
            for name, text in zip(names, alignment.descriptions, strict=True)
            if text.strip()
        )
        yield from _one_line_each(names, alignment)
        yield "//\n"
    elif format == "html":
        yield (
            html.HEAD
            + html.section(family_facts(alignment), _blocks(alignment, style.width, _in_html))
            + html.TAIL
        )
    else:
        yield page(
            family_facts(alignment),
            _blocks(alignment, style.width, _in_ansi if style.colour else None),
            style,
        )
