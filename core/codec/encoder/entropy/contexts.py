"""Fit a context tree to a sample of symbols."""

from functools import cache, lru_cache

import numpy as np

from ....arrays import Array, gather
from ...entropy.tree import Features, Tree
from .tree import grow_tree, questions_about

# A tree is fitted to a quarter of the symbols, within these limits.
_LEAST_SAMPLE, _MOST_SAMPLE = 1_000, 8_000
# A split must save this many bits in the sample, to be worth its time.
_SPLIT_BITS = 80
_FEWEST_FOR_TREE = 48
_MOST_CONTEXTS = 96


def fit_tree(symbols: Array, features: Features, leaf_bits: int) -> Tree:
    """Each context costs `leaf_bits` more, beside its frequencies."""
    if not len(features) or len(symbols) < _FEWEST_FOR_TREE:
        return Tree()
    picks = sample_of(len(symbols), min(max(len(symbols) // 4, _LEAST_SAMPLE), _MOST_SAMPLE))
    sample = gather(symbols, picks).astype(np.intp)
    low, high = int(sample.min()), int(sample.max())
    if low == high:
        return Tree()
    sampled = np.array([gather(feature, picks) for feature in features])
    if not len(varying := np.flatnonzero(sampled.min(axis=1) < sampled.max(axis=1)).tolist()):
        return Tree()
    tree = _fit_tree(sample - low, high - low + 1, sampled[varying], leaf_bits)
    return Tree(tuple(node and (varying[node[0]], node[1]) for node in tree.nodes))


def sample_of(count: int, most: int) -> Array:
    """Ascending indices, spread evenly but not periodically."""
    if count <= most:
        return np.arange(count)
    # All samples up to _MOST_SAMPLE share one cached array.
    return (_jittered_places(max(most, _MOST_SAMPLE))[:most] * (count / most)).astype(np.intp)


@lru_cache(2)
def _jittered_places(count: int) -> Array:
    places = np.arange(count)
    return places + 0.999 * (places * 0.618034 % 1)


def _fit_tree(symbols: Array, size: int, features: Array, leaf_bits: int) -> Tree:
    questions, entries = questions_about(features)
    entries *= size
    entries += symbols
    asked, (whole, parts) = questions[0], _entropy_terms()

    def sums_of_yes(items: Array) -> Array:
        its = entries if len(items) == len(symbols) else entries.take(items, 1, None, "wrap")
        counts = np.bincount(its.ravel(), None, len(asked) * size).reshape(-1, size)
        sums = np.add.accumulate(counts)
        # The running sum includes every item once for each earlier feature, so take those off.
        return sums - asked[:, None] * (sums[-1] // len(features))

    def bits(counts: Array) -> Array:
        totals = np.einsum("qs->q", counts)
        return (
            gather(whole, totals)
            - np.einsum("qs->q", gather(parts, counts))
            + leaf_bits * (totals > 0)
        )

    return grow_tree(features, questions, sums_of_yes, bits, _MOST_CONTEXTS, _SPLIT_BITS)


@cache
def _entropy_terms() -> tuple[Array, Array]:
    """By count: n log n, and the same less the cost of learning one frequency."""
    counts = np.arange(_MOST_SAMPLE + 1)
    logs = np.log2(np.maximum(counts, 1))
    return counts * logs, counts * logs - (0.5 * logs + 1.5) * (counts > 0)
