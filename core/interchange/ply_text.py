"""The body of an ASCII PLY file, as words and lines."""

import re
from collections.abc import Callable
from itertools import chain

import numpy as np

from ..arrays import Array, run_heads
from .losses import Losses
from .ply_header import TYPES, Element
from .words import floats, substituted, without_comments, word_blocks, words_before_line_ends

_REMARK_LINES = re.compile(rb"(?m)^[ \t]*comment\b.*")


class TextBody:
    """A position in it is the index of a word.

    `line_bounds` has the position at which each line that is not blank begins, and then `size`.
    """

    def __init__(self, data: bytes) -> None:
        data = without_comments(substituted(_REMARK_LINES, b"", data) if b"c" in data else data)
        self._words = np.fromiter(chain.from_iterable(word_blocks(data)), object)
        self.size = len(self._words)
        self._lacks_line_end = not data.endswith(b"\n")
        ends = (each[run_heads(each)] for each in words_before_line_ends(data))
        bounds = np.concatenate([[0], *ends, [self.size]])
        self.line_bounds = bounds[run_heads(bounds)]

    def width(self, kind: str) -> int:
        return 1

    def length_reader(self, kind: str) -> Callable[[int], float]:
        return lambda position: float(self._words[position])

    def values(self, positions: Array, kind: str) -> Array:
        words, dtype = self._words[positions].tolist(), np.dtype(TYPES[kind])
        if dtype.kind == "f":
            return floats(words)
        if dtype.itemsize == 8:
            return np.array([int(word) for word in words], dtype)
        numbers, limits = floats(words), np.iinfo(dtype)
        fitting = (numbers == np.rint(numbers)) & (limits.min <= numbers) & (numbers <= limits.max)
        if not fitting.all():
            raise ValueError(f"{numbers[~fitting][0]:g} is not of the type {kind}")
        return numbers.astype(dtype)

    def list_lengths(self, element: Element, bounds: Array, losses: Losses) -> list[Array | None]:
        """For rows that are the lines between `bounds`: each property's lengths, if it is a list.

        A list that no row has is removed from the element. Raises IndexError for a file cut short.
        """
        positions, ends = bounds[:-1].copy(), bounds[1:]
        table: list[Array | None] = []
        for each in list(element.properties):
            if not each.length_type:
                positions += 1
                table.append(None)
                continue
            given, lengths = positions < ends, np.zeros(element.count, np.int64)
            lengths[given] = self.values(positions[given], "uint")
            positions += given + lengths
            if omitted := int((~given).sum()):
                if omitted == 1 and ends[~given][0] == self.size and self._lacks_line_end:
                    raise IndexError
                losses.geometry.append(
                    f'{omitted:,} of its {element.count:,} rows of "{element.name}" lack the list '
                    f'"{each.name}" that its header declares.'
                )
            if omitted and not given.any():
                element.properties.remove(each)
            else:
                table.append(lengths)
        self._check_row_ends(element, positions, ends, losses)
        return table

    def _check_row_ends(self, element: Element, wanted: Array, ends: Array, losses: Losses) -> None:
        short, long = np.flatnonzero(ends < wanted), np.flatnonzero(ends > wanted)
        if len(short) and ends[short[0]] == self.size:
            raise IndexError
        if len(short):
            raise ValueError(f"row {short[0] + 1:,} has fewer values than its header lists")
        # A single long row means damage. Several mean that the header omits a property.
        if len(long) == 1 < element.count:
            raise ValueError(f"row {long[0] + 1:,} has more values than its header lists")
        if len(long):
            losses.geometry.append(
                f'Not stored: the values at the end of {len(long):,} rows of "{element.name}", '
                "which its header does not declare."
            )

    def rest(self, position: int) -> str:
        """How much is left unread, for a warning; "" if nothing is."""
        if position not in self.line_bounds:
            raise ValueError("its rows hold more values than its header lists. Correct the header")
        return f"{self.size - position:,} values" if position < self.size else ""
