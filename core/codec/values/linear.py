"""Predict each vertex as a weighted sum of its stencil, in integers that wrap at 32 bits.

This generalises parallelogram prediction. On a smooth surface its error is mostly tangential. So
with a second set of weights, the "heights", two coordinates are coded first, and the third is
predicted from them on the tangent plane.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...arrays import Array, by_rows, gather, inverse, stable_order
from .planes import TangentPlanes, memory_for
from .stencil import SLOTS, Stencil
from .weights import CHUNK, ONE, SHIFT, Weights, widened


class LinearPredictor(NamedTuple):
    """`table` is (rows, 1, SLOTS), or (rows, 2, SLOTS) with heights; `row` is by element."""

    stencil: Stencil
    table: Array
    row: Array

    @property
    def has_heights(self) -> bool:
        return self.table.shape[1] == 2

    def restore(self, residuals: Array) -> Array:
        """The values, level by level. A seed's residual is its difference from the seed before."""
        order = stable_order(self.stencil.level)
        place, residuals = inverse(order), gather(residuals, order)
        # Only extreme values wrap around, so try first without the time that wrapping takes.
        values = self._restore_in_order(residuals, order, place, wraps=False)
        if not np.array_equal(values, narrow := values.astype(np.int32)):
            narrow = self._restore_in_order(residuals, order, place, wraps=True).astype(np.int32)
        return by_rows(gather(narrow, place)[:, : residuals.shape[1]], np.int32)

    @np.errstate(divide="ignore")
    def _restore_in_order(self, residuals: Array, order: Array, place: Array, wraps: bool) -> Array:
        """The rows `widened`, and sorted by level, so that each is a slice."""
        ends = np.cumsum(np.bincount(self.stencil.level)).tolist()
        values = widened(residuals)
        values[: ends[0]] = np.cumsum(values[: ends[0]], axis=0, dtype=np.int32)
        restore_levels, table = _restore_plainly, self.table
        if self.has_heights:
            memory = memory_for(min(int(np.diff(ends).max(initial=0)), CHUNK))
            planes_of = cache(lambda count: TangentPlanes(count, memory))
            restore_levels = partial(_restore_on_planes, planes_of)
        else:
            table = np.concatenate([table, np.ones_like(table[..., :1])], axis=2)
        for start in range(ends[0], len(order), CHUNK):
            members, rows = order[start : start + CHUNK], values[start : start + CHUNK]
            inner = ends[bisect_right(ends, start) : bisect_left(ends, start + len(rows))]
            limits = [0, *(end - start for end in inner), len(rows)]
            weights = gather(table, gather(self.row, members)).astype(np.int64, copy=False)
            slots = np.empty((len(rows), table.shape[2]), np.intp)
            slots[:, -1] = np.arange(start, start + len(rows))
            slots[:, :SLOTS] = gather(place, gather(self.stencil.slots, members))
            for level in restore_levels(
                values, rows, weights, slots, map(slice, limits, limits[1:])
            ):
                if wraps:
                    rows[level] = rows[level].astype(np.int32)
        return values


def _restore_plainly(
    values: Array, rows: Array, weights: Array, slots: Array, levels: Iterator[slice]
) -> Iterator[slice]:
    """Turn `rows`, a part of `values`, from residuals into values. Yields each finished level."""
    # This is `predict` in fewer numpy calls, since a mid-sized mesh has many short levels. Each
    # row is its own last slot, with the weight 1, which adds its residual and the rounding term.
    rows *= ONE
    rows += ONE // 2
    results = rows.reshape(len(rows), 1, -1)
    for level in levels:
        sums = weights[level] @ values.take(slots[level], 0, None, "wrap")
        np.right_shift(sums, SHIFT, results[level])
        yield level


def _restore_on_planes(
    planes_of: Callable[[int], TangentPlanes],
    values: Array,
    rows: Array,
    weights: Array,
    slots: Array,
    levels: Iterator[slice],
) -> Iterator[slice]:
    first_two, slots = rows.copy(), slots.T
    first_two[:, 2] = 0
    for level in levels:
        planes, residuals = planes_of(level.stop - level.start), rows[level]
        planes.fit(values, slots[:, level], weights[level])
        np.subtract(planes.third, planes.rise(first_two[level]), planes.third)
        residuals.put(planes.axes, np.add(planes.prediction, residuals, planes.prediction))
        yield level


def linear_predictor(
    stencil: Stencil, weights: Weights, heights: Weights | None
) -> LinearPredictor:
    table, row = weights.rows(stencil)
    if heights is None:
        return LinearPredictor(stencil, table[:, None], row)
    height_table, height_row = heights.rows(stencil)
    pairs = np.broadcast_arrays(table[:, None], height_table[None])
    both = np.stack(pairs, axis=2).reshape(-1, 2, SLOTS)
    return LinearPredictor(stencil, both, row.astype(np.int32) * len(height_table) + height_row)
