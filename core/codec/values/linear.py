"""Predict each vertex as a weighted sum of its stencil, in integers that wrap at 32 bits.

On a smooth surface the error lies mostly along the surface. With "heights", two coordinates are
coded first, and the third is predicted from them on the plane of the surface.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Array, stable_order
from ..entropy.integers import read_integers, write_integers
from ..entropy.stream import Reader, Writer
from ..entropy.tree import Tree, read_tree
from .stencil import FEATURE_COUNT, SLOTS, Stencil

PRECISION = 12
ONE = 1 << PRECISION
CHUNK = 8192
_NEXT = np.array([1, 2, 0])
# By the axis nearest to the normal: the two other axes, then that one.
_FRAMES = np.array([[1, 2, 0], [2, 0, 1], [0, 1, 2]])


@dataclass(frozen=True, eq=False)
class Weights:
    """For each leaf of the tree, the weights of slots 1 and up, in units of 2 ** -precision."""

    tree: Tree
    precision: int
    table: Array

    def rows(self, stencil: Stencil) -> tuple[Array, Array]:
        """The weights of all slots in units of 1 / ONE, and each element's row among them."""
        rest = self.table.astype(np.int64) << PRECISION - self.precision
        table = np.column_stack([ONE - rest.sum(axis=1), rest])
        return table, self.tree.classify(list(stencil.features), len(stencil.level))

    def write(self, writer: Writer) -> None:
        self.tree.write(writer, FEATURE_COUNT)
        writer.bits(self.precision, 4)
        write_integers(writer, self.table.ravel(), [_slot_numbers(self.tree)])


def read_weights(reader: Reader) -> Weights:
    tree = read_tree(reader, FEATURE_COUNT)
    precision = min(reader.bits(4), PRECISION)
    table = read_integers(reader, tree.leaves * (SLOTS - 1), [_slot_numbers(tree)])
    return Weights(tree, precision, table.reshape(tree.leaves, -1))


def _slot_numbers(tree: Tree) -> Array:
    return np.tile(np.arange(SLOTS - 1, dtype=np.uint8), tree.leaves)


@dataclass(frozen=True, eq=False)
class Linear:
    """`table` is (rows, 1, SLOTS), or (rows, 2, SLOTS) with heights; `row` is by element."""

    stencil: Stencil
    table: Array
    row: Array

    def residuals(self, values: Array, members: Array) -> Array:
        """For these elements. A seed's is its difference from the seed before."""
        chunks = [members[start : start + CHUNK] for start in range(0, len(members), CHUNK)]
        result = np.concatenate([self._residuals(values, chunk) for chunk in chunks])
        is_seed = self.stencil.level == 0
        steps = np.diff(values[is_seed], axis=0, prepend=np.zeros_like(values[:1]))
        chosen = is_seed.take(members)
        result[chosen] = steps[np.searchsorted(np.flatnonzero(is_seed), members[chosen])]
        return result

    def restore(self, residuals: Array) -> Array:
        order = stable_order(self.stencil.level).astype(np.intp)
        ends = np.cumsum(np.bincount(self.stencil.level)).tolist()
        values = np.zeros_like(residuals)
        residuals = residuals.take(order, axis=0).astype(np.int64)
        slots, row = self.stencil.slots.take(order, axis=0), self.row.take(order)
        values[order[: ends[0]]] = np.cumsum(residuals[: ends[0]], axis=0)
        for low, high in pairwise(ends):
            for start in range(low, high, CHUNK):
                level = slice(start, min(start + CHUNK, high))
                residual = residuals[level]
                guess, frame = self._guess(values, slots[level], row[level])
                if frame is None:
                    guess += residual
                else:
                    residual[:, 2] -= frame.rise(residual)
                    guess.ravel()[frame.axes] += residual
                values[order[level]] = guess
        return values

    def _residuals(self, values: Array, members: Array) -> Array:
        guess, frame = self._guess(
            values, self.stencil.slots.take(members, axis=0), self.row.take(members)
        )
        residual: Array = (values.take(members, axis=0) - guess).astype(np.int32)
        if frame is not None:
            residual = residual.take(frame.axes)
            residual[:, 2] += frame.rise(residual).astype(np.int32)
        return residual

    def _guess(self, values: Array, slots: Array, row: Array) -> "tuple[Array, _Frame | None]":
        points = values.take(slots, axis=0).astype(np.int64)
        sums = self.table.take(row, axis=0) @ points
        sums += ONE // 2
        sums >>= PRECISION
        guess = sums[:, 0].copy()
        if sums.shape[1] == 1:
            return guess, None
        normal = cross(guess - points[:, 0], points[:, 2] - points[:, 1])
        return guess, _Frame(normal, guess - sums[:, 1])


class _Frame:
    """The plane with this normal through the guess less `offset`."""

    def __init__(self, normal: Array, offset: Array) -> None:
        self.axes = _FRAMES.take(np.abs(normal).argmax(axis=1), axis=0)
        self.axes += _ROW_STARTS[: len(normal)]
        self._normal, self._offset = normal.take(self.axes), offset.take(self.axes)

    def rise(self, residual: Array) -> Array:
        """How far above the plane, along the last axis, the first two residuals lead."""
        self._offset[:, :2] += residual[:, :2]
        steepest = self._normal[:, 2]
        height = (self._normal * self._offset) @ _ONES + (steepest >> 1)
        rise: Array = height // (steepest + (steepest == 0))
        return rise


_ROW_STARTS = np.repeat(3 * np.arange(CHUNK), 3).reshape(-1, 3)
_ONES = np.ones(3, np.int64)


def cross(u: Array, v: Array) -> Array:
    turned: Array = (u * v.take(_NEXT, axis=1) - v * u.take(_NEXT, axis=1)).take(_NEXT, axis=1)
    return turned


def linear_of(stencil: Stencil, weights: Weights, heights: Weights | None = None) -> Linear:
    table, row = weights.rows(stencil)
    if heights is None:
        return Linear(stencil, table[:, None], row)
    height_table, height_row = heights.rows(stencil)
    pairs = np.broadcast_arrays(table[:, None], height_table[None])
    both = np.stack(pairs, axis=2).reshape(-1, 2, SLOTS)
    return Linear(stencil, both, row.astype(np.int32) * len(height_table) + height_row)
