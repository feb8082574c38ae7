"""Find a mesh's planes of symmetry, so that one half can be stored as a repeat of the other."""

from collections.abc import Iterable

import numpy as np

from ....arrays import Array, first_equal_row, gather, indices, inverse
from ...values.rows import Mirror

# With fewer voters, some planes of symmetry are missed, and such a file grows by several percent.
_VOTERS = 1500
_LEAST_VOTES = 0.02
# What it takes to say that a row is mirrored, which row it repeats, and how it was rounded.
_BITS_PER_IMAGE = 2


def likeliest_totals(rows: Array) -> dict[int, int]:
    """By axis: twice the coordinate of its plane of symmetry, if one is likely."""
    totals = {axis: _likeliest_total(rows, axis) for axis in range(rows.shape[1])}
    return {axis: total for axis, total in totals.items() if total is not None}


def find_mirrors(rows: Array, totals: dict[int, int], costs: Array) -> list[Mirror]:
    """Those that save bits. Each applies to the rows as the earlier ones reflected them."""
    mirrors, remaining_costs = [], costs.copy()
    for axis, total in totals.items():
        if mirror := _find_mirror(rows, axis, total, remaining_costs):
            mirrors.append(mirror)
            rows = mirror.reflect(rows)
    return mirrors


def _find_mirror(rows: Array, axis: int, total: int, costs: Array) -> Mirror | None:
    """The mirror if it saves bits, given each row's cost. Zeroes the costs of the rows it saves."""
    is_mirrored = 2 * rows[:, axis].astype(np.int64) > total
    originals, images = rows.compress(~is_mirrored, axis=0), np.flatnonzero(is_mirrored)
    rounding, matched = np.zeros(len(rows), np.int32), np.zeros(len(rows), bool)
    # Most images are exact. Only the rows that are left over are tried one step off.
    for changes in (np.array([0]), np.array([-1, 1])):
        unmatched = images.compress(~gather(matched, images))
        tried, change = np.concatenate([unmatched] * len(changes)), changes.repeat(len(unmatched))
        reflected = gather(rows, tried)
        reflected[:, axis] = change.astype(np.int64) + total - reflected[:, axis]
        first = first_equal_row(np.concatenate([originals, reflected]))[len(originals) :]
        is_found = first < len(originals)
        for step, its_found in zip(changes, is_found.reshape(len(changes), -1), strict=True):
            found = unmatched.compress(its_found)
            rounding[found], matched[found] = step, True
        is_unused = inverse(first[is_found], len(originals)) < 0
        originals = originals.compress(is_unused, axis=0)
    if costs[matched].sum() < _BITS_PER_IMAGE * np.count_nonzero(costs[images]) + 300:
        return None
    costs[matched] = 0
    return Mirror(axis, total, is_mirrored, rounding)


def _likeliest_total(rows: Array, axis: int) -> int | None:
    """Rows that agree on the other axes vote for the sum of their extremes on this one."""
    if rows.shape[1] == 1:
        return None
    # Sampled by the other axes, so that a row and its image are chosen together.
    others = [other for other in range(rows.shape[1]) if other != axis]
    rows = sample_by_value(rows, others, _VOTERS)
    first = first_equal_row(rows[:, others])
    later = np.flatnonzero(first != indices(len(first)))
    if len(later) <= _LEAST_VOTES * len(rows):
        return None
    column = rows[:, axis].astype(np.int64)
    low, high = column.copy(), column.copy()
    np.minimum.at(low, first[later], column[later])
    np.maximum.at(high, first[later], column[later])
    totals, votes = np.unique((low + high)[high > low + 2], return_counts=True)
    return int(totals[votes.argmax()]) if votes.max(initial=0) > _LEAST_VOTES * len(rows) else None


def sample_by_value(rows: Array, axes: Iterable[int], count: int) -> Array:
    """About `count` of the rows. Those that agree on these axes are all chosen, or none."""
    if len(rows) <= count:
        return rows
    digests = np.ones(len(rows), np.uint32)
    for axis in axes:
        digests += rows[:, axis].view(np.uint32)
        digests *= np.uint32(0x9E3779B1)
    return gather(rows, np.flatnonzero(digests < np.uint32(2**32 // len(rows) * count)))
