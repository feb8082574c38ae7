"""Words and numbers in text, a block at a time: a list of words is many times their size."""

import re
from collections.abc import Iterator

import numpy as np

from ..arrays import Array

_BLOCK_BYTES = 1 << 16
_LINE_END, _SPACE = re.compile(rb"\n"), re.compile(rb"\s")
_IS_SPACE = bytes(bytes([code]).isspace() for code in range(256))
# Microsoft's old C runtime prints 1.#INF, 1.#IND, 1.#QNAN and 1.#SNAN. It pads them with zeros or
# rounds them as if they were digits, which gives 1.#J, 1.#IO and the like.
_AFTER_HASH = rb"(?:IN[DF]|[QS]NA[NO]|[QS]NB|[IQS]O|[JRT])0*(?:e[-+]?\d+)?(?!\S)"
_NOT_FINITE = re.compile(
    rb"(?i)[-+]?(?:1\.#%b|1\.\$(?:e[-+]?\d+)?|[qs]?nan[qs]?(?:\(\w*\))?)" % _AFTER_HASH
)
_COMMENT = re.compile(rb"(?i)#(?!(?<=1\.#)%b).*" % _AFTER_HASH)


def substituted(pattern: re.Pattern[bytes], replacement: bytes, text: bytes) -> bytes:
    """`pattern.sub`, for a pattern that stays within a line."""
    return b"".join(pattern.sub(replacement, block) for block in _blocks(text, _LINE_END))


def without_comments(text: bytes) -> bytes:
    """The text less all from each `#` to the end of its line, unless the `#` is in a number."""
    return substituted(_COMMENT, b"", text) if b"#" in text else text


def word_blocks(text: bytes) -> Iterator[list[bytes]]:
    """The words, in one list or more."""
    return (block.split() for block in _blocks(text, _SPACE))


def words_before_line_ends(text: bytes) -> Iterator[Array]:
    """For each line end, how many words of the text come before it; in one array or more."""
    total = 0
    for block in _blocks(text, _SPACE):
        codes = np.frombuffer(block, np.uint8)
        is_space = np.frombuffer(b"\1" + block.translate(_IS_SPACE), bool)
        starts = np.flatnonzero(is_space[:-1] & ~is_space[1:])
        yield total + np.searchsorted(starts, np.flatnonzero(codes == ord("\n")))
        total += len(starts)


def floats(words: list[bytes]) -> Array:
    """Takes NaN and infinity as any C runtime prints them. Raises ValueError for other words."""
    try:
        return np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        return np.fromiter(map(_float, words), np.float64, len(words))


def _float(word: bytes) -> float:
    try:
        return float(word)
    except ValueError:
        if not _NOT_FINITE.fullmatch(word):
            raise ValueError(f"{excerpt(word)!r} is not a number") from None
        return float(word.partition(b"1")[0] + b"inf") if b"#INF" in word.upper() else np.nan


def excerpt(text: bytes) -> str:
    """The beginning of a line or a word, for a message."""
    return text.strip()[:60].decode(errors="replace")


def _blocks(text: bytes, boundary: re.Pattern[bytes]) -> Iterator[bytes]:
    start = 0
    while found := boundary.search(text, start + _BLOCK_BYTES):
        yield text[start : found.end()]
        start = found.end()
    yield text[start:]
