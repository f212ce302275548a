"""The page's automatic mode: the jobs of `neoalign align`, and what the page shows of each."""

import functools
import shlex
from typing import Any

import neoalign
from neoalign.comparison import planning
from neoalign.comparison.planning import Input, Job, records_in, words_of
from neoalign.comparison.results import basis_of
from neoalign.gui.form import FieldError, blaming, inputs_of
from neoalign.gui.samples import MOST_ROWS, PartRow, Samples, part_row
from neoalign.gui.uploads import Form
from neoalign.gui.views import Outcome
from neoalign.support.errors import OptionError
from neoalign.support.progress import Progress
from neoalign.trees.layout import layout_of
from neoalign.writers.documents.comparisons import comparison_document
from neoalign.writers.documents.families import FAMILY_FORMATS
from neoalign.writers.documents.hits import hit_document
from neoalign.writers.hit_summary import hit_sentences
from neoalign.writers.shared import method_words, sample_words
from neoalign.writers.shared.family_view import colour_groups, family_facts
from neoalign.writers.shared.style import Style
from neoalign.writers.shared.wording import counted

# These limits keep what the browser has to draw small. The downloads are whole.
_MOST_NAMED_REVERSED = 20
_MOST_WORDED_QUERIES = 10
_MOST_FAMILY_CELLS = 20_000_000
_MOST_LEAVES = 2000

_BOOTSTRAP_REPLICATES = 100
_MOST_RESAMPLED_LEAVES = 100
"""A larger tree gets no supports, for each replicate builds it again."""

_SAMPLE_FORMATS = ("html", "samples", "csv", "consensus", "summary", "variants")
_DNA_FORMATS = (*_SAMPLE_FORMATS, "vcf", "sam", "pair")
_PROTEIN_FORMATS = (*_SAMPLE_FORMATS, "pair", "fasta")
_FORMAT_LABELS = {"html": "report (HTML)", "samples": "samples (TSV)", "csv": "samples (CSV)"}


def _command(words: list[str], inputs: list[Input]) -> str:
    """From a command's name and options."""
    name, *options = words
    files = [file for word in words_of(inputs) for file in shlex.split(word)]
    return shlex.join(["neoalign", name, *files, *options])


def _hit_row(number: int, hit: neoalign.Hit) -> PartRow:
    """A translated hit's place is in the letters as given."""
    start, end = hit.subject_span
    strand = str(hit.to_dict()["strand"])
    return part_row(number, hit.alignment)._replace(first=start + 1, last=end, strand=strand)


def _compare_options(form: Form) -> dict[str, Any]:
    return {
        "circular": bool(form.get("circular")),
        "whole": bool(form.get("whole")),
        "sample": str(form.get("sample") or "").strip() or None,
    }


def _align_words(options: dict[str, Any]) -> list[str]:
    words = ["align", *(f"--{name}" for name in ("circular", "whole") if options[name])]
    return [*words, f"--sample={options['sample']}"] if options["sample"] else words


def _comparison(job: Job, inputs: list[Input], form: Form, progress: Progress) -> Outcome:
    options = _compare_options(form)
    queries: Any = records_in(job.queries)
    is_by_file = (
        not options["whole"] and not options["sample"] and planning.are_samples_by_file(job)
    )
    if is_by_file:
        names = planning.sample_names(job.queries)
        queries = {name: records_in([each]) for name, each in zip(names, job.queries, strict=True)}
    try:
        found = neoalign.compare(records_in(job.references), queries, **options, progress=progress)
    except OptionError as error:
        raise FieldError("sample" if options["sample"] else "run", str(error)) from None
    dna = basis_of(found).dna
    samples = Samples(found)
    grouping = "a file of many reads is one sample" if is_by_file else ""
    words = _align_words(options) + ["--by-file"] * is_by_file
    chosen = "; ".join(filter(None, [job.reason, grouping, method_words.method_text(found)]))
    named = job.references + job.queries
    view = {
        "answer": sample_words.answer(found),
        "summary": [("Chosen", chosen)],
        "samples": samples.overview(),
        "command": _command(words, named if all(words_of(named)) else inputs),
        "formats": _DNA_FORMATS if dna else _PROTEIN_FORMATS,
        "labels": _FORMAT_LABELS,
    }
    style = Style(labelled=len(samples.parts) > 1, stranded=dna)

    def download(format: str) -> str:
        return "".join(comparison_document(found, format, style))

    return Outcome(view, download, samples.parts, samples=samples)


