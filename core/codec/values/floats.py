"""Rows of floats: quantized values, and the corrections that make them exact where needed."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, first_equal, gather, indices
from ..entropy.integers import read_integers
from ..entropy.stream import Reader
from .context import PredictionContext
from .quantization import Quantizer, read_quantizer
from .rows import read_rows


class Quantized(NamedTuple):
    """Floats as integers. A correction is added to the bits of the dequantized float."""

    quantizer: Quantizer
    integers: Array
    corrections: Array

    @property
    def floats(self) -> Array:
        rounded = self.quantizer.dequantize(self.integers)
        if not self.corrections.any():
            return rounded
        change, base = self.corrections.astype(np.uint32), rounded.view(np.uint32)
        # A correction to zero has the sign as its lowest bit, so that -0.0 is cheap.
        rotated = change >> np.uint32(1) | change << np.uint32(31)
        return np.where(base == 0, rotated, base + change).view(np.float32)

    def take(self, rows: Array) -> "Quantized":
        integers = gather(self.integers, rows)
        if not self.corrections.any():
            return Quantized(self.quantizer, integers, np.zeros_like(integers))
        return Quantized(self.quantizer, integers, gather(self.corrections, rows))


def read_floats(reader: Reader, width: int, context: PredictionContext) -> Quantized:
    quantizer = read_quantizer(reader, width)
    integers = read_rows(reader, width, context)
    return Quantized(quantizer, integers, read_corrections(reader, quantizer, integers))


def read_corrections(reader: Reader, quantizer: Quantizer, integers: Array) -> Array:
    """A quantized value that occurs again, with either sign, usually has the same correction."""
    corrections = np.zeros(integers.size, np.int32)
    if reader.flag():
        first, is_first, exponent = correction_contexts(quantizer, integers)
        corrections[is_first] = read_integers(reader, int(is_first.sum()), [exponent[is_first]])
        again, are_relative = ~is_first, reader.flag()
        corrections[again] = read_integers(reader, int(again.sum()), [exponent[again]])
        corrections[again] += are_relative * corrections[first[again]]
    return corrections.reshape(integers.shape)


def correction_contexts(quantizer: Quantizer, integers: Array) -> tuple[Array, Array, Array]:
    """By value: the first with the same magnitude, whether it is that one, and its exponent."""
    first = first_equal(np.abs(integers.ravel().astype(np.int64)))
    exponent = quantizer.dequantize(integers).view(np.uint32).ravel() >> np.uint32(23)
    return first, first == indices(len(first)), exponent.astype(np.uint8)
