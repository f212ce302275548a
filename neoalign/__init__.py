"""Exact sequence alignment at any length. The names here are the whole public API."""

from neoalign.clz.factors import Factors, factorize
from neoalign.core.alignment import Alignment
from neoalign.core.errors import InputError, NeoalignError, NeoalignWarning
from neoalign.core.record import Record
from neoalign.core.scoring import Scoring
from neoalign.core.version import __version__
from neoalign.pairwise.pair import align, score
