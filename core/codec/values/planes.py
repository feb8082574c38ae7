"""Predict a vertex's third coordinate from its first two, on the plane that the heights give."""

import numpy as np
from numpy import add, floor_divide, multiply, right_shift, subtract

from ...arrays import Array
from .stencil import SLOTS
from .weights import CHUNK, HALF, SHIFT

# A row for each axis that may be nearest to the normal: the two other axes, then that one.
# The column of zeros stays last.
_AXIS_ORDERS = np.array([[1, 2, 0, 3], [2, 0, 1, 3], [0, 1, 2, 3]], np.intp)
_ROW_STARTS = np.repeat(4 * np.arange(CHUNK, dtype=np.intp), 4).reshape(-1, 4)
_NEXT_AXES = _ROW_STARTS + _AXIS_ORDERS[0]
_ONE_BIT = np.array(1, np.int64)
# Besides its points, each row needs 12 vectors: its normal, offset and prediction; those three with
# their axes reordered; three differences; and those three with their axes rotated.
_VECTORS = 12


def memory_for(count: int) -> Array:
    """Memory for `TangentPlanes` of up to `count` rows. Each `fit` overwrites it."""
    return np.zeros(((SLOTS + _VECTORS) * count, 4), np.int64)


class TangentPlanes:
    """The predictions and planes of `count` rows, at most CHUNK. Rows are `widened`.

    A mesh has thousands of short levels, where making an array or a view costs as much as the
    arithmetic. So they are made once, here, and reused for every level of this size.

    axes        (count, 4): flat indices into the rows; column 2 is the axis nearest to the normal
    prediction  (count, 4), in that order of axes
    third       column 2 of `prediction`
    """

    def __init__(self, count: int, memory: Array) -> None:
        arrays = memory[: (SLOTS + _VECTORS) * count].reshape(-1, count, 4)
        # The points follow the prediction, so that one subtraction gives both tangents.
        vectors, points, rest = arrays[:3], arrays[3 : 3 + SLOTS], arrays[3 + SLOTS :]
        ordered, differences, rotated = rest[:3], rest[3:6], rest[6:]
        self._points, self._sums, self._vectors = points, vectors[1:], tuple(vectors)
        self._points_by_row = points.swapaxes(0, 1)[..., :3]
        self._sums_by_row = self._sums[::-1].swapaxes(0, 1)[..., :3]
        self._subtraction = arrays[2:5], arrays[3:6], differences
        self._differences, self._rotated = differences.reshape(3, -1), rotated
        self._tangents = *differences[::2], *rotated[::2]
        self._flat, self._ordered = vectors.reshape(3, -1), ordered
        self._starts, self._next_axes = _ROW_STARTS[:count], _NEXT_AXES[:count]
        self._normal, self._offset, self.prediction = ordered
        self._terms, self._steepest = tuple(self._offset.T[:3]), self._normal[:, 2]
        self.axes, self._height = self._starts, np.empty(count, np.int64)
        self.third = self.prediction[:, 2]

    def fit(self, values: Array, slots: Array, weights: Array) -> None:
        """Set `axes` and `prediction`, and find the planes.

        `slots` is (SLOTS, count) indices into `values`, and `weights` is (count, 2, SLOTS).
        """
        sums, (normal, offset, prediction) = self._sums, self._vectors
        u, v, next_u, next_v = self._tangents
        values.take(slots, 0, self._points, "wrap")
        np.matmul(weights, self._points_by_row, self._sums_by_row)
        right_shift(add(sums, HALF, sums), SHIFT, sums)
        subtract(prediction, offset, offset)
        # u is the prediction less slot 0, v is slot 1 less slot 2, and the normal is v x u.
        subtract(*self._subtraction)
        self._differences.take(self._next_axes, 1, self._rotated, "wrap")
        subtract(multiply(v, next_u, v), multiply(u, next_v, u), u)
        u.take(self._next_axes, None, normal, "wrap")
        axes = _AXIS_ORDERS.take(np.abs(normal, u).argmax(1), 0, None, "wrap")
        self.axes = add(axes, self._starts, axes)
        self._flat.take(axes, 1, self._ordered, "wrap")

    def rise(self, first_two: Array) -> Array:
        """How far above the plane, along the third axis, these residuals lead.

        `first_two` is (count, 4), with zeros in the last two columns. Call at most once after each
        `fit`, since this overwrites the planes. A row whose normal is zero gets 0, by a division
        by zero, so call this under `np.errstate(divide="ignore")`.
        """
        offset, steepest, (first, second, third) = self._offset, self._steepest, self._terms
        multiply(add(offset, first_two, offset), self._normal, offset)
        height = right_shift(steepest, _ONE_BIT, self._height)
        add(add(add(height, first, height), second, height), third, height)
        return floor_divide(height, steepest, height)
