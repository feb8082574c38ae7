"""OBJ's syntax: the statements of a file, gathered by keyword, and their numbers as arrays."""

import re
from array import array
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array, differences, owners_of, places_in
from .words import (
    excerpt,
    floats,
    substituted,
    without_comments,
    word_blocks,
    words_before_line_ends,
)

# A comment is not continued: it may end in the path of a Windows folder.
_CONTINUED_LINE = re.compile(rb"(?m)^([^#\n]*)\\[ \t]*\n")
_CONTINUATION = re.compile(rb"\\[ \t]*\n")
_STATEMENT = re.compile(rb"(?m)^[^\S\n]*(#MRGB\b|[^\s#]\S*)(.*\n?)")
_POLYPAINT = b"#MRGB"
_VERTEX_DATA = ("v", "vt", "vn")
_WITH_NUMBERS = (b"v", b"vt", b"vn", b"f", b"l", b"p", _POLYPAINT)
_WITH_NAMES = (b"o", b"g", b"s", b"usemtl", b"mtllib")


class References(NamedTuple):
    """All `f`, all `l` or all `p` statements.

    lines, sizes  by statement: where its line begins in the file, and its number of corners
    indices       by corner: (v, vt, vn), counted from 0, with -1 for none
    """

    lines: Array
    sizes: Array
    indices: Array


