"""Write a static stream: sort the symbols into lists, and fit a table to each list's parts."""

from typing import Self

import numpy as np

from ....arrays import Array, differences, gather, starts_of
from ...entropy.integers import TOP_TOKEN
from ...entropy.static import (
    EXCEPTIONS_ORDER,
    MAX_LISTS,
    ROOTS,
    SIZE_ORDER_BITS,
    STEPS,
    UNIFORM,
    root_orders,
)
from ...entropy.tiers import PRECISION, frequencies_of
from ...entropy.tree import Features
from ...limits import check_count
from .bits import BitWriter, folded, golomb_lengths
from .contexts import fit_tree
from .integers import tokens_of, write_extra_bits
from .stream import ModelWriter, Writer
from .tiers import write_tiers
from .tree import write_tree

_ALPHABET = TOP_TOKEN + 1
# A list is sparse if its exceptions are at most this share of its size less _SYMBOLS_FOR_GAPS.
_MOST_EXCEPTIONS, _SYMBOLS_FOR_GAPS = 0.3, 100
# A count's square root has a standard deviation of 1/2. Rounding it to three times that step gives
# the smallest sum of table and symbols.
_ROOT_STEP = 1.5
# About what a list's size and table take beside their roots.
_LIST_BITS = 14


class StaticWriter(Writer, ModelWriter):
    def __init__(self) -> None:
        super().__init__()
        self._symbols: list[Array] = []
        self._counts: list[Array] = []

    def model(self, symbols: Array, features: Features) -> ModelWriter:
        tree = fit_tree(symbols, features, _LIST_BITS)
        write_tree(self, tree, len(features))
        entries = symbols
        if tree.leaves > 1:
            contexts = tree.classify(features, len(symbols))
            entries = contexts.astype(np.uint16) * _ALPHABET + symbols
            symbols = gather(symbols, contexts.argsort(kind="stable"))
        self._symbols.append(symbols.astype(np.uint8, copy=False))
        self._counts.append(np.bincount(entries, minlength=tree.leaves * _ALPHABET))
        return self

    def write(self, count: int) -> None:
        """Nothing to do: `model` has put all its symbols into the lists."""

    def sorted_symbols(self, symbols: Array, features: Features) -> None:
        self.model(symbols, features)

    def append(self, other: Self) -> None:
        self.extend(other)
        self._symbols += other._symbols
        self._counts += other._counts

    def finish(self) -> bytes:
        head, rest = BitWriter(), BitWriter()
        lists = sum(map(len, self._counts)) // _ALPHABET
        check_count(lists, MAX_LISTS, "contexts in one section", ValueError)
        head.number(lists)
        if lists:
            counts = np.concatenate(self._counts).reshape(lists, _ALPHABET)
            parts = _write_lists(head, rest, np.concatenate(self._symbols), counts)
            rest.extend(self)
            _write_parts(head, rest, *parts)
        else:
            head.extend(self)
        return head.packed()[0]


def _write_lists(
    head: BitWriter, rest: BitWriter, symbols: Array, counts: Array
) -> tuple[Array, Array]:
    """`counts` is (lists, _ALPHABET). Returns the same two arguments for the parts."""
    sizes, orders = counts.sum(axis=1), np.arange(1 << SIZE_ORDER_BITS)
    order = int(golomb_lengths(sizes[:, None], orders).sum(axis=0).argmin())
    head.bits(order, SIZE_ORDER_BITS)
    head.numbers(sizes, order)
    exceptions = sizes - counts.max(axis=1)
    is_sparse = exceptions <= np.maximum(_MOST_EXCEPTIONS * (sizes - _SYMBOLS_FOR_GAPS), 0)
    is_sparse &= sizes > 0
    head.fields(is_sparse, sizes > 0)
    if not is_sparse.any():
        return symbols, counts
    common, exceptions = counts[is_sparse].argmax(axis=1).astype(np.uint8), exceptions[is_sparse]
    head.numbers(common)
    head.numbers(exceptions, EXCEPTIONS_ORDER)

    in_sparse, sparse_sizes = np.repeat(is_sparse, sizes), sizes[is_sparse]
    sparse, expected = symbols[in_sparse], np.repeat(common, sparse_sizes)
    places = np.flatnonzero(sparse != expected)
    owner = np.repeat(np.arange(len(common)), exceptions)
    gaps = places - np.maximum(np.append(0, places[:-1] + 1), starts_of(sparse_sizes)[owner])
    others = sparse[places] - (sparse[places] > expected[places])
    write_extra_bits(rest, gaps, gap_tokens := tokens_of(gaps))
    more_counts = [
        np.bincount(owner * _ALPHABET + part, minlength=len(common) * _ALPHABET)
        for part in (others, gap_tokens)
    ]
    return (
        np.concatenate([symbols[~in_sparse], others, gap_tokens]),
        np.concatenate([counts[~is_sparse].ravel(), *more_counts]).reshape(-1, _ALPHABET),
    )


def _write_parts(head: BitWriter, rest: BitWriter, symbols: Array, counts: Array) -> None:
    counts = counts[counts.any(axis=1)]
    tops = TOP_TOKEN - (counts[:, ::-1] > 0).argmax(axis=1)
    head.numbers(folded(differences(tops)))
    if not tops.any():
        head.extend(rest)
        return
    if not tops.all():
        symbols = symbols[np.repeat(tops > 0, counts.sum(axis=1))]
    counts, alphabets = counts[tops > 0], tops[tops > 0] + 1
    sizes, counts = counts.sum(axis=1), counts[np.arange(_ALPHABET) < alphabets[:, None]]
    frequencies = frequencies_of(_write_roots(head, counts, sizes, alphabets), alphabets)
    bits = counts @ (PRECISION - np.log2(np.maximum(frequencies, 1)))
    entries = np.repeat(starts_of(alphabets), sizes) + symbols
    write_tiers(head, frequencies, entries, rest, max(bits / len(entries), 0.1))


def _write_roots(head: BitWriter, counts: Array, sizes: Array, alphabets: Array) -> Array:
    """Write each part's table in its cheapest kind, and return the roots. `counts` is by entry."""
    starts = starts_of(alphabets)
    roots = np.rint(np.sqrt(counts) / _ROOT_STEP).astype(np.int64)
    steps = differences(roots)
    steps[starts] = roots[starts]
    given, costs = {ROOTS: roots, STEPS: folded(steps)}, np.empty((3, len(sizes)))
    weights = roots * roots
    symbol_bits = sizes * np.log2(np.add.reduceat(weights, starts))
    symbol_bits -= np.add.reduceat(counts * np.log2(np.maximum(weights, 1)), starts)
    for kind, values in given.items():
        orders = np.repeat(root_orders(sizes, alphabets, kind), alphabets)
        costs[kind] = symbol_bits + np.add.reduceat(golomb_lengths(values, orders), starts)
    costs[UNIFORM] = sizes * np.log2(alphabets)
    kinds = (costs + golomb_lengths(np.arange(len(costs)), 0)[:, None]).argmin(axis=0)
    head.numbers(kinds)
    kind, orders = np.repeat([kinds, root_orders(sizes, alphabets, kinds)], alphabets, axis=1)
    values, is_given = np.where(kind == STEPS, given[STEPS], roots), kind != UNIFORM
    head.numbers(values[is_given], orders[is_given])
    return np.where(is_given, roots, 1)
