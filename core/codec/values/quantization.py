"""What a quantized value stands for: a point of a Grid when rounding, of a Lattice when exact.

Dequantizing takes only single IEEE operations on float64, which give the same bits everywhere.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays import Array, by_rows
from ..damage import require
from ..entropy.stream import Reader

MAX_BITS = 30
BASES = (2, 10)


@dataclass(frozen=True, eq=False)
class Lattice:
    """The multiples of base ** -exponent. Base 10 suits values that came from a text file."""

    base: int
    exponent: int

    @property
    def scale(self) -> float:
        power = self.base ** abs(self.exponent)
        return float(power) if self.exponent >= 0 else 1 / power

    def dequantize(self, integers: Array) -> Array:
        with np.errstate(all="ignore"):
            return (integers / self.scale).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Grid:
    """2 ** bits - 1 steps along `extent` from `origin`, the same on every axis.

    A grid that objects share lies in world space; `to_local`, (3, 4), leads back to the mesh's.
    For a batch, each array has one more axis in front, with an entry for each member.
    """

    origin: Array
    extent: float | Array
    bits: int
    to_local: Array | None = None

    def take(self, members: Array) -> Self:
        """From the grids of a batch, a grid for rows that belong to these members."""
        arrays = {name: value for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **{name: value.take(members, 0) for name, value in arrays.items()})

    def dequantize(self, integers: Array) -> Array:
        with np.errstate(all="ignore"):
            # Column by column, since numpy is slow along rows of three.
            fractions = integers.astype(np.float64, order="F") / float(2**self.bits - 1)
            points = self.origin + self.extent * fractions
            return by_rows(transformed(points, self.to_local), np.float32)


Quantizer = Grid | Lattice


def read_quantizer(reader: Reader, width: int) -> Quantizer:
    if not reader.flag():
        return Lattice(BASES[reader.bits(1)], reader.signed(200))
    bits, is_placed = reader.number(MAX_BITS - 1) + 1, reader.flag()
    require(width == 3 or not is_placed, "a grid has the wrong shape")
    extent, *numbers = (reader.real() for _ in range(1 + width + 12 * is_placed))
    to_local = np.reshape(numbers[width:], (3, 4)) if is_placed else None
    return Grid(np.array(numbers[:width]), extent, bits, to_local)


def transformed(points: Array, matrix: Array | None) -> Array:
    """An affine map, spelled out: a matrix product adds in an order that varies by machine."""
    if matrix is None:
        return points
    x, y, z = (points[:, axis, None] * matrix[..., :3, axis] for axis in range(3))
    return x + y + z + matrix[..., :3, 3]
