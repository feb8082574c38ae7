"""Write integers as tokens and extra bits, and estimate what that takes."""

import numpy as np

from ....arrays import Array, gather
from ...entropy.integers import LEAST_MAGNITUDE, LOW_BITS, TOP_TOKEN, extra_widths
from ...entropy.tree import Features
from .bits import BitWriter
from .stream import Writer

_TOKEN_OF_LEADING_BITS = np.clip(np.arange(4096) - 2 * 1023, 0, 255).astype(np.uint8)
_TOKEN_OF_LEADING_BITS[2 * 1023] = 1
# The tokens of up to four columns fit one byte, which lets one pass count them all.
_COLUMN_STARTS = (TOP_TOKEN + 1) * np.arange(4, dtype=np.uint8)[:, None]
_LOW_BITS_BY_COLUMN = np.tile(LOW_BITS, len(_COLUMN_STARTS))


def tokens_of(values: Array) -> Array:
    # From 2 up, a token is the exponent of the magnitude as a float, and its first fraction bit.
    leading = np.abs(values.astype(np.float64)).view(np.int64) >> 51
    return gather(_TOKEN_OF_LEADING_BITS, leading)


def write_integers(writer: Writer, values: Array, features: Features = ()) -> None:
    """The reader must know how many there are."""
    if len(values):
        writer.symbols(tokens := tokens_of(values), features)
        write_extra_bits(writer, values, tokens)


def write_extra_bits(writer: BitWriter, values: Array, tokens: Array) -> None:
    if tokens.any():
        negative = values < 0
        writer.flag(signed := bool(negative.any()))
        low = np.abs(values.astype(np.int64)) - gather(LEAST_MAGNITUDE, tokens)
        writer.fields(2 * low + negative if signed else low, extra_widths(tokens, signed))


def estimated_bits(values: Array) -> float:
    """About what `write_integers` would take, for each of up to four columns, with no features."""
    tokens = tokens_of(values.T)
    if values.ndim > 1:
        tokens += _COLUMN_STARTS[: len(tokens)]
    counts = np.bincount(tokens.ravel())
    occurring = counts.nonzero()[0]
    counts = counts[occurring]
    token_bits = np.log2(len(values) / counts) + _LOW_BITS_BY_COLUMN[occurring]
    signs = np.count_nonzero(values) if values.min(initial=0) < 0 else 0
    return float(counts @ token_bits + 4 * len(counts) + signs)
