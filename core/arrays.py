"""Array idioms that the whole core shares."""

import itertools
from array import array
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]

INDEX = np.int32
_GOLDEN = np.uint32(0x9E3779B1)
# After this many attempts, or for fewer rows than this, equal rows are found with a dict.
_HASH_ATTEMPTS, _FEWEST_TO_HASH = 3, 100
# For so many keys, two passes of radix sort are quickest. The result does not depend on it.
_RADIX_COUNTS = range(1_000, 400_000)
_UFUNC_AT_IS_FAST = np.lib.NumpyVersion(np.__version__) >= "1.25.0"


def indices(count: int) -> Array:
    return np.arange(count, dtype=INDEX)


def gather(table: Array, places: Array) -> Array:
    """`table[places]` for places that are known to be valid, in half the time."""
    return table.take(places, 0, None, "wrap")


def scatter(table: Array, places: Array, values: Array | int) -> None:
    """`table[places] = values`. numpy is slow to convert 32-bit places as it goes."""
    table[places.astype(np.intp, copy=False)] = values


def starts_of(sizes: Array) -> Array:
    """Where each group begins when groups of these sizes lie end to end."""
    return np.subtract(np.add.accumulate(sizes, dtype=INDEX), sizes, dtype=INDEX, casting="unsafe")


def sizes_of(starts: Array, total: int) -> Array:
    """The inverse of `starts_of`. On short arrays this is quicker than `np.diff`."""
    return np.concatenate([starts[1:], [total]]) - starts


def differences(values: Array, before: int = 0) -> Array:
    """Each value less the one before it; the first value less `before`."""
    return values - np.concatenate([[before], values[:-1]])


def owners_of(sizes: Array) -> Array:
    """The group of each item when groups of these sizes lie end to end."""
    return indices(len(sizes)).repeat(sizes)


def places_in(sizes: Array) -> Array:
    """Each item's place in its group when groups of these sizes lie end to end."""
    return indices(int(sizes.sum())) - starts_of(sizes).repeat(sizes)


def ranges(starts: Array, sizes: Array) -> Array:
    """The ranges `start .. start + size`, end to end."""
    return indices(int(sizes.sum())) + (starts - starts_of(sizes)).repeat(sizes)


def inverse(permutation: Array, count: int | None = None) -> Array:
    """Where each index stands. With `count`, indices below it may be missing, and get -1."""
    result = np.empty(len(permutation), INDEX) if count is None else np.full(count, -1, INDEX)
    scatter(result, permutation, indices(len(permutation)))
    return result


def stable_order(keys: Array) -> Array:
    """The order that sorts non-negative integers, keeping equal ones in their order."""
    count = len(keys)
    top = int(keys.max(initial=0))
    if top < 1 << 16:
        return np.argsort(keys.astype(np.uint16), kind="stable").astype(INDEX)
    if top < 1 << 32 and count in _RADIX_COUNTS:
        low = np.argsort(keys.astype(np.uint16), kind="stable")
        high = np.argsort(gather((keys >> 16).astype(np.uint16), low), kind="stable")
        return gather(low, high).astype(INDEX)
    shift = count.bit_length()
    if top.bit_length() + shift > 63:
        return np.argsort(keys, kind="stable").astype(INDEX)
    # Sorting values is several times faster than sorting indices, and the index breaks ties.
    packed = keys.astype(np.int64) << shift
    packed |= np.arange(count)
    packed.sort()
    packed &= (1 << shift) - 1
    return packed.astype(INDEX)


def run_heads(values: Array) -> Array:
    """True where a value differs from the one before it."""
    heads = np.ones(len(values), bool)
    heads[1:] = values[1:] != values[:-1]
    return heads


def run_sizes(heads: Array) -> Array:
    starts = np.append(heads, True).nonzero()[0]
    return starts[1:] - starts[:-1]


def first_equal(keys: Array) -> Array:
    """For each non-negative integer, the index of the first that equals it."""
    order = stable_order(keys)
    heads, first = run_heads(gather(keys, order)), np.empty(len(order), INDEX)
    scatter(first, order, order.compress(heads).repeat(run_sizes(heads)))
    return first


def first_equal_row(rows: Array) -> Array:
    """For each row of 32-bit or narrower values, the first row with the same bits."""
    return _first_equal_by_hash(list(np.ascontiguousarray(rows.view(f"u{rows.itemsize}").T)), 0)


def first_equal_pair(a: Array, b: Array, count: int) -> Array:
    """For each unordered pair of indices below `count`, the first pair that equals it."""
    low, high = (end(a, b).astype(INDEX, copy=False) for end in (np.minimum, np.maximum))
    # Sixteen buckets for each high index keep the edges of one neighbourhood close in memory.
    buckets = 16 * high + (low.view(np.uint32) * _GOLDEN >> np.uint32(28)).view(INDEX)
    # Pairs in one bucket have the same high index, so only the low one needs comparing.
    first, rest = _first_in_buckets([low], buckets, 16 * count)
    return _resolve_collisions(first, rest, [low.view(np.uint32), high.view(np.uint32)], 0)


def first_equal_run(rows: Array, sizes: Array, labels: Array) -> Array:
    """For each run of rows, the first run with the same label and the same bits."""
    data, ends = rows.tobytes(), (np.cumsum(sizes) * rows[:1].nbytes).tolist()
    runs = map(data.__getitem__, map(slice, [0, *ends], ends))
    return _first_equal_keys(zip(labels.tolist(), runs, strict=True))


