"""Static streams: each context's symbols are one list, and each list has stored frequencies.

A list that is nearly all one symbol is sparse: only its exceptions are coded, with the gaps between
them. What is coded of a list is its part; a sparse list has a second part for the gaps.
"""

import numpy as np

from ...arrays import Array, bit_lengths, gather, places_in, ranges, starts_of
from ..damage import require
from .bits import unfolded
from .integers import TOP_TOKEN, read_extra_bits
from .stream import Model, Reader
from .tiers import STATE_BITS, frequencies_of, read_tiers
from .tree import Tree, read_tree

MAX_LISTS = 1 << 20
MAX_ROOT = (1 << 16) - 1
SIZE_ORDER_BITS = 4
EXCEPTIONS_ORDER = 3
# A symbol's weight is the square of its root. A table gives no roots, the roots, or their steps.
ROOTS, UNIFORM, STEPS = 0, 1, 2


class StaticReader(Reader):
    def __init__(self, data: bytes, most_symbols: int) -> None:
        super().__init__(data)
        self._symbols, self._sizes = np.zeros(0, np.uint8), np.zeros(0, np.int64)
        self._models: list[_Lists] = []
        if count := self.number(MAX_LISTS):
            self._sizes = self.numbers(count, self.bits(SIZE_ORDER_BITS))
            require(self._sizes.sum() <= min(most_symbols, 2**31 - 1), "it holds too many symbols")
            self._symbols = self._read_lists(self._sizes)

    def model(self, top: int, feature_count: int) -> Model:
        tree = read_tree(self, feature_count)
        sizes, self._sizes = self._sizes[: tree.leaves], self._sizes[tree.leaves :]
        total = int(sizes.sum())
        symbols, self._symbols = self._symbols[:total], self._symbols[total:]
        require(len(sizes) == tree.leaves, "its symbols are missing")
        require(symbols.max(initial=0) <= top, "a number is out of range")
        self._models.append(_Lists(tree, symbols, sizes))
        return self._models[-1]

    def check_spent(self) -> None:
        # A stream with few plain bits is padded, to give its last lane a state.
        is_padding = self.remaining < STATE_BITS + 8 and not self.bits(self.remaining)
        is_read = all(model.is_spent for model in self._models) and not len(self._sizes)
        require(is_padding and is_read, "a section is too long")

    def _read_lists(self, sizes: Array) -> Array:
        is_sparse = self.fields(np.minimum(sizes, 1)) == 1
        common = self.numbers(np.count_nonzero(is_sparse))
        exceptions = self.numbers(len(common), EXCEPTIONS_ORDER)
        fits = (common <= TOP_TOKEN) & (exceptions < sizes[is_sparse])
        require(fits.all(), "a number is out of range")
        total = int(exceptions.sum())
        parts = self._read_parts(np.concatenate([sizes[~is_sparse], exceptions, exceptions]))
        if not len(common):
            return parts
        dense, others, gap_tokens = np.split(parts, [len(parts) - 2 * total, len(parts) - total])
        fill = np.zeros(len(sizes), np.uint8)
        fill[is_sparse] = common
        symbols = np.repeat(fill, sizes)
        symbols[np.repeat(~is_sparse, sizes)] = dense

        steps = read_extra_bits(self, gap_tokens) + 1
        places = _sums_within(steps, exceptions) - 1
        fits = (steps > 0) & (places < np.repeat(sizes[is_sparse], exceptions))
        require(fits.all(), "a number is out of range")
        places += np.repeat(starts_of(sizes)[is_sparse], exceptions)
        symbols[places] = others + (others >= gather(symbols, places))
        return symbols

    def _read_parts(self, sizes: Array) -> Array:
        """The symbols of parts of these sizes, end to end."""
        sizes = sizes[sizes > 0]
        tops = np.cumsum(unfolded(self.numbers(len(sizes))))
        require(((tops >= 0) & (tops <= TOP_TOKEN)).all(), "a number is out of range")
        symbols, is_coded = np.zeros(int(sizes.sum()), np.uint8), tops > 0
        if is_coded.any():
            alphabets = tops[is_coded] + 1
            frequencies = frequencies_of(self._read_roots(sizes[is_coded], alphabets), alphabets)
            entries = read_tiers(self, frequencies, sizes[is_coded])
            symbols[np.repeat(is_coded, sizes)] = gather(
                places_in(alphabets).astype(np.uint8), entries
            )
        return symbols

    def _read_roots(self, sizes: Array, alphabets: Array) -> Array:
        """The tables of parts with these sizes, end to end."""
        kinds = self.numbers(len(sizes))
        require(kinds.max() <= STEPS, "a number is out of range")
        kind, orders = np.repeat([kinds, root_orders(sizes, alphabets, kinds)], alphabets, axis=1)
        roots, is_given = np.ones(len(kind), np.int64), kind != UNIFORM
        roots[is_given] = self.numbers(np.count_nonzero(is_given), orders[is_given])
        is_step = kind == STEPS
        roots[is_step] = _sums_within(unfolded(roots[is_step]), alphabets[kinds == STEPS])
        fits = roots.min() >= 0 and roots.max() <= MAX_ROOT
        require(fits and roots[np.cumsum(alphabets) - 1].all(), "a number is out of range")
        return roots


def root_orders(sizes: Array, alphabets: Array, kinds: int | Array) -> Array:
    """By part: the order of the Golomb code in its table, which grows with the mean count."""
    return np.maximum(bit_lengths(sizes // alphabets) // 2 - 1 - (kinds == STEPS), 0)


def _sums_within(values: Array, sizes: Array) -> Array:
    """Running sums that begin afresh in each of the groups of these sizes."""
    sums = np.cumsum(np.concatenate([[0], values]), dtype=np.int64)
    return sums[1:] - np.repeat(gather(sums, starts_of(sizes)), sizes)


class _Lists(Model):
    """`symbols` has the lists of the tree's contexts, end to end."""

    def __init__(self, tree: Tree, symbols: Array, sizes: Array) -> None:
        self.tree, self._symbols, self._sizes = tree, symbols, sizes
        self._ends = np.cumsum(sizes)
        self._next = self._ends - sizes

    @property
    def is_spent(self) -> bool:
        return np.array_equal(self._next, self._ends)

    def read(self, contexts: Array) -> Array:
        counts = np.bincount(contexts, minlength=len(self._sizes))
        starts, self._next = self._next, self._next + counts
        require((self._next <= self._ends).all(), "its symbols are cut short")
        if len(counts) == 1:
            return self._symbols[starts[0] : self._next[0]]
        symbols = np.empty(len(contexts), np.uint8)
        symbols[contexts.argsort(kind="stable")] = gather(self._symbols, ranges(starts, counts))
        return symbols

    def read_all(self, limit: int) -> tuple[Array, Array]:
        require(len(self._symbols) <= limit, "it holds too many symbols")
        self._next = self._ends
        return self._symbols, self._sizes
