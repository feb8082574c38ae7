"""Floats to integers: round them to a grid, or find a lattice on which they are cheap and exact."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, bit_lengths, by_rows
from ..values.floats import Quantized, correction_contexts
from ..values.quantization import BASES, Grid, Lattice, Quantizer, transformed
from .entropy import Writer, sample_of, write_integers

_MANTISSA_BITS = 24
NEARLY_AS_LONG = 1 - 1e-3


@dataclass(frozen=True, eq=False)
class RoundingGrid(Grid):
    """A grid, and how to round points to it. `to_world` is the inverse of `to_local`.

    `bias` moves the rounding threshold, in steps. The border between two objects often lies just
    halfway between grid points, where the noise of their two transforms would tear it open.
    """

    to_world: Array | None = None
    bias: float | Array = 0.0

    @property
    def step(self) -> float | Array:
        return self.extent / (2**self.bits - 1)

    def rounded(self, values: Array) -> Array:
        """The nearest grid points, in steps from the origin, as floats."""
        with np.errstate(all="ignore"):
            # Column by column, since numpy is slow along rows of three.
            points = transformed(values.astype(np.float64, order="F"), self.to_world)
            step = np.where(self.step == 0, 1, self.step)
            return np.floor((points - self.origin) / step + (0.5 + self.bias))

    def integers(self, values: Array) -> Array:
        return _as_integers(self.rounded(values))


def quantize(values: Array, quantizer: Quantizer | None = None) -> Quantized:
    """Quantize without loss, on the given lattice or else the cheapest.

    On a grid, only the values that are not finite or lie far outside it are kept exact.
    """
    quantizer = quantizer or _best_lattice(values)
    if isinstance(quantizer, Lattice):
        with np.errstate(all="ignore"):
            integers = _as_integers(np.rint(values.astype(np.float64) * quantizer.scale))
        return Quantized(quantizer, integers, _corrections(values, quantizer.dequantize(integers)))
    assert isinstance(quantizer, RoundingGrid)
    rounded = quantizer.rounded(values)
    if quantizer.extent and np.abs(rounded).max(initial=0) < 2**31:
        integers = by_rows(rounded, np.int32)
        return Quantized(quantizer, integers, np.zeros_like(integers))
    integers, is_exact = _as_integers(rounded), ~(np.abs(rounded) < 2**31)
    if not quantizer.extent:
        is_exact |= quantizer.dequantize(integers) != values
    corrections = _corrections(values, quantizer.dequantize(integers))
    return Quantized(quantizer, integers, corrections * is_exact)


def _as_integers(rounded: Array) -> Array:
    """A value that is not finite or overflows becomes 0; its correction restores it."""
    return np.where(np.abs(rounded) < 2**31, rounded, 0).astype(np.int32, order="C")


def _corrections(values: Array, rounded: Array) -> Array:
    """The differences of the floats' bits, as `Quantized.floats` adds them back."""
    bits, base = values.view(np.uint32), rounded.view(np.uint32)
    rotated = bits << np.uint32(1) | bits >> np.uint32(31)
    return np.where(base == 0, rotated, bits - base).view(np.int32)


def _best_lattice(values: Array) -> Lattice:
    """The lattice on which the integers and their corrections together take the fewest bits."""
    sample = values[sample_of(len(values), 500)].ravel()
    sample = sample[np.isfinite(sample) & (sample != 0)]
    if not len(sample):
        return Lattice(2, 0)
    top = int(np.frexp(np.sort(np.abs(sample))[len(sample) * 9 // 10])[1])

    def bits(lattice: Lattice) -> float:
        _, integers, corrections = quantize(sample, lattice)
        errors = np.abs(corrections.astype(np.int64))
        # Prediction removes some bits of an integer, and none of a correction.
        lengths = 0.8 * bit_lengths(np.abs(integers)) + bit_lengths(errors) + 2 * (errors > 0)
        return float(lengths.sum())

    binary = [Lattice(2, width - top) for width in range(1, _MANTISSA_BITS + 1)]
    return min(binary + [Lattice(10, digits) for digits in range(10)], key=bits)


def grid_for(values: Array, bits: int) -> RoundingGrid:
    """The grid along the longest side of the box around the finite values."""
    low, high = bounds_of(values)
    extents = np.sort(high - low)[::-1]
    grid = RoundingGrid(low, float(extents[0]), bits)
    # After rounding, another side can be slightly longer than the one that set the grid. Going
    # back to that one keeps an imported mesh from drifting when it is exported again.
    for extent in extents[1:]:
        if grid.extent * NEARLY_AS_LONG < extent < grid.extent:
            earlier = RoundingGrid(low, float(extent), bits)
            is_on_grid = earlier.dequantize(earlier.integers(values)) == values
            if (is_on_grid | ~np.isfinite(values)).all():
                return earlier
    return grid


def bounds_of(values: Array) -> Array:
    """The low and the high corner of the box around the finite values, as float64."""
    columns = list(np.ascontiguousarray(values.T))
    if not np.isfinite(values).all():
        columns = [column[np.isfinite(column)] for column in columns]
    ends = [(column.min(), column.max()) if len(column) else (0, 0) for column in columns]
    return np.array(ends, np.float64).T + 0.0  # Adding zero turns -0.0 into 0.0.


def write_quantizer(writer: Writer, quantizer: Quantizer) -> None:
    writer.flag(isinstance(quantizer, Grid))
    if isinstance(quantizer, Lattice):
        writer.bits(BASES.index(quantizer.base), 1)
        writer.signed(quantizer.exponent)
        return
    matrix = [] if quantizer.to_local is None else quantizer.to_local.ravel().tolist()
    writer.number(quantizer.bits - 1)
    writer.flag(matrix)
    for number in (quantizer.extent, *quantizer.origin, *matrix):
        writer.real(float(number))


def write_corrections(writer: Writer, values: Quantized) -> None:
    corrections = values.corrections.ravel()
    writer.flag(corrections.any())
    if corrections.any():
        first, is_first, exponent = correction_contexts(values.quantizer, values.integers)
        write_integers(writer, corrections[is_first], [exponent[is_first]])
        absolute, relative = corrections[~is_first], (corrections - corrections[first])[~is_first]
        writer.flag(are_relative := 2 * np.count_nonzero(relative) < np.count_nonzero(absolute))
        write_integers(writer, relative if are_relative else absolute, [exponent[~is_first]])