def _first_equal_keys(keys: Iterable[Hashable]) -> Array:
    seen: dict[Hashable, int] = {}
    return from_list(list(map(seen.setdefault, keys, itertools.count())))


def _first_equal_by_hash(columns: list[Array], attempt: int) -> Array:
    """`first_equal_row` for columns of unsigned integers. Each attempt has a hash of its own."""
    count = len(columns[0])
    if attempt == _HASH_ATTEMPTS or count < _FEWEST_TO_HASH:
        return _first_equal_keys(zip(*[column.tolist() for column in columns], strict=True))
    factor = np.uint32(int(_GOLDEN) + 0x2545F490 * attempt)
    digest = np.multiply(columns[0], factor, dtype=np.uint32)
    for column in columns[1:]:
        digest ^= digest >> np.uint32(15)
        digest ^= column
        digest *= factor
    # At least 4 buckets a row. Up to 32, while they fit the cache, leave fewer rows to try again.
    in_cache = min(count.bit_length() + 5, 16)
    width = min(max(count.bit_length() + 2, in_cache), 30)
    first, rest = _first_in_buckets(columns, digest >> np.uint32(32 - width), 1 << width)
    return _resolve_collisions(first, rest, columns, attempt)


def _first_in_buckets(columns: list[Array], buckets: Array, count: int) -> tuple[Array, Array]:
    """For each row, the first in its bucket; and the rows that differ from that one."""
    buckets = buckets.astype(np.intp)
    first = gather(first_of_each(buckets, count), buckets)
    wide_first = first.astype(np.intp)
    differs = columns[0] != gather(columns[0], wide_first)
    for column in columns[1:]:
        differs |= column != gather(column, wide_first)
    return first, differs.nonzero()[0]


def _resolve_collisions(first: Array, rest: Array, columns: list[Array], attempt: int) -> Array:
    """Correct `first` for the `rest`, the rows that collided with another, by a new attempt."""
    if len(rest):
        columns = [gather(column, rest) for column in columns]
        first[rest] = gather(rest, _first_equal_by_hash(columns, attempt + 1))
    return first


def occurrence(keys: Array) -> Array:
    """For each non-negative integer, how many equal ones come before it."""
    order = stable_order(keys)
    seen = np.empty(len(keys), INDEX)
    scatter(seen, order, places_in(run_sizes(run_heads(gather(keys, order)))))
    return seen


def number_groups(first: Array) -> tuple[Array, Array]:
    """Number groups in order of appearance, given for each item the first item of its group.

    Returns each item's group, and each group's first item.
    """
    firsts = (first == indices(len(first))).nonzero()[0]
    return gather(inverse(firsts, len(first)), first), firsts.astype(INDEX)


def first_of_each(labels: Array, count: int) -> Array:
    """For each label below `count`, the first item that has it, or -1."""
    first, items = np.full(count, 2**32 - 1, np.uint32), np.arange(len(labels), dtype=np.uint32)
    if not _UFUNC_AT_IS_FAST:
        # numpy does not say which of several writes to one index wins. It is usually the last,
        # which leaves nothing for `minimum.at` to correct.
        first[np.ascontiguousarray(labels[::-1])] = items[::-1]
        earlier = np.flatnonzero(items < gather(first, labels))
        labels, items = labels[earlier], items[earlier]
    np.minimum.at(first, labels.astype(np.intp, copy=False), items)
    return first.view(INDEX)


def by_first_use(labels: Array, count: int) -> tuple[Array, Array]:
    """Renumber labels below `count` as they first appear.

    Returns each item's new label, and the first item that has each new label.
    """
    labels = labels.astype(np.intp, copy=False)
    first = first_of_each(labels, count)
    is_first = np.zeros(len(labels) + 1, bool)
    scatter(is_first, first, True)
    firsts = is_first[:-1].nonzero()[0]
    return gather(inverse(gather(labels, firsts), count), labels), firsts.astype(INDEX)


def by_rows(columns: Array, dtype: DTypeLike) -> Array:
    """`columns.astype(dtype, order="C")`, for few columns that each lie in one piece."""
    rows = np.empty(columns.shape, dtype)
    for index in range(columns.shape[1]):
        rows[:, index] = columns[:, index]
    return rows


def from_list(values: list[int]) -> Array:
    """For numbers that are not negative. Twice as fast as numpy's own conversions."""
    numbers = array("I")
    numbers.fromlist(values)
    return np.frombuffer(numbers, INDEX)


def pair_keys(a: Array, b: Array, count: int) -> Array:
    """One integer for each unordered pair of indices below `count`."""
    return np.minimum(a, b).astype(np.int64) * count + np.maximum(a, b)


def bit_lengths(values: Array) -> Array:
    """`int.bit_length` of non-negative integers below 2**53."""
    return np.frexp(values.astype(np.float64))[1]


def scramble(values: Array) -> Array:
    """A 64-bit hash of each integer, the same on every machine."""
    mixed = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed ^= mixed >> np.uint64(29)
    mixed *= np.uint64(0xBF58476D1CE4E5B9)
    return mixed ^ mixed >> np.uint64(32)


def interleave(even: Array, odd: Array) -> Array:
    return np.stack([even, odd], axis=1).ravel()


def least_of_each(labels: Array, values: Array) -> Array:
    """For each label that occurs, in ascending order: the first item with its least value."""
    least = np.full(int(labels.max(initial=-1)) + 1, np.inf)
    np.minimum.at(least, labels, values)
    tied = np.flatnonzero(values == least[labels])
    return tied[np.unique(labels[tied], return_index=True)[1]]
