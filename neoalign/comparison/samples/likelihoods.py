"""How well three accounts explain the reads at one place. This is the model of `compare`.

    none    no molecule has the change, and the reads that show it are wrong
    all     every molecule has it, and the reads that lack it are wrong
    some    a share of the molecules has it, which is about the same on both strands

Errors are not spread evenly. Each place has its own rate on each strand, whose log-odds lie about
the sample's rate for that kind of error, with a normal spread. A few places are *hot* on one
strand, as methylated ones are in nanopore reads, and there the rate may be anything. So
evidence levels off with depth, and no number of reads turns an error of one strand into a change.
"""

from typing import NamedTuple

import numpy as np

from neoalign.support.arrays import Array

DEEPEST = 150
"""More reads of a strand measure a share better, but are no further proof of it."""

_DEVIATIONS = np.linspace(-7, 7, 57)
_LOG_NORMAL = -(_DEVIATIONS**2) / 2 - np.log(np.exp(-(_DEVIATIONS**2) / 2).sum())
_HOT_RATES = np.linspace(0.025, 0.975, 20)
_LOG_HOT = np.log((1.05 - _HOT_RATES) / (1.05 - _HOT_RATES).sum())
"""The higher a rate, the rarer it is."""
_FEWEST_OF_A_STRAND = 2
_TILTS = np.array([-0.7, 0, 0.7])
_LOG_TILTS = np.log([0.1, 0.8, 0.1])
"""In real mixtures the strands' shares differ beyond chance, by so much in their log-odds."""
_SHARES = np.r_[0.005, 0.01, 0.02, np.linspace(0.04, 0.96, 24), 0.98, 0.99, 0.995]
_TILTED = np.log(_SHARES / (1 - _SHARES)) + np.multiply.outer(
    [_TILTS, -_TILTS], np.ones(len(_SHARES))
)
_SHARES_BY_STRAND = (1 / (1 + np.exp(-_TILTED))).reshape(2, -1)
_LOG_SHARES = np.repeat(_LOG_TILTS, len(_SHARES)) - np.log(len(_SHARES))


class Noise(NamedTuple):
    """Of one kind of error. Each is a number, or has a last axis for the strands."""

    rate: Array
    spread: Array
    hot_share: Array
    least_hot_share: Array
    """Where both strands are read, a place may be hot though the sample has shown no other."""


class Evidence(NamedTuple):
    """Natural logs of likelihood ratios, against the account that no molecule has the change."""

    all: Array
    some: Array

    @property
    def any(self) -> Array:
        strongest: Array = np.maximum(self.all, self.some)
        return strongest

    @property
    def mixed(self) -> Array:
        """Against both of the other accounts."""
        evidence: Array = self.some - np.maximum(self.all, 0)
        return evidence


def _log_sum(logs: Array) -> Array:
    """Of the values whose logs lie along the last axis."""
    highest = logs.max(axis=-1)
    total: Array = highest + np.log(np.exp(logs - highest[..., None]).sum(axis=-1))
    return total


def _log_chance(shown: Array, others: Array, rates: Array) -> Array:
    """For each of the rates, which lie along a new last axis."""
    logs: Array = shown[..., None] * np.log(rates) + others[..., None] * np.log1p(-rates)
    return logs


def levelled(shown: Array, others: Array) -> tuple[Array, Array]:
    scale = DEEPEST / np.maximum(shown + others, DEEPEST)
    return shown * scale, others * scale


def as_usual_errors(shown: Array, others: Array, rate: Array, spread: Array) -> Array:
    """The log-likelihood, at a place that is not hot. The rates' mean is about `rate`."""
    centres = np.log(rate / (1 - rate)) - (1 - rate) * spread**2 / 2
    rates = 1 / (1 + np.exp(-centres[..., None] - spread[..., None] * _DEVIATIONS))
    return _log_sum(_log_chance(shown, others, rates) + _LOG_NORMAL)


def as_hot_errors(shown: Array, others: Array) -> Array:
    return _log_sum(_log_chance(shown, others, _HOT_RATES) + _LOG_HOT)


def _as_errors(shown: Array, others: Array, noise: Noise) -> Array:
    has_both = (shown + others >= _FEWEST_OF_A_STRAND).all(axis=-1, keepdims=True)
    hot_share = np.maximum(noise.hot_share, noise.least_hot_share * has_both)
    usual = as_usual_errors(shown, others, noise.rate, noise.spread) + np.log1p(-hot_share)
    hot = as_hot_errors(shown, others) + np.log(hot_share)
    both_strands: Array = np.logaddexp(usual, hot).sum(axis=-1)
    return both_strands


def evidence_of(shown: Array, others: Array, gain: Noise, loss: Noise) -> Evidence:
    """Reads of each strand show a change or not. Errors `gain` it, or are its `loss`."""
    shown, others = levelled(shown, others)
    none = _as_errors(shown, others, gain)
    rates = _SHARES_BY_STRAND * (1 - loss.rate[..., None])
    rates = rates + (1 - _SHARES_BY_STRAND) * gain.rate[..., None]
    some = _log_sum(_log_chance(shown, others, rates).sum(axis=-2) + _LOG_SHARES)
    return Evidence(all=_as_errors(others, shown, loss) - none, some=some - none)


def share_of(shown: Array, others: Array, gain: Noise, loss: Noise) -> float:
    """Of the molecules, from the reads of each strand at one place, less what errors add."""
    reads = shown + others
    gained = (gain.rate * reads).sum()
    telling = ((1 - gain.rate - loss.rate) * reads).sum()
    return float(np.clip((shown.sum() - gained) / telling, 0, 1)) if telling > 0 else 0.0
