"""The array idioms and the pointer jumping, each against a plain loop."""

import numpy as np
import pytest
from schnyder_woods.core import arrays
from schnyder_woods.core.graphs import components

EMPTY = np.zeros(0, np.int32)


@pytest.mark.parametrize("sizes", [[], [0], [2, 0, 3, 1, 0]])
def test_groups_that_lie_end_to_end(sizes):
    array = np.array(sizes, np.int32)
    items = [(group, place) for group, size in enumerate(sizes) for place in range(size)]
    assert arrays.starts_of(array).tolist() == [sum(sizes[:i]) for i in range(len(sizes))]
    assert arrays.sizes_of(arrays.starts_of(array), sum(sizes)).tolist() == sizes
    assert arrays.differences(np.cumsum(array) - 7, -7).tolist() == sizes
    assert arrays.owners_of(array).tolist() == [group for group, _ in items]
    assert arrays.places_in(array).tolist() == [place for _, place in items]
    starts = -10 * arrays.indices(len(sizes))
    assert arrays.ranges(starts, array).tolist() == [place - 10 * group for group, place in items]


@pytest.mark.parametrize("top", [0, 2**16 - 1, 2**16, 2**31, 2**54 - 1, 2**54, 2**63 - 1])
@pytest.mark.parametrize("count", [0, 1, 300])
def test_sorting_and_grouping_at_every_width_of_key(top, count):
    rng = np.random.default_rng(0)
    keys = rng.choice(np.array([0, top, top // 2, top // 3, top // 2**16], np.int64), count)
    plain = keys.tolist()
    assert arrays.stable_order(keys).tolist() == sorted(range(count), key=plain.__getitem__)
    assert arrays.first_equal(keys).tolist() == [plain.index(key) for key in plain]
    assert arrays.occurrence(keys).tolist() == [plain[:i].count(k) for i, k in enumerate(plain)]
    groups, firsts = arrays.number_groups(arrays.first_equal(keys))
    assert keys[firsts].tolist() == list(dict.fromkeys(plain))
    assert np.array_equal(keys[firsts[groups]], keys)


def test_rows_are_equal_by_their_bits():
    rows = np.array([[0, 1], [-0.0, 1], [np.nan, -2], [0, 1], [np.nan, -2], [1, 0]], np.float32)
    assert arrays.first_equal_row(rows).tolist() == [0, 1, 2, 0, 2, 5]


@pytest.mark.parametrize("count", [299, 300, 20_000])
@pytest.mark.parametrize("attempts", [1, 3])
def test_equal_rows_are_found_among_few_and_many(count, attempts, monkeypatch):
    monkeypatch.setattr(arrays, "_HASH_ATTEMPTS", attempts)
    rows = np.random.default_rng(0).integers(-12, 12, (count, 3), np.int32)
    seen = {}
    firsts = [seen.setdefault(tuple(row), index) for index, row in enumerate(rows.tolist())]
    assert arrays.first_equal_row(rows).tolist() == firsts


def test_runs_are_equal_by_their_label_length_and_rows():
    runs = [[1, 2], [1, 2], [1], [2, 1], [1, 2], [], [1], [2, 1]]
    rows = np.int32([[7, value] for run in runs for value in run])
    sizes, labels = np.array(list(map(len, runs))), np.array([0, 1, 0, 0, 0, 0, 0, 0])
    assert arrays.first_equal_run(rows, sizes, labels).tolist() == [0, 1, 2, 3, 0, 5, 2, 3]


def test_scattering_counts_negative_places_from_the_end():
    table = np.zeros(4, np.int32)
    arrays.scatter(table, np.array([2, -1], np.int32), np.array([7, 9]))
    assert table.tolist() == [0, 0, 7, 9]


def test_columns_become_rows_of_another_type():
    rows = arrays.by_rows(np.arange(6.0).reshape(3, 2).T, np.int32)
    assert rows.tolist() == [[0, 2, 4], [1, 3, 5]]
    assert rows.dtype == np.int32
    assert rows.flags.c_contiguous


def test_the_small_idioms():
    values = np.array([4, 4, 1, 4])
    assert arrays.run_sizes(arrays.run_heads(values)).tolist() == [2, 1, 1]
    assert arrays.first_of_each(values, 5).tolist() == [-1, 2, -1, -1, 0]
    assert arrays.inverse(np.array([2, 0, 1])).tolist() == [1, 2, 0]
    ends = np.array([2**31 - 2, 2**30], np.int32)
    assert arrays.pair_keys(ends, ends[::-1], 2**31).tolist() == [2**61 + 2**31 - 2] * 2
    numbers = [0, 1, 2, 3, 2**31, 2**53 - 1]
    assert arrays.bit_lengths(np.array(numbers)).tolist() == [n.bit_length() for n in numbers]


def test_the_hash_is_plain_64_bit_arithmetic():
    def plain(value):
        value = (value + 1) * 0x9E3779B97F4A7C15 % 2**64
        value = (value ^ value >> 29) * 0xBF58476D1CE4E5B9 % 2**64
        return value ^ value >> 32

    values = [0, 1, 2**31 - 1, 2**62]
    assert arrays.scramble(np.array(values)).tolist() == list(map(plain, values))


def arrangements(count):
    """Orders of 0 .. count - 1 that mislead a search for the least by windows."""
    rising = np.arange(count)
    yield rising
    yield rising[::-1]
    yield np.random.default_rng(count).permutation(count)
    yield np.argsort(np.abs(2 * rising - count), kind="stable")
    yield np.argsort([f"{item:016b}"[::-1] for item in rising])
    for period in (2, 7, 8, 9, 16, 64):
        yield np.argsort(np.argsort(rising % period, kind="stable"))


def permutation_of(cycles):
    successor = np.empty(sum(map(len, cycles)), np.int32)
    for cycle in cycles:
        successor[cycle] = np.roll(cycle, -1)
    return successor


@pytest.mark.parametrize("count", [*range(1, 20), 31, 32, 33, 64, 65, 1000, 4096, 4097])
def test_one_long_cycle_or_path_in_adversarial_orders(count):
    for order in arrangements(count):
        successor = permutation_of([order])
        assert not components.least_in_cycle(successor).any()
        assert not components.least_connected(count, order[1:], order[:-1]).any()
        assert np.array_equal(components.long_cycle_order(successor, order[:1]), order)
        successor[order[-1]] = order[-1]
        end, distance = components.distance_to_end(successor)
        assert (end == order[-1]).all()
        assert np.array_equal(distance[order[::-1]], np.arange(count))


def test_long_and_short_cycles_together():
    rng = np.random.default_rng(0)
    for _ in range(100):
        sizes = rng.choice([1, 2, 7, 8, 9, 16, 17, 100], 8)
        cycles = np.split(rng.permutation(sizes.sum()), np.cumsum(sizes)[:-1])
        successor, order = permutation_of(cycles), np.concatenate(cycles)
        least = np.repeat([cycle.min() for cycle in cycles], sizes)
        assert np.array_equal(components.least_in_cycle(successor)[order], least)
        firsts = np.array([cycle[0] for cycle in cycles])
        assert np.array_equal(components.long_cycle_order(successor, firsts), order)
        some = components.cycle_order(successor, firsts[::2])
        assert np.array_equal(some, np.concatenate(cycles[::2]))


def test_components_and_two_colourings_of_random_graphs():
    rng = np.random.default_rng(0)
    for _ in range(200):
        count = int(rng.integers(1, 40))
        a, b = rng.integers(count, size=(2, rng.integers(2 * count)))
        least = np.arange(count)
        for ends in zip(a, b, strict=True):
            low, high = sorted(least[list(ends)])
            least[least == high] = low
        assert np.array_equal(components.least_connected(count, a, b), least)
        hidden = rng.random(count) < 0.5
        colours = components.two_colouring(count, a, b, hidden[a] != hidden[b])
        assert np.array_equal(colours, hidden != hidden[least])


def test_nothing_at_all():
    assert len(components.least_in_cycle(EMPTY)) == 0
    assert len(components.least_connected(0, EMPTY, EMPTY)) == 0
    assert len(components.long_cycle_order(EMPTY, EMPTY)) == 0


@pytest.mark.parametrize("count", [50, 2000])
@pytest.mark.parametrize("bits", [16, 17, 32, 33, 52, 62])
def test_every_way_of_sorting_is_stable(bits, count):
    rng = np.random.default_rng(bits)
    keys = rng.choice(np.append(rng.integers(2**bits, size=20), 2**bits - 1), count)
    assert np.array_equal(arrays.stable_order(keys), np.argsort(keys, kind="stable"))
