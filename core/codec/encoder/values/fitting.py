"""Fit the linear predictor's weights to a mesh by iteratively reweighted least squares."""

from itertools import pairwise

import numpy as np

from ....arrays import Array, gather, run_heads, scramble, sizes_of, stable_order
from ...entropy.tree import Tree
from ...values.stencil import FEATURE_COUNT, SLOTS, Stencil
from ...values.weights import PRECISION, Weights
from ..entropy.tree import grow_tree, questions_about
from .least_squares import least_errors, rounded_solutions, sums_where

_LEAVES_PER_COLUMN = 16
_LEAF_BITS = 8 * SLOTS
# A split must save this many bits, and this share of all bits, to be worth its time.
_SPLIT_BITS, _SPLIT_SHARE = 24, 0.002
_NUMBERS_PER_LEAF = 1200
# Reweighting ends after this many rounds, or when one gains less than this share of the bits.
_ROUNDS = 5
_LEAST_GAIN = 0.01
# Statistics of an element are the upper triangle of the Gram matrix of (slots, target).
_ROWS, _COLUMNS = np.triu_indices(SLOTS)
_SQUARE = np.zeros((SLOTS, SLOTS), np.intp)
_SQUARE[_ROWS, _COLUMNS] = _SQUARE[_COLUMNS, _ROWS] = np.arange(len(_ROWS))
_FEATURE_HASH = scramble(np.arange(FEATURE_COUNT)).astype(np.uint32)


class TrainingSet:
    """A sample of the `total` elements.

    Its offsets are (SLOTS, columns, elements): slots 1 and up, then the element, all less slot 0.
    """

    def __init__(self, values: Array, stencil: Stencil, members: Array, total: int) -> None:
        rows = np.vstack([gather(stencil.slots, members).T, members])
        points = gather(values, rows).transpose(0, 2, 1).astype(np.float64, order="C")
        self._offsets = points[1:] - points[0]
        self._features = stencil.features.take(members, axis=1)
        self._sampled_share = len(members) / total

    def fit_weights(self) -> Weights:
        return _fit(self._offsets, self._features, self._sampled_share)

    def fit_heights(self, weights: Weights) -> Weights | None:
        """Weights that predict the component along the normal which `weights` give.

        None unless errors along that normal are smaller than those on the axis nearest to it.
        """
        offsets = self._offsets
        classes = weights.tree.classify(list(self._features), offsets.shape[2])
        table = (weights.table.T / 2**weights.precision).take(classes, axis=1)
        predicted = np.einsum("se,sce->ce", table, offsets[:-1])
        normal = np.cross(predicted, offsets[1] - offsets[0], axis=0).copy()
        normal /= np.abs(normal).max(axis=0) + 1e-9
        residuals = offsets[-1] - predicted
        on_axis = np.abs(residuals * (np.abs(normal) > 0.999)).max(axis=0)
        on_normal = np.abs(np.einsum("ce,ce->e", residuals, normal))
        if np.log2((1 + on_axis) / (1 + on_normal)).mean() < 0.1:
            return None
        heights = np.einsum("sce,ce->se", offsets, normal)[:, None]
        return _fit(heights, self._features, self._sampled_share)


