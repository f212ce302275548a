"""The format that a file's ending names."""

import os

from neoalign.support.archives import ending_of

_FORMATS = {
    "sam": ".sam",
    "bam": ".bam",
    "paf": ".paf",
    "vcf": ".vcf",
    "tsv": ".tsv",
    "csv": ".csv",
    "json": ".json .jsonl .ndjson",
    "html": ".html .htm",
    "fasta": ".fa .fasta .fas .afa .mfa .fna .faa",
    "clustal": ".aln .clustal .clw",
    "emboss": ".needle .water .emboss",
    "phylip": ".phy .phylip",
    "stockholm": ".sto .stk .stockholm",
    "newick": ".nwk .newick .tree .tre .nh .dnd",
    "lz78": ".lz78",
    "svg": ".svg",
    "png": ".png",
    "pdf": ".pdf",
}
_BY_ENDING = {ending: format for format, endings in _FORMATS.items() for ending in endings.split()}


def own_ending(path: str) -> str:
    """In lower case. One that names a way of packing, as in `.sam.gz`, is passed over."""
    inner = os.path.splitext(path)[0] if ending_of(path) else path
    return os.path.splitext(inner)[1].lower()


def format_named_by(path: str) -> str | None:
    return _BY_ENDING.get(own_ending(path))
