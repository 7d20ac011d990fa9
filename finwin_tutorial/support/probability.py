"""Arithmetic on rows of probabilities."""

import numpy as np

from .arguments import Array


def normalised(weights: Array) -> Array:
    """Scale each row of the last axis to sum to 1; a row of zeros stays as it is."""
    totals = np.einsum("...i->...", weights)[..., None]  # the sum, but faster on short rows
    return np.asarray(weights / np.where(totals > 0, totals, 1))


def cumulative_probabilities(probabilities: Array) -> Array:
    """Return the cumulative distribution function of each row of the last axis.

    Dividing by the total ends each row on exactly 1, so an impossible outcome is never drawn.
    """
    totals = probabilities.cumsum(axis=-1)
    return np.asarray(totals / totals[..., -1:])


def draw(probabilities: Array, rng: np.random.Generator) -> int:
    """Sample an index by inverse transform sampling, from one uniform random number."""
    return int(cumulative_probabilities(probabilities).searchsorted(rng.random(), side="right"))


def draw_rows(probabilities: Array, rng: np.random.Generator) -> Array:
    """Sample an index from each row, as ``draw`` does from one."""
    uniform = rng.random((len(probabilities), 1))
    return np.asarray((cumulative_probabilities(probabilities) <= uniform).sum(axis=1))


def softmax(logits: Array) -> Array:
    """Return probabilities in proportion to exp(``logits``), along the last axis."""
    weights = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))
