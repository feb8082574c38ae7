"""Symbols of a small alphabet, each coded in a context whose frequencies are learnt on the way."""

from collections.abc import Iterator
from functools import cache
from math import gcd

import numpy as np

from ...arrays import Array
from .rans import TOTAL
from .stream import Reader, Writer
from .tree import Features, Tree, grow, questions_about, read_tree

_SAMPLE = 32_000
_FEWEST_FOR_TREE = 48
_MOST_CONTEXTS = 96


class Model:
    """The contexts of a tree, and how often each of the symbols `low ..` has come in each."""

    def __init__(self, low: int, size: int, tree: Tree) -> None:
        self.low, self.size, self.tree = low, size, tree
        self._counts = np.zeros((tree.leaves, size), np.int64)
        self._seen = 0

    def write(self, writer: Writer, symbols: Array, contexts: Array) -> None:
        if self.size > 1:
            cells = contexts.astype(np.int32) * self.size + (symbols.astype(np.int32) - self.low)
            for block in self._blocks(len(symbols)):
                bounds, cell = self._bounds(), cells.take(block)
                writer.symbols((bounds % TOTAL).take(cell), np.diff(bounds).take(cell))
                self._learn(cell)

    def read(self, reader: Reader, contexts: Array) -> Array:
        symbols = np.full(len(contexts), self.low, np.uint8)
        if self.size > 1:
            symbol_of = (np.arange(self._counts.size) % self.size + self.low).astype(np.uint8)
            for block in self._blocks(len(contexts)):
                cell = reader.symbols(self._bounds(), contexts.take(block))
                symbols[block] = symbol_of.take(cell)
                self._learn(cell)
        return symbols

    def _blocks(self, count: int) -> Iterator[Array]:
        """Growing blocks, between which the frequencies are renewed.

        A golden-ratio stride makes every block a fair sample, however the symbols are sorted.
        """
        stride = count * 40503 >> 16 | 1
        while gcd(stride, max(count, 1)) > 1:
            stride += 2
        done = 0
        while done < count:
            end = min(done + max(4, done * 3 // 4, self._seen // 4), count)
            yield np.arange(done, end, dtype=np.int64) * stride % count
            done = end

    def _bounds(self) -> Array:
        """Each context starts from what all contexts have seen, worth four symbols of its own."""
        prior = (4 * self._counts.sum(axis=0) + 1) * 1024 // (4 * self._seen + self.size) + 1
        weights = np.cumsum(256 * self._counts + prior, axis=1)
        sizes = weights * (TOTAL - self.size) // weights[:, -1:] + np.arange(1, self.size + 1)
        bounds = np.zeros(sizes.size + 1, np.int64)
        bounds[1:] = (sizes + TOTAL * np.arange(len(sizes))[:, None]).ravel()
        return bounds

    def _learn(self, cells: Array) -> None:
        self._counts += np.bincount(cells, minlength=self._counts.size).reshape(-1, self.size)
        self._seen += len(cells)


def write_model(writer: Writer, symbols: Array, features: Features, leaf_bits: int = 0) -> Model:
    """Fit a model to the symbols. `leaf_bits` is what else the caller pays for each context."""
    low = int(symbols.min())
    size = int(symbols.max()) - low + 1
    writer.number(low)
    writer.number(size - 1)
    tree = Tree()
    if size > 1:
        if len(features) and len(symbols) >= _FEWEST_FOR_TREE:
            picks = sample_of(len(symbols), _SAMPLE)
            sampled = [feature[picks] for feature in features]
            tree = _fit_tree(symbols[picks].astype(np.intp) - low, size, sampled, leaf_bits)
        tree.write(writer, len(features))
    return Model(low, size, tree)


def read_model(reader: Reader, top: int, feature_count: int) -> Model:
    """A model whose symbols are at most `top`."""
    low = reader.number(top)
    size = reader.number(top - low) + 1
    return Model(low, size, read_tree(reader, feature_count) if size > 1 else Tree())


def write_symbols(writer: Writer, symbols: Array, features: Features = ()) -> None:
    """The reader must know how many there are."""
    if len(symbols):
        model = write_model(writer, symbols, features)
        model.write(writer, symbols, model.tree.classify(features, len(symbols)))


def read_symbols(reader: Reader, count: int, top: int, features: Features = ()) -> Array:
    if not count:
        return np.zeros(0, np.uint8)
    model = read_model(reader, top, len(features))
    return model.read(reader, model.tree.classify(features, count))


def as_feature(values: Array) -> Array:
    return np.clip(values, 0, 255).astype(np.uint8)


def sample_of(count: int, most: int) -> Array:
    """Ascending indices, spread evenly and with no period of their own."""
    if count <= most:
        return np.arange(count)
    places = np.arange(most)
    return np.minimum((places + places * 0.618034 % 1) * (count / most), count - 1).astype(np.intp)


def _fit_tree(symbols: Array, size: int, features: Features, leaf_bits: int) -> Tree:
    questions = questions_about(features)
    asked, threshold = np.array(questions).T
    rows = np.zeros((len(features), 256), np.int32)
    rows[asked, threshold] = np.arange(len(questions)) * size
    cells = np.stack([row[values] + symbols for row, values in zip(rows, features, strict=True)], 1)
    whole, parts = _entropy_terms()

    def sums_of_yes(items: Array) -> Array:
        counts = np.bincount(cells.take(items, axis=0).ravel(), minlength=len(questions) * size)
        counts = counts.reshape(-1, size)
        running = counts[:, counts.any(axis=0)].cumsum(axis=0)
        # Each feature's rows add up to the same total, which the running sum carries along.
        yes: Array = running - asked[:, None] * (running[-1] // len(features))
        return yes

    def bits(counts: Array) -> Array:
        totals = counts.sum(axis=1)
        costs: Array = whole[totals] - parts[counts].sum(axis=1) + leaf_bits * (totals > 0)
        return costs

    return grow(features, questions, sums_of_yes, bits, _MOST_CONTEXTS)


@cache
def _entropy_terms() -> tuple[Array, Array]:
    """By count: n log n, and the same less the price of learning a frequency."""
    counts = np.arange(_SAMPLE + 1)
    logs = np.log2(np.maximum(counts, 1))
    return counts * logs, counts * logs - (0.5 * logs + 1.5) * (counts > 0)
