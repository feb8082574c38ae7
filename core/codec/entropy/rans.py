"""Interleaved rANS. Many lanes step together in numpy; a single lane runs as a plain loop.

Symbols come in blocks, and symbol `i` of a block belongs to lane `i % lanes`. A symbol is the
range `start .. start + size` of the TOTAL slots.
"""

from bisect import bisect_right

import numpy as np

from ...arrays import Array
from ..damage import damaged, require

PRECISION = 16
TOTAL = 1 << PRECISION
_SLOT = TOTAL - 1
# States stay within 2**24 .. 2**40, and move 16 bits at a time.
_LOW = 1 << 24
_STATE_BYTES = 5
_SINGLE_LANE_SYMBOLS = 60_000
MAX_LANES = 4096


def lanes_for(symbols: int, plain_bytes: int) -> int:
    """A lane wastes four bytes, and numpy needs some dozens of them to beat the loop.

    A stream that is long anyway can afford more.
    """
    if symbols < _SINGLE_LANE_SYMBOLS:
        return 1
    return min(32 + symbols // 2048 + plain_bytes // 1024, MAX_LANES)


def encode(blocks: list[tuple[Array, Array]], lanes: int) -> bytes:
    """The final states, then the words. Each block is (starts, sizes)."""
    states, words = _encode_alone(blocks) if lanes == 1 else _encode_abreast(blocks, lanes)
    heads = states.astype("<u8").view(np.uint8).reshape(-1, 8)[:, :_STATE_BYTES]
    return heads.tobytes() + words.astype("<u2").tobytes()


def _encode_alone(blocks: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    state, words = _LOW, []
    for starts, sizes in reversed(blocks):
        for start, size in zip(starts[::-1].tolist(), sizes[::-1].tolist(), strict=True):
            if state >= size << 24:
                words.append(state & 0xFFFF)
                state >>= 16
            state += state // size * (TOTAL - size) + start
    return np.array([state], np.int64), np.array(words[::-1], np.int64)


def _encode_abreast(blocks: list[tuple[Array, Array]], lanes: int) -> tuple[Array, Array]:
    states, words = np.full(lanes, _LOW, np.int64), []
    for starts, narrow_sizes in reversed(blocks):
        sizes = narrow_sizes.astype(np.int64)
        ceilings, gaps = sizes << 24, TOTAL - sizes
        for first in reversed(range(0, len(sizes), lanes)):
            step = slice(first, first + lanes)
            size = sizes[step]
            state = states[: len(size)]
            full = (state >= ceilings[step]).nonzero()[0]
            words.append(spilled := state[full])
            state[full] = spilled >> 16
            state += state // size * gaps[step] + starts[step]
    return states, np.concatenate(words[::-1]) & 0xFFFF


class Decoder:
    def __init__(self, data: bytes, lanes: int) -> None:
        head = _STATE_BYTES * lanes
        require(head <= len(data) and (len(data) - head) % 2 == 0, "its symbols are cut short")
        states = np.zeros((lanes, 8), np.uint8)
        states[:, :_STATE_BYTES] = np.frombuffer(data, np.uint8, head).reshape(-1, _STATE_BYTES)
        self._states = states.view("<i8").ravel()
        self._words = np.frombuffer(data[head:], "<u2").astype(np.int64)
        self._read = 0

    def decode(self, bounds: Array, contexts: Array) -> Array:
        """For each context, the `i` whose `bounds[i] .. bounds[i + 1]` holds its next symbol.

        Context `c` owns the bounds from `c * TOTAL` to `(c + 1) * TOTAL`.
        """
        bases = contexts.astype(np.int64) << PRECISION
        try:
            if len(self._states) == 1:
                return self._decode_alone(bounds.tolist(), bases.tolist())
            return self._decode_abreast(bounds, bases)
        except IndexError:
            raise damaged("its symbols are cut short") from None

    def _decode_alone(self, bounds: list[int], bases: list[int]) -> Array:
        state, read, words = int(self._states[0]), self._read, memoryview(self._words)
        found = []
        for base in bases:
            slot = base + (state & _SLOT)
            above = bisect_right(bounds, slot)
            start = bounds[above - 1]
            state = (bounds[above] - start) * (state >> PRECISION) + slot - start
            if state < _LOW:
                state = state << 16 | words[read]
                read += 1
            found.append(above)
        self._states[0], self._read = state, read
        return np.array(found, np.int64) - 1

    def _decode_abreast(self, bounds: Array, bases: Array) -> Array:
        lanes, ends, sizes = len(self._states), bounds[1:], np.diff(bounds)
        found = np.empty(len(bases), np.int64)
        for first in range(0, len(bases), lanes):
            base = bases[first : first + lanes]
            state = self._states[: len(base)]
            slot = base + (state & _SLOT)
            found[first : first + lanes] = index = ends.searchsorted(slot, "right")
            state >>= PRECISION
            state *= sizes[index]
            state += slot - bounds[index]
            low = (state < _LOW).nonzero()[0]
            if self._read + len(low) > len(self._words):
                raise IndexError
            state[low] = state[low] << 16 | self._words[self._read : self._read + len(low)]
            self._read += len(low)
        return found

    def check_spent(self) -> None:
        spent = self._read == len(self._words) and (self._states == _LOW).all()
        require(spent, "its symbols do not end where they should")