def _search(job: Job, progress: Progress) -> Outcome:
    queries = list(records_in(job.queries))
    database = list(records_in(job.references))
    options = planning.search_options(job)
    by_query = list(neoalign.search(queries, database, **options, progress=progress).by_query)
    hits = [hit for _, own in by_query for hit in own]
    sentences = [text for each in by_query[:_MOST_WORDED_QUERIES] for text in hit_sentences(*each)]
    if not hits:
        answer = "The sequences look unrelated: no match is better than chance."
    elif len(queries) == 1:
        answer = sentences.pop(0)
    else:
        matched = sum(bool(own) for _, own in by_query)
        answer = f"{counted(len(hits), 'hit')}, for {matched:,} of {len(queries):,} queries."
    if len(queries) > _MOST_WORDED_QUERIES:
        sentences.append("The summary has the other queries.")
    view = {
        "answer": answer,
        "sentences": sentences if hits else [],
        "summary": [("Chosen", job.reason)],
        "parts": [_hit_row(*each) for each in enumerate(hits[:MOST_ROWS])],
        "total": len(hits),
        "formats": ("summary", "table", "blast", "json"),
        "command": _command(planning.search_command(job), job.queries + job.references),
    }

    def download(format: str) -> str:
        return "".join(hit_document(by_query, format, Style(labelled=True)))

    return Outcome(view, download, [hit.alignment for hit in hits])


def _family_view(job: Job, found: neoalign.MultipleAlignment) -> dict[str, Any]:
    facts = [("Chosen", job.reason), *family_facts(found)]
    command = ["msa"]
    # The aligner marks the description of a sequence that it has reversed.
    described = zip(records_in(job.queries), found.descriptions, strict=True)
    if reversed_ids := [record.id for record, text in described if text != record.description]:
        facts.append(("Turned to the other strand", ", ".join(reversed_ids[:_MOST_NAMED_REVERSED])))
        command.append("--adjust-strand")
    return {
        "answer": f"{len(found.rows):,} sequences align in {len(found.rows[0]):,} columns.",
        "summary": facts,
        "family": {
            "ids": found.ids,
            "rows": found.rows,
            "consensus": found.consensus,
            "conservation": found.conservation,
            "groups": colour_groups(found),
        },
        "formats": FAMILY_FORMATS,
        "command": _command(command, job.queries),
    }


def _family(job: Job, progress: Progress) -> Outcome:
    found = neoalign.align_multiple(
        list(records_in(job.queries)), adjust_strand=True, progress=progress
    )
    count = len(found.rows)
    width = len(found.rows[0])
    if count * width > _MOST_FAMILY_CELLS:
        raise neoalign.InputError(
            f"{count:,} rows of {width:,} columns are too many for the page: use 'neoalign msa'"
        )
    view = _family_view(job, found)
    if count > _MOST_LEAVES:
        return Outcome(view, functools.partial(neoalign.render, found))
    replicates = _BOOTSTRAP_REPLICATES if count <= _MOST_RESAMPLED_LEAVES else 0
    tree = neoalign.build_tree(found, bootstrap=replicates, progress=progress)
    view["tree"] = layout_of(tree).spots
    view["formats"] = (*FAMILY_FORMATS, "newick", "svg")

    def download(format: str) -> str:
        return neoalign.render(found if format in FAMILY_FORMATS else tree, format)

    return Outcome(view, download)


def _as_one(inputs: list[Input]) -> Input:
    return Input(" ".join(words_of(inputs)), list(records_in(inputs)))


def automatic(form: Form, progress: Progress) -> Outcome:
    """If both fields are filled, all of the first is one input."""
    first, second = inputs_of(form, progress)
    inputs = [_as_one(first), *second] if second else first
    with blaming("seq2"):
        job = planning.job_for(inputs, first_is_reference=bool(second))
    if job.kind == "msa":
        return _family(job, progress)
    if job.kind == "search":
        return _search(job, progress)
    return _comparison(job, inputs, form, progress)
