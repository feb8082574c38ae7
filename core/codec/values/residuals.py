"""Rows of small integers, each coded in the light of its neighbours' sizes.

Elements go in four interleaved passes, so that a whole pass can be decoded at once from what the
earlier passes revealed.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ..entropy.integers import TOP_TOKEN, read_details, tokens_of, write_details
from ..entropy.stream import Reader, Writer
from ..entropy.symbols import read_model, write_model
from .elements import Elements

_PASSES = 4
_FEATURE_COUNT = 7
_FEWEST_FOR_PASSES = 64


def write_residuals(
    writer: Writer, rows: Array, elements: Elements, hints: Array | None = None
) -> None:
    """`hints` is one more feature for each element. There must be at least one."""
    writer.flag(rows.any())
    if not rows.any():
        return
    columns = np.ascontiguousarray(rows.T)
    tokens = np.stack([tokens_of(column) for column in columns])
    known = np.zeros((len(columns), len(rows) + 1), np.uint8)
    passes = []
    for members, column, features in _visits(known, elements, hints):
        known[column, members] = tokens[column, members]
        passes.append((column, tokens[column, members], features))
    models = []
    for column in range(len(columns)):
        _, symbols, features = zip(*passes[column :: len(columns)], strict=True)
        models.append(write_model(writer, np.concatenate(symbols), list(np.hstack(features))))
    for column, symbols, features in passes:
        model = models[column]
        model.write(writer, symbols, model.tree.classify(list(features), len(symbols)))
    for values, its_tokens in zip(columns, tokens, strict=True):
        write_details(writer, values, its_tokens)


def read_residuals(
    reader: Reader, width: int, elements: Elements, hints: Array | None = None
) -> Array:
    """(elements, width) int32."""
    rows = np.zeros((elements.count, width), np.int32)
    if not reader.flag():
        return rows
    models = [read_model(reader, TOP_TOKEN, _FEATURE_COUNT) for _ in range(width)]
    known = np.zeros((width, elements.count + 1), np.uint8)
    for members, column, features in _visits(known, elements, hints):
        contexts = models[column].tree.classify(list(features), features.shape[1])
        known[column, members] = models[column].read(reader, contexts)
    for column in range(width):
        rows[:, column] = read_details(reader, known[column, :-1])
    return rows


def _visits(
    known: Array, elements: Elements, hints: Array | None
) -> Iterator[tuple[slice, int, Array]]:
    """Each pass and column, with its features. The caller fills in `known` before the next.

    `known` is (columns, elements + 1): tokens so far, and 0 elsewhere.
    """
    width, count = len(known), elements.count
    passes = _PASSES if count >= _FEWEST_FOR_PASSES else 1
    for turn in range(passes):
        members = slice(turn, count, passes)
        size = len(range(count)[members])
        sums, seen = np.zeros((width, size), np.int16), np.zeros(size, np.int16)
        for neighbours in elements.neighbours[:, members] if turn else ():
            sums += known.take(neighbours, axis=1)
            # -1 falls in the last pass, so it is never seen.
            seen += (neighbours & _PASSES - 1) < turn
        around, divisor = sums.sum(axis=0, dtype=np.int16), np.maximum(seen, 1)
        own = np.zeros(size, np.int16)
        for column in range(width):
            features = np.zeros((_FEATURE_COUNT, size), np.uint8)
            features[0] = 2 * sums[column] // divisor + (seen > 0)
            weight = (width + 1) * seen + 2 * column
            features[1] = 2 * (around + sums[column] + 2 * own) // np.maximum(weight, 1) + (
                weight > 0
            )
            features[2] = seen
            if column:
                features[3] = known[column - 1, members]
                features[4] = own
            if column > 1:
                features[5] = known[column - 2, members]
            if hints is not None:
                features[6] = hints[members]
            yield members, column, features
            own += known[column, members]
