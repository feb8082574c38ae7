"""Prediction on tangent planes, against the formulas of docs/format/values.md."""

import numpy as np
import pytest
from schnyder_woods.core.codec.values.linear import LinearPredictor
from schnyder_woods.core.codec.values.stencil import SLOTS, Stencil


def specified(points, weights, residual):
    g, h = ((weights @ points + 2048) >> 12).tolist()
    n = np.cross(g - points[0], points[2] - points[1]).tolist()
    c = int(np.abs(n).argmax())
    a, b = (c + 1) % 3, (c + 2) % 3
    e, (r0, r1, r2) = np.subtract(g, h).tolist(), residual.tolist()
    rise = (n[a] * (e[a] + r0) + n[b] * (e[b] + r1) + n[c] * e[c] + (n[c] >> 1)) // (n[c] or 1)
    row = {a: g[a] + r0, b: g[b] + r1, c: g[c] + r2 - rise}
    return [row[axis] for axis in range(3)], any(n)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("spread", [2, 300])
def test_rows_are_restored_as_specified_with_or_without_a_plane(spread):
    rng = np.random.default_rng(spread)
    level = np.repeat(np.arange(6), [5, 40, 1, 40, 7, 200])
    slots = (rng.random((len(level), SLOTS)) * level.searchsorted(level)[:, None]).astype(np.int32)
    table = rng.integers(-300, 300, (4, 2, SLOTS))
    table[..., 0] += 4096 - table.sum(axis=2)
    row = rng.integers(0, len(table), len(level))
    residuals = rng.integers(-spread, spread, (len(level), 3), np.int32)

    expected, has_plane = np.cumsum(residuals, axis=0, dtype=np.int64), set()
    for index in np.flatnonzero(level):
        points, weights = expected[slots[index]], table[row[index]]
        expected[index], found = specified(points, weights, residuals[index])
        has_plane.add(found)
    restored = LinearPredictor(Stencil(slots, level, None), table, row).restore(residuals)
    assert np.array_equal(restored, expected) and has_plane == {False, True}
