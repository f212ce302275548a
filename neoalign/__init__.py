"""Exact sequence alignment at any length. The names here are the whole public API.

Each is imported when it is first used, so that a small job pays only for what it needs.
"""

import importlib as _importlib
import typing as _typing

from neoalign.core.display import Displayed as _Displayed
from neoalign.core.version import __version__ as __version__

if _typing.TYPE_CHECKING:
    from neoalign.clz.anatomy import Block as Block
    from neoalign.clz.factors import Factors as Factors
    from neoalign.clz.factors import factorize as factorize
    from neoalign.core.alignment import Alignment as Alignment
    from neoalign.core.errors import InputError as InputError
    from neoalign.core.errors import NeoalignError as NeoalignError
    from neoalign.core.errors import NeoalignWarning as NeoalignWarning
    from neoalign.core.matrix import matrix_names as matrix_names
    from neoalign.core.record import Record as Record
    from neoalign.core.scoring import Scoring as Scoring
    from neoalign.database.chunks import Database as Database
    from neoalign.database.hits import Hit as Hit
    from neoalign.database.search import search as search
    from neoalign.distance.edits import edit_distance as edit_distance
    from neoalign.distance.edits import edit_script as edit_script
    from neoalign.distance.myers import Edit as Edit
    from neoalign.formats.lz78_file import write_factors as write_factors
    from neoalign.formats.render import render as render
    from neoalign.formats.sequences import read as read
    from neoalign.formats.sequences import read_factors as read_factors
    from neoalign.fragments.result import Chain as Chain
    from neoalign.fragments.result import Fragment as Fragment
    from neoalign.fragments.segments import chain as chain
    from neoalign.fragments.supplied import chain_fragments as chain_fragments
    from neoalign.pairwise.all_pairs import score_all as score_all
    from neoalign.pairwise.alternatives import count_optimal as count_optimal
    from neoalign.pairwise.alternatives import dp_table as dp_table
    from neoalign.pairwise.alternatives import optimal_alignments as optimal_alignments
    from neoalign.pairwise.alternatives import top_alignments as top_alignments
    from neoalign.pairwise.batches import align_pairs as align_pairs
    from neoalign.pairwise.block_view import inspect_block as inspect_block
    from neoalign.pairwise.gap_function import align_with_gap_function as align_with_gap_function
    from neoalign.pairwise.pair import align as align
    from neoalign.pairwise.pair import score as score
    from neoalign.plots.figures import dot_plot as dot_plot
    from neoalign.plots.figures import plot_path as plot_path
    from neoalign.suffixes.genomes import Match as Match
    from neoalign.suffixes.genomes import mums as mums
    from neoalign.suffixes.texts import Repeat as Repeat
    from neoalign.suffixes.texts import lcp_array as lcp_array
    from neoalign.suffixes.texts import longest_common_substring as longest_common_substring
    from neoalign.suffixes.texts import longest_repeat as longest_repeat
    from neoalign.suffixes.texts import suffix_array as suffix_array
    from neoalign.suffixes.transform import bwt as bwt
    from neoalign.suffixes.transform import inverse_bwt as inverse_bwt

_MODULES = {
    "clz.anatomy": "Block",
    "clz.factors": "Factors factorize",
    "core.alignment": "Alignment",
    "core.errors": "InputError NeoalignError NeoalignWarning",
    "core.matrix": "matrix_names",
    "core.record": "Record",
    "core.scoring": "Scoring",
    "database.chunks": "Database",
    "database.hits": "Hit",
    "database.search": "search",
    "distance.edits": "edit_distance edit_script",
    "distance.myers": "Edit",
    "formats.lz78_file": "write_factors",
    "formats.render": "render",
    "formats.sequences": "read read_factors",
    "fragments.result": "Chain Fragment",
    "fragments.segments": "chain",
    "fragments.supplied": "chain_fragments",
    "pairwise.all_pairs": "score_all",
    "pairwise.alternatives": "count_optimal dp_table optimal_alignments top_alignments",
    "pairwise.batches": "align_pairs",
    "pairwise.block_view": "inspect_block",
    "pairwise.gap_function": "align_with_gap_function",
    "pairwise.pair": "align score",
    "plots.figures": "dot_plot plot_path",
    "suffixes.genomes": "Match mums",
    "suffixes.texts": "Repeat lcp_array longest_common_substring longest_repeat suffix_array",
    "suffixes.transform": "bwt inverse_bwt",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}


def _load(module: str, name: str) -> _typing.Any:
    return getattr(_importlib.import_module(f"neoalign.{module}"), name)


def __dir__() -> list[str]:
    return sorted([*_HOMES, "__version__"])


if not _typing.TYPE_CHECKING:  # a type checker would take any misspelt name for a public one
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> _typing.Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'neoalign' has no attribute {name!r}")
        return globals().setdefault(name, _load(_HOMES[name], name))


_Displayed.as_html = lambda result: _load("formats.render", "notebook_html")(result)
