"""Write and read arrays of numbers as bits, most significant first."""

import numpy as np

from ....arrays import Array, bit_lengths, differences, places_in, starts_of
from ...damage import damaged

# Counts are below 2**31, so their gamma codes have at most this many bits after the leading 1.
_WIDEST = 30


def fields(values: Array, widths: Array) -> Array:
    """The low `widths[i]` bits of each value, end to end."""
    bits: Array = np.repeat(values, widths) >> _shifts(widths) & 1
    return bits.astype(np.uint8)


def counts(values: Array) -> Array:
    """Elias gamma codes of `values + 1`: all the unary widths first, so that they read in bulk."""
    widths = bit_lengths(values + 1) - 1
    unary = np.zeros(int(widths.sum()) + len(widths), np.uint8)
    unary[np.cumsum(widths + 1) - 1] = 1
    return np.concatenate([unary, fields(values + 1, widths)])


def _shifts(widths: Array) -> Array:
    """By bit: how many follow it in its field."""
    return np.repeat(widths - 1, widths) - places_in(widths)


class BitReader:
    """Reads what `fields` and `counts` wrote, and never allocates for bits that are not there."""

    def __init__(self, data: bytes) -> None:
        self.rest: Array = np.unpackbits(np.frombuffer(data, np.uint8))

    def require(self, count: int) -> None:
        if count > len(self.rest):
            raise damaged("it ends too soon")

    def bits(self, count: int) -> Array:
        self.require(count)
        taken, self.rest = self.rest[:count], self.rest[count:]
        return taken

    def fields(self, widths: Array) -> Array:
        bits = self.bits(int(widths.sum(dtype=np.int64))).astype(np.int64)
        sums = np.concatenate([[0], np.cumsum(bits << _shifts(widths))])
        starts = starts_of(widths)
        return sums[starts + widths] - sums[starts]

    def counts(self, how_many: int) -> Array:
        ends = np.flatnonzero(self.rest[: how_many * (_WIDEST + 1)])[:how_many]
        widths = differences(ends, -1) - 1
        if len(ends) < how_many or widths.max(initial=0) > _WIDEST:
            raise damaged("a count is cut short or too large")
        self.bits(int(widths.sum()) + how_many)
        return (1 << widths) + self.fields(widths) - 1

    def finish(self) -> None:
        if len(self.rest) >= 8 or self.rest.any():
            raise damaged("it goes on past its end")
