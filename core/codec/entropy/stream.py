"""A section's payload: plain bits, lowest first, and beside them one stream of rANS symbols."""

import struct

import numpy as np

from ...arrays import Array
from ..damage import damaged, require
from . import rans


def varint(value: int) -> bytes:
    groups = bytearray()
    while value >= 128:
        groups.append(value & 127 | 128)
        value >>= 7
    return bytes([*groups, value])


def read_varint(data: bytes, offset: int) -> tuple[int, int]:
    """The value and the offset after it, which is beyond the data if that ends too soon."""
    value = 0
    for place, byte in enumerate(data[offset : offset + 8]):
        value |= (byte & 127) << 7 * place
        if byte < 128:
            return value, offset + place + 1
    return 0, len(data) + 1


class Writer:
    def __init__(self) -> None:
        self._fields: list[tuple[Array, Array]] = []
        self._values: list[int] = []
        self._widths: list[int] = []
        self._blocks: list[tuple[Array, Array]] = []

    def bits(self, value: int, width: int) -> None:
        while width > 0:
            self._values.append(value & 0xFFFFFFFF)
            self._widths.append(min(width, 32))
            value, width = value >> 32, width - 32

    def flag(self, value: object) -> None:
        self.bits(int(bool(value)), 1)

    def number(self, value: int) -> None:
        """Elias's gamma code of `value + 1`."""
        value = int(value) + 1
        width = value.bit_length() - 1
        self.bits(1 << width, width + 1)
        self.bits(value - (1 << width), width)

    def signed(self, value: int) -> None:
        self.number(2 * value if value >= 0 else -2 * value - 1)

    def real(self, value: float) -> None:
        """A float64, without the zero bytes at its end."""
        kept = struct.pack(">d", value).rstrip(b"\0")
        self.bits(len(kept), 4)
        self.bits(int.from_bytes(kept, "big"), 8 * len(kept))

    def fields(self, values: Array, widths: Array) -> None:
        """Each value in its own number of bits, at most 32."""
        self._flush()
        self._fields.append((values.astype(np.uint32), widths.astype(np.uint8)))

    def symbols(self, starts: Array, sizes: Array) -> None:
        self._blocks.append((starts.astype(np.int32), sizes.astype(np.int32)))

    def add_shortest(self, others: "list[Writer]") -> None:
        """Go on with what the shortest of these writers holds."""
        shortest = others[0] if len(others) == 1 else min(others, key=Writer.size)
        self._flush()
        shortest._flush()
        self._fields += shortest._fields
        self._blocks += shortest._blocks

    def size(self) -> float:
        """In bits, so far."""
        plain = sum(self._widths) + sum(int(widths.sum()) for _, widths in self._fields)
        return float(plain - sum(np.log2(sizes / rans.TOTAL).sum() for _, sizes in self._blocks))

    def finish(self) -> bytes:
        self._flush()
        plain = _pack(self._fields)
        if not self._blocks:
            return varint(0) + plain
        lanes = rans.lanes_for(sum(len(starts) for starts, _ in self._blocks), len(plain))
        return varint(lanes) + varint(len(plain)) + plain + rans.encode(self._blocks, lanes)

    def _flush(self) -> None:
        self._fields.append((np.array(self._values, np.uint32), np.array(self._widths, np.uint8)))
        self._values, self._widths = [], []


def _pack(fields: list[tuple[Array, Array]]) -> bytes:
    total = sum(int(widths.sum()) for _, widths in fields)
    words, position = np.zeros(total // 32 + 2, "<u4"), 0
    for values, widths in fields:
        offsets = np.cumsum(widths, dtype=np.int64) - widths + position % 32
        shifted = values.astype(np.int64) << (offsets & 31)
        # Fields do not overlap, so adding them is exact, even in the floats of bincount.
        for word, part in enumerate((shifted & 0xFFFFFFFF, shifted >> 32), position // 32):
            sums = np.bincount(offsets >> 5, part).astype(np.uint32)
            words[word : word + len(sums)] += sums
        position += int(widths.sum())
    return words.tobytes()[: (total + 7) // 8]


class Reader:
    def __init__(self, data: bytes) -> None:
        lanes, offset = read_varint(data, 0)
        size, offset = read_varint(data, offset) if lanes else (len(data) - offset, offset)
        require(0 <= size <= len(data) - offset and lanes <= rans.MAX_LANES, "a section is short")
        self._plain = data[offset : offset + size] + bytes(8)
        self._size, self._position = 8 * size, 0
        self._decoder = rans.Decoder(data[offset + size :], lanes) if lanes else None

    def bits(self, width: int) -> int:
        start = self._advance(width)
        window = self._plain[start >> 3 : (start + width + 7) >> 3]
        return int.from_bytes(window, "little") >> (start & 7) & (1 << width) - 1

    def flag(self) -> bool:
        return bool(self.bits(1))

    def number(self, limit: int) -> int:
        """A number from 0 to `limit`."""
        width = 0
        while not self.bits(1):
            width += 1
            require(width < 64, "a number is too long")
        value = (1 << width) + self.bits(width) - 1
        require(value <= limit, "a number is out of range")
        return value

    def signed(self, limit: int) -> int:
        folded = self.number(2 * limit)
        return folded >> 1 ^ -(folded & 1)

    def real(self) -> float:
        size = self.bits(4)
        require(size <= 8, "a number is too long")
        return float(struct.unpack(">d", self.bits(8 * size).to_bytes(size).ljust(8, b"\0"))[0])

    def fields(self, widths: Array) -> Array:
        ends = np.cumsum(widths, dtype=np.int64)
        offsets = ends - widths + self._advance(int(ends[-1]) if len(ends) else 0)
        windows: Array = np.ndarray(len(self._plain) - 7, "<i8", self._plain, strides=(1,))
        values: Array = windows[offsets >> 3] >> (offsets & 7)
        return values & (np.int64(1) << widths.astype(np.int64)) - 1

    def symbols(self, bounds: Array, contexts: Array) -> Array:
        if self._decoder is None:
            raise damaged("its symbols are missing")
        return self._decoder.decode(bounds, contexts)

    def check_spent(self) -> None:
        require(self._size - self._position < 8, "a section is too long")
        if self._decoder is not None:
            self._decoder.check_spent()

    def _advance(self, width: int) -> int:
        self._position += width
        require(self._position <= self._size, "a section is short")
        return self._position - width