class Statements:
    """Takes the output of `plain_text`. Raises ValueError, with the line, for a bad number.

    A line is known by the offset at which it begins. `others` are the keywords that are not read.
    """

    def __init__(self, data: bytes) -> None:
        if _CONTINUATION.search(data):
            # A carriage return separates words, and still counts as a line in messages.
            data = substituted(_CONTINUED_LINE, rb"\1\r", data)
        self._data = data
        self._lines = {keyword: array("q") for keyword in (*_WITH_NUMBERS, *_WITH_NAMES)}
        # What follows each keyword, line after line.
        self._texts = {keyword: bytearray() for keyword in _WITH_NUMBERS}
        # The distinct names, numbered, and the number that each statement chooses.
        self._names = {keyword: {b"": 0} for keyword in _WITH_NAMES}
        self._choices = {keyword: array("q", [0]) for keyword in _WITH_NAMES}
        self.others = [excerpt(keyword) for keyword in self._gather()]

    def _gather(self) -> dict[bytes, None]:
        lines, texts, last_with_numbers = self._lines, self._texts, -1
        others: dict[bytes, None] = {}
        for found in _STATEMENT.finditer(self._data):
            keyword, rest = found.groups()
            if keyword in texts:
                lines[keyword].append(last_with_numbers := found.start())
                texts[keyword] += rest
            elif keyword in self._names:
                own, names, choices = lines[keyword], self._names[keyword], self._choices[keyword]
                # A state that is set again before anything uses it leaves only its name.
                if own and own[-1] > last_with_numbers:
                    del own[-1], choices[-1]
                own.append(found.start())
                name = rest.replace(b"\0", b"").replace(b"\t", b" ").replace(b"\r", b" ").strip()
                choices.append(names.setdefault(name, len(names)))
            else:
                others[keyword] = None
        return others

    def lines(self, keyword: str) -> Array:
        return np.array(self._lines[keyword.encode()], np.int64)

    def names(self, keyword: str) -> list[str]:
        """The distinct values of a keyword such as `usemtl`, with "" first for none."""
        return [name.decode(errors="replace") for name in self._names[keyword.encode()]]

    def in_force(self, keyword: str, lines: Array) -> Array:
        """For a keyword that sets a state: which of its `names` holds at each of `lines`."""
        choices = np.array(self._choices[keyword.encode()], np.int64)
        return choices[np.searchsorted(self.lines(keyword), lines)]

    def numbers(self, keyword: str, least: int, most: int) -> tuple[Array, Array]:
        """A row of `most` numbers for each statement, padded with 0, and how many each gave."""
        values, counts = self._parsed(keyword, floats)
        if (counts < least).any():
            raise self._refusal(keyword, int(np.argmax(counts < least)), "Give it all its numbers")
        rows, places = np.zeros((len(counts), most)), places_in(counts)
        kept = places < most
        rows[owners_of(counts)[kept], places[kept]] = values[kept]
        return rows, counts

    def references(self, keyword: str) -> References:
        given, sizes = self._parsed(keyword, _corners)
        lines, owners = self.lines(keyword), owners_of(sizes)
        indices = np.full((len(given), 3), -1, np.int32)
        for column, (data, numbers) in enumerate(zip(_VERTEX_DATA, given.T, strict=True)):
            defined = self.lines(data)
            if data != "v" and not len(defined):
                continue
            # A negative number counts back from the last one defined before its line.
            found = np.where(
                numbers < 0, np.searchsorted(defined, lines)[owners] + numbers, numbers - 1
            )
            stray = (found >= len(defined)) | ((found < 0) & ((numbers != 0) | (data == "v")))
            if stray.any():
                remedy = f'The file has {len(defined):,} "{data}", numbered from 1. Export it again'
                raise self._refusal(keyword, owners[np.argmax(stray)], remedy)
            indices[:, column] = found
        return References(lines, sizes, indices)

    def polypaint(self) -> Array:
        """ZBrush's comments give a mask, red, green and blue for each vertex."""
        digits = re.findall(rb"[0-9a-fA-F]{8}", self._texts[_POLYPAINT])
        return np.frombuffer(bytes.fromhex(b"".join(digits).decode()), np.uint8).reshape(-1, 4)

    def _parsed(self, keyword: str, parse: Callable[[list[bytes]], Array]) -> tuple[Array, Array]:
        """The values of all statements' words, end to end, and how many words each has."""
        text = without_comments(b"".join([self._texts[keyword.encode()], b"\n"]))
        ends = np.concatenate([*words_before_line_ends(text)])[: len(self._lines[keyword.encode()])]
        parts: list[Array] = []
        for words in word_blocks(text):
            try:
                parts.append(parse(words))
            except ValueError as error:
                bad = next(n for n, word in enumerate(words) if not _is_valid(word, parse))
                statement = int(np.searchsorted(ends, sum(map(len, parts)) + bad, "right"))
                raise self._refusal(keyword, statement, "Put only numbers there") from error
        return np.concatenate(parts), differences(ends).astype(INDEX)

    def _refusal(self, keyword: str, statement: int, remedy: str) -> ValueError:
        start = self.lines(keyword)[statement]
        line = sum(self._data.count(end, 0, start) for end in (b"\n", b"\r")) + 1
        text = excerpt(self._data[start:].partition(b"\n")[0].replace(b"\r", b" "))
        return ValueError(f"line {line} has {text!r}. {remedy}")


def _corners(words: list[bytes]) -> Array:
    """The numbers (v, vt, vn) of words such as `1`, `1/2` and `1//3`, with 0 for none."""
    corners, text, width = np.zeros((len(words), 3), np.int64), b"/".join(words), 1
    if text.count(b"/") >= len(words) > 0:
        slashes = {word.count(b"/") for word in words}
        width = min(max(slashes), 2) + 1
        if slashes != {width - 1}:
            text = b"/".join(b"/".join([*word.split(b"/", 3), b"", b""][:width]) for word in words)
        words = [part or b"0" for part in text.split(b"/")]
    try:
        numbers = np.fromiter(map(int, words), np.int64, len(words))
    except OverflowError:
        # Still too large to name a vertex, which is the error to report.
        numbers = np.array([min(abs(int(word)), 2**62) for word in words])
    corners[:, :width] = numbers.reshape(-1, width)
    return corners


def _is_valid(word: bytes, parse: Callable[[list[bytes]], Array]) -> bool:
    try:
        parse([word])
    except ValueError:
        return False
    return True