def _fit(offsets: Array, features: Array, sampled_share: float) -> Weights:
    _, columns, count = offsets.shape
    grams = np.empty((len(_ROWS), count))
    for i in range(SLOTS):
        np.einsum("sce,ce->se", offsets[i:], offsets[i], out=grams[_SQUARE[i, i] :][: SLOTS - i])
    spread = grams[_SQUARE.diagonal()].mean(axis=0) + 1
    classes = np.zeros(count, np.uint8)
    _, importance, errors = _reweighted(offsets, grams, spread, classes, 1 / spread, 2)
    numbers = int(count / sampled_share) * columns
    tree, max_leaves = Tree(), min(numbers // _NUMBERS_PER_LEAF, _LEAVES_PER_COLUMN * columns)
    if max_leaves > 1:
        all_bits = columns / 2 * np.log2(errors / columns + 1).sum()
        limits = max_leaves, max(_SPLIT_BITS, _SPLIT_SHARE * all_bits)
        tree = _grow_classes(grams, importance, features, columns, sampled_share, *limits)
        classes = tree.classify(list(features), count)
    sums, importance, errors = _reweighted(offsets, grams, spread, classes, importance, _ROUNDS)
    # Fine enough that rounding a weight adds little to the error that is there anyway.
    ratio = (spread * importance).sum() / ((errors + 0.1) * importance).sum()
    precision = int(np.clip(np.log2(ratio) / 2 + 4, 3, PRECISION))
    table = rounded_solutions(_regularised(sums), 2**precision, 7).T
    return Weights(tree, precision, table)


def _reweighted(
    offsets: Array, grams: Array, spread: Array, classes: Array, importance: Array, rounds: int
) -> tuple[Array, Array, Array]:
    """Solve for each class, weigh each element by how well it fits, and repeat.

    Code length grows with the logarithm of an error, so large errors must count for little.
    Returns the statistics by class, and by element its importance and its squared error.
    """
    order, limits = stable_order(classes), [0, *np.cumsum(np.bincount(classes)).tolist()]
    grams = grams.take(order, 1, None, "wrap") if len(limits) > 2 else grams
    last_bits = np.inf
    for _ in range(rounds):
        weight = gather(importance, order)
        by_class = [np.einsum("se,e->s", grams[:, a:b], weight[a:b]) for a, b in pairwise(limits)]
        systems = _regularised(sums := np.array(by_class)).T
        solution = np.linalg.solve(systems[:, :-1, :-1], systems[:, :-1, -1:])[:, :, 0].T
        predicted = np.einsum("se,sce->ce", solution.take(classes, 1, None, "wrap"), offsets[:-1])
        errors = np.square(predicted - offsets[-1]).sum(axis=0)
        median = np.partition(errors / spread, len(errors) // 2)[len(errors) // 2]
        importance = 1 / (errors + 0.2 * median * spread + 1)
        bits = np.log2(errors.astype(np.float32) + 1).mean()
        if bits >= last_bits * (1 - _LEAST_GAIN):
            break
        last_bits = bits
    return sums, importance, errors


def _regularised(sums: Array) -> Array:
    """For each row of statistics, its Gram matrix with a small ridge, as (SLOTS, SLOTS, rows)."""
    square = gather(np.ascontiguousarray(sums.T), _SQUARE)
    diagonal = square.reshape(SLOTS * SLOTS, len(sums))[: -1 : SLOTS + 1]
    diagonal += 1e-9 * diagonal.sum(axis=0) + 1e-3
    return square


def _grow_classes(
    grams: Array,
    importance: Array,
    features: Array,
    columns: int,
    sampled_share: float,
    max_leaves: int,
    split_bits: float,
) -> Tree:
    """A tree of classes that each get their own weights."""
    # Merge elements with equal features into one row of sums, whose last column counts them.
    keys = np.einsum("fe,f->e", features, _FEATURE_HASH)
    order = keys.argsort(kind="stable")
    starts = run_heads(gather(keys, order)).nonzero()[0]
    statistics = np.empty((len(starts), len(grams) + 1))
    weighted = grams.take(order, 1, None, "wrap")
    weighted *= gather(importance, order)
    statistics[:, :-1] = np.add.reduceat(weighted, starts, axis=1).T
    statistics[:, -1] = sizes_of(starts, len(order))
    features = features.take(gather(order, starts), axis=1)
    questions, _ = questions_about(features)
    answers = gather(features, questions[0]) <= questions[1, :, None].astype(np.uint8)
    # Keep the last of any questions with equal answers: `grow_tree` needs the final, all-yes one.
    kept = sorted({row.tobytes(): i for i, row in enumerate(answers)}.values())
    questions, answers = questions[:, kept], answers[kept].T.astype(np.float64, order="C")

    def sums_of_yes(members: Array) -> Array:
        return sums_where(gather(answers, members), gather(statistics, members))

    def bits(sums: Array) -> Array:
        counts = np.rint(sums[:, -1]).reshape(-1, 2, len(kept))
        # A class too small to pay for its weights is not worth solving, nor is its complement.
        is_solved = np.repeat(counts.min(axis=1, keepdims=True) > 2 * SLOTS, 2, axis=1)
        is_solved[:, 0, -1] = True
        solved, costs = np.flatnonzero(is_solved), np.full(counts.shape, np.inf)
        sums, count = gather(sums, solved), counts.ravel()[solved]
        # A small class is overfitted, which the added error makes up for.
        error = (np.maximum(least_errors(_regularised(sums)), 0) + 0.02 * count + 1) / (count + 1)
        error_bits = columns / 2 * count * np.log2(error)
        costs.ravel()[solved] = error_bits + _LEAF_BITS * sampled_share + 2 * SLOTS
        costs[:, 1, -1] = 0
        return costs.ravel()

    return grow_tree(features, questions, sums_of_yes, bits, max_leaves, split_bits)
