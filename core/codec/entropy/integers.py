"""Integers of up to 32 bits and a sign: a coded token for the size, then plain bits.

Tokens 0 to 3 are those magnitudes; after that, each token covers half an octave.
"""

import numpy as np

from ...arrays import Array, bit_lengths
from ..damage import require
from .stream import Reader, Writer
from .symbols import read_symbols, write_symbols
from .tree import Features

TOP_TOKEN = 63
_TOKENS = np.arange(TOP_TOKEN + 1, dtype=np.int64)
_WIDTH = np.maximum(_TOKENS // 2 - 1, 0)
_LEAST = np.where(_TOKENS < 4, _TOKENS, (2 + _TOKENS % 2) << _WIDTH)


def tokens_of(values: Array) -> Array:
    magnitudes = np.abs(values.astype(np.int64))
    widths = np.maximum(bit_lengths(magnitudes) - 2, 0)
    tokens: Array = (2 * widths + (magnitudes >> widths)).astype(np.uint8)
    return tokens


def write_details(writer: Writer, values: Array, tokens: Array) -> None:
    """What the tokens leave open: each magnitude's low bits, and its sign if any is negative."""
    if not tokens.any():
        return
    negative = values < 0
    signed = bool(negative.any())
    writer.flag(signed)
    details = np.abs(values.astype(np.int64)) - _LEAST.take(tokens)
    writer.fields(2 * details + negative if signed else details, _widths(tokens, signed))


def read_details(reader: Reader, tokens: Array) -> Array:
    if not tokens.any():
        return np.zeros(len(tokens), np.int64)
    signed = reader.flag()
    details = reader.fields(_widths(tokens, signed))
    values: Array = _LEAST.take(tokens) + (details >> int(signed))
    return values * (1 - 2 * (details & 1)) if signed else values


def write_integers(writer: Writer, values: Array, features: Features = ()) -> None:
    """The reader must know how many there are."""
    tokens = tokens_of(values)
    write_symbols(writer, tokens, features)
    write_details(writer, values, tokens)


def read_integers(reader: Reader, count: int, features: Features = ()) -> Array:
    return read_details(reader, read_symbols(reader, count, TOP_TOKEN, features))


def read_bounded(reader: Reader, count: int, top: int | Array, features: Features = ()) -> Array:
    """Integers from 0 to `top`."""
    values = read_integers(reader, count, features)
    require(((values >= 0) & (values <= top)).all(), "a number is out of range")
    return values


def estimated_bits(values: Array) -> float:
    """About what `write_integers` would take for each column, with no features."""
    total = float(np.count_nonzero(values)) if (values < 0).any() else 0.0
    for column in np.atleast_2d(tokens_of(values).T):
        counts = np.bincount(column, minlength=TOP_TOKEN + 1)
        surprise = np.log2(max(len(column), 1) / np.maximum(counts, 1))
        total += float(counts @ (surprise + _WIDTH) + 4 * np.count_nonzero(counts))
    return total


def _widths(tokens: Array, signed: bool) -> Array:
    widths: Array = (_WIDTH + (signed & (_TOKENS > 0))).astype(np.uint8).take(tokens)
    return widths
