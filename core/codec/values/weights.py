"""The weights of a linear predictor, in fixed point, and the sums that they give."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..entropy.integers import read_integers
from ..entropy.stream import Reader
from ..entropy.tree import Tree, read_tree
from .stencil import FEATURE_COUNT, SLOTS, Stencil

PRECISION = 12
ONE = 1 << PRECISION
# These are arrays because numpy converts a Python integer on every use, which is slow.
HALF, SHIFT = np.array(ONE // 2, np.int64), np.array(PRECISION, np.int64)
# Rows at a time, so that the work stays in the cache. The result does not depend on it.
CHUNK = 8192


class Weights(NamedTuple):
    """For each leaf of the tree, the weights of slots 1 and up, in units of 2 ** -precision."""

    tree: Tree
    precision: int
    table: Array

    def rows(self, stencil: Stencil) -> tuple[Array, Array]:
        """The weights of all slots in units of 1 / ONE, and each element's row among them."""
        rest = self.table.astype(np.int64) << PRECISION - self.precision
        table = np.column_stack([ONE - rest.sum(axis=1), rest])
        return table, self.tree.classify(list(stencil.features), len(stencil.level))


def read_weights(reader: Reader) -> Weights:
    tree = read_tree(reader, FEATURE_COUNT)
    precision = min(reader.bits(4), PRECISION)
    table = read_integers(reader, tree.leaves * (SLOTS - 1), [slot_numbers(tree)])
    return Weights(tree, precision, table.reshape(tree.leaves, -1))


def slot_numbers(tree: Tree) -> Array:
    return np.tile(np.arange(SLOTS - 1, dtype=np.uint8), tree.leaves)


def widened(rows: Array) -> Array:
    """As int64, and with a column of zeros after three: numpy gathers four much faster."""
    count, width = rows.shape
    wide = np.zeros((count, 4 if width == 3 else width), np.int64)
    for column in range(width):
        wide[:, column] = rows[:, column]
    return wide


def predict(weights: Array, points: Array) -> Array:
    """(rows, columns), from (rows, 1, SLOTS) weights and (rows, SLOTS, columns) int64 points."""
    return (weights @ points)[:, 0] + HALF >> SHIFT
